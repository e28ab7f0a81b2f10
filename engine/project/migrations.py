"""Bringing the sheets of an earlier format up to the present one, a version at a time.

The reader knows only the present format. A migration describes its format as it was released, so
it must not follow later changes to `Settings` or to the sheets.
"""

import json
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import TypeAlias

from engine.project.layout import FORMAT_VERSION, PLACE
from engine.tables.formats.grid import Grid
from engine.tables.formats.sources import Sheet

Sheets: TypeAlias = dict[str | None, Sheet]
"""By title."""


def upgraded(sheets: list[Sheet], version: int) -> list[Sheet]:
    by_title = {sheet.title: sheet for sheet in sheets}
    for older in range(version, FORMAT_VERSION):
        by_title = _MIGRATIONS[older](by_title)
    return list(by_title.values())


def _from_1(sheets: Sheets) -> Sheets:
    """Format 2 holds settings as JSON, and has documents. No project of format 1 has a year."""
    # Titles that mean something now may be those of a user's own sheets.
    sheets = {title: sheet for title, sheet in sheets.items() if title not in ("year", "confirmed")}
    documents = Grid(PLACE, [["document", "part", "text"]])
    sheets["documents"] = Sheet(PLACE, "documents", lambda: documents)
    if scenarios := sheets.get("scenarios"):
        sheets["scenarios"] = replace(scenarios, load=partial(_settings_as_json, scenarios))
    return sheets


def _settings_as_json(sheet: Sheet) -> Grid:
    def converted(header: str, text: str) -> str:
        if text and header in ("model", "algorithm"):
            return json.dumps(text)
        return text.lower() if header == "allow_unplaced" else text

    rows = sheet.grid.rows
    below = [[*map(converted, rows[0], row), *row[len(rows[0]) :]] for row in rows[1:]]
    return replace(sheet.grid, rows=[*rows[:1], *below])


def _from_2(sheets: Sheets) -> Sheets:
    """Format 3 adds two kinds of document, the record and long texts, and sheets of rules."""
    return {t: sheet for t, sheet in sheets.items() if t not in ("rules", "regions", "places")}


_MIGRATIONS: dict[int, Callable[[Sheets], Sheets]] = {1: _from_1, 2: _from_2}
"""By the version that each starts from."""
