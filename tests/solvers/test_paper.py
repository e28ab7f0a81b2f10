"""The paper's algorithms on instances small enough to know the answer."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment

from engine import Instance, Plan, Settings, generate, score, solve
from engine.solvers.moves import setup
from tests.random_instances import feasible_plans, random_instance

EVOLUTIONARY = ["gsemo", "gsemo-s", "gsemo-r", "gsemo-sr", "nsga2-100", "nsga2-2r", "moead"]


def run(instance, algorithm, **settings):
    return solve(instance, Settings(algorithm=algorithm, allow_unplaced=True, **settings))


@pytest.mark.parametrize("algorithm", EVOLUTIONARY)
def test_the_population_reaches_the_true_trade_off(algorithm):
    instance = random_instance(4, cases=4, localities=2, rules=False)
    instance = replace(instance, capacity=[2, 2], jobs=[[2, 1], [1, 2]])
    best = np.zeros(5)
    for plan in feasible_plans(instance):
        placed = plan.people_placed(instance)
        best[placed] = max(best[placed], score(instance, plan).expected_employed)
    front = run(instance, algorithm, evaluations=20_000).front
    assert [point.people_placed for point in front] == [0, 1, 2, 3, 4]
    assert [point.value for point in front] == pytest.approx(best, abs=1e-3)


def test_the_default_budget_is_the_papers_and_the_start_is_empty():
    result = run(random_instance(0, cases=6, localities=2, rules=False), "gsemo-sr")
    assert result.evaluations == 100 * 6**2 * 2
    assert (result.curve[0].evaluations, result.curve[0].value) == (0, 0)
    assert np.all(np.diff([point.value for point in result.curve]) >= 0)


def test_without_bit_flips_swaps_alone_place_nobody():
    instance = generate("migrants", 100, 0)
    result = run(instance, "gsemo-sr", evaluations=1000, mutation_probability=0)
    assert result.score.people_placed == 0


@pytest.mark.parametrize("algorithm", ["nsga2-100", "moead"])
@pytest.mark.parametrize("size", [2, 7])
def test_the_population_size_can_be_set(algorithm, size):
    result = run(generate("migrants", 100, 0), algorithm, evaluations=5000, population_size=size)
    assert 1 <= len(result.front) <= size + 1


def test_moead_keeps_nearly_full_plans_from_which_to_improve_the_full_one():
    front = run(generate("migrants", 100, 0), "moead", evaluations=1_000_000).front
    assert sum(point.people_placed > 90 for point in front) >= 5


def test_a_population_too_large_for_memory_keeps_its_best(monkeypatch):
    monkeypatch.setattr(setup, "_POPULATION_BYTES", 1)
    result = run(generate("migrants", 100, 0), "gsemo-sr", evaluations=20_000)
    assert len(result.front) == 7
    assert result.score.people_placed > 50
    assert result.front[-1].value == pytest.approx(result.score.expected_employed, abs=0.1)


@pytest.mark.parametrize("seed", range(6))
def test_greedy_is_the_plain_greedy(seed):
    """On gains in hundredths, with ties to the weaker case and then the first locality."""
    instance = random_instance(seed, cases=6, localities=3, rules=False)
    instance = replace(instance, capacity=[2, 2, 1])
    plan, weakest_first = Plan([-1] * 6), np.argsort(instance.probability.mean(axis=1))
    for _ in range(5):
        has_room = np.flatnonzero(plan.people_by_locality(instance) < instance.capacity)
        options = [
            plan.moved(c, to) for c in weakest_first if plan.locality_of[c] < 0 for to in has_room
        ]
        now = score(instance, plan).expected_employed
        plan = max(
            options, key=lambda p: round(score(instance, p).expected_employed - now + 1e-7, 2)
        )
    found = run(instance, "greedy").score.expected_employed
    assert found == pytest.approx(score(instance, plan).expected_employed, abs=0.011)


def test_additive_is_the_optimal_assignment_on_single_pairs():
    instance = generate("localities", 16, 0, by_locality=True)
    alone = 1 - (1 - instance.probability) ** instance.jobs.T[instance.profession_of]
    by_place = np.repeat(alone, instance.capacity, axis=1)
    chosen = run(instance, "additive").plan.locality_of
    placed = np.flatnonzero(chosen >= 0)
    best = by_place[linear_sum_assignment(by_place, maximize=True)].sum()
    assert alone[placed, chosen[placed]].sum() == pytest.approx(best, abs=1e-5)


def test_additive_crowds_a_town_that_greedy_does_not():
    instance = Instance(
        migrants=("a", "b"),
        localities=("Best", "Next"),
        professions=("cook",),
        profession_of=[0, 0],
        probability=[[0.9, 0.8], [0.9, 0.8]],
        capacity=[2, 2],
        jobs=[[1], [1]],
    )
    assert run(instance, "additive").score.expected_employed == pytest.approx(0.99)
    assert run(instance, "greedy").score.expected_employed == pytest.approx(1.7)
