from dataclasses import replace
from datetime import date

import numpy as np
import pytest

from engine.problem.errors import InputError, RulesError
from engine.record import decisions, years
from engine.workbench import deciding, sources
from engine.workbench.year import overview
from engine.year import some_cases
from tests.workbench.desk import finish
from tests.workbench.year.office import (
    FIRST_WEEK,
    add,
    begun,
    confirm,
    happen,
    log,
    next_year,
    placements,
    planned_for,
    questions,
    week,
)

NORTH, SOUTH, EAST = range(3)
PAIR = "Cy,C,0.75,clinic,Twi\nCo,C,,,Twi\n"


@pytest.fixture
def bench():
    return confirm(begun())


def used(bench):
    return bench.state.placed.people_by_locality(bench.tables).tolist()


def test_a_confirmation_is_for_good(bench):
    assert placements(bench.state) == {"A": "North", "B": "South"}
    assert bench.last_change is None and bench.state.current.broken == ()
    for change, *arguments in (
        (deciding.release, 0),
        (deciding.lock_and_replan, 0, EAST),
        (deciding.hold, [1]),
    ):
        with pytest.raises(RulesError, match="can be transferred"):
            change(bench, bench.state, *arguments)
    with pytest.raises(InputError, match="cancel it on the Year page"):
        sources.edit(bench, bench.state, some_cases(bench.tables, np.array([1])))
    bench.set_capacity(NORTH, 0)
    assert planned_for(finish(bench)) == placements(bench.state)


def test_only_the_plan_that_was_shown_is_confirmed_and_only_once(bench):
    add(bench, PAIR)
    shown = bench.state
    for _ in range(2):
        deciding.place(bench, shown)
    assert [(e.case, e.after["batch"]) for e in log(bench) if e.kind == "confirmed"] == [
        ("A", 1),
        ("B", 1),
        ("C", 2),
    ]


def test_places_that_only_a_what_if_gives_cannot_be_confirmed(bench):
    assert planned_for(add(bench, PAIR + "Cu,C,,,Twi\n"))["C"] is None
    bench.set_capacity(NORTH, 5)
    with pytest.raises(RulesError, match="only a what-if"):
        confirm(bench)


def test_a_scenario_from_before_a_confirmation_moves_no_confirmed_case(bench):
    add(bench, "Cy,C,0.75,,Twi\n")
    for place in (SOUTH, EAST):
        deciding.move(bench, bench.state, 2, place, "")
        deciding.keep_scenario(bench, f"In {place}")
        deciding.release(bench, bench.state, 2)
    confirm(bench)
    assert bench.state.scenarios[0].plan.locality_of[2] == SOUTH
    bench.adopt(bench.state.scenarios[0])
    assert planned_for(finish(bench))["C"] == "East" and finish(bench).foresight is not None


def test_a_cancellation_frees_places_for_a_case_that_waits(bench):
    add(bench, PAIR + "Cu,C,,,Twi\nDi,D,0.5,ramp,Twi\n")
    assert confirm(bench).state.open_cases.tolist() == [2]
    assert bench.state.current.foresight is None
    assert planned_for(happen(bench, decisions.cancel, names=["A"]))["C"] == "North"
    event = log(bench, "A")[-1]
    assert (event.day, event.kind, event.reason) == (week(3), "cancelled", "as reported")


def test_a_year_goes_on_after_its_only_cases_are_cancelled(bench):
    for case in "AB":
        happen(bench, decisions.cancel, names=[case])
    with pytest.raises(InputError, match="no cases yet"):
        bench.plan()
    assert planned_for(add(bench, PAIR)) == {"C": "North"}


def test_a_transfer_against_a_rule_needs_saying_so(bench):
    with pytest.raises(RulesError, match="clinic"):
        happen(bench, decisions.transfer, names=["A"], to="East")
    outcome = happen(bench, decisions.transfer, names=["A"], to="East", anyway=True)
    assert used(bench) == [0, 1, 2] and "Transferred from North" in outcome.notes[0]
    assert planned_for(add(bench, PAIR)) == {"A": "East", "B": "South", "C": "North"}


def test_a_baby_has_a_place_in_a_full_locality(bench):
    add(bench, PAIR)
    outcome = happen(confirm(bench), decisions.birth, name="A")
    assert used(bench) == [5, 1, 0] and bench.tables.migrants[-1] == "A-3"
    assert outcome.score.expected_employed == 0.5 + 0.25 + 0.75
    assert overview.quota_table(bench.state, None)["Left"].tolist() == [-1, 5, 5]


def test_a_quota_cut_below_its_use_moves_nobody_and_stays_cut(bench):
    happen(bench, years.set_quota, locality="North", capacity=1)
    assert bench.instance.capacity[NORTH] == 1 and not bench.state.what_ifs
    assert planned_for(add(bench, PAIR)) == {"A": "North", "B": "South", "C": None}
    assert planned_for(happen(bench, decisions.cancel, names=["A"]))["C"] is None


def test_a_reversed_case_is_open_again(bench):
    happen(bench, decisions.transfer, names=["B"], to="East", anyway=True)
    assert planned_for(happen(bench, decisions.reopen, names=["B"]))["B"] == "South"
    assert placements(bench.state) == {"A": "North"}
    assert bench.instance.locked_to.tolist() == [-1, -1]


def test_a_change_needs_a_reason(bench):
    with pytest.raises(InputError, match="Give a reason"):
        happen(bench, decisions.cancel, names=["A"], reason=" ")
    assert len(placements(bench.state)) == 2


def test_a_quota_edited_in_the_tables_is_recorded(bench):
    sources.edit(bench, bench.state, replace(bench.tables, capacity=[4, 6, 9]))
    assert any("“East” went from 5 to 9" in event.what for event in log(bench))
    assert planned_for(finish(bench)) == placements(bench.state)


def test_a_new_year_goes_by_the_old_one_and_takes_over_who_waits(bench):
    add(bench, PAIR + "Cu,C,,,Twi\n")
    assert planned_for(next_year(bench, North=3, South=2)) == {"C": "North"}
    assert bench.state.snapshot.guide.cases == ("A", "B") and not placements(bench.state)
    assert bench.tables.minimum.tolist() == [0, 2, 0]
    assert questions(bench, FIRST_WEEK) == ()


@pytest.mark.parametrize(
    ("first", "last"),
    [("2030-01-01", "2030-12-31"), ("2030-10-01", "2031-09-30"), ("2028-02-29", "2029-02-28")],
)
def test_a_year_lasts_twelve_months(first, last):
    assert str(years.a_year_from(date.fromisoformat(first))) == last


def test_a_year_can_begin_with_cases_already_placed():
    bench = begun("placed", "migrant,probability,locked_to\nAmal,0.5,East\nBo,0.5,\n")
    assert placements(bench.state) == {"Amal": "East"} and bench.state.open_cases.tolist() == [1]


def test_a_year_can_begin_with_only_an_earlier_one():
    bench = begun("past")
    assert bench.state.current is None and not len(bench.state.open_cases)
    assert planned_for(add(bench, PAIR)) == {"C": "North"}


def test_a_backlog_on_the_first_day_is_not_taken_for_the_pace():
    bench = begun(day=week(0))
    assert 6 <= bench.state.current.foresight.forecast.people <= 12
