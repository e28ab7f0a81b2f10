"""Without a limit in seconds, neither the clock nor the pace of a thread decides anything."""

import itertools
import time

import numpy as np
import pytest

from benchmarks.caseloads import caseload, scored_families
from engine import Settings, generate, solve
from engine.solvers import budget
from engine.solvers.bounds import prover, representatives
from engine.solvers.bounds.allowance import Allowance
from engine.solvers.local_search import search

RUNS = {
    "annealing beside a bound": (caseload(40, 4, 2, 0, largest_family=4), Settings()),
    "correction": (caseload(40, 4, 2, 1), Settings(model="correction")),
    "a proof": (generate("professions", 25, 0), Settings()),
    "a proof cut short": (scored_families(330, 20, 0), Settings()),
    "additive": (caseload(30, 4, 2, 0, largest_family=4), Settings(algorithm="additive")),
}


@pytest.fixture(autouse=True)
def little_work(monkeypatch):
    monkeypatch.setattr(search, "sensible_seconds", lambda _task: 0.2)
    monkeypatch.setattr(prover, "_PROOF_SECONDS", 0.6)


def make_busy(monkeypatch):
    """The clock leaps at random, and the prover is held up now and then."""
    leaps = itertools.accumulate(np.random.default_rng(0).exponential(3, 10**6).tolist())
    monkeypatch.setattr(budget, "perf_counter", lambda: next(leaps))
    spend, calls = Allowance.spend, itertools.count()

    def slowly(allowance, work):
        if next(calls).bit_count() == 1:
            time.sleep(0.02)
        return spend(allowance, work)

    monkeypatch.setattr(Allowance, "spend", slowly)


def outcome(result):
    return result.plan, result.upper_bound, result.optimal, result.evaluations


@pytest.mark.parametrize("name", RUNS)
def test_a_busy_machine_gives_the_same_plan_and_bound(name, monkeypatch):
    quiet = solve(*RUNS[name])
    make_busy(monkeypatch)
    assert outcome(solve(*RUNS[name])) == outcome(quiet)
    assert quiet.optimal == (name == "a proof")


def test_a_busy_machine_ends_the_multipliers_on_types_at_the_same_round(monkeypatch):
    monkeypatch.setattr(prover, "pool_shapes", lambda _: None)
    monkeypatch.setattr(representatives, "_MOST_GROUPS", 2000)
    instance = caseload(120, 8, 4, 0)
    quiet = solve(instance)
    make_busy(monkeypatch)
    assert outcome(solve(instance)) == outcome(quiet)
    assert quiet.upper_bound < 1.04 * quiet.score.value


def test_a_busy_machine_replans_alike(monkeypatch):
    instance, settings = caseload(60, 5, 2, 0), Settings(move_cost=0.01)
    start = solve(instance, Settings(algorithm="greedy")).plan
    quiet = solve(instance, settings, start=start)
    make_busy(monkeypatch)
    assert outcome(solve(instance, settings, start=start)) == outcome(quiet)
    assert quiet.plan != start


def test_a_limit_in_seconds_does_read_the_clock(monkeypatch):
    instance, settings = caseload(40, 4, 2, 0), Settings(seconds=30)
    make_busy(monkeypatch)
    assert solve(instance, settings).evaluations < 100
