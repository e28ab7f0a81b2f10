"""What an auditor reads: the cases on any day, one case's story, and both as a workbook."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from typing import Any

from engine.problem.wording import joined
from engine.record import history, plans
from engine.record.rows import CaseRow, EventRow, Status
from engine.record.snapshot import Snapshot
from engine.record.store import Store
from engine.tables.formats.grid import Cell
from engine.tables.formats.workbook_writer import workbook_bytes
from engine.version import VERSION

_LONGEST_CELL = 30_000


@dataclass(frozen=True, repr=False)
class Case:
    """Where one case stands.

    Attributes
    ----------
    case : str
        Its name.
    status : str
        `open`, `held`, `offered`, `confirmed`, `arrived` or `cancelled`.
    locality : str or None
        Where it is placed. For an open case, where the latest plan and the moves since put it.
    people : int
    batch : int or None
    id : int
        It never changes, and outlasts an erasure.
    year : str
    members : dict of int to str
        Each person's name, by an id that never changes.
    note : str
        The moves, hold and transfers that stand, with their reasons.
    """

    case: str
    status: Status
    locality: str | None
    people: int
    batch: int | None
    id: int
    year: str
    members: dict[int, str]
    note: str


def cases(snapshot: Snapshot) -> list[Case]:
    proposed = plans.proposed_localities(snapshot) if snapshot.years else {}
    return [
        Case(
            snapshot.name(case),
            case.status,
            snapshot.locality_name(case.locality or proposed.get(case.id)) or None,
            case.people,
            case.batch,
            case.id,
            snapshot.rows["years"][case.year].name,
            {member["id"]: member["name"] for member in snapshot.details(case)["members"]},
            plans.note(snapshot, case),
        )
        for case in snapshot.cases
    ]


def as_of(store: Store, when: int | date | None) -> Snapshot:
    """After that event, or at the end of that day by this computer's clock."""
    now = store.snapshot()
    if when is None or when == now.seq:
        return now
    if isinstance(when, date):
        last = when.date() if isinstance(when, datetime) else when
        days = (
            (e.seq, datetime.fromisoformat(e.at).astimezone().date()) for e in store.events(now)
        )
        when = max((seq for seq, day in days if day <= last), default=0)
    return store.as_of(when)


def placements(snapshot: Snapshot, events: Iterable[EventRow]) -> list[dict[str, Any]]:
    """Each placement that these events made, as it was decided."""
    found = []
    for event in events:
        if event.kind in ("offered", "confirmed") and event.after:
            frozen = snapshot.value(event.after["placement"])
            details = snapshot.value(frozen["details"])
            names = {member["id"]: member["name"] for member in details["members"]}
            batch = snapshot.rows["batches"].get(event.after["batch"])
            facts = snapshot.value(batch.frozen)["made_with"] if batch else {}
            chances = [f"{names[who]} {chance:.1%}" for who, chance in frozen["chances"] if chance]
            found.append(
                {
                    "Case": details["name"],
                    "Batch": event.after["batch"],
                    "Date": str(event.day),
                    "By": event.by,
                    "Locality": snapshot.locality_name(frozen["locality"]),
                    "Estimated chances of work": joined(chances),
                    "Reason": frozen["reason"],
                    "Note": frozen["note"],
                    "Alternatives": " ".join(
                        _alternative(snapshot, a) for a in frozen["alternatives"]
                    ),
                    "Made with": " | ".join(f"{name}: {fact}" for name, fact in facts.items()),
                }
            )
    return found


def _alternative(snapshot: Snapshot, one: dict[str, Any]) -> str:
    later = ""
    if "costs_later" in one:
        later = f", adds {one['adds_now']:.2f} now and costs {one['costs_later']:.2f} later"
    name, room = snapshot.locality_name(one["locality"]), "room" if one["had_room"] else "no room"
    work = f": at most {one['in_work_alone']:.2f} in work{later}" if "in_work_alone" in one else ""
    return f"{name} ({room}){work}."


def audit_workbook(store: Store, snapshot: Snapshot, case: CaseRow | None = None) -> bytes:
    """The record as in this snapshot, or all that it has of one case."""
    events = store.events(snapshot, case=case and case.id)
    listed = [one for one in cases(snapshot) if case is None or one.id == case.id]
    about = {
        "version": VERSION,
        "record": store.meta["record"],
        "as of event": snapshot.seq,
        "recorded at (UTC)": snapshot.head.at if snapshot.head else "",
    }
    sheets = {
        "about": [{"Fact": name, "Value": value} for name, value in about.items()],
        "cases": [
            {name.capitalize(): value for name, value in vars(one).items() if name != "members"}
            for one in listed
        ],
        "people": list(_people(snapshot, listed)),
        "placements": placements(snapshot, events),
        "log": [_logged(history.readable(event, snapshot)) for event in events],
    }
    if case is None:
        sheets["quotas"] = [
            {"Year": year.name, "Locality": one.name, "Quota": one.capacity, "Minimum": one.minimum}
            for year in snapshot.years
            for one in snapshot.quotas(year.id)
        ]
    return workbook_bytes({title: list(_rows(table)) for title, table in sheets.items()})


def _people(snapshot: Snapshot, listed: Sequence[Case]) -> Iterator[dict[str, Any]]:
    for case in listed:
        details = snapshot.details(snapshot.rows["cases"][case.id])
        for one in details["members"]:
            fields = {
                "Id": one["id"],
                "Person": one["name"],
                "Case": case.case,
                "Size": one["size"],
            }
            fields |= {"Profession": one["profession"], "Needs": "; ".join(details["needs"])}
            yield fields | {f"own {k}" if k in fields else k: v for k, v in one["columns"].items()}


def _logged(event: history.Event) -> dict[str, Any]:
    def values(by_name: dict[str, Any]) -> str:
        return "; ".join(
            f"{name}: {'' if value is None else value}" for name, value in by_name.items()
        )

    return {
        "Event": event.seq,
        "Recorded at (UTC)": event.at,
        "Date": str(event.day),
        "By": event.by,
        "Kind": event.kind,
        "Case": event.case,
        "What happened": event.what,
        "Reason": event.reason,
        "Before": values(event.before),
        "After": values(event.after),
    }


def _rows(table: Sequence[dict[str, Any]]) -> Iterator[Sequence[Cell]]:
    """A text that no cell can hold goes on in the rows below."""
    headers = list(dict.fromkeys(header for row in table for header in row))
    yield headers or ["None"]
    for row in table:
        cells = [row.get(header) for header in headers]
        while any(cell is not None for cell in cells):
            yield [cell[:_LONGEST_CELL] if isinstance(cell, str) else cell for cell in cells]
            cells = [(isinstance(cell, str) and cell[_LONGEST_CELL:]) or None for cell in cells]
