"""The figures behind the pictures, against counts made by hand or one person at a time."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

from engine.models import MODELS
from engine.workbench import alternatives, sureness
from engine.workbench.choices import every_locality
from engine.workbench.close_up import close_up
from engine.workbench.picture import blocks
from tests.random_instances import feasible_plans, random_instance
from tests.workbench.desk import THREE, outcome_of, state_of
from tests.workbench.test_people import FAMILIES


def test_the_picture_stacks_seekers_first_and_gives_the_unplaced_a_column():
    drawn = blocks(outcome_of(FAMILIES, [0, 1, -1])).fillna(-1)
    assert drawn[["column", "start", "chance", "migrant"]].to_numpy().tolist() == [
        [0, 0, 0.5, 0],
        [0, 1, -1, 2],
        [1, 0, 0, 1],
        [2, 0, 0, 3],
    ]


@pytest.mark.parametrize("seed", range(5))
def test_bands_in_a_large_picture_lose_nobody_and_no_work(seed):
    instance = random_instance(seed, cases=60)
    outcome = outcome_of(instance, np.arange(60) % 3, "interview")
    drawn = blocks(outcome, most=12)
    assert len(drawn) <= 12 + 2 * 3
    columns = drawn.assign(top=drawn["start"] + drawn["people"]).groupby("column")
    assert columns["top"].max().tolist() == outcome.plan.people_by_locality(instance).tolist()
    in_work = (drawn["chance"] * drawn["rows"]).groupby(drawn["column"]).sum()
    assert in_work.tolist() == pytest.approx(outcome.score.by_locality)


def test_the_close_up_gives_the_gap_between_two_ends_much_of_the_height():
    climb = [(1, 0), (10, 150), (100, 210), (1000, 219), (10_000, 222)]
    (low, high), (left, right) = close_up([climb], [218])
    assert low < 218 and high > 222 and (222 - 218) / (high - low) > 0.4
    assert 100 < left < 1000 and right > 10_000
    assert close_up([climb, []], []) is None
    assert close_up([], [5, 5]).values[0] < 5


def localities_for(outcome, case):
    return every_locality(outcome, case, alternatives.options(outcome, case))


def test_every_locality_is_listed_with_the_own_chance_and_the_way_there():
    instance = replace(THREE, needs=((), ("a clinic",), ()), offers=(("a clinic",),) * 2 + ((),))
    table = localities_for(outcome_of(instance, [0, 1, 2]), 1).round(9).fillna(-1)
    assert table.to_numpy().tolist() == [
        ["South", 0.6, -1, "Placed here"],
        ["North", 0.8, -0.3, "Exchange: Ada"],
        ["East", 0.2, -1, "Lacks a clinic"],
    ]


def test_in_a_year_alternatives_are_ranked_with_what_later_arrivals_lose():
    later_cost = np.array([[0.5, 0.1, 0], [0.6, 0.1, 0]])
    foresight = SimpleNamespace(batch=np.array([0, 1]), later_cost=later_cost)
    outcome = outcome_of(replace(THREE, capacity=[1, 1, 2]), [0, 1, 2])
    north, east = alternatives.options(outcome, 1).alternatives
    assert (north.swap_with, north.gain, east.gain) == pytest.approx((0, -0.3, -0.4))
    first, second = alternatives.options(replace(outcome, foresight=foresight), 1).alternatives
    assert (first.locality, first.later, second.later) == pytest.approx((2, 0.1, -0.1))


@pytest.mark.parametrize("model", MODELS)
def test_the_chance_shown_for_an_alternative_is_what_the_move_gives(model):
    checked = 0
    for seed in range(8):
        instance = random_instance(seed, cases=5)
        for plan in list(feasible_plans(instance))[-1:]:
            outcome = outcome_of(instance, plan.locality_of, model)
            table = localities_for(outcome, 0)
            assert sorted(table.index) == [0, 1, 2]
            members = instance.case_of == 0
            seeking = (~np.isnan(instance.probability[members]).all(axis=1)).sum()
            for one in alternatives.options(outcome, 0).alternatives if seeking else ():
                after = plan.moved(0, one.locality)
                if one.swap_with is not None:
                    after = after.moved(one.swap_with, plan.locality_of[0])
                own = outcome_of(instance, after.locality_of, model).score.chances[members].sum()
                assert table["Chance of work"][one.locality] == pytest.approx(own / seeking)
                checked += 1
    assert checked >= 3


def test_a_fifth_fewer_jobs_holds_for_each_profession_even_when_jobs_come_singly():
    jobs = np.column_stack([np.ones(10, int), np.full(10, 5), np.zeros(10, int)])
    fewer = sureness.fewer(jobs)
    assert fewer.sum(axis=0).tolist() == [8, 40, 0]
    assert ((fewer >= 0) & (fewer <= jobs)).all()


def test_each_assumption_sets_the_plan_beside_the_best_of_all_plans():
    instance = replace(random_instance(3, cases=5, rules=False), capacity=[2, 2, 2])
    outcome = outcome_of(instance, [0, 0, 1, 1, 2], "interview")
    state = state_of(instance, "Test")
    assumed = sureness.assumptions(state, outcome)
    assert [one.model for one in assumed[:-1]] == ["interview", *list(MODELS)[1:]]
    assert assumed[-1].instance.jobs.sum() == round(0.8 * instance.jobs.sum())
    done = list(sureness.trials(assumed, state, outcome, lambda: False))
    plans = [plan for plan in feasible_plans(instance) if plan.locality_of.min() >= 0]
    for one, trial in zip(assumed, done, strict=True):
        values = {
            plan: outcome_of(one.instance, plan.locality_of, one.model).score.expected_employed
            for plan in plans
        }
        assert trial.this_plan.expected_employed == pytest.approx(values[outcome.plan])
        assert trial.best.expected_employed == pytest.approx(max(values.values()))
    assert f"{max(trial.shortfall for trial in done):.1f} (" in sureness.verdict(done)


def test_without_jobs_only_one_model_applies():
    state = state_of(THREE, "Test")
    (only,) = sureness.assumptions(state, outcome_of(THREE, [0, 1, 2]))
    assert only.model == "independent"
