"""Finding the header among title rows, and the field that each column holds."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import islice, pairwise, takewhile, zip_longest
from typing import TypeAlias

from engine.problem.errors import InputError
from engine.problem.wording import listed, quoted
from engine.tables.findings import Findings
from engine.tables.formats.grid import Grid, column_letters
from engine.tables.inference.mapping import TableMapping
from engine.tables.inference.vocabulary import field_of, resource_of
from engine.tables.text import name_key, tidy, words

NameTest: TypeAlias = Callable[[str], object]
"""For a name that another table defines, what kind of name it is; otherwise something false."""

_SEARCHED_ROWS = 40
_SEARCHED_COLUMNS = 60
_NUMBER = re.compile(r"[-+]?[\d.,'\s\uff0e]+%?")


@dataclass(frozen=True)
class Header:
    first: int
    last: int
    """Indices into the grid's rows; they differ when the header takes two."""
    names: list[str]
    score: int
    """How many of the names are known ones."""


def looks_numeric(text: str) -> bool:
    return bool(_NUMBER.fullmatch(text.strip()))


def find_header(
    grid: Grid, table: str, mapping: TableMapping, is_name: NameTest = lambda _: False
) -> Header:
    """The row, or pair of rows, with the most known words; failing that, the first full one."""
    mapped = {name_key(header) for headers in mapping.columns.values() for header in headers}
    score = partial(_score, table, mapped, is_name)
    rows = _searched_rows(grid, mapping.header_row)
    usual_width = sorted(sum(map(bool, names)) for _, names in rows)[len(rows) // 2]

    def rank(header: Header) -> tuple[int, bool]:
        width = sum(map(bool, header.names))
        # A title such as “Capacity” is a known word too.
        lone = width == 1 and usual_width > 1
        return 0 if lone else header.score, not lone and width >= 0.7 * usual_width

    best = max((Header(index, index, names, score(names)) for index, names in rows), key=rank)
    for (top, upper), (bottom, lower) in pairwise(rows):
        adjoins = bottom == top + 1 and best.first in (top, bottom)
        if adjoins and (names := _stacked(table, upper, lower, is_name)):
            # On a tie, the other row must supply the corner cell, as in a pivot table.
            corner = names[0] != best.names[0] and not (lower[0] and any(lower[1:]))
            if score(names) + bool(corner and field_of(table, names[0])) > best.score:
                return Header(top, bottom, names, score(names))
    return best


def _score(table: str, mapped: set[str], is_name: NameTest, names: Sequence[str]) -> int:
    names = names[:_SEARCHED_COLUMNS]
    known = set()
    for name in filter(None, names):
        if name_key(name) in mapped or resource_of(table, name):
            known.add(name)
        elif field := field_of(table, name):
            known.add(field[1])
    # A row of data begins with a name, and its numbers may happen to be names too.
    like_data = is_name(names[0])
    kinds = Counter(
        kind
        for name in set(names)
        if (kind := is_name(name)) and not (like_data and looks_numeric(name))
    )
    if like_data and set(kinds) - {like_data} and not field_of(table, names[0]):
        return 0
    most = max(kinds.values(), default=0)
    return 2 * (len(known) + (most if most > 1 or known else 0))


def _searched_rows(grid: Grid, header_row: int | None) -> list[tuple[int, list[str]]]:
    if header_row is None:
        rows = list(islice(_filled_rows(grid), _SEARCHED_ROWS))
    else:
        first_rows = takewhile(lambda row: row[0] < header_row, _filled_rows(grid))
        rows = [row for row in first_rows if row[0] + 1 == header_row]
    if not rows:
        where = "" if header_row is None else f", row {header_row}"
        raise InputError(f"{grid.place}{where}: this is empty. It needs a header, then the rows.")
    return rows


def _filled_rows(grid: Grid) -> Iterator[tuple[int, list[str]]]:
    for index, row in enumerate(grid.rows):
        if any(row) and any(names := [tidy(cell) for cell in row]):
            yield index, names


def _stacked(table: str, upper: list[str], lower: list[str], is_name: NameTest) -> list[str]:
    """One header from two rows, where a cell above may span several below. Empty if they cannot
    be one."""
    spans = len(set(upper + lower)) < len(upper + lower) or "" in upper + lower
    numbers = [cell for cell in lower if looks_numeric(cell)]
    if (
        is_name(lower[0])
        or not all(map(is_name, numbers))
        or not (spans or len(upper) != len(lower))
    ):
        return []
    names, group = [], ""
    for above, below in zip_longest(upper, lower, fillvalue=""):
        group = above or group
        joined = f"{group} {below}"
        if not below or not group or above == below:
            names.append(below or above)
        elif words(group) in ("capacity", "uses", "minimum") and resource_of(table, joined):
            names.append(joined)
        else:
            names.append(
                joined if field_of(table, joined) and not field_of(table, below) else below
            )
    return names


def assign_fields(
    place: str,
    table: str,
    headers: Sequence[str],
    mapping: TableMapping,
    is_name: NameTest,
    findings: Findings,
) -> dict[str, tuple[int, ...]]:
    """The columns of each field: as the mapping says, and otherwise by their headers."""
    fields = _mapped_fields(place, headers, mapping, findings)
    taken = {column for columns in fields.values() for column in columns}
    ranked = sorted(
        (match, column)
        for column, header in enumerate(headers)
        if column not in taken and (match := field_of(table, header))
        if not (match[0] and is_name(header))
    )
    ranks: dict[str, float] = {}
    for (rank, field), column in ranked:
        if field not in fields and field not in mapping.columns:
            fields[field], ranks[field] = (column,), rank
        elif ranks.get(field) == rank:
            first = fields[field][0]
            findings.problem(
                place,
                f"columns {column_letters(first)} ({quoted(headers[first])}) and "
                f"{column_letters(column)} ({quoted(headers[column])}) could both be “{field}”, "
                "and they differ. Rename or remove one.",
            )
    return fields


def _mapped_fields(
    place: str, headers: Sequence[str], mapping: TableMapping, findings: Findings
) -> dict[str, tuple[int, ...]]:
    keys = [name_key(header) for header in headers]
    fields = {}
    for field, wanted in mapping.columns.items():
        faults = [header for header in wanted if keys.count(name_key(header)) != 1]
        if faults:
            findings.problem(
                place,
                f"the mapping takes {quoted(field)} from {listed(faults)}, which must head exactly "
                f"one column. The headers are {listed(headers, 12)}.",
            )
        elif wanted:
            fields[field] = tuple(keys.index(name_key(header)) for header in wanted)
    return fields
