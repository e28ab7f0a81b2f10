"""How much the readers accept. Each limit is checked before the work that it bounds."""

from engine.problem.errors import InputError

MEGABYTE = 1024 * 1024

FILE_BYTES = 200 * MEGABYTE
UNPACKED_BYTES = 500 * MEGABYTE
FILES = 500
CELLS = 15_000_000
ROWS = 3_000_000
COLUMNS = 16_384
WORKBOOK_ITEMS = 1_500_000
WORKBOOK_TEXT = 200_000_000
WORKBOOK_SECONDS = 300

PEOPLE = 250_000
LOCALITIES = 2_000
SHEETS = LOCALITIES + 10  # An exported plan has one for each locality.
PROFESSIONS = 2_000
RESOURCES = 100
OWN_COLUMNS = 2_500
PAIRS = 25_000_000
LARGEST_NUMBER = 10**9


def require_within(place: str, count: int, limit: int, what: str) -> None:
    if count > limit:
        raise InputError(
            f"{place}: {count:,} {what} is over the limit of {limit:,}. "
            "Remove what the plan does not need, or plan in several parts."
        )


def require_size(place: str, size: int, limit: int, what: str = "MB") -> None:
    require_within(place, -(-size // MEGABYTE), limit // MEGABYTE, what)


class Allowance:
    """What one reading has used so far, so that many files cannot each use a whole limit."""

    def __init__(self) -> None:
        self._read = self._unpacked = self._cells = 0

    def read(self, place: str, size: int) -> None:
        self._read += size
        require_size(place, self._read, FILE_BYTES, "MB of files")

    def unpack(self, place: str, size: int) -> None:
        self._unpacked += size
        require_size(place, self._unpacked, UNPACKED_BYTES, "MB when unpacked")

    def hold(self, place: str, cells: int) -> None:
        self._cells += cells
        require_within(place, self._cells, CELLS, "cells")
