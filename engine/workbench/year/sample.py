"""The invented agency in mid-year, with a calendar that is always half over today."""

from datetime import date, timedelta
from functools import cache

from engine.invented.samples import MID_YEAR, SAMPLES, load_sample, sample_folder
from engine.problem.instance import NOWHERE, Instance
from engine.problem.settings import Settings
from engine.project import Placement, Project, Year
from engine.record.projects import record_of
from engine.tables import read_instance, read_plan
from engine.workbench.handle import INVENTED
from engine.workbench.saving import from_project
from engine.workbench.state import FEW_MOVES_COST, State
from engine.year.batches import batches_by

NEXT_WEEK = "next-week.xlsx"
_WEEKS = 52


def mid_year_state(today: date) -> State:
    tables, folder = load_sample(MID_YEAR), sample_folder(MID_YEAR) / "year"
    like, title = last_year(), SAMPLES[MID_YEAR].title
    plan = read_plan(tables, folder / "confirmed.csv").plan
    labels, batch_of = batches_by(tables, "week")
    first_day = today - timedelta(weeks=int(labels[-1]) + 1, days=-1)
    days = [first_day + timedelta(weeks=int(label), days=-1) for label in labels]
    placements = [
        Placement(case, tables.localities[at], batch + 1, days[batch])
        for case, at, batch in zip(tables.cases, plan.locality_of, batch_of.tolist(), strict=True)
        if at != NOWHERE
    ]
    year = Year(
        name=title,
        first_day=first_day,
        last_day=first_day + timedelta(weeks=_WEEKS, days=-1),
        as_of=days[-1],
        expected=like.people,
        like=like,
        arrived={case: days[batch] for case, batch in zip(tables.cases, batch_of, strict=True)},
        placements=tuple(placements),
    )
    project = Project(tables, Settings(move_cost=FEW_MOVES_COST), plan, year=year)
    return from_project(project, record_of(project, INVENTED), title)


@cache
def last_year() -> Instance:
    return read_instance(sample_folder(MID_YEAR) / "year" / "last-year").instance


def next_week(state: State) -> bytes | None:
    """The sample's file of arrivals, until cases have been added to it."""
    year = state.year
    if year is None or year.name != SAMPLES[MID_YEAR].title:
        return None
    if len(state.tables.cases) > len(load_sample(MID_YEAR).cases):
        return None
    return (sample_folder(MID_YEAR) / "year" / NEXT_WEEK).read_bytes()
