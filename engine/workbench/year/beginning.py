"""Beginning a year, changing its forecast, and going on to the next."""

from dataclasses import replace
from datetime import date, timedelta
from typing import Any, Literal, TypeAlias

import numpy as np

from engine.problem.errors import InputError
from engine.problem.instance import NOWHERE, Instance
from engine.problem.wording import counted, listed, quoted
from engine.project import Event, Placement, Project, Year
from engine.workbench.state import State, from_project
from engine.workbench.year.caseloads import with_days
from engine.workbench.year.recording import in_words, with_year, year_of
from engine.year import some_cases

Loaded: TypeAlias = Literal["first batch", "placed", "past"]
"""What the cases that are loaded are to the year."""


def a_year_from(first_day: date) -> date:
    """The last day of twelve months."""
    month_start = first_day.replace(year=first_day.year + 1, day=1)
    return month_start + timedelta(first_day.day - 2)


def usual_name(first_day: date, last_day: date) -> str:
    ends = "" if first_day.year == last_day.year else f"-{last_day:%y}"
    return f"Year {first_day.year}{ends}"


def begun(state: State, year: Year, loaded: Loaded) -> State:
    """`year` gives the calendar and the forecast. Cases that are `placed` are where locked."""
    if state.year is not None:
        raise InputError("A year is under way already.")
    tables, day = state.tables, _within(year, year.as_of)
    placements: tuple[Placement, ...] = ()
    if loaded == "placed":
        placements = tuple(
            Placement(case, tables.localities[at], 0, day, "Placed before the record began.")
            for case, at in zip(tables.cases, state.instance.locked_to.tolist(), strict=True)
            if at != NOWHERE
        )
        if not placements:
            raise InputError(
                "No case is locked to a locality. Give each placed case its locality in a column "
                "“locked_to”, and load the tables again."
            )
        tables = replace(tables, locked_to=np.full(len(tables.cases), NOWHERE))
    what = f"{quoted(year.name)} began"
    what += f", with {counted(len(placements), 'case')} already placed." if placements else "."
    year = replace(year, as_of=day, placements=placements, events=(Event(day, "began", what),))
    if loaded == "past":
        return _afresh(state, tables, replace(year, like=tables, has_cases=False))
    year = replace(year, arrived=dict.fromkeys(tables.cases, day))
    return replace(with_year(state, year, tables), title=year.name)


def with_forecast(state: State, **changes: Any) -> State:
    """Change the year's `expected`, `like`, `even_pace` or days."""
    year = replace(year_of(state), **changes)
    if (like := changes.get("like")) is not None:
        if not like.has_chances and state.learned is None:
            raise InputError("The earlier cases have no chances of work. Learn chances first.")
        if state.learned is not None:
            state.learned.values(like)
    return with_year(state, replace(year, as_of=_within(year, year.as_of)))


def next_year(state: State, year: Year, quotas: list[int], reason: str = "") -> State:
    """The old year's cases become the guide to the new one's, and those still waiting move on."""
    old, tables, waiting = year_of(state), state.tables, state.open_cases
    if year.first_day <= old.first_day:
        raise InputError(f"The new year must begin after {in_words(old.first_day)}.")
    tables = replace(tables, capacity=np.array(quotas), minimum=np.minimum(tables.minimum, quotas))
    what = f"{quoted(year.name)} began, after {quoted(old.name)}"
    if len(waiting):
        tables = some_cases(tables, waiting)
        what += f", with {listed(tables.cases)} still waiting"
    year = replace(
        year,
        as_of=year.first_day,
        like=with_days(state.tables, old) if old.has_cases else old.like,
        even_pace=old.even_pace,
        has_cases=len(waiting) > 0,
        arrived=dict.fromkeys(tables.cases if len(waiting) else (), year.first_day),
        events=(Event(year.first_day, "began", f"{what}.", reason.strip()),),
    )
    return _afresh(state, tables, year)


def _within(year: Year, day: date) -> date:
    return min(max(day, year.first_day), year.last_day)


def _afresh(state: State, tables: Instance, year: Year) -> State:
    project = Project(
        tables, state.settings, learned=state.learned, year=year, mapping=state.mapping
    )
    return from_project(project, year.name)
