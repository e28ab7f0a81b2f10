"""What a printed layout puts among the rows: the header again, and titles of sections."""

from __future__ import annotations

from bisect import bisect
from collections.abc import Sequence
from itertools import chain
from typing import TYPE_CHECKING

from engine.problem.text import header_key, tidy
from engine.tables.inference.headers import NameTest, looks_numeric
from engine.tables.inference.vocabulary import (
    is_period,
)

if TYPE_CHECKING:
    from engine.tables.inference.table import Table

SECTION = "section"


def stack_halves(table: Table) -> None:
    """To fill a page, a list may go on to the right of itself, under the same headers."""
    keys = list(map(header_key, table.headers))
    if table.kind != "localities" or any(table.groups) or not keys or keys[0] not in keys[1:]:
        return
    width = keys.index(keys[0], 1)
    names = [name for cells in table.columns[::width] for name in map(tidy, cells) if name]
    if width < 2 or keys != keys[:width] * (len(keys) // width) or len(set(names)) < len(names):
        return
    table.columns = [list(chain(*table.columns[column::width])) for column in range(width)]
    table.rows *= len(keys) // width
    del table.headers[width:], table.groups[width:], table.letters[width:]
    cells = enumerate(zip(*table.columns, strict=True))
    table.remove([row for row, texts in cells if not "".join(texts).strip()])
    table.findings.notice(table.place, "read the columns that repeat as more rows.")


def split_blocks(table: Table, top: list[list[str]], header_rows: int, is_name: NameTest) -> None:
    """Drops what repeats the `top` of the grid. Titles of blocks become the column “section”."""
    if not table.rows or len(table.columns) < 2:
        return
    _realign(table)
    repeats = _repeats_of(table, top)
    above = [cells for row in top[:-header_rows] if (cells := list(filter(None, map(tidy, row))))]
    titled = bool(above) and len(above[-1]) == 1
    titles = _titles_before(table, repeats, titled) if repeats else _headings(table, is_name)
    if titles:
        texts = [above[-1][0] if titled else "", *(_lone_text(table, row) for row in titles)]
        table.captions += texts[1:]
        if not table.columns_called(SECTION):
            sections = [texts[bisect(titles, row)] for row in range(len(table.rows))]
            table.add_column(SECTION, sections)
    table.drop(repeats, "the header again")
    shifted = [row - bisect(repeats, row) for row in titles]
    table.drop(shifted, "titles of sections", named=True)


def _realign(table: Table) -> None:
    """A later block may have the same headers in another order."""
    keys = list(map(header_key, table.headers))
    if len(set(keys)) < len(keys):
        return
    suspects = {cell for cell in set(table.columns[0]) if header_key(cell) in keys}
    starts = {
        row: [found.index(key) for key in keys]
        for row, cell in enumerate(table.columns[0])
        if cell in suspects
        if set(found := [header_key(cells[row]) for cells in table.columns]) == set(keys)
    }
    if all(order == sorted(order) for order in starts.values()):
        return
    given, order = table.columns, list(range(len(keys)))
    columns: list[list[str]] = [[] for _ in keys]
    for row in range(len(table.rows)):
        order = starts.get(row, order)
        for cells, source in zip(columns, order, strict=True):
            cells.append(given[source][row])
    table.columns = list(columns)
    table.findings.notice(table.place, "read each block by its own header, as their orders differ.")


def _repeats_of(table: Table, top: list[list[str]]) -> list[int]:
    """Printed reports repeat their title and header on every page."""

    def keys(cells: Sequence[str]) -> tuple[str, ...]:
        return tuple(filter(None, map(header_key, cells)))

    repeats = {keys(row) for row in top} - {()}
    starts = {repeat[0] for repeat in repeats} | {header_key(row[0]) for row in top if any(row)}
    suspects = {cell for cell in set(table.columns[0]) if header_key(cell) in starts}
    return [
        row
        for row, cell in enumerate(table.columns[0])
        if cell in suspects and keys([column[row] for column in table.columns]) in repeats
    ]


def _lone_text(table: Table, row: int) -> str:
    """The text of a row that holds nothing else."""
    cells = [text for column in table.columns if (text := tidy(column[row]))]
    text = cells.pop() if len(cells) == 1 else ""
    return text if not looks_numeric(text) or is_period(text) else ""


def _set_apart(table: Table, row: int) -> bool:
    return row == 0 or table.rows[row] > table.rows[row - 1] + 1


def _titles_before(table: Table, repeats: list[int], titled: bool) -> list[int]:
    """The row before each repeated header, if it can only be a title."""
    repeated, titles = set(repeats), list[int]()
    for row in repeats:
        start = row
        while (
            start > max(row - 3, 1) and start - 1 not in repeated and _lone_text(table, start - 1)
        ):
            start -= 1
            if _set_apart(table, start):
                break
        apart = _set_apart(table, start)
        # A child has only a name too, and may well end a page.
        plain = (titled and apart) if table.kind == "migrants" else (titled or apart)
        if start < row and plain:
            titles += range(start if apart else row - 1, row)
    return titles


def _headings(table: Table, is_name: NameTest) -> list[int]:
    """Rows of one cell that divide the whole table into blocks, under one header."""
    if table.kind not in ("localities", "jobs"):
        return []
    second, last = table.columns[1], table.columns[-1]
    empty = (row for row in range(len(table.rows)) if not (second[row] or last[row]))
    lone = {row for row in empty if _lone_text(table, row)}
    heads = [row for row in sorted(lone) if row + 1 < len(table.rows) and row + 1 not in lone]
    if len(heads) < 2 or heads[0] != 0:
        return []
    # A town without jobs stands alone too, but among other towns.
    kinds = {is_name(cell) for row, cell in enumerate(table.columns[0]) if row not in lone}
    if any(kind in kinds for row in heads if (kind := is_name(_lone_text(table, row)))):
        return []
    if table.kind == "jobs":
        return heads
    # In a narrow table, these may be towns whose capacity was forgotten.
    texts = [_lone_text(table, row) for row in heads]
    styled = all(text.endswith(":") or text.isupper() for text in texts) and not any(
        cell.isupper() for row, cell in enumerate(table.columns[0]) if row not in lone
    )
    return heads if styled or all(_set_apart(table, row) for row in heads) else []
