"""Room for later arrivals' floors: the least chance, and each group's outcome under a lottery.

The last step holds these aims for the cases so far. Here they raise the price of the places that
later cases will need for them. A case earns a bonus wherever it reaches the least chance, and a
group that would end below its lottery has its employment weighted up, by a Lagrange multiplier.
Both go by a case's value without rivals.
"""

from typing import NamedTuple

import numpy as np

from engine.aims.groups import as_key, groups_of
from engine.problem.arrays import Floats, Ints
from engine.problem.errors import InputError
from engine.problem.instance import NOWHERE, Instance
from engine.problem.objective import FLOOR_TOLERANCE
from engine.year.profiles import Profiles

_MOST_GROUPS = 50
# In the employment of average cases.
_WORTH_OF_LIFTING = 2.0
_STEP, _MOST_WEIGHT = 0.5, 10.0


class Floors(NamedTuple):
    least_chance: float
    lifting: float
    """What a case that reaches the least chance is worth, in people in work."""
    capacity: Ints
    surplus: Floats
    """By group: what its placed cases have beyond the lottery."""

    def bonus(self, cases: Profiles, weights: Floats) -> Floats:
        """Case x locality."""
        is_below = cases.alone < self.least_chance - FLOOR_TOLERANCE
        is_lifted = ~is_below & is_below.any(axis=1, keepdims=True)
        bonus: Floats = self.lifting * is_lifted + (cases.groups @ weights)[:, None] * cases.alone
        return bonus

    def reweighted(self, weights: Floats, cases: Profiles, shares: Floats) -> Floats:
        """One step towards weights at which no group ends short, given where its cases go."""
        due = shares.sum(axis=1) * _lottery(cases, self.capacity)
        short = (due - (shares * cases.alone).sum(axis=1)) @ cases.groups - self.surplus
        factor = (1 + weights) * np.exp(_STEP * np.clip(short / (due @ cases.groups + 1e-9), -1, 1))
        # Only differences between groups can help any of them.
        factor = np.maximum(factor, 1)
        return np.minimum(factor / factor.min(initial=np.inf) - 1, _MOST_WEIGHT)


def floors_of(
    so_far: Profiles, locality_of: Ints, capacity: Ints, least_chance: float | None, value: float
) -> Floors:
    """`value` is the employment of an average case."""
    placed = np.flatnonzero(locality_of != NOWHERE)
    beyond = so_far.alone[placed, locality_of[placed]] - _lottery(so_far, capacity)[placed]
    surplus = beyond @ so_far.groups[placed]
    return Floors(least_chance or 0.0, _WORTH_OF_LIFTING * value, capacity, surplus)


def group_shares(caseload: Instance, column: str | None, this_year: Instance) -> Floats:
    """Case x group, for this year's largest groups: the part of a case's chances that is in it."""
    if column is None:
        return np.zeros((len(caseload.cases), 0))
    groups = groups_of(this_year, column)
    largest = np.argsort(-groups.totals(this_year.size), kind="stable")[:_MOST_GROUPS]
    number_of = {as_key(groups.names[group]): number for number, group in enumerate(largest)}
    shares = np.zeros((len(caseload.cases), len(largest) + 1))
    try:
        numbers = [number_of.get(as_key(text), -1) for text in caseload.column(column)]
    except InputError:  # An earlier caseload need not have the column.
        return shares[:, :-1]
    np.add.at(
        shares, (caseload.case_of, np.array(numbers)), np.nansum(caseload.probability, axis=1)
    )
    parts: Floats = (shares / np.maximum(shares.sum(axis=1, keepdims=True), 1e-12))[:, :-1]
    return parts


def _lottery(cases: Profiles, capacity: Ints) -> Floats:
    odds = cases.permitted * capacity
    value: Floats = (odds * cases.alone).sum(axis=1) / np.maximum(odds.sum(axis=1), 1)
    return value
