"""Every aim and their combinations, against brute force and against a plain integer program."""

import itertools
import math
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

from benchmarks.aims_program import PlainProgram, with_aim_columns
from benchmarks.caseloads import caseload, scored_families
from engine import RulesError, Settings, score, solve
from engine.models import MODELS
from engine.solvers.aims import program
from engine.solvers.aims.drawing import lottery_chances
from tests.random_instances import feasible_plans, random_instance

CHOICES = {
    "priority": ["urgency"],
    "balance": [0.6, 1.0],
    "least_chance": [0.2, 0.45],
    "fair_by": ["group"],
    "wishes": [0, 5, 30],
}
COMBINATIONS = [*itertools.combinations(CHOICES, 1), *itertools.combinations(CHOICES, 2)]
COMBINATIONS += [tuple(CHOICES), tuple(CHOICES)[2:], tuple(CHOICES)[1:]]


def small_problem(seed, aims, model):
    random = np.random.default_rng(seed)
    instance = with_aim_columns(random_instance(seed, cases=5, localities=3), seed)
    groups = tuple(random.choice(["a", "b", ""], len(instance.migrants)))
    columns = instance.migrant_columns[0], ("group", groups)
    chosen = {aim: CHOICES[aim][random.integers(len(CHOICES[aim]))] for aim in aims}
    unplaced = "priority" not in aims and random.random() < 0.25
    settings = Settings(model=model, allow_unplaced=unplaced, **chosen)
    return replace(instance, migrant_columns=columns), settings


def is_balanced(instance, plan, balance):
    people, places = plan.people_by_locality(instance), max(int(instance.capacity.sum()), 1)
    share = Fraction(str(balance or 0)) * int(people.sum()) / places
    return all(
        n >= math.floor(share * int(c)) for n, c in zip(people, instance.capacity, strict=True)
    )


def placed(instance, settings, plan):
    priority = np.full(len(instance.cases), 9)
    if settings.priority:
        np.minimum.at(priority, instance.case_of, [int(t or 9) for t in instance.column("urgency")])
    people = instance.case_size * (plan.locality_of >= 0) * (not settings.allow_unplaced)
    return tuple(people[priority == one].sum() for one in (1, 2, 9))


def judged(instance, settings, plan):
    """The terms before employment, employment, and the wish score."""
    chances = score(instance, plan, settings.model).chances
    served = np.bincount(instance.case_of, chances) >= (settings.least_chance or 0) - 1e-9
    lacking, group = (
        lottery_chances(instance, settings.model) - chances,
        np.array(instance.column("group")),
    )
    short = sum(max(lacking[group == name].sum(), 0) for name in set(group)) * bool(
        settings.fair_by
    )
    ranks = [instance.ranks[case, at] for case, at in enumerate(plan.locality_of) if at >= 0]
    return (served.sum(), -round(short, 6)), chances.sum(), sum(1 / rank for rank in ranks if rank)


def check_against_brute_force(instance, settings):
    plans = [
        one for one in feasible_plans(instance) if is_balanced(instance, one, settings.balance)
    ]
    if not plans:
        with pytest.raises(RulesError):
            solve(instance, settings)
        return
    result = solve(instance, settings)
    most = max(placed(instance, settings, one) for one in plans)
    plans = [one for one in plans if placed(instance, settings, one) == most]
    assert result.plan in plans
    everything = [judged(instance, settings, one) for one in plans]
    floors, employed, _ = max(everything)
    ours = judged(instance, settings, result.plan)
    assert ours[0] == floors
    if settings.wishes is None:
        assert ours[1] == pytest.approx(employed, abs=1e-5)
    else:
        least = employed * (1 - settings.wishes / 100)
        wished = max(one[2] for one in everything if one[0] == floors and one[1] >= least - 1e-7)
        assert ours[1] >= least - 1e-5 and ours[2] == pytest.approx(wished)
    if result.upper_bound is not None:
        assert result.upper_bound >= max(one[1] for one in everything) - 1e-6


@pytest.mark.parametrize("model", MODELS)
def test_small_plans_are_the_best_of_all(model):
    for seed, aims in enumerate(COMBINATIONS, 100 * list(MODELS).index(model)):
        check_against_brute_force(*small_problem(seed, aims, model))


@pytest.mark.parametrize("model", MODELS)
def test_annealing_alone_finds_them_too(model, monkeypatch):
    monkeypatch.setattr(program, "program_for", lambda *_: None)
    for seed, aims in enumerate([("least_chance",), ("fair_by",), ("wishes",), tuple(CHOICES)]):
        instance, settings = small_problem(seed, aims, model)
        check_against_brute_force(instance, replace(settings, evaluations=100_000))


def test_a_hundred_cases_come_within_a_percent_of_the_integer_program():
    instance = with_aim_columns(scored_families(100, 6, 1), 1)
    instance = replace(instance, capacity=instance.capacity * 0.9 // 1)
    settings = Settings(
        priority="urgency", balance=0.9, least_chance=0.4, fair_by="group", wishes=3
    )
    result = solve(instance, settings)
    peer = PlainProgram(instance, settings, lottery_chances(instance, "independent"))
    ours, best = peer.reached(result.plan.locality_of), peer.bounds(1e-3, np.inf)
    assert (ours.placed, ours.served) == (best.placed, best.served)
    assert ours.shortfall <= best.shortfall * 1.01 + 1e-6
    assert result.stages[-2].score.expected_employed >= 0.99 * best.employed
    assert ours.wish_score >= 0.99 * best.wish_score


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.slow
def test_floors_hold_by_the_final_scorer_in_a_caseload_too_large_to_list(model):
    instance = with_aim_columns(caseload(80, 5, 2, 3, largest_family=3, by_locality=True), 3)
    # At 0.6, every model's plain plan leaves some case below that could reach it.
    aims = {"least_chance": 0.6, "fair_by": "group", "wishes": 6}
    result = solve(instance, Settings(model=model, evaluations=60_000, **aims))
    plain, lifted, _, last = (judged(instance, result.settings, one.plan) for one in result.stages)
    assert last[0][0] >= lifted[0][0] > plain[0][0]
    assert last[0][1] == 0
    assert last[1] >= 0.94 * result.stages[-2].score.expected_employed - 1e-6
    assert last[2] > 1.5 * plain[2]
