"""A likely mapping for files with an agency's own names. The user confirms it; it is never used
unasked."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from engine.problem.arrays import Floats
from engine.problem.errors import InputError
from engine.tables.findings import Findings
from engine.tables.formats.sources import Sheet
from engine.tables.inference.extras import is_total
from engine.tables.inference.locating import locate, stem
from engine.tables.inference.mapping import FileMapping, TableMapping
from engine.tables.inference.numbers import holds_numbers, read_numbers
from engine.tables.inference.table import Table, read_table
from engine.tables.readers.migrants import head_count_columns
from engine.tables.schema import FIELDS, REQUIRED_TABLES, SCHEMA, TABLES
from engine.tables.text import nearest, words

_SAMPLED_ROWS = 300


def guess_mapping(sheets: Sequence[Sheet]) -> dict[str, Any]:
    """Holds only what the reader would not work out by itself."""
    known = locate(sheets, FileMapping(), Findings())
    chosen, names = _guess_sheets(sheets, known)
    mapping: dict[str, Any] = {}
    for kind in (kind for kind in TABLES if kind in chosen):
        table = sample(chosen[kind], kind, is_name=lambda text: words(text) in names)
        columns = _guess_columns(table, names) if table else {}
        entry: dict[str, Any] = {"columns": columns} if columns else {}
        if entry or kind not in known:
            mapping[kind] = {"file": chosen[kind].name, **entry}
    people = sample(chosen["migrants"], "migrants") if "migrants" in chosen else None
    if (
        people
        and "probabilities" not in chosen
        and len(names & set(map(words, people.headers))) > 1
    ):
        # The scores stand beside each person, in a column for each locality.
        mapping["probabilities"] = {"file": chosen["migrants"].name, "skip_unknown": True}
    return mapping


def sample(
    sheet: Sheet,
    kind: str,
    mapping: TableMapping | None = None,
    is_name: Callable[[str], bool] = lambda _: False,
) -> Table | None:
    """The first rows of a sheet, read as this kind of table; None if it cannot be read."""
    with suppress(InputError):
        grid = replace(sheet.grid, rows=sheet.grid.rows[:_SAMPLED_ROWS])
        return read_table(grid, kind, mapping or TableMapping(), Findings(), is_name)
    return None


def likely_name(name: str, names: Sequence[str]) -> str | None:
    """The one name that `name` is probably another spelling of."""
    parts = set(words(name).split())
    within = [
        other
        for other in names
        if parts and (theirs := set(words(other).split())) and (parts <= theirs or theirs <= parts)
    ]
    return within[0] if len(within) == 1 else next(iter(nearest(name, names, cutoff=0.6)), None)


def _guess_sheets(
    sheets: Sequence[Sheet], known: dict[str, Sheet]
) -> tuple[dict[str, Sheet], set[str]]:
    """Which sheet is which table, and the names of the localities as `words` gives them."""
    chosen = dict(known)

    def free() -> list[Sheet]:
        return [sheet for sheet in sheets if sheet not in chosen.values()]

    for kind in reversed(REQUIRED_TABLES):
        if kind not in chosen:
            scores = {s: score for s in free() if (score := _likeness(s, kind, sheets)) > 0}
            if scores:
                chosen[kind] = max(scores, key=scores.__getitem__)
    places = sample(chosen["localities"], "localities") if "localities" in chosen else None
    if places is not None:
        _guess_columns(places)
    names = set(map(words, places.texts("locality") if places else [])) - {""}
    for sheet in free():
        if other := _pair_kind(sheet, names, [kind for kind in TABLES[2:] if kind not in chosen]):
            chosen[other] = sheet
    return chosen, names


def _hinted(sheet: Sheet, kind: str) -> bool:
    return bool(re.search(rf"\b({SCHEMA[kind].file_words})", words(sheet.title or stem(sheet))))


def _likeness(sheet: Sheet, kind: str, sheets: Sequence[Sheet]) -> float:
    table = sample(sheet, kind)
    if table is None or not table.rows or len(table.headers) < 2:
        return 0
    score = len(table.fields) + 2 * _hinted(sheet, kind) + 0.5
    score -= 2 * any(_hinted(sheet, other) for other in TABLES[2:])
    keys = set(map(words, table.columns[0]))
    score -= len(keys) < len(table.rows) / 2
    if kind == "migrants":
        return score + 2 * bool(head_count_columns(table)) + len(table.rows) / _SAMPLED_ROWS
    score += 2 * any("capac" in words(header) for header in table.headers)
    # The names of localities head the columns of wide tables.
    others = (sample(other, kind) for other in sheets[:20] if other is not sheet)
    score += 3 * any(len(keys & set(map(words, other.headers))) > 1 for other in others if other)
    return score - len(table.rows) / _SAMPLED_ROWS


def _share_named(cells: Sequence[str], names: set[str]) -> float:
    return sum(words(cell) in names for cell in cells) / max(len(cells), 1)


def _values(table: Table, column: int) -> Floats:
    values = read_numbers(table, column, "chance")
    return values[~np.isnan(values)]


def _pair_kind(sheet: Sheet, localities: set[str], open_kinds: list[str]) -> str | None:
    table = sample(sheet, "probabilities", is_name=lambda text: words(text) in localities)
    if table is None or not table.rows:
        return None
    hinted = next((kind for kind in open_kinds if _hinted(sheet, kind)), None)
    wide = _share_named(table.headers, localities) >= 0.3
    long = any(_share_named(column, localities) >= 0.5 for column in table.columns)
    numeric = [c for c in table.other_columns() if c and holds_numbers(table.columns[c])]
    numeric += table.fields.get("probability", ())
    if hinted and (wide or long or (hinted == "skills" and numeric)):
        return hinted
    if not numeric or not (wide or long):
        return None
    values = np.concatenate([_values(table, column) for column in numeric])
    about_people = wide or bool(table.fields.keys() & {"migrant", "case"})
    kind = "probabilities" if (values % 1).any() else "jobs"
    kind = "allowed" if about_people and np.isin(values, (0, 1)).all() else kind
    return kind if kind in open_kinds else None


def _guess_columns(table: Table, localities: set[str] | None = None) -> dict[str, Any]:
    """Adds fields to the table, and returns those that it added."""
    before = set(table.fields)
    wide = _share_named(table.headers, localities or set()) >= 0.3
    if table.rows and table.kind == "migrants" and "size" not in table.fields:
        counts = head_count_columns(table)
        totals = [c for c in table.other_columns() if is_total(table.headers[c])]
        if counts and not ("migrant" in table.fields and "case" in table.fields):
            table.fields["size"] = tuple(totals[:1] or counts)
    if table.rows and not wide and not SCHEMA[table.kind].problems:
        _by_part_of_header(table)
        _by_contents(table, localities or set())
    return {
        field: [table.headers[c] for c in columns] if columns[1:] else table.headers[columns[0]]
        for field, columns in table.fields.items()
        if field not in before
    }


def _by_part_of_header(table: Table) -> None:
    """Such as “Capacity 2025” or “Main occupation”. The longest known phrase wins."""
    matches = [
        (-len(phrase), column, field)
        for field, known in FIELDS[table.kind].items()
        for phrase in known
        for column in table.other_columns()[:60]
        if f" {phrase} " in f" {words(table.headers[column])} " and len(phrase) > 1
    ]
    for _, column, field in sorted(matches):
        numeric = holds_numbers(table.columns[column])
        fits = numeric == (not SCHEMA[table.kind].by_name[field].is_text) or field in (
            "migrant",
            "case",
            "locality",
        )
        if field == "migrant" and table.kind == "migrants":
            fits = _is_unique(table, column)
        if fits and field not in table.fields and column in table.other_columns():
            table.fields[field] = (column,)


def _is_unique(table: Table, column: int) -> bool:
    return len(set(table.columns[column])) == len(table.rows)


def _identifies(table: Table, column: int) -> bool:
    if table.kind != "migrants":
        return "case" not in table.fields
    return _is_unique(table, column) and (column < 2 or "case" not in table.fields)


def _by_contents(table: Table, localities: set[str]) -> None:
    def take(field: str, fits: Callable[[int], bool]) -> None:
        if field in FIELDS[table.kind] and field not in table.fields:
            column = next(filter(fits, table.other_columns()), None)
            table.fields |= {} if column is None else {field: (column,)}

    def is_numeric(column: int) -> bool:
        return holds_numbers(table.columns[column])

    def is_chance(column: int) -> bool:
        values = _values(table, column) if is_numeric(column) else np.zeros(1)
        # A household's number may pass 1, but not by much. Ages and years of schooling do.
        return bool((values % 1).any() and np.median(values) <= 2)

    if table.kind == "localities":
        take("locality", lambda column: _is_unique(table, column) and not is_numeric(column))
        take("locality", lambda column: _is_unique(table, column))
        take("capacity", is_numeric)
        return
    take("locality", lambda column: _share_named(table.columns[column], localities) >= 0.5)
    if "case" not in table.fields or not _is_unique(table, table.fields["case"][0]):
        take("migrant", lambda column: _identifies(table, column))
    take("probability", lambda c: is_chance(c) and table.kind != "skills")
    if table.kind == "jobs":
        take("profession", lambda column: not is_numeric(column) and len(table.headers) == 3)
        take("jobs", lambda column: is_numeric(column) and "profession" in table.fields)
