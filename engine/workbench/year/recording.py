"""What all changes to a year's record share."""

from dataclasses import replace
from datetime import date
from typing import Any

import numpy as np

from engine.problem.errors import InputError
from engine.problem.instance import NOWHERE, Instance
from engine.problem.plan import Plan
from engine.project import Year
from engine.workbench.revising import on_tables
from engine.workbench.state import State, chosen_baseline, rebuilt, to_project


def year_of(state: State) -> Year:
    if state.year is None:
        raise InputError("No year is under way. Begin one on the Year page.")
    return state.year


def in_words(day: date) -> str:
    return f"{day.day} {day:%B %Y}"


def with_year(state: State, year: Year, tables: Instance | None = None, **changes: Any) -> State:
    """The same work under a changed record. A plan for cases that are still open is outdated."""
    project = replace(to_project(state), **changes)
    if tables is not None:
        project = on_tables(project, tables)
    placed, plan = year.placed(project.instance).locality_of, project.plan
    still_open = placed == NOWHERE
    if not year.has_cases:
        plan = None
    elif plan is not None or not still_open.all():
        plan = Plan(placed if plan is None else np.where(still_open, plan.locality_of, placed))
    project = replace(
        project,
        year=year,
        plan=plan,
        plan_outdated=changes.get("plan_outdated", bool(still_open.any())),
        overrides=tuple(override for override in project.overrides if still_open[override.case]),
        baseline=chosen_baseline(project),
    )
    return rebuilt(state, project)
