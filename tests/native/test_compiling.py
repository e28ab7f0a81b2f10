"""The disk cache, and the fingerprint that keys it."""

import importlib
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import engine

SOURCES = {
    "sizes": "STEP = 1\nUNUSED = 5\ndef unused():\n    return 1\n",
    "limits": "MOST = 10\n",
    "helpers": "from toy.sizes import STEP\ndef step(times=1):\n    return STEP * times\n",
    "records": """from typing import NamedTuple
from engine.native.references import by_reference
@by_reference
class Pair(NamedTuple):
    first: int
    second: int
""",
    "kernels": """from toy import helpers, limits
from toy.records import Pair
from engine.native.compiling import kernel, subroutine
step = subroutine(helpers.step)
@kernel
def ask(pair):
    return step() + limits.MOST + pair.first
""",
}
SCRIPT = "from toy.kernels import ask, Pair; print(ask(Pair(100, 200)), len(ask.stats.cache_hits))"


@pytest.fixture
def toy(tmp_path, monkeypatch):
    """A package whose one kernel draws on four other files."""
    folder = tmp_path / "toy"
    folder.mkdir()
    for name, source in {"__init__": "", **SOURCES}.items():
        (folder / f"{name}.py").write_text(source)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setattr("numba.config.CACHE_DIR", "")
    yield folder
    forget_toy()


def forget_toy():
    for name in [name for name in sys.modules if name.partition(".")[0] == "toy"]:
        del sys.modules[name]


def ask():
    """The answer of a newly imported kernel, and whether it came from the disk."""
    forget_toy()
    kernels = importlib.import_module("toy.kernels")
    return kernels.ask(kernels.Pair(100, 200)), bool(kernels.ask.stats.cache_hits)


def edit(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))


@pytest.mark.parametrize(
    ("file", "old", "new", "answer"),
    [
        ("sizes", "STEP = 1", "STEP = 2", 112),
        ("limits", "10", "20", 121),
        ("helpers", "STEP * times", "STEP - times", 110),
        ("helpers", "times=1", "times=3", 113),
        ("records", "first: int\n    second", "second: int\n    first", 211),
        ("kernels", "pair.first", "pair.second", 211),
    ],
)
def test_a_change_to_anything_that_a_kernel_draws_on_compiles_it_again(toy, file, old, new, answer):
    assert ask() == (111, False)
    edit(toy / f"{file}.py", old, new)
    assert ask() == (answer, False)


def test_other_changes_do_not(toy):
    ask()
    edit(toy / "sizes.py", "UNUSED = 5", "UNUSED = 6")
    edit(toy / "sizes.py", "return 1", "return 2")
    edit(toy / "kernels.py", "@kernel", "# A comment.\n@kernel")
    assert ask() == (111, True)


def flip_a_bit(data):
    middle = len(data) // 2
    return data[:middle] + bytes([data[middle] ^ 1]) + data[middle + 1 :]


DAMAGE = {
    "empty": lambda data: b"",
    "cut": lambda data: data[: len(data) // 2],
    "zeroed": lambda data: bytes(len(data)),
    "flipped": flip_a_bit,
}


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
@pytest.mark.parametrize("damage", DAMAGE)
def test_a_damaged_file_costs_one_compilation(toy, suffix, damage):
    ask()
    (file,) = toy.rglob(f"*.{suffix}")
    file.write_bytes(DAMAGE[damage](file.read_bytes()))
    answer, from_disk = ask()
    assert answer == 111
    assert not from_disk or (suffix, damage) == ("nbi", "flipped")  # Not every bit there matters.
    assert ask() == (111, True)


def in_a_new_process(toy, **variables):
    root = toy.parent
    if not (root / "engine").exists():
        shutil.copytree(Path(engine.__file__).parent / "native", root / "engine" / "native")
        (root / "engine" / "__init__.py").touch()
    environment = os.environ | {"PYTHONPATH": str(root), "NUMBA_CACHE_DIR": ""} | variables
    command = [sys.executable, "-B", "-c", SCRIPT]
    return subprocess.check_output(command, cwd=root, env=environment, text=True).split()


def test_processes_share_kernels_until_the_compilers_extensions_change(toy):
    assert in_a_new_process(toy, PYTHONHASHSEED="1") == ["111", "0"]
    assert in_a_new_process(toy, PYTHONHASHSEED="2") == ["111", "1"]
    edit(toy.parent / "engine" / "native" / "references.py", "&{record}", "*{record}")
    assert in_a_new_process(toy) == ["111", "0"]


def test_kernels_run_where_no_cache_can_be_written(toy):
    blocked = toy / "__pycache__"
    blocked.touch()
    assert in_a_new_process(toy, XDG_CACHE_HOME=str(blocked), HOME=str(blocked)) == ["111", "0"]
