"""What was acknowledged is still there after kills, and among several writers."""

import multiprocessing
import os
import random
import signal
import time
from collections import Counter
from contextlib import suppress

import pytest

from engine import Record, RulesError
from engine.record import backups
from tests.record.agency import created

pytestmark = [
    pytest.mark.skipif(not hasattr(os, "fork"), reason="Needs fork."),
    pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning"),
]
CASES = [f"C{number}" for number in range(8)]
TOWNS = ("North", "South", "East")


@pytest.fixture
def path(tmp_path):
    people = "migrant,probability\n" + "".join(f"{case},0.5\n" for case in CASES)
    localities = "locality,capacity\n" + "".join(f"{town},8\n" for town in TOWNS)
    return created(tmp_path / "record.sqlite", people=people, localities=localities).path


def in_a_process(work, *arguments):
    process = multiprocessing.get_context("fork").Process(target=work, args=arguments)
    process.start()
    return process


def keep_moving(path, name, pipe):
    record = Record(path)
    for number in range(10**6):
        record.move(CASES, TOWNS[number % 3], reason=f"{name}.{number}")
        os.write(pipe, f"{name}.{number} ".encode())


@pytest.mark.slow
def test_200_kills_during_writes_lose_nothing_and_leave_no_half_command(path):
    chance, acknowledged, mid_write = random.Random(19), [], 0
    for kill in range(200):
        reader, writer = os.pipe()
        process = in_a_process(keep_moving, path, kill, writer)
        os.close(writer)
        with os.fdopen(reader, "rb", buffering=0) as told:
            first = told.read(1)
            time.sleep(chance.uniform(0, 0.008))
            os.kill(process.pid, signal.SIGKILL)
            process.join()
            acknowledged += (first + told.readall()).decode().split()
        assert first and process.exitcode == -signal.SIGKILL
        mid_write += any(path.parent.rglob("*-journal"))

    record = Record(path)
    record.check()
    moves = Counter(event.reason for event in record.log() if event.kind == "moved")
    assert set(acknowledged) <= set(moves) and set(moves.values()) == {len(CASES)}
    assert mid_write > 0, "No kill fell inside a transaction, so nothing was tried."
    record.hold(CASES[0])
    assert Record(backups.folder_of(path) / backups.LATEST).log() == record.log()


def write_among_others(path, writer, together):
    record = Record(path)
    together.wait()
    for number in range(40):
        record.move(CASES[writer], TOWNS[number % 3], reason=f"{writer}.{number}")
        record.move(CASES[4], TOWNS[number % 3], reason=f"shared {number}", key=f"key {number}")
    with suppress(RulesError):
        record.hold(CASES[5], by=f"writer {writer}")
    assert record.warnings == ()


def test_four_processes_that_write_at_once_lose_and_double_nothing(path):
    together = multiprocessing.get_context("fork").Barrier(4)
    processes = [in_a_process(write_among_others, path, writer, together) for writer in range(4)]
    for process in processes:
        process.join()
    assert [process.exitcode for process in processes] == [0] * 4

    record = Record(path)
    record.check()
    for writer, prefix in enumerate(["0.", "1.", "2.", "3.", "shared "]):
        reasons = [event.reason for event in record.log(CASES[writer]) if event.kind == "moved"]
        assert reasons == [f"{prefix}{number}" for number in range(40)]
    assert [event.kind for event in record.log(CASES[5])] == ["added", "held"]
    assert Record(backups.folder_of(path) / backups.LATEST).log() == record.log()
