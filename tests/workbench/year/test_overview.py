from dataclasses import replace
from datetime import date

import numpy as np
import pytest

from engine.problem.instance import Instance
from engine.project import Override, Year
from engine.support.runs import Runner
from engine.workbench.bench import Workbench
from engine.workbench.year import beginning, events, overview, past
from tests.workbench.desk import PATIENCE, finish
from tests.workbench.year.office import add, begun, confirm, happen, week

BEST = "Best today, if nobody else were coming"
CALENDAR = {"first_day": date(2030, 1, 1), "last_day": date(2030, 12, 31), "as_of": week(1)}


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
    year = Year(name="Y", like=people(*[[0.9, 0.1]] * 50), expected=50, **CALENDAR)
    bench = Workbench(Runner(), replace(people([0.5, 0.4]), migrants=("Ada",), cases=()), "Test")
    bench.apply("beginning", lambda state: beginning.begun(state, year, "first batch"))
    return bench


def test_a_case_is_shown_what_its_best_locality_would_cost(one_good_place):
    outcome, state = finish(one_good_place), one_good_place.state
    row = overview.batch_table(state, outcome, outcome.foresight).iloc[0]
    assert (row["Goes to"], row["Adds now"]) == ("Town", "0.40")
    assert float(row["Costs later"]) == pytest.approx(0, abs=0.01)
    assert row[BEST].startswith("City: adds 0.50 now, costs ")
    assert float(row[BEST].split()[-2]) == pytest.approx(0.8, abs=0.05)
    assert overview.heading(state, outcome.foresight).endswith("would help most in “City”.")
    places = overview.quota_table(state, outcome.foresight)["Places"]
    assert places.tolist() == ["Likely to fill up", "Room to spare"]


def test_the_costs_follow_a_move_by_hand(one_good_place):
    finish(one_good_place)
    one_good_place.move(Override(0, 0, True, "an aunt"))
    state = one_good_place.state
    row = overview.batch_table(state, state.current, state.current.foresight).iloc[0]
    assert (row["Goes to"], row[BEST]) == ("City", "The same") and "an aunt" in row["Note"]
    assert float(row["Costs later"]) == pytest.approx(0.8, abs=0.05)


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
    foresight = happen(one_good_place, events.quota_changed, locality="Town", quota=5).foresight
    (warning,) = overview.quota_warnings(one_good_place.state, foresight)
    assert warning.endswith("than there are places left (5).")


def test_a_what_if_is_told_from_a_quota_that_is_exceeded():
    bench = confirm(begun())
    happen(bench, events.quota_changed, locality="North", quota=1)
    assert not overview.has_what_ifs(bench.state)
    bench.set_capacity(2, 1)
    assert overview.has_what_ifs(bench.state)
    bench.reset()
    assert not overview.has_what_ifs(bench.state)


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

    days = {"first_day": date(2031, 1, 1), "last_day": date(2031, 6, 1), "as_of": date(2031, 1, 1)}
    state = beginning.next_year(bench.state, Year(name="2031", **days), [4, 6, 5])
    assert past.on_offer(state)[0].instance.column("date added")[-1] == "2030-01-15"
