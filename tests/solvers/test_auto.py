"""`auto`, its bounds and its proofs, against brute force."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment

from benchmarks.caseloads import caseload, scored_families
from engine import Settings, generate, score, solve
from engine.models import MODELS
from engine.models.model import PoolScore
from engine.models.registry import market_for
from engine.solvers.bounds import patterns, prover
from engine.solvers.bounds.allowance import Allowance
from engine.solvers.bounds.headcount import most_hired
from engine.solvers.bounds.lagrangian import lagrangian_bounds
from tests.random_instances import feasible_plans, keeps_rules, random_instance


def solvable(brute_force, model, allow_unplaced=False):
    for seed in range(list(MODELS).index(model), 10 * len(MODELS), len(MODELS)):
        instance, best = brute_force(seed, model, allow_unplaced)
        if best is not None:
            yield instance, best


def lagrangian_bound(instance, model, people):
    upper = instance.constraints.upper.copy()
    upper[-1, 0] = instance.people - people
    constraints = replace(instance.constraints, upper=upper)
    return min(lagrangian_bounds(market_for(instance, model), constraints, Allowance()))


@pytest.mark.parametrize("allow_unplaced", [False, True])
@pytest.mark.parametrize("model", MODELS)
def test_it_finds_and_proves_the_optimum(model, allow_unplaced, brute_force):
    for instance, best in solvable(brute_force, model, allow_unplaced):
        # One evaluation leaves it all to the prover.
        result = solve(
            instance, Settings(model=model, evaluations=1, allow_unplaced=allow_unplaced)
        )
        assert result.score.expected_employed == pytest.approx(best.expected_employed, abs=1e-5)
        assert result.optimal == result.score.exact
        assert result.upper_bound == pytest.approx(best.expected_employed, abs=1e-5)


@pytest.mark.parametrize("model", MODELS)
def test_annealing_alone_finds_the_optimum(model, brute_force, monkeypatch):
    monkeypatch.setattr(prover, "pool_shapes", lambda _: None)
    for instance, best in solvable(brute_force, model):
        result = solve(instance, Settings(model=model, evaluations=20_000))
        assert result.score.expected_employed == pytest.approx(best.expected_employed, abs=0.01)


@pytest.mark.parametrize("model", MODELS)
def test_multipliers_never_bound_below_the_optimum(model, brute_force):
    for instance, best in solvable(brute_force, model):
        bound = lagrangian_bound(instance, model, best.people_placed)
        assert bound >= best.expected_employed - 1e-9


def test_multipliers_come_down_to_the_optimum_of_a_plain_assignment():
    instance = generate("localities", 16, 0, by_locality=True)
    by_place = np.repeat(instance.probability, instance.capacity, axis=1)
    best = by_place[linear_sum_assignment(by_place, maximize=True)].sum()
    bound = lagrangian_bound(instance, "independent", 100)
    assert best - 1e-9 <= bound <= 1.001 * best


@pytest.mark.parametrize("seed", range(10))
def test_the_head_count_is_the_optimum_when_everyone_is_sure_of_work(seed):
    instance = caseload(7, 3, 3, seed)
    instance = replace(instance, probability=np.ones_like(instance.probability))
    optimum = solve(instance, Settings(evaluations=1))
    assert optimum.optimal
    hired = most_hired(market_for(instance, "interview"))
    assert hired == pytest.approx(optimum.score.expected_employed)


def test_the_head_count_takes_capacities_beyond_32_bits():
    instance = replace(caseload(5, 2, 1, 0), capacity=np.array([2**32, 1]), jobs=[[2], [3]])
    assert most_hired(market_for(instance, "interview")) == 3


def test_the_bound_is_tight_when_pools_hold_hundreds():
    instance = replace(caseload(600, 2, 1, 0), capacity=np.array([400, 200]), jobs=[[200], [400]])
    result = solve(instance, Settings(evaluations=200))
    assert result.score.expected_employed <= result.upper_bound <= 400
    assert result.score.expected_employed > 398


def test_it_beats_gsemo_sr_and_stays_near_its_bound_without_claiming_a_proof():
    instance = generate("migrants", 100, 1)
    result = solve(instance, Settings(evaluations=200_000))
    rival = solve(instance, Settings(algorithm="gsemo-sr", evaluations=200_000))
    assert result.score.expected_employed > rival.score.expected_employed + 0.3
    assert (
        result.score.expected_employed < result.upper_bound < 1.015 * result.score.expected_employed
    )
    assert not result.optimal


def test_families_are_packed_nearly_as_well_without_branching(monkeypatch):
    instance, settings = scored_families(60, 5, seed=0), Settings(evaluations=1)
    best = solve(instance, settings)
    monkeypatch.setattr(prover, "close_gap", lambda *_: None)
    packed = solve(instance, settings)
    assert best.optimal and keeps_rules(instance, packed.plan.locality_of)
    assert packed.score.expected_employed > 0.998 * best.score.expected_employed


def test_with_no_budget_it_ends_on_a_proof():
    result = solve(random_instance(1, cases=12, rules=False))
    assert result.optimal and not result.stopped


def test_replanning_mends_a_plan_and_can_be_asked_to_move_few():
    instance, settings = generate("migrants", 100, 2), Settings(evaluations=100_000)
    before = solve(instance, settings).plan
    changed = replace(instance, capacity=instance.capacity + np.array([-2, 2] + [0] * 8))
    free = solve(changed, settings, start=before)
    few = solve(changed, replace(settings, move_cost=0.05), start=before)
    assert keeps_rules(changed, few.plan.locality_of) and few.score.people_placed == 100
    moved = [np.count_nonzero(r.plan.locality_of != before.locality_of) for r in (few, free)]
    assert 2 <= moved[0] <= 8 < moved[1]
    assert few.score.expected_employed > free.score.expected_employed - 0.5


def test_replanning_an_optimum_moves_nobody():
    instance = random_instance(2, cases=12, rules=False)
    best = solve(instance, Settings(evaluations=2000))
    assert solve(instance, Settings(evaluations=2000, seed=1), start=best.plan).plan == best.plan


@pytest.mark.parametrize("allow_unplaced", [False, True])
@pytest.mark.parametrize("model", MODELS)
def test_pair_values_enter_search_bound_and_score_alike(model, allow_unplaced):
    for seed in range(6):
        instance = replace(
            random_instance(seed, cases=4), minimum=None, lower_limits=None, locked_to=None
        )
        values = np.random.default_rng(seed).normal(0, 0.4, (4, 3))
        people, best = max(
            (
                0 if allow_unplaced else plan.people_placed(instance),
                score(instance, plan, model).expected_employed
                + sum(values[case, at] for case, at in enumerate(plan.locality_of) if at >= 0),
            )
            for plan in feasible_plans(instance)
        )
        settings = Settings(model=model, evaluations=300, allow_unplaced=allow_unplaced)
        result = solve(instance, settings, pair_values=values)
        assert result.score.people_placed >= people
        assert result.score.value == pytest.approx(best, abs=1e-5)
        assert best - 1e-9 <= result.upper_bound <= best + 1e-4


def test_a_generous_model_is_not_held_to_bounds_that_it_does_not_declare(monkeypatch):
    """Here everyone who qualifies works, however few the jobs."""

    def subset_values(chances, _jobs):
        return (np.arange(1 << len(chances))[:, None] >> np.arange(len(chances)) & 1) @ chances[
            :, 0
        ]

    competition = replace(
        MODELS["correction"].competition,
        bounds=frozenset(),
        score=lambda chances, *_: PoolScore(chances[:, 0]),
        subset_values=subset_values,
    )
    monkeypatch.setitem(MODELS, "generous", replace(MODELS["correction"], competition=competition))
    instance = replace(caseload(40, 2, 1, 0), jobs=[[1], [1]])
    everyone = instance.probability.sum()
    assert everyone > 10
    assert lagrangian_bound(instance, "generous", 40) >= everyone - 1e-9
    assert patterns.pool_shapes(market_for(instance, "generous")) is None
