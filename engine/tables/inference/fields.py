"""Which column holds which field."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING, Any

from engine.problem.text import tidy
from engine.problem.wording import joined, listed, quoted
from engine.tables.definitions import Column
from engine.tables.inference.headers import is_figure
from engine.tables.inference.questions import NUMBER
from engine.tables.inference.vocabulary import field_of, holds_codes, is_period_column, is_statistic
from engine.tables.schema import EVERY_TABLE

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
        if table.headers[column] not in table.mapping.rule_columns.values()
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


def missing_field(table: Table, field: str) -> str:
    """The problem, or the question, of a table that has no column for a field."""
    place = f"{table.place}, row {table.header_row}"
    text = f"no column is headed “{field}”. The headers are {listed(table.headers, 12)}."
    definition = EVERY_TABLE[table.kind].column(field)
    if table.columns and any(field_of(table.kind, c) == (0, field) for c in table.columns[0][:20]):
        return (
            f"{place}: “{field}” begins a row, but must head a column. Turn the table: in a "
            "spreadsheet, copy it and paste it transposed."
        )
    if not table.fields and any(map(is_figure, table.headers[1:3])) and table.kind == "localities":
        return (
            f"{place}: this is a row of data, and no header stands above it. Insert a row with "
            "“locality” above the names and “capacity” above the places."
        )
    answers = _choices(table, field, definition) if definition else []
    if not answers or field in table.mapping.columns:
        return f"{place}: {text} Rename or add one, or name it in a mapping."
    return table.question(place, f"{text} Which holds it?", *answers)


def _choices(table: Table, field: str, definition: Column) -> list[tuple[str, dict[str, Any]]]:
    """The columns that could plausibly be a field."""
    if definition.is_text:
        named = table.kind in ("localities", "jobs")
        columns = [c for c in table.other_columns()[:60] if named and _may_name(table, c)]
    else:
        columns = table.quantity_columns()[:40]
    answers: list[tuple[str, dict[str, Any]]] = []
    for column in columns:
        label = table.label(column)
        choice = {"columns": {field: label}}
        if definition.is_text or not is_statistic(table.headers[column]):
            answers.append((quoted(label), choice))
        elif field in ("capacity", "jobs"):
            answers.append((f"Share out N by {quoted(label)}", choice | {"share_out": NUMBER}))
    return answers


def _may_name(table: Table, column: int) -> bool:
    header, cells = table.headers[column], table.columns[column]
    is_text = not table.has_figures(column) or holds_codes(header, cells)
    return is_text and len(set(cells)) > 1 and not is_period_column(header, cells)
