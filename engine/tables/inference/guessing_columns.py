"""Which column is likely to be which, where the headers do not say."""

import re
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np

from engine.problem.arrays import Floats
from engine.problem.text import words
from engine.tables.inference.extras import is_total, roughly
from engine.tables.inference.headers import is_figure
from engine.tables.inference.numbers import holds_numbers, read_numbers
from engine.tables.inference.table import Table
from engine.tables.inference.vocabulary import holds_codes, is_statistic
from engine.tables.readers.migrants import head_count_columns, repeats_case_sizes
from engine.tables.schema import FIELDS, SCHEMA

_PROMISED = re.compile(
    r"\b(agreed|pledged?|approved|allocat\w+|committed|offered|free|open|vacant)\b"
)


def guess_columns(
    table: Table, localities: set[str] | None = None, professions: set[str] | None = None
) -> dict[str, Any]:
    """Adds fields to the table, and returns those that it added."""
    before = set(table.fields)
    wide = share_named(table.headers, localities or set()) >= 0.3
    if table.rows and table.kind == "migrants" and "size" not in table.fields:
        counts = head_count_columns(table)
        totals = [c for c in table.other_columns() if is_total(table.headers[c])]
        if counts and not ("migrant" in table.fields and "case" in table.fields):
            table.fields["size"] = tuple(totals[:1] or counts)
    if table.rows and not wide and not SCHEMA[table.kind].problems:
        if table.kind == "jobs":
            _by_names(table, "locality", localities or set())
            _by_names(table, "profession", professions or set())
        _by_part_of_header(table)
        _by_contents(table, localities or set())
    return {
        field: [table.label(c) for c in columns] if columns[1:] else table.label(columns[0])
        for field, columns in table.fields.items()
        # Figures above a column show that the first row is data, and that there is no header.
        if field not in before and not any(map(is_figure, table.headers[:2]))
    }


def corrected_columns(table: Table) -> dict[str, Any]:
    """Where a header misleads, so that the reader would refuse the column that it takes."""
    fields = table.fields
    if table.kind == "migrants" and {"migrant", "case", "size"} <= fields.keys():
        case_of = np.unique(table.texts("case"), return_inverse=True)[1]
        if repeats_case_sizes(case_of, read_numbers(table, fields["size"][0], "count")):
            return {"size": None}
    elif table.kind == "localities" and "locality" in fields:
        # Such as a region, beside an “Office city” that tells the rows apart.
        (taken,) = fields["locality"]
        better = [c for c in table.other_columns()[:60] if _names_places(table, c)]
        if better and not _is_unique(table, taken):
            column = min(better, key=lambda c: holds_codes(table.headers[c], table.columns[c]))
            fields["locality"] = (column,)
            return {"locality": table.label(column)}
    return {}


def _names_places(table: Table, column: int) -> bool:
    header = f" {words(table.headers[column])} "
    is_named = any(f" {phrase} " in header for phrase in FIELDS["localities"]["locality"])
    return is_named and _is_unique(table, column) and not holds_numbers(table.columns[column])


def _promised(table: Table, columns: Iterable[int]) -> list[int]:
    return [column for column in columns if _PROMISED.search(words(table.headers[column]))]


def _counting(table: Table) -> list[int]:
    """The columns that could be a number of places or jobs: whole numbers, if there are any."""
    columns = [c for c in table.quantity_columns()[:60] if not is_statistic(table.headers[c])]
    whole = [c for c in columns if all(roughly(cell).is_integer() for cell in table.columns[c])]
    return whole or columns


def _by_names(table: Table, field: str, names: set[str]) -> None:
    """The column that holds most of these names. Statistics list many others beside them."""
    held = {c: len(names & set(map(words, table.columns[c]))) for c in table.other_columns()[:60]}
    best = max(held, key=held.__getitem__, default=None)
    if field not in table.fields and best is not None and not holds_numbers(table.columns[best]):
        table.fields |= {field: (best,)} if held[best] else {}


def _by_part_of_header(table: Table) -> None:
    """Such as “Capacity 2025” or “Main occupation”. The longest known phrase wins."""
    matches = [
        (-len(phrase), column, field)
        for field, known in FIELDS[table.kind].items()
        for phrase in known
        for column in table.other_columns()[:60]
        if f" {phrase} " in f" {words(table.headers[column])} " and len(phrase) > 1
    ]
    counting = _counting(table)
    for length, column, field in sorted(matches):
        numeric = holds_numbers(table.columns[column])
        fits = numeric == (not SCHEMA[table.kind].by_name[field].is_text) or field in (
            "migrant",
            "case",
            "locality",
        )
        if SCHEMA[table.kind].by_name[field].holds == "count":
            rivals = {c for n, c, f in matches if (n, f) == (length, field) and c in counting}
            fits = rivals == {column} or (column in rivals and _promised(table, rivals) == [column])
        elif (field == "locality" and table.kind == "localities") or (
            field == "migrant" and table.kind == "migrants"
        ):
            fits = _is_unique(table, column)
        if fits and field not in table.fields and column in table.other_columns():
            table.fields[field] = (column,)


def _is_unique(table: Table, column: int) -> bool:
    cells = [cell for cell in table.columns[column] if cell and not is_total(cell)]
    return len(set(cells)) == len(cells) >= len(table.rows) / 2


def _identifies(table: Table, column: int) -> bool:
    if table.kind != "migrants":
        return "case" not in table.fields
    return _is_unique(table, column) and (column < 2 or "case" not in table.fields)


def _by_contents(table: Table, localities: set[str]) -> None:
    def take(field: str, fits: Callable[[int], bool]) -> None:
        if field in FIELDS[table.kind] and field not in table.fields:
            column = next(filter(fits, table.other_columns()), None)
            table.fields |= {} if column is None else {field: (column,)}

    def take_only(field: str) -> None:
        """Among several columns that could be it, the user must choose."""
        columns = _counting(table)
        take(field, lambda column: [column] == (_promised(table, columns) or columns))

    def is_numeric(column: int) -> bool:
        return holds_numbers(table.columns[column])

    def is_code(column: int) -> bool:
        return holds_codes(table.headers[column], table.columns[column])

    def is_chance(column: int) -> bool:
        values = numbers_in(table, column) if is_numeric(column) else np.zeros(1)
        # A household's number may pass 1, but not by much. Ages and years of schooling do.
        return bool((values % 1).any() and np.median(values) <= 2)

    if table.kind == "localities":
        take("locality", lambda column: _is_unique(table, column) and not is_numeric(column))
        take("locality", lambda c: _is_unique(table, c) and (c == 0 or is_code(c)))
        take_only("capacity")
        return
    take("locality", lambda column: share_named(table.columns[column], localities) >= 0.5)
    if "case" not in table.fields or not _is_unique(table, table.fields["case"][0]):
        take("migrant", lambda column: _identifies(table, column))
    take("probability", lambda c: is_chance(c) and table.kind != "skills")
    if table.kind == "jobs":
        take("profession", lambda column: not is_numeric(column) and len(table.headers) == 3)
        if "profession" in table.fields:
            take_only("jobs")


def share_named(cells: Sequence[str], names: set[str]) -> float:
    return sum(words(cell) in names for cell in cells) / max(len(cells), 1)


def numbers_in(table: Table, column: int) -> Floats:
    values = read_numbers(table, column, "chance")
    return values[~np.isnan(values)]
