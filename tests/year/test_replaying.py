from dataclasses import replace

import numpy as np
import pytest

from engine import Settings, solve
from engine.aims.wishes import wishes_met
from engine.year import Outlook, plan_batch, replay, some_cases
from engine.year.replaying import in_turn
from tests.random_instances import keeps_rules, random_instance
from tests.year.examples import lopsided_year, people

YEAR, LAST_YEAR = lopsided_year(0), lopsided_year(1)
WEEK = np.arange(48) // 8


def placed(instance, settings=None, **beliefs):
    outlook = Outlook(in_year=instance.people, like=LAST_YEAR, **beliefs)
    *_, plan = in_turn(instance, WEEK, settings or Settings(model="independent"), outlook)
    return plan


def chances(plan):
    return YEAR.probability[np.arange(48), plan.locality_of]


def test_saving_room_lies_between_each_batch_alone_and_hindsight():
    result = replay(YEAR, "week")
    alone, ours, best = (
        track.score.expected_employed
        for track in (result.without_outlook, result.ours, result.hindsight)
    )
    assert alone < 0.95 * best < ours <= best == solve(YEAR).score.expected_employed
    assert result.batches == tuple("012345") and result.notes == ()
    assert result.ours.employed == pytest.approx(
        np.bincount(WEEK, chances(result.ours.plan)).cumsum()
    )


@pytest.mark.parametrize("model", ["independent", "interview", "coordination", "correction"])
def test_changing_later_batches_changes_no_earlier_placement(model):
    year = replace(random_instance(7, cases=16), locked_to=None)
    batch_of = np.array([2, 0, 1, 3] * 4)
    is_later = batch_of[year.case_of] >= 2
    changed = replace(
        year,
        probability=np.where(is_later[:, None], 1 - year.probability, year.probability),
        size=year.size + is_later,
        professions=(*year.professions, "new"),
        profession_of=np.where(is_later & (year.profession_of >= 0), 2, year.profession_of),
        jobs=np.pad(year.jobs, ((0, 0), (0, 1))),
        skills=None if year.skills is None else np.pad(year.skills, ((0, 0), (0, 1))),
    )
    kept = np.delete(np.arange(16), [0, 3])
    plans = []
    for instance, cases in ((year, np.arange(16)), (some_cases(changed, kept), kept)):
        weeks = ("week", tuple(map(str, batch_of[cases][instance.case_of])))
        instance = replace(instance, migrant_columns=(weeks,))
        plan = replay(instance, "week", Settings(model=model), expect=year.people).ours.plan
        plans.append(plan.locality_of[batch_of[cases] < 2].tolist())
    assert plans[0] == plans[1] and max(plans[0]) >= 0


def test_minimums_hold_at_the_end_for_little_loss():
    year = replace(YEAR, minimum=[0, 0, 17])
    plan = placed(year)
    assert keeps_rules(year, plan.locality_of)
    assert chances(plan).sum() > 0.95 * solve(year).score.expected_employed
    assert placed(YEAR).people_by_locality(YEAR)[2] < 17


def test_a_minimum_or_a_lock_that_was_missed_is_named():
    year = people([[0.9, 0.1]] * 2, [1, 5], weeks=[1, 2], minimum=[0, 3], locked_to=[-1, 0])
    assert "“B” by 2 people" in replay(year, "week").notes[0]
    only_a = replace(year, minimum=None, allowed=[[True, False]] * 2)
    assert "No place was left for “m1”" in replay(only_a, "week").notes[0]


def test_an_even_pace_is_held_and_its_cost_told():
    """The first arrivals gain most from A, and are not expected to keep coming."""
    year = people([[0.9, 0.2]] * 24 + [[0.5, 0.4]] * 24, [24, 24], weeks=WEEK)
    like = people([[0.5, 0.4]] * 20 + [[0.9, 0.2]], [24, 24])
    paced, free = (replay(year, "week", expect=48, like=like, even_pace=on) for on in (True, False))
    in_a, unpaced = (
        np.bincount(WEEK, one.ours.plan.locality_of == 0).cumsum() for one in (paced, free)
    )
    assert np.abs(in_a - 4 * np.arange(1, 7)).max() <= 2 < unpaced[0] - 4
    assert paced.pace_cost == pytest.approx(0.6 * (unpaced[2] - in_a[2])) and free.pace_cost is None
    first = some_cases(year, np.arange(8))
    planned = plan_batch(first, outlook=Outlook(to_come=40, like=like, even_pace=True))
    in_b = planned.result.plan.people_by_locality(first)[1]
    assert in_b >= 2 and 0 < planned.pace_cost <= 0.6 * in_b


def test_a_stop_keeps_the_batches_so_far():
    seen = []
    result = replay(
        YEAR, "week", on_progress=seen.append, should_stop=lambda: "batch 2" in seen[-1].detail
    )
    assert result.stopped and result.hindsight is None and result.batches == ("0", "1")
    assert ((result.ours.plan.locality_of >= 0) == (WEEK < 2)).all()


def test_wishes_spend_their_part_of_the_year_and_no_more():
    year = replace(YEAR, ranks=np.random.default_rng(0).permuted([[1, 2, 0]] * 48, axis=1))
    result = replay(year, "week", Settings(wishes=6), expect=48, like=LAST_YEAR)
    plain = placed(year)
    lost = chances(plain).sum() - result.ours.score.expected_employed
    assert result.employment_given_up == pytest.approx(lost) and lost <= 0.06 * chances(plain).sum()
    assert wishes_met(year, result.ours.plan).score > wishes_met(year, plain).score + 4


def test_a_balance_holds_at_the_end_and_has_a_cost():
    settings = Settings(model="independent", balance=0.9)
    assert placed(YEAR, settings).people_by_locality(YEAR).min() >= 14
    first = people([[0.9, 0.1]] * 6, [20, 20])
    result = plan_batch(first, None, settings, Outlook(to_come=1)).result
    in_b = result.plan.people_by_locality(first)[1]
    assert in_b >= 2 and result.aim_costs == pytest.approx({"balance": 0.8 * in_b})


def test_a_least_chance_comes_before_saving_room():
    today, like = people([[0.3, 0.1]], [1, 50]), people([[0.9, 0.3]] * 40, [1, 50])
    outlook = Outlook(to_come=9, like=like)
    plans = [
        plan_batch(today, None, Settings(least_chance=least), outlook).result.plan.locality_of[0]
        for least in (None, 0.05, 0.2)
    ]
    assert plans == [1, 1, 0]


def test_room_is_kept_for_later_cases_to_reach_the_least_chance():
    today, like = people([[0.9, 0.5]], [1, 50]), people([[0.3, 0.1]] * 200, [1, 50])
    outlook = Outlook(to_come=3, like=like)
    assert plan_batch(today, outlook=outlook).result.plan.locality_of[0] == 0
    result = plan_batch(today, None, Settings(least_chance=0.2), outlook).result
    assert result.plan.locality_of[0] == 1 and 0 < result.employment_given_up <= 0.4


def test_no_group_ends_below_the_lottery():
    """The second group gains less from A, so it would never be sent there."""
    group = np.arange(48) % 2
    year = people(
        np.array([[0.9, 0.1], [0.4, 0.2]])[group], [24, 24], weeks=WEEK, columns={"g": group}
    )
    result = replay(year, "week", Settings(fair_by="g"), expect=48)
    assert np.bincount(group, result.ours.score.chances) / 24 == pytest.approx([0.5, 0.3])
    assert result.employment_given_up > 5 and result.notes == ()


def test_priority_decides_who_waits():
    today = people([[0.9], [0.1]], [1], columns={"urgency": [2, 1]})
    for priority, expected in ((None, [0, -1]), ("urgency", [-1, 0])):
        result = plan_batch(today, None, Settings(priority=priority), Outlook(to_come=5)).result
        assert result.plan.locality_of.tolist() == expected
