"""Equivalence classes of cases that the constraints cannot tell apart."""

from dataclasses import dataclass
from functools import cached_property
from weakref import WeakKeyDictionary

import numpy as np

from engine.problem.arrays import Bools, Floats, Ints
from engine.problem.constraints import PEOPLE, UNPLACED, Constraints
from engine.problem.instance import NOWHERE

LOCKED = -1


@dataclass(frozen=True, eq=False)
class Classes:
    """The cases without a lock, grouped by what they use and where they may go."""

    class_of: Ints
    """By case; -1 for a locked case, which never moves."""
    count: Ints
    constraints: Constraints
    """With a class in place of each case, and the limits that the locked cases leave."""

    @property
    def demand(self) -> Floats:
        return self.constraints.demand

    @property
    def open_to(self) -> Bools:
        """Class x locality: permitted, and with room beside the cases locked there."""
        return self.constraints.permitted

    @cached_property
    def options(self) -> Ints:
        """How many localities are open to each class."""
        return np.asarray(self.open_to.sum(axis=1))

    @property
    def room(self) -> Floats:
        return self.constraints.upper[:UNPLACED]

    @property
    def shortfall(self) -> Floats:
        return self.constraints.lower[:UNPLACED]

    @property
    def people(self) -> Floats:
        return self.count * self.demand[:, PEOPLE]


_remembered: WeakKeyDictionary[Constraints, Classes] = WeakKeyDictionary()


def classes_of(constraints: Constraints) -> Classes:
    if constraints not in _remembered:
        _remembered[constraints] = _group(constraints)
    return _remembered[constraints]


def _group(constraints: Constraints) -> Classes:
    free = np.flatnonzero(constraints.may_wait)
    demand = constraints.demand[free]
    permitted = np.packbits(constraints.permitted, axis=1)[free]
    rows = np.column_stack([np.ascontiguousarray(demand).view(np.uint8), permitted])
    _, first, inverse, count = np.unique(
        np.ascontiguousarray(rows).view(f"V{rows.shape[1]}").ravel(),
        return_index=True,
        return_inverse=True,
        return_counts=True,
    )
    class_of = np.full(len(constraints.demand), LOCKED)
    class_of[free] = inverse
    locked = constraints.loads(constraints.locked_to)
    locked[UNPLACED] = 0
    room = constraints.upper - locked
    open_to = constraints.permitted[free[first]]
    for resource in range(room.shape[1]):
        open_to &= demand[first, resource, None] <= room[:UNPLACED, resource]
    regions = constraints.regions.less(locked[:UNPLACED, PEOPLE])
    if regions.exist:
        open_to &= demand[first, PEOPLE, None] <= regions.by_locality(regions.upper, np.inf)
    by_class = Constraints(
        demand=demand[first],
        lower=np.maximum(constraints.lower - locked, 0),
        upper=room,
        scale=constraints.scale,
        permitted=open_to,
        locked_to=np.full(len(first), NOWHERE),
        regions=regions,
    )
    return Classes(class_of, count, by_class)
