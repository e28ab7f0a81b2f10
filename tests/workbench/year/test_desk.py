"""The officer's desk: rows, search, options, what can be recorded, and what localities get."""

import io
import json
import zipfile
from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import openpyxl
import pytest

from engine import (
    InputError,
    Instance,
    Plan,
    Record,
    Requirement,
    Settings,
    read_instance,
    read_plan,
    score,
)
from engine.record import DoubtError, batches, decisions, years
from engine.record.transaction import Stamp
from engine.support.runs import Runner
from engine.tables import plan_bytes
from engine.tables.formats.geojson import read_outlines
from engine.workbench import geography, handover, logbook, sources
from engine.workbench.bench import Workbench
from engine.workbench.year import actions, options, overview, steps, typed_case, worklist
from engine.workbench.year.actions import Given
from engine.workbench.year.families import Family
from engine.workbench.year.typed_case import TypedPerson
from tests.random_instances import random_instance
from tests.stated_rules import with_rules
from tests.workbench.desk import THREE, finish, saved_and_opened
from tests.workbench.year.office import CALENDAR, confirm, next_year, week

PEOPLE = """migrant,case,probability,needs,Name,Born,Medical Flag,US Tie,with_case
A1,A,0.5,,Zoë Núñez,1990-01-01,,"South, OH",
A2,A,,,Ali Núñez,2020-01-01,Complex,"South, OH",
B1,B,0.25,ramp,Bo Okafor,1980-01-01,no,,C
C1,C,0.25,,Cy Okafor,1981-01-01,,,
"""
TOWNS = "locality,capacity,offers,Lat,Lon\nNorth,6,,44,-83\nSouth,6,ramp,40,-83\nEast,1,,42,-80\n"
CHANCES = "migrant,North,South,East\nA1,0.9,0.2,0.3\n"
TODAY = date.today()


@pytest.fixture
def bench():
    files = {"migrants.csv": PEOPLE, "localities.csv": TOWNS, "probabilities.csv": CHANCES}
    tables = read_instance({name: text.encode() for name, text in files.items()}).instance
    bench = Workbench(Runner(slots=2), tables, "Test")
    steps.begin(bench, bench.state, week(1), expected=4, **CALENDAR)
    finish(bench)
    return bench


def family(bench, name):
    return Family(bench.state, bench.state.snapshot.case(name))


def do(bench, name, action, anyway=False, **given):
    assert action in actions.available([family(bench, name)])
    actions.perform(bench, [family(bench, name)], action, Given(**given), anyway)
    finish(bench)
    return family(bench, name)


def lists(data):
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        books = {n: openpyxl.load_workbook(io.BytesIO(archive.read(n))) for n in archive.namelist()}
    return {
        name: [list(row) for sheet in book for row in sheet.values] for name, book in books.items()
    }


def test_a_row_says_who_where_why_and_what_needs_attention(bench):
    first, second = family(bench, "A"), family(bench, "B")
    assert (first.title, first.standing) == ("Zoë Núñez and 1 other", "Proposed for North")
    assert first.why == "It has room, and every rule holds. Chance of work about 90%."
    # Four degrees of latitude are 445 km. No rule goes by the tie, yet it is told.
    flags = ["Tie not met: 445 km from its tie in South, OH", "Medical Flag: Complex"]
    assert first.attention(first.case.added + timedelta(27)) == flags
    assert first.attention(first.case.added + timedelta(28)) == ["Waiting for 28 days", *flags]
    assert (second.why[:7], second.attention(TODAY)) == ("With C.", ["Needs ramp"])


def test_a_search_finds_any_name_or_number_in_any_year(bench):
    confirm(bench)
    next_year(bench)

    def found(query):
        return [
            bench.state.snapshot.name(one) for one in worklist.search(bench.state.snapshot, query)
        ]

    assert (found("NUNEZ, zoe"), found("okafor"), found("b1")) == (["A"], ["C", "B"], ["B"])
    assert found("a")[0] == "A" and found("nobody") == []
    Record(bench.state.record.path).erase("A")
    bench.refresh()
    assert found("nunez") == []


def test_every_locality_has_what_speaks_for_it_or_rules_it_out(bench):
    first = family(bench, "A")
    assert options.table(first, options.options(first)).values.tolist() == [
        ["North", "Here", "", "445 km from its tie in South, OH.", "Chance of work about 90%."],
        [
            "South",
            "Open",
            "Its tie is in South, OH. 4 places left.",
            "",
            "Chance of work about 20%.",
        ],
        [
            "East",
            "Ruled out",
            "",
            "Needs 2 places, with 1 left. 336 km from its tie in South, OH.",
            "Chance of work about 30%.",
        ],
    ]
    (north,) = (one for one in options.options(family(bench, "C")) if one.locality == 0)
    assert north.against == ["for the linked case B, it needs “ramp”, which “North” does not offer"]


@pytest.mark.parametrize("seed", range(6))
def test_a_locality_is_ruled_out_just_when_a_move_there_needs_an_exception(seed):
    tables = with_rules(replace(random_instance(seed, cases=7, localities=4), locked_to=None), seed)
    bench = Workbench(Runner(slots=2), tables, "Test", invented=True)
    steps.begin(bench, bench.state, week(1), **CALENDAR)
    finish(bench)
    if proposed := [name for name in tables.cases if family(bench, name).locality]:
        do(bench, proposed[0], "Confirm")
    for case in worklist.by_status(bench.state.snapshot)["open"]:
        one, store = Family(bench.state, case), bench.state.record.opened()
        for there, verdict, _, _ in options.options(one):
            try:
                decisions.move(
                    store.trial(one.snapshot, Stamp()), [one.number], tables.localities[there]
                )
            except DoubtError:
                assert verdict == "Ruled out"
            else:
                assert verdict != "Ruled out"


def test_an_offer_is_overdue_refused_and_the_next_best_place_proposed(bench):
    due = TODAY + timedelta(3)
    offered = do(bench, "A", "Offer", reply_by=due)
    assert "Reply overdue by 2 days" in offered.attention(due + timedelta(2))
    assert not any("overdue" in flag for flag in offered.attention(due))
    assert Record(bench.state.record.path).log("A")[-1].after["reply_by"] == str(due)
    with pytest.raises(InputError, match="Give a reason"):
        do(bench, "A", "Refusal")
    refused = do(bench, "A", "Refusal", reason="no housing")
    assert refused.standing == "Proposed for South" and "Refused by North" in refused.attention(
        TODAY
    )
    assert do(bench, "A", "Ask again", to="North", reason="a flat came free").case.declined_by == ()
    Record(bench.state.record.path).check()


def test_linked_cases_are_offered_and_answered_together(bench):
    do(bench, "B", "Offer")
    assert family(bench, "C").standing == "Offered to South"
    do(bench, "C", "Acceptance")
    assert [family(bench, name).case.status for name in "BC"] == ["confirmed"] * 2


def test_going_against_the_plan_needs_a_reason_and_against_a_rule_an_exception(bench):
    with pytest.raises(InputError, match="Give a reason"):
        do(bench, "A", "Move", to="South")
    assert not do(bench, "A", "Move", to="South", reason="her aunt").case.is_exception
    with pytest.raises(DoubtError, match="capacity of 1"):
        do(bench, "A", "Move", to="East", reason="the only flat")
    moved = do(bench, "A", "Move", anyway=True, to="East", reason="the only flat")
    assert "An exception to the rules" in moved.attention(TODAY)
    bench.replan()
    assert finish(bench).plan.locality_of.tolist() == [2, 1, 1]
    assert saved_and_opened(bench.state).current.plan.locality_of.tolist() == [2, 1, 1]
    confirm(bench)
    record = Record(bench.state.record.path)
    assert (
        record.cases()[0].locality == "East"
        and "as an exception: the only" in record.cases()[0].note
    )
    assert [one.what for one in record.log("A") if "exception" in one.what] == [
        "“A” was moved from “South” to “East”, as an exception."
    ]


def test_an_exception_ends_with_its_move_and_can_part_linked_cases(bench):
    with pytest.raises(DoubtError, match="parts it from “B”"):
        do(bench, "C", "Move", to="North", reason="a quarrel", linked=False)
    do(bench, "C", "Move", anyway=True, to="North", reason="a quarrel", linked=False)
    assert family(bench, "B").standing == "No place"
    do(bench, "B", "Move", anyway=True, to="South", reason="a quarrel")
    assert [family(bench, name).standing for name in "BC"] == ["Moved to South", "Moved to North"]
    for name in "CB":
        assert not do(bench, name, "Unlock", reason="made up").case.is_exception
    assert bench.state.current.plan.locality_of.tolist()[1:] == [1, 1]


def test_notes_are_kept_undone_and_erased(bench):
    case = do(bench, "A", "Note", reason="Ring her aunt").case
    do(bench, "A", "Note", reason="A mistake")
    bench.undo()
    (note,) = logbook.notes(bench.state, bench.state.snapshot, case.id)
    assert note.startswith("Ring her aunt")
    Record(bench.state.record.path).erase("A")
    assert b"her aunt" not in bench.state.record.path.read_bytes()


def test_a_case_is_typed_in(bench):
    people = [TypedPerson({"Name": "Di Roe", "with_case": "A"}, chance=0.4), TypedPerson()]
    typed_case.add(bench, bench.state, " D ", people)
    finish(bench)
    assert (family(bench, "D").title, family(bench, "D").standing) == (
        "Di Roe and 1 other",
        "Proposed for North",
    )
    assert np.nansum(bench.tables.probability[-2:], axis=0).tolist() == [0.4] * 3
    for number, said in (("d", "already has"), ("", "its number")):
        with pytest.raises(InputError, match=said):
            typed_case.add(bench, bench.state, number, people)


def test_a_locality_gets_its_own_people_and_only_the_chosen_columns(bench):
    do(bench, "A", "Note", reason="Not for the office")
    confirm(bench)
    head = ["migrant", "case", "locality", "size", "needs"]
    assert lists(batches.batch_file(bench.state.snapshot, 1, "zip"))["South.xlsx"] == [
        [*head, "batch"],
        ["B1", "B", "South", 1, "ramp", "1"],
        ["C1", "C", "South", 1, None, "1"],
    ]
    Record(bench.state.record.path).send_columns(["name"])
    bench.refresh()
    assert lists(batches.batch_file(bench.state.snapshot, 1, "zip"))["North.xlsx"][0] == [
        *head,
        "Name",
        "batch",
    ]
    assert lists(handover.export(bench.state, finish(bench), "zip"))["North.xlsx"][0] == [
        *head,
        "Name",
    ]


def test_an_export_says_that_its_inputs_have_changed_or_a_floor_is_missed():
    bench = Workbench(Runner(), THREE, "Test")
    bench.plan()
    old = finish(bench)
    assert b"no longer matches" not in handover.export(bench.state, old, "csv")
    bench.set_capacity(0, 9)
    assert b"no longer matches" in handover.export(bench.state, old, "csv")
    bench.configure(least_chance=0.999)
    for outcome in (finish(bench), replace(finish(bench), result=None)):
        assert b"below it" in handover.export(bench.state, outcome, "csv")


def test_a_plan_keeps_sizes_and_needs_and_is_read_back_with_many_localities():
    count = 520
    names = tuple(f"N{number}" for number in range(count))
    instance = Instance(
        migrants=names,
        localities=names,
        capacity=[2] * count,
        probability=[0.5] * count,
        size=[2] * count,
        needs=(("ramp",),) * count,
        offers=(("ramp",),) * count,
    )
    plan = Plan(np.arange(count))
    data = plan_bytes(instance, plan, score(instance, plan), kind="xlsx", settings=Settings())
    assert read_plan(instance, {"plan.xlsx": data}).plan == plan
    header, row, *_ = plan_bytes(instance, plan, score(instance, plan)).decode().splitlines()
    assert header.endswith(",size,needs") and row.endswith(",2,ramp")


def test_someone_with_a_record_lands_on_it_and_someone_new_stays_on_the_sample(request):
    new = Workbench(Runner(), THREE, "Sample")
    assert sources.land(new) is None and new.state.year is None
    path = request.getfixturevalue("bench").state.record.path
    assert sources.land(new) == path and new.state.year and new.last_change is None


def test_outlines_are_read_thinned_and_kept(bench):
    ring = [[np.cos(turn), np.sin(turn), 9] for turn in np.linspace(0, 2 * np.pi, 50_000)]
    shapes = [
        {"type": "MultiPolygon", "coordinates": [[ring]]},
        {"type": "Point", "coordinates": [0, 0]},
        None,
    ]
    data = json.dumps({"features": [{"geometry": one} for one in shapes]}).encode()
    geography.use_outlines(bench, {"coast.geojson": data})
    (line,) = geography.outlines(bench.state)
    assert 5000 < len(line) <= 20_001 and line[0] == line[-1] == [1, 0]
    assert geography.by_locality(bench.state, finish(bench))["people"].tolist() == [2, 2, 0]


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("town,lat", "not GeoJSON"),
        ("[1]", "not GeoJSON"),
        ('{"type": "Polygon", "coordinates": [[1, 2]]}', "not GeoJSON"),
        ('{"type": "Point", "coordinates": [1, 2]}', "no polygon"),
        ('{"type": "LineString", "coordinates": [[500000, 4649776], [1, 2]]}', "not longitudes"),
        ('{"type": "LineString", "coordinates": [[NaN, 1], [1, 2]]}', "not longitudes"),
    ],
)
def test_a_file_that_holds_no_outlines_is_refused_by_name(text, said):
    with pytest.raises(InputError, match=f"coast.*{said}"):
        read_outlines(text.encode(), "coast")


def test_a_link_holds_across_years_and_the_wait_goes_on(bench):
    added = family(bench, "C").case.added
    do(bench, "B", "Confirm", linked=False)
    next_year(bench)
    waiting = family(bench, "C")
    assert (waiting.case.added, waiting.follows) == (added, family(bench, "B").case)
    verdicts = {one.locality: one.verdict for one in options.options(waiting)}
    assert verdicts == {0: "Ruled out", 1: "Here", 2: "Ruled out"}
    with pytest.raises(DoubtError, match="“B”"):
        do(bench, "C", "Move", reason="an aunt", to="North")


def test_a_transfer_against_the_rules_is_flagged_and_reaches_the_current_lists(bench):
    confirm(bench, "offered")
    do(bench, "B", "Acceptance", linked=False)
    quotas = overview.quota_table(bench.state, None)
    assert quotas[["Confirmed", "Offered"]].sum().tolist() == [1, 3]
    moved = do(bench, "B", "Transfer", anyway=True, reason="work", to="East", day=week(3))
    assert "An exception to the rules" in moved.attention(week(3))
    assert worklist.search(bench.state.snapshot, "east ramp") == [moved.case]
    with zipfile.ZipFile(io.BytesIO(batches.current_lists(bench.state.snapshot))) as archive:
        header, row = openpyxl.load_workbook(io.BytesIO(archive.read("East.xlsx"))).active.values
    assert (header[-2:], row[1], row[-2:]) == (("status", "batch"), "B", ("confirmed", "1"))


def test_a_refusal_of_a_linked_case_says_nothing_against_the_one_that_is_placed(bench):
    confirm(bench, "offered")
    do(bench, "C", "Refusal", reason="no flat", linked=False)
    assert not any("would not allow" in note for note in bench.state.current.result.notes)


def test_a_typed_case_is_asked_about_before_it_slips_past_a_rule(bench):
    rules = replace(bench.tables.rules, requirements=(Requirement("US Tie", "Lat"),))
    bench.decide("the rules", lambda tx: years.put_rules(tx, rules))
    with pytest.raises(DoubtError, match="“US Tie” is empty, so “Lat” will not bind"):
        typed_case.add(bench, bench.state, "D", [TypedPerson(chance=0.5)])
    typed_case.add(bench, bench.state, "D", [TypedPerson(chance=0.5)], anyway=True)
    assert family(bench, "D").case.people == 1
