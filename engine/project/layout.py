"""What all of a project's sheets share."""

import json
from collections.abc import Sequence
from typing import Any

from engine.tables.export.writing import Columns
from engine.tables.formats.grid import Cell
from engine.tables.readers.exact import ExactSheet

FORMAT = "Resettlement Planner project"
FORMAT_VERSION = 3
PLACE = "The project"


def columns_of(headers: Sequence[str], rows: Sequence[Sequence[Cell]]) -> Columns:
    return [(header, [row[at] for row in rows]) for at, header in enumerate(headers)]


def as_json(value: object) -> str:
    """In ASCII, which no workbook alters. NumPy's numbers are written as Python's."""
    return json.dumps(value, default=lambda number: number.item())


def json_at(sheet: ExactSheet, header: str, row: int) -> Any:
    try:
        return json.loads(sheet.texts(header)[row])
    except (ValueError, RecursionError):
        raise sheet.fault(header, row, "is not JSON, in which a text has double quotes") from None
