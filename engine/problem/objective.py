"""What makes one plan better than another. Search, bounds and the final score all read it."""

from dataclasses import dataclass, field, replace

import numpy as np

from engine.problem.arrays import Floats, Ints
from engine.problem.by_locality import values_at
from engine.problem.constraints import Constraints
from engine.problem.instance import NOWHERE, Instance
from engine.problem.plan import Plan


@dataclass(frozen=True, eq=False, kw_only=True)
class Objective:
    """First whom to place, and then the most of employment plus pair values."""

    model: str
    """It says what employment is."""
    places_most: bool = True
    """As many people as possible are placed before anything else counts."""
    tier_of: Ints | None = None
    """By case, from 0 without gaps. If given, the most people of each tier in turn are placed."""
    pair_values: Floats = field(default_factory=lambda: np.zeros((1, 1)))
    """Case x locality, in people in work, or anything that broadcasts to it. Waiting is worth 0."""

    def plus(self, pair_values: Floats) -> "Objective":
        return replace(self, pair_values=self.pair_values + pair_values)

    def pair_value(self, instance: Instance, plan: Plan) -> float:
        return total_value(np.broadcast_to(self.pair_values, instance.permitted.shape), plan)

    def placed(self, instance: Instance, plan: Plan) -> tuple[int, ...]:
        """The people placed that count, by tier. Of two plans, the greater tuple is the better."""
        if not self.places_most:
            return ()
        return people_by_tier(instance, plan.locality_of, self.tier_of)

    def placing_as_many(self, instance: Instance, plan: Plan) -> Constraints:
        """The rules, and that no more people wait, of any tier, than in this plan."""
        if not self.places_most:
            return instance.constraints
        return instance.constraints.waiting_no_more(plan.locality_of, self.tier_of)


def people_by_tier(instance: Instance, locality_of: Ints, tier_of: Ints | None) -> tuple[int, ...]:
    placed = np.where(locality_of == NOWHERE, 0, instance.case_size)
    totals = [placed.sum()] if tier_of is None else np.bincount(tier_of, placed)
    return tuple(map(int, totals))


def total_value(values: Floats, plan: Plan) -> float:
    """The sum over the plan's pairs of a table that is case x locality, or case x 1."""
    placed = np.flatnonzero(plan.locality_of != NOWHERE)
    return float(values_at(values, placed, plan.locality_of[placed]).sum())
