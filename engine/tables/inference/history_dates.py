"""A column of arrival dates in any usual spelling, or of numbered periods."""

from typing import NamedTuple

import numpy as np

from engine.problem.arrays import Floats
from engine.problem.dates import day_of, is_number
from engine.problem.errors import InputError
from engine.problem.text import NOTHING, name_key
from engine.problem.wording import quoted
from engine.tables.inference.table import Table


class DayOrMonthError(InputError):
    """Dates such as 03/04/2021 leave open whether the day or the month comes first."""

    def __init__(self, place: str, example: str) -> None:
        self.question = f"In dates such as {quoted(example)}, does the day or the month come first?"
        super().__init__(f"{place}: {self.question} Say which, with --day-first or --month-first.")


class Dates(NamedTuple):
    days: Floats
    """As `date.toordinal` counts them, or the periods' own numbers. NaN for an empty cell."""
    are_periods: bool


def read_dates(table: Table, column: int, day_first: bool | None) -> Dates:
    """Each cell that is refused is reported. Raises `DayOrMonthError`."""
    cells = table.columns[column]
    texts = [text for text in dict.fromkeys(cells) if name_key(text) not in NOTHING]
    known: dict[str, float | None] = dict(_days(table, column, texts, day_first))
    are_periods = all(map(is_number, texts)) and not all(known.values())
    if are_periods:
        known = {text: float(text) for text in texts}
    table.refuse(
        column,
        [row for row, cell in enumerate(cells) if known.get(cell, 0) is None],
        "is not a date in the spelling of the others. Write it like 2024-03-31.",
    )
    return Dates(np.array([known.get(cell) for cell in cells], np.float64), are_periods)


def _days(
    table: Table, column: int, texts: list[str], day_first: bool | None
) -> dict[str, int | None]:
    by_day, by_month = ({text: day_of(text, first) for text in texts} for first in (True, False))
    if day_first is None:
        failed = [list(reading.values()).count(None) for reading in (by_day, by_month)]
        differing = [text for text in texts if by_day[text] != by_month[text]]
        if differing and failed[0] == failed[1] and all(by_day[t] for t in differing):
            raise DayOrMonthError(table.at(None, column), differing[0])
        day_first = failed[0] <= failed[1]
    return by_day if day_first else by_month
