"""Reasons against moving the case and scoring the whole plan again."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from engine.explaining import elsewhere, placement_reasons
from engine.explaining.elsewhere import CLEARLY, Verdict, look_elsewhere
from engine.explaining.prospects import Prospects
from engine.models import MODELS, score
from engine.models.alone import without_rivals
from engine.problem.instance import Instance
from engine.problem.plan import Plan
from engine.problem.settings import Settings
from engine.rules import why_not
from tests.random_instances import keeps_rules, random_instance
from tests.workbench.desk import THREE


def own(instance, plan, model, case):
    return score(instance, plan, model).chances[instance.case_of == case].sum()


def some_plan(instance, seed):
    """Each case in turn, to a random locality that can take it."""
    plan = Plan(np.full(len(instance.cases), -1))
    random = np.random.default_rng(seed)
    for case in range(len(instance.cases)):
        for there in random.permutation(len(instance.localities)):
            if keeps_rules(instance, plan.moved(case, there).locality_of):
                plan = plan.moved(case, there)
                break
    return plan


@pytest.mark.parametrize("model", MODELS)
def test_every_verdict_holds_when_the_case_is_moved(model):
    seen = Counter()
    for seed in range(30):
        instance = random_instance(seed, cases=6)
        instance = replace(instance, minimum=None, lower_limits=None, locked_to=None)
        plan = some_plan(instance, seed)
        now = score(instance, plan, model)
        prospects = Prospects(instance, plan, now)
        cases = np.flatnonzero((plan.locality_of >= 0) & (prospects.job_seekers > 0))
        for case, found in look_elsewhere(prospects, cases).items():
            seen[found.verdict] += 1
            others = set(np.flatnonzero(instance.permitted[case])) - {plan.locality_of[case]}
            there = {one: own(instance, plan.moved(case, one), model, case) for one in others}
            ceiling = without_rivals(prospects.market, np.array([case]))[0]
            assert all(there[one] <= ceiling[one] + 1e-9 for one in others)
            enough = own(instance, plan, model, case) + CLEARLY * prospects.job_seekers[case]
            better = {one for one in others if there[one] > enough + 1e-9}
            roomy = {one for one in better if why_not(instance, plan, case, one) is None}
            if found.verdict is Verdict.BEST:
                assert not better
            elif found.verdict is Verdict.FULL:
                assert not roomy and why_not(instance, plan, case, found.locality)
            else:
                assert found.in_work == pytest.approx(there[found.locality])
                assert found.in_work == pytest.approx(max(there[one] for one in roomy))
                after = score(instance, plan.moved(case, found.locality), model)
                gains = after.expected_employed - now.expected_employed > CLEARLY
                assert found.verdict is (Verdict.BETTER if gains else Verdict.CROWDING)
    assert {Verdict.BEST, Verdict.FULL, Verdict.BETTER} <= set(seen)


def reasons(instance, locality_of, settings=None, **options):
    plan = Plan(locality_of)
    return placement_reasons(instance, plan, score(instance, plan), settings, **options)


def test_the_best_and_the_best_with_room():
    assert reasons(THREE, [0, 1, -1]) == {
        0: "The estimated chance of work in North is 90%. "
        "No other locality open to this person offers a better chance.",
        1: "The estimated chance of work in South is 60%. No locality with room for this person "
        "offers a better chance. North might, but has too little room left.",
        2: "Left out of this plan, although there is room in “East”.",
    }


def test_with_priorities_a_waiting_case_is_told_who_went_ahead():
    instance = replace(THREE, capacity=[1, 1, 0], migrant_columns=(("urgency", ("1", "2", "2")),))
    told = reasons(instance, [0, 1, -1], Settings(priority="urgency"))[2]
    assert "1 case of higher priority (“Ada”) and 1 case of the same priority (“Bo”)" in told
    assert "priority" not in reasons(instance, [0, 1, -1], Settings(priority="gone"))[2]


ROOMY = replace(THREE, capacity=[3, 3, 3], ranks=[[0, 0, 0], [2, 1, 0], [0, 0, 0]])


@pytest.mark.parametrize(
    ("instance", "options", "ending"),
    [
        (ROOMY, {}, "would offer 80%, so this placement is worth a second look."),
        (replace(ROOMY, minimum=[0, 1, 0]), {}, "but South would then fall below its minimum."),
        (ROOMY, {"settings": Settings(wishes=5)}, "but this person prefers South."),
        (ROOMY, {"settings": Settings(balance=0.5)}, "follows aims other than employment."),
        (ROOMY, {"saves_room": True}, "saves room for people who arrive later."),
    ],
)
def test_a_better_locality_with_room_is_never_hidden(instance, options, ending):
    reason = reasons(instance, [0, 1, 2], **options)[1]
    assert reason.startswith("South is this person's first choice.") and reason.endswith(ending)


def test_a_case_that_had_no_choice_is_not_compared():
    instance = replace(
        ROOMY, locked_to=[2, -1, -1], needs=((), ("a clinic",), ()), offers=((), ("a clinic",), ())
    )
    locked, needy, settled = reasons(instance, [2, 1, 2], settled=[2]).values()
    assert locked.startswith("The case is locked to East, so the plan keeps it there.")
    assert needy.startswith("South is the only locality open to this person. South offers a clinic")
    assert settled.startswith("The placement in East is settled")
    assert "North" not in locked + needy + settled
    assert reasons(instance, [2, 1, 2], settled={2: "Then."})[2].endswith("settled: Then.")
    assert "breaks a rule" in reasons(instance, [0, 1, 2], cases=[0])[0]


# North's one job: Ann alone has 90%. Beside her Bo would get 0.8 x (1 + 0.1) / 2 = 44%, which adds
# 8% to the pool. In South he shares a job with Cy: 0.3 x (1 + 0.9) / 2, which adds 27%.
COOKS = Instance(
    migrants=("Ann", "Bo", "Cy", "Dee"),
    localities=("North", "South"),
    capacity=[2, 3],
    professions=("cook",),
    profession_of=[0, 0, 0, -1],
    probability=[[0.9, 0.1], [0.8, 0.3], [0.1, 0.1], [np.nan, np.nan]],
    jobs=[[1], [1]],
)


def test_competition_is_named_only_where_it_was_scored(monkeypatch):
    told = reasons(COOKS, [0, 1, 1, 1])
    assert "North has room and would offer 44%, but at the cost of job seekers" in told[1]
    assert told[3] == "This person is not seeking work, and South has room."
    monkeypatch.setattr(elsewhere, "WORK", 0)
    assert (
        "quick estimate, North has room and would offer about 45%, but a move adds little"
        in reasons(COOKS, [0, 1, 1, 1])[1]
    )
