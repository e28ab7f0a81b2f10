"""Bringing a window's state up to date with its record. The record always wins."""

from dataclasses import replace

import numpy as np

from engine.problem.instance import NOWHERE, Instance
from engine.problem.plan import Plan
from engine.problem.settings import Settings
from engine.record import plans
from engine.record.plans import SavedPlan, WhatIfs
from engine.record.snapshot import Caseload, Snapshot
from engine.workbench.outcome import Outcome, scored
from engine.workbench.state import FIRST_PLAN, State

BY_HAND = "Changed by hand"


def following(state: State, snapshot: Snapshot) -> State:
    """The same what-ifs and plans, as far as they still apply."""
    if snapshot is state.snapshot:
        return state
    caseload, year = snapshot.caseload, snapshot.year
    is_same_year = state.snapshot is None or state.snapshot.year.id == year.id
    settings = replace(state.settings, **snapshot.aims.question()) if year.begun else state.settings
    after = state.with_inputs(
        snapshot=snapshot,
        caseload=caseload,
        title=year.name if year.begun else state.title,
        settings=_usable(settings, caseload),
        what_ifs=_surviving(state, caseload) if is_same_year else WhatIfs(),
    )
    after = replace(after, outcome=None, baseline=None, scenarios=_scenarios(state, after))
    if not (is_same_year and state.has_cases and after.has_cases):
        return after
    if state.outcome is not None:
        is_behind = state.current is None or not is_same_problem(state, after)
        after = replace(after, outcome=carried(state.outcome, after, outdated=is_behind))
    return replace(after, baseline=_baseline(state, after))


def is_same_problem(before: State, after: State) -> bool:
    """Whether a plan for the one, once it follows the decisions, is a plan for the other."""
    assert after.snapshot is not None
    if after.snapshot.outdated_at <= max(before.seen, before.record.loaded_at):
        return True
    # So it is after an undo, though events have come between.
    calendars = [state.year and state.year._replace(seq=0) for state in (before, after)]
    return calendars[0] == calendars[1] and is_same_search(before, after)


def is_same_search(before: State, after: State) -> bool:
    return (
        before.instance.fingerprint == after.instance.fingerprint
        and before.question == after.question
        and before.placed == after.placed
    )


def carried(outcome: Outcome, state: State, *, outdated: bool) -> Outcome:
    """A plan for this state's instance: the given one, under every decision that stands."""
    same_cases = outcome.source is state.caseload
    known = outcome.plan if same_cases else outcome.saved.plan(state.caseload)
    plan = plans.following_decisions(state.snapshot, known) if state.snapshot else known
    is_same_plan = plan == outcome.plan and outcome.score.model == state.model
    if is_same_plan and outcome.instance.fingerprint == state.instance.fingerprint:
        result = outcome
    elif is_same_plan and same_cases and _scores_alike(outcome.instance, state.instance):
        result = replace(outcome, instance=state.instance, result=None)
    else:
        name = outcome.name if plan == known else BY_HAND
        settings = replace(outcome.settings, model=state.settings.model)
        result = scored(name, state.instance, settings, plan)
    result = state.own(result)
    # The estimates for a case that still waits counted on places that others have now taken.
    holds = result.placed == outcome.placed or not len(state.open_cases)
    foresight = outcome.foresight if holds and not outdated else None
    return replace(result, outdated=outdated, foresight=foresight)


def _scores_alike(one: Instance, other: Instance) -> bool:
    return one.probability is other.probability and np.array_equal(one.jobs, other.jobs)  # type: ignore[arg-type]


def with_proposal(state: State) -> State:
    """With the plan that the record proposes, unless this window is trying something else."""
    if state.snapshot is None or state.year is None or state.what_ifs or not state.has_cases:
        return state
    proposal = plans.standing_proposal(state.snapshot)
    if proposal is None and not len(state.open_cases):
        proposal = SavedPlan(name="Placements so far", settings=state.settings, localities={})
    if proposal is None or state.unplannable:
        return state
    plan = plans.following_decisions(state.snapshot, proposal.plan(state.caseload))
    if state.current is not None and state.current.plan == plan:
        return state
    outcome = state.scored(proposal.name, plan, replace(proposal.settings, **state.question))
    return replace(state, outcome=outcome)


def as_made(saved: SavedPlan, state: State) -> Outcome:
    """A scenario stays as it was, though some of its cases have been decided otherwise since."""
    settings, plan = _usable(saved.settings, state.caseload), saved.plan(state.caseload)
    instance = _agreeing(state.instance_for(settings.model, saved.what_ifs), plan)
    outcome = state.own(scored(saved.name, instance, settings, plan))
    overrides = saved.overrides_in(state.caseload)
    return replace(outcome, overrides=overrides, outdated=state.year is not None)


def _agreeing(instance: Instance, plan: Plan) -> Instance:
    at, held, declined = plan.locality_of, instance.held, instance.declined
    if declined is not None:
        declined = declined & (at[:, None] != np.arange(declined.shape[1]))
    return replace(
        instance,
        locked_to=np.where(instance.locked_to == at, at, NOWHERE),
        held=None if held is None else held & (at == NOWHERE),
        declined=declined,
    )


def _usable(settings: Settings, caseload: Caseload) -> Settings:
    """Without jobs, only one model applies."""
    is_usable = caseload.tables.jobs is not None or settings.model == caseload.tables.default_model
    return settings if is_usable else replace(settings, model=None)


def _surviving(state: State, caseload: Caseload) -> WhatIfs:
    """An edit of the tables beats a slider."""
    old, new = state.caseload, caseload

    def stated(one: Caseload, locality: int, profession: str | None = None) -> int | None:
        tables, at = one.tables, one.locality_at.get(locality)
        if at is None or profession is None:
            return None if at is None else int(tables.capacity[at])
        if tables.jobs is None or profession not in tables.professions:
            return None
        return int(tables.jobs[at, tables.professions.index(profession)])

    def standing(tried: tuple[int, ...]) -> bool:
        return stated(old, *tried[:-1]) == stated(new, *tried[:-1])  # type: ignore[arg-type]

    capacity, jobs = state.what_ifs.capacity, state.what_ifs.jobs
    regions = state.what_ifs.regions if old.tables.rules.regions == new.tables.rules.regions else ()
    capacity, jobs = ([*filter(standing, map(tuple, tried))] for tried in (capacity, jobs))
    return WhatIfs(capacity, jobs, regions)


def _has_same_values(before: State, after: State) -> bool:
    return before.caseload.tables is after.caseload.tables and before.learned is after.learned


def _baseline(before: State, after: State) -> Outcome | None:
    """A first plan is no yardstick once the people or their chances differ; a chosen one stays."""
    baseline = before.baseline
    if baseline is None or before.instance.has_chances != after.instance.has_chances:
        return None
    is_alike = before.placed == after.placed and before.learned is after.learned
    if is_alike and _has_same_values(before, after):
        return baseline
    same_cases = np.array_equal(before.caseload.cases, after.caseload.cases)
    if baseline.name == FIRST_PLAN and not (is_alike and same_cases and after.year is None):
        return None
    return as_made(baseline.saved, after)


def _scenarios(before: State, after: State) -> tuple[Outcome, ...]:
    """Scoring is slow, so each is made again only if it or the tables have changed."""
    assert after.snapshot is not None
    known = {}
    if before.snapshot is not None and _has_same_values(before, after):
        rows = plans.scenario_rows(before.snapshot) if before.placed == after.placed else []
        known = {row.plan: one for row, one in zip(rows, before.scenarios, strict=False)}
    return tuple(
        known.get(row.plan)
        or as_made(SavedPlan.from_document(after.snapshot.value(row.plan)), after)
        for row in (plans.scenario_rows(after.snapshot) if after.has_cases else ())
    )
