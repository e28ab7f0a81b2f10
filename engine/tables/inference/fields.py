"""Which column holds which field."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING

from engine.problem.wording import joined, listed, quoted
from engine.tables.inference.vocabulary import field_of
from engine.tables.schema import EVERY_TABLE
from engine.tables.text import tidy

if TYPE_CHECKING:
    from engine.tables.inference.headers import NameTest
    from engine.tables.inference.table import Table

_DECIMAL = re.compile(r"-?\d+[.,]\d\d?%?")


def assign_fields(table: Table, is_name: NameTest) -> None:
    """As the mapping says, and otherwise by the headers."""
    _assign_mapped(table)
    ranked = sorted(
        (match, column)
        for column in table.other_columns()
        if (match := field_of(table.kind, table.headers[column]))
        if not (match[0] and is_name(table.headers[column]))
    )
    # A column of figures headed “Office” is about office work, if another can name the places.
    ranked.sort(key=lambda one: one[0][0] > 0 and _is_no_name(table, one[0][1], one[1]))
    rivals: dict[str, tuple[float, list[int]]] = {}
    for (rank, field), column in ranked:
        if field not in table.mapping.columns and rivals.setdefault(field, (rank, []))[0] == rank:
            rivals[field][1].append(column)
    for field, (_, columns) in rivals.items():
        table.fields[field] = (columns[0],)
        if columns[1:]:
            _ask_which(table, field, columns)
    # The titles of sections may be what the rows lack, such as their profession.
    if table.kind == "jobs" and table.rows and not table.letters[-1]:
        side = str(is_name(table.columns[-1][0]) or is_name(table.columns[-1][-1]))
        if side in ("locality", "profession") and side not in table.mapping.columns:
            table.fields.setdefault(side, (len(table.columns) - 1,))


def mapped_column(table: Table, wanted: str, purpose: str) -> int | None:
    """The one column that a mapping means. If there is no such, that is a problem."""
    columns = table.columns_called(wanted)
    if not columns and len(wanted) == 1 and (columns := table.columns_called(f"column {wanted}")):
        table.findings.warning(
            table.at(None, columns[0]), f"taken by its letter, as no header is {quoted(wanted)}."
        )
    if len(columns) == 1:
        return columns[0]
    choices = [table.label(column) for column in columns or range(len(table.headers))]
    table.findings.problem(
        table.place,
        f"the mapping {purpose} {quoted(wanted)}, which must head exactly one column. "
        f"Choose from {listed(choices, 12)}, or give a letter, as in “column B”.",
    )
    return None


def _assign_mapped(table: Table) -> None:
    for field, wanted in table.mapping.columns.items():
        if len(wanted) == 1 and len(twins := table.columns_called(wanted[0])) > 1:
            table.fields[field] = (twins[0],)
            _ask_which(table, field, twins)
            continue
        found = [mapped_column(table, one, f"takes {quoted(field)} from") for one in wanted]
        columns = tuple(dict.fromkeys(column for column in found if column is not None))
        definition = EVERY_TABLE[table.kind].column(field)
        if None in found or not columns or definition is None:
            continue
        if definition.is_text and columns[1:]:
            between = table.mapping.join if definition.holds == "name" else "; "
            columns = (_add_joined(table, columns, between),)
        table.fields[field] = columns


def _add_joined(table: Table, columns: tuple[int, ...], between: str) -> int:
    parts = zip(*(table.columns[column] for column in columns), strict=True)
    table.used_up(*columns)
    return table.add_column(
        " + ".join(table.headers[column] for column in columns),
        [between.join(filter(None, map(tidy, row))) for row in parts],
    )


def _is_no_name(table: Table, field: str, column: int) -> bool:
    cells = table.columns[column][:50]
    figures = sum(bool(_DECIMAL.fullmatch(cell.strip())) for cell in cells)
    return EVERY_TABLE[table.kind].by_name[field].is_text and 2 * figures > len(cells)


def _ask_which(table: Table, field: str, columns: list[int]) -> None:
    shown = [f"{table.letters[column]} ({quoted(table.title_of(column))})" for column in columns]
    table.ask(
        table.place,
        f"columns {joined(shown[:8], len(shown) - 8)} could {'all' if shown[2:] else 'both'} be "
        f"“{field}”, and they differ. Which is it?",
        *(
            (f"Column {text}", {"columns": {field: f"column {table.letters[column]}"}})
            for text, column in zip(shown, columns, strict=True)
        ),
    )
