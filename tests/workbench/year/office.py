"""A year small enough to follow by hand, and an officer's steps in it."""

from datetime import date, timedelta
from functools import partial

from engine.project import Year
from engine.support.runs import Runner
from engine.tables import read_instance
from engine.workbench.bench import Workbench
from engine.workbench.year import arrivals, beginning, confirming, repeats
from engine.workbench.year.doubts import doubts
from engine.workbench.year.intake import Intake
from tests.workbench.desk import finish

FIRST_DAY, LAST_DAY = date(2030, 1, 1), date(2030, 12, 31)
HEADER = "migrant,case,probability,needs,language\n"
WISHES = "case,locality,rank\n"
# Only North has a clinic and only South a ramp, so these cases have one place to go.
FIRST_WEEK = "Amal,A,0.5,clinic,Dari\nAli,A,,,Dari\nBo,B,0.25,ramp,Igbo\n"
LOCALITIES = "locality,capacity,minimum,offers\nNorth,4,,clinic\nSouth,6,3,ramp\nEast,5,,\n"


def week(number):
    return FIRST_DAY + timedelta(weeks=number)


def begun(loaded="first batch", people=HEADER + FIRST_WEEK, **year):
    files = {"migrants.csv": people.encode(), "localities.csv": LOCALITIES.encode()}
    bench = Workbench(Runner(slots=2), read_instance(files).instance, "Test")
    calendar = {"first_day": FIRST_DAY, "last_day": LAST_DAY, "as_of": week(1), "expected": 12}
    year = Year(name="2030", **calendar | year)
    bench.apply("beginning", partial(beginning.begun, year=year, loaded=loaded))
    finish(bench)
    return bench


def read(bench, rows, header=HEADER, name="week.csv", wishes=None):
    files = {name: (header + rows).encode()}
    if wishes:
        files = {"migrants.csv": files[name], "preferences.csv": (WISHES + wishes).encode()}
    return Intake(files, bench.tables, bench.state.mapping)


def questions(bench, rows, header=HEADER):
    return repeats.sort_out(bench.state, read(bench, rows, header).people).questions


def doubted(state, intake):
    return doubts(state, intake.people, intake.fields)


def add(bench, rows, answer=None, header=HEADER, day=None, wishes=None):
    intake = read(bench, rows, header, wishes=wishes)
    asked = repeats.sort_out(bench.state, intake.people).questions
    answers = {question.digest: answer for question in asked}
    change = partial(
        arrivals.added,
        arrivals=intake.people,
        day=day or week(2),
        answers=answers,
        mapping=intake.answers,
    )
    bench.apply("adding arrivals", change)
    return finish(bench)


def confirm(bench):
    shown = finish(bench)
    bench.record(partial(confirming.confirmed, shown=shown, day=bench.state.year.as_of))
    return bench


def happen(bench, event, **details):
    bench.record(partial(event, **{"day": week(3), "reason": "as reported"} | details))
    return finish(bench)


def placements(state):
    return {one.case: one.locality for one in state.year.placements}


def planned_for(outcome):
    names = (*outcome.instance.localities, None)
    at = outcome.plan.locality_of
    return {case: names[where] for case, where in zip(outcome.instance.cases, at, strict=True)}
