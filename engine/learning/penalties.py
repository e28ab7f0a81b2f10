"""Which coefficients may differ by locality, and which share a prior variance."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from engine.learning.terms import Terms
from engine.problem.arrays import Floats, Ints

# The variance that tuning starts from, by kind of term: pooled, and by locality.
_FIRST_VARIANCE = {
    "constant": (25.0, 0.1),
    "line": (0.3, 0.05),
    "gap": (0.1, 0.01),
    "curve": (0.05, 0.01),
    "steps": (0.01, 0.005),
    "pair": (0.02, 0.01),
    "trend": (0.01, 0.01),
    "time": (0.01, 0.001),
    "strength": (0.0, 0.02),
}
_KINDS = list(_FIRST_VARIANCE)
# A group's variance is drawn to that of its kind as if by this many more coefficients.
_BORROWED = 3.0
# The likelihood alone often takes noise for a small variance. So a kind is also drawn to zero, as
# if by this many more coefficients.
_DOUBT = 1.0
_LEAST, _MOST = 1e-6, 25.0


class Groups(NamedTuple):
    group_of: Ints
    """By column."""
    kind_of: Ints
    """By group."""
    first: Floats
    """By group."""


class Variances:
    """The prior variance of each group of coefficients."""

    def __init__(self, groups: Groups) -> None:
        self._groups = groups
        self.by_column: Floats = groups.first[groups.group_of]

    def tune(self, coefficients: Floats, posterior_variance: Floats) -> None:
        """Squared size over effective number. The arguments have a row for each locality."""
        group_of, kind_of, _ = self._groups
        squares = np.bincount(group_of, (coefficients**2).sum(axis=0))
        determined = np.maximum(1 - posterior_variance / self.by_column, 1e-9).sum(axis=0)
        effective = np.bincount(group_of, determined)
        by_kind = np.bincount(kind_of, squares) / (np.bincount(kind_of, effective) + _DOUBT)
        variance = (squares + _BORROWED * by_kind[kind_of]) / (effective + _BORROWED)
        variance[self._groups.first == _MOST] = _MOST  # The overall rate is not shrunk.
        self.by_column = variance.clip(_LEAST, _MOST)[group_of]


@dataclass(frozen=True)
class Layout:
    """The columns are those of time, and then those of some terms."""

    constant: int
    """Its column."""
    pooled: Groups
    local: Groups
    """Of `varying`, then of `strengths`."""
    varying: Ints
    strengths: tuple[Ints, ...]
    """Sets of columns whose pooled effect may be stronger or weaker, as a whole, in a locality.
    That finds an order among levels, as of schooling, without being told of it."""

    @property
    def columns(self) -> int:
        return len(self.pooled.group_of)

    def spread(self, pooled: Floats, gram: Floats) -> Floats:
        """T: column x a locality's own coefficients."""
        spread = np.zeros((self.columns, len(self.local.group_of)))
        spread[self.varying, np.arange(len(self.varying))] = 1
        weight = gram[self.constant, self.constant]
        for at, columns in enumerate(self.strengths, len(self.varying)):
            effect = pooled[columns]
            variance = effect @ gram[np.ix_(columns, columns)] @ effect / weight
            spread[columns, at] = effect / np.sqrt(2 * max(variance, 1e-12))
        return spread


def layout_of(terms: Terms, time_columns: int, most_varying: int) -> Layout:
    """Time and the first terms vary by locality, the latter up to `most_varying` columns."""
    kinds = ["constant", *(part.shape for part in terms.parts), *["pair"] * len(terms.pairs)]
    ends = time_columns + np.cumsum(terms.widths)
    spans = [np.arange(end - width, end) for end, width in zip(ends, terms.widths, strict=True)]
    varying = int(np.searchsorted(ends - time_columns, most_varying, side="right"))
    of_trait: dict[int, list[int]] = {}
    for part, span in zip(terms.parts, spans[1:], strict=False):
        of_trait.setdefault(part.trait, []).extend(span)
    strengths = [np.array(span) for span in of_trait.values() if len(span) > 2 and varying > 1]
    sizes = list(zip(kinds, terms.widths, strict=True))
    time = [("trend", 1), ("time", time_columns - 1)] if time_columns else []
    return Layout(
        time_columns,
        _groups(time + sizes, 0),
        _groups(time + sizes[:varying] + [("strength", 1)] * len(strengths), 1),
        np.concatenate([np.arange(time_columns), *spans[:varying]]),
        tuple(strengths),
    )


def _groups(sizes: list[tuple[str, int]], level: int) -> Groups:
    return Groups(
        np.repeat(np.arange(len(sizes)), [size for _, size in sizes]),
        np.array([_KINDS.index(kind) for kind, _ in sizes]),
        np.array([_FIRST_VARIANCE[kind][level] for kind, _ in sizes]),
    )
