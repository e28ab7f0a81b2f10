from functools import cache

import pytest

from engine import score
from tests.random_instances import feasible_plans, random_instance


@pytest.fixture(scope="session")
def brute_force():
    """A small instance and its best score among the plans that place most, or None."""

    @cache
    def best(seed, model, allow_unplaced=False):
        instance = random_instance(seed, cases=5, localities=2 + seed % 2)
        plans = feasible_plans(instance)
        if plans and not allow_unplaced:
            most = max(plan.people_placed(instance) for plan in plans)
            plans = [plan for plan in plans if plan.people_placed(instance) == most]
        scores = (score(instance, plan, model) for plan in plans)
        return instance, max(scores, key=lambda s: s.expected_employed, default=None)

    return best
