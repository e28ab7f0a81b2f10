"""run.py's decisions. `.ci/run` goes through a real set-up."""

import ast
import subprocess
import sys

import pytest

import run


@pytest.fixture
def project(tmp_path, monkeypatch):
    root = tmp_path / "project"
    (root / "engine").mkdir(parents=True)
    for name in ("requirements.txt", "pyproject.toml", "engine/search.py"):
        (root / name).write_text("")
    monkeypatch.setattr(run, "ROOT", root)
    monkeypatch.setattr(run, "user_cache", lambda: tmp_path / "cache")
    monkeypatch.chdir(tmp_path)
    return root


@pytest.fixture
def commands(project, monkeypatch):
    """The commands that run.py gives, with stand-ins for venv, pip and the program."""
    given = []

    def step(command, _remedy):
        given.append(command[-1])
        if "venv" in command:
            run.python_in(run.Path(command[-1])).mkdir(parents=True)

    def succeeds(command):
        if "engine.warmup" in command:
            given.append("compile")
        return run.Path(command[0]).exists()

    monkeypatch.setattr(run, "step", step)
    monkeypatch.setattr(run, "succeeds", succeeds)
    monkeypatch.setattr(run, "hand_over", lambda command: given.append(" ".join(command[1:])))
    return given


def test_it_installs_once_and_again_only_when_more_is_needed(project, commands):
    for arguments in ([], ["--port", "9000"], ["test", "-x"], []):
        run.main(arguments)
    (project / "requirements.txt").write_text("numpy")
    run.main([])
    assert commands == [
        *(str(project / ".venv"), ".", "compile", "-P -m engine"),
        "-P -m engine --port 9000",
        *(".[test]", "compile", "-m pytest -n auto --maxprocesses=4 -x"),
        "-P -m engine",
        *(".", "compile", "-P -m engine"),
    ]


def test_it_compiles_again_when_the_code_changes_or_it_did_not_finish(
    project, commands, monkeypatch
):
    run.main([])
    commands.clear()
    (project / "engine" / "search.py").write_text("STEPS = 2")
    with monkeypatch.context() as failing:
        failing.setattr(run, "succeeds", lambda command: "engine.warmup" not in command)
        run.main([])
    run.main([])
    run.main([])
    assert commands == ["-P -m engine", "compile", "-P -m engine", "-P -m engine"]


def test_an_unwritable_project_gets_its_environment_in_the_users_cache(
    commands, tmp_path, monkeypatch, capsys
):
    monkeypatch.setattr(run, "is_writable", lambda folder: False)
    run.main([])
    assert commands[0].startswith(str(tmp_path / "cache"))
    assert commands[0] in capsys.readouterr().err


def test_writability_is_tried_and_leaves_nothing(project):
    before = set(project.iterdir())
    assert run.is_writable(project)
    assert not run.is_writable(project / "requirements.txt")
    assert set(project.iterdir()) == before


def on_machine(monkeypatch, system, processor, libc="glibc"):
    monkeypatch.setattr(run.platform, "system", lambda: system)
    monkeypatch.setattr(run.platform, "machine", lambda: processor)
    monkeypatch.setattr(run.platform, "libc_ver", lambda: (libc, ""))


def test_an_intel_mac_is_told_what_is_supported_before_anything_is_installed(commands, monkeypatch):
    on_machine(monkeypatch, "Darwin", "x86_64")
    with pytest.raises(SystemExit, match=r"Darwin on x86_64.*not supported.*Apple silicon"):
        run.main([])
    assert commands == []


@pytest.mark.parametrize(
    ("machine", "cause"),
    [
        (("Linux", "x86_64"), "internet"),
        (("Linux", "aarch64"), "internet"),
        (("Darwin", "arm64", ""), "internet"),
        (("Windows", "AMD64", ""), "internet"),
        (("Linux", "armv7l"), "not supported"),
        (("Linux", "x86_64", ""), "not supported"),
        (("FreeBSD", "amd64"), "not supported"),
    ],
)
def test_a_failed_installation_says_why_and_is_not_taken_for_done(
    project, monkeypatch, machine, cause
):
    on_machine(monkeypatch, *machine)
    monkeypatch.setattr(run, "succeeds", lambda command: True)
    monkeypatch.setattr(
        subprocess, "run", lambda command, **_: subprocess.CompletedProcess(command, 1)
    )
    (project / ".venv").mkdir()
    with pytest.raises(SystemExit, match=cause):
        run.main([])
    assert not run.is_ready(project / ".venv", testing=False)


def test_windows_keeps_its_python_elsewhere(project, monkeypatch):
    monkeypatch.setattr(sys, "platform", "win32")
    assert run.python_in(project) == project / "Scripts" / "python.exe"


def test_an_old_python_can_read_it_and_is_told_what_to_do(monkeypatch):
    tree = ast.parse(run.Path(run.__file__).read_text(encoding="utf-8"), feature_version=(3, 7))
    imported = {node.names[0].name for node in ast.walk(tree) if isinstance(node, ast.Import)}
    imported |= {node.module for node in ast.walk(tree) if isinstance(node, ast.ImportFrom)}
    assert imported <= sys.stdlib_module_names
    monkeypatch.setattr(run, "OLDEST_PYTHON", (99, 0))
    with pytest.raises(SystemExit, match=r"needs Python 3\.11"):
        run.main([])
