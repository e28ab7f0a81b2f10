"""Writing .xlsx workbooks, in memory, with text that stays text."""

import io
import math
from collections.abc import Mapping
from typing import Any

from engine.problem.errors import InputError
from engine.tables.formats.grid import Cell, Rows

_MEASURED_ROWS = 50


class _Exact(float):
    """XlsxWriter formats a number to 16 digits, and some need 17 to come back the same."""

    def __format__(self, _: str) -> str:
        return repr(float(self)).removesuffix(".0").upper()


def workbook_bytes(sheets: Mapping[str, Rows]) -> bytes:
    # Unlike openpyxl, XlsxWriter can work without temporary files, which would hold personal data.
    from xlsxwriter import Workbook

    output = io.BytesIO()
    with Workbook(output, {"in_memory": True}) as book:
        # The text format keeps a cell from turning into a formula or number when it is edited.
        text = book.add_format({"num_format": "@"})
        header = book.add_format({"num_format": "@", "bold": True, "bottom": 1})
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            widths: dict[int, int] = {}
            numeric = set()
            for row, cells in enumerate(rows):
                for column, cell in enumerate(cells):
                    if _write(sheet, row, column, cell, text if row else header):
                        raise InputError(
                            f"Sheet “{name}”, row {row + 1}: a workbook cannot hold this many "
                            "rows or so long a text. Save as CSV instead."
                        )
                    if row < _MEASURED_ROWS:
                        widths[column] = max(widths.get(column, 8), len(str(cell)))
                        if isinstance(cell, int | float):
                            numeric.add(column)
            for column, width in widths.items():
                style = None if column in numeric else text
                sheet.set_column(column, column, min(width, 90) + 2, style)
            sheet.freeze_panes(1, 0)
    return output.getvalue()


def _write(sheet: Any, row: int, column: int, cell: Cell, style: Any) -> int:
    """Returns 0 if the cell fitted."""
    if cell is None or cell == "":
        return 0
    if not isinstance(cell, str):
        if not math.isfinite(cell):
            return 0
        return int(sheet.write_number(row, column, _Exact(cell)))
    cell = cell.encode("utf-8", "replace").decode()
    if cell.startswith("<r>") and cell.endswith("</r>"):
        # XlsxWriter would take this for ready-made XML.
        return int(sheet.write_rich_string(row, column, cell[0], cell[1], cell[2:], style))
    return int(sheet.write_string(row, column, cell, style))
