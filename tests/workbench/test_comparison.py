from dataclasses import replace

import pytest

from engine.problem.curves import MOST_POINTS, extended
from engine.problem.result import CurvePoint
from engine.support.runs import Runner
from engine.workbench import sentences
from engine.workbench.bench import Workbench
from engine.workbench.comparison import compare, out_of_time, plans_on_offer, summary, verdict
from engine.workbench.scenarios import scaled_capacity, side_by_side
from tests.workbench.desk import EAST, NORTH, PATIENCE, SOUTH, THREE, finish, outcome_of, planned


def worth(value, error=0.0):
    outcome = outcome_of(THREE, [NORTH, SOUTH, EAST])
    return replace(
        outcome, score=replace(outcome.score, expected_employed=value, standard_error=error)
    )


def test_each_algorithm_runs_with_each_seed_until_the_inputs_change():
    bench = planned()
    comparison = compare(bench, ["greedy", "gsemo-sr"], seeds=2, seconds=100)
    assert all(run.wait(PATIENCE) for run in comparison.runs)
    outcomes = comparison.outcomes()
    assert [one.settings.seed for one in outcomes["gsemo-sr"]] == [0, 1]
    assert summary(outcomes)["Best seed"].tolist() == pytest.approx([1.8, 1.8])
    assert outcomes["gsemo-sr"][0].result.evaluations == 100 * 3**2 * 3
    assert out_of_time(outcomes) == []
    assert len(plans_on_offer(bench.state, comparison, None)) == 5
    assert comparison.matches(bench.state)
    bench.set_capacity(NORTH, 2)
    assert not comparison.matches(bench.state)


@pytest.mark.parametrize(
    ("searched", "ending"),
    [
        ([worth(78)], "3.0 more than with Greedy"),
        ([worth(75.5, error=0.3)], "no measurable difference from Greedy"),
        ([worth(74), worth(78)], "no measurable difference from Greedy"),
        ([worth(77.9), worth(78.1)], "3.0 more than with Greedy"),
    ],
)
def test_noise_is_not_called_a_difference(searched, ending):
    assert verdict({"greedy": [worth(75)], "gsemo-sr": searched}).endswith(ending)


def test_a_search_that_the_clock_ended_is_named():
    bench = planned()
    bench.configure(evaluations=10**15)
    comparison = compare(bench, ["greedy", "gsemo-sr"], seeds=1, seconds=0.05)
    assert all(run.wait(PATIENCE) for run in comparison.runs)
    assert out_of_time(comparison.outcomes()) == ["GSEMO-SR"]


def test_only_a_proof_is_called_best():
    proven = planned().state.current
    assert sentences.quality(proven).startswith("Proven best")
    bounded = replace(proven, result=replace(proven.result, optimal=False, upper_bound=2.0))
    assert (
        sentences.quality(bounded)
        == "No plan can exceed 2.00 in work, so at most 0.20 is left to gain."
    )


def test_scenarios_are_measured_from_the_first():
    table = side_by_side(
        [outcome_of(THREE, [NORTH, SOUTH, EAST]), outcome_of(THREE, [NORTH, -1, SOUTH])]
    )
    assert table["Difference"].tolist() == pytest.approx([0, -0.4])
    assert table[["Unplaced", "Cases moved"]].to_numpy().tolist() == [[0, 0], [1, 2]]


def test_scaling_small_capacities_scales_their_total():
    assert scaled_capacity(replace(THREE, capacity=[4, 3, 3]), 110).tolist() == [5, 3, 3]
    assert scaled_capacity(replace(THREE, capacity=[0, 20, 10]), 90).tolist() == [0, 18, 9]


def test_a_long_curve_stays_short_and_keeps_both_ends():
    curve = ()
    for step in range(5000):
        curve = extended(curve, CurvePoint(step, step, step))
    assert len(curve) <= MOST_POINTS
    assert (curve[0].value, curve[-1].value) == (0, 4999) and list(curve) == sorted(curve)


def test_an_aim_that_one_algorithm_cannot_honour_is_left_aside_by_all():
    bench = planned(replace(THREE, migrant_columns=(("sex", ("f", "m", "m")),)))
    bench.configure(fair_by="sex")
    finish(bench)
    comparison = compare(bench, ["auto", "greedy"], seeds=1, seconds=None)
    assert comparison.aims_left_aside == ("fair_by",)
    assert all(run.wait(PATIENCE) for run in comparison.runs)
    auto, greedy = (run.result for run in comparison.runs)
    assert auto.settings.aims == greedy.settings.aims == () and auto.settings.seconds is None


def test_a_comparison_knows_that_it_was_stopped():
    bench = Workbench(Runner(slots=1), THREE, "Test")
    stopped = compare(bench, ["gsemo-sr", "greedy"], seeds=50, seconds=None)
    stopped.stop()
    whole = compare(bench, ["greedy"], seeds=1, seconds=None)
    assert all(run.wait(PATIENCE) for run in (*stopped.runs, *whole.runs))
    whole.stop()
    assert stopped.was_stopped and not whole.was_stopped
