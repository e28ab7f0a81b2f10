from dataclasses import replace

import numpy as np
import pytest

from engine.problem.instance import Instance
from engine.workbench import aims, deciding
from tests.workbench.desk import THREE, finish, planned, saved_and_opened

# Bo's first choice costs 0.3, by a swap with Ada. Cy's as well costs 0.4 in all.
WISHFUL = replace(
    THREE,
    ranks=np.array([[0, 0, 0], [1, 0, 0], [0, 1, 0]]),
    migrant_columns=(("origin", ("x", "y", "y")), ("name", ("", "", ""))),
)


def test_an_aim_replans_at_once_and_taking_it_off_brings_the_first_plan_back():
    bench = planned(WISHFUL)
    first = bench.state.current.plan
    bench.configure(wishes=25)
    wishful = finish(bench)
    assert wishful.plan.locality_of.tolist() == [2, 0, 1]
    assert wishful.result.aim_costs == {"wishes": pytest.approx(0.4)}
    deciding.keep_scenario(bench, "Wishes")
    bench.configure(wishes=None)
    assert finish(bench).plan == first
    reopened = saved_and_opened(bench.state)
    assert (reopened.settings.wishes, reopened.scenarios[0].settings.wishes) == (None, 25)


def test_the_curve_holds_each_better_plan_and_a_point_can_be_adopted():
    bench = planned(WISHFUL)
    points = list(aims.wish_curve(bench.state, bench.state.current, lambda: False))
    figures = [(one.met.score, round(one.outcome.score.expected_employed, 6)) for one in points]
    assert figures == [(0, 1.8), (1, 1.6), (2, 1.4)]
    bench.adopt(points[1].outcome)
    assert (
        bench.state.current.result is points[1].outcome.result and bench.state.settings.wishes == 12
    )


def test_groups_are_shown_against_the_lottery_before_and_after():
    bench = planned(WISHFUL)
    assert aims.grouping_columns(WISHFUL) == ["origin"]
    bench.configure(fair_by="origin")
    table = aims.groups_against_lottery(bench.state, finish(bench)).set_index("Group")
    assert table.loc["y"].tolist() == pytest.approx([2, 3.1 / 6, 0.45, 0.55])
    assert table.loc["x"].tolist() == pytest.approx([1, 1.4 / 3, 0.9, 0.4])


def test_a_least_chance_says_how_many_were_below_it_before():
    # The best plan gives 0.9 and 0.2, and the exchange 0.4 and 0.6.
    chances = np.array([[0.9, 0.4], [0.6, 0.2]])
    bench = planned(
        Instance(migrants=("A", "B"), localities=("N", "S"), capacity=[1, 1], probability=chances)
    )
    assert aims.below_before(bench.state.current) is None
    bench.configure(least_chance=0.35)
    outcome = finish(bench)
    assert (aims.below_before(outcome), len(aims.still_below(bench.state, outcome))) == (1, 0)
