"""From a saved project to a record, and the record's part of a saved project."""

import hashlib
import json
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date
from functools import partial
from itertools import groupby
from pathlib import Path
from typing import Any

import numpy as np

from engine.problem.errors import InputError
from engine.project import Event, Override, Placement, Project, Scenario, Year, read_project
from engine.project.kept_folders import LATEST
from engine.record import batches, history, plans, years
from engine.record.database import FORMAT_VERSION
from engine.record.decisions import unlock
from engine.record.details import household
from engine.record.edits import edit_tables
from engine.record.plans import SavedPlan, WhatIfs
from engine.record.rows import PLACED, WAITING, CaseRow, Document, EventRow, as_json
from engine.record.snapshot import Caseload, Snapshot
from engine.record.store import Store
from engine.record.transaction import Stamp, Transaction
from engine.tables import size_limits
from engine.tables.formats.sources import read_file

_WITHOUT_THE_RECORD = (
    "Undo the edit. Or delete the rows “record” in its sheet “documents”, to open it from its "
    "other sheets alone, without its log and earlier years."
)
_IN_THE_WORKBOOK = Stamp(reason="Changed in a saved project")
# The kinds of event that a project's sheet “history” knows.
_YEAR_EVENTS: dict[str, Any] = {
    "began": "began",
    "batch_made": "confirmed",
    "reopened": "reversed",
    "declined": "reversed",
    "cancelled": "cancelled",
    "transferred": "transferred",
    "born": "birth",
    "birth_reversed": "corrected",
    "edited": "corrected",
    "quota_set": "quota",
}


def project_data(path: Path) -> bytes:
    """The workbook at this path, or in this kept folder."""
    return read_file(path / LATEST if path.is_dir() else path, size_limits.Allowance())


def source_digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def opened(data: bytes) -> tuple[Project, Store]:
    """The project, and its record in memory."""
    project = read_project(data)
    return project, record_of(project, {"source": source_digest(data)})


def record_of(project: Project, meta: Mapping[str, str] | None = None) -> Store:
    """In memory. What was changed in the sheets since they were saved becomes further events."""
    if project.record is None:
        store = Store.in_memory(meta)
        store.write(partial(_import, project=project))
    else:
        store = _undumped(project.record)
        store.write(partial(_follow_edits, project=project), _IN_THE_WORKBOOK)
    return store


def caseload_in(project: Project, snapshot: Snapshot) -> Caseload:
    """The project's tables, with the ids that the record has for their names."""
    tables, found = project.instance, map(snapshot.find, project.instance.cases)
    cases = [case.id if case and snapshot.caseload.has_cases else 0 for case in found]
    localities = [snapshot.quota(name).locality for name in tables.localities]
    return Caseload(tables, np.array(cases), np.array(localities))


def saved_scenario(caseload: Caseload, one: Scenario) -> SavedPlan:
    what_ifs = WhatIfs.of(caseload, one.capacity, one.jobs, one.region_capacity)
    return plans.saved(caseload, one.name, one.settings, one.plan, what_ifs, one.overrides)


def _import(tx: Transaction, project: Project) -> None:
    tables, year = project.instance, project.year
    if year is None:
        years.load(tx, tables, project.mapping)
    else:
        year.placed(tables)
        days = [year.arrived.get(case, year.as_of) for case in tables.cases]
        born = {event.migrant for event in year.events if event.kind == "birth"}
        years.load(tx, tables, project.mapping, days, born)
        _import_year(tx, year)
    _follow_decisions(tx, project)
    if year is not None and year.has_cases and project.plan is not None:
        plan = plans.saved(tx.now.caseload, "Saved plan", project.settings, project.plan)
        plans.propose(tx, plan, 0 if project.plan_outdated else None)
    tx.note("imported")


def _import_year(tx: Transaction, year: Year) -> None:
    calendar = ("name", "first_day", "last_day", "as_of", "expected", "even_pace")
    fields = {name: getattr(year, name) for name in calendar}
    fields |= {"begun": True, "guide": years.guide_document(tx, year.like)}
    tx.change("began", tx.now.year, fields, day=year.first_day)
    for case in () if year.has_cases else tx.now.cases:
        tx.change("withdrawn", case, {"withdrawn": True})

    in_order = sorted(year.placements, key=lambda one: one.batch)
    by_batch = {number: list(found) for number, found in groupby(in_order, lambda one: one.batch)}
    days = [event.day for event in year.events if event.kind == "confirmed"]
    facts = {"version": "Imported from a project, which kept neither its settings nor its chances"}
    now = tx.now
    document = batches.batch_document(now, None, facts)
    for number in sorted({*by_batch, *range(1, len(days) + 1)}):
        placements = [
            (
                case,
                batches.unexplained(case, now.quota(one.locality).locality, one.note, one.reason),
            )
            for one in by_batch.get(number, ())
            for case in [now.case(one.case)]
        ]
        day = by_batch[number][0].day if placements else days[number - 1]
        batches.add_batch(tx, number, day, document, placements, "confirmed")

    for event in year.events:
        _import_event(tx, event)
    if year.declined:
        tx.set("ignored", "ignored", sorted(set(year.declined)))


def _import_event(tx: Transaction, event: Event) -> None:
    """Its sentence is all that the project knows of what happened, so here one is kept."""
    case = tx.now.find(event.case) if event.case else None
    if event.case and case is None:
        number = tx.new_id("cases")
        details = tx.document("details", household(event.case, []), number)
        row = CaseRow(number, tx.now.year.id, details, 0, event.day, "cancelled")
        case = tx.add("known_by_name", row, day=event.day)
    owner = case.id if case else None
    told: dict[str, Any] = {"day": event.day, "reason": tx.reason(owner, event.reason)}
    told["about"] = {"kind": event.kind, "note": tx.reason(owner, event.what)}
    if case is None:
        tx.note("imported", **told)
    else:
        tx.change("imported", case, {}, **told)


def _follow_edits(tx: Transaction, project: Project) -> None:
    now, year = tx.now, project.year
    recorded = {one.case: one.locality for one in _placements(now)} if now.year.begun else None
    if recorded != (year and {one.case: one.locality for one in year.placements}):
        raise InputError(
            f"The project's placements are not those that its record has. {_WITHOUT_THE_RECORD}"
        )
    if project.instance.fingerprint != now.caseload.tables.fingerprint:
        edit_tables(tx, now, project.instance)
    if year is not None:
        calendar = ("first_day", "last_day", "expected", "even_pace")
        years.change_forecast(tx, **{name: getattr(year, name) for name in calendar})
    years.remember_mapping(tx, project.mapping)
    _follow_decisions(tx, project)


def _follow_decisions(tx: Transaction, project: Project) -> None:
    tx.set("chances_set", "chances", project.learned and project.learned.to_json(), "chances")
    if project.year is not None:
        years.set_aims(tx, project.settings)
    now, caseload = tx.now, caseload_in(project, tx.now)
    overrides = {one.case: one for one in project.overrides}
    locks = project.instance.locked_to if project.locked_to is None else project.locked_to
    for case_id, at in caseload.case_at.items():
        case, override = now.rows["cases"][case_id], overrides.get(at)
        if case.status in WAITING:
            there = caseload.locality_id(override.locality if override else locks[at])
            _follow_override(tx, now, case, there, override)
    _follow_scenarios(tx, caseload, project.scenarios if caseload.has_cases else ())


def _follow_override(
    tx: Transaction, now: Snapshot, case: CaseRow, there: int | None, override: Override | None
) -> None:
    """Every move binds, so one that was not locked does too. A case taken out is on hold."""
    if override is not None and there is None:
        if case.status != "held":
            reason = tx.reason(case.id, override.reason)
            tx.change("held", case, {"status": "held", "hold_reason": reason}, reason=reason)
        return
    if case.status == "held":
        tx.change("released", case, {"status": "open", "hold_reason": None})
    if there is None and now.lock(case) is not None:
        unlock(tx, now, case)
    elif there != (case.moved_to if override else now.lock(case)):
        reason = tx.reason(case.id, override.reason if override else "")
        fields = {"moved_to": there, "move_reasons": (reason,) if reason else ()}
        tx.change("moved", case, fields, reason=reason, about={"to": there})


def _follow_scenarios(tx: Transaction, caseload: Caseload, scenarios: Sequence[Scenario]) -> None:
    known = {tx.now.value(row.plan)["name"] for row in plans.scenario_rows(tx.now)}
    for name in known - {one.name for one in scenarios}:
        plans.drop_scenario(tx, name)
    names: set[str] = set()
    for one in scenarios:
        name = one.name if one.name and one.name not in names else f"{one.name} ({len(names) + 1})"
        names.add(name)
        if name not in known:
            plans.keep_scenario(tx, replace(saved_scenario(caseload, one), name=name))


# From the record to a project


def year_of(store: Store, snapshot: Snapshot) -> Year | None:
    """The present year, as programs that read a project know it."""
    year = snapshot.year
    if not year.begun:
        return None
    return Year(
        name=year.name,
        first_day=year.first_day,
        last_day=year.last_day,
        as_of=year.as_of,
        expected=year.expected,
        like=snapshot.guide,
        even_pace=year.even_pace,
        has_cases=snapshot.caseload.has_cases,
        arrived={snapshot.name(case): snapshot.day_added(case) for case in snapshot.caseload_rows},
        placements=_placements(snapshot),
        events=_year_events(store.events(snapshot), snapshot),
        declined=tuple(snapshot.setting("ignored", ())),
    )


def _placements(snapshot: Snapshot) -> tuple[Placement, ...]:
    reasons = batches.reasons_at_the_time(snapshot)
    return tuple(
        Placement(
            snapshot.name(case),
            snapshot.locality_name(case.locality),
            case.batch or 0,
            snapshot.rows["batches"][case.batch].day,
            plans.remarks(snapshot, case),
            reasons[at],
        )
        for at, case in enumerate(snapshot.caseload_rows)
        if case.status in PLACED
    )


def _year_events(events: list[EventRow], snapshot: Snapshot) -> tuple[Event, ...]:
    """Of an import, the project's own history stands for the events that rebuilt its state."""
    imports, found = {event.command for event in events if event.kind == "imported"}, []
    for event in events:
        kind = event.fact("kind") if event.command in imports else _YEAR_EVENTS.get(event.kind)
        is_opening = (event.subject == "quotas" and event.before is None) or event.row == 0
        if kind and not is_opening and _year_of_event(event, snapshot) == snapshot.year.id:
            told = history.readable(event, snapshot)
            baby = _baby(event, snapshot)
            found.append(Event(event.day, kind, told.what, told.reason, told.case or "", baby))
    return tuple(found)


def _year_of_event(event: EventRow, snapshot: Snapshot) -> int:
    if event.subject is None:
        return snapshot.years[0].id
    row = snapshot.rows[event.subject][event.row]
    return int(row.id if event.subject == "years" else row.year)


def _baby(event: EventRow, snapshot: Snapshot) -> str:
    if event.kind == "born" and event.after:
        return str(snapshot.value(event.after["details"])["members"][-1]["name"])
    if event.fact("kind") != "birth" or event.case is None:
        return ""
    members = snapshot.details(snapshot.rows["cases"][event.case])["members"]
    note = snapshot.reason(event.fact("note"))
    return next(
        (one["name"] for one in members if one.get("born") and f"“{one['name']}”" in note), ""
    )


def dumped(store: Store, snapshot: Snapshot) -> str:
    """The log and the documents, from which all tables follow, after a checksum."""
    documents = [(n, one.kind, one.case, one.text) for n, one in snapshot.documents.items()]
    text = as_json(
        {
            "format": FORMAT_VERSION,
            "meta": store.meta,
            "events": store.events(snapshot),
            "keys": store.keys(snapshot),
            "documents": documents,
        }
    )
    return f"{source_digest(text.encode())} {text}"


def _undumped(dump: str) -> Store:
    checksum, _, text = dump.partition(" ")
    damaged = InputError(f"The record in this project is damaged. {_WITHOUT_THE_RECORD}")
    if source_digest(text.encode(errors="replace")) != checksum:
        raise damaged
    try:
        stored = json.loads(text)
        is_newer = stored["format"] > FORMAT_VERSION
        if not is_newer:
            events = [EventRow(*event) for event in stored["events"]]
            events = [event._replace(day=date.fromisoformat(str(event.day))) for event in events]
            documents = {
                n: Document(kind, case, text) for n, kind, case, text in stored["documents"]
            }
            store = Store.in_memory(stored["meta"], events, documents, stored["keys"])
            store.check()
    except (LookupError, TypeError, ValueError, AttributeError, AssertionError, InputError):
        raise damaged from None
    if is_newer:
        raise InputError("This project's record needs a later version. Update the program.")
    return store
