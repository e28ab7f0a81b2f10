"""Work in a thread outlives the main one, and a program ends well beside cancelled work."""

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
SLOW_TO_NOTICE = """
import sys, threading, time
from engine.support import threads

def work():
    cancelled.wait()
    time.sleep({seconds})
    print("ended")

threads._SECONDS_AT_EXIT = 0
cancelled = threading.Event()
threads.Worker(work, cancelled)
print("answer")
"""


def output_of(script, code=0):
    command = [sys.executable, "-c", script]
    ended = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, timeout=PATIENCE)
    assert (ended.returncode, ended.stderr) == (code, "")
    return ended.stdout.split()


@pytest.mark.parametrize("imports", ["before", "after"])
def test_solve_works_in_a_thread_once_the_main_one_has_returned(imports):
    script, line = AFTER_MAIN, "from engine import Settings, generate, solve\n"
    if imports == "after":
        script = script.replace(line, "").replace(".join()\n", f".join()\n    {line}")
    assert output_of(script) == ["10"] * 3


def test_python_is_not_taken_apart_under_cancelled_work():
    assert output_of(SLOW_TO_NOTICE.format(seconds=0.5)) == ["answer", "ended"]


def test_a_program_that_knows_its_exit_code_does_not_wait():
    script = SLOW_TO_NOTICE.format(seconds=10**6) + "threads.exit_promptly_with(3)"
    assert output_of(script, code=3) == ["answer"]


def test_where_no_thread_can_start_the_caller_does_the_work(monkeypatch):
    def refuse(_thread):
        raise RuntimeError("can't create new thread at interpreter shutdown")

    monkeypatch.setattr(threading.Thread, "start", refuse)
    with pytest.raises(ZeroDivisionError):
        Worker(lambda: 1 / 0, threading.Event()).has_ended()
