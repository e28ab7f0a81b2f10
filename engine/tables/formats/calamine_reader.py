"""The cells of an .ods or .xls workbook.

Calamine gives the values. It shows an error such as `#N/A` as an empty cell and `007` as 7, and it
fills whatever range a file claims. So the file's layout is read first, by `ods` or `xls`.
"""

import json
import subprocess
import sys
from collections.abc import Sequence
from typing import Any

from engine.problem.errors import InputError
from engine.tables import size_limits
from engine.tables.formats import calamine_process
from engine.tables.formats.archives import refusing_damage
from engine.tables.formats.grid import Grid
from engine.tables.formats.layout import Layout, sheet_place
from engine.tables.formats.number_formats import Show, shown


class CalamineBook:
    def __init__(
        self, data: bytes, place: str, layouts: Sequence[Layout], allowance: size_limits.Allowance
    ) -> None:
        self._place, self._allowance = place, allowance
        size_limits.require_within(place, len(layouts), size_limits.SHEETS, "sheets")
        allowance.hold(place, sum(layout.height * layout.width for layout in layouts))
        with refusing_damage(place):
            self.sheets = _values(data, place)
            self._layouts = dict(zip(self.sheets, layouts, strict=True))

    def grid(self, sheet: str) -> Grid:
        layout = self._layouts[sheet]
        rows = [
            [_text(value, layout.formats.get((row, column))) for column, value in enumerate(values)]
            for row, values in enumerate(self.sheets[sheet])
        ]
        for (row, column), text in layout.texts.items():
            rows.extend([] for _ in range(row + 1 - len(rows)))
            rows[row].extend([""] * (column + 1 - len(rows[row])))
            rows[row][column] = text
        for cells in rows:
            while cells and not cells[-1]:
                cells.pop()
        while rows and not rows[-1]:
            rows.pop()
        return layout.finish(Grid(sheet_place(self._place, sheet), rows), self._allowance)


def _values(data: bytes, place: str) -> dict[str, list[list[Any]]]:
    # -P keeps this folder's "encodings" from hiding Python's own.
    command = [sys.executable, "-P", calamine_process.__file__, str(size_limits.WORKBOOK_TEXT)]
    try:
        # Its complaints are dropped, since they can quote a cell.
        ended = subprocess.run(
            command, input=data, capture_output=True, timeout=size_limits.WORKBOOK_SECONDS
        )
    except subprocess.TimeoutExpired:
        raise _too_large(place) from None
    if ended.returncode == calamine_process.TOO_LARGE:
        raise _too_large(place)
    if ended.returncode:
        raise ValueError("calamine could not read it")
    sheets: dict[str, list[list[Any]]] = json.loads(ended.stdout)
    return sheets


def _too_large(place: str) -> InputError:
    return InputError(f"{place}: the workbook is too large. Save the sheets that you need as CSV.")


def _text(value: str | float | bool, show: Show | None) -> str:
    if isinstance(value, str):
        return value
    if isinstance(value, bool):
        return "TRUE" if value else "FALSE"
    return shown(float(value), show)
