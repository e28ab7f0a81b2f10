"""Quick estimates for one more person, against the final scorer."""

import numpy as np
import pytest

from engine import Instance, Plan, score
from engine.explaining import placement_reasons
from engine.models.newcomers import Newcomers
from engine.models.registry import market_for


def couples(cases, localities, random):
    people = 2 * cases
    return Instance(
        migrants=tuple(f"P{n}" for n in range(people)),
        cases=tuple(f"C{n}" for n in range(cases)),
        case_of=np.arange(people) // 2,
        localities=tuple(f"T{n}" for n in range(localities)),
        capacity=np.full(localities, people),
        professions=("cook", "nurse"),
        profession_of=random.integers(2, size=people),
        probability=random.random((people, localities)) * (np.arange(people) > 1)[:, None],
        jobs=random.integers(0, 7, (localities, 2)),
    )


@pytest.mark.parametrize("model", ["interview", "coordination", "correction"])
def test_the_estimates_are_near_the_score_of_the_move(model):
    random = np.random.default_rng(0)
    instance, cases = couples(20, 4, random), np.arange(20)
    plan, there = Plan(cases % 4), (cases + 1) % 4
    now = score(instance, plan, model)
    newcomers = Newcomers(market_for(instance, model), plan, now)
    moved = [score(instance, plan.moved(case, there[case]), model) for case in cases]
    own = [one.chances[instance.case_of == case].sum() for case, one in enumerate(moved)]
    np.testing.assert_allclose(newcomers.own(cases)[cases, there] / 2, np.divide(own, 2), atol=0.05)
    changes = np.array([one.expected_employed - now.expected_employed for one in moved])
    estimated = newcomers.overall(cases, there)
    np.testing.assert_allclose(estimated[estimated > 0], changes[estimated > 0], atol=0.03)
    assert (estimated > 0).any() and (estimated[changes > 0.3] > 0).all()


def test_no_reason_in_a_large_plan_leaves_the_comparison_open():
    instance = couples(600, 100, np.random.default_rng(1))
    plan = Plan(np.arange(600) % 100)
    reasons = placement_reasons(instance, plan, score(instance, plan)).values()
    assert all("By a quick estimate" in one and "might" not in one for one in reasons)
