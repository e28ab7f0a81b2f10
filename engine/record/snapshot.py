"""The record as it stood after one event, and the instance that the engine gets from it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property
from typing import Any

import numpy as np

from engine.learning import ChanceModel
from engine.problem.arrays import Bools, Ints
from engine.problem.errors import InputError
from engine.problem.instance import NOWHERE, Instance
from engine.problem.placement_rules import PlacementRules
from engine.problem.plan import Plan
from engine.problem.rule_terms import linked_names
from engine.problem.settings import Settings
from engine.problem.text import name_key, nearest, unused
from engine.problem.wording import listed, quoted
from engine.record.details import Details, household, instance_of, person
from engine.record.rows import (
    PLACED,
    TABLES,
    CaseRow,
    Document,
    EventRow,
    QuotaRow,
    Rows,
    YearRow,
    applied,
)


@dataclass(frozen=True, eq=False)
class Caseload:
    """A year's tables, with the ids of their cases and localities."""

    tables: Instance
    cases: Ints
    """All 0 in a year without cases. An instance cannot be empty, so others then stand in."""
    localities: Ints
    unknown: frozenset[str] = frozenset()
    """Babies and erased people, of whom no more is known than that they take places."""
    typed: frozenset[str] = frozenset()
    """Those whose own numbers come before learned chances."""
    with_chances: dict[object, Instance] = field(default_factory=dict)
    """The tables under learned chances, which are slow to work out."""

    @classmethod
    def numbered(cls, tables: Instance) -> "Caseload":
        """With the ids that these tables get in a new record."""
        cases, localities = len(tables.cases), len(tables.localities)
        return cls(tables, np.arange(1, cases + 1), np.arange(1, localities + 1))

    @property
    def has_cases(self) -> bool:
        return bool(self.cases[0])

    @cached_property
    def is_typed(self) -> Bools:
        """By migrant."""
        return np.array([name in self.typed for name in self.tables.migrants], np.bool_)

    @cached_property
    def has_own_chances(self) -> bool:
        """Whether the tables came with chances, rather than having a few typed in."""
        return not np.isnan(self.tables.probability[~self.is_typed]).all()

    @cached_property
    def case_at(self) -> dict[int, int]:
        """By id, the index in the tables."""
        return {case: at for at, case in enumerate(self.cases.tolist()) if case}

    @cached_property
    def locality_at(self) -> dict[int | None, int]:
        return {locality: at for at, locality in enumerate(self.localities.tolist())}

    def locality_id(self, at: int) -> int | None:
        return None if at == NOWHERE else int(self.localities[at])


@dataclass(frozen=True, eq=False, repr=False)
class Snapshot:
    """Immutable, so any thread may read it."""

    rows: Rows = field(default_factory=lambda: {table: {} for table in TABLES})
    documents: dict[int, Document] = field(default_factory=dict)
    head: EventRow | None = None
    """The last event."""
    outdated_at: int = 0
    """The last event after which open cases need a new plan."""

    def after(self, events: Sequence[EventRow], documents: Mapping[int, Document]) -> "Snapshot":
        if not events:
            return self
        rows = {table: dict(by_id) for table, by_id in self.rows.items()}
        for event in events:
            if event.subject is not None:
                rows[event.subject][event.row] = applied(event, rows[event.subject].get(event.row))
        outdated_at = next((e.seq for e in reversed(events) if outdates_plans(e)), self.outdated_at)
        later = Snapshot(rows, self.documents | dict(documents), events[-1], outdated_at)
        changes = {
            "_ids_by_name": _changes_names,
            "caseload": _changes_tables,
            "_guides": _changes_tables,
            "rules": lambda event: event.row == "rules",
            "learned": lambda event: event.row == "chances",
        }
        for name, is_changed_by in changes.items():
            if name in vars(self) and not any(map(is_changed_by, events)):
                vars(later)[name] = vars(self)[name]
        return later

    @property
    def seq(self) -> int:
        return self.head.seq if self.head else 0

    def value(self, document: int | None, missing: Any = None) -> Any:
        return missing if document is None else self.documents[document].value

    def setting(self, name: str, missing: Any = None) -> Any:
        row = self.rows["settings"].get(name)
        return self.value(row and row.document, missing)

    def reason(self, document: int | None) -> str:
        return str(self.value(document, ""))

    # Years and localities

    @cached_property
    def years(self) -> list[YearRow]:
        """The earliest first."""
        return [year for _, year in sorted(self.rows["years"].items()) if not year.withdrawn]

    @property
    def year(self) -> YearRow:
        """The one in which cases are being placed."""
        return self.years[-1]

    def quotas(self, year: int | None = None) -> list[QuotaRow]:
        wanted, quotas = year or self.year.id, sorted(self.rows["quotas"].items())
        return [quota for _, quota in quotas if quota.year == wanted and not quota.withdrawn]

    def quota(self, name: str, year: int | None = None) -> QuotaRow:
        quotas = self.quotas(year)
        found = [quota for quota in quotas if quota.name == name]
        found += [quota for quota in quotas if name_key(quota.name) == name_key(name)]
        if not found:
            choices = listed([quota.name for quota in quotas], 20)
            raise InputError(f"There is no locality {quoted(name)}. Choose from {choices}.")
        return found[0]

    def locality_name(self, locality: int | None) -> str:
        """Its latest; empty for none."""
        return self._locality_names.get(locality, "")

    @cached_property
    def _locality_names(self) -> dict[int | None, str]:
        return {quota.locality: quota.name for _, quota in sorted(self.rows["quotas"].items())}

    # Cases

    @cached_property
    def cases(self) -> list[CaseRow]:
        """Of every year and status, in the order in which they came."""
        return [case for case in self.rows["cases"].values() if not case.withdrawn]

    def cases_of(self, year: int) -> list[CaseRow]:
        """Without those that are cancelled."""
        return [case for case in self.cases if case.year == year and case.status != "cancelled"]

    def details(self, case: CaseRow) -> Details:
        details: Details = self.documents[case.details].value
        return details

    def name(self, case: CaseRow) -> str:
        return self.details(case)["name"]

    def find(self, name: str) -> CaseRow | None:
        case = self._ids_by_name.get(name) or self._ids_by_name.get(name_key(name))
        return None if case is None else self.rows["cases"][case]

    def case(self, name: str) -> CaseRow:
        if (found := self.find(name)) is None:
            similar = nearest(name, map(self.name, reversed(self.cases)), cutoff=0.6)
            hint = f"Similar names: {listed(similar)}." if similar else "Check the name."
            raise InputError(f"The record has no case {quoted(name)}. {hint}")
        return found

    @cached_property
    def _ids_by_name(self) -> dict[str, int]:
        exact = {self.name(case): case.id for case in self.cases}
        return {name_key(name): case for name, case in exact.items()} | exact

    def day_added(self, case: CaseRow) -> date:
        """Tables may have been loaded before their year began."""
        year: YearRow = self.rows["years"][case.year]
        return year.within(case.added)

    def lock(self, case: CaseRow) -> int | None:
        """Where every plan must put the case while it is open, by a move or by its details."""
        return case.moved_to or (None if case.unlocked else self.details(case)["locked_to"])

    @cached_property
    def last_person(self) -> int:
        """The highest id that anybody has ever had."""
        versions = (one.value for one in self.documents.values() if one.kind == "details")
        return max((member["id"] for one in versions for member in one["members"]), default=0)

    # What the engine gets

    @cached_property
    def caseload(self) -> Caseload:
        return self.caseload_of(self.year)

    def caseload_of(self, year: YearRow) -> Caseload:
        cases, quotas = self.cases_of(year.id), self.quotas(year.id)
        details = list(map(self.details, cases)) or self._stand_ins()
        unread = dict.fromkeys(case.unread_wishes for case in cases)
        problems = [problem for document in unread for problem in self.value(document, ())]
        return Caseload(
            instance_of(year, quotas, details, problems, self.rules),
            np.array([case.id for case in cases] or [0] * len(details), np.int64),
            np.array([quota.locality for quota in quotas], np.int64),
            frozenset(
                member["name"]
                for one in details
                for member in one["members"]
                if member.get("born") or "name_digest" in one
            ),
            frozenset(m["name"] for one in details for m in one["members"] if m.get("typed")),
        )

    def _stand_ins(self) -> list[Details]:
        """The latest cases that the record has had, which show the agency's columns."""
        known = [case for case in self.rows["cases"].values() if not case.erased]
        latest, taken, found = max((case.year for case in known), default=0), set[object](), []
        for details in (self.details(case) for case in known if case.year == latest):
            names = {("case", details["name"]), *(one["name"] for one in details["members"])}
            if details["members"] and taken.isdisjoint(names):
                taken |= names
                found.append(details)
        return found or [household("Nobody yet", [person("Nobody yet")])]

    @cached_property
    def caseload_rows(self) -> list[CaseRow]:
        """In the order of the caseload's cases; empty if it has none."""
        return [self.rows["cases"][case] for case in self.caseload.case_at]

    @cached_property
    def placed(self) -> Plan:
        """The placements so far."""
        caseload = self.caseload
        locality_of = np.full(len(caseload.cases), NOWHERE)
        for at, case in enumerate(self.caseload_rows):
            if case.status in PLACED:
                locality_of[at] = caseload.locality_at[case.locality]
        return Plan(locality_of)

    def with_decisions(self, instance: Instance) -> Instance:
        """The caseload's tables, under the moves, holds and declines of the cases that wait."""
        locality_at, locked_to = self.caseload.locality_at, instance.locked_to.copy()
        held = np.zeros(len(locked_to), np.bool_)
        excepted = held.copy()
        declined = np.zeros((len(locked_to), len(instance.localities)), np.bool_)
        for at, case in enumerate(self.caseload_rows):
            if case.status == "held":
                held[at], locked_to[at] = True, NOWHERE
            elif case.status == "open" and (case.moved_to or case.unlocked):
                locked_to[at] = locality_at.get(case.moved_to, NOWHERE)
                excepted[at] = case.is_exception
            if case.declined_by and case.status not in PLACED:
                declined[at] = np.isin(self.caseload.localities, case.declined_by)
        for at, there in self._following_earlier_years().items():
            if locked_to[at] == NOWHERE and not (held[at] or self.caseload_rows[at].unlocked):
                locked_to[at] = there
        is_plain = not (held.any() or declined.any() or excepted.any())
        if is_plain and np.array_equal(locked_to, instance.locked_to):
            return instance
        return replace(
            instance,
            locked_to=locked_to,
            held=held if held.any() else None,
            settled=excepted if excepted.any() else None,
            declined=declined if declined.any() else None,
        )

    def _following_earlier_years(self) -> dict[int, int]:
        """By index of an open case: where a linked case was placed in an earlier year."""
        caseload, rows = self.caseload, self.rows["cases"]
        return {
            caseload.case_at[case]: caseload.locality_at[others[0].locality]
            for case, others in self._earlier_partners.items()
            if rows[case].status == "open"
        }

    @cached_property
    def _earlier_partners(self) -> dict[int, list[CaseRow]]:
        """By id of a case of this year: linked cases that were placed in an earlier one."""
        if not (header := self.rules.with_case) or len(self.years) < 2:
            return {}
        caseload, found = self.caseload, dict[int, dict[int, CaseRow]]()
        for case in self.cases:
            cells = (one["columns"].get(header, "") for one in self.details(case)["members"])
            names = [name for cell in cells if cell for name in linked_names(cell, {})]
            for other in filter(None, map(self.find, names)):
                for old, new in ((case, other), (other, case)):
                    is_placed = old.year != self.year.id and old.locality in caseload.locality_at
                    if is_placed and new.id in caseload.case_at:
                        found.setdefault(new.id, {})[old.id] = old
        return {case: list(others.values()) for case, others in found.items()}

    @property
    def guide(self) -> Instance | None:
        """The earlier caseload that later arrivals are taken to resemble."""
        year = self.year
        if (key := (year.guide, year.guide_year)) not in self._guides:
            self._guides[key] = self._guide(year)
        return self._guides[key]

    @cached_property
    def _guides(self) -> dict[object, Instance | None]:
        return {}

    def _guide(self, year: YearRow) -> Instance | None:
        if year.guide_year is not None:
            return self.with_days(self.caseload_of(self.rows["years"][year.guide_year]))
        if (guide := self.value(year.guide)) is None:
            return None
        layout = year._replace(professions=guide["professions"], resources=guide["resources"])
        quotas = [QuotaRow(0, 0, at, **quota) for at, quota in enumerate(guide["quotas"], 1)]
        return instance_of(layout, quotas, guide["cases"])

    def with_days(self, caseload: Caseload) -> Instance | None:
        """The tables with the day on which each case was added, by which a year is replayed."""
        if not caseload.has_cases:
            return None
        tables = caseload.tables
        days = [str(self.day_added(self.rows["cases"][case])) for case in caseload.case_at]
        taken = {name_key(header) for header, _ in tables.migrant_columns}
        column = unused("date added", taken), tuple(days[case] for case in tables.case_of)
        return replace(tables, migrant_columns=(*tables.migrant_columns, column))

    # What is in force

    @cached_property
    def learned(self) -> ChanceModel | None:
        text = self.setting("chances")
        return None if text is None else ChanceModel.from_json(text)

    @cached_property
    def rules(self) -> PlacementRules:
        return PlacementRules.from_document(self.setting("rules"))

    def partners(self, case: CaseRow) -> list[CaseRow]:
        """The cases that go with one of the present year, also those placed in earlier years."""
        caseload = self.caseload
        if not self.rules.with_case or case.id not in caseload.case_at:
            return []
        others = caseload.cases[caseload.tables.terms.partners(caseload.case_at[case.id])]
        earlier = self._earlier_partners.get(case.id, [])
        return [*(self.rows["cases"][other] for other in others.tolist()), *earlier]

    @property
    def aims(self) -> Settings:
        """The model and aims by which a year's batches are planned."""
        return Settings(**self.setting("aims", {}))


def outdates_plans(event: EventRow) -> bool:
    """Moves, holds and confirmations do not: a plan is changed by hand to follow them."""
    if event.subject != "cases":
        return (
            event.subject in ("years", "quotas")
            or event.kind == "restored"
            or event.row in ("aims", "chances", "rules")
        )
    status = (event.after or {}).get("status")
    return (
        event.changes("details", "year", "withdrawn", "declined_by")
        or status in ("open", "cancelled")
        or (status is None and event.changes("locality"))
    )


def _changes_names(event: EventRow) -> bool:
    return event.changes("details", "withdrawn") or event.kind == "erased"


def _changes_tables(event: EventRow) -> bool:
    if event.subject == "years":
        return event.before is None or event.changes("withdrawn", "professions", "resources")
    statuses = [(fields or {}).get("status") for fields in (event.before, event.after)]
    return (
        _changes_names(event)
        or event.subject == "quotas"
        or event.row == "rules"
        or (event.subject == "cases" and event.changes("year", "unread_wishes"))
        or "cancelled" in statuses
    )
