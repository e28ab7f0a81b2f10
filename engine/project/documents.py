"""Texts that may be too long for one cell, each cut into numbered parts."""

from collections.abc import Mapping

from engine.project.layout import columns_of
from engine.tables.export.writing import Columns
from engine.tables.readers.exact import ExactBook

DOCUMENT_HEADERS = ("document", "part", "text")
_PART = 30_000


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
    texts: dict[str, str] = {}
    for name, _, text in sorted(rows):
        texts[name] = texts.get(name, "") + text
    return texts
