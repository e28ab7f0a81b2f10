"""Texts that may be too long for one cell, each cut into numbered parts."""

import hashlib
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial

from engine.project.layout import columns_of
from engine.tables.export.writing import Columns
from engine.tables.formats.grid import Cell, Grid
from engine.tables.formats.sources import Sheet
from engine.tables.readers.exact import ExactBook

DOCUMENT_HEADERS = ("document", "part", "text")
_PART = 30_000
_LONG = "long text"
_CONTINUED = re.compile(rf"… \(whole in the sheet documents, as ({_LONG} [0-9a-f]{{16}})\)\Z")


def documents_sheet(texts: Mapping[str, str]) -> Columns:
    rows = [
        (name, part, text[start : start + _PART])
        for name, text in texts.items()
        for part, start in enumerate(range(0, len(text), _PART), 1)
    ]
    return columns_of(DOCUMENT_HEADERS, rows)


def read_documents(book: ExactBook) -> dict[str, str]:
    sheet = book.sheet("documents", DOCUMENT_HEADERS)
    rows = zip(sheet.texts("document"), sheet.counts("part"), sheet.texts("text"), strict=True)
    parts: dict[str, list[str]] = {}
    for name, _, text in sorted(rows):
        parts.setdefault(name, []).append(text)
    return {name: "".join(texts) for name, texts in parts.items()}


def without_long_cells(table: Columns, documents: dict[str, str]) -> Columns:
    """A text that no cell can hold joins the documents, and its cell says so."""

    def fitting(cell: Cell) -> Cell:
        if not isinstance(cell, str) or len(cell) <= _PART:
            return cell
        name = f"{_LONG} {hashlib.sha256(ascii(cell).encode()).hexdigest()[:16]}"
        documents[name] = cell
        return f"{cell[:100]}… (whole in the sheet documents, as {name})"

    return [(str(fitting(header)), list(map(fitting, cells))) for header, cells in table]


def with_long_cells(sheets: Sequence[Sheet], documents: Mapping[str, str]) -> list[Sheet]:
    """The reverse of `without_long_cells`."""

    def whole(cell: str) -> str:
        found = _CONTINUED.search(cell)
        return documents.get(found[1], cell) if found else cell

    def load(sheet: Sheet) -> Grid:
        return replace(sheet.grid, rows=[list(map(whole, row)) for row in sheet.grid.rows])

    if not any(name.startswith(_LONG) for name in documents):
        return list(sheets)
    return [replace(sheet, load=partial(load, sheet)) for sheet in sheets]
