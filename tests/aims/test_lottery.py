import itertools
from dataclasses import replace

import numpy as np
import pytest

from engine import Instance, Plan, RulesError, score
from engine.aims.lottery import lottery_odds
from engine.models import MODELS
from engine.rules import require_feasible
from engine.solvers.aims.drawing import lottery_chances
from tests.random_instances import EDGE_INSTANCES, random_instance

FOUR = Instance(
    migrants=tuple("abcd"), localities=("Big", "Small"), capacity=[6, 2], probability=np.ones(4)
)


def test_odds_follow_capacity_locks_and_shortage():
    assert lottery_odds(FOUR.constraints) == pytest.approx(np.tile([0.75, 0.25], (4, 1)))
    short = replace(FOUR, capacity=[2, 1])
    assert lottery_odds(short.constraints) == pytest.approx(np.tile([0.5, 0.25], (4, 1)))
    locked = replace(FOUR, capacity=[2, 2], locked_to=[1, -1, -1, -1])
    assert lottery_odds(locked.constraints)[:2] == pytest.approx(np.array([[0, 3], [2, 1]]) / 3)
    with_minimum = replace(FOUR, minimum=[0, 2])
    assert lottery_odds(with_minimum.constraints) == pytest.approx(np.full((4, 2), 0.5), abs=1e-6)


def test_odds_keep_permissions_and_expected_capacities():
    for seed in range(60):
        instance = random_instance(seed)
        try:
            require_feasible(instance)
        except RulesError:
            continue
        odds = lottery_odds(instance.constraints)
        assert not odds[~instance.permitted].any() and (odds.sum(axis=1) <= 1 + 1e-9).all()
        assert (instance.case_size @ odds <= instance.capacity + 1e-9).all()
        assert (odds.T @ instance.case_uses <= instance.limits + 1e-6).all()


@pytest.mark.parametrize("model", MODELS)
def test_chances_are_the_mean_over_every_way_to_deal_out_the_places(model):
    instance = replace(random_instance(4, cases=6, rules=False), capacity=[3, 2, 2], skills=None)
    dealt = {seats[:6] for seats in itertools.permutations([0, 0, 0, 1, 1, 2, 2])}
    mean = np.mean([score(instance, Plan(np.array(one)), model).chances for one in dealt], axis=0)
    assert lottery_chances(instance, model) == pytest.approx(mean, abs=0.03)
    assert lottery_chances(instance, model).sum() == pytest.approx(mean.sum(), rel=0.015)


@pytest.mark.parametrize("name", EDGE_INSTANCES)
def test_chances_are_chances_at_the_edges(name):
    instance = EDGE_INSTANCES[name]
    chances = lottery_chances(instance, instance.default_model)
    assert ((chances >= 0) & (chances <= 1 + 1e-6)).all()
