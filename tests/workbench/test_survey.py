import itertools
from dataclasses import replace

import numpy as np
import pytest

from engine.invented.samples import load_sample
from engine.models import score
from engine.support.runs import Runner
from engine.workbench.landscape.embedding import differences
from engine.workbench.landscape.solutions import every_solution
from engine.workbench.landscape.survey import INFEASIBLE, search_ends, survey
from tests.random_instances import feasible_plans, keeps_rules, random_instance


def mapped(instance, model="interview"):
    run = Runner().submit(lambda run: survey(run, instance, model))
    assert run.wait(600) and run.result, run.problems
    return run.result


@pytest.fixture(scope="module")
def six():
    return mapped(load_sample("six"))


@pytest.mark.parametrize("capacity", [[3, 3], [1, 4], [0, 0]])
def test_colours_agree_with_brute_force_at_any_capacity(six, capacity):
    instance = replace(six.instance, capacity=capacity)
    objective = six.objective(instance.capacity)
    assert len(objective) == 4096
    expected = {plan: score(instance, plan).expected_employed for plan in feasible_plans(instance)}
    feasible = np.flatnonzero(objective != INFEASIBLE)
    assert len(feasible) == len(expected)
    for index in feasible:
        assert objective[index] == pytest.approx(
            expected[six.solutions[index].plan(instance)], abs=1e-4
        )
    explained = [six.broken_rule(index, instance.capacity) is not None for index in range(4096)]
    assert explained == (objective == INFEASIBLE).tolist()


def test_searches_end_on_feasible_solutions_and_gsemo_sr_on_the_best(six):
    capacity = np.array([2, 3])
    objective, ends = six.objective(capacity), search_ends(six, capacity, lambda: False)
    assert 0 < objective[ends["greedy"]] <= objective.max()
    assert six.best(capacity, ends.values()) == ends["gsemo-sr"]


def test_no_solution_hides_another_and_close_ones_are_alike(six):
    assert len(np.unique(six.positions, axis=0)) == 4096
    flips = []
    for index in range(0, 4096, 16):
        nearest = np.argsort(np.linalg.norm(six.positions - six.positions[index], axis=1))[1]
        flips.append((index ^ int(nearest)).bit_count())
    assert np.mean(flips) < 2.5  # Two solutions drawn at random differ in 6 pairs.


def test_distances_count_differing_pairs():
    distances = differences(every_solution(4))
    for one, other in itertools.product(range(16), repeat=2):
        assert distances[one, other] == (one ^ other).bit_count()


@pytest.mark.parametrize("seed", range(6))
def test_a_listed_map_honours_every_rule(seed):
    instance = random_instance(seed, cases=3, localities=2)
    objective = mapped(instance).objective(instance.capacity)
    assert (objective != INFEASIBLE).sum() == len(feasible_plans(instance))


def test_a_larger_instance_is_sampled_around_both_searches():
    instance = random_instance(1, cases=10, rules=False)
    landscape = mapped(instance)
    objective = landscape.objective(instance.capacity)
    assert landscape.is_sample and landscape.positions.shape == (len(objective), 2)
    for solution, value in zip(landscape.solutions, objective, strict=True):
        cases = [case for case, _ in solution.named(instance)]
        feasible = len(set(cases)) == len(cases) and keeps_rules(
            instance, solution.plan(instance).locality_of
        )
        assert (value != INFEASIBLE) == feasible
    assert objective.min() == INFEASIBLE
    assert [objective[path[-1]] > 0 for path in landscape.paths.values()] == [True, True]
