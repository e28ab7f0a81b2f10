"""What is known of a person before they are placed, as numbers."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from engine.problem.arrays import Floats, Ints
from engine.problem.wording import amount
from engine.tables.inference.numbers import NOTHING
from engine.tables.text import name_key

NOT_GIVEN = "not given"
# “None” is an answer, as to a question about schooling.
_BLANK = (NOTHING - {"none"}) | {"?", NOT_GIVEN}
_SAME = {
    **dict.fromkeys(["yes", "y", "true", "1", "1.0", "ja", "oui", "sí", "wahr", "vrai"], "yes"),
    **dict.fromkeys(["no", "n", "false", "0", "0.0", "nein", "non", "falsch", "faux"], "no"),
    **{"m": "male", "f": "female"},
}
_NUMBER = re.compile(r"[-+]?(\d[\d.,]*|[.,]\d+)(e[-+]?\d{1,2})?", re.ASCII)
_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}(,\d{3})+")
_MOST_LEVELS = 60
# A rarer word could be one person's own, and would teach nothing.
_FEWEST_OF_A_LEVEL = 5
_STEPS = 10


def level_key(text: str) -> str:
    """Equal for two spellings of one answer, and empty for none."""
    key = name_key(text)
    return "" if key in _BLANK else _SAME.get(key, key)


def number_in(text: str) -> float:
    """NaN if there is none. The history and the caseload are read alike, cell by cell."""
    digits = re.sub(r"[ '%]", "", name_key(text).replace("\u2212", "-"))
    if len(digits) > 40 or not _NUMBER.fullmatch(digits):
        return np.nan
    if _THOUSANDS.fullmatch(digits) or digits.rfind(".") > digits.rfind(",") >= 0:
        digits = digits.replace(",", "")
    elif "," in digits or digits.count(".") > 1:
        digits = digits.replace(".", "").replace(",", ".")
    try:
        return float(digits)
    except ValueError:
        return np.nan


def numbers_in(texts: Sequence[str]) -> Floats:
    known = {text: number_in(text) for text in set(texts)}
    return np.array([known[text] for text in texts], np.float64)


@dataclass(frozen=True)
class Trait:
    """A column of categories, which has `levels`, or of numbers, which has `knots`."""

    name: str
    levels: tuple[str, ...] = ()
    knots: tuple[float, ...] = ()
    """Rising quantiles. A number beyond the ends counts as the nearer end."""

    def values(self, texts: Sequence[str]) -> Floats:
        """Each text's number, or the index of its level. NaN for what is missing or new."""
        if self.knots:
            return np.clip(numbers_in(texts), self.knots[0], self.knots[-1])
        index = {level_key(level): at for at, level in enumerate(self.levels)}
        known = {text: index.get(level_key(text), np.nan) for text in set(texts)}
        return np.array([known[text] for text in texts], np.float64)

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
    filled = {text: count for text, count in counts.items() if level_key(text)}
    numeric = {text: count for text, count in filled.items() if not np.isnan(number_in(text))}
    if len(set(map(number_in, numeric))) > 2 and sum(numeric.values()) > 0.9 * sum(filled.values()):
        numbers = np.repeat([number_in(text) for text in numeric], list(numeric.values()))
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
