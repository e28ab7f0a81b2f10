from dataclasses import replace

import numpy as np
import pytest

from engine.problem.errors import RulesError
from engine.problem.plan import Plan
from engine.rules import broken_rules, complete, require_feasible
from engine.rules.repair import programs
from engine.rules.repair.insertion import InsertionChains
from engine.rules.repair.minimums import MinimumChains
from tests.random_instances import EDGE_INSTANCES, feasible_plans, keeps_rules, random_instance
from tests.rules.examples import households, random_plan


def empty(instance):
    return Plan(np.full(len(instance.cases), -1))


def planted(seed, cases, localities, *, minimums=False):
    """Capacities are cut to fit a hidden plan exactly, so everyone can be placed."""
    random = np.random.default_rng(seed)
    sizes = random.choice([1, 2, 3, 4, 5, 7], cases)
    hidden = random.integers(localities, size=cases)
    capacity = np.bincount(hidden, sizes, localities)
    allowed = random.random((cases, localities)) < 0.6
    allowed[np.arange(cases), hidden] = True
    return households(sizes, capacity, allowed=allowed, minimum=capacity * minimums)


def check_against_brute_force(seed):
    instance = random_instance(seed, cases=6)
    plans = feasible_plans(instance)
    if not plans:
        with pytest.raises(RulesError) as refusal:
            require_feasible(instance)
        assert "may exist" not in str(refusal.value)
        return
    most = max(plan.people_placed(instance) for plan in plans)
    for start in (empty(instance), random_plan(instance, seed), plans[len(plans) // 2]):
        assert complete(instance, start, most_people=False).plan in plans
        completion = complete(instance, start, most_people=True)
        assert completion.plan in plans
        assert completion.plan.people_placed(instance) == most
        assert completion.proven


@pytest.mark.parametrize("seed", range(120))
def test_agrees_with_brute_force(seed):
    check_against_brute_force(seed)


@pytest.mark.parametrize("seed", range(150, 190))
def test_the_integer_programs_agree_with_brute_force_unaided(seed, monkeypatch):
    monkeypatch.setattr(MinimumChains, "meet_minimums", lambda self: None)
    monkeypatch.setattr(InsertionChains, "place_more", lambda self, *_: None)
    check_against_brute_force(seed)


@pytest.mark.parametrize("seed", range(12))
def test_a_complete_plan_is_left_alone_and_the_result_repeats(seed):
    instance = planted(seed, 20, 4)
    instance = replace(instance, capacity=np.maximum(instance.capacity - seed % 2, 0))
    start = random_plan(instance, seed)
    plan = complete(instance, start, most_people=True).plan
    assert complete(instance, plan, most_people=True).plan == plan
    assert complete(instance, start, most_people=True).plan == plan
    assert complete(replace(instance), start, most_people=True).plan == plan


@pytest.mark.parametrize("name", EDGE_INSTANCES)
def test_edge_instances(name):
    instance = EDGE_INSTANCES[name]
    plan = complete(instance, empty(instance), most_people=True).plan
    assert keeps_rules(instance, plan.locality_of)
    assert plan.people_placed(instance) == min(instance.people, instance.capacity.sum())


def test_one_case_moves_to_make_room_for_a_family():
    instance = households([1, 1, 1, 1, 3], [4, 3])
    plan = complete(instance, Plan([0, 0, 1, 1, -1]), most_people=True).plan
    assert plan.people_placed(instance) == 7
    assert (plan.locality_of[:4] != [0, 0, 1, 1]).sum() == 1


def test_a_lock_displaces_only_what_it_must():
    instance = households([1, 2, 3, 2], [6], locked_to=[-1, -1, -1, 0])
    assert complete(instance, Plan([0, 0, 0, -1]), most_people=False).plan == Plan([0, -1, 0, 0])


@pytest.mark.parametrize("minimums", [False, True])
@pytest.mark.parametrize(("cases", "localities"), [(30, 8), (300, 20), (3000, 100)])
def test_exact_packings_of_families_are_found(cases, localities, minimums):
    instance = planted(1, cases, localities, minimums=minimums)
    completion = complete(instance, random_plan(instance, 2), most_people=True)
    assert completion.plan.people_placed(instance) == instance.people
    assert not broken_rules(instance, completion.plan)


@pytest.mark.parametrize("seed", range(10))
def test_a_stopped_completion_still_keeps_the_rules(seed):
    instance = planted(seed, 30, 8, minimums=seed % 2)
    require_feasible(instance)
    start = random_plan(instance, seed)
    stopped = complete(instance, start, most_people=True, should_stop=lambda: True)
    assert keeps_rules(instance, stopped.plan.locality_of)
    assert stopped.proven == (stopped.plan.people_placed(instance) == instance.people)
    assert (
        complete(instance, start, most_people=True).plan.people_placed(instance) == instance.people
    )


def test_scraps_of_room_are_gathered_by_swaps(monkeypatch):
    monkeypatch.setattr(programs, "maximise", None)
    instance = households([4, 3, 4, 3, 2], [9, 7], allowed=[[1, 1]] * 4 + [[1, 0]])
    plan = complete(instance, Plan([0, 1, 0, 1, -1]), most_people=True).plan
    assert plan.people_by_locality(instance).tolist() == [9, 7]


def test_scarce_school_places_go_to_those_that_house_the_most(monkeypatch):
    monkeypatch.setattr(programs, "maximise", None)
    school = {"resources": ("school",), "uses": [[3], [1], [1], [1]], "limits": [[3]]}
    instance = households([5, 3, 3, 3], [20], **school)
    completion = complete(instance, Plan([0, -1, -1, -1]), most_people=True)
    assert completion.plan == Plan([-1, 0, 0, 0])
    assert completion.proven


@pytest.mark.parametrize("seed", range(80))
def test_tiers_are_placed_in_turn_as_by_brute_force(seed):
    instance = random_instance(seed, cases=6)
    tier_of = np.unique(np.random.default_rng(seed).integers(3, size=6), return_inverse=True)[1]

    def placed(plan):
        people = instance.case_size * (plan.locality_of >= 0)
        return [people[tier_of == tier].sum() for tier in range(3)]

    if plans := feasible_plans(instance):
        for start in (empty(instance), random_plan(instance, seed), plans[len(plans) // 2]):
            completion = complete(instance, start, most_people=True, tier_of=tier_of)
            assert completion.plan in plans and completion.proven
            assert placed(completion.plan) == max(map(placed, plans))
