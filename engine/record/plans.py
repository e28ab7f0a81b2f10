"""Plans as the record keeps them: the one proposed for the waiting cases, and scenarios."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from typing import Any

import numpy as np

from engine.problem.arrays import Ints
from engine.problem.errors import InputError
from engine.problem.instance import NOWHERE, Instance
from engine.problem.plan import Plan
from engine.problem.settings import Settings
from engine.project import Override
from engine.record.rows import PLACED, WAITING, CaseRow, ScenarioRow
from engine.record.snapshot import Caseload, Snapshot
from engine.record.transaction import Transaction


@dataclass(frozen=True)
class WhatIfs:
    """The capacities and jobs that differ from the tables', by the ids of their localities."""

    capacity: Sequence[Sequence[int]] = ()
    jobs: Sequence[Sequence[Any]] = ()
    """Each is a locality, a profession and a number."""
    regions: Sequence[Sequence[Any]] = ()
    """Each is a region's name and its capacity."""

    def __bool__(self) -> bool:
        return bool(self.capacity or self.jobs or self.regions)

    @classmethod
    def of(
        cls,
        caseload: Caseload,
        capacity: Ints | None,
        jobs: Ints | None,
        regions: Mapping[str, int] | None = None,
    ) -> "WhatIfs":
        tables, ids = caseload.tables, caseload.localities.tolist()
        places = () if capacity is None else np.flatnonzero(capacity != tables.capacity)
        pools = () if jobs is None or tables.jobs is None else np.argwhere(jobs != tables.jobs)
        return cls(
            [(ids[at], int(np.asarray(capacity)[at])) for at in places],
            [(ids[at], tables.professions[of], int(np.asarray(jobs)[at, of])) for at, of in pools],
            [
                pair
                for pair in (regions or {}).items()
                if pair not in tables.rules.region_capacities.items()
            ],
        )

    def applied(self, caseload: Caseload, instance: Instance) -> Instance:
        """Those of localities and professions that are gone are let go."""
        if not self:
            return instance
        locality_at, capacity = caseload.locality_at, instance.capacity.copy()
        jobs = None if instance.jobs is None else instance.jobs.copy()
        for locality, places in self.capacity:
            if locality in locality_at:
                capacity[locality_at[locality]] = places
        for locality, profession, count in self.jobs:
            if jobs is not None and locality in locality_at and profession in instance.professions:
                jobs[locality_at[locality], instance.professions.index(profession)] = count
        rules = instance.rules.with_region_capacities(dict(map(tuple, self.regions)))
        return replace(instance, capacity=capacity, jobs=jobs, rules=rules)


@dataclass(frozen=True, kw_only=True, repr=False)
class SavedPlan:
    """It goes by ids, so it still applies when cases come and go, or anything is renamed."""

    name: str
    settings: Settings
    localities: dict[int, int | None]
    """By case."""
    what_ifs: WhatIfs = field(default_factory=WhatIfs)
    overrides: Sequence[Sequence[Any]] = ()
    """The decisions under which it was made, each as the fields of an `Override`, by ids."""
    made_at: int = 0
    """The last event that it takes into account; 0 if it was already behind when it was kept."""

    def plan(self, caseload: Caseload) -> Plan:
        """Cases that it does not know are unplaced."""
        at, cases = caseload.locality_at, caseload.cases.tolist()
        return Plan(np.array([at.get(self.localities.get(case), NOWHERE) for case in cases]))

    def overrides_in(self, caseload: Caseload) -> tuple[Override, ...]:
        case_at, locality_at = caseload.case_at, caseload.locality_at | {None: NOWHERE}
        return tuple(
            Override(case_at[case], locality_at[locality], locked, reason)
            for case, locality, locked, reason in self.overrides
            if case in case_at and locality in locality_at
        )

    def document(self) -> dict[str, Any]:
        return vars(self) | {
            "settings": asdict(self.settings),
            "localities": list(self.localities.items()),
            "what_ifs": vars(self.what_ifs),
        }

    @classmethod
    def from_document(cls, stored: dict[str, Any]) -> "SavedPlan":
        typed: dict[str, Any] = {
            "settings": Settings(**stored["settings"]),
            "localities": dict(stored["localities"]),
            "what_ifs": WhatIfs(**stored["what_ifs"]),
        }
        return cls(**stored | typed)


def saved(
    caseload: Caseload,
    name: str,
    settings: Settings,
    plan: Plan,
    what_ifs: WhatIfs | None = None,
    overrides: Sequence[Override] = (),
) -> SavedPlan:
    cases, ids = caseload.cases.tolist(), [*caseload.localities.tolist(), None]
    return SavedPlan(
        name=name,
        settings=settings,
        localities={case: ids[at] for case, at in zip(cases, plan.locality_of, strict=True)},
        what_ifs=what_ifs or WhatIfs(),
        overrides=[(cases[o.case], ids[o.locality], o.locked, o.reason) for o in overrides],
    )


def following_decisions(snapshot: Snapshot, plan: Plan) -> Plan:
    """The plan, with each case where it has been placed or moved, and none that is held."""
    at, locality_of = snapshot.caseload.locality_at, plan.locality_of.copy()
    for index, case in enumerate(snapshot.caseload_rows):
        if case.status != "open" or case.moved_to:
            locality_of[index] = at.get(_decided(case), NOWHERE)
        elif snapshot.caseload.locality_id(locality_of[index]) in case.declined_by:
            locality_of[index] = NOWHERE
    return Plan(locality_of)


def _decided(case: CaseRow) -> int | None:
    return case.moved_to if case.status == "open" else case.locality


def overrides_of(snapshot: Snapshot) -> tuple[Override, ...]:
    """The moves and holds that stand, also of cases that have since been confirmed."""
    at, found = snapshot.caseload.locality_at, []
    for index, case in enumerate(snapshot.caseload_rows):
        if case.status == "held":
            found.append(Override(index, NOWHERE, False, snapshot.reason(case.hold_reason)))
        elif case.moved_to in at:
            found.append(Override(index, at[case.moved_to], True, move_reason(snapshot, case)))
    return tuple(found)


def move_reason(snapshot: Snapshot, case: CaseRow) -> str:
    return "; ".join(dict.fromkeys(map(snapshot.reason, case.move_reasons)))


def note(snapshot: Snapshot, case: CaseRow) -> str:
    """What an export says of the decisions about a case."""
    if case.status == "held":
        return _because("On hold", snapshot.reason(case.hold_reason))
    if case.status not in PLACED:
        is_moved = case.moved_to and case.status == "open"
        what = "Moved by hand" + ", as an exception" * case.is_exception
        return _because(what, move_reason(snapshot, case)) if is_moved else ""
    step = "Offered" if case.status == "offered" else "Confirmed"
    batch = snapshot.rows["batches"].get(case.batch)
    return f"{step}{f' on {batch.day}' if batch else ''}. {remarks(snapshot, case)}".strip()


def remarks(snapshot: Snapshot, case: CaseRow) -> str:
    """Of a placed case: the note that it was placed with, and each transfer since."""
    parts = [snapshot.value(case.placement)["note"]]
    for left, day, reason in case.transfers:
        step = f"Transferred from {snapshot.locality_name(left)} on {day}"
        parts.append(_because(step, snapshot.reason(reason)))
    *earlier, last = list(filter(None, parts)) or [""]
    return " ".join([*(f"{part.rstrip('.')}." for part in earlier), last])


def _because(what: str, reason: str) -> str:
    return f"{what}: {reason}" if reason else what


# The proposal


def proposal(snapshot: Snapshot) -> SavedPlan | None:
    stored = snapshot.setting("proposal")
    return stored and SavedPlan.from_document(stored)


def standing_proposal(snapshot: Snapshot) -> SavedPlan | None:
    """The latest plan, unless something has happened that it does not take into account."""
    found = proposal(snapshot)
    return found if found and found.made_at >= snapshot.outdated_at else None


def proposed_localities(snapshot: Snapshot) -> dict[int, int | None]:
    """By open case: where the latest plan, with the moves since, puts it."""
    planned = dict(snapshot.setting("proposal", {}).get("localities", ()))
    is_open = {quota.locality for quota in snapshot.quotas()}
    found = {}
    for case in snapshot.cases_of(snapshot.year.id):
        if case.status == "open":
            there = case.moved_to or planned.get(case.id)
            there = there and (snapshot.lock(case) or there)
            found[case.id] = there if there in is_open and there not in case.declined_by else None
    return found


def proposed_locality(snapshot: Snapshot, case: CaseRow) -> int | None:
    planned = snapshot.setting("proposal", {}).get("localities", ())
    return case.moved_to or next((there for one, there in planned if one == case.id), None)


def propose(tx: Transaction, plan: SavedPlan, seen: int | None = None) -> None:
    """`seen` is the last event that the plan takes into account, beside the command's own."""
    now = tx.now
    cases = {case.id for case in now.cases_of(now.year.id) if case.status in WAITING}
    waiting = {case: at for case, at in plan.localities.items() if case in cases}
    proposed = SavedPlan(name=plan.name, settings=plan.settings, localities=waiting)
    is_current = seen is None or (seen > 0 and seen >= tx.before.outdated_at)
    standing = standing_proposal(now)
    if standing is None or (is_current and replace(standing, made_at=0) != proposed):
        stored = replace(proposed, made_at=now.seq if is_current else 0).document()
        tx.set("proposed", "proposal", stored, "plan")


# Scenarios


def scenario_rows(snapshot: Snapshot) -> list[ScenarioRow]:
    rows = snapshot.rows["scenarios"].values()
    return [row for row in rows if row.year == snapshot.year.id and not row.withdrawn]


def keep_scenario(tx: Transaction, plan: SavedPlan) -> None:
    now = tx.now
    if not plan.name or any(now.value(row.plan)["name"] == plan.name for row in scenario_rows(now)):
        raise InputError("Give the scenario a name that no other scenario has.")
    row = ScenarioRow(tx.new_id("scenarios"), now.year.id, tx.document("plan", plan.document()))
    tx.add("scenario_kept", row)


def drop_scenario(tx: Transaction, name: str) -> None:
    for row in scenario_rows(tx.now):
        if tx.now.value(row.plan)["name"] == name:
            tx.change("scenario_deleted", row, {"withdrawn": True})
