"""Sequences in which an officer's decision, reason or family could be lost or doubled."""

import csv
import io
import shutil
import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from datetime import date
from functools import partial

import numpy as np
import openpyxl
import pytest

from engine.invented.samples import load_sample
from engine.problem.errors import InputError
from engine.project import project_bytes, read_project
from engine.record import (
    ConflictError,
    DoubtError,
    QuestionsError,
    Record,
    backups,
    decisions,
    folder,
    years,
)
from engine.record.batches import batch_file, changes_since
from engine.record.transaction import Stamp
from engine.support.runs import Runner
from engine.tables.export.editing import edited, renames, table_text
from engine.workbench import deciding, sources
from engine.workbench.bench import Workbench
from engine.workbench.report import report_html
from engine.workbench.saving import to_project
from engine.workbench.year import overview, past, steps
from engine.year import some_cases
from tests.learning.examples import agency_model
from tests.workbench.desk import (
    ADA,
    BO,
    EAST,
    NORTH,
    PATIENCE,
    SOUTH,
    THREE,
    finish,
    planned,
    where,
)
from tests.workbench.year.office import (
    CALENDAR,
    FIRST_WEEK,
    HEADER,
    add,
    another_window,
    begun,
    confirm,
    happen,
    log,
    move,
    next_year,
    placements,
    planned_for,
    questions,
    week,
)

CY, DI = "Cy,C,0.75,,Twi\n", "Di,D,0.5,,Twi\n"
ROOMY = replace(THREE, capacity=[3, 3, 3])


@pytest.fixture
def bench():
    """A is confirmed in North, and B in South."""
    return confirm(begun())


def elsewhere(bench, case):
    return "East" if planned_for(finish(bench))[case] != "East" else "South"


def exported(bench, batch):
    text = batch_file(bench.state.snapshot, batch, "csv").decode("utf-8-sig")
    return {row["migrant"]: row for row in csv.DictReader(io.StringIO(text))}


def people(bench, case):
    (found,) = (one for one in Record(bench.state.record.path).cases() if one.case == case)
    return found.members


def edit(bench, table, change, **options):
    """As on the Data page. `change` alters the rows, which go by their numbers."""
    rows = dict(enumerate(table_text(bench.tables, table)[1:]))
    change(rows)
    tables, renamed = edited(bench.tables, table, rows), renames(bench.tables, table, rows)
    sources.edit(bench, bench.state, tables.instance, (), renamed, **options)
    return finish(bench)


# Two windows


def test_a_window_that_has_not_seen_a_move_cannot_confirm_that_case(bench):
    add(bench, CY + DI)
    other, there = another_window(bench), elsewhere(bench, "C")
    shown = other.state
    move(bench, "C", there, "dialysis")
    deciding.hold(bench, bench.state, [3], "papers missing")
    bench.configure(least_chance=0.1)
    with pytest.raises(ConflictError, match=f"(?s)“C” was moved .* to “{there}”.*dialysis"):
        deciding.place(other, shown)
    assert placements(other.state).keys() == {"A", "B"} and other.state.settings.least_chance == 0.1
    row = exported(confirm(other), 2)
    assert (
        list(row) == ["Cy"] and row["Cy"]["locality"] == there and "dialysis" in row["Cy"]["note"]
    )


def test_two_windows_on_different_cases_both_succeed_and_see_each_other(bench):
    add(bench, CY + DI)
    other = another_window(bench)
    shown = other.state
    deciding.hold(bench, bench.state, [2], "papers")
    deciding.place(other, shown, cases=[3])
    assert bench.refresh() and "“D” was confirmed" in bench.news[-1]
    for window in (bench, other):
        assert "D" in placements(window.state) and planned_for(finish(window))["C"] is None


def test_a_move_that_is_undone_is_gone_from_every_window(bench):
    add(bench, CY + DI)
    other, before = another_window(bench), planned_for(finish(bench))
    move(bench, "C", elsewhere(bench, "C"), "a slip")
    assert other.refresh() and planned_for(finish(other)) != before
    bench.undo()
    assert other.refresh() and other.news[-1].startswith("The move of “C” was undone.")
    deciding.hold(other, finish(other) and other.state, [3], "papers")
    bench.refresh()
    assert [planned_for(finish(window))["C"] for window in (bench, other)] == [before["C"]] * 2


def test_a_restore_says_what_it_takes_back_and_no_batch_number_comes_twice(bench):
    path = bench.state.record.path
    add(bench, CY)
    confirm(bench)
    latest, *_, oldest = backups.backups_of(path)
    assert folder.loss_by_restoring(path, latest) is None and not backups.left_behind(path)
    loss = folder.loss_by_restoring(path, oldest)
    assert "with 2 batches. It leaves 0 people placed, where now there are 4" in loss
    sources.restore(bench, path, oldest.path)
    assert [one.people_placed for one in backups.left_behind(path)] == [4]
    assert list(confirm(bench).state.snapshot.rows["batches"]) == [3]


def test_decisions_outlast_the_upload_of_a_wrong_file():
    bench = planned()
    deciding.hold(bench, bench.state, [BO])
    deciding.lock_and_replan(bench, finish(bench) and bench.state, ADA, EAST, "dialysis")
    decided, tables = finish(bench) and bench.state.overrides, bench.tables
    names = tuple(f"Other {name}" for name in tables.cases)
    sources.upload(bench, replace(tables, migrants=names, cases=names), "Week 2")
    assert "Your decisions are kept for when they are back" in bench.news[-1]
    assert not bench.state.overrides
    sources.upload(bench, tables, "Week 1")
    assert bench.state.overrides == decided and len(decided) == 2


def test_two_windows_that_confirm_at_once_make_one_batch(bench):
    add(bench, CY + DI)
    windows, together = (bench, another_window(bench)), threading.Barrier(2)

    def is_refused(window):
        shown = window.state
        together.wait()
        try:
            deciding.place(window, shown)
        except ConflictError:
            return True
        return False

    with ThreadPoolExecutor(2) as pool:
        assert sorted(pool.map(is_refused, windows)) == [False, True]
    assert [case.batch for case in Record(bench.state.record.path).cases()] == [1, 1, 2, 2]


def test_two_windows_cannot_both_use_the_last_places(bench):
    add(bench, "Cy,C,0.7,,Twi\nCo,C,,,Twi\nDi,D,0.5,,Twi\nDu,D,,,Twi\n")
    other = another_window(bench)
    shown = other.state
    move(bench, "C", "North")
    with pytest.raises(Exception, match="“North” has a capacity of 4, with 6 people") as refusal:
        deciding.lock_and_replan(other, shown, 3, NORTH)
    assert not isinstance(refusal.value, ConflictError)


def test_all_windows_and_scripts_go_by_one_plan(bench):
    other = another_window(bench)
    add(bench, CY + DI)
    other.refresh()
    assert other.run is None and other.state.current.plan == bench.state.current.plan
    listed = {case.case: case.locality for case in Record(bench.state.record.path).cases()}
    assert listed == planned_for(bench.state.current)


def test_an_older_file_is_refused_and_nothing_is_lost(bench, tmp_path):
    path = bench.state.record.path
    add(bench, CY)
    shutil.copy(path, tmp_path / "earlier")
    confirm(bench)
    shutil.copy(tmp_path / "earlier", path)
    assert bench.refresh() and "older" in str(bench.trouble) and "C" in placements(bench.state)
    for step in (lambda: add(bench, DI), lambda: another_window(bench)):
        with pytest.raises(InputError, match="older"):
            step()
    sources.restore(bench, path, None)
    assert bench.trouble is None and "C" in placements(another_window(bench).state)


def test_undo_never_takes_back_what_another_window_has_built_on(bench):
    add(bench, CY)
    confirm(another_window(bench))
    with pytest.raises(ConflictError, match="“C” was confirmed"):
        bench.undo()
    assert "C" in placements(bench.state) and bench.last_change is None


# Decisions outlast plans


def test_a_second_reason_joins_the_first():
    bench = planned(ROOMY)
    deciding.move(bench, bench.state, ADA, EAST, "an aunt")
    deciding.move(bench, bench.state, ADA, EAST, "a school")
    deciding.move(bench, bench.state, ADA, EAST, "")
    assert bench.state.current.notes[ADA] == "Moved by hand: an aunt; a school"


def test_a_case_that_is_taken_out_stays_out_until_it_is_released(bench):
    add(bench, CY)
    deciding.hold(bench, bench.state, [2], "papers missing")
    bench.plan()
    assert planned_for(finish(bench))["C"] is None
    assert planned_for(add(bench, DI))["C"] is None
    assert finish(another_window(confirm(bench))).notes[2] == "On hold: papers missing"
    deciding.release(bench, bench.state, 2)
    assert planned_for(finish(bench))["C"] is not None


@pytest.mark.parametrize("algorithm", ["auto", "greedy", "gsemo-sr"])
def test_so_it_does_in_a_single_batch(algorithm):
    bench = planned(replace(ROOMY, locked_to=[SOUTH, -1, -1]))
    deciding.hold(bench, bench.state, [ADA, BO], "papers missing")
    bench.configure(algorithm=algorithm)
    bench.plan()
    assert where(finish(bench)) == [-1, -1, NORTH]


def test_unlocking_is_a_decision_too():
    bench = begun(people="migrant,probability,locked_to\nAda,0.5,East\nBo,0.5,\n")
    move(bench, "Bo", "North", "a job")
    for case in (0, 1):
        deciding.release(bench, bench.state, case, "no longer")
    assert [event.kind for event in log(bench, "Bo")] == ["added", "moved", "released"]
    assert log(bench, "Ada")[-1].what == "“Ada” was unlocked from “East”."
    assert log(bench, "Bo")[1].reason == "a job"
    assert another_window(bench).instance.locked_to.tolist() == [-1, -1]


def test_a_lock_outlasts_a_scenario_an_adopted_plan_and_an_upload():
    bench = planned(ROOMY)
    before = bench.state.current
    deciding.keep_scenario(bench, "Before")
    deciding.move(bench, bench.state, ADA, EAST, "dialysis")
    for step in (
        partial(bench.adopt, bench.state.scenarios[0]),
        partial(bench.adopt, before),
        partial(sources.upload, bench, replace(ROOMY, capacity=[2, 2, 2]), "Newer"),
    ):
        step()
        assert where(finish(bench)) == [EAST, NORTH, NORTH]
        assert finish(bench).notes == {ADA: "Moved by hand: dialysis"}


def test_a_declined_case_is_not_proposed_there_again_until_the_bar_is_lifted(bench):
    add(bench, "Cy,C,0.75,clinic,Twi\n")
    move(bench, "C", "North", "a clinic")
    outcome = happen(confirm(bench, "offered"), decisions.decline, names=["C"])
    assert planned_for(outcome)["C"] is None and "a declined offer" in outcome.unplaced[2]
    happen(
        bench, decisions.lift_bar, names=[bench.tables.cases[2]], to=bench.tables.localities[NORTH]
    )
    assert planned_for(finish(bench))["C"] == "North" and bench.state.overrides == ()


# Batches and history


def test_a_transfer_or_a_reversal_keeps_the_first_reason_and_the_batch(bench):
    add(bench, CY + DI)
    move(bench, "C", "East", "near her sister")
    before = exported(confirm(bench), 2)
    outcome = happen(bench, decisions.transfer, names=["C"], to="South", reason="a job")
    assert (
        "near her sister" in outcome.notes[2]
        and "from East on 2030-01-22: a job" in outcome.notes[2]
    )
    happen(bench, decisions.reopen, names=["D"])
    assert exported(confirm(bench), 2) == before and list(before) == ["Cy", "Di"]
    assert changes_since(bench.state.snapshot, 2)[0] == "“C” is now in “South”."


def test_the_report_lists_overrides_that_have_been_confirmed(bench):
    add(bench, CY)
    move(bench, "C", elsewhere(bench, "C"), "near her sister")
    report = report_html(confirm(bench).state, bench.state.current)
    listed = report.partition("Decisions made by hand")[2].partition("<h2>")[0]
    assert "“C” was moved" in listed and "near her sister" in listed


def test_an_old_batch_is_exported_with_the_chances_and_settings_of_its_day():
    tables = replace(some_cases(load_sample("agency"), np.arange(6)), minimum=None)
    bench, learned = Workbench(Runner(slots=2), tables, "Test"), agency_model()
    sources.use_chances(bench, learned)
    steps.begin(bench, bench.state, week(1), **CALENDAR)
    chances = finish(bench).score.chances
    before = batch_file(confirm(bench).state.snapshot, 1, "csv")
    sources.use_chances(bench, None)
    bench.configure(model="independent", least_chance=0.2)
    edit(bench, "localities", lambda rows: rows[0].__setitem__(0, "Renamed"))
    assert batch_file(another_window(bench).state.snapshot, 1, "csv") == before
    rows = list(exported(bench, 1).values())
    assert [float(row["employment_chance"]) for row in rows] == pytest.approx(chances)
    facts = rows[0]["made_with"]
    assert '"interview"' in facts and "least_chance" not in facts and "version: " in facts
    assert f"learned from: {', '.join(learned.columns)}" in facts


def test_history_only_grows_and_has_the_values_before_and_after(bench):
    start = log(bench)
    edit(bench, "localities", lambda rows: rows[2].__setitem__(1, "9"))
    bench.undo()
    edit(bench, "migrants", lambda rows: rows[0].__setitem__(-1, "Pashto"))
    edit(bench, "migrants", lambda rows: rows.pop(1))
    events = [event for event in log(bench) if event.kind != "proposed"]
    assert log(bench)[: len(start)] == start and bench.tables.capacity[2] == 5
    assert [(event.before, event.after) for event in events[-4:-1]] == [
        ({"capacity": 5}, {"capacity": 9}),
        ({"capacity": 9}, {"capacity": 5}),
        ({"Amal: column language": "Dari"}, {"Amal: column language": "Pashto"}),
    ]
    assert (events[-1].before["people"], events[-1].after["people"]) == (2, 1)
    assert events[-1].what == "“A” was changed: “Ali” was removed."


def test_a_renamed_case_person_or_locality_keeps_its_id_and_decisions(bench):
    add(bench, CY)
    move(bench, "C", "East", "an aunt")
    ids = list(people(bench, "C"))
    edit(bench, "migrants", lambda rows: rows[3].__setitem__(slice(2), ["Cyrus", "C-7"]))
    outcome = edit(bench, "localities", lambda rows: rows[2].__setitem__(0, "Eastwick"))
    assert planned_for(outcome)["C-7"] == "Eastwick" and "an aunt" in outcome.notes[2]
    assert people(bench, "C-7") == {ids[0]: "Cyrus"}


# People


def test_a_double_click_records_one_birth_and_it_can_be_reversed(bench):
    shown = bench.state
    for _ in range(2):
        steps.record(
            bench, shown, "the birth", partial(decisions.birth, name="A"), Stamp(reason="born")
        )
    assert list(people(bench, "A").values()) == ["Amal", "Ali", "A-3"]
    happen(another_window(bench), decisions.reverse_birth, name="A", baby="A-3")
    assert list(people(bench, "A").values()) == ["Amal", "Ali"]


@pytest.mark.parametrize(
    ("rows", "answers", "members"),
    [
        ("Ali,A,,,Dari\nGran,A,,,Dari\n", {"A/Baby": "stays"}, {2: "Ali", 4: "Baby", 5: "Gran"}),
        ("A-03,A,,,Dari\n", {"A/Baby": "is A-03", "A/Ali": "left"}, {4: "A-03"}),
    ],
)
def test_people_are_matched_or_asked_about_and_never_counted(bench, rows, answers, members):
    happen(bench, decisions.birth, name="A", baby="Baby")
    rows = "Amal,A,0.5,clinic,Dari\n" + rows
    with pytest.raises(QuestionsError) as asked:
        add(bench, rows, "take")
    assert {question.about for question in asked.value.questions} == set(answers)
    add(bench, rows, "take", answers=answers)
    assert people(bench, "A") == {1: "Amal"} | members and questions(bench, rows) == ()


def test_a_case_is_one_case_across_years(bench):
    add(bench, CY)
    old_year = another_window(bench)
    shown = old_year.state
    next_year(bench)
    confirm(bench)
    with pytest.raises(ConflictError, match="moved on to “2031”"):
        deciding.place(old_year, shown)
    cases = Record(bench.state.record.path).cases()
    assert [(case.case, case.year) for case in cases] == [
        ("A", "2030"),
        ("B", "2030"),
        ("C", "2031"),
    ]


def test_last_years_cases_are_recognised_in_a_running_list(bench):
    add(bench, CY)
    happen(confirm(bench), decisions.cancel, names=["B"])
    next_year(bench)
    rows = FIRST_WEEK + "Cy,C,0.75,,Ewe\n" + DI
    cancelled, changed = (question.doubt for question in questions(bench, rows))
    assert "“B” was cancelled in “2030”" in cancelled and "“C” is known from “2030”" in changed
    assert planned_for(add(bench, rows, answers={"B": "ignore", "C": "take"})).keys() == {"D"}
    assert log(bench, "C")[-1].after == {"Cy: column language": "Ewe"}


@pytest.mark.parametrize("way", ["asking again", "reopening"])
def test_a_cancelled_family_that_was_left_out_can_still_come(bench, way):
    happen(bench, decisions.cancel, names=["B"])
    add(bench, FIRST_WEEK, "ignore")
    assert questions(bench, FIRST_WEEK) == () and bench.tables.cases == ("A",)
    if way == "reopening":
        happen(bench, decisions.reopen, names=["B"])
    else:
        add(bench, FIRST_WEEK, "take", ask_again=True)
    assert planned_for(finish(bench))["B"] == "South" and list(people(bench, "B")) == [3]


@pytest.mark.parametrize("respelt", ["101", "101.0"])
@pytest.mark.parametrize("answer", ["ignore", "take"])
def test_an_id_that_lost_its_zeros_is_a_question(respelt, answer):
    bench = confirm(begun(people=HEADER + "007,00101,0.5,,Twi\n"))
    rows = f"7,{respelt},0.5,,Twi\n"
    (question,) = questions(bench, rows)
    assert "may be “00101”" in question.doubt
    add(bench, rows, answer)
    assert bench.tables.cases == ("00101",) and bench.tables.migrants == ("007",)
    assert questions(bench, rows) == ()


@pytest.mark.parametrize(
    ("rows", "doubt"),
    [
        ("Bo,B,0.25,clinic,Igbo\n", "needs “clinic”, which “South” does not offer"),
        ("Bo,B,0.25,ramp,Igbo\n" + "".join(f"B{n},B,,,Igbo\n" for n in range(6)), "1 too many"),
    ],
)
def test_a_files_version_that_breaks_a_rule_needs_saying_so(bench, rows, doubt):
    with pytest.raises(DoubtError, match=doubt):
        add(bench, rows, "take")
    add(bench, rows, "take", anyway=True)
    assert log(bench, "B")[-1].what.endswith("as an exception.")


def test_another_family_is_compared_with_itself(bench):
    add(bench, "Zed,B,0.9,,Twi\n", "another")
    assert questions(bench, "Zed,B,0.9,,Twi\n") == questions(bench, FIRST_WEEK) == ()
    (question,) = questions(bench, "Zed,B,0.8,,Twi\n")
    assert question.doubt == (
        "“B” is known as “B 2”, but differs in the file. The chance of work of “Zed”: “0.9” here, "
        "“0.8” in the file."
    )
    add(bench, "Zed,B,0.8,,Twi\n", "take")
    assert bench.tables.cases == ("A", "B", "B 2") and bench.tables.probability[-1, 0] == 0.8


# The calendar


def test_a_year_that_was_undone_is_not_offered_after_a_restart(bench):
    add(bench, CY)
    next_year(bench)
    bench.undo()
    assert [one.name for one in sources.on_this_computer()] == ["2030"]
    assert another_window(bench).tables.cases == ("A", "B", "C")


def test_a_late_file_does_not_turn_the_calendar_back(bench):
    add(bench, CY, day=week(20))
    add(bench, DI, day=week(0))
    assert overview.calendar(bench.state).startswith("Week 21 of 52")


def test_odd_dates_are_questioned(bench):
    transfer = partial(
        happen, bench, decisions.transfer, names=["B"], to="East", day=date(2019, 3, 1)
    )
    with pytest.raises(DoubtError, match="2019-03-01 is before “2030” began"):
        transfer()
    add(bench, CY, day=week(20))
    with pytest.raises(DoubtError, match="2030-05-21, which would be outside the year"):
        confirm(bench).decide("the year", partial(years.change_forecast, last_day=week(10)))
    assert placements(bench.state)["B"] == "South" and bench.state.year.last_day.month == 12


def test_weeks_whose_dates_are_spelt_in_two_ways_are_replayed():
    header = HEADER[:-1] + ",arrival\n"
    bench = confirm(begun(people=header + "Bo,B,0.5,,Twi,15/12/2026\n"))
    add(bench, "Cy,C,0.5,,Twi,2026-12-15\nDi,D,0.5,,Twi,2026-12-08\n", header=header)
    (year,) = past.on_offer(bench.state)
    run = bench.submit(lambda run: past.replayed(run, bench.state, year, "arrival", None, False))
    assert run.wait(PATIENCE) and run.problems == ()
    assert run.result.batches == ("2026-12-08", "15/12/2026")


def test_a_note_that_no_cell_can_hold_is_saved(tmp_path):
    note = "".join(f"line {number}; " for number in range(5000)) + "the end"
    bench = confirm(begun(people=f"migrant,probability,remarks\nAda,0.5,{note}\n"))
    assert read_project(project_bytes(to_project(bench.state))).instance.column("remarks") == (
        note,
    )
    Record(bench.state.record.path).audit(tmp_path / "audit.xlsx")
    people = openpyxl.load_workbook(tmp_path / "audit.xlsx")["people"]
    assert "".join(row[-1] for row in list(people.values)[1:]) == note
    assert exported(bench, 1)["Ada"]["remarks"] == note
