"""Causes of a low chance, by hand and against moving the case and scoring the plan again."""

import re
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from engine.explaining import low_chances
from engine.explaining.elsewhere import CLEARLY
from engine.explaining.low_chances import low_chance_causes
from engine.explaining.placements import percent
from engine.models import MODELS, score
from engine.models.registry import seekers
from engine.problem.instance import Instance
from engine.problem.plan import Plan
from engine.problem.settings import Settings
from tests.explaining.test_placements import COOKS, some_plan
from tests.random_instances import keeps_rules, random_instance

# Ann cooks and her brother Bo drives. North has only a driver's job, and South only a cook's.
SIBLINGS = Instance(
    migrants=("Ann", "Bo"),
    cases=("A",),
    case_of=[0, 0],
    localities=("North", "South"),
    capacity=[2, 2],
    professions=("cook", "driver"),
    profession_of=[0, 1],
    probability=[0.4, 0.9],
    jobs=[[0, 1], [1, 0]],
)


def cause(instance, locality_of, migrant, below=0.05, **options):
    plan = Plan(locality_of)
    now = score(instance, plan)
    return low_chance_causes(instance, plan, now, Settings(), [migrant], below, **options)[0]


@pytest.mark.parametrize(
    ("changes", "options", "expected"),
    [
        ({}, {}, "South has room and would offer 40%, but their relatives would lose more"),
        ({"locked_to": [0]}, {}, "The case is locked there in the tables."),
        ({"locked_to": [0]}, {"by_hand": [0]}, "The case is locked there by hand."),
        ({"locked_to": [0]}, {"settled": [0]}, "The placement is confirmed."),
        ({}, {"by_hand": [0]}, "The case was moved there by hand."),
        ({"locked_to": [0], "jobs": [[0, 1], [0, 0]]}, {}, "No other locality offers them 5%"),
        ({"needs": (("a clinic",),), "offers": (("a clinic",), ())}, {}, "but lacks a clinic."),
        ({"allowed": [[True, False]]}, {}, "South might, but the tables rule it out."),
        ({"capacity": [2, 1]}, {}, "South might, but has too little room left."),
        ({"probability": [0.4, 0.1]}, {}, "40%, so this placement is worth a second look."),
        ({"probability": [0.4, 0.1], "minimum": [1, 0]}, {}, "fall below its minimum."),
    ],
)
def test_what_keeps_a_cook_in_a_town_without_kitchens(changes, options, expected):
    found = cause(replace(SIBLINGS, **changes), [0], 0, **options)
    assert found.here == "No jobs in cook there." and expected in found.elsewhere


def test_rivals_are_blamed_only_when_the_chance_would_be_enough_without_them(monkeypatch):
    bo, cy = (cause(COOKS, [0, 1, 1, 1], migrant, below=0.29) for migrant in (1, 2))
    assert bo.here == "Others compete for the 1 job in cook."
    assert bo.elsewhere.endswith("would offer 44%, but no more people would find work in all.")
    assert cy.here == "Their own chance there is low, even without rivals."
    monkeypatch.setattr(low_chances, "WORK", 0)
    assert cause(COOKS, [0, 1, 1, 1], 1, 0.29).elsewhere == "North has room, and might offer more."


@pytest.mark.parametrize("model", MODELS)
def test_every_cause_holds_when_the_case_is_moved(model):
    seen, below = Counter(), 0.4
    for seed in range(25):
        instance = random_instance(seed, cases=6)
        instance = replace(instance, minimum=None, lower_limits=None, locked_to=None)
        plan = some_plan(instance, seed)
        now = score(instance, plan, model)
        placed = plan.locality_of[instance.case_of] >= 0
        low = np.flatnonzero(placed & (seekers(instance, model) > 0) & (now.chances < below))
        causes = low_chance_causes(instance, plan, now, Settings(), low.tolist(), below)
        for migrant, (_, why) in zip(low, causes, strict=True):
            moves = [plan.moved(instance.case_of[migrant], there) for there in range(3)]
            after = {
                there: score(instance, moved, model)
                for there, moved in enumerate(moves)
                if keeps_rules(instance, moved.locality_of)
            }
            if offer := re.match(r"Town (\d) has room and would offer (.*?),", why):
                moved = after[int(offer[1])]
                assert offer[2] == percent(moved.chances[migrant])
                gains = moved.expected_employed - now.expected_employed > CLEARLY
                assert gains == why.endswith("second look.")
            else:
                assert all(one.chances[migrant] < below + 1e-9 for one in after.values()), why
            seen[bool(offer)] += 1
    assert min(seen[True], seen[False]) >= 3
