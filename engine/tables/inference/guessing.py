"""A likely mapping for files with an agency's own names. The user confirms it; it is never used
unasked."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from engine.problem.errors import InputError
from engine.problem.text import words
from engine.tables.findings import Findings
from engine.tables.formats.sources import Sheet
from engine.tables.inference.guessing_columns import (
    corrected_columns,
    guess_columns,
    numbers_in,
    share_named,
)
from engine.tables.inference.headers import NameTest
from engine.tables.inference.locating import locate, stem
from engine.tables.inference.mapping import FileMapping, TableMapping
from engine.tables.inference.numbers import holds_numbers
from engine.tables.inference.table import Table, read_table
from engine.tables.readers.migrants import head_count_columns
from engine.tables.schema import MATRICES, REQUIRED_TABLES, SCHEMA, TABLES

_SAMPLED_ROWS = 300


def guess_mapping(sheets: Sequence[Sheet], require_chances: bool = True) -> dict[str, Any]:
    """Holds only what the reader would not work out by itself.

    It is empty if no table or column is missing, since no mapping mends a bad cell.
    """
    known = locate(sheets, FileMapping(), Findings())
    chosen, names = _guess_sheets(sheets, known)
    people = sample(chosen["migrants"], "migrants") if "migrants" in chosen else None
    trades = set(map(words, people.texts("profession") if people else [])) - {""}
    has_chances = not require_chances or bool(known.keys() & {"probabilities", "skills"})
    mapping: dict[str, Any] = {}
    complete = set(REQUIRED_TABLES) <= known.keys()
    # Without the localities' names, a wide table cannot be told from a long one.
    for kind in (kind for kind in (TABLES if names else REQUIRED_TABLES) if kind in chosen):
        is_name = (lambda text: words(text) in names) if kind in MATRICES else (lambda _: False)
        table = sample(chosen[kind], kind, is_name=is_name)
        lacks = table is not None and _lacks_columns(table, names | trades, has_chances)
        corrected = corrected_columns(table) if table and kind in REQUIRED_TABLES else {}
        complete &= kind not in known or not (lacks or corrected)
        columns = corrected | (
            guess_columns(table, names, trades)
            if table and (lacks or kind not in (*known, *MATRICES))
            else {}
        )
        entry: dict[str, Any] = {"columns": columns} if columns else {}
        if entry or kind not in known:
            mapping[kind] = {"file": chosen[kind].name, **entry}
    if (
        people
        and "probabilities" not in chosen
        and len(names & set(map(words, people.headers))) > 1
    ):
        # The scores stand beside each person, in a column for each locality.
        mapping["probabilities"] = {"file": chosen["migrants"].name, "skip_unknown": True}
    return {} if complete else mapping


def _lacks_columns(table: Table, names: set[str], has_chances: bool) -> bool:
    fields = table.fields.keys()
    named = bool(fields & {"migrant", "case"})
    if table.kind == "migrants":
        sized = bool(fields & {"migrant", "size"}) or not head_count_columns(table)
        return not (named and sized and (has_chances or "probability" in fields))
    if table.kind == "localities":
        return not {"locality", "capacity"} <= fields
    if SCHEMA[table.kind].problems or names.intersection(map(words, table.headers)):
        return False
    sides = MATRICES[table.kind].down, MATRICES[table.kind].across
    if not all(named if side in ("migrant", "case") else side in fields for side in sides):
        return True
    return (
        table.kind != "allowed"
        and SCHEMA[table.kind].value.name not in fields
        and len(table.quantity_columns()) != 1
    )


def sample(
    sheet: Sheet,
    kind: str,
    mapping: TableMapping | None = None,
    is_name: NameTest = lambda _: False,
    rows: int | None = _SAMPLED_ROWS,
) -> Table | None:
    """The first rows of a sheet, read as this kind of table; None if it cannot be read."""
    with suppress(InputError):
        grid = replace(sheet.grid, rows=sheet.grid.rows[:rows])
        return read_table(grid, kind, mapping or TableMapping(), Findings(), is_name)
    return None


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
            if not scores and kind == "localities" and "migrants" in known and len(free()) == 1:
                table = sample(free()[0], kind)
                scores = {free()[0]: 1} if table and table.quantity_columns() else {}
            if scores:
                chosen[kind] = max(scores, key=scores.__getitem__)
    places = sample(chosen["localities"], "localities") if "localities" in chosen else None
    if places is not None:
        corrected_columns(places)
        guess_columns(places)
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


def _pair_kind(sheet: Sheet, localities: set[str], open_kinds: list[str]) -> str | None:
    table = sample(sheet, "probabilities", is_name=lambda text: words(text) in localities)
    if table is None or not table.rows:
        return None
    hinted = next((kind for kind in open_kinds if _hinted(sheet, kind)), None)
    wide = share_named(table.headers, localities) >= 0.3
    long = any(share_named(column, localities) >= 0.5 for column in table.columns)
    numeric = [c for c in table.other_columns() if c and holds_numbers(table.columns[c])]
    numeric += table.fields.get("probability", ())
    if hinted and (wide or long or (hinted == "skills" and numeric)):
        return hinted
    if not numeric or not (wide or long):
        return None
    values = np.concatenate([numbers_in(table, column) for column in numeric])
    about_people = wide or bool(table.fields.keys() & {"migrant", "case"})
    kind = "probabilities" if (values % 1).any() else "jobs"
    kind = "allowed" if about_people and np.isin(values, (0, 1)).all() else kind
    return kind if kind in open_kinds else None
