from dataclasses import replace
from datetime import date

import numpy as np
import pytest

from engine.problem.instance import Instance
from engine.record import years
from engine.support.runs import Runner
from engine.workbench import advice, deciding
from engine.workbench.bench import Workbench
from engine.workbench.year import options, overview, past, steps
from engine.workbench.year.families import Family
from tests.workbench.desk import PATIENCE, finish
from tests.workbench.year.office import (
    add,
    begun,
    confirm,
    happen,
    next_year,
    week,
)

CALENDAR = {"first_day": date(2030, 1, 1), "last_day": date(2030, 12, 31)}


def people(*chances):
    return Instance(
        migrants=tuple(f"P{number}" for number in range(len(chances))),
        localities=("City", "Town"),
        capacity=[1, 200],
        probability=np.array(chances),
    )


@pytest.fixture
def one_good_place():
    """Whoever comes later gains 0.8 from the city's one place, and today's case only 0.1."""
    year = CALENDAR | {"guide": people(*[[0.9, 0.1]] * 50), "expected": 50}
    bench = Workbench(Runner(), replace(people([0.5, 0.4]), migrants=("Ada",), cases=()), "Test")
    steps.begin(bench, bench.state, week(1), **year)
    return bench


def test_a_case_is_shown_what_its_best_locality_would_cost(one_good_place):
    outcome, state = finish(one_good_place), one_good_place.state
    family = Family(state, state.snapshot.case("Ada"))
    assert options.table(family, options.options(family))[["Locality", "Work"]].values.tolist() == [
        ["Town", "Chance of work about 40%."],
        ["City", "Chance of work about 50%. About 0.8 fewer later arrivals would find work."],
    ]
    assert [one.locality for one in advice.extra_places_in_a_year(outcome.foresight)] == [0]
    assert overview.heading(state, outcome.foresight).endswith("would help most in “City”.")
    places = overview.quota_table(state, outcome.foresight)["Places"]
    assert places.tolist() == ["Likely to fill up", "Room to spare"]


def test_the_costs_follow_a_move_by_hand(one_good_place):
    finish(one_good_place)
    deciding.move(one_good_place, one_good_place.state, 0, 0, "an aunt")
    state = one_good_place.state
    family = Family(state, state.snapshot.case("Ada"))
    assert family.standing == "Moved to City" and "an aunt" in family.why
    assert "About 0.8 fewer" in options.table(family, options.options(family))["Work"][0]


def test_quotas_are_set_against_the_calendar():
    bench = confirm(begun())
    add(bench, "Cy,C,0.75,ramp,Twi\n", day=date(2030, 7, 2))
    assert overview.calendar(bench.state) == (
        "Week 27 of 52, as of 2 July 2030: 3 of 15 places confirmed (20%), with 50% of the year "
        "gone."
    )
    table = overview.quota_table(bench.state, None)
    columns = ["Confirmed", "This batch", "Left", "At an even pace"]
    assert table[columns].values.tolist() == [[2, 0, 2, 2], [1, 1, 4, 3], [0, 0, 5, 3]]


def test_a_shortage_of_places_is_foretold(one_good_place):
    foresight = finish(one_good_place).foresight
    assert overview.quota_warnings(one_good_place.state, foresight) == []
    foresight = happen(one_good_place, years.set_quota, locality="Town", capacity=5).foresight
    (warning,) = overview.quota_warnings(one_good_place.state, foresight)
    assert warning.endswith("than there are places left (5).")


def test_a_what_if_is_told_from_a_quota_that_is_exceeded():
    bench = confirm(begun())
    happen(bench, years.set_quota, locality="North", capacity=1)
    assert not bench.state.what_ifs
    bench.set_capacity(2, 1)
    assert bench.state.what_ifs
    bench.reset()
    assert not bench.state.what_ifs


def test_a_year_is_replayed_by_the_days_on_which_its_cases_were_added():
    bench = confirm(begun())
    add(bench, "Cy,C,0.75,clinic,Twi\n")
    (so_far,) = past.on_offer(bench.state)
    run = bench.submit(
        lambda run: past.replayed(run, bench.state, so_far, so_far.columns[0], None, False)
    )
    assert run.wait(PATIENCE) and run.result.batches == ("2030-01-08", "2030-01-15")
    assert past.table(run.result)["Expected in work"].tolist() == [0.5 + 0.25 + 0.75] * 3
    assert "no measurable difference" in past.headline(run.result)

    next_year(confirm(bench))
    assert past.on_offer(bench.state)[0].instance.column("date added")[-1] == "2030-01-15"
