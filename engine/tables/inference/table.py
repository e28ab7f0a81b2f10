"""A grid cut down to its header and its rows of data."""

import re
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from itertools import compress

from engine.problem.errors import InputError
from engine.problem.wording import listed, quoted
from engine.tables import size_limits
from engine.tables.findings import Findings
from engine.tables.formats.grid import Grid, Merged, Uncalculated, column_letters
from engine.tables.inference.headers import Header, NameTest, assign_fields, find_header
from engine.tables.inference.mapping import TableMapping
from engine.tables.inference.vocabulary import says_percent
from engine.tables.text import name_key, tidy, words

SPREADSHEET_ERROR = re.compile(r"#(N/A|NV|REF!|VALUE!|DIV/0!|NAME\?|NUM!|NULL!|SPILL!|WERT!|#+)")
UNCALCULATED = "is a formula with no saved result. Open the workbook in Excel and save it again."
_UNIT = re.compile(
    r"[(\[].{0,30}[)\]]|[-%]|0 ?(-|to) ?1|units?|text|number|count|people|persons|places|percent",
    re.I,
)


@dataclass
class Table:
    place: str
    kind: str
    headers: list[str]
    columns: list[Sequence[str]]
    rows: list[int]
    """The number of each row, as a spreadsheet shows it."""
    header_row: int
    fields: dict[str, tuple[int, ...]]
    separator: str
    mapping: TableMapping
    findings: Findings

    def column(self, field: str) -> int | None:
        return self.fields[field][0] if field in self.fields else None

    def require(self, *fields: str) -> None:
        if missing := [field for field in fields if field not in self.fields]:
            raise InputError(
                f"{self.place}, row {self.header_row}: no column is headed “{field}”. The headers "
                f"are {listed(self.headers, 12)}. Rename or add one, or name it in a mapping."
                for field in missing
            )

    def other_columns(self) -> list[int]:
        taken = {column for columns in self.fields.values() for column in columns}
        return [column for column in range(len(self.headers)) if column not in taken]

    def at(self, row: int | None, column: int) -> str:
        where = "" if row is None else f", row {self.rows[row]}"
        return f"{self.place}{where}, column {quoted(self.headers[column])}"

    def numbered(self, rows: Sequence[int]) -> str:
        return ("row " if len(rows) == 1 else "rows ") + listed([self.rows[row] for row in rows])

    def refuse(self, column: int, rows: Sequence[int], why: str | Callable[[int], str]) -> None:
        """A problem for each of these cells. `why` follows the cell's text in the sentence."""

        def describe(row: int) -> tuple[str, str]:
            text = tidy(self.columns[column][row])
            reason = why if isinstance(why, str) else why(row)
            return self.at(row, column), f"{quoted(text) if text else 'the empty cell'} {reason}"

        self.findings.each(self.at(None, column), rows, describe)

    def texts(self, field: str) -> list[str]:
        """A column of names; all empty if the table lacks it."""
        column = self.column(field)
        if column is None:
            return [""] * len(self.rows)
        cells = self.columns[column]
        if Uncalculated in set(map(type, cells)):
            formulas = [row for row, cell in enumerate(cells) if isinstance(cell, Uncalculated)]
            self.refuse(column, formulas, UNCALCULATED)
        tidied = {cell: tidy(cell) for cell in set(cells)}
        errors = {cell for cell, text in tidied.items() if SPREADSHEET_ERROR.fullmatch(text)}
        if errors:
            rows = [row for row, cell in enumerate(cells) if cell in errors]
            self.refuse(column, rows, "is a spreadsheet error. Mend the formula or type the name.")
        return [tidied[cell] for cell in cells]

    def drop(self, rows: Collection[int], what: str) -> None:
        if rows:
            self.findings.notice(self.place, f"skipped {self.numbered(sorted(rows))} ({what}).")
            dropped = set(rows)
            kept = [row not in dropped for row in range(len(self.rows))]
            self.rows = list(compress(self.rows, kept))
            self.columns = [list(compress(column, kept)) for column in self.columns]

    def announce_fields(self) -> None:
        for field, columns in self.fields.items():
            header = self.headers[columns[0]]
            if field not in self.mapping.columns and words(header) != words(field):
                self.findings.notice(self.place, f"read column {quoted(header)} as “{field}”.")


def read_table(
    grid: Grid,
    kind: str,
    mapping: TableMapping,
    findings: Findings,
    is_name: NameTest = lambda _: False,
) -> Table:
    for notice in grid.notices:
        findings.notice(grid.place, notice)
    header = find_header(grid, kind, mapping, is_name)
    numbers = _data_rows(grid, header, findings)
    body = [grid.rows[number - 1] for number in numbers]
    headers, columns = _columns(grid.place, header.names, body, findings)
    fields = assign_fields(grid.place, kind, headers, mapping, is_name, findings)
    table = Table(
        grid.place,
        kind,
        headers,
        columns,
        numbers,
        header.last + 1,
        fields,
        grid.separator,
        mapping,
        findings,
    )
    _drop_units(table, is_name)
    _drop_repeated_headers(table, grid.rows[: header.last + 1])
    if not grid.separator and any(Merged in set(map(type, column)) for column in table.columns):
        findings.notice(grid.place, "a name in a merged cell was read for each of its rows.")
    return table


def _columns(
    place: str, names: list[str], body: list[list[str]], findings: Findings
) -> tuple[list[str], list[Sequence[str]]]:
    """Headers and cells, without columns that are empty or repeat another."""
    width = max(len(names), max(map(len, body), default=0))
    size_limits.require_within(place, width * len(body), size_limits.CELLS, "cells")
    headers: list[str] = []
    columns: list[Sequence[str]] = []
    seen: dict[str, list[str]] = {}
    body = [row if len(row) == width else row + [""] * (width - len(row)) for row in body]
    for index, name in enumerate(names + [""] * (width - len(names))):
        cells = [row[index] for row in body]
        if name and cells == seen.get(name_key(name)):
            findings.notice(place, f"skipped a repeat of column {quoted(name)}.")
        elif name or "".join(cells).strip():
            seen[name_key(name)] = cells
            headers.append(name or f"column {column_letters(index)}")
            columns.append(cells)
    return headers, columns


def _data_rows(grid: Grid, header: Header, findings: Findings) -> list[int]:
    def tell(numbers: list[int], text: str) -> None:
        if numbers:
            rows = ("row " if len(numbers) == 1 else "rows ") + listed(numbers)
            findings.notice(grid.place, text.format(rows))

    filled = [number for number, row in enumerate(grid.rows, 1) if "".join(row).strip()]
    tell([number for number in filled if number <= header.first], "skipped {} (above the header).")
    if header.first != header.last:
        tell([header.first + 1, header.last + 1], "read {} together as the header.")
    numbers = [number for number in filled if number > header.last + 1]
    empty = set(range(header.last + 2, len(grid.rows) + 1)).difference(numbers)
    tell(sorted(empty), "skipped {} (empty).")
    if grid.separator:
        _refuse_spills(grid, header, numbers, findings)
    return numbers


def _refuse_spills(grid: Grid, header: Header, numbers: list[int], findings: Findings) -> None:
    """A separator inside an unquoted cell, as in 0,5, shifts the rest of its row."""
    width = max(len(row) for row in grid.rows[header.first : header.last + 1])
    named = max(index for index, name in enumerate(header.names) if name) + 1
    spills = [
        number
        for number in numbers
        if len(row := grid.rows[number - 1]) > width
        and "".join(row[named:]).strip()
        and not row[0].startswith("#")
    ]
    findings.each(
        grid.place,
        spills,
        lambda number: (
            f"{grid.place}, row {number}, column {column_letters(named)}",
            "the row has more cells than the header. If a number or list holds a "
            f"{quoted(grid.separator)}, put it in quotation marks; otherwise add a header.",
        ),
    )


def _drop_units(table: Table, is_name: NameTest) -> None:
    first = [tidy(column[0]) for column in table.columns if column]
    if any(first[1:]) and all(
        _UNIT.fullmatch(cell) and not is_name(cell) for cell in first if cell
    ):
        table.drop([0], "units")
        for column, unit in enumerate(first):
            if says_percent(unit):
                table.headers[column] += " (%)"


def _drop_repeated_headers(table: Table, top: list[list[str]]) -> None:
    """Printed reports repeat their title and header on every page."""

    def keys(cells: Sequence[str]) -> tuple[str, ...]:
        return tuple(filter(None, map(name_key, cells)))

    if not table.rows or len(table.columns) < 2:
        return
    repeats = {keys(row) for row in top} - {()}
    starts = {repeat[0] for repeat in repeats} | {name_key(row[0]) for row in top if any(row)}
    suspects = {cell for cell in set(table.columns[0]) if name_key(cell) in starts}
    rows = [
        row
        for row, cell in enumerate(table.columns[0])
        if cell in suspects and keys([column[row] for column in table.columns]) in repeats
    ]
    table.drop(rows, "the header again")
