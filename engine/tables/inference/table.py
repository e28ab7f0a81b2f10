"""A grid cut down to its header and its rows of data."""

import dataclasses
import re
from collections import Counter
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from itertools import compress
from typing import Any

from engine.problem.errors import InputError
from engine.problem.text import header_key, name_key, tidy, unwrapped, words
from engine.problem.wording import listed, quoted
from engine.tables import size_limits
from engine.tables.definitions import NAMES_OF
from engine.tables.findings import Findings
from engine.tables.formats.grid import Grid, Merged, Uncalculated, column_letters
from engine.tables.inference.blocks import split_blocks, stack_halves
from engine.tables.inference.fields import assign_fields, missing_field
from engine.tables.inference.headers import (
    Header,
    NameTest,
    find_header,
    looks_numeric,
    upper_headers,
)
from engine.tables.inference.mapping import TableMapping
from engine.tables.inference.questions import Answer, Question, question
from engine.tables.inference.selection import apply_mapping
from engine.tables.inference.subheaders import drop_units, lift_names
from engine.tables.inference.vocabulary import (
    field_of,
    holds_codes,
    is_mark,
    is_period_column,
    resource_of,
)
from engine.tables.schema import EVERY_TABLE, MATRICES

SPREADSHEET_ERROR = re.compile(r"#(N/A|NV|REF!|VALUE!|DIV/0!|NAME\?|NUM!|NULL!|SPILL!|WERT!|#+)")
UNCALCULATED = "is a formula with no saved result. Open the workbook in Excel and save it again."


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
    letters: list[str]
    """Of each column in the file; empty for one that was added."""
    groups: list[str]
    """The upper header of each column, if any."""
    captions: list[str]
    """Titles and footnotes."""
    spent: set[int] = dataclasses.field(default_factory=set)
    ruling: set[int] = dataclasses.field(default_factory=set)
    """The user's own columns that a rule goes by."""
    left_out: list[str] = dataclasses.field(default_factory=list)
    """The localities of rows that were dropped on purpose."""
    has_withheld: bool = False
    """Whether the mapping has put numbers in place of marks."""

    def column(self, field: str) -> int | None:
        return self.fields[field][0] if field in self.fields else None

    def require(self, *fields: str) -> None:
        if missing := [field for field in fields if field not in self.fields]:
            # A header that the mapping names in vain is among the findings already.
            lacking = (missing_field(self, f) for f in missing if not self.mapping.columns.get(f))
            raise InputError([*self.findings.problems, *lacking])

    def other_columns(self) -> list[int]:
        taken = self.spent.union(*self.fields.values())
        return [column for column in range(len(self.headers)) if column not in taken]

    def name_columns(self) -> list[int]:
        """Those that say what a row is about."""
        fields = ("migrant", "case") if self.kind == "migrants" else NAMES_OF
        return [self.fields[field][0] for field in fields if field in self.fields]

    def number_columns(self) -> list[int]:
        """Those of numeric fields and of further capacities."""
        schema = EVERY_TABLE[self.kind]
        fields = [f for f in self.fields if (one := schema.column(f)) and not one.is_text]
        further = [
            c
            for c in self.other_columns()
            if resource_of(self.kind, self.headers[c]) and self.has_figures(c)
        ]
        return [column for field in fields for column in self.fields[field]] + further

    def quantity_columns(self) -> list[int]:
        """Other columns that hold numbers, and neither codes nor periods."""
        return [
            column
            for column in self.other_columns()
            if self.has_figures(column)
            and not holds_codes(self.headers[column], self.columns[column])
            and not is_period_column(self.headers[column], self.columns[column])
        ]

    def has_figures(self, column: int) -> bool:
        filled = [cell for cell in self.columns[column][:200] if cell.strip() and not is_mark(cell)]
        return 2 * sum(map(looks_numeric, filled)) > len(filled)

    def used_up(self, *columns: int) -> None:
        """These have served the mapping. A matrix must not take them for columns of numbers."""
        if EVERY_TABLE[self.kind].matrix:
            self.spent.update(columns)

    def add_column(self, header: str, cells: Sequence[str]) -> int:
        self.headers.append(header)
        self.columns.append(cells)
        self.groups.append("")
        self.letters.append("")
        return len(self.headers) - 1

    def title_of(self, column: int) -> str:
        return unwrapped(f"{self.groups[column]} {self.headers[column]}")

    def columns_called(self, name: str) -> list[int]:
        """By header, by upper and lower header together, or by letter."""
        key, letters = header_key(name), name_key(name).upper()
        for found in (
            [at for at, header in enumerate(self.headers) if header_key(header) == key],
            [
                at
                for at, group in enumerate(self.groups)
                if header_key(group + self.headers[at]) == key
            ],
            [at for at, own in enumerate(self.letters) if letters == f"COLUMN {own}"],
        ):
            if found:
                return found
        return []

    def label(self, column: int) -> str:
        """How a mapping can name just this column."""
        names = unwrapped(self.headers[column]), self.title_of(column)
        unique = (name for name in names if self.columns_called(name) == [column])
        return next(unique, f"column {self.letters[column]}")

    def labels(self) -> list[str]:
        """As `label`, but quick for a table with a column for each of many localities."""
        counts = Counter(map(header_key, self.headers))
        return [
            unwrapped(header) if counts[header_key(header)] == 1 else self.label(column)
            for column, header in enumerate(self.headers)
        ]

    def question(self, place: str, text: str, *answers: tuple[str, dict[str, Any]]) -> Question:
        """Each answer is a label, and what it puts in this table's part of the mapping."""
        return question(
            f"{place}: {text}", [Answer(label, {self.kind: part}) for label, part in answers]
        )

    def ask(self, place: str, text: str, *answers: tuple[str, dict[str, Any]]) -> None:
        asked = self.question(place, text, *answers)
        # Each column of a wide table may raise the same doubt.
        if not any(
            isinstance(one, Question) and one.answers == asked.answers
            for one in self.findings.problems
        ):
            self.findings.problems.append(asked)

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

    def drop(self, rows: Collection[int], what: str, *, named: bool = False) -> None:
        """`named` rows are named in a warning, and other tables may mention them in vain."""
        if not rows:
            return
        text = f"skipped {self.numbered(sorted(rows))} ({what})"
        if named:
            cells = [
                self.columns[column] for column in (*self.name_columns(), *range(len(self.columns)))
            ]
            names = (
                next(filter(None, (tidy(column[row]) for column in cells)), "") for row in rows
            )
            self.findings.warning(self.place, f"{text}: {listed(list(dict.fromkeys(names)))}.")
        else:
            self.findings.notice(self.place, f"{text}.")
        self.remove(rows, for_good=named)

    def remove(self, rows: Collection[int], *, for_good: bool = False) -> None:
        if for_good and "locality" in self.fields:
            self.left_out += filter(
                None, (tidy(self.columns[self.fields["locality"][0]][row]) for row in rows)
            )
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
    groups = upper_headers(grid, header)
    # A mapping may mean the second of two columns that happen to be equal this time.
    wanted = {header_key(name) for names in mapping.columns.values() for name in names}
    keeps_twins = bool(wanted.difference(map(header_key, header.names))) or (
        any(groups) and kind in MATRICES
    )
    kept = _columns(grid.place, header.names, body, keeps_twins, findings)
    top = grid.rows[: header.last + 1]
    table = Table(
        place=grid.place,
        kind=kind,
        headers=[name for name, _ in kept.values()],
        columns=[cells for _, cells in kept.values()],
        rows=numbers,
        header_row=header.last + 1,
        fields={},
        separator=grid.separator,
        mapping=mapping,
        findings=findings,
        letters=[column_letters(index) for index in kept],
        groups=[groups[index] if index < len(groups) else "" for index in kept],
        captions=[
            text for row in top[: header.first] if (text := " ".join(filter(None, map(tidy, row))))
        ],
    )
    _complete_headers(table, top[: header.first], list(kept))
    drop_units(table, is_name)
    stack_halves(table)
    split_blocks(table, top, header.last - header.first + 1, is_name)
    lift_names(table, is_name)
    assign_fields(table, is_name)
    apply_mapping(table)
    if not grid.separator and any(Merged in set(map(type, column)) for column in table.columns):
        findings.notice(grid.place, "a name in a merged cell was read for each of its rows.")
    return table


def _complete_headers(table: Table, above: list[list[str]], positions: list[int]) -> None:
    """In a header of three rows, the first column's name stands alone in the top one."""
    for row in above[-2:]:
        for column, at in enumerate(positions[:3]):
            is_blank = table.headers[column] == f"column {table.letters[column]}"
            if is_blank and any(row[at + 1 :]) and field_of(table.kind, row[at]):
                table.headers[column], table.groups[column] = tidy(row[at]), ""


def _columns(
    place: str, names: list[str], body: list[list[str]], keeps_twins: bool, findings: Findings
) -> dict[int, tuple[str, Sequence[str]]]:
    """Header and cells by position, without columns that are empty or repeat another."""
    width = max(len(names), max(map(len, body), default=0))
    size_limits.require_within(place, width * len(body), size_limits.CELLS, "cells")
    kept: dict[int, tuple[str, Sequence[str]]] = {}
    seen: dict[str, list[str]] = {}
    body = [row if len(row) == width else row + [""] * (width - len(row)) for row in body]
    for index, name in enumerate(names + [""] * (width - len(names))):
        cells = [row[index] for row in body]
        if name and cells == seen.get(header_key(name)) and not keeps_twins:
            findings.notice(place, f"skipped a repeat of column {quoted(name)}.")
        elif name or "".join(cells).strip():
            seen[header_key(name)] = cells
            kept[index] = name or f"column {column_letters(index)}", cells
    return kept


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
