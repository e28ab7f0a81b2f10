"""A window's work as a project, and a window on a project or a record."""

from dataclasses import replace
from pathlib import Path

from engine.problem.instance import NOWHERE
from engine.project import Project, Scenario
from engine.record import folder, plans, projects
from engine.record.database import RecordFileError
from engine.record.plans import WhatIfs
from engine.record.store import Store
from engine.workbench.following import as_made, carried, following, with_proposal
from engine.workbench.handle import RecordHandle
from engine.workbench.outcome import Outcome
from engine.workbench.state import State


def to_project(state: State) -> Project:
    """With the record, so that one file holds the whole work."""
    latest, store, snapshot = state.outcome, state.record.store, state.snapshot
    return Project(
        instance=state.tables,
        settings=state.settings,
        plan=latest.plan if latest else None,
        plan_outdated=latest is not None
        and (latest.outdated or (state.year is not None and state.current is None)),
        overrides=tuple(one for one in state.overrides if not state.confirmed[one.case]),
        scenarios=tuple(map(_scenario, state.scenarios)),
        baseline=_scenario(state.baseline) if state.baseline else None,
        capacity=state.instance.capacity,
        jobs=state.instance.jobs,
        locked_to=state.instance.locked_to,
        region_capacity=state.instance.rules.region_capacities,
        learned=state.learned,
        mapping=state.mapping,
        year=projects.year_of(store, snapshot) if store and snapshot else None,
        record=projects.dumped(store, snapshot) if store and snapshot else None,
    )


def _scenario(outcome: Outcome) -> Scenario:
    instance, locked_to = outcome.instance, outcome.instance.locked_to.copy()
    for override in outcome.overrides:
        if override.locked and override.locality != NOWHERE:
            locked_to[override.case] = override.locality
    what_ifs = instance.capacity, instance.jobs, locked_to
    return Scenario(
        outcome.name,
        *what_ifs,
        outcome.settings,
        outcome.plan,
        outcome.overrides,
        instance.rules.region_capacities,
    )


def from_record(store: Store, title: str) -> State:
    snapshot = store.snapshot()
    state = State.loaded(snapshot.caseload.tables, title, RecordHandle.of(store))
    return with_proposal(following(state, snapshot))


def from_project(project: Project, store: Store, title: str) -> State:
    """`store` is the project's record. Plans are scored afresh, whatever the file claims."""
    snapshot = store.snapshot()
    source = projects.caseload_in(project, snapshot)
    state = State.loaded(snapshot.caseload.tables, title, RecordHandle.of(store))
    state = following(replace(state, settings=project.settings), snapshot)
    state = state.with_inputs(
        what_ifs=WhatIfs.of(source, project.capacity, project.jobs, project.region_capacity)
    )
    if not state.has_cases:
        return state
    if project.baseline is not None:
        baseline = as_made(projects.saved_scenario(source, project.baseline), state)
        state = replace(state, baseline=baseline)
    if project.plan is None:
        return state
    plan = plans.saved(source, "", project.settings, project.plan).plan(state.caseload)
    outcome = carried(state.scored("Saved plan", plan), state, outdated=project.plan_outdated)
    return replace(state, outcome=outcome)


def opened_project(data: bytes, title: str, home: Path) -> tuple[State, str]:
    """A project with a year becomes a record in `home`. Returns a sentence on that too."""
    project, store = projects.opened(data)
    if not store.snapshot().year.begun or "invented" in store.meta:
        return from_project(project, store, title), ""
    # A second record of the same year would let one case be placed twice.
    if (found := folder.continuation(store, home)) is not None:
        said = f"This project's year is in {found.path}, which was opened as it is now."
        if found.snapshot().head == store.snapshot().head:
            return from_project(project, found, title), said
        return from_record(found, title), said
    state = from_project(project, store, title)
    try:
        state.record.keep_in(home)
    except RecordFileError as error:
        return state, " ".join(error.problems)
    return (
        state,
        f"This project's year is now kept in {state.record.path}. The project is unchanged.",
    )
