"""No kernel is left for a click to compile, and the dashboard never compiles for the warm-up."""

import json
import re
import subprocess
import sys

import psutil
import pytest

from engine.native.compiling import kernel
from engine.support.runs import Runner
from engine.warmup import background, exercises
from tests.processes import ROOT, needs_signals, started, wait_until


@pytest.fixture(scope="module")
def signatures():
    """From a process in which no other test has used a kernel."""
    command = [sys.executable, "-m", "tests.warmup.first_uses"]
    return json.loads(subprocess.check_output(command, cwd=ROOT))


def test_every_kernel_is_warmed_for_the_types_that_real_work_gives_it(signatures):
    """If this fails, use the kernel in engine/warmup/exercises.py as the product does."""
    warmed = signatures["warmed"]
    sources = (path.read_text(encoding="utf-8") for path in (ROOT / "engine").rglob("*.py"))
    assert len(warmed) >= sum(len(re.findall(r"(?m)^\s*@kernel\b", text)) for text in sources) > 0
    assert [name for name, count in warmed.items() if not count] == []
    assert signatures["used"] == warmed


@pytest.mark.parametrize("exercise", exercises.libraries(), ids=lambda one: one.__name__)
def test_the_other_exercises_run(exercise, caplog):
    exercise()
    assert caplog.text == ""


@pytest.fixture
def events(monkeypatch):
    seen = []
    monkeypatch.setattr(background, "compile_kernels", lambda politely: seen.append("processes"))
    return seen


def test_a_kernel_that_is_not_on_disk_is_first_left_to_other_processes(
    events, tmp_path, monkeypatch
):
    monkeypatch.setattr("numba.config.CACHE_DIR", str(tmp_path))

    def one():
        return 1

    def warm_up():
        fresh = kernel(one)
        background.warm_up([lambda: events.append("before"), lambda: events.append(fresh())])

    warm_up()
    assert events == ["before", "processes", 1]
    events.clear()
    warm_up()
    assert events == ["before", 1]


def test_it_gives_way_to_a_planners_run(events):
    def click():
        Runner().submit(lambda run: (run.wait(0.2), events.append("run")))

    background.warm_up([click, lambda: events.append("next")])
    assert events == ["run", "next"]


def test_an_exercise_that_fails_is_logged_and_the_rest_go_on(events, caplog):
    background.warm_up([lambda: 1 / 0, lambda: events.append("next")])
    assert events == ["next"]
    assert "ZeroDivisionError" in caplog.text


@needs_signals
def test_the_compiling_processes_end_with_the_one_that_started_them(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "kernels"))
    command = sys.executable, "-m", "engine.warmup", "--politely"
    with started(*command, log=tmp_path / "log") as process:
        parent = psutil.Process(process.pid)
        wait_until(lambda: sum(child.nice() >= 10 for child in parent.children()) == 2, process)
        children = parent.children()
    while any(is_alive(child) for child in children):
        psutil.wait_procs(children, timeout=0.1)
    # Left to themselves, they would have ended only after compiling the searches.
    assert not list(tmp_path.rglob("*_advance*"))


def is_alive(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False
