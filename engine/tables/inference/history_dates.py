"""A column of arrival dates in any usual spelling, or of numbered periods."""

import re
from contextlib import suppress
from datetime import date
from typing import NamedTuple

import numpy as np

from engine.problem.arrays import Floats
from engine.problem.errors import InputError
from engine.problem.wording import quoted
from engine.tables.inference.numbers import NOTHING
from engine.tables.inference.table import Table
from engine.tables.text import name_key, words

_MONTHS = (
    "jan ene gen",
    "feb fev",
    "mar mrz maer mrt",
    "apr avr abr",
    "may mai mei mag",
    "jun juin giu",
    "jul juil lug",
    "aug aou ago",
    "sep set",
    "oct okt ott out",
    "nov",
    "dec dez dic",
)
_TIME = re.compile(r"[t ,]+\d{1,2}:\d\d.*")
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*[.,]* ")
_FILLER = {"st", "nd", "rd", "th", "of", "de", "er"}
_EXCEL_DAY_ZERO = date(1899, 12, 30).toordinal()


class DayOrMonthError(InputError):
    """Dates such as 03/04/2021 leave open whether the day or the month comes first."""

    def __init__(self, place: str, example: str) -> None:
        self.question = f"In dates such as {quoted(example)}, does the day or the month come first?"
        super().__init__(f"{place}: {self.question} Say which, with --day-first or --month-first.")


class Dates(NamedTuple):
    days: Floats
    """As `date.toordinal` counts them, or the periods' own numbers. NaN for an empty cell."""
    are_periods: bool


def is_date(text: str) -> bool:
    return not _is_number(text) and any(_day(text, first) for first in (True, False))


def may_be_same_day(one: str, other: str) -> bool:
    """Whether two spellings can mean one day, whichever of day and month comes first."""
    days, others = ({_day(text, first) for first in (True, False)} for text in (one, other))
    return bool(days & others - {None})


def read_dates(table: Table, column: int, day_first: bool | None) -> Dates:
    """Each cell that is refused is reported. Raises `DayOrMonthError`."""
    cells = table.columns[column]
    texts = [text for text in dict.fromkeys(cells) if name_key(text) not in NOTHING]
    known: dict[str, float | None] = dict(_days(table, column, texts, day_first))
    are_periods = all(map(_is_number, texts)) and not all(known.values())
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
    by_day, by_month = ({text: _day(text, first) for text in texts} for first in (True, False))
    if day_first is None:
        failed = [list(reading.values()).count(None) for reading in (by_day, by_month)]
        differing = [text for text in texts if by_day[text] != by_month[text]]
        if differing and failed[0] == failed[1] and all(by_day[t] for t in differing):
            raise DayOrMonthError(table.at(None, column), differing[0])
        day_first = failed[0] <= failed[1]
    return by_day if day_first else by_month


def _is_number(text: str) -> bool:
    return bool(re.fullmatch(r"[0-9]{1,9}(\.[0-9]+)?", text.strip()))


def _day(text: str, day_first: bool) -> int | None:
    text = _WEEKDAY.sub("", _TIME.sub("", name_key(text[:80])))
    if re.fullmatch(r"[2-6][0-9]{4}(\.[0-9]+)?", text):
        return _EXCEL_DAY_ZERO + int(float(text))
    if re.fullmatch(r"[0-9]{8}", text):
        text = f"{text[:4]}-{text[4:6]}-{text[6:]}"
    tokens = [t for t in re.findall(r"[0-9]+|[a-z]+", words(text)) if t not in _FILLER]
    with suppress(ValueError, OverflowError):
        found = _date(tokens, day_first)
        return found.toordinal() if 1900 <= found.year < 2200 else None
    return None


def _date(tokens: list[str], day_first: bool) -> date:
    """Raises `ValueError`. A month or a quarter stands for its first day."""
    numbers = [token for token in tokens if token.isdigit()]
    names = [token for token in tokens if not token.isdigit()]
    if names:
        (name,) = names
        if name == "q":
            quarter, year = sorted(numbers, key=len)
            return date(_year(year), 3 * int(quarter) - 2, 1)
        (month,) = (at for at, m in enumerate(_MONTHS, 1) if name.startswith(tuple(m.split())))
        day, year = ("1", *numbers) if len(numbers) == 1 else numbers
        if len(day) == 4:
            day, year = year, day
        return date(_year(year), month, int(day))
    if len(numbers) == 2:
        first, year = sorted(numbers, key=len)
        return date(int(year), int(first), 1)
    first, second, last = numbers
    if len(first) == 4:
        return date(int(first), int(second), int(last))
    day, other = (first, second) if day_first else (second, first)
    return date(_year(last), int(other), int(day))


def _year(digits: str) -> int:
    return int(digits) + (len(digits) == 2) * (2000 if int(digits) < 70 else 1900)
