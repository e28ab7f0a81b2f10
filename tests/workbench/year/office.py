"""A year small enough to follow by hand, and an officer's steps in it."""

from datetime import date, timedelta
from functools import partial

from engine.record import Record, repeats, years
from engine.record.doubts import doubts
from engine.record.intake import Intake
from engine.record.rows import PLACED
from engine.record.transaction import Stamp
from engine.support.runs import Runner
from engine.tables import read_instance
from engine.workbench import deciding, sources
from engine.workbench.bench import Workbench
from engine.workbench.year import steps
from tests.workbench.desk import THREE, finish

FIRST_DAY, LAST_DAY = date(2030, 1, 1), date(2030, 12, 31)
CALENDAR = {"first_day": FIRST_DAY, "last_day": LAST_DAY}
HEADER = "migrant,case,probability,needs,language\n"
WISHES = "case,locality,rank\n"
# Only North has a clinic and only South a ramp, so these cases have one place to go.
FIRST_WEEK = "Amal,A,0.5,clinic,Dari\nAli,A,,,Dari\nBo,B,0.25,ramp,Igbo\n"
LOCALITIES = "locality,capacity,minimum,offers\nNorth,4,,clinic\nSouth,6,3,ramp\nEast,5,,\n"


def week(number):
    return FIRST_DAY + timedelta(weeks=number)


def tables(people=HEADER + FIRST_WEEK):
    files = {"migrants.csv": people.encode(), "localities.csv": LOCALITIES.encode()}
    return read_instance(files).instance


def begun(meaning="first batch", people=HEADER + FIRST_WEEK, day=None):
    bench = Workbench(Runner(slots=2), tables(people), "Test")
    year = CALENDAR | {"name": "2030", "expected": 12, "meaning": meaning}
    steps.begin(bench, bench.state, day or week(1), **year)
    finish(bench)
    return bench


def another_window(bench):
    """On the same file, as after a restart."""
    other = Workbench(Runner(slots=2), THREE, "Another window")
    sources.open_record(other, bench.state.record.path)
    finish(other)
    return other


def read(bench, rows, header=HEADER, name="week.csv", wishes=None):
    files = {name: (header + rows).encode()}
    if wishes:
        files = {"migrants.csv": files[name], "preferences.csv": (WISHES + wishes).encode()}
    return Intake(files, bench.tables, bench.state.mapping)


def sorted_out(bench, people, ask_again=False):
    record = bench.state.record.store.meta["record"]
    return repeats.sort_out(bench.state.snapshot, record, people, ask_again=ask_again)


def questions(bench, rows, header=HEADER, answers=None):
    found = sorted_out(bench, read(bench, rows, header).people)
    return tuple(repeats.open_questions(found, answers or {}))


def doubted(state, intake):
    return doubts(state.snapshot, intake.people, intake.fields)


def add(bench, rows, answer=None, header=HEADER, day=None, wishes=None, answers=None, **options):
    """`answer` is for every question about a whole case that `answers` leaves open."""
    intake = read(bench, rows, header, wishes=wishes)
    answers = dict.fromkeys(intake.people.cases, answer) | (answers or {})
    day = day or max(week(2), bench.state.year.first_day)
    steps.add(bench, bench.state, intake.people, day, answers, intake.answers, **options)
    return finish(bench)


def confirm(bench, status="confirmed"):
    finish(bench)
    deciding.place(bench, bench.state, status)
    return bench


def move(bench, case, locality, reason=""):
    """To a locality that may be full in the plan."""
    at = bench.tables.cases.index(case), bench.tables.localities.index(locality)
    deciding.lock_and_replan(bench, bench.state, *at, reason)
    return finish(bench)


def happen(bench, command, day=None, reason="as reported", anyway=False, **details):
    stamp = Stamp(reason=reason, day=day or week(3), anyway=anyway)
    steps.record(bench, bench.state, "the change", partial(command, **details), stamp)
    return finish(bench)


def next_year(bench, **quotas):
    days = {"first_day": date(2031, 1, 1), "last_day": date(2031, 12, 31)}
    command = partial(years.next_year, name="2031", quotas=quotas, **days)
    bench.decide("starting the next year", command, bench.state)
    return finish(bench)


def placements(state):
    """Of the present year."""
    record = state.snapshot
    placed = (case for case in record.caseload_rows if case.status in PLACED)
    return {record.name(case): record.locality_name(case.locality) for case in placed}


def log(bench, case=None):
    return Record(bench.state.record.path).log(case)


def planned_for(outcome):
    names = (*outcome.instance.localities, None)
    at = outcome.plan.locality_of
    return {case: names[where] for case, where in zip(outcome.instance.cases, at, strict=True)}
