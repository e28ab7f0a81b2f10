"""Dates in any usual spelling."""

import re
from contextlib import suppress
from datetime import date

from engine.problem.text import name_key, words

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


def is_date(text: str) -> bool:
    return not is_number(text) and any(day_of(text, first) for first in (True, False))


def may_be_same_day(one: str, other: str) -> bool:
    """Whether two spellings can mean one day, whichever of day and month comes first."""
    days, others = ({day_of(text, first) for first in (True, False)} for text in (one, other))
    return bool(days & others - {None})


def is_number(text: str) -> bool:
    return bool(re.fullmatch(r"[0-9]{1,9}(\.[0-9]+)?", text.strip()))


def day_of(text: str, day_first: bool) -> int | None:
    """As `date.toordinal` counts it."""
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
