"""Saved projects and kept folders become records, and a record is saved as one project."""

import shutil
from dataclasses import replace
from functools import partial
from pathlib import Path

import pytest

from engine.invented.samples import MID_YEAR
from engine.problem.errors import InputError
from engine.project import Override, project_bytes, read_project
from engine.record import Record, decisions, years
from engine.record.intake import Intake
from engine.support.runs import Runner
from engine.tables import read_instance
from engine.workbench import deciding, sources
from engine.workbench.bench import Workbench
from engine.workbench.saving import to_project
from engine.workbench.year import overview, sample, steps
from tests.project.test_project import ODD, rewritten
from tests.workbench.desk import THREE, finish, saved_and_opened
from tests.workbench.year.office import (
    CALENDAR,
    add,
    begun,
    confirm,
    doubted,
    happen,
    log,
    move,
    next_year,
    placements,
    planned_for,
    questions,
    sorted_out,
)

FIXTURES = Path(__file__).parents[2] / "fixtures"


@pytest.fixture
def bench():
    return confirm(begun())


@pytest.fixture
def empty():
    return Workbench(Runner(slots=2), THREE, "Test")


def saved(bench):
    return project_bytes(to_project(bench.state))


def files_in(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_one_project_holds_every_year_and_the_whole_log(bench, tmp_path):
    add(bench, "Bo,B,0.9,,Igbo\nCy,C,0.75,,Twi\n", "ignore")
    for reason in ODD:
        happen(bench, decisions.birth, name="A", reason=reason)
    move(bench, "C", "East", "an aunt")
    next_year(bench)
    guide = replace(THREE, allowed=THREE.permitted)
    bench.decide("the guide", partial(years.change_guide, guide=guide))
    finish(bench)

    (tmp_path / "saved.xlsx").write_bytes(saved(bench))
    copy = Record.from_project(tmp_path / "copy.sqlite", tmp_path / "saved.xlsx")
    original = Record(bench.state.record.path)
    assert copy.log() == original.log() and copy.cases() == original.cases()
    project = read_project(tmp_path / "saved.xlsx")
    assert project.year.like.fingerprint == guide.fingerprint and len(project.year.declined) == 1
    assert project.overrides == (Override(0, 2, True, "an aunt"),)
    assert read_instance(tmp_path / "saved.xlsx").instance.cases == ("C",)


def test_a_program_finds_the_year_in_a_project_as_it_always_did(bench):
    happen(bench, decisions.birth, name="A", baby="Baby", reason="on the way")
    happen(bench, decisions.cancel, names=["B"], reason="visa")
    year = read_project(saved(bench)).year
    assert [(one.case, one.locality, one.batch) for one in year.placements] == [("A", "North", 1)]
    assert "clinic" in year.placements[0].reason and year.batches == 1
    assert [(one.kind, one.case, one.migrant, one.reason) for one in year.events] == [
        ("began", "", "", ""),
        ("confirmed", "", "", ""),
        ("birth", "A", "Baby", "on the way"),
        ("cancelled", "B", "", "visa"),
    ]


def test_what_a_program_changes_in_a_project_becomes_events(bench, tmp_path):
    add(bench, "Cy,C,0.75,,Twi\n")
    project = read_project(saved(bench))
    project = replace(
        project,
        instance=replace(project.instance, capacity=[4, 6, 9]),
        overrides=(Override(2, 1, True, "by a script"),),
    )
    events = Record.from_project(tmp_path / "new.sqlite", project).log()[len(log(bench)) :]
    assert [(event.kind, event.after) for event in events] == [
        ("quota_set", {"capacity": 9}),
        ("moved", {"moved_to": "South"}),
    ]
    assert events[1].reason == "by a script"


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda book: book.remove(book["year"]), "lost its sheet “year”"),
        (lambda book: book.remove(book["confirmed"]), "lost its sheet “confirmed”"),
        (lambda book: book["confirmed"].cell(2, 2, "West"), "row 2, column “locality”"),
        (lambda book: book["confirmed"].cell(3, 1, "A"), "confirmed twice"),
        (lambda book: book["history"].cell(2, 1, "soon"), "is not a date"),
        (lambda book: book["confirmed"].cell(2, 2, "East"), "not those that its record has"),
        (lambda book: book["documents"].cell(2, 3, "x"), "record in this project is damaged"),
    ],
)
def test_a_damaged_year_is_refused(bench, empty, change, message):
    with pytest.raises(InputError, match=message):
        sources.open_project(empty, rewritten(saved(bench), change), "Damaged")


def test_an_earlier_project_of_a_record_opens_that_record(bench, empty, home):
    earlier = saved(bench)
    add(bench, "Cy,C,0.75,,Twi\n")
    sources.open_project(empty, earlier, "Earlier")
    assert empty.state.record.path == bench.state.record.path and empty.tables.cases[-1] == "C"
    assert len(list(home.glob("*.sqlite"))) == 1


def test_a_kept_folder_becomes_a_record_once_and_stays_as_it_was(empty, home):
    shutil.copytree(FIXTURES / "kept-v2", home)
    before = files_in(home)
    (offered,) = sources.on_this_computer()
    sources.open_kept(empty, offered.path)
    plan = {"A": "North", "C": "East", "D": "South", "E": "South", "F": None}
    assert planned_for(finish(empty)) == plan and empty.tables.case_size[0] == 3
    assert [one.name for one in empty.state.scenarios] == ["With dialysis"]
    assert questions(empty, "Amal,A,0.5,clinic,Dari\nAli,A,,,Dari\nCem,C,0.4,,Turkish\n") == ()

    record = Record(home / "agency.sqlite")
    assert [(one.case, one.status, one.batch, one.note[-20:]) for one in record.cases()[1:]] == [
        ("C", "confirmed", 2, "and: near her sister"),
        ("D", "confirmed", 2, "irmed on 2030-01-15."),
        ("E", "open", None, "ed by hand: dialysis"),
        ("F", "held", None, "hold: papers missing"),
        ("B", "cancelled", None, ""),
    ]
    assert {"born on the way", "visa withdrawn"} <= {event.reason for event in record.log()}
    assert before.items() <= files_in(home).items()
    assert [one.path for one in sources.on_this_computer()] == [record.path]
    sources.open_kept(empty, offered.path)
    assert empty.state.record.path == record.path and confirm(empty)
    assert record.cases()[3].batch == 3


@pytest.mark.parametrize("name", ["v1", "v1-worked", "v2", "v2-learned", "v3"])
def test_a_project_of_any_format_comes_through_its_record_whole(name, empty):
    data = (FIXTURES / f"project-{name}.xlsx").read_bytes()
    sources.open_project(empty, data, name)
    old, new = read_project(data), to_project(saved_and_opened(empty.state))
    assert new.instance.fingerprint == old.instance.fingerprint
    assert (new.settings, new.learned, new.mapping) == (old.settings, old.learned, old.mapping)
    assert {(o.case, o.locality, o.reason) for o in new.overrides} == {
        (o.case, o.locality, o.reason) for o in old.overrides
    }
    for one, other in zip(old.scenarios, new.scenarios, strict=True):
        assert (one.name, one.plan, one.settings) == (other.name, other.plan, other.settings)
        assert one.overrides == other.overrides and (one.capacity == other.capacity).all()
    if old.year is not None:
        assert new.year.events == old.year.events and new.year.arrived == old.year.arrived
        assert set(new.year.placements) == set(old.year.placements)


def test_samples_write_nothing_until_they_are_kept(empty, home):
    sources.load_sample(empty, "six")
    steps.begin(empty, empty.state, **CALENDAR)
    confirm(empty)
    sources.open_project(empty, saved(empty), "A sample's project")
    assert not home.exists()
    steps.keep(empty)
    assert len(placements(empty.state)) == len(Record(home / "agency.sqlite").cases()) == 6


def test_a_beginning_that_is_undone_is_not_offered_and_its_file_is_used_again(home):
    bench = begun()
    bench.undo()
    assert bench.state.year is None and sources.on_this_computer() == []
    steps.begin(bench, bench.state, name="Again", **CALENDAR)
    assert [(one.path.name, one.name) for one in sources.on_this_computer()] == [
        ("agency.sqlite", "Again")
    ]


def test_decisions_on_a_single_batch_go_into_its_year(empty):
    deciding.hold(empty, empty.state, [0], "papers")
    steps.begin(empty, empty.state, **CALENDAR)
    assert planned_for(finish(empty))["Ada"] is None and log(empty, "Ada")[-1].reason == "papers"


def test_the_sample_is_half_over_and_has_arrivals_to_try(empty):
    sources.load_sample(empty, MID_YEAR)
    state = empty.state
    assert state.current and state.confirmed.all() and len(state.snapshot.rows["batches"]) == 26
    assert overview.calendar(state).startswith("Week 26 of 52")
    intake = Intake({sample.NEXT_WEEK: sample.next_week(state)}, state.tables, None)
    found = sorted_out(empty, intake.people)
    assert sum(case.is_new for case in found) == 7 and not any(case.question for case in found)
    assert doubted(state, intake) == intake.notices == []
