from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from engine import InputError, Plan, Settings, score
from engine.models import MODELS
from engine.year import Outlook, mid_year, plan_batch
from tests.random_instances import EDGE_INSTANCES, feasible_plans, keeps_rules, random_instance
from tests.year.examples import people


def where(*arguments, **keywords):
    return plan_batch(*arguments, **keywords).result.plan.locality_of.tolist()


def in_mid_year(seed):
    """An instance, its first cases placed, and every plan that goes on from there."""
    instance = random_instance(seed, cases=6)
    if not keeps_rules(replace(instance, minimum=None, lower_limits=None), instance.locked_to):
        instance = replace(instance, locked_to=None)
    plans = feasible_plans(replace(instance, minimum=None, lower_limits=None))
    first = plans[np.random.default_rng(seed).integers(len(plans))].locality_of
    placed = np.where(np.arange(6) < 3, first, -1)
    going_on = [plan for plan in plans if (plan.locality_of == placed)[placed >= 0].all()]
    return instance, Plan(placed), going_on


@pytest.mark.parametrize("seed", range(24))
def test_nobody_waits_for_someone_imagined(seed):
    instance, placed, plans = in_mid_year(seed)
    settings = Settings(model=list(MODELS)[seed % len(MODELS)])
    plan = plan_batch(
        instance, placed, settings, Outlook(to_come=[2, 500][seed % 5 > 1])
    ).result.plan
    assert plan in plans
    assert plan.people_placed(instance) == max(one.people_placed(instance) for one in plans)


@pytest.mark.parametrize("seed", range(100, 116))
def test_the_last_batch_is_the_best_by_brute_force(seed):
    instance, placed, plans = in_mid_year(seed)
    model = list(MODELS)[seed % len(MODELS)]
    result = plan_batch(instance, placed, Settings(model=model)).result
    whole = [plan for plan in plans if keeps_rules(instance, plan.locality_of)]
    assert any("short of a minimum" in note for note in result.notes) == (not whole)
    assert result.plan in (whole or plans)
    if whole:
        most = max(plan.people_placed(instance) for plan in whole)
        fullest = [plan for plan in whole if plan.people_placed(instance) == most]
        best = max(score(instance, plan, model).expected_employed for plan in fullest)
        assert result.score.people_placed == most
        assert result.score.expected_employed == pytest.approx(best, abs=0.02)


def test_a_small_year_comes_near_the_best_policy():
    """Six people come one by one. The best policy is found by trying every choice in every year."""
    kinds, capacity, length = np.array([[0.9, 0.1, 0.3], [0.6, 0.5, 0.1]]), (2, 2, 3), 6
    like = people(np.tile(kinds, (100, 1)), capacity)

    def ours(room, kind, later):
        outlook = Outlook(to_come=later, like=like)
        return where(people([kinds[kind]], room), outlook=outlook)

    def alone(room, kind, _later):
        return [(kinds[kind] * np.sign(room)).argmax()]

    @cache
    def expected(choices, room, count):
        def after(kind, place):
            left = tuple(np.subtract(room, np.arange(3) == place))
            return kinds[kind, place] + expected(choices, left, count - 1)

        if not count:
            return 0
        return np.mean(
            [max(after(kind, at) for at in choices(room, kind, count - 1)) for kind in (0, 1)]
        )

    policies = ours, alone, lambda room, *_: np.flatnonzero(room)
    reached, greedy, best = (expected(policy, capacity, length) for policy in policies)
    assert greedy < 0.95 * best
    assert 0.99 * best <= reached <= best + 1e-9


def test_the_one_good_place_is_kept_for_whoever_gains_most():
    today, like = people([[0.5, 0.4]], [1, 200]), people([[0.9, 0.1]] * 50, [1, 200])
    planned = plan_batch(today, outlook=Outlook(to_come=5, like=like))
    assert planned.result.plan == Plan([1]) and planned.best_today.tolist() == [0]
    assert planned.gain_today[0] == pytest.approx([0.5, 0.4])
    assert planned.later_cost[0] == pytest.approx([0.9 - 0.1, 0], abs=0.02)
    assert planned.chance_full == pytest.approx([1, 0], abs=0.05)
    assert planned.heading == pytest.approx([1, 5], abs=0.5)
    assert where(today) == where(today, outlook=Outlook(to_come=0, like=like)) == [0]


@pytest.mark.parametrize("model", ["interview", "coordination", "correction"])
def test_a_job_is_kept_though_places_are_plenty(model):
    """Later cooks can work only in A, so today's would only take a job from one of them."""
    jobs = {"professions": ("cook",), "jobs": [[1], [1]]}
    today = people([[0.6, 0.4]], [50, 50], profession_of=[0], **jobs)
    like = people([[0.7, 0.0]] * 40, [50, 50], profession_of=[0] * 40, **jobs)
    assert where(today, None, Settings(model=model)) == [0]
    assert where(today, None, Settings(model=model), Outlook(to_come=10, like=like)) == [1]


@pytest.mark.parametrize(
    "rule",
    [
        {"needs": [("clinic",)] * 10 + [()] * 10},
        {"allowed": [[True, False]] * 10 + [[True, True]] * 10},
        {"locked_to": [0] * 10 + [-1] * 10},
        {"uses": [[1]] * 10 + [[0]] * 10},
    ],
    ids=["need", "allowed", "tie", "school"],
)
def test_room_is_kept_for_cases_that_few_localities_can_take(rule):
    """They do not even seek work."""
    towns = {"offers": [("clinic",), ()], "resources": ("school",), "limits": [[9], [0]]}
    today = people([[0.5, 0.4]], [2, 20], **towns)
    like = people([[np.nan] * 2] * 19 + [[0.4, 0.4]], [2, 20], **towns, **rule)
    easy = people(like.probability, [2, 20], **towns)
    assert where(today, outlook=Outlook(to_come=6, like=like)) == [1]
    assert where(today, outlook=Outlook(to_come=1, like=easy)) == [0]


def test_places_are_kept_together_for_a_large_family():
    today = people([[0.5, 0.45]], [4, 3])
    like = people([[0.4, 0.4]] * 30, [4, 3], size=[4] * 30)
    assert where(today, outlook=Outlook(to_come=4, like=like)) == [1]


def test_a_minimum_is_due_only_at_the_end():
    today = people([[0.9, 0.1]] * 2, [50, 50], minimum=[0, 10])
    like = people([[0.3, 0.3]] * 60, [50, 50])
    assert where(today, outlook=Outlook(to_come=40, like=like)) == [0, 0]
    result = plan_batch(today, outlook=Outlook(to_come=4, like=like)).result
    assert result.plan == Plan([1, 1]) and "lack 8 people" in result.notes[0]
    assert "“B” by 8 people" in plan_batch(today).result.notes[0]


def test_the_costs_shown_are_employment_alone():
    """Nobody's chance depends on the locality, so no choice costs any, whatever the minimum."""
    planned = plan_batch(
        people([[0.5] * 3], [9] * 3, minimum=[0, 5, 0]), outlook=Outlook(to_come=5)
    )
    assert planned.result.plan == Plan([1])
    assert planned.later_cost[0] == pytest.approx([0, 0, 0], abs=0.01)


def test_earlier_placements_stay_though_the_rules_have_changed():
    instance = people([[0.9, 0.1]] * 4, [1, 5], allowed=[[False, True]] + [[True, True]] * 3)
    placed = Plan([0, 0, -1, -1])
    result = plan_batch(instance, placed, outlook=Outlook(to_come=3)).result
    assert result.plan == Plan([0, 0, 1, 1])
    assert keeps_rules(mid_year(instance, placed), result.plan.locality_of)
    assert "exceed a quota of “A”" in result.notes[0] and "“m0” stays" in result.notes[1]


def test_confirmations_are_not_taken_for_ties():
    instance, placed = people([[0.5, 0.1]] * 4, [9, 20]), Plan([1, 1, -1, -1])
    plain, locked = (
        plan_batch(one, placed, outlook=Outlook(to_come=12))
        for one in (instance, mid_year(instance, placed))
    )
    assert np.array_equal(plain.later_cost, locked.later_cost)


def test_a_case_locked_to_a_full_locality_waits_and_stops_nobody_else():
    instance = people([[0.5, 0.5]] * 4, [1, 5], locked_to=[-1, 0, -1, -1])
    for outlook in (Outlook(), Outlook(to_come=2)):
        result = plan_batch(instance, Plan([0, -1, -1, -1]), outlook=outlook).result
        assert result.plan == Plan([0, -1, 1, 1]) and "“m1”" in result.notes[-1]


def test_a_move_cost_keeps_the_plan_that_was_reviewed():
    today, like = people([[0.5, 0.4]], [1, 200]), people([[0.9, 0.1]] * 50, [1, 200])
    outlook = Outlook(to_come=5, like=like)
    assert where(today, None, Settings(move_cost=5), outlook, start=Plan([0])) == [0]
    assert where(today, None, Settings(move_cost=0.01), outlook, start=Plan([0])) == [1]


@pytest.mark.parametrize("name", EDGE_INSTANCES)
def test_edge_instances_get_a_plan_and_finite_figures(name):
    instance = EDGE_INSTANCES[name]
    planned = plan_batch(instance, outlook=Outlook(to_come=7, even_pace=True))
    assert planned.result.score.people_placed == min(instance.people, instance.capacity.sum())
    assert np.isfinite([*planned.price, *planned.heading, planned.pace_cost]).all()


def test_a_stop_still_places_everyone():
    instance = people([[0.5, 0.4]] * 5, [3, 9])
    result = plan_batch(instance, outlook=Outlook(to_come=5), should_stop=lambda: True).result
    assert result.stopped and result.score.people_unplaced == 0


@pytest.mark.parametrize("seed", [8, 19, 89, 160, 174, 204])
def test_a_stop_in_the_last_batch_gives_a_plan_however_tight_the_minimums(seed):
    instance = random_instance(seed, cases=7)
    result = plan_batch(instance, should_stop=lambda: True).result
    assert result.stopped and result.score.people_placed
    assert keeps_rules(replace(instance, minimum=None, lower_limits=None), result.plan.locality_of)


def test_a_plan_for_other_tables_is_refused():
    with pytest.raises(InputError, match="other cases"):
        plan_batch(people([[0.5, 0.4]], [1, 1]), Plan([0, 1]))
