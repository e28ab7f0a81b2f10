"""The deltas of moves add up to the whole objective."""

import numpy as np
import pytest

from engine import score
from engine.models import MODELS
from engine.models.registry import market_for
from engine.native.compiling import kernel
from engine.problem.objective import Objective
from engine.problem.settings import Settings
from engine.solvers.moves.applying import apply
from engine.solvers.moves.delta import delta
from engine.solvers.moves.move import relocate
from engine.solvers.moves.setup import new_state, plan_in, put_plan
from engine.solvers.moves.state import ONE_PERSON
from tests.random_instances import random_instance


@kernel
def moved(state, cases, localities):
    for entry in range(len(cases)):
        relocate(state, 0, cases[entry], localities[entry])
    change = delta(state, 0)
    apply(state, 0, 0, change)
    return change


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("model", MODELS)
def test_summed_deltas_equal_the_full_objective(model, seed):
    random, instance = np.random.default_rng(seed), random_instance(seed, cases=12)
    values = random.normal(size=(12, 3))
    market = market_for(instance, Objective(model=model, pair_values=values))
    state, afresh = (new_state(market, Settings(seed=seed)) for _ in range(2))
    total = state.plans.value[0]
    for _ in range(60):
        cases = random.choice(state.rules.free, random.integers(1, 5))
        total += moved(state, cases, random.integers(4, size=len(cases)))
        plan = plan_in(state, 0)[0]
        put_plan(afresh, 0, plan)
        assert total == afresh.plans.value[0]
    by_hand = sum(values[case, at] for case, at in enumerate(plan.locality_of) if at >= 0)
    employed = score(instance, plan, model).expected_employed
    assert total / ONE_PERSON == pytest.approx(employed + by_hand, abs=0.06)
