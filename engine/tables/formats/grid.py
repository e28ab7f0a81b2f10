"""The cells of a file or sheet as text, before anything is known of their meaning."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import TypeAlias

Cell: TypeAlias = str | int | float | None
Rows: TypeAlias = Iterable[Sequence[Cell]]
"""A table to be written, its header first."""


class Numeral(str):
    """A workbook's number. Its point is a decimal point, whatever the user's language."""


class Merged(str):
    """A copy of the cell above, with which this one is merged."""


class Uncalculated(str):
    """A formula that was saved without its result."""


@dataclass(frozen=True)
class Grid:
    place: str
    """The file, and the sheet if any, as messages name them."""
    rows: list[list[str]]
    """Row 1 first, empty ones included. Their lengths may differ."""
    separator: str = ""
    """Empty for a sheet."""
    notices: list[str] = field(default_factory=list)


def column_letters(index: int) -> str:
    rest, last = divmod(index, 26)
    return (column_letters(rest - 1) if rest else "") + chr(ord("A") + last)
