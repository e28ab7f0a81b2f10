import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from datetime import date
from functools import partial

import pytest

from engine.invented.samples import MID_YEAR
from engine.problem.errors import InputError
from engine.project import Override, Year, keeping, project_bytes, read_project
from engine.support.runs import Runner
from engine.tables import read_instance
from engine.workbench.bench import Workbench
from engine.workbench.state import to_project
from engine.workbench.year import beginning, events, overview, repeats, sample, storing
from engine.workbench.year.catching_up import caught_up
from engine.workbench.year.intake import Intake
from tests.project.test_project import ODD, rewritten
from tests.tables.helpers import assert_same
from tests.workbench.desk import THREE, finish
from tests.workbench.year.office import (
    add,
    begun,
    confirm,
    doubted,
    happen,
    placements,
    planned_for,
)


def reopened(bench):
    other = Workbench(Runner(slots=2), THREE, "Another window")
    other.apply("opening", lambda _: storing.opened(bench.state.kept.folder))
    return other


@pytest.fixture
def bench(tmp_path):
    bench = begun()
    bench.keep(tmp_path)
    return confirm(bench)


def test_a_year_comes_back_whole(bench):
    add(bench, "Bo,B,0.9,,Igbo\nCy,C,0.75,,Twi\n", "ignore")
    for reason in ODD:
        happen(bench, events.born, case="A", reason=reason)
    like = replace(THREE, allowed=THREE.permitted)
    bench.record(partial(beginning.with_forecast, like=like, even_pace=True))
    finish(bench)
    data = project_bytes(replace(to_project(bench.state), mapping={"names": {"localities": {}}}))
    project = read_project(data)
    assert_same(project.year, bench.state.year, but=("like",))
    assert project.year.like.fingerprint == like.fingerprint
    assert project.mapping == {"names": {"localities": {}}}
    assert all(placement.reason for placement in project.year.placements)
    assert read_instance({"year.xlsx": data}).instance.allowed is None


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda book: book.remove(book["year"]), "lost its sheet “year”"),
        (lambda book: book.remove(book["confirmed"]), "lost its sheet “confirmed”"),
        (lambda book: book["confirmed"].cell(2, 2, "West"), "row 2, column “locality”"),
        (lambda book: book["confirmed"].cell(3, 1, "A"), "confirmed twice"),
        (lambda book: book["history"].cell(2, 1, "soon"), "is not a date"),
    ],
)
def test_a_damaged_year_is_refused(bench, change, message):
    with pytest.raises(InputError, match=message):
        read_project(rewritten(project_bytes(to_project(bench.state)), change))


def test_each_confirmation_is_on_disk_with_the_copy_before(bench):
    add(bench, "Cy,C,0.75,clinic,Twi\n")
    folder = confirm(bench).state.kept.folder
    assert placements(reopened(bench).state) == {"A": "North", "B": "South", "C": "North"}
    assert len(placements(storing.opened(folder, previous=True))) == 2


def test_a_confirmation_that_cannot_be_saved_does_not_happen(bench):
    shown, folder = add(bench, "Cy,C,0.75,,Twi\n"), bench.state.kept.folder
    folder.rename(folder.with_name("unplugged"))
    with pytest.raises(InputError, match="not recorded"):
        confirm(bench)
    assert bench.state.current is shown


def test_arrivals_are_on_disk_before_they_are_confirmed_and_can_still_be_undone(bench):
    add(bench, "Cy,C,0.75,,Twi\n")
    add(bench, "Di,D,0.5,,Twi\n")
    for cases in ("ABCD", "ABC", "AB"):
        assert storing.opened(bench.state.kept.folder).tables.cases == tuple(cases)
        bench.undo()
    assert not keeping.is_outdated(bench.state.kept)


def test_two_windows_that_confirm_at_once_record_one_batch_and_lose_no_work(bench):
    add(bench, "Cy,C,0.75,clinic,Twi\nEm,E,0.5,,Twi\n")
    windows, together = (bench, reopened(bench)), threading.Barrier(2)
    for locality, window in enumerate(windows, 1):
        finish(window)
        window.move(Override(3, locality, True, "an aunt"))
        window.keep_scenario(f"In {locality}")

    def refused(window):
        together.wait()
        try:
            confirm(window)
        except keeping.OutdatedCopyError:
            return True
        return False

    with ThreadPoolExecutor(2) as pool:
        refusals = list(pool.map(refused, windows))
    assert sorted(refusals) == [False, True]
    first, second = windows[refusals.index(False)], windows[refusals.index(True)]
    second.apply("catching up", caught_up)
    add(second, "Di,D,0.5,ramp,Twi\n")
    saved = reopened(confirm(second)).state
    assert placements(saved) == placements(first.state) | {"D": "South"}
    assert saved.year.batches == 3 and {one.name for one in saved.scenarios} == {"In 1", "In 2"}


def test_a_window_that_is_behind_overfills_nothing_and_keeps_its_moves(bench):
    add(bench, "Em,E,0.5,,Twi\n")
    other = reopened(bench)
    finish(other)
    other.move(Override(2, 2, False, "an aunt"))
    add(bench, "Cy,C,0.75,clinic,Twi\nCo,C,,,Twi\n")
    with pytest.raises(keeping.OutdatedCopyError):
        add(other, "Di,D,0.5,clinic,Twi\n")
    other.apply("catching up", caught_up)
    plan = planned_for(add(other, "Di,D,0.5,clinic,Twi\n"))
    assert (plan["C"], plan["D"], plan["E"]) == ("North", None, "East")


def test_undoing_back_to_an_older_copy_cannot_overwrite_a_newer(bench):
    other = reopened(bench)
    happen(bench, events.cancelled, case="B")
    other.apply("catching up", caught_up)
    other.undo()
    with pytest.raises(keeping.OutdatedCopyError):
        happen(other, events.born, case="A")


def test_the_next_year_is_kept_beside_the_old(bench, tmp_path):
    days = {"first_day": date(2031, 1, 1), "last_day": date(2031, 6, 1), "as_of": date(2031, 1, 1)}
    year = Year(name="2031", **days)
    bench.apply("next", lambda s: storing.with_next(s, beginning.next_year(s, year, [4, 6, 5])))
    assert sorted(folder.name for folder in tmp_path.iterdir()) == ["2030", "2031"]
    assert len(placements(storing.opened(tmp_path / "2030"))) == 2
    assert not reopened(bench).state.year.has_cases
    bench.undo()
    happen(bench, events.cancelled, case="A")
    assert placements(storing.opened(tmp_path / "2030")) == {"B": "South"}


def test_the_sample_is_half_over_and_has_arrivals_to_try():
    bench = Workbench(Runner(), THREE, "Test")
    bench.load_sample(MID_YEAR)
    state = bench.state
    assert state.current and state.confirmed.all() and state.year.batches == 26
    assert overview.calendar(state).startswith("Week 26 of 52")
    intake = Intake({sample.NEXT_WEEK: sample.next_week(state)}, state.tables, None)
    found = repeats.sort_out(state, intake.people)
    assert (len(found.new), len(found.repeated), found.questions) == (7, 2, ())
    assert doubted(state, intake) == intake.notices == []
