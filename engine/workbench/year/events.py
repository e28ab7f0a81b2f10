"""What happens after a confirmation. Each change is recorded with its date and reason."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from datetime import date

import numpy as np

from engine.problem.errors import InputError, RulesError
from engine.problem.instance import NOWHERE, Instance
from engine.problem.wording import listed, quoted
from engine.project import Event, Placement, Year
from engine.rules import broken_rules
from engine.tables.text import name_key, tidy
from engine.workbench.inputs import within_year
from engine.workbench.state import State
from engine.workbench.year.caseloads import with_newborn, without
from engine.workbench.year.recording import with_year, year_of


def cancelled(state: State, case: str, day: date, reason: str) -> State:
    """A case, confirmed or not, leaves the year, and its places are free again."""
    year = year_of(state)
    if not year.has_cases or case not in state.tables.cases:
        raise InputError(f"{quoted(case)} is not among this year's cases any more.")
    where = [f", confirmed in {quoted(p.locality)}," for p in year.placements if p.case == case]
    what = f"{quoted(case)}{''.join(where)} was cancelled."
    rest = without(state.tables, [case])
    year = replace(
        _noted(year, Event(day, "cancelled", what, reason, case)),
        placements=_others(year, [case]),
        arrived={name: day for name, day in year.arrived.items() if name != case},
        has_cases=rest is not None,
    )
    return with_year(state, year, rest)


def transfer_problems(state: State, case: str, locality: str) -> tuple[str, ...]:
    """The rules that a transfer would break."""
    year, tables = year_of(state), state.tables
    _placement(year, case)
    rest = replace(year, placements=_others(year, [case]))
    # Locks say where open cases are to go, and a transfer overrides the case's own.
    rules = within_year(replace(tables, locked_to=np.full(len(tables.cases), NOWHERE)), rest)
    plan = rest.placed(tables).moved(tables.cases.index(case), _locality(tables, locality))
    return broken_rules(rules, plan)


def transferred(
    state: State, case: str, locality: str, day: date, reason: str, *, anyway: bool = False
) -> State:
    """With `anyway`, a move that has happened is recorded even though it breaks a rule."""
    year = year_of(state)
    before = _placement(year, case)
    if before.locality == locality:
        raise InputError(f"{quoted(case)} is in {quoted(locality)} already. Choose another.")
    problems = transfer_problems(state, case, locality)
    if problems and not anyway:
        raise RulesError(problems)
    what = f"{quoted(case)} was transferred from {quoted(before.locality)} to {quoted(locality)}"
    event = Event(
        day, "transferred", what + (", against a rule." if problems else "."), reason, case
    )
    note = f"Transferred from {before.locality} on {day}: {reason.strip()}"
    after = replace(before, locality=locality, note=note, reason="")
    placements = tuple(after if one is before else one for one in year.placements)
    return with_year(state, replace(_noted(year, event), placements=placements))


def born(state: State, case: str, day: date, reason: str, name: str = "") -> State:
    """A baby joins a confirmed case. It has a place there, even beyond the quota."""
    year, tables = year_of(state), state.tables
    where = _placement(year, case).locality
    taken, name = set(map(name_key, tables.migrants)), tidy(name)
    if name_key(name) in taken:
        raise InputError(f"There is already someone called {quoted(name)}. Give another name.")
    number = int((tables.case_of == tables.cases.index(case)).sum())
    while not name or name_key(name) in taken:
        number += 1
        name = f"{case}-{number}"
    what = f"{quoted(name)} was born to {quoted(case)} in {quoted(where)}."
    year = _noted(year, Event(day, "birth", what, reason, case, name))
    return with_year(state, year, with_newborn(tables, case, name))


def quota_changed(state: State, locality: str, quota: int, day: date, reason: str) -> State:
    """Below what is used, nobody is moved, and the locality takes no more."""
    year, tables = year_of(state), state.tables
    at = _locality(tables, locality)
    if quota == tables.capacity[at]:
        raise InputError(f"The quota of {quoted(locality)} is {quota:,} already. Give the new one.")
    capacity, minimum = tables.capacity.copy(), tables.minimum.copy()
    capacity[at], minimum[at] = quota, min(quota, minimum[at])
    what = _new_quota(locality, tables.capacity[at], quota)
    if minimum[at] < tables.minimum[at]:
        what += f", and its minimum from {tables.minimum[at]:,} to {quota:,}"
    if (used := state.placed.people_by_locality(tables)[at]) > quota:
        what += f", with {used:,} already placed"
    year = _noted(year, Event(day, "quota", f"{what}.", reason))
    return with_year(state, year, replace(tables, capacity=capacity, minimum=minimum))


def edited(state: State, tables: Instance, day: date) -> State:
    """The tables were edited by hand. Quotas that changed and cases that went are recorded."""
    year, old, reason = year_of(state), state.tables, "Edited on the Data page"
    year.placed(tables)
    quotas = dict(zip(tables.localities, tables.capacity.tolist(), strict=True))
    events = [
        Event(day, "quota", f"{_new_quota(name, before, quotas[name])}.", reason)
        for name, before in zip(old.localities, old.capacity.tolist(), strict=True)
        if quotas.get(name, before) != before
    ]
    if year.has_cases:
        arrived = {case: year.arrived.get(case, year.as_of) for case in tables.cases}
        events += [
            Event(day, "cancelled", f"{quoted(case)} was taken out.", reason, case)
            for case in old.cases
            if case not in arrived
        ]
        year = replace(year, arrived=arrived)
    return with_year(state, _noted(year, *events), tables)


def reopened(state: State, cases: Sequence[str], day: date, reason: str) -> State:
    """Reverse confirmations. The cases stay in the year, and are planned again."""
    year = year_of(state)
    if not cases:
        raise InputError("Choose the cases whose confirmation was wrong.")
    events = [
        Event(
            day,
            "reversed",
            f"The confirmation of {quoted(case)} in {quoted(_placement(year, case).locality)} "
            "was reversed.",
            reason,
            case,
        )
        for case in cases
    ]
    return with_year(state, replace(_noted(year, *events), placements=_others(year, cases)))


def _new_quota(locality: str, before: int, after: int) -> str:
    return f"The quota of {quoted(locality)} went from {before:,} to {after:,}"


def _noted(year: Year, *events: Event) -> Year:
    if not all(event.reason.strip() for event in events):
        raise InputError("Give a reason. It is kept in the year's history.")
    told = (replace(event, reason=event.reason.strip()) for event in events)
    return replace(year, events=(*year.events, *told))


def _placement(year: Year, case: str) -> Placement:
    for placement in year.placements:
        if placement.case == case:
            return placement
    raise InputError(f"{quoted(case)} is not a confirmed case. Choose one that is.")


def _others(year: Year, cases: Collection[str]) -> tuple[Placement, ...]:
    return tuple(one for one in year.placements if one.case not in cases)


def _locality(tables: Instance, name: str) -> int:
    if name not in tables.localities:
        raise InputError(f"There is no {quoted(name)}. Choose from {listed(tables.localities)}.")
    return tables.localities.index(name)
