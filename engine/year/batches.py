"""From a column of numbers or dates to the batches of a year."""

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import datetime
from typing import NamedTuple

import numpy as np

from engine.problem.arrays import Ints
from engine.problem.dates import day_of, is_date
from engine.problem.errors import InputError
from engine.problem.instance import Instance
from engine.problem.wording import listed, named, quoted

_NUMBER = re.compile(r"([^\d+-]*)([+-]?\d+(?:[.,]\d+)?)")
_YEAR_FIRST = re.compile(r"(\d{4})\W*[WQwq](\d{1,2})")
_TIMES = ("", " %H:%M", " %H:%M:%S")
_DAYS = ("%d %m", "%m %d", "%d %b", "%d %B", "%b %d", "%B %d")
_MONTHS = ("%Y %m", "%m %Y", "%b %Y", "%B %Y")
_DATES = ("%Y %m %d", *_MONTHS, *(f"{day} {year}" for year in ("%Y", "%y") for day in _DAYS))


class Batches(NamedTuple):
    labels: tuple[str, ...]
    """In rising order, as the column spells them."""
    batch_of: Ints
    """By case."""


def batches_by(instance: Instance, column: str) -> Batches:
    """A case's value may stand on any of its rows. Raises `InputError`."""
    cells = np.array([text.strip() for text in instance.column(column)], object)
    filled = np.flatnonzero(cells != "")
    where = f"The migrants table, column {quoted(column)}"
    if len(blank := np.setdiff1d(np.arange(len(instance.cases)), instance.case_of[filled])):
        raise InputError(
            f"{where}: no value for {named(instance.cases, blank)}. Give every case the number or "
            "date of its batch."
        )
    texts, text_of = np.unique(cells[filled], return_inverse=True)
    ranks = _ranks(texts.tolist(), where)
    batch_of = np.zeros(len(instance.cases), np.int64)
    cases = instance.case_of[filled]
    batch_of[cases] = ranks[text_of]
    if len(split := np.unique(cases[batch_of[cases] != ranks[text_of]])):
        raise InputError(
            f"{where}: the rows of {named(instance.cases, split)} differ. A case arrives together, "
            "so give all its rows one value."
        )
    return Batches(tuple(texts[np.unique(ranks, return_index=True)[1]]), batch_of)


def _ranks(texts: Sequence[str], where: str) -> Ints:
    readings = [[_read(text, form) for text in texts] for form in ("number", "iso", *_DATES)]
    orders = _orders(readings)
    if not orders and all(map(is_date, texts)):
        # Each week's file may spell its dates in its own way.
        readings = [[day_of(text, day_first) for text in texts] for day_first in (True, False)]
        orders = _orders(readings)
    if _numbered_alike(texts):
        keys = [float(_NUMBER.split(text)[2].replace(",", ".")) for text in texts]
        return np.unique(keys, return_inverse=True)[1]
    if len(orders) > 1:
        raise InputError(
            f"{where}: dates such as {listed(texts, 2)} come in another order if the day is first "
            "than if the month is. Write them year first, as in 2025-03-01."
        )
    if not orders:
        best = min(readings, key=lambda keys: keys.count(None))
        odd = [text for text, key in zip(texts, best, strict=True) if key is None] or list(texts)
        raise InputError(
            f"{where}: {listed(odd)} cannot be put in order with the rest. Give every case a "
            "number, or every case a date such as 2025-03-01."
        )
    return np.array(orders.pop())


def _orders(readings: Sequence[Sequence[float | None]]) -> set[tuple[int, ...]]:
    """The ranks of the texts under each reading that fits them all."""
    return {
        tuple(np.unique(np.array(keys), return_inverse=True)[1].tolist())
        for keys in readings
        if None not in keys
    }


def _numbered_alike(texts: Sequence[str]) -> bool:
    """Plain numbers, or numbers after one and the same word, as in “week 7”."""
    words = {found[1].casefold() if (found := _NUMBER.fullmatch(text)) else None for text in texts}
    return len(words) == 1 and None not in words


def _read(text: str, form: str) -> float | None:
    """A number that sorts as the text does when it is read in this form, if it can be."""
    if form == "number":
        found = _YEAR_FIRST.fullmatch(text)
        return int(found[1]) * 100 + int(found[2]) if found else None
    spaced = " ".join(re.split(r"[\s/.,-]+", text))
    for time in _TIMES:
        with suppress(ValueError):
            if form == "iso":
                return datetime.fromisoformat(text).toordinal()
            return datetime.strptime(spaced, form + time).toordinal()
    return None
