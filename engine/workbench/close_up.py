"""The part of several searches' curves in which their ends can be told apart."""

from collections.abc import Sequence
from typing import NamedTuple

# Ends closer than this share of the best are not spread over the whole chart.
_NARROWEST = 0.005
_BELOW, _ABOVE, _SIDES = 1.0, 0.25, 0.03


class View(NamedTuple):
    values: tuple[float, float]
    spent: tuple[float, float] | None
    """In evaluations or seconds; None if only levels are drawn."""


def close_up(
    curves: Sequence[Sequence[tuple[float, float]]], levels: Sequence[float]
) -> View | None:
    """`curves` hold (spent, value). `levels` are the scores of finished plans.

    None while there are not two ends to compare."""
    curves = [curve for curve in curves if curve]
    ends = [*(curve[-1][1] for curve in curves), *levels]
    if len(ends) < 2 or max(ends) <= 0:
        return None
    gap = max(max(ends) - min(ends), _NARROWEST * max(ends))
    low, high = max(min(ends) - _BELOW * gap, 0), max(ends) + _ABOVE * gap
    if not curves:
        return View((low, high), None)
    enters = min(spent for curve in curves for spent, value in curve if value >= low)
    last = max(curve[-1][0] for curve in curves)
    margin = max(last / enters, 2) ** _SIDES  # The axis is logarithmic.
    return View((low, high), (enters / margin, last * margin))
