"""The one arithmetic of limits: amounts are counted in whole units of their last decimal place.

Sums of whole numbers are exact and do not depend on their order, so the checker, repair, the
kernels and the programs agree on whether 0.10 and 0.20 fit within 0.30.
"""

from typing import NamedTuple

import numpy as np

from engine.problem.arrays import Floats

# A float holds every whole number up to twice this.
_LARGEST_TOTAL = 2.0**52
_MOST_DECIMALS = 15
# How far a program's own sums and products may have left a number from its decimal value.
_RELATIVE_ROUNDING = 1e-13
_ABSOLUTE_ROUNDING = 1e-9


class Amounts(NamedTuple):
    """One resource, in whole units."""

    uses: Floats
    """By migrant."""
    lower: Floats
    """By locality."""
    upper: Floats
    """By locality; infinite for no limit."""
    scale: float
    """Units in an amount of 1: 100 for amounts with cents."""


def in_whole_units(uses: Floats, lower: Floats, upper: Floats) -> Amounts:
    largest = max(float((uses / len(uses)).sum()), 1 / len(uses))
    finest = min(_MOST_DECIMALS, int(np.floor(np.log10(_LARGEST_TOTAL / len(uses) / largest))))
    for decimals in range(min(finest, 0), finest + 1):
        scale = 10.0**decimals
        units = uses * scale
        inexact = np.count_nonzero(np.abs(units - units.round()) > _rounding(units, 0.02))
        if not inexact:
            break
    # Thirds have no last decimal place, and each may be out by a unit.
    slack = _ABSOLUTE_ROUNDING * scale + inexact
    with np.errstate(over="ignore"):
        lower, upper = np.minimum(lower * scale, 2 * _LARGEST_TOTAL), upper * scale
    return Amounts(
        units.round(),
        np.maximum(np.ceil(lower - _rounding(lower) - slack), 0),
        np.floor(upper + _rounding(upper) + slack),
        scale,
    )


def _rounding(units: Floats, at_most: float = 0.25) -> Floats:
    return np.minimum(units * _RELATIVE_ROUNDING, at_most)
