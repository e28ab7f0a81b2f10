"""The bounds from representative types, against every subset and every plan."""

from dataclasses import replace

import numpy as np
import pytest

from benchmarks.caseloads import caseload
from engine import Settings, score, solve
from engine.models import MODELS
from engine.models import representatives as fitting
from engine.models.coordination import exact as coordination
from engine.models.coordination.splits import values_with_sure_people
from engine.models.registry import market_for
from engine.problem.objective import Objective
from engine.solvers.bounds import multipliers, prover, representatives
from engine.solvers.bounds.allowance import Allowance
from engine.solvers.bounds.decomposition import decomposition_bounds
from engine.solvers.bounds.incumbent import Incumbent
from engine.solvers.bounds.patterns import list_patterns, pool_shapes
from engine.solvers.bounds.program import Formulation
from engine.solvers.bounds.relaxation import relax
from engine.solvers.bounds.representatives import TypeLists
from tests.random_instances import feasible_plans, random_instance

COMPETING = [name for name in MODELS if MODELS[name].competition]


@pytest.fixture(params=["fine", "coarse", "short", "unlisted"])
def lists(request, monkeypatch):
    """Few types, short lists and no lists at all try the parts that a small instance would not."""
    monkeypatch.setattr(representatives, "_MOST_GROUPS", 30 if request.param == "coarse" else 2000)
    if request.param == "short":
        monkeypatch.setattr(coordination, "_MOST_LISTED", 3)
        fitted = fitting.all_counts
        monkeypatch.setattr(fitting, "all_counts", lambda w, _: fitted(w, 2 * w.max()))
    if request.param == "unlisted":
        monkeypatch.setattr(fitting, "_MOST_JOBS", 1)
        monkeypatch.setattr(coordination, "_MOST_LISTED", 1)
    return request.param


@pytest.mark.parametrize("model", COMPETING)
def test_no_real_pool_is_worth_more_than_its_list_says_at_any_multipliers(model, lists):
    people, least_margin = 10, np.inf
    members = np.arange(1 << people)[:, None] >> np.arange(people) & 1
    for seed in range(8):
        random, jobs = np.random.default_rng(seed), 1 + seed % 4
        chances = random.random((people, 1)) ** random.choice([0.3, 1, 4])
        instance = replace(caseload(people, 1, 1, seed), probability=chances, jobs=[[jobs]])
        market = market_for(instance, model)
        listed = TypeLists(market, Allowance())[jobs]
        values = market.competition.subset_values(chances, np.array([jobs]))
        below, share, slack = listed.blends(chances[:, 0])
        alone = listed.law.chance(listed.chances, jobs)
        for level in np.linspace(0, 1, 25):
            prices = alone * np.clip(level + random.normal(0, 0.03, len(alone)), 0, None)
            by_type = np.append(0, prices)
            earned = by_type[below] * (1 - share) + by_type[below + 1] * share + slack
            bounds = (listed.table[0] - prices @ listed.table[1:]).max() + members @ earned
            least_margin = min(least_margin, (bounds - values)[1:].min())
    assert -1e-9 <= least_margin < 0.01


def every_aim(seed, model):
    """Families, rules and lower limits, with pair values and tiers; and the best plan's value."""
    random = np.random.default_rng(seed)
    instance = replace(random_instance(seed, cases=4), skills=None)
    objective = Objective(
        model=model,
        places_most=seed % 3 > 0,
        tier_of=np.array([0, 1, 0, 1]) if seed % 3 == 2 else None,
        pair_values=random.normal(0, 0.3 * (seed % 2), instance.permitted.shape),
    )
    ranked = [
        (
            objective.placed(instance, plan),
            score(instance, plan, model).expected_employed + objective.pair_value(instance, plan),
            plan,
        )
        for plan in feasible_plans(instance)
    ]
    if not ranked:
        return None
    _, best, plan = max(ranked, key=lambda one: one[:2])
    return market_for(instance, objective), objective.placing_as_many(instance, plan), best


@pytest.mark.parametrize("model", COMPETING)
def test_neither_way_of_using_the_lists_bounds_below_the_best_plan(model, lists, monkeypatch):
    monkeypatch.setattr(multipliers, "ROUNDS", 100)
    excesses = []
    for market, constraints, best in filter(None, (every_aim(seed, model) for seed in range(9))):
        types = TypeLists(market, Allowance())
        split = min(decomposition_bounds(market, constraints, types, Allowance(), 1.0))
        shapes = [shape._replace(is_exact=False) for shape in pool_shapes(market)]
        pools = list(list_patterns(market.competition, shapes, types))
        incumbent = Incumbent(market, constraints, Allowance())
        relax(Formulation(market, pools, constraints), incumbent, for_proof=False)
        excesses.append((split - best, incumbent.bound - best))
    assert len(excesses) >= 4 and np.min(excesses) >= -1e-7
    assert lists != "fine" or np.min(excesses) < 0.01
    # The linear program has the best multipliers, so a lower sum would have left something out.
    assert all(split > program - 0.005 for split, program in excesses)


@pytest.mark.parametrize("model", COMPETING)
def test_splitting_by_pool_comes_within_two_percent(model, monkeypatch):
    monkeypatch.setattr(prover, "pool_shapes", lambda _: None)
    monkeypatch.setattr(representatives, "_MOST_GROUPS", 10_000)
    result = solve(caseload(120, 8, 4, 0), Settings(model=model, evaluations=150_000))
    assert result.score.value < result.upper_bound < 1.02 * result.score.value


@pytest.mark.parametrize("jobs", [10, 15, 20])
def test_long_coordination_lists_stay_accurate_when_all_chances_are_low(jobs):
    listed = coordination.representatives(
        fitting.Applicants(jobs, np.linspace(0.0001, 0.003, 30), most=20, strength=20.0)
    )
    # Another order of the types has other rounding errors.
    counts = listed.counts[:, [3, 2, 1, 0, 4]]
    again = values_with_sure_people(listed.chances[-2::-1].copy(), counts, 20, jobs)
    assert listed.values == pytest.approx(again, abs=2e-6)
