"""Finding the header among title rows."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import accumulate, islice, pairwise, takewhile, zip_longest
from operator import not_
from typing import TypeAlias

from engine.problem.errors import InputError
from engine.problem.text import header_key, tidy, words
from engine.tables.formats.grid import Grid
from engine.tables.inference.mapping import TableMapping
from engine.tables.inference.vocabulary import (
    field_of,
    holds_dates,
    is_period,
    ordinal_in,
    resource_of,
)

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


def is_figure(text: str) -> bool:
    """Whether a text is a number that could not head a column, as a year or a date could."""
    return looks_numeric(text) and not is_period(text) and not holds_dates([text])


def find_header(
    grid: Grid, table: str, mapping: TableMapping, is_name: NameTest = lambda _: False
) -> Header:
    """The row, or pair of rows, with the most known words; failing that, the first full one."""
    mapped = {header_key(header) for headers in mapping.columns.values() for header in headers}
    score = partial(_score, table, mapped, is_name)
    rows = _searched_rows(grid, mapping.header_row)
    usual_width = sorted(sum(map(bool, names)) for _, names in rows)[len(rows) // 2]

    cornerless = {
        index
        for (index, names), (_, below) in pairwise(rows)
        if not names[0] and below[0] and any(map(is_figure, below[1:]))
    }

    def rank(header: Header) -> tuple[int, bool]:
        # Above a column of names, the corner may be empty.
        corner = len(list(takewhile(not_, header.names))) if header.first in cornerless else 0
        width = sum(map(bool, header.names)) + corner
        # A title such as “Capacity” is a known word too.
        lone = width == 1 and usual_width > 1
        return 0 if lone else header.score, not lone and width >= 0.7 * usual_width

    candidates = _above_the_data(rows, usual_width, is_name)
    best = max((Header(index, index, names, score(names)) for index, names in candidates), key=rank)
    for (top, upper), (bottom, lower) in pairwise(rows):
        adjoins = bottom == top + 1 and best.first in (top, bottom)
        wrapped = any(
            header_key(a + b) in mapped for a, b in zip(upper, lower, strict=False) if a and b
        )
        if adjoins and (names := _stacked(table, upper, lower, is_name, wrapped)):
            # On a tie, the other row must supply the corner cell, as in a pivot table.
            corner = names[0] != best.names[0] and not (lower[0] and any(lower[1:]))
            tie = (corner and field_of(table, names[0])) or _is_split_below(upper, lower)
            titles = [
                f"{group} {name}"
                for group, name in zip(_spread(upper, len(names)), names, strict=True)
            ]
            asked = mapped.intersection(map(header_key, titles)).difference(map(header_key, names))
            if score(names) + 2 * len(asked) + bool(tie) > best.score:
                return Header(top, bottom, names, score(names))
    return best


def upper_headers(grid: Grid, header: Header) -> list[str]:
    """What stands above each header and tells it from its twin, such as a year."""
    names = [header_key(name) for name in header.names if name]
    upper = [tidy(cell) for cell in grid.rows[header.last - 1]] if header.last else []
    if header.first == header.last and (len(set(names)) == len(names) or not any(upper[1:])):
        upper = []
    groups = _spread(upper, len(header.names))
    return [
        "" if group in name else group for group, name in zip(groups, header.names, strict=True)
    ]


def _spread(upper: list[str], width: int) -> list[str]:
    """A cell spans the empty ones to its right."""
    padded = (upper + [""] * width)[:width]
    return list(accumulate(padded, _filled))


def _filled(before: str, cell: str) -> str:
    return cell or before


def _is_split_below(upper: list[str], lower: list[str]) -> bool:
    """Whether the lower row has only words, and divides a cell of the upper one among them."""
    pairs = list(zip_longest(upper, lower, fillvalue=""))
    divides = any(
        left[0] and left[1] and not right[0] and right[1] for left, right in pairwise(pairs)
    )
    return bool(
        divides
        and upper[0]
        and not lower[0]
        and all(is_period(cell) or not looks_numeric(cell) for cell in lower)
    )


def _above_the_data(
    rows: list[tuple[int, list[str]]], usual_width: int, is_name: NameTest
) -> list[tuple[int, list[str]]]:
    """Without the rows of figures under a full row of words. They may hold a known word too."""

    def figures(names: list[str]) -> list[bool]:
        return [is_figure(n) and not is_name(n) for n in names[:_SEARCHED_COLUMNS]]

    kept, headed = [], False
    for at, (index, names) in enumerate(rows):
        pattern = figures(names)
        alike = any(
            figures(other) == pattern
            for _, other in rows[max(at - 1, 0) : at + 2]
            if other is not names
        )
        if not (headed and any(pattern) and alike) or field_of("jobs", names[0]):
            kept.append((index, names))
        headed |= sum(map(bool, names)) >= max(usual_width, 2) and not any(pattern)
    return kept


def _score(table: str, mapped: set[str], is_name: NameTest, names: Sequence[str]) -> int:
    names = names[:_SEARCHED_COLUMNS]
    known = set()
    for name in filter(None, names):
        is_choice = table == "preferences" and ordinal_in(name) and " " in words(name)
        if (
            header_key(name) in mapped
            or resource_of(table, name)
            or (is_choice and not is_name(name))
        ):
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


def _stacked(
    table: str, upper: list[str], lower: list[str], is_name: NameTest, wrapped: bool
) -> list[str]:
    """One header from two rows, where a cell above may span several below. Empty if they cannot
    be one."""
    spans = len(set(upper + lower)) < len(upper + lower) or "" in upper + lower
    numbers = [cell for cell in lower if looks_numeric(cell)]
    years = not lower[0] and all(map(is_period, numbers))
    if (
        is_name(lower[0])
        or not (years or all(map(is_name, numbers)))
        or not (spans or wrapped or len(upper) != len(lower))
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
