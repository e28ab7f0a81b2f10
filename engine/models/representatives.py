"""Representative types: a few chances that stand in for all, so that every pool can be listed."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from engine.models.hiring import A_TRY_FOR_EACH_JOB
from engine.problem.arrays import Floats, Ints


class Representatives(NamedTuple):
    chances: Floats
    """Of each kind, ascending to 1."""
    counts: Ints
    """Pool x kind, in dictionary order."""
    values: Floats
    """Exact, by pool."""


def spread_chances(kinds: int, jobs: int) -> Floats:
    """Chances whose hiring curves lie evenly apart, the last being 1."""
    grid = np.linspace(0, 1, 400)
    steps = np.linalg.norm(np.diff(A_TRY_FOR_EACH_JOB.curves(grid, jobs), axis=0), axis=1)
    # Strong people differ little with many jobs open, but much when it comes to the last.
    length = np.append(0, np.cumsum(steps + 0.5 * steps.mean()))
    return np.interp(np.linspace(0, length[-1], kinds + 1)[1:], length, grid)


@lru_cache(maxsize=16)
def all_counts(kinds: int, most: int) -> Ints:
    """Every way to have at most `most` people of these kinds, in dictionary order."""
    counts = np.zeros((1, 0), np.int64)
    for _ in range(kinds):
        choices = most + 1 - counts.sum(axis=1)
        added = np.arange(choices.sum()) - np.repeat(np.cumsum(choices) - choices, choices)
        counts = np.column_stack([np.repeat(counts, choices, axis=0), added])
    return counts
