import re
from dataclasses import replace

import numpy as np
import pytest

from engine import Plan, Settings, score, solve
from engine.problem.errors import NoPlanFoundError, RulesError
from engine.rules import require_feasible
from engine.rules.repair import feasibility, programs
from tests.random_instances import feasible_plans, keeps_rules
from tests.rules.examples import households

SCHOOL = {"resources": ("school",), "uses": [[1], [1]], "limits": [[1]]}


@pytest.mark.parametrize(
    ("instance", "explanation"),
    [
        (
            households([2, 1, 1], [2], locked_to=[0, 0, -1]),
            "“T0” has a capacity of 2, with 3 people locked to it: 1 too many "
            "(cases “h0” and “h1”)",
        ),
        (
            households([2, 2], [9], locked_to=[0, 0], **SCHOOL),
            "“school” capacity of 1, with 2 used by those locked to it: 1 too many",
        ),
        (
            households([1], [9], locked_to=[0], needs=(("clinic",),)),
            "Case “h0” cannot go to “T0”: it needs “clinic”",
        ),
        (households([1] * 9, [3], minimum=[5]), "of 5, but its capacity is 3 people: 2 too few"),
        (
            households([2, 4], [9], minimum=[5], allowed=[[1], [0]]),
            "the cases that can go there add up to 2 people: 3 too few",
        ),
        (
            households([3, 3], [5], minimum=[4]),
            "with cases kept whole, its capacity holds at most 3 people: 1 too few",
        ),
        (
            households([2, 2], [9], minimum=[3], **SCHOOL),
            "its “school” capacity admits at most 2 people: 1 too few",
        ),
        (
            households([1] * 9, [9] * 3, minimum=[2] * 3, allowed=[[1] * 3] * 3 + [[0, 0, 1]] * 6),
            "The minimums of “T0” and “T1” add up to 4 people, but only 3 can go to any of them",
        ),
        (
            households([3, 3, 3], [6, 6], minimum=[4, 4]),
            "cannot all be met while cases stay whole and the other rules hold. "
            "The closest plan found is 1 person short",
        ),
    ],
)
def test_the_explanation_names_the_place_and_the_amount(instance, explanation):
    with pytest.raises(RulesError, match=re.escape(explanation)):
        require_feasible(instance)


def test_the_suggested_minimums_can_be_met():
    instance = households([3, 3, 3, 5], [6, 6, 6], minimum=[4, 5, 4])
    with pytest.raises(RulesError) as refusal:
        require_feasible(instance)
    minimum = instance.minimum.copy()
    for locality, lower in re.findall(r"“T(\d)” from \d to (\d)", str(refusal.value)):
        minimum[int(locality)] = int(lower)
    assert minimum.sum() == 12
    assert feasible_plans(replace(instance, minimum=minimum))


def test_a_stopped_check_does_not_claim_that_the_rules_cannot_hold():
    with pytest.raises(RulesError, match="Stopped before"):
        require_feasible(households([3, 3, 3], [6, 6], minimum=[4, 4]), should_stop=lambda: True)


def tight(seed):
    """Every limit is just what a hidden plan uses, and every place must be filled."""
    random = np.random.default_rng(seed)
    sizes, uses = random.integers(1, 6, 24), random.integers(0, 3, (24, 2))
    hidden = random.integers(6, size=24)
    capacity = np.bincount(hidden, sizes, 6)
    limits = np.column_stack([np.bincount(hidden, column, 6) for column in uses.T])
    rules = {"minimum": capacity, "resources": ("x", "y"), "uses": uses, "limits": limits}
    return households(sizes, capacity, **rules), Plan(hidden)


@pytest.fixture
def _programs_give_up(monkeypatch):
    monkeypatch.setattr(programs, "_MOST_FRACTIONAL", 0)
    monkeypatch.setattr(programs, "_MOST_INTEGER", 0)


@pytest.mark.usefixtures("_programs_give_up")
@pytest.mark.parametrize("seed", range(4))
def test_annealing_finds_a_tight_packing(seed):
    instance, _ = tight(seed)
    assert keeps_rules(instance, solve(instance, Settings(algorithm="greedy")).plan.locality_of)


@pytest.mark.usefixtures("_programs_give_up")
def test_giving_up_is_not_a_refusal_and_more_time_or_a_start_helps(monkeypatch):
    monkeypatch.setattr(feasibility, "_ANNEALING_STEPS", 0)
    instance, hidden = tight(0)
    with pytest.raises(NoPlanFoundError, match=r"although one may exist.*--seconds"):
        require_feasible(instance)
    require_feasible(replace(instance), seconds=3600)
    result = solve(instance, Settings(evaluations=100), start=hidden)
    assert result.score.expected_employed >= score(instance, hidden).expected_employed
