"""The lottery against every plan, and the agency's own plan by hand."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

from engine.invented.samples import MID_YEAR, load_sample
from engine.models import MODELS, score
from engine.problem.plan import Plan
from engine.support.runs import Runner
from engine.workbench import sources, yardsticks
from engine.workbench.bench import Workbench
from tests.random_instances import feasible_plans
from tests.workbench.desk import PATIENCE, THREE, finish, planned


@pytest.mark.parametrize("model", MODELS)
def test_single_people_in_just_enough_places_get_the_mean_of_all_full_plans(model):
    six = load_sample("six")
    full = [plan for plan in feasible_plans(six) if plan.locality_of.min() >= 0]
    mean = np.mean([score(six, plan, model).expected_employed for plan in full])
    bench = Workbench(Runner(), six, "Six")
    bench.configure(model=model)
    run = yardsticks.lottery_run(bench, bench.state)
    assert run.wait(PATIENCE) and run.result == pytest.approx(mean, rel=0.015)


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


@pytest.mark.parametrize(("shown", "ending"), [(True, "outcomes."), (False, "count on it.")])
def test_a_gain_on_learned_chances_defers_to_observed_outcomes(shown, ending):
    learned = SimpleNamespace(evidence=SimpleNamespace(gain=SimpleNamespace(shown=shown)))
    state = SimpleNamespace(current=planned().state.current, learned=learned)
    assert yardsticks.gains(state, 1.5, None).endswith(ending)


def test_in_a_year_the_confirmed_cases_are_drawn_too():
    bench = planned()
    sources.load_sample(bench, MID_YEAR)
    state, run = bench.state, yardsticks.lottery_run(bench, bench.state)
    assert state.confirmed.all() and run.wait(PATIENCE)
    confirmed = score(state.instance, Plan(state.placed.locality_of)).expected_employed
    assert run.result < 0.9 * confirmed
