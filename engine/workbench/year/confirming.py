"""Making a batch's plan final."""

from dataclasses import replace
from datetime import date

import numpy as np

from engine.problem.arrays import Ints
from engine.problem.errors import InputError, RulesError
from engine.problem.instance import NOWHERE
from engine.problem.wording import counted, head_count
from engine.project import Event, Placement
from engine.rules import broken_rules
from engine.workbench import handover
from engine.workbench.inputs import within_year
from engine.workbench.outcome import Outcome
from engine.workbench.state import State, rebuilt, to_project
from engine.workbench.year.recording import with_year, year_of


def placed_now(state: State, outcome: Outcome) -> Ints:
    """The open cases to which this plan gives a locality."""
    cases = state.open_cases
    return cases[outcome.plan.locality_of[cases] != NOWHERE]


def confirmed(state: State, shown: Outcome, day: date) -> State:
    """Confirm the plan that the planner has before them. Unplaced cases stay open."""
    year, tables = year_of(state), state.tables
    if state.current is not shown:
        raise InputError(
            "The plan has changed, or was confirmed, since this page showed it. Nothing more was "
            "confirmed. Look at it again."
        )
    cases = placed_now(state, shown)
    if not len(cases):
        raise InputError("This plan places nobody new, so there is nothing to confirm.")
    real = within_year(replace(state.instance, capacity=tables.capacity), year)
    if broken := broken_rules(real, shown.plan):
        raise RulesError(
            [
                "This plan uses places that only a what-if provides. Reset the capacities on the "
                "Plan page, or record the new quota under “Record a change”.",
                *broken,
            ]
        )
    batch, notes = year.batches + 1, shown.notes
    # A reason rests on the room that was left at the time, so it cannot be worked out later.
    reasons = handover.reasons(state, shown, cases.tolist())
    placements = [
        Placement(
            tables.cases[case],
            tables.localities[shown.plan.locality_of[case]],
            batch,
            day,
            notes.get(case, ""),
            reasons[case],
        )
        for case in cases.tolist()
    ]
    event = batch_event(day, batch, tables.case_size[cases])
    year = replace(year, placements=(*year.placements, *placements), events=(*year.events, event))
    after = with_year(state, year, plan_outdated=False)
    if len(after.open_cases):
        # The estimates for a case that waits counted on places that this batch has now taken.
        return after
    if tables.preference_problems:
        # Nobody is left whose wishes were not read, so later batches can go by theirs.
        project = to_project(after)
        after = rebuilt(after, replace(project, instance=replace(tables, preference_problems=())))
    assert after.outcome is not None
    return replace(after, outcome=replace(after.outcome, foresight=shown.foresight))


def batch_name(batch: int) -> str:
    return f"Batch {batch}" if batch else "Placed before the record began"


def batch_event(day: date, batch: int, sizes: Ints) -> Event:
    people = head_count(int(sizes.sum()))
    return Event(
        day, "confirmed", f"Batch {batch} was confirmed: {counted(len(sizes), 'case')}, {people}."
    )


def cases_of_batch(state: State, batch: int) -> list[int]:
    names = {one.case for one in year_of(state).placements if one.batch == batch}
    return np.flatnonzero([name in names for name in state.tables.cases]).tolist()
