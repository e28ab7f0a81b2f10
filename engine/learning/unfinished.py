"""Finds outcomes that were recorded before they were due.

"Not in work yet" makes the newest arrivals look worse than they will turn out, and recording only
early successes makes them look better. Either shows as a change point near the history's end: a
step if the cells were filled wholesale, and a ramp if people find work as time passes.
"""

from datetime import date
from functools import partial
from itertools import product
from typing import NamedTuple

import numpy as np

from engine.learning.clusters import design_effects
from engine.problem.arrays import Floats, Ints
from engine.problem.errors import InputError
from engine.problem.wording import counted

_FEWEST_ROWS, _MOST_CUTS, _LARGEST_SHARE = 12, 120, 0.6
# Standard errors. Many cuts are tried, and about 1 clean history in 100 passes this.
_SIGNIFICANT = 3.4
# The rate at the very end, over the usual one, below which unfinished outcomes are the likelier
# cause. A longer stretch, or a rise, is more often a real change, so it must be starker.
_FALLEN, _FALLEN_FOR_LONG, _LONG, _FAILURES_FALLEN = 0.72, 0.4, 0.3, 0.2
_MORE_BLANKS = 0.15


class Unfinished(NamedTuple):
    """The newest outcomes, which differ too much from those before them."""

    since: float
    """The first day or period of arrival that is affected."""
    are_periods: bool
    rows: int
    rate: float
    usual_rate: float

    @property
    def sentence(self) -> str:
        since = f"{self.since:g}" if self.are_periods else date.fromordinal(int(self.since))
        cause = (
            "“No” may there mean “not yet”"
            if self.rate < self.usual_rate
            else "Only the early successes may have been recorded"
        )
        return (
            f"Of the {counted(self.rows, 'job seeker')} who arrived from {since} on, "
            f"{self.rate:.0%} are in work, against {self.usual_rate:.0%} of those before. {cause}."
        )


class UnfinishedOutcomesError(InputError):
    """It is not known whether the newest outcomes are final."""

    def __init__(self, place: str, found: Unfinished) -> None:
        self.question = f"{found.sentence} Are those outcomes final?"
        super().__init__(f"{place}: {self.question}")


def find_unfinished(
    days: Floats, outcome: Floats, cluster_of: Ints, days_of_blanks: Floats, *, are_periods: bool
) -> Unfinished | None:
    """`days_of_blanks` are the arrivals of job seekers who have no outcome."""
    order = np.argsort(days, kind="stable")[: np.count_nonzero(~np.isnan(days))]
    if len(order) < 3 * _FEWEST_ROWS:
        return None
    inflation = design_effects(outcome - outcome.mean(), cluster_of)[order]
    days, outcome, rows = days[order], outcome[order], len(order)
    newest = np.geomspace(_FEWEST_ROWS, _LARGEST_SHARE * rows, _MOST_CUTS).astype(np.int64)
    cuts = np.unique(np.searchsorted(days, days[rows - newest]))
    shapes = list(product(cuts[cuts >= (1 - _LARGEST_SHARE) * rows].tolist(), (False, True)))
    fit = partial(_fit, days, outcome, inflation)
    best = max((fit(_reference_start(cut, rows), cut, ramp) for cut, ramp in shapes), default=None)
    if best is None or best.z_score < _SIGNIFICANT:
        return None
    # Scores on different rows favour the longest change, so the cut is chosen again on the same.
    start = _reference_start(best.cut, rows)
    best = max(fit(start, cut, ramp) for cut, ramp in shapes if cut > (start + best.cut) // 2)
    cut = best.cut
    if best.last < best.usual:
        most = _FALLEN if rows - cut <= _LONG * rows else _FALLEN_FOR_LONG
        is_unfinished = best.last <= most * best.usual
    else:
        later = np.count_nonzero(days_of_blanks >= days[cut])
        earlier = np.count_nonzero(days_of_blanks >= days[start]) - later
        more_blanks = later / (later + rows - cut) - earlier / (earlier + cut - start)
        has_few_failures = 1 - best.last <= _FAILURES_FALLEN * (1 - best.usual)
        is_unfinished = has_few_failures or bool(more_blanks > _MORE_BLANKS)
    rates = float(outcome[cut:].mean()), best.usual
    return Unfinished(float(days[cut]), are_periods, rows - cut, *rates) if is_unfinished else None


class _Fit(NamedTuple):
    z_score: float
    cut: int
    usual: float
    last: float
    """The fitted rate of the very newest."""


def _reference_start(cut: int, rows: int) -> int:
    """Recent rows only, so that a slow trend is not taken for a change."""
    return max(cut - max(2 * (rows - cut), rows // 3), 0)


def _fit(
    days: Floats, outcome: Floats, inflation: Floats, start: int, cut: int, is_ramp: bool
) -> _Fit:
    """Least squares on the rows from `start`, with a change from `cut` on."""
    shape = np.clip((days[start:] - days[cut - 1]) / (days[-1] - days[cut - 1]), 0, 1)
    shape, values = shape if is_ramp else np.ceil(shape), outcome[start:]
    centred = shape - shape.mean()
    change = centred @ values / (centred @ centred)
    error = np.sqrt(values.var() * (centred**2 @ inflation[start:])) / (centred @ centred)
    usual = values.mean() - change * shape.mean()
    return _Fit(float(abs(change) / max(error, 1e-12)), cut, float(usual), float(usual + change))
