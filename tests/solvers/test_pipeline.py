from dataclasses import replace

import numpy as np
import pytest

import engine
from engine import InputError, Plan, Settings, solve
from engine.solvers import budget
from engine.solvers.monitor import Monitor
from engine.solvers.solver import Snapshot
from tests.random_instances import EDGE_INSTANCES

CROWDED = EDGE_INSTANCES["far more people than places"]


def test_the_planner_is_told_when_employment_decides_who_waits():
    settings = Settings(algorithm="greedy")
    assert "decides who waits" in solve(CROWDED, settings).notes[0]
    assert solve(replace(CROWDED, capacity=[30, 30]), settings).notes == ()


def test_people_come_before_employment_unless_that_is_turned_off():
    instance = replace(
        EDGE_INSTANCES["one locality"],
        size=[1, 1, 1, 1, 1, 6],
        probability=[0.5] * 5 + [np.nan],
    )
    assert solve(instance).plan == Plan([-1] * 5 + [0])
    assert solve(instance, Settings(allow_unplaced=True)).plan == Plan([0] * 5 + [-1])


@pytest.mark.parametrize(
    "wrong",
    [
        {"algorithm": "best"},
        {"seed": -1},
        {"seconds": np.nan},
        {"evaluations": 1.5},
        {"seed": None},
    ],
)
def test_unusable_settings_are_refused_by_name(wrong):
    with pytest.raises(InputError, match=next(iter(wrong))):
        solve(CROWDED, Settings(**wrong))


def test_a_start_for_other_data_is_refused():
    with pytest.raises(InputError, match="other cases"):
        solve(CROWDED, start=Plan([0]))


@pytest.fixture
def now(monkeypatch):
    time = [0.0]
    monkeypatch.setattr(budget, "perf_counter", lambda: time[0])
    return time


def test_a_budget_in_seconds_is_kept_in_short_steps(now):
    spending, steps = budget.Budget(seconds=2), []

    def advance(evaluations):
        steps.append(evaluations * 1e-6)
        now[0] += steps[-1]
        return evaluations

    list(spending.spend(advance))
    assert 2 <= now[0] < 2.03
    assert max(steps) < 0.03


def test_compiling_is_announced_and_is_no_part_of_the_search_time(now):
    seen = []
    monitor = Monitor(seen.append)
    clock = monitor.begin(None, None).clock
    now[0] += 1
    monitor.pause()
    monitor.pause()
    monitor.compiling()
    now[0] += 30
    monitor.resume()
    monitor.resume()
    assert clock.seconds == 1
    assert [progress.phase for progress in seen] == ["checking", "compiling"]


def test_a_long_curve_stays_short_and_keeps_its_ends(now):
    monitor = Monitor(None)
    budget = monitor.begin(None, None)
    for step in range(20_000):
        budget.spent += 100
        now[0] += 0.02
        monitor.observe(Snapshot(Plan([0]), step, 0))
    assert 250 < len(monitor.curve) <= 601
    assert (monitor.curve[0].value, monitor.curve[-1].value) == (0, 19_999)


def test_the_public_names_are_those_that_were_promised():
    promised = """InputError Instance Plan Progress Result RulesError Score Settings broken_rules
        generate read_instance read_plan score solve write_instance write_plan"""
    added = """BatchPlan ChanceModel CurvePoint FrontPoint Learning Loaded LoadedPlan
        NoPlanFoundError Outlook Project Record Replay Stage learn plan_batch read_history
        read_project replay write_project Place PlacementRules Region Requirement"""
    assert engine.__all__ == sorted([*promised.split(), *added.split()])
    assert all(getattr(engine, name).__name__ == name for name in engine.__all__)
