"""What a record holds: events, the rows that they change, and the documents that rows refer to.

Rows and events hold numbers, days and statuses. All that is personal is in documents, which can be
erased while every count stays true.
"""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from functools import cache, cached_property
from types import MappingProxyType, UnionType
from typing import Any, Literal, NamedTuple, TypeAlias, get_args, get_origin, get_type_hints

Status: TypeAlias = Literal["open", "held", "offered", "confirmed", "arrived", "cancelled"]
PLACED: tuple[Status, ...] = ("offered", "confirmed", "arrived")
"""These use places, and compete for jobs."""
WAITING: tuple[Status, ...] = ("open", "held")

DocumentKind: TypeAlias = Literal[
    "details", "reason", "placement", "outcomes", "batch", "plan", "guide", "chances", "history",
    "data",
]  # fmt: skip

_NOTHING: Mapping[str, Any] = MappingProxyType({})


class CaseRow(NamedTuple):
    id: int
    year: int
    details: int
    people: int
    added: date
    status: Status = "open"
    locality: int | None = None
    """Where it is offered, confirmed or has arrived."""
    batch: int | None = None
    placement: int | None = None
    """The document of how it was placed."""
    moved_to: int | None = None
    move_reasons: tuple[int, ...] = ()
    exception: int | None = None
    """The locality of a move or transfer that breaks a rule. It counts only while that stands."""
    reply_by: date | None = None
    hold_reason: int | None = None
    unlocked: bool = False
    """The lock that its details give has been lifted."""
    declined_by: tuple[int, ...] = ()
    transfers: tuple[tuple[int, str, int | None], ...] = ()
    """Since it was placed: the locality that it left, the day, and the reason."""
    unread_wishes: int | None = None
    """The document of why its file's preferences could not be read."""
    arrived_on: date | None = None
    outcomes: int | None = None
    """The document of who found work: pairs of a person's id and their answer."""
    erased: bool = False
    withdrawn: bool = False
    """Its coming into the record was undone. No row is ever deleted."""
    seq: int = 0
    """Of the last event that changed the row."""

    @property
    def is_exception(self) -> bool:
        return self.moved_to is not None and self.exception == self.moved_to


class YearRow(NamedTuple):
    id: int
    name: str
    first_day: date
    last_day: date
    as_of: date
    """The day of the latest arrivals."""
    begun: bool = False
    """False for a single batch, whose days mean nothing."""
    expected: int | None = None
    even_pace: bool = False
    guide: int | None = None
    """The document of an earlier caseload, which later arrivals are taken to resemble."""
    guide_year: int | None = None
    """Or an earlier year of this record that serves as one."""
    professions: tuple[str, ...] = ()
    resources: tuple[str, ...] = ()
    withdrawn: bool = False
    seq: int = 0

    def elapsed(self, day: date | None = None) -> float:
        """The part of the year, from 0 to 1, that is over by the end of `day`, or of `as_of`."""
        days = ((day or self.as_of) - self.first_day).days + 1
        return min(max(days / ((self.last_day - self.first_day).days + 1), 0.0), 1.0)

    def within(self, day: date) -> date:
        """The nearest day that is in the year."""
        return min(max(day, self.first_day), self.last_day)


class QuotaRow(NamedTuple):
    """A locality in one year."""

    id: int
    year: int
    locality: int
    """The same in every year, and under any name."""
    name: str
    capacity: int
    minimum: int = 0
    offers: tuple[str, ...] = ()
    limits: dict[str, float] | None = None
    lower_limits: dict[str, float] | None = None
    jobs: dict[str, int] | None = None
    columns: dict[str, str] | None = None
    withdrawn: bool = False
    seq: int = 0


class BatchRow(NamedTuple):
    id: int
    """Its number, counted through all years. Batch 0 was placed before the record began."""
    year: int
    day: date
    frozen: int
    seq: int = 0


class SettingRow(NamedTuple):
    """Something that is in force, such as the aims, rules, chances, columns or proposed plan."""

    id: str
    document: int | None = None
    seq: int = 0


class ScenarioRow(NamedTuple):
    id: int
    year: int
    plan: int
    withdrawn: bool = False
    seq: int = 0


Row: TypeAlias = CaseRow | YearRow | QuotaRow | BatchRow | SettingRow | ScenarioRow
Rows: TypeAlias = dict[str, dict[Any, Any]]
"""By table, and then by id."""

TABLES: dict[str, type[Row]] = {
    "years": YearRow,
    "quotas": QuotaRow,
    "cases": CaseRow,
    "batches": BatchRow,
    "settings": SettingRow,
    "scenarios": ScenarioRow,
}
TABLE_OF: dict[type, str] = {kind: table for table, kind in TABLES.items()}


class EventRow(NamedTuple):
    seq: int
    command: str
    """Random, and shared by the events of one transaction."""
    at: str
    by: str
    kind: str
    day: date
    """When it happened, which may be before it was recorded."""
    subject: str | None = None
    """The table of the row that it changes."""
    row: int | str | None = None
    before: dict[str, Any] | None = None
    """The fields that it changes, as they were. None if it makes the row."""
    after: dict[str, Any] | None = None
    reason: int | None = None
    about: dict[str, Any] | None = None
    """Further facts, such as the proposal that a move went against."""

    @property
    def case(self) -> int | None:
        return self.row if self.subject == "cases" and isinstance(self.row, int) else None

    def fact(self, name: str) -> Any:
        return (self.about or _NOTHING).get(name)

    def changes(self, *fields: str) -> bool:
        return not (self.after or _NOTHING).keys().isdisjoint(fields)


@dataclass(frozen=True, repr=False)
class Document:
    kind: DocumentKind
    case: int | None
    """The case whose erasure it must not outlast."""
    text: str

    @classmethod
    def of(cls, kind: DocumentKind, value: Any, case: int | None = None) -> "Document":
        return cls(kind, case, as_json(value))

    @cached_property
    def value(self) -> Any:
        """Shared by all readers, so it must not be changed."""
        return json.loads(self.text)


def as_json(value: Any) -> str:
    return _ENCODER.encode(value)


def _plain_number(value: Any) -> Any:
    return value.isoformat() if isinstance(value, date) else value.item()


_ENCODER = json.JSONEncoder(separators=(",", ":"), default=_plain_number)


@cache
def field_types(kind: type) -> dict[str, type]:
    """By field: `date`, `bool`, `tuple` or `dict` where SQLite and JSON lack the type."""
    types = {}
    for name, hint in get_type_hints(kind).items():
        first = get_args(hint)[0] if isinstance(hint, UnionType) else hint
        if (found := get_origin(first) or first) in (date, bool, tuple, dict):
            types[name] = found
    return types


def typed(kind: type, fields: Mapping[str, Any]) -> dict[str, Any]:
    """Fields that have been through JSON, with their own types again."""
    types = field_types(kind)
    return {
        name: value if value is None or name not in types else _FROM_JSON[types[name]](value)
        for name, value in fields.items()
    }


def _tuples(value: Any) -> Any:
    return tuple(map(_tuples, value)) if isinstance(value, list | tuple) else value


def _day(value: str | date) -> date:
    return value if isinstance(value, date) else date.fromisoformat(value)


_FROM_JSON: dict[type, Any] = {date: _day, bool: bool, tuple: _tuples, dict: dict}


def applied(event: EventRow, row: Row | None) -> Row:
    """The row after this event. Every table is made by this alone."""
    assert event.subject is not None
    kind: Any = TABLES[event.subject]
    fields = typed(kind, event.after or _NOTHING)
    if row is None:
        return kind(id=event.row, seq=event.seq, **fields)  # type: ignore[no-any-return]
    return row._replace(seq=event.seq, **fields)
