"""Work in a thread outlives the main one, and native work never holds up the end of a program."""

import subprocess
import sys
import threading

import pytest

from engine.support.threads import Worker
from tests.processes import PATIENCE, ROOT

AFTER_MAIN = """
import threading
from engine import Settings, generate, solve

def work():
    threading.main_thread().join()
    for settings in (Settings(), Settings(model="independent"), Settings(algorithm="additive")):
        print(solve(generate("migrants", 10), settings).score.people_placed)

threading.Thread(target=work).start()
"""
ABANDONED = """
import threading
from engine.support.threads import Worker

cancelled = threading.Event()
Worker(lambda: print(cancelled.wait()), cancelled)
Worker(threading.Event().wait, threading.Event())
"""


def output_of(script):
    command = [sys.executable, "-c", script]
    ended = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, timeout=PATIENCE)
    assert (ended.returncode, ended.stderr) == (0, "")
    return ended.stdout.split()


@pytest.mark.parametrize("imports", ["before", "after"])
def test_solve_works_in_a_thread_once_the_main_one_has_returned(imports):
    script, line = AFTER_MAIN, "from engine import Settings, generate, solve\n"
    if imports == "after":
        script = script.replace(line, "").replace(".join()\n", f".join()\n    {line}")
    assert output_of(script) == ["10"] * 3


def test_at_exit_work_is_cancelled_and_work_that_takes_no_notice_is_left():
    assert output_of(ABANDONED) == ["True"]


def test_where_no_thread_can_start_the_caller_does_the_work(monkeypatch):
    def refuse(_thread):
        raise RuntimeError("can't create new thread at interpreter shutdown")

    monkeypatch.setattr(threading.Thread, "start", refuse)
    with pytest.raises(ZeroDivisionError):
        Worker(lambda: 1 / 0, threading.Event()).has_ended()
