"""What makes one plan better than another. Search, bounds and the final score all read it."""

from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from engine.problem.arrays import Floats, Ints
from engine.problem.by_locality import values_at
from engine.problem.constraints import Constraints, balanced_minimums
from engine.problem.instance import NOWHERE, Instance
from engine.problem.plan import Plan, Score

FLOOR_TOLERANCE = 1e-7
"""In people in work: a sum of floats this close to a floor meets it."""


class GroupFloors(NamedTuple):
    group_of: Ints
    """By migrant."""
    floors: Floats
    """By group, in people in work."""

    def shortfalls(self, chances: Floats) -> Floats:
        short = self.floors - np.bincount(self.group_of, chances, len(self.floors))
        return np.where(short > FLOOR_TOLERANCE, short, 0.0)


class Wishes(NamedTuple):
    scores: Floats
    """Case x locality."""
    least_value: float
    """Of employment plus pair values. Above it, only the scores count."""


class LoadValues(NamedTuple):
    """What the number of people in each locality is worth, in people in work."""

    table: Floats
    """Locality x people beyond `first`. The last column holds for any more."""
    first: Ints
    """By locality."""
    scale: float
    """A usual difference between two good plans. A search melts at about this, and no more."""

    def total(self, people: Ints) -> float:
        columns = np.clip(people - self.first, 0, self.table.shape[1] - 1)
        return float(self.table[np.arange(len(people)), columns].sum())


@dataclass(frozen=True, eq=False, kw_only=True)
class Objective:
    """The terms are listed in order: no gain in one makes up for a loss in an earlier one.

    Employment plus pair and load values, which is a plan's *value*, comes last.
    """

    model: str
    """It says what employment is."""
    balance: float = 0.0
    """Each locality gets this part of its share of the people placed."""
    places_most: bool = True
    """As many people as possible are placed."""
    tier_of: Ints | None = None
    """By case, from 0 without gaps. If given, the most people of each tier in turn are placed."""
    least_chance: float = 0.0
    """As many cases as possible have chances that add up to this."""
    group_floors: GroupFloors | None = None
    """The groups' shortfalls add up to as little as possible."""
    wishes: Wishes | None = None
    pair_values: Floats = field(default_factory=lambda: np.zeros((1, 1)))
    """Case x locality, in people in work, or anything that broadcasts to it. Waiting is worth 0."""
    load_values: LoadValues | None = None
    """No bound knows these, so with them there is none."""

    def plus(self, pair_values: Floats, load_values: LoadValues | None = None) -> "Objective":
        """Two tables of load values must be for the same people."""
        ours, added = self.load_values, load_values or self.load_values
        if ours is not None and load_values is not None:
            table, scale = ours.table + load_values.table, max(ours.scale, load_values.scale)
            added = LoadValues(table, ours.first, scale)
        return replace(self, pair_values=self.pair_values + pair_values, load_values=added)

    def pair_value(self, instance: Instance, plan: Plan) -> float:
        """The value beyond employment."""
        value = total_value(np.broadcast_to(self.pair_values, instance.permitted.shape), plan)
        if self.load_values is not None:
            value += self.load_values.total(plan.people_by_locality(instance))
        return value

    def is_balanced(self, instance: Instance, plan: Plan) -> bool:
        people = plan.people_by_locality(instance)
        return bool(
            (people >= balanced_minimums(instance.capacity, self.balance, people.sum())).all()
        )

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

    def cases_served(self, instance: Instance, score: Score) -> int:
        """How many reach the least chance."""
        chances = np.bincount(instance.case_of, score.chances)
        return int(np.count_nonzero(chances >= self.least_chance - FLOOR_TOLERANCE))

    def shortfall(self, score: Score) -> float:
        floors = self.group_floors
        return 0.0 if floors is None else float(floors.shortfalls(score.chances).sum())

    def terms(
        self, instance: Instance, plan: Plan, score: Score, bonus: float = 0.0
    ) -> tuple[float, ...]:
        """The greater tuple is the better plan. `bonus` counts with the wishes, or the value."""
        placed = self.is_balanced(instance, plan), *self.placed(instance, plan)
        floors = self.cases_served(instance, score), -round(self.shortfall(score), 9)
        if self.wishes is None:
            return *placed, *floors, score.value + bonus
        # The least value was set by a plan that met the floors, and it is a promise.
        deficit = max(0.0, self.wishes.least_value - FLOOR_TOLERANCE - score.value)
        wished = round(total_value(self.wishes.scores, plan) + bonus, 9)
        return *placed, -deficit, *floors, wished, score.value


def people_by_tier(instance: Instance, locality_of: Ints, tier_of: Ints | None) -> tuple[int, ...]:
    placed = np.where(locality_of == NOWHERE, 0, instance.case_size)
    totals = [placed.sum()] if tier_of is None else np.bincount(tier_of, placed)
    return tuple(map(int, totals))


def total_value(values: Floats, plan: Plan) -> float:
    """The sum over the plan's pairs of a table that is case x locality, or case x 1."""
    placed = np.flatnonzero(plan.locality_of != NOWHERE)
    return float(values_at(values, placed, plan.locality_of[placed]).sum())
