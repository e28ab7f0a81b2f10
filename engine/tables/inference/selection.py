"""The rows and cells that the mapping keeps, leaves out or explains."""

from __future__ import annotations

from typing import TYPE_CHECKING

from engine.problem.errors import InputError
from engine.problem.text import header_key, name_key, tidy
from engine.problem.wording import counted, listed, quoted
from engine.tables.formats.grid import Numeral
from engine.tables.inference.fields import mapped_column
from engine.tables.inference.headers import looks_numeric
from engine.tables.inference.vocabulary import holds_periods
from engine.tables.schema import EVERY_TABLE

if TYPE_CHECKING:
    from engine.tables.inference.table import Table


def apply_mapping(table: Table) -> None:
    if table.kind in ("localities", "jobs"):
        _fill_labels(table)
    _keep_group(table)
    _keep_rows(table)
    _leave_out(table)
    _explain_marks(table)


def _fill_labels(table: Table) -> None:
    """A cross-table gives a label once, for all the rows down to the next.

    They are filled in before any row is dropped, which might be the one with the label.
    """
    names = table.name_columns()
    if not table.rows or not names:
        return
    numbers = table.number_columns() or [
        column
        for column in table.other_columns()
        if column > max(names) and not holds_periods(table.columns[column])
        if any(map(looks_numeric, table.columns[column][:20]))
    ]
    labels = table.columns[: min(numbers, default=0)]
    if len(labels) < 2 or not labels[0][0].strip():
        return
    gaps = {
        row: depth
        for row, cell in enumerate(labels[0])
        if not cell.strip()
        if (depth := next((at for at, column in enumerate(labels) if column[row].strip()), 0))
    }
    nameless = [row for row, depth in gaps.items() if depth > min(names)]
    # One town without a name is a slip, and a column of the user's own stays as it is.
    if not gaps or (table.kind == "localities" and len(nameless) < 2 and not table.mapping.keep):
        return
    for column in range(max(gaps.values())):
        cells = table.columns[column] = list(table.columns[column])
        for row, depth in gaps.items():
            if depth > column:
                cells[row] = cells[row - 1]
    table.findings.warning(table.place, f"took the name above for {table.numbered(list(gaps))}.")


def _keep_group(table: Table) -> None:
    if (wanted := table.mapping.group) is None:
        return
    groups = [header_key(group) for group in table.groups]
    if header_key(wanted) not in groups:
        uppers = list(filter(None, dict.fromkeys(table.groups)))
        raise InputError(
            f"{table.place}: the mapping keeps the columns under {quoted(wanted)}, but none is. "
            f"The upper headers are {listed(uppers) or 'empty'}."
        )
    table.used_up(*(at for at, group in enumerate(groups) if group not in ("", header_key(wanted))))


def _keep_rows(table: Table) -> None:
    for header, values in table.mapping.keep.items():
        column = mapped_column(table, header, "keeps rows by")
        if column is None:
            raise table.findings.error()
        table.used_up(column)
        cells = table.columns[column]
        wanted = None if values is None else set(map(name_key, values))
        kept = {c for c in set(cells) if (tidy(c) if wanted is None else name_key(c) in wanted)}
        what = "not empty" if values is None else listed(values)
        if table.rows and not kept:
            raise InputError(
                f"{table.at(None, column)}: the mapping keeps the rows where this is {what}, and "
                f"there are none. It holds {listed(list(dict.fromkeys(map(tidy, cells))), 12)}."
            )
        others = [row for row, cell in enumerate(cells) if cell not in kept]
        table.findings.notice(
            table.at(None, column),
            f"kept the {counted(len(cells) - len(others), 'row')} where this is {what}.",
        )
        table.remove(others, for_good=True)


def _leave_out(table: Table) -> None:
    if not table.mapping.leave_out:
        return
    names = {name_key(name) for name in table.mapping.leave_out if isinstance(name, str)}
    columns = [table.columns[column] for column in table.name_columns() or [0]]
    rows = [
        row
        for row, number in enumerate(table.rows)
        if number in table.mapping.leave_out or any(name_key(c[row]) in names for c in columns)
    ]
    table.drop(rows, "left out by the mapping", named=True)


def _explain_marks(table: Table) -> None:
    if not (marks := table.mapping.marks):
        return
    wide = table.other_columns() if EVERY_TABLE[table.kind].matrix else []
    for column in {*table.number_columns(), *wide}:
        meant = {
            cell: "" if marks[key] is None else Numeral(marks[key])
            for cell in set(table.columns[column])
            if (key := name_key(cell)) in marks
        }
        if meant:
            table.has_withheld = True
            table.columns[column] = [meant.get(cell, cell) for cell in table.columns[column]]
        for cell, number in meant.items():
            table.findings.notice(table.place, f"read {quoted(tidy(cell))} as {number or 'empty'}.")
