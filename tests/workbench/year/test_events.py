from dataclasses import replace
from datetime import date
from functools import partial

import numpy as np
import pytest

from engine.problem.errors import InputError, RulesError
from engine.project import Override, Year
from engine.workbench.year import beginning, confirming, events, overview
from engine.year import some_cases
from tests.workbench.desk import finish
from tests.workbench.year.office import (
    FIRST_WEEK,
    add,
    begun,
    confirm,
    happen,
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
    for change in (
        partial(bench.unlock, 0),
        partial(bench.lock_and_replan, 0, EAST),
        partial(bench.move, Override(1, -1, False, "")),
    ):
        with pytest.raises(InputError, match="record a transfer"):
            change()
    with pytest.raises(InputError, match="cancel it on the Year page"):
        bench.revise(some_cases(bench.tables, np.array([1])))
    bench.set_capacity(NORTH, 0)
    assert planned_for(finish(bench)) == placements(bench.state)


def test_only_the_plan_that_was_shown_is_confirmed_and_only_once(bench):
    shown = add(bench, PAIR)
    confirm(bench)
    with pytest.raises(InputError, match="Nothing more was confirmed"):
        bench.record(partial(confirming.confirmed, shown=shown, day=week(2)))
    assert bench.state.year.batches == 2
    assert confirming.cases_of_batch(bench.state, 2) == [2]


def test_places_that_only_a_what_if_gives_cannot_be_confirmed(bench):
    assert planned_for(add(bench, PAIR + "Cu,C,,,Twi\n"))["C"] is None
    bench.set_capacity(NORTH, 5)
    with pytest.raises(RulesError, match="only a what-if"):
        confirm(bench)


def test_a_scenario_from_before_a_confirmation_moves_no_confirmed_case(bench):
    add(bench, "Cy,C,0.75,,Twi\n")
    for place in (SOUTH, EAST):
        bench.move(Override(2, place, True, ""))
        bench.keep_scenario(f"In {place}")
        bench.unlock(2)
    confirm(bench)
    assert bench.state.scenarios[0].plan.locality_of[2] == SOUTH
    bench.adopt(bench.state.scenarios[0])
    assert planned_for(finish(bench))["C"] == "East" and finish(bench).foresight is not None


def test_a_cancellation_frees_places_for_a_case_that_waits(bench):
    add(bench, PAIR + "Cu,C,,,Twi\nDi,D,0.5,ramp,Twi\n")
    assert confirm(bench).state.open_cases.tolist() == [2]
    assert bench.state.current.foresight is None
    assert planned_for(happen(bench, events.cancelled, case="A"))["C"] == "North"
    event = bench.state.year.events[-1]
    assert (event.day, event.kind, event.reason) == (week(3), "cancelled", "as reported")


def test_a_year_goes_on_after_its_only_cases_are_cancelled(bench):
    for case in "AB":
        happen(bench, events.cancelled, case=case)
    with pytest.raises(InputError, match="no cases yet"):
        bench.plan()
    assert planned_for(add(bench, PAIR)) == {"C": "North"}


def test_a_transfer_against_a_rule_needs_saying_so(bench):
    with pytest.raises(RulesError, match="clinic"):
        happen(bench, events.transferred, case="A", locality="East")
    outcome = happen(bench, events.transferred, case="A", locality="East", anyway=True)
    assert used(bench) == [0, 1, 2] and "Transferred from North" in outcome.notes[0]
    assert planned_for(add(bench, PAIR)) == {"A": "East", "B": "South", "C": "North"}


def test_a_baby_has_a_place_in_a_full_locality(bench):
    add(bench, PAIR)
    outcome = happen(confirm(bench), events.born, case="A")
    assert used(bench) == [5, 1, 0] and bench.tables.migrants[-1] == "A-3"
    assert outcome.score.expected_employed == 0.5 + 0.25 + 0.75
    assert overview.quota_table(bench.state, None)["Left"].tolist() == [-1, 5, 5]


def test_a_quota_cut_below_its_use_moves_nobody_and_stays_cut(bench):
    happen(bench, events.quota_changed, locality="North", quota=1)
    assert "from 4 to 1, with 2 already placed" in bench.state.year.events[-1].what
    assert planned_for(add(bench, PAIR)) == {"A": "North", "B": "South", "C": None}
    assert planned_for(happen(bench, events.cancelled, case="A"))["C"] is None


def test_a_reversed_case_is_open_again(bench):
    happen(bench, events.transferred, case="B", locality="East", anyway=True)
    assert planned_for(happen(bench, events.reopened, cases=["B"]))["B"] == "South"
    assert placements(bench.state) == {"A": "North"}
    assert bench.instance.locked_to.tolist() == [NORTH, -1]


def test_a_change_needs_a_reason(bench):
    with pytest.raises(InputError, match="Give a reason"):
        happen(bench, events.cancelled, case="A", reason=" ")
    assert len(placements(bench.state)) == 2


def test_a_quota_edited_in_the_tables_is_recorded(bench):
    bench.revise(replace(bench.tables, capacity=[4, 6, 9]))
    assert "“East” went from 5 to 9" in bench.state.year.events[-1].what
    assert planned_for(finish(bench)) == placements(bench.state)


def test_a_new_year_goes_by_the_old_one_and_takes_over_who_waits(bench):
    add(bench, PAIR + "Cu,C,,,Twi\n")
    first = date(2031, 1, 1)
    year = Year(name="2031", first_day=first, last_day=beginning.a_year_from(first), as_of=first)
    bench.record(partial(beginning.next_year, year=year, quotas=[3, 2, 5]))
    assert planned_for(finish(bench)) == {"C": "North"}
    assert bench.state.year.like.cases == ("A", "B", "C") and not placements(bench.state)
    assert bench.tables.minimum.tolist() == [0, 2, 0]
    assert "earlier year" in questions(bench, FIRST_WEEK)[0].doubt


@pytest.mark.parametrize(
    ("first", "last"),
    [("2030-01-01", "2030-12-31"), ("2030-10-01", "2031-09-30"), ("2028-02-29", "2029-02-28")],
)
def test_a_year_lasts_twelve_months(first, last):
    assert str(beginning.a_year_from(date.fromisoformat(first))) == last


def test_a_year_can_begin_with_cases_already_placed():
    bench = begun("placed", "migrant,probability,locked_to\nAmal,0.5,East\nBo,0.5,\n")
    assert placements(bench.state) == {"Amal": "East"} and bench.state.open_cases.tolist() == [1]


def test_a_year_can_begin_with_only_an_earlier_one():
    bench = begun("past")
    assert bench.state.current is None and not len(bench.state.open_cases)
    assert planned_for(add(bench, PAIR)) == {"C": "North"}


def test_a_backlog_on_the_first_day_is_not_taken_for_the_pace():
    bench = begun(as_of=week(0))
    assert 6 <= bench.state.current.foresight.forecast.people <= 12
