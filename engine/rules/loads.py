"""People and further capacities as one table, since the same arithmetic limits both.

Column 0 counts people, and column 1 + r counts resource r.
"""

import numpy as np

from engine.problem.arrays import Floats, Ints
from engine.problem.instance import NOWHERE, Instance

PEOPLE = 0


def demands(instance: Instance) -> Floats:
    """By case."""
    return np.column_stack([instance.case_size, instance.case_uses])


def ceilings(instance: Instance) -> Floats:
    """By locality."""
    return np.column_stack([instance.capacity, instance.limits])


def loads(instance: Instance, locality_of: Ints) -> Floats:
    """By locality."""
    placed = locality_of != NOWHERE
    localities = len(instance.localities)
    columns = demands(instance)[placed].T
    totals = [np.bincount(locality_of[placed], column, localities) for column in columns]
    return np.column_stack(totals).astype(np.float64)
