"""Who is ahead of whom, when a small pool is put in random order."""

from functools import cache
from math import comb

import numpy as np

from engine.problem.arrays import Floats, Ints


@cache
def those_ahead(people: int) -> tuple[Ints, Floats]:
    """For each person: the subsets without them, and each one's chance of being those ahead."""
    subsets = np.arange(1 << people)
    without = np.array([subsets[subsets >> person & 1 == 0] for person in range(people)])
    by_size = np.array([1 / (people * comb(people - 1, size)) for size in range(people)])
    return without, by_size[np.bitwise_count(without)]
