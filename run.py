"""Sets Resettlement Planner up in an environment of its own, then starts it.

python run.py                 the dashboard
python run.py test [OPTIONS]  the tests; options go to pytest
python run.py ARGUMENTS       any `resettle` command; see `python run.py --help`
"""

# Only the standard library, and nothing that an old Python cannot parse: it has to say so.
import hashlib
import os
import platform
import signal
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
OLDEST_PYTHON = (3, 11)
STAMP = "resettle-installed.txt"
COMPILED_STAMP = "resettle-compiled.txt"
# The systems and processors for which numba and HiGHS are published ready to install.
SUPPORTED = {
    "Linux": ("x86_64", "aarch64"),
    "Darwin": ("arm64",),
    "Windows": ("AMD64",),
}
MOST_TEST_WORKERS = 4


def main(arguments: "list[str]") -> int:
    if sys.version_info < OLDEST_PYTHON:
        sys.exit(
            f"Resettlement Planner needs Python 3.11 or newer, and this is "
            f"{sys.version.split()[0]}. Get it from python.org, and run this again."
        )
    testing = arguments[:1] == ["test"]
    try:
        folder = environment_folder()
        python = prepare(folder, testing=testing)
        compile_kernels(folder)
    except OSError as error:
        sys.exit(f"The set-up could not write {error.filename} ({error.strerror}).")
    except KeyboardInterrupt:
        say("Stopped. Run this again to finish the set-up.")
        return 130
    if testing:
        os.chdir(ROOT)
        return hand_over([str(python), "-m", "pytest", *spread_over_cores(arguments[1:])])
    # -P keeps a folder called "engine" in the working directory from being imported instead.
    return hand_over([str(python), "-P", "-m", "engine", *arguments])


def environment_folder() -> Path:
    beside = ROOT / ".venv"
    if is_ready(beside, testing=True) or is_writable(beside if beside.is_dir() else ROOT):
        return beside
    folder = user_cache() / "resettlement-planner" / f"venv-{digest(os.fsencode(ROOT))[:12]}"
    say(f"{ROOT} cannot be written, so the environment is in {folder}")
    return folder


def user_cache() -> Path:
    if sys.platform == "win32":
        return Path(os.environ.get("LOCALAPPDATA") or Path.home() / "AppData" / "Local")
    if sys.platform == "darwin":
        return Path.home() / "Library" / "Caches"
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")


def is_writable(folder: Path) -> bool:
    # Trying is the only test that Windows and network drives answer truthfully.
    probe = folder / f".probe-{os.getpid()}"
    try:
        probe.touch()
        probe.unlink()
    except OSError:
        return False
    return True


def prepare(folder: Path, *, testing: bool) -> Path:
    """Returns the environment's Python. A set-up that was cut short is taken up again."""
    python = python_in(folder)
    if is_ready(folder, testing=testing):
        return python
    # Elsewhere pip may yet find or build the libraries. On an Intel Mac it is known to fail.
    if platform.system() == "Darwin" and not is_supported():
        sys.exit(unsupported())
    say("Setting up. This needs the internet and a few minutes, but only once.")
    if not succeeds([str(python), "-m", "pip", "--version"]):
        step(
            [sys.executable, "-m", "venv", "--clear", str(folder)],
            f"Python could not make an environment in {folder}. "
            "On Debian or Ubuntu, install the package python3-venv.",
        )
    pip = [str(python), "-m", "pip", "--disable-pip-version-check"]
    step(
        [*pip, "install", "--editable", ".[test]" if testing else "."],
        f"The libraries could not be installed; pip says why above. {likely_cause()}",
    )
    (folder / STAMP).write_text(stamp(testing=testing), encoding="ascii")
    (folder / COMPILED_STAMP).unlink(missing_ok=True)
    return python


def is_supported() -> bool:
    processors = SUPPORTED.get(platform.system(), ())
    has_glibc = platform.system() != "Linux" or platform.libc_ver()[0] == "glibc"
    return platform.machine() in processors and sys.maxsize > 2**32 and has_glibc


def unsupported() -> str:
    text = (
        f"This Python ({platform.system()} on {platform.machine()}) is not supported: numba, which "
        "compiles the search, is not published for it. Resettlement Planner needs a 64-bit Python "
        "on Linux with glibc (x86-64 or ARM), Windows (x86-64), or a Mac with Apple silicon."
    )
    if platform.system() == "Darwin":
        text += " If this Mac has Apple silicon, get a Python for it from python.org."
    return text


def likely_cause() -> str:
    if not is_supported():
        return unsupported()
    return (
        "Check the internet connection and the free disk space, and run this again. If pip found "
        "no version of a library, this Python may be too new for it: try the one before."
    )


def compile_kernels(folder: Path) -> None:
    """Once for each state of the code, so that no click has to wait for the compiler."""
    sources = sorted((ROOT / "engine").rglob("*.py"))
    wanted = digest(b"\0".join(path.read_bytes() for path in sources))
    record = folder / COMPILED_STAMP
    if (record.is_file() and record.read_bytes() == wanted.encode()) or not is_writable(folder):
        return
    say("Compiling the search for this computer. This takes about a minute, but only once.")
    if succeeds([str(python_in(folder)), "-P", "-m", "engine.warmup"]):
        record.write_text(wanted, encoding="ascii")
    else:
        say("That did not finish, so the rest will be compiled when it is first used.")


def spread_over_cores(options: "list[str]") -> "list[str]":
    """Options for pytest. The user's come last, so `-n 0` runs everything in one process."""
    return ["-n", "auto", f"--maxprocesses={MOST_TEST_WORKERS}", *options]


def python_in(folder: Path) -> Path:
    return folder / ("Scripts/python.exe" if sys.platform == "win32" else "bin/python")


def is_ready(folder: Path, *, testing: bool) -> bool:
    try:
        installed = (folder / STAMP).read_text(encoding="ascii")
    except (OSError, ValueError):
        return False
    current = installed in (stamp(testing=testing), stamp(testing=True))
    return current and succeeds([str(python_in(folder)), "-c", ""])


def stamp(*, testing: bool) -> str:
    """Changes when the project is moved or asks for other libraries."""
    wanted = [(ROOT / name).read_bytes() for name in ("requirements.txt", "pyproject.toml")]
    return digest(b"\0".join([os.fsencode(ROOT), *wanted, b"test" if testing else b""]))


def digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def succeeds(command: "list[str]") -> bool:
    try:
        return subprocess.run(command, capture_output=True).returncode == 0
    except OSError:
        return False


def step(command: "list[str]", remedy: str) -> None:
    # Standard output is kept for the answer, which a script may be reading.
    if subprocess.run(command, cwd=ROOT, stdout=sys.stderr).returncode != 0:
        sys.exit(remedy)


def hand_over(command: "list[str]") -> int:
    if sys.platform != "win32":
        os.execv(command[0], command)
    # Windows sends Ctrl-C to both processes, and the other one knows how to end well.
    signal.signal(signal.SIGINT, lambda *_: None)
    return subprocess.call(command)


def say(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
