import logging
import threading

from engine.problem.errors import RulesError
from engine.support.runs import Runner

PATIENCE = 60


def until_stopped(run):
    while not run.should_stop():
        run.wait(0.005)
    return "best so far"


def test_runs_beyond_the_slots_queue_and_urgent_ones_go_first():
    runner, order = Runner(slots=1), []
    blocker = runner.submit(until_stopped)
    runs = [
        runner.submit(lambda _, name=name: order.append(name), urgent=name == "urgent")
        for name in ("first", "second", "urgent")
    ]
    assert [run.queue_position for run in (blocker, *runs)] == [0, 2, 3, 1]
    blocker.stop()
    assert all(run.wait(PATIENCE) for run in runs)
    assert order == ["urgent", "first", "second"]
    assert blocker.result == "best so far"


def test_as_many_runs_as_slots_go_at_once():
    runner, meeting = Runner(slots=3), threading.Barrier(3, timeout=PATIENCE)
    runs = [runner.submit(lambda _: meeting.wait()) for _ in range(3)]
    assert all(run.wait(PATIENCE) for run in runs)
    assert {run.result for run in runs} == {0, 1, 2}


def test_a_run_stopped_in_the_queue_never_starts():
    runner, started = Runner(slots=1), []
    blocker = runner.submit(until_stopped)
    queued = runner.submit(started.append)
    queued.stop()
    assert not queued.active
    blocker.stop()
    assert runner.submit(lambda _: None).wait(PATIENCE)
    assert started == []


def test_bad_input_reaches_the_caller_word_for_word():
    def refuse(_):
        raise RulesError(["One.", "Two."])

    run = Runner().submit(refuse)
    assert run.wait(PATIENCE)
    assert (run.result, run.problems) == (None, ("One.", "Two."))


def test_a_fault_frees_its_slot_and_is_logged_without_its_message(caplog):
    runner, name = Runner(slots=1), "Amal Haddad"
    with caplog.at_level(logging.ERROR):
        faulty = runner.submit(lambda _: {}[name])
        after = runner.submit(lambda _: 7)
        assert after.wait(PATIENCE) and faulty.wait(PATIENCE)
    assert after.result == 7
    assert "KeyError" in faulty.problems[0] and "KeyError" in caplog.text
    assert name not in caplog.text + faulty.problems[0]


def test_shutting_down_ends_running_and_queued_work():
    runner = Runner(slots=1)
    runs = [runner.submit(until_stopped) for _ in range(3)]
    runner.shut_down(PATIENCE)
    assert not any(run.active for run in runs)
