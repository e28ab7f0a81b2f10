"""What a sheet says beside its values, in any kind of workbook."""

from dataclasses import dataclass, field
from typing import NamedTuple

from engine.problem.errors import InputError
from engine.problem.wording import listed, quoted
from engine.tables import size_limits
from engine.tables.formats.grid import Grid, Merged
from engine.tables.formats.number_formats import Show


class Merge(NamedTuple):
    """The left column of merged cells. All count from 0."""

    column: int
    first_row: int
    last_row: int


@dataclass
class Layout:
    height: int = 0
    width: int = 0
    """From cell A1 to the last value."""
    hidden_rows: list[int] = field(default_factory=list)
    merges: list[Merge] = field(default_factory=list)
    texts: dict[tuple[int, int], str] = field(default_factory=dict)
    """By row and column, for cells that show something other than their value, such as `#N/A`."""
    formats: dict[tuple[int, int], Show] = field(default_factory=dict)

    def reach(self, place: str, height: int, width: int) -> None:
        """Note a value this far out, and refuse a sheet that would be too large with it."""
        if height > self.height or width > self.width:
            self.height, self.width = max(self.height, height), max(self.width, width)
            size_limits.require_within(place, self.height, size_limits.ROWS, "rows")
            size_limits.require_within(place, self.width, size_limits.COLUMNS, "columns")
            size_limits.require_within(place, self.height * self.width, size_limits.CELLS, "cells")

    def finish(self, grid: Grid, allowance: size_limits.Allowance) -> Grid:
        """Copy merged cells down, and point out hidden rows."""
        for column, first, last in self.merges:
            rows = grid.rows[first : last + 1]
            if len(rows) > 1 and column < len(rows[0]) and rows[0][column]:
                allowance.hold(grid.place, len(rows) * (column + 1))
                for row in filter(None, rows[1:]):
                    row.extend([""] * (column + 1 - len(row)))
                    row[column] = Merged(rows[0][column])
        hidden = [row + 1 for row in self.hidden_rows if any(grid.rows[row : row + 1])]
        if hidden:
            grid.notices.append(f"hidden rows were read like the others ({listed(hidden)}).")
        return grid


def sheet_place(file: str, sheet: str) -> str:
    return f"{file}, sheet {quoted(sheet)}"


def unreadable_workbook(file: str) -> InputError:
    return InputError(
        f"{file}: this workbook has a password, or a format that cannot be read (such as .xlsb or "
        ".numbers). Save it as .xlsx without a password, or as CSV."
    )
