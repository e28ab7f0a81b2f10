"""Checker, repair, kernels and programs agree on sums, as decimal arithmetic has them."""

from dataclasses import replace

import numpy as np
import pytest

from engine import Plan, Settings, broken_rules, solve
from tests.rules.examples import households


def budgeted(seed, largest):
    """Each locality's budget is, to the cent, what a hidden plan spends there."""
    random = np.random.default_rng(seed)
    cases, localities = (400, 1) if seed % 2 else (9, 2)
    cents, hidden = random.integers(1, 100 * largest, cases), np.arange(cases) % localities
    budget = [[sum(map(int, cents[hidden == at])) / 100] for at in range(localities)]
    money = {"resources": ("budget",), "uses": cents[:, None] / 100, "limits": budget}
    return households([1] * cases, [cases] * localities, **money), Plan(hidden)


@pytest.mark.parametrize("largest", [10, 10**4, 10**7, 10**9])
@pytest.mark.parametrize("seed", range(6))
def test_a_budget_met_to_the_cent_holds_and_a_cent_less_does_not(seed, largest):
    instance, hidden = budgeted(seed, largest)
    exact = replace(instance, lower_limits=instance.limits)
    assert broken_rules(exact, hidden) == ()
    for algorithm in ("auto", "greedy"):
        result = solve(instance, Settings(algorithm=algorithm, evaluations=500))
        assert result.score.people_unplaced == 0
    short = replace(instance, limits=(instance.limits * 100 - 1).round() / 100)
    assert "0.01 too many" in broken_rules(short, hidden)[0]
    assert solve(short, Settings(evaluations=500)).score.people_unplaced == 1


@pytest.mark.parametrize("whole", [2, 2e6, 2e13])
def test_thirds_add_up_to_their_whole(whole):
    limits = {"limits": [[whole]], "lower_limits": [[whole]]}
    instance = households([1] * 3, [3], resources=("beds",), uses=[[whole / 3]] * 3, **limits)
    assert broken_rules(instance, Plan([0, 0, 0])) == ()
    assert "too few" in broken_rules(instance, Plan([0, 0, -1]))[0]
