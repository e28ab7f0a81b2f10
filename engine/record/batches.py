"""Offering and confirming cases. Each batch is frozen as it was decided, and exported from that."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from datetime import date
from typing import Any, Literal, NamedTuple

import numpy as np

from engine.explaining import placement_reasons
from engine.models.alone import without_rivals
from engine.models.registry import market_for
from engine.problem.errors import InputError, RulesError
from engine.problem.instance import NOWHERE, Instance
from engine.problem.plan import Plan, Score
from engine.problem.settings import Settings
from engine.problem.wording import head_count, listed, quoted
from engine.record import plans
from engine.record.columns import column_choice
from engine.record.decisions import chosen, require_rules
from engine.record.details import instance_of
from engine.record.rows import PLACED, BatchRow, CaseRow, QuotaRow
from engine.record.snapshot import Snapshot
from engine.record.transaction import Transaction
from engine.rules.reasons import has_room
from engine.tables.export.locality_lists import office_lists
from engine.tables.export.plans import FileKind, plan_file
from engine.tables.export.provenance import provenance
from engine.year import BatchPlan, mid_year

_ALTERNATIVES_KEPT = 5


@dataclass(frozen=True, eq=False)
class Shown:
    """A plan for a snapshot's caseload, as it stood before the one who decides."""

    instance: Instance
    plan: Plan
    score: Score
    settings: Settings
    about: Mapping[str, str] = field(default_factory=dict)
    foresight: BatchPlan | None = None


class Frozen(NamedTuple):
    batch: dict[str, Any]
    placements: dict[str, dict[str, Any]]
    """By the name of each case."""


def freeze(snapshot: Snapshot, shown: Shown, cases: Sequence[int]) -> Frozen:
    """A reason rests on the room that was left at the time, so it cannot be worked out later."""
    instance, plan, score, settings = shown.instance, shown.plan, shown.score, shown.settings
    instance = instance.without_chances() if settings.without_chances else instance
    rules, caseload = mid_year(instance, snapshot.placed), snapshot.caseload
    reasons = placement_reasons(rules, plan, score, settings, cases=cases, saves_room=True)
    alone = without_rivals(market_for(instance, score.model), np.array(cases, np.int64))
    room = has_room(rules, plan, np.array(cases, np.int64))
    placements = {}
    for case, values, fits in zip(cases, alone, room, strict=True):
        row = snapshot.caseload_rows[case]
        members = sorted(member["id"] for member in snapshot.details(row)["members"])
        chances = score.chances[instance.case_of == case].tolist()
        placements[snapshot.name(row)] = {
            "details": row.details,
            "locality": caseload.locality_id(plan.locality_of[case]),
            "chances": list(zip(members, chances, strict=True)) if instance.has_chances else [],
            "reason": reasons[case],
            "note": plans.note(snapshot, row),
            "alternatives": _alternatives(snapshot, shown, case, values, fits),
        }
    facts = provenance(instance, settings, score.model, dict(shown.about) | made_with(snapshot))
    batch = batch_document(snapshot, settings, facts)
    return Frozen(batch | {"without_chances": not instance.has_chances}, placements)


def _alternatives(
    snapshot: Snapshot, shown: Shown, case: int, alone: np.ndarray, fits: np.ndarray
) -> list[dict[str, Any]]:
    """The best of the other localities, by the people in work that the case has without rivals."""
    tables, foresight = snapshot.caseload.tables, shown.foresight
    row = snapshot.caseload_rows[case]
    is_locked = tables.locked_to[case] != NOWHERE and row.unlocked
    open_to = shown.instance.permitted[case] if is_locked else tables.permitted[case]
    others = [at for at in np.argsort(-alone, kind="stable").tolist() if open_to[at]]
    found = []
    for at in [at for at in others if at != shown.plan.locality_of[case]][:_ALTERNATIVES_KEPT]:
        locality = snapshot.caseload.locality_id(at)
        one = {"locality": locality, "had_room": fits[at]}
        has_chances = shown.instance.has_chances and not shown.settings.without_chances
        one |= {"in_work_alone": alone[at]} if has_chances else {}
        if has_chances and foresight is not None and case in foresight.batch:
            pair = np.searchsorted(foresight.batch, case), at
            if not np.isnan(foresight.gain_today[pair]):
                one |= {"adds_now": foresight.gain_today[pair]}
                one |= {"costs_later": foresight.later_cost[pair]}
        found += [] if locality in row.declined_by else [one]
    return found


def made_with(snapshot: Snapshot) -> dict[str, str]:
    """What the record adds to a plan's tables and settings."""
    facts, year, learned = {}, snapshot.year, snapshot.learned
    if year.begun:
        expected = "" if year.expected is None else f", {head_count(year.expected)} expected in all"
        facts["year"] = f"{year.name}, as of {year.as_of}{expected}"
    if learned is not None:
        facts["chances"] = f"{learned.source} {learned.sentence}"
        facts["learned from"] = ", ".join(learned.columns) or "The locality alone"
    return facts


def batch_document(
    snapshot: Snapshot, settings: Settings | None, facts: Mapping[str, str]
) -> dict[str, Any]:
    chances = snapshot.rows["settings"].get("chances")
    return {
        "made_with": dict(facts),
        "settings": settings and asdict(settings),
        "chances": chances.document if chances and settings else None,
        "rules": snapshot.rules.document() if settings else None,
        "quotas": [(one.locality, one.name, one.capacity) for one in snapshot.quotas()],
    }


def place(
    tx: Transaction,
    frozen: Frozen,
    status: Literal["offered", "confirmed"],
    reply_by: date | None = None,
) -> None:
    """The cases form the next batch, each in just the locality that was shown."""
    cases, now = chosen(tx, list(frozen.placements), status, "open"), tx.now
    if not now.year.begun:
        raise InputError("No year is under way. Begin one on the Year page.")
    is_open = {quota.locality for quota in now.quotas()}
    for case, placement in zip(cases, frozen.placements.values(), strict=True):
        there = placement["locality"]
        if there not in is_open or now.lock(case) not in (None, there):
            raise RulesError(
                f"{quoted(now.name(case))} cannot go to {quoted(now.locality_name(there))} any "
                "more. Nothing was recorded. Plan again."
            )
    number = last_batch(now) + 1
    day = tx.stamp.day or max(date.today(), now.year.as_of)
    if reply_by is not None and reply_by < tx.day:
        raise InputError(
            f"A reply cannot be due on {reply_by}, before the offer. Choose a later day."
        )
    placements = zip(cases, frozen.placements.values(), strict=True)
    add_batch(tx, number, day, frozen.batch | {"reply_by": reply_by}, placements, status)
    bound = [case for case in cases if not case.is_exception]
    require_rules(tx, bound, "Nothing was recorded. Check the latest plan, or raise that limit.")


def last_batch(snapshot: Snapshot) -> int:
    """Offices may hold lists of batches that a restore has taken out, so those count too."""
    return int(max([snapshot.setting("last_batch", 0), *snapshot.rows["batches"]]))


def add_batch(
    tx: Transaction, number: int, day: date, batch: dict[str, Any], placements: Any, status: str
) -> None:
    """`placements` holds pairs of a case and its frozen placement."""
    documents, year = [], tx.now.year.id
    for case, placement in placements:
        documents.append(tx.document("placement", placement, case.id))
        fields = {"locality": placement["locality"], "batch": number, "placement": documents[-1]}
        fields["reply_by"] = batch.get("reply_by")
        # Wishes that could not be read no longer matter, so later batches can go by theirs.
        tx.change(status, case, fields | {"status": status, "unread_wishes": None}, day=day)
    frozen = tx.document("batch", batch | {"placements": documents})
    tx.add("batch_made", BatchRow(number, year, day, frozen), day=day, reason=None)


def unexplained(case: CaseRow, locality: int, note: str = "", reason: str = "") -> dict[str, Any]:
    """A placement that was made outside this record, whose chances are not known."""
    return {
        "details": case.details,
        "locality": locality,
        "chances": [],
        "reason": reason,
        "note": note,
        "alternatives": [],
    }


def batch_row(snapshot: Snapshot, number: int) -> BatchRow:
    batches: dict[int, BatchRow] = snapshot.rows["batches"]
    if number not in batches:
        known = f"Choose from {listed(sorted(batches), 20)}." if batches else "It has none yet."
        raise InputError(f"The record has no batch {number}. {known}")
    return batches[number]


def placements_of(snapshot: Snapshot, number: int) -> list[tuple[CaseRow, int]]:
    """Each case of a batch as it is now, with the document of its placement in that batch."""
    documents = snapshot.value(batch_row(snapshot, number).frozen)["placements"]
    return [(snapshot.rows["cases"][snapshot.documents[one].case], one) for one in documents]


def batch_file(snapshot: Snapshot, number: int, kind: FileKind) -> bytes:
    """Nothing that has happened since changes it, but an erasure, and what offices are sent."""
    row = batch_row(snapshot, number)
    batch = snapshot.value(row.frozen)
    if not (placements := list(map(snapshot.value, batch["placements"]))):
        raise InputError(f"Batch {number} had no case left when its project became this record.")
    details = [snapshot.value(one["details"]) for one in placements]
    quotas = [QuotaRow(0, row.year, *quota) for quota in batch["quotas"]]
    instance = instance_of(snapshot.rows["years"][row.year], quotas, details)
    column_of = {quota.locality: at for at, quota in enumerate(quotas)}
    chance_of = {person: chance for one in placements for person, chance in one["chances"]}
    people = sorted(member["id"] for one in details for member in one["members"])
    chances = np.array([chance_of.get(person, np.nan) for person in people])
    plan = Plan(np.array([column_of[one["locality"]] for one in placements]))
    if kind == "zip":
        about = {"batch": str(number), "reply by": batch.get("reply_by") or ""}
        return office_lists(instance, plan, column_choice(snapshot, instance).sent, about)
    return plan_file(
        instance,
        plan,
        None if batch.get("without_chances") else chances,
        np.arange(len(people)),
        kind,
        notes={
            case: f"Batch {number} of {row.day}. {one['note']}".strip()
            for case, one in enumerate(placements)
        },
        reasons={case: one["reason"] for case, one in enumerate(placements)},
        facts=batch["made_with"],
    )


def current_lists(snapshot: Snapshot) -> bytes:
    """Everybody whom each locality has this year, as things stand after transfers and births."""
    cases, tables = snapshot.caseload_rows, snapshot.caseload.tables
    about: dict[str, Sequence[str]] = {
        "status": [case.status for case in cases],
        "batch": [str(case.batch or "") for case in cases],
        "reply by": [str(case.reply_by or "") for case in cases],
    }
    return office_lists(tables, snapshot.placed, column_choice(snapshot, tables).sent, about)


def changes_since(snapshot: Snapshot, number: int) -> list[str]:
    """What a batch's export does not show."""
    found = []
    for case, document in placements_of(snapshot, number):
        frozen, name = snapshot.value(document), quoted(snapshot.name(case))
        if case.status not in PLACED:
            found.append(f"{name} is now {'on hold' if case.status == 'held' else case.status}.")
        elif case.locality != frozen["locality"]:
            found.append(f"{name} is now in {quoted(snapshot.locality_name(case.locality))}.")
        elif case.details != frozen["details"] and not case.erased:
            found.append(f"The members or details of {name} have changed.")
    return found


def reasons_at_the_time(snapshot: Snapshot) -> dict[int, str]:
    """By placed case of the caseload; empty where the reason no longer fits the locality."""
    return {
        at: "" if case.transfers else snapshot.value(case.placement)["reason"]
        for at, case in enumerate(snapshot.caseload_rows)
        if case.status in PLACED
    }
