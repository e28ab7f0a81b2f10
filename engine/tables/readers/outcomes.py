"""From a file to what became of people who were placed."""

import re
from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import date
from typing import Final, Literal, NamedTuple, TypeAlias

import numpy as np

from engine.problem.errors import InputError
from engine.problem.text import NOTHING, name_key, tidy, words
from engine.problem.wording import listed, quoted
from engine.tables import size_limits
from engine.tables.findings import Findings
from engine.tables.formats.sources import Source
from engine.tables.inference.history_columns import likely_roles
from engine.tables.inference.history_dates import DayOrMonthError, read_dates
from engine.tables.inference.mapping import MappingSource, read_mapping
from engine.tables.inference.table import Table
from engine.tables.inference.vocabulary import field_of
from engine.tables.readers.columns import require_rows
from engine.tables.readers.history import plain_table, read_outcome_cells

NOT_SEEKING: Final = "not seeking"
Answer: TypeAlias = float | Literal["not seeking"]
"""1 for in work and 0 for not, or a share of the time."""

_SPAN = re.compile(r"\b(\d{1,4}) ?(day|week|month|year)s?\b")
_DAYS_IN = {"day": 1, "week": 7, "month": 30, "year": 365}


class OutcomeRow(NamedTuple):
    number: int
    """As a spreadsheet shows it."""
    person: str
    answer: Answer | None
    case: str = ""
    locality: str = ""
    arrived: date | None = None


class OutcomeTable(NamedTuple):
    place: str
    outcome_column: str
    person_column: str
    rows: list[OutcomeRow]
    notices: tuple[str, ...]


def answer_words(answer: Answer | None) -> str:
    """Empty for none."""
    if answer is None or isinstance(answer, str):
        return "not seeking work" if answer else ""
    return {0.0: "not in work", 1.0: "in work"}.get(answer, f"in work {answer:.0%} of the time")


def days_in_header(header: str) -> int | None:
    """The 180 of “Employed at 180 days”."""
    span = _SPAN.search(words(header))
    return int(span[1]) * _DAYS_IN[span[2]] if span else None


def read_outcomes(
    source: Source,
    outcome: str,
    people: Collection[str],
    localities: Sequence[str],
    mapping: MappingSource = None,
    person: str | None = None,
) -> OutcomeTable:
    """`people` are the keys of known names. Unless `person` is given, they find that column."""
    checked = read_mapping(mapping)
    table = plain_table(source, checked)
    require_rows(table, size_limits.ROWS)
    column = _column(table, outcome, "outcome")
    said = checked.of("migrants").columns.get("migrant", ())
    who = _column(table, person, "person") if person else _people(table, people, column, said)
    if who == column:
        raise InputError(f"{quoted(outcome)} is chosen twice. Choose another for the person.")
    values, not_seeking = read_outcome_cells(table, column, checked.outcomes, asks_all=True)
    names = replace(table, fields={"migrant": (who,)}).texts("migrant")
    table.findings.raise_problems()

    others = {
        table.headers[at]: cells
        for at, cells in enumerate(table.columns)
        if at not in (who, column)
    }
    likely, blank = likely_roles(others, checked, localities), [""] * len(names)
    cases, places = (others.get(likely[role] or "", blank) for role in ("case", "locality"))
    days = _days(table, likely["date"])
    rows = [
        OutcomeRow(
            table.rows[at],
            ""
            if name_key(names[at]) in NOTHING and name_key(names[at]) not in people
            else names[at],
            NOT_SEEKING if not_seeking[at] else None if np.isnan(values[at]) else float(values[at]),
            tidy(cases[at]),
            checked.localities.get(name_key(places[at])) or tidy(places[at]),
            days[at],
        )
        for at in range(len(names))
    ]
    return OutcomeTable(
        table.place, table.headers[column], table.headers[who], rows, table.findings.told()
    )


def _column(table: Table, header: str, role: str) -> int:
    alike = [at for at, own in enumerate(table.headers) if words(own) == words(header)]
    found = table.columns_called(header) or table.columns_called(f"{header} (%)") or alike
    if len(found) > 1:
        raise InputError(
            f"{table.place}: several columns are headed {quoted(header)}. Give each its own header."
        )
    if not found:
        raise InputError(
            f"{table.place}: no column is headed {quoted(header)}. For the {role}, choose from "
            f"{listed(table.headers, 20)}."
        )
    return found[0]


def _people(table: Table, people: Collection[str], outcome: int, said: Sequence[str]) -> int:
    """Ages and sizes may look like people's numbers, so a header that says so comes first."""

    def rank(at: int) -> tuple[bool, int]:
        header, known = (
            table.headers[at],
            sum(name_key(c) in people for c in set(table.columns[at])),
        )
        is_named = (field_of("plan", header) or (0, ""))[1] == "migrant" or header in said
        is_other = table.has_figures(at) and len(set(table.columns[at])) < len(table.rows) / 2
        return is_named and known > 0, known * (is_named or not is_other)

    best = max((at for at in range(len(table.headers)) if at != outcome), key=rank, default=None)
    if best is None or not rank(best)[1]:
        raise InputError(
            f"{table.place}: no column holds the numbers of people in the record. Add one with the "
            "same numbers as in their arrivals' file. For earlier placements, use Learn."
        )
    return best


def _days(table: Table, header: str | None) -> list[date | None]:
    """They only tell whether an outcome is due, so a column that cannot be read is passed over."""
    with suppress(DayOrMonthError):
        if header is not None:
            dates = read_dates(
                replace(table, findings=Findings()), table.headers.index(header), None
            )
            if not dates.are_periods:
                return [None if np.isnan(day) else date.fromordinal(int(day)) for day in dates.days]
    return [None] * len(table.rows)
