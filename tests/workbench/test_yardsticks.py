"""The lottery against every plan or a plain draw, and the agency's own plan by hand."""

from dataclasses import replace

import numpy as np
import pytest

from engine.invented.samples import MID_YEAR, load_sample
from engine.models import MODELS, score
from engine.problem.plan import Plan
from engine.workbench import yardsticks
from tests.random_instances import feasible_plans, keeps_rules, random_instance
from tests.workbench.desk import PATIENCE, THREE, finish, planned


def never():
    return False


@pytest.mark.parametrize("model", MODELS)
def test_single_people_in_just_enough_places_get_the_mean_of_all_full_plans(model):
    six = load_sample("six")
    full = [plan for plan in feasible_plans(six) if plan.locality_of.min() >= 0]
    mean = np.mean([score(six, plan, model).expected_employed for plan in full])
    drawn = yardsticks.lottery_score(six, model, never)
    assert drawn.expected_employed == pytest.approx(mean, abs=3 * drawn.standard_error + 1e-9)
    assert drawn.standard_error < 0.06


def test_every_draw_keeps_the_rules_and_places_as_many_as_any_plan(monkeypatch):
    drawn = []
    monkeypatch.setattr(yardsticks, "_MOST_DRAWS", 5)
    monkeypatch.setattr(yardsticks, "score", lambda *given: drawn.append(given[1]) or score(*given))
    for seed in range(20):
        instance = random_instance(seed, cases=5)
        drawn.clear()
        plans, mean = (
            feasible_plans(instance),
            yardsticks.lottery_score(instance, "interview", never),
        )
        assert (mean is None) == (not plans) == (not drawn)
        for plan in drawn:
            assert keeps_rules(instance, plan.locality_of)
            assert plan.people_placed(instance) == max(one.people_placed(instance) for one in plans)


def test_the_own_plan_is_scored_again_when_the_inputs_change():
    bench = planned(replace(THREE, locked_to=[0, -1, -1]))
    yardsticks.read_own_plan(bench, {"own.csv": b"migrant,locality\nAda,North\nBo,East\nCy,\n"})
    # Bo and Cy can swap, at 0.6 + 0.3 or 0.2 + 0.5, so a lottery gives 0.9 + 0.8.
    assert yardsticks.all_gains(bench, bench.state) == (
        "By the model's estimate, this plan has 0.1 more in work than a lottery that keeps the "
        "same rules (1.7), and 0.7 more in work than your own plan (1.1). "
        "Your own plan places 2 people."
    )
    bench.set_capacity(2, 0)
    finish(bench)
    assert yardsticks.all_gains(bench, bench.state).endswith("Your own plan breaks 1 rule.")
    bench.load(replace(THREE, capacity=[2, 2, 2]), "Other tables")
    assert yardsticks.own_plan(bench, bench.state) is None


def test_in_a_year_the_confirmed_cases_are_drawn_too():
    bench = planned()
    bench.load_sample(MID_YEAR)
    state, run = bench.state, yardsticks.lottery_run(bench, bench.state)
    assert state.confirmed.all() and run.wait(PATIENCE)
    confirmed = score(state.instance, Plan(state.placed.locality_of)).expected_employed
    assert run.result.expected_employed < confirmed - 3 * run.result.standard_error
