"""Cases that the rules cannot tell apart."""

from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np

from engine.problem.arrays import Bools, Floats, Ints
from engine.problem.instance import NOWHERE, TOLERANCE, Instance
from engine.rules.loads import PEOPLE, ceilings, demands, loads

LOCKED = -1


@dataclass(frozen=True, eq=False)
class Classes:
    """The cases without a lock, grouped by what they use and where they may go."""

    class_of: Ints
    """By case; -1 for a locked case, which never moves."""
    count: Ints
    demand: Floats
    open_to: Bools
    """Kind x locality: permitted, and with room beside the cases locked there."""
    options: Ints
    """How many localities are open to each kind."""
    room: Floats
    """By locality, after the locks."""
    shortfall: Floats
    """By locality, the people still needed for its minimum after the locks."""

    @property
    def people(self) -> Floats:
        return self.count * self.demand[:, PEOPLE]


_remembered: WeakKeyDictionary[Instance, Classes] = WeakKeyDictionary()


def classes_of(instance: Instance) -> Classes:
    if instance not in _remembered:
        _remembered[instance] = _group(instance)
    return _remembered[instance]


def _group(instance: Instance) -> Classes:
    free = np.flatnonzero(instance.locked_to == NOWHERE)
    demand = demands(instance)[free]
    permitted = np.packbits(instance.permitted, axis=1)[free]
    rows = np.column_stack([np.ascontiguousarray(demand).view(np.uint8), permitted])
    _, first, inverse, count = np.unique(
        np.ascontiguousarray(rows).view(f"V{rows.shape[1]}").ravel(),
        return_index=True,
        return_inverse=True,
        return_counts=True,
    )
    class_of = np.full(len(instance.cases), LOCKED)
    class_of[free] = inverse
    locked = loads(instance, instance.locked_to)
    room = ceilings(instance) - locked
    open_to = instance.permitted[free[first]]
    for column in range(room.shape[1]):
        open_to &= demand[first, column, None] <= room[:, column] + TOLERANCE
    return Classes(
        class_of=class_of,
        count=count,
        demand=demand[first],
        open_to=open_to,
        options=open_to.sum(axis=1),
        room=room,
        shortfall=np.maximum(instance.minimum - locked[:, PEOPLE], 0),
    )
