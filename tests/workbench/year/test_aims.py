"""Aims and the model are chosen once, and hold for every later batch."""

from dataclasses import replace

from engine.workbench import deciding, sources
from engine.workbench.year.families import Family
from tests.workbench.desk import finish, saved_and_opened
from tests.workbench.year.office import (
    HEADER,
    add,
    begun,
    confirm,
    planned_for,
)

URGENT = HEADER[:-1] + ",urgency\n"


def test_a_later_batch_gets_its_wishes():
    bench = confirm(begun())
    sources.edit(bench, bench.state, replace(bench.tables, minimum=None))
    assert planned_for(add(bench, "Cy,C,0.5,,Twi\n", wishes="C,South,1\n"))["C"] != "South"
    bench.configure(wishes=100)
    outcome = finish(bench)
    assert planned_for(outcome)["C"] == "South"
    assert "choice number 1" in Family(bench.state, bench.state.snapshot.case("C")).why
    confirm(bench)
    assert planned_for(add(bench, "Di,D,0.5,,Twi\n", wishes="D,South,1\n"))["D"] == "South"


def test_an_urgent_case_gets_the_last_places_and_a_scenario_keeps_that_aim():
    bench = confirm(begun())
    rows = "Cy,C,0.9,clinic,Twi,\nCo,C,,,Twi,\nDi,D,0.1,clinic,Twi,1\n"
    assert planned_for(add(bench, rows, header=URGENT))["D"] is None
    bench.configure(priority="urgency")
    assert planned_for(finish(bench))["D"] == "North"
    deciding.keep_scenario(bench, "Urgent first")
    bench.configure(priority=None)
    add(bench, "Em,E,0.5,,Twi\n")
    saved = saved_and_opened(bench.state)
    assert (saved.settings.aims, saved.scenarios[0].settings.aims) == ((), ("priority",))
    bench.adopt(bench.state.scenarios[0])
    assert finish(bench).settings.priority == "urgency"
    assert planned_for(finish(bench))["D"] == "North"


def test_the_first_arrivals_of_a_year_keep_what_was_chosen_before_them():
    bench = begun("past")
    bench.configure(model="independent", least_chance=0.1)
    add(bench, "Cy,C,0.5,,Twi\n")
    assert (bench.state.settings.model, finish(bench).settings.least_chance) == ("independent", 0.1)
