"""Reading back sheets that this program wrote, letter for letter.

The usual reader forgives, so it would trim a name or take a person called Total for a sum. Saved
work must come back exactly as it was.
"""

import math
from collections.abc import Mapping, Sequence
from itertools import zip_longest
from typing import Any

import numpy as np

from engine.problem.arrays import Floats, Ints
from engine.problem.errors import InputError
from engine.problem.instance import Instance
from engine.problem.placement_rules import PlacementRules
from engine.problem.wording import quoted
from engine.tables import size_limits
from engine.tables.definitions import NAMES_OF, Column, TableSchema
from engine.tables.export.rule_tables import rule_tables
from engine.tables.export.writing import Columns, full_tables, is_written, pools
from engine.tables.formats.grid import Cell, Grid
from engine.tables.formats.sources import Sheet
from engine.tables.readers.rules import stated_rules
from engine.tables.schema import FIELDS, MATRICES, REQUIRED_TABLES, SCHEMA

REMEDY = "Undo the edit, or open an earlier copy."
_ORDERED = ("cases", "professions", "resources")
_FURTHER, _UNREAD = "further columns", "unread tables"
_LARGEST_WHOLE = 2**53


class ExactSheet:
    def __init__(self, grid: Grid) -> None:
        self._place = grid.place
        width = max(map(len, grid.rows), default=0)
        size_limits.require_within(grid.place, width * len(grid.rows), size_limits.CELLS, "cells")
        columns = list(zip_longest(*grid.rows, fillvalue=""))
        self.headers = [str(column[0]) for column in columns]
        self._columns = [[str(cell) for cell in column[1:]] for column in columns]
        self._positions = {header: at for at, header in reversed(list(enumerate(self.headers)))}
        self.rows = max(len(grid.rows) - 1, 0)

    def fault(self, column: int | str, row: int, why: str) -> InputError:
        return InputError(
            f"{self._place}, row {row + 2}, column {quoted(self.headers[self.column(column)])}: "
            f"{quoted(self.texts(column)[row])} {why}. {REMEDY}"
        )

    def expect(self, headers: Sequence[str], *names: Sequence[str]) -> None:
        """The sheet must have these headers, and the first of them just these names."""
        columns = [self.column(header) for header in headers]
        for column, expected in zip(columns, names, strict=False):
            if self.rows != len(expected):
                raise InputError(f"{self._place}: there should be {len(expected)} rows. {REMEDY}")
            for row, (found, name) in enumerate(zip(self.texts(column), expected, strict=True)):
                if found != name:
                    raise self.fault(column, row, f"should be {quoted(name)}")

    def column(self, header: int | str) -> int:
        """The position of the first column with this header. A position stands for itself."""
        if isinstance(header, int):
            return header
        if header not in self._positions:
            raise InputError(
                f"{self._place}, row 1: the column {quoted(header)} is missing. {REMEDY}"
            )
        return self._positions[header]

    def row_order(self, keys: Mapping[str, Sequence[str]]) -> Ints:
        """The row of each expected name, or pair of names, under these headers."""
        columns = [self.column(header) for header in keys]
        for column, names in zip(columns, keys.values(), strict=True):
            self.indices(column, names, required=True)
        found = zip(*(self.texts(column) for column in columns), strict=True)
        rows = {key: row for row, key in enumerate(found)}
        expected = list(zip(*keys.values(), strict=True))
        if self.rows != len(expected) or not all(key in rows for key in expected):
            raise InputError(
                f"{self._place}: there should be {len(expected)} different rows. {REMEDY}"
            )
        return np.array([rows[key] for key in expected], np.int64)

    def texts(self, column: int | str) -> list[str]:
        return self._columns[self.column(column)]

    def numbers(self, column: int | str, blank: float = math.nan) -> Floats:
        values = np.empty(self.rows)
        for row, cell in enumerate(self.texts(column)):
            try:
                values[row] = float(cell) if cell else blank
            except ValueError:
                raise self.fault(column, row, "is not a number") from None
        return values

    def counts(self, column: int | str, blank: float = math.nan) -> Ints:
        values = self.numbers(column, blank)
        sound = (values >= 0) & (values <= _LARGEST_WHOLE) & (np.floor(values) == values)
        if not sound.all():
            raise self.fault(column, int(sound.argmin()), "is not a whole number from 0")
        return values.astype(np.int64)

    def indices(self, column: int | str, names: Sequence[str], *, required: bool = False) -> Ints:
        """-1 for an empty cell."""
        index = {name: at for at, name in enumerate(names)} | ({} if required else {"": -1})
        for row, cell in enumerate(self.texts(column)):
            if cell not in index:
                raise self.fault(column, row, "is not among the project's names")
        return np.array([index[cell] for cell in self.texts(column)], np.int64)

    def lists(self, column: int | str) -> list[tuple[str, ...]]:
        return [tuple(cell.split("; ")) if cell else () for cell in self.texts(column)]


class ExactBook:
    def __init__(self, sheets: Sequence[Sheet]) -> None:
        self._sheets = {sheet.title: sheet for sheet in sheets}

    def __contains__(self, title: str) -> bool:
        return title in self._sheets

    def sheet(self, title: str, headers: Sequence[str], *names: Sequence[str]) -> ExactSheet:
        if title not in self._sheets:
            raise InputError(f"The project has lost its sheet “{title}”. {REMEDY}")
        sheet = ExactSheet(self._sheets[title].grid)
        sheet.expect(headers, *names)
        return sheet


def exact_tables(instance: Instance) -> Mapping[str, Columns]:
    """The instance's tables, the order of the names that they do not fix, and kept problems."""
    rows: list[tuple[Cell, Cell]] = [
        (kind, name) for kind in _ORDERED for name in getattr(instance, kind)
    ]
    # Without this, a column of the user's own such as “minimum school” would be taken for one.
    rows += [
        (_FURTHER, column.name)
        for table in SCHEMA.values()
        for column in table.per_resource
        if not column.required and is_written(instance, column)
    ]
    order: Columns = [("list", [row[0] for row in rows]), ("name", [row[1] for row in rows])]
    tables = full_tables(instance) | rule_tables(instance) | {"order": order}
    unread = [
        (name, problem)
        for name, table in SCHEMA.items()
        if table.problems
        for problem in getattr(instance, table.problems)
    ]
    if unread:
        names, problems = zip(*unread, strict=True)
        tables[_UNREAD] = [("table", names), ("problem", problems)]
    return tables


def exact_instance(book: ExactBook) -> Instance:
    """Columns go by their headers, and the rows of optional tables by their names."""
    lists = _grouped(book.sheet("order", []), "list", "name", (*_ORDERED, _FURTHER))
    further = lists.pop(_FURTHER)
    parts: dict[str, Any] = dict(lists)
    for name in reversed(REQUIRED_TABLES):
        _read_rows(book.sheet(name, []), SCHEMA[name], further, parts)
    for what, most in (("migrants", size_limits.PEOPLE), ("localities", size_limits.LOCALITIES)):
        size_limits.require_within("The project", len(parts[what]), most, what)
    for name in MATRICES:
        if name in book:
            parts[SCHEMA[name].value.attribute] = _read_matrix(book.sheet(name, []), name, parts)
    if _UNREAD in book:
        deferring = [name for name, table in SCHEMA.items() if table.problems]
        for name, kept in _grouped(book.sheet(_UNREAD, []), "table", "problem", deferring).items():
            parts[SCHEMA[name].problems] = kept
    return Instance(**parts, rules=_read_rules(book))


def _read_rules(book: ExactBook) -> PlacementRules:
    """Only what the sheets state, whatever the headers of the user's own columns."""
    parts: dict[str, Any] = {}
    if "rules" in book:
        sheet = book.sheet("rules", list(FIELDS["rules"]))

        def refuse(row: int, column: str, why: str) -> None:
            raise sheet.fault(column, row, why.partition(".")[0])

        parts = stated_rules(zip(*map(sheet.texts, FIELDS["rules"]), strict=True), refuse)
    if "regions" in book:
        sheet = book.sheet("regions", list(FIELDS["regions"]))
        limits = zip(sheet.texts("capacity"), sheet.counts("capacity", 0).tolist(), strict=True)
        most = [number if text else None for text, number in limits]
        parts["regions"] = zip(sheet.texts("region"), most, sheet.counts("minimum", 0), strict=True)
    if "places" in book:
        sheet = book.sheet("places", list(FIELDS["places"]))
        points = map(sheet.numbers, ("latitude", "longitude"))
        parts["places"] = zip(sheet.texts("place"), *points, strict=True)
    return PlacementRules(**parts)


def _grouped(
    sheet: ExactSheet, by: str, of: str, groups: Sequence[str]
) -> dict[str, tuple[str, ...]]:
    group_of, texts = sheet.indices(by, groups, required=True), sheet.texts(of)
    return {
        group: tuple(texts[row] for row in np.flatnonzero(group_of == index))
        for index, group in enumerate(groups)
    }


def _read_rows(
    sheet: ExactSheet, table: TableSchema, further: Sequence[str], parts: dict[str, Any]
) -> None:
    taken = {sheet.column(column.name) for column in table.columns}
    for column in table.columns:
        at = sheet.column(column.name)
        cells: Any
        if column.refers_to:
            names = parts[NAMES_OF[column.refers_to]]
            cells = sheet.indices(at, names, required=column.refers_to == "case")
        elif column.is_text:
            cells = tuple(sheet.lists(at) if column.holds == "list" else sheet.texts(at))
        else:
            cells = (
                sheet.counts(at) if column.holds == "count" else sheet.numbers(at, column.default)
            )
        if column.by_case:
            cells = [cells[row] for row in np.unique(parts["case_of"], return_index=True)[1]]
        parts[column.attribute] = cells
    for column in table.per_resource:
        if column.required or column.name in further:
            columns = [sheet.column(f"{column.name} {name}") for name in parts["resources"]]
            parts[column.attribute] = _numbers(sheet, columns, column)
            taken.update(columns)
    parts[table.own_columns] = tuple(
        (header, tuple(sheet.texts(at)))
        for at, header in enumerate(sheet.headers)
        if at not in taken
    )


def _read_matrix(sheet: ExactSheet, name: str, parts: dict[str, Any]) -> Floats:
    matrix, value = MATRICES[name], SCHEMA[name].value
    down, across = parts[NAMES_OF[matrix.down]], parts[NAMES_OF[matrix.across]]
    if matrix.written_long:
        rows = sheet.row_order(
            dict(zip((matrix.down, matrix.across), pools(down, across), strict=True))
        )
        return _numbers(sheet, [sheet.column(value.name)], value)[rows].reshape(
            len(down), len(across)
        )
    rows = sheet.row_order({matrix.down: down})
    # A locality may be called “case”, like the column before it.
    last = {header: at for at, header in enumerate(sheet.headers)}
    return _numbers(sheet, [last.get(one) or sheet.column(one) for one in across], value)[rows]


def _numbers(sheet: ExactSheet, columns: Sequence[int], kind: Column) -> Floats:
    read = sheet.numbers if kind.holds in ("amount", "chance") else sheet.counts
    values = np.empty((sheet.rows, len(columns)))
    for index, column in enumerate(columns):
        values[:, index] = read(column, kind.default)
    return values
