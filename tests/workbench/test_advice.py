from dataclasses import replace

import numpy as np
import pytest

from engine.models import score
from engine.problem.instance import Instance
from engine.workbench.advice import extra_jobs, extra_places
from engine.workbench.alternatives import options
from tests.random_instances import feasible_plans, keeps_rules, random_instance
from tests.workbench.desk import ADA, CY, EAST, NORTH, SOUTH, THREE, outcome_of


def never():
    return False


def test_an_extra_place_goes_to_whoever_gains_most():
    places = extra_places(outcome_of(THREE, [NORTH, SOUTH, EAST]), never)
    assert [(place.locality, round(place.gain, 6)) for place in places] == [
        (NORTH, 0.4),
        (SOUTH, 0.2),
    ]


def test_housing_someone_comes_before_a_larger_gain():
    instance = replace(THREE, capacity=[1, 1, 0], allowed=[[1, 1, 1], [1, 1, 1], [0, 0, 1]])
    places = extra_places(outcome_of(instance, [SOUTH, NORTH, -1]), never)
    assert [(place.locality, place.people_placed) for place in places] == [(EAST, 1), (NORTH, 0)]


def test_one_place_can_let_two_families_swap():
    instance = replace(THREE, size=[3, 2, 1], capacity=[2, 3, 1], locked_to=[-1, -1, EAST])
    (place,) = extra_places(outcome_of(instance, [SOUTH, NORTH, EAST]), never)
    assert (place.locality, place.gain) == (NORTH, pytest.approx(0.9 + 0.6 - 0.4 - 0.8))


def test_an_extra_job_is_worth_what_the_formula_says():
    instance = Instance(
        migrants=("a", "b"),
        localities=("North", "South"),
        capacity=[1, 1],
        professions=("cook",),
        profession_of=[0, 0],
        probability=[0.5, 0.8],
        jobs=[[1], [0]],
    )
    jobs = extra_jobs(outcome_of(instance, [NORTH, SOUTH]), never)
    assert [job.locality for job in jobs] == [SOUTH, NORTH]
    assert [job.gain for job in jobs] == pytest.approx([0.8, 0.75 - 0.5], abs=1e-4)


def test_a_full_locality_is_reached_by_a_swap_and_a_forbidden_one_is_explained():
    instance = replace(THREE, needs=((), (), ("ramp",)), offers=(("ramp",), (), ("ramp",)))
    found = options(outcome_of(instance, [NORTH, SOUTH, EAST]), CY)
    (swap,) = found.alternatives
    assert (swap.locality, swap.swap_with, swap.gain) == (NORTH, ADA, pytest.approx(-0.4))
    assert list(found.ruled_out) == [SOUTH] and "ramp" in found.ruled_out[SOUTH]


@pytest.mark.parametrize("model", ["interview", "coordination", "independent"])
def test_every_alternative_keeps_the_rules_and_has_the_effect_it_claims(model):
    checked = 0
    for seed in range(20):
        instance = random_instance(seed, cases=5)
        plans = feasible_plans(instance)
        if not plans:
            continue
        plan = max(plans, key=lambda plan: plan.people_placed(instance))
        outcome = outcome_of(instance, plan.locality_of, model)
        for case, origin in enumerate(plan.locality_of):
            found = options(outcome, case)
            named = [one.locality for one in found.alternatives] + list(found.ruled_out)
            assert sorted(named) == [there for there in range(3) if there != origin]
            for there in found.ruled_out:
                assert not keeps_rules(instance, plan.moved(case, there).locality_of)
            for option in found.alternatives:
                after = plan.moved(case, option.locality)
                if option.swap_with is not None:
                    after = after.moved(option.swap_with, origin)
                assert keeps_rules(instance, after.locality_of)
                change = (
                    score(instance, after, model).expected_employed
                    - outcome.score.expected_employed
                )
                assert option.gain == pytest.approx(change, abs=0.1)
                checked += 1
    assert checked > 30


def test_what_advice_promises_is_reached_by_some_plan_with_that_place():
    checked = 0
    for seed in range(35):
        instance = replace(random_instance(seed, cases=5), jobs=None, skills=None)

        def merit(plan, instance=instance):
            return plan.people_placed(instance), round(score(instance, plan).expected_employed, 4)

        if not (plans := feasible_plans(instance)):
            continue
        best = max(plans, key=merit)
        placed, value = merit(best)
        for place in extra_places(outcome_of(instance, best.locality_of), never):
            roomier = replace(
                instance, capacity=instance.capacity + (np.arange(3) == place.locality)
            )
            promised = placed + place.people_placed, round(value + place.gain, 4)
            assert promised in set(map(merit, feasible_plans(roomier)))
            checked += 1
    assert checked > 10
