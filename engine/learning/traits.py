"""What is known of a person before they are placed, as numbers."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from engine.problem.arrays import Floats, Ints
from engine.problem.text import NOTHING, name_key
from engine.problem.wording import amount, listed

NOT_GIVEN = "not given"
# “None” is an answer, as to a question about schooling.
_BLANK = (NOTHING - {"none"}) | {"?", NOT_GIVEN}
_SAME = {
    **dict.fromkeys(["yes", "y", "true", "1", "1.0", "ja", "oui", "sí", "wahr", "vrai"], "yes"),
    **dict.fromkeys(["no", "n", "false", "0", "0.0", "nein", "non", "falsch", "faux"], "no"),
    **{"m": "male", "f": "female"},
}
_NUMBER = re.compile(r"[-+]?(\d[\d.,]*|[.,]\d+)(e[-+]?\d{1,2})?", re.ASCII)
_ONE_GROUP = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_DECIMAL_COMMA = re.compile(r"[-+]?([\d.]*,(\d\d?|\d{4,})|(0|\d+\.[\d.]+),\d+)")
_MOST_LEVELS = 60
# A rarer word could be one person's own, and would teach nothing.
_FEWEST_OF_A_LEVEL = 5
_STEPS = 10
# What statistical programs and case systems write for “not known”.
_MISSING_CODES = np.array(
    [-1, -7, -8, -9, *(sign * n for sign in (1, -1) for n in (77, 88, 97, 98, 99, 777, 888))]
    + [
        sign * (10**digits - less)
        for sign in (1, -1)
        for digits in range(3, 10)
        for less in (1, 2, 3)
    ]
)


def level_key(text: str) -> str:
    """Equal for two spellings of one answer, and empty for none."""
    key = name_key(text)
    return "" if key in _BLANK else _SAME.get(key.rstrip("."), key.rstrip("."))


def numbers_in(texts: Sequence[str]) -> Floats:
    """NaN where there is none. The history and the caseload are read alike."""
    cleaned = {t: re.sub(r"[ '%]", "", name_key(t).replace("\u2212", "-")) for t in set(texts)}
    decimal_comma = any(map(_DECIMAL_COMMA.fullmatch, cleaned.values()))
    known = {text: _number(digits, decimal_comma) for text, digits in cleaned.items()}
    return np.array([known[text] for text in texts], np.float64)


def _number(digits: str, decimal_comma: bool) -> float:
    """Only 1.250 and 1,250 depend on whether other cells of the column have a decimal comma."""
    if len(digits) > 40 or not _NUMBER.fullmatch(digits):
        return np.nan
    if _ONE_GROUP.fullmatch(digits):
        point = "," if decimal_comma else "."
    elif digits.count(",") > 1 or digits.count(".") > 1:
        point = "." if digits.count(",") > 1 else ","
    else:
        point = max(".,", key=digits.rfind)
    try:
        return float(digits.replace("." if point == "," else ",", "").replace(",", "."))
    except ValueError:
        return np.nan


def without_codes(numbers: Floats, low: float, high: float) -> Floats:
    """With NaN for codes such as 999 and -99, where they lie well outside the usual range."""
    is_outside = (numbers > high + (high - low) / 2) | (numbers < min(low - (high - low) / 2, 0))
    is_outside |= (numbers < 0) & (low >= 0)
    return np.where(is_outside & np.isin(numbers, _MISSING_CODES), np.nan, numbers)


def _measured(numbers: Floats) -> Floats:
    """Those that are neither missing nor codes."""
    numbers = numbers[~np.isnan(numbers)]
    if len(plain := numbers[~np.isin(numbers, _MISSING_CODES)]):
        numbers = without_codes(numbers, *np.quantile(plain, [0.002, 0.998], method="nearest"))
    return numbers[~np.isnan(numbers)]


@dataclass(frozen=True)
class Trait:
    """A column of categories, which has `levels`, or of numbers, which has `knots`."""

    name: str
    levels: tuple[str, ...] = ()
    knots: tuple[float, ...] = ()
    """Rising quantiles. A number beyond the ends counts as the nearer end, unless it is a code."""

    def values(self, texts: Sequence[str]) -> Floats:
        """Each text's number, or the index of its level. NaN for what is missing or new."""
        if self.knots:
            ends = self.knots[0], self.knots[-1]
            return np.clip(without_codes(numbers_in(texts), *ends), *ends)
        index = {level_key(level): at for at, level in enumerate(self.levels)}
        known = {text: index.get(level_key(text), np.nan) for text in set(texts)}
        return np.array([known[text] for text in texts], np.float64)

    def unknown_answers(self, texts: Sequence[str]) -> list[str]:
        """A clause for each kind of filled cell that counts as unknown, naming those cells."""
        cells = list(filter(level_key, dict.fromkeys(texts)))
        kinds: dict[str, list[str]] = {}
        for cell, value, number in zip(cells, self.values(cells), numbers_in(cells), strict=True):
            if np.isnan(value):
                why = "is not a number" if np.isnan(number) else "may stand for “not known”"
                kinds.setdefault(
                    why if self.knots else "is rare or absent in the history", []
                ).append(cell)
        return [f"{listed(found)} {why}" for why, found in kinds.items()]

    @property
    def _cuts(self) -> tuple[float, ...]:
        return self.knots[1:] if len(self.knots) <= 4 else self.knots[1:-1][1::3]

    @property
    def groups(self) -> tuple[str, ...]:
        """The levels or a few bands of numbers, and then one for everybody else."""
        if not self.knots:
            return (*self.levels, "other")
        cuts = [amount(cut) for cut in self._cuts]
        between = (f"{low} to under {high}" for low, high in pairwise(cuts))
        return (f"under {cuts[0]}", *between, f"{cuts[-1]} or more", NOT_GIVEN)

    def group_of(self, values: Floats) -> Ints:
        found = np.searchsorted(self._cuts, values, side="right") if self.knots else values
        return np.where(np.isnan(values), len(self.groups) - 1, found).astype(np.int64)


def trait_from(name: str, texts: Sequence[str]) -> Trait | None:
    """None if the column does not tell groups of people apart."""
    counts = Counter(texts)
    filled = [text for text in counts if level_key(text)]
    numbers = np.repeat(numbers_in(filled), np.array([counts[text] for text in filled], np.int64))
    if np.isnan(numbers).sum() < 0.1 * len(numbers) and len(np.unique(numbers)) > 2:
        numbers = _measured(numbers)
        shares = np.linspace(0, 1, _STEPS + 1).clip(0.002, 0.998)
        knots = np.unique(np.quantile(numbers, shares, method="nearest"))
        if len(distinct := np.unique(numbers)) <= _STEPS:
            knots = distinct
        return Trait(name, knots=tuple(knots.tolist())) if len(knots) > 1 else None
    totals: Counter[str] = Counter()
    spelling = {"": NOT_GIVEN}
    for text, count in counts.most_common():
        totals[key := level_key(text)] += count
        spelling.setdefault(key, text.strip())
    common = [key for key, n in totals.most_common(_MOST_LEVELS) if n >= _FEWEST_OF_A_LEVEL]
    levels = tuple(spelling[key] for key in sorted(common))
    return Trait(name, levels=levels) if len(levels) > 1 else None
