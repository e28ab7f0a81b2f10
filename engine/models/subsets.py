"""From the values of all subsets of a small pool to each person's share."""

from functools import cache
from math import comb

import numpy as np

from engine.arrays import Floats, Ints


@cache
def _before(people: int) -> tuple[Ints, Floats]:
    """For each person: the subsets without them, and each one's chance of being those ahead."""
    subsets = np.arange(1 << people)
    without = np.array([subsets[subsets >> person & 1 == 0] for person in range(people)])
    by_size = np.array([1 / (people * comb(people - 1, size)) for size in range(people)])
    return without, by_size[np.bitwise_count(without)]


def mean_gains(values: Floats) -> Floats:
    """What each person adds to those ahead of them in a random order.

    Under both models that is their chance of work: nobody's luck depends on who comes later.
    """
    people = len(values).bit_length() - 1
    without, weights = _before(people)
    gains = values[without | 1 << np.arange(people)[:, None]] - values[without]
    return np.clip((gains * weights).sum(axis=1), 0, 1)
