"""The sheets of a project's year."""

from collections.abc import Sequence
from dataclasses import astuple, fields
from datetime import date
from typing import Any, get_args

from engine.problem.errors import InputError
from engine.problem.instance import Instance
from engine.project.layout import PLACE, columns_of
from engine.project.year import Event, EventKind, Placement, Year
from engine.tables.export.writing import Columns
from engine.tables.formats.sources import Sheet
from engine.tables.readers.exact import REMEDY, ExactBook, ExactSheet, exact_instance, exact_tables

_DAYS = ("first_day", "last_day", "as_of")
_SWITCHES = ("even_pace", "has_cases")
_CALENDAR = ("name", *_DAYS, "expected", *_SWITCHES)
_ARRIVED = ("case", "day")
_PAST = ("sheet", "table")
_KINDS = get_args(EventKind)


def year_sheets(year: Year) -> dict[str, Columns]:
    sheets: dict[str, Columns] = {
        "year": _columns(_CALENDAR, [[getattr(year, name) for name in _CALENDAR]]),
        "arrived": _columns(_ARRIVED, list(year.arrived.items())),
        "confirmed": _columns(_headers(Placement), [astuple(one) for one in year.placements]),
        "history": _columns(_headers(Event), [astuple(event) for event in year.events]),
        "declined": [("digest", year.declined)],
    }
    if year.like is not None:
        # Numbered, so that `read_instance` takes none of them for one of this year's tables.
        tables = exact_tables(year.like)
        titles = {f"past {number}": table for number, table in enumerate(tables, 1)}
        sheets["past"] = columns_of(_PAST, list(titles.items()))
        sheets |= {title: tables[table] for title, table in titles.items()}
    return sheets


def read_year(sheets: Sequence[Sheet], instance: Instance) -> Year:
    book = ExactBook(sheets)
    sheet = book.sheet("year", _CALENDAR)
    if sheet.rows != 1:
        raise InputError(f"{PLACE}, sheet “year”: there should be one row. {REMEDY}")
    calendar: dict[str, Any] = {name: _days(sheet, name)[0] for name in _DAYS}
    calendar |= {name: bool(sheet.counts(name)[0]) for name in _SWITCHES}
    arrived = book.sheet("arrived", _ARRIVED)
    return Year(
        name=sheet.texts("name")[0],
        expected=int(sheet.counts("expected")[0]) if sheet.texts("expected")[0] else None,
        like=_read_past(book, sheets) if "past" in book else None,
        arrived=dict(zip(arrived.texts("case"), _days(arrived, "day"), strict=True)),
        placements=_read_placements(book.sheet("confirmed", _headers(Placement)), instance),
        events=_read_events(book.sheet("history", _headers(Event))),
        declined=tuple(book.sheet("declined", ["digest"]).texts("digest")),
        **calendar,
    )


def _headers(row: type[Placement] | type[Event]) -> list[str]:
    return [item.name for item in fields(row)]


def _columns(headers: Sequence[str], rows: Sequence[Sequence[Any]]) -> Columns:
    def cell(value: Any) -> Any:
        if isinstance(value, date):
            return value.isoformat()
        return int(value) if isinstance(value, bool) else value

    return columns_of(headers, [[cell(value) for value in row] for row in rows])


def _days(sheet: ExactSheet, header: str) -> list[date]:
    days = []
    for row, text in enumerate(sheet.texts(header)):
        try:
            days.append(date.fromisoformat(text))
        except ValueError:
            raise sheet.fault(header, row, "is not a date such as 2026-03-31") from None
    return days


def _read_placements(sheet: ExactSheet, instance: Instance) -> tuple[Placement, ...]:
    sheet.indices("case", instance.cases, required=True)
    sheet.indices("locality", instance.localities, required=True)
    names = sheet.texts("case"), sheet.texts("locality")
    batches = sheet.counts("batch").tolist()
    texts = sheet.texts("note"), sheet.texts("reason")
    return tuple(map(Placement, *names, batches, _days(sheet, "day"), *texts))


def _read_events(sheet: ExactSheet) -> tuple[Event, ...]:
    kinds = [_KINDS[kind] for kind in sheet.indices("kind", _KINDS, required=True)]
    texts = map(sheet.texts, ("what", "reason", "case", "migrant"))
    return tuple(map(Event, _days(sheet, "day"), kinds, *texts))


def _read_past(book: ExactBook, sheets: Sequence[Sheet]) -> Instance:
    index = book.sheet("past", _PAST)
    found = index.indices("sheet", [sheet.title or "" for sheet in sheets], required=True)
    tables = zip(found, index.texts("table"), strict=True)
    return exact_instance(ExactBook([Sheet(PLACE, name, sheets[at].load) for at, name in tables]))
