"""Guesses at which column of a history is which, by its cells as well as its header."""

import re
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple, TypeAlias

from engine.problem.dates import day_of, is_number
from engine.problem.text import NOTHING, name_key, words
from engine.tables.inference.mapping import FileMapping
from engine.tables.inference.vocabulary import field_of

Cells: TypeAlias = Mapping[str, Sequence[str]]

_OUTCOME = re.compile(r"\b(employed|employment|outcome|in work|found work|working|job)\b")
_ARRIVAL = re.compile(r"\b(arriv\w*|placed|placement|entry|ankunft\w*)\b")
_DATE = re.compile(r"\b(date|datum|fecha)\b")
_OTHER_DAY = re.compile(r"\b(age|birth|born|dob|employ\w*|job|outcome|follow|exit|review)\b")
_EARLIER = re.compile(r"\b(prior|previous|before|pre|home|past|former|experience|history)\b")
_MOST_SAMPLED, _MOST_OUTCOME_WORDS = 300, 20


class Headers(NamedTuple):
    cells: Cells
    """By header."""
    likely: dict[str, str | None]
    """The header of the outcome, date, locality and case, as far as it can be guessed."""

    @property
    def names(self) -> list[str]:
        return list(self.cells)


def likely_roles(
    cells: Cells, mapping: FileMapping, localities: Sequence[str]
) -> dict[str, str | None]:
    return {
        "locality": _holding_localities(cells, mapping, localities)
        or _named(cells, "locality", mapping.of("localities").columns),
        "case": _named(cells, "case", mapping.of("migrants").columns),
        "outcome": likely_outcome(cells),
        "date": likely_date(cells),
    }


def likely_outcome(cells: Cells) -> str | None:
    def holds_outcomes(texts: Sequence[str]) -> bool:
        are_days = _share(texts, _is_day) > 0.5
        is_few = len(set(map(name_key, set(texts)))) <= _MOST_OUTCOME_WORDS
        return not are_days and (is_few or _share(texts, _is_share) > 0.9)

    fitting = [h for h in cells if _OUTCOME.search(words(h)) and holds_outcomes(cells[h])]
    return min(fitting, key=lambda h: (bool(_EARLIER.search(words(h))), len(h)), default=None)


def likely_date(cells: Cells) -> str | None:
    """Of arrival. Plain numbers count as periods only under a header that says so."""

    def rank(header: str) -> tuple[bool, bool, int]:
        return (
            _share(cells[header], _is_day) <= 0.5,
            not _ARRIVAL.search(words(header)),
            len(header),
        )

    def fits(header: str) -> bool:
        key = words(header)
        if _OTHER_DAY.search(key) or not (_ARRIVAL.search(key) or _DATE.search(key)):
            return False
        counts_periods = key == "arrived" or re.search(
            r"\b(year|fy|quarter|month|week|period)\b", key
        )
        is_time = (lambda text: _is_day(text) or is_number(text)) if counts_periods else _is_day
        return _share(cells[header], is_time) > 0.5

    return min(filter(fits, cells), key=rank, default=None)


def _named(cells: Cells, field: str, mapped: Mapping[str, Sequence[str]]) -> str | None:
    said = [h for h in cells if [words(h)] == list(map(words, mapped.get(field, ())))]
    ranked = sorted((match, header) for header in cells if (match := field_of("plan", header)))
    return next(iter(said + [header for (_, one), header in ranked if one == field]), None)


def _holding_localities(
    cells: Cells, mapping: FileMapping, localities: Sequence[str]
) -> str | None:
    """The column that names them most often. One for ties or wishes has more empty cells."""
    known = set(map(words, localities))

    def is_known(text: str) -> bool:
        return (
            not is_number(text) and words(mapping.localities.get(name_key(text)) or text) in known
        )

    def rank(header: str) -> tuple[float, bool]:
        sample = _sample(cells[header])
        is_named = (field_of("plan", header) or (0, ""))[1] == "locality"
        return round(sum(map(is_known, sample)) / max(len(sample), 1), 1), is_named

    best = max(cells, key=rank, default=None)
    return best if best is not None and rank(best)[0] >= 0.4 else None


def _sample(texts: Sequence[str]) -> Sequence[str]:
    return texts[:: len(texts) // _MOST_SAMPLED + 1]


def _share(texts: Sequence[str], test: Callable[[str], bool]) -> float:
    filled = [text for text in _sample(texts) if name_key(text) not in NOTHING]
    return sum(map(test, filled)) / max(len(filled), 1)


def _is_day(text: str) -> bool:
    return any(day_of(text, day_first) for day_first in (True, False))


def _is_share(text: str) -> bool:
    return bool(re.fullmatch(r"[01]?[.,]\d+|[01]|[\d.,]+ ?%", text.strip()))
