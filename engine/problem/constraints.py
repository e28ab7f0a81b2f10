"""The rules as numbers. Repair, kernels, programs and bounds are all derived from these."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from engine.problem.amounts import Amounts
from engine.problem.arrays import Bools, Floats, Ints

PEOPLE = 0
"""The first resource. An instance's further capacities follow, and then its months."""
UNPLACED = -1
"""The last row of the limits, which is also where a plan's -1 leads."""
BALANCE_ROUNDING = 1e-9
"""So that 0.7 of 10 people is 7, although floats make it a little less."""


class Regions(NamedTuple):
    """Limits on the people in groups of localities, which do not overlap."""

    of: Ints
    """By locality: its region, or -1."""
    lower: Floats
    upper: Floats
    """By region; infinite for no limit."""

    @property
    def exist(self) -> bool:
        return bool(len(self.upper))

    def totals(self, by_locality: Floats) -> Floats:
        """By region."""
        return np.bincount(self.of + 1, by_locality, len(self.upper) + 1)[1:].astype(np.float64)

    def by_locality(self, by_region: Floats, otherwise: float) -> Floats:
        return np.append(by_region, otherwise)[self.of]

    def less(self, by_locality: Floats) -> "Regions":
        """The limits that these people leave."""
        used = self.totals(by_locality)
        return self._replace(lower=np.maximum(self.lower - used, 0), upper=self.upper - used)


@dataclass(frozen=True, eq=False, kw_only=True)
class Constraints:
    """A plan keeps them if each case is where it may be, and every load is within its limits.

    All numbers are whole, so that sums are exact. The unplaced count as one more locality, and an
    upper limit there says how many must be placed.
    """

    demand: Floats
    """Case x resource."""
    lower: Floats
    """Locality x resource, with the unplaced last."""
    upper: Floats
    """Likewise; infinite for no limit."""
    scale: Floats
    """By resource: units in an amount of 1."""
    permitted: Bools
    """Case x locality."""
    locked_to: Ints
    """By case: the one locality that is permitted, for a case that may not wait; otherwise -1."""
    regions: Regions

    @cached_property
    def may_wait(self) -> Bools:
        return np.asarray(self.locked_to == UNPLACED)

    @cached_property
    def typical_demand(self) -> Floats:
        """By resource: the mean demand of the cases that have any."""
        users = np.maximum(np.count_nonzero(self.demand, axis=0), 1)
        return np.asarray(np.maximum(self.demand.sum(axis=0) / users, 1))

    def loads(self, locality_of: Ints) -> Floats:
        """Shaped like the limits."""
        rows = locality_of % len(self.upper)
        totals = [np.bincount(rows, column, len(self.upper)) for column in self.demand.T]
        return np.column_stack(totals).astype(np.float64)

    def room(self, locality_of: Ints) -> Floats:
        """Locality x resource: what this plan leaves free of each locality's own limits."""
        return (self.upper - self.loads(locality_of))[:UNPLACED]

    def region_room(self, locality_of: Ints) -> Floats:
        """By locality: the places that this plan leaves free in its region."""
        left = self.regions.less(self.loads(locality_of)[:UNPLACED, PEOPLE])
        return left.by_locality(left.upper, np.inf)

    def hold_for(self, locality_of: Ints) -> bool:
        permitted = self.permitted[np.arange(len(locality_of)), locality_of]
        load, regions = self.loads(locality_of), self.regions
        people = regions.totals(load[:UNPLACED, PEOPLE])
        return bool(
            np.where(locality_of == UNPLACED, self.may_wait, permitted).all()
            and ((self.lower <= load) & (load <= self.upper)).all()
            and ((regions.lower <= people) & (people <= regions.upper)).all()
        )

    def with_resources(self, demand: Floats) -> "Constraints":
        """With a further resource, so far without limits, for each column of whole numbers."""
        shape = len(self.upper), demand.shape[1]
        return replace(
            self,
            demand=np.hstack([self.demand, demand]),
            lower=np.hstack([self.lower, np.zeros(shape)]),
            upper=np.hstack([self.upper, np.full(shape, np.inf)]),
            scale=np.append(self.scale, np.ones(shape[1])),
        )

    def waiting_no_more(self, locality_of: Ints, tier_of: Ints | None = None) -> "Constraints":
        """Also limits the people who wait to as many as in this plan, in all or in each tier.

        Cases of tier -1 may all wait.
        """
        size = self.demand[:, PEOPLE]
        waiting = np.where(locality_of == UNPLACED, size, 0)
        limited, resources = self, []
        if tier_of is None or tier_of.min() >= 0:
            resources.append(PEOPLE)
        if tier_of is not None and not (resources and not waiting.any()):
            by_tier, everyone = (np.bincount(tier_of + 1, count)[1:] for count in (waiting, size))
            # Tiers of which nobody waits share a resource, and those of which all wait need none.
            split = np.flatnonzero((by_tier > 0) & (by_tier < everyone))
            all_placed = np.isin(tier_of, np.flatnonzero(by_tier == 0))
            members = np.column_stack([all_placed, tier_of[:, None] == split])
            limited = self.with_resources(members * size[:, None])
            resources += range(len(self.scale), len(limited.scale))
        upper = limited.upper.copy()
        upper[UNPLACED, resources] = limited.loads(locality_of)[UNPLACED, resources]
        return replace(limited, upper=upper)


def balanced_minimums(capacity: Ints, balance: float, placed: int) -> Ints:
    """By locality: this part of its share, by capacity, of the people placed, rounded down."""
    shares = capacity * (balance * placed / max(int(capacity.sum()), 1))
    return np.floor(shares + BALANCE_ROUNDING).astype(np.int64)


def from_amounts(
    resources: Sequence[Amounts], case_of: Ints, permitted: Bools, locked_to: Ints, regions: Regions
) -> Constraints:
    demand = [np.bincount(case_of, one.uses, len(permitted)) for one in resources]
    return Constraints(
        demand=np.column_stack(demand).astype(np.float64),
        lower=np.column_stack([np.append(one.lower, 0) for one in resources]),
        upper=np.column_stack([np.append(one.upper, np.inf) for one in resources]),
        scale=np.array([one.scale for one in resources]),
        permitted=permitted,
        locked_to=locked_to,
        regions=regions,
    )
