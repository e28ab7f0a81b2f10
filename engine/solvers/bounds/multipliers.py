"""What the Lagrangian bounds share: multipliers on the localities' limits, and their steps."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from engine.problem.arrays import Floats
from engine.problem.constraints import PEOPLE, UNPLACED, Constraints
from engine.solvers.bounds.allowance import Allowance

ROUNDS = 400
_FIRST_STEP, _LAST_STEP = 0.06, 0.0005


def schedule(allowance: Allowance, until: float) -> Iterator[tuple[float, float]]:
    """Each round's progress and step. The rounds end by this fraction of the allowance."""
    began = allowance.fraction
    for number in range(ROUNDS):
        progress = max(number / ROUNDS, (allowance.fraction - began) / max(until - began, 1e-9))
        if progress >= 1 or began >= until:
            return
        yield progress, _FIRST_STEP * (_LAST_STEP / _FIRST_STEP) ** progress


class Adam:
    """Smooths and rescales each multiplier's excess demand, as the Adam method does."""

    def __init__(self) -> None:
        self._mean: Any = 0.0
        self._square: Any = 0.0

    def direction(self, excess: Floats) -> Any:
        self._mean = 0.8 * self._mean + 0.2 * excess
        self._square = 0.97 * self._square + 0.03 * excess**2
        return self._mean / np.sqrt(self._square + 1e-12)


class _Limits:
    """Multipliers on loads. A negative one rewards meeting a lower limit."""

    def __init__(self, lower: Floats, upper: Floats, unit: Floats | float) -> None:
        self._lower, self._upper, self._unit, self._adam = lower, upper, unit, Adam()
        self.values = np.zeros(upper.shape)

    def charge(self) -> float:
        return float((self.values * np.where(self.values > 0, self._upper, self._lower)).sum())

    def update(self, load: Floats, step: float) -> None:
        wanted = np.where(self.values > 0, self._upper, np.clip(load, self._lower, self._upper))
        wanted = np.where(self.values < 0, self._lower, wanted)
        values = self.values + step * self._adam.direction(load - wanted) / self._unit
        self.values[:] = np.where(self._lower > 0, values, np.maximum(values, 0))


class PlaceMultipliers:
    def __init__(self, constraints: Constraints) -> None:
        everyone, unit = constraints.demand.sum(axis=0), constraints.typical_demand.copy()
        unit[PEOPLE] = 1
        self._regions = regions = constraints.regions
        self._own = _Limits(constraints.lower, np.minimum(constraints.upper, everyone), unit)
        self._shared = _Limits(regions.lower, np.minimum(regions.upper, everyone[PEOPLE]), 1.0)
        self.values = np.zeros(constraints.upper.shape)
        """Locality x resource, with the unplaced last. That on people includes the region's."""

    def on_limits(self) -> float:
        """The most that any plan which keeps the limits is charged."""
        return self._own.charge() + self._shared.charge()

    def update(self, load: Floats, step: float) -> None:
        self._own.update(load, step)
        self.values[:] = self._own.values
        if self._regions.exist:
            self._shared.update(self._regions.totals(load[:UNPLACED, PEOPLE]), step)
            self.values[:UNPLACED, PEOPLE] += self._regions.by_locality(self._shared.values, 0)
