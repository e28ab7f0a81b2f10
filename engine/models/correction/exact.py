"""Exact values under the correction model, from the law of the number who qualify."""

from functools import lru_cache
from math import comb

import numpy as np

from engine.models.model import PoolScore
from engine.models.representatives import Representatives, all_counts
from engine.problem.arrays import Floats, Ints

_MOST_PEOPLE = 14
_MOST_POOLS_LISTED = 60_000


def score_pool(
    chances: Floats, jobs: Ints, _generator: np.random.Generator, _simulations: int
) -> PoolScore:
    """Someone who qualifies beside k others gets a job with chance min(1, jobs / (k + 1))."""
    qualifies = chances[:, 0]
    share = np.minimum(1, jobs[0] / np.arange(1, len(qualifies) + 1))
    return PoolScore(qualifies * _mean_over_others(qualifies, share))


def _mean_over_others(qualifies: Floats, by_count: Floats) -> Floats:
    """For each person, the mean of `by_count` over how many of the others qualify.

    Each half averages over the other half first, which needs no unstable division of laws.
    """
    if len(qualifies) == 1:
        return by_count
    left, right = np.array_split(qualifies, 2)
    return np.concatenate(
        [
            _mean_over_others(half, np.correlate(by_count, _law(other)))
            for half, other in ((left, right), (right, left))
        ]
    )


def _law(qualifies: Floats) -> Floats:
    if len(qualifies) == 1:
        return np.array([1 - qualifies[0], qualifies[0]])
    middle = len(qualifies) // 2
    return np.convolve(_law(qualifies[:middle]), _law(qualifies[middle:]))


def is_small(people: int, _jobs: Ints) -> bool:
    return people <= _MOST_PEOPLE


def subset_values(chances: Floats, jobs: Ints) -> Floats:
    laws = _nobody(1, min(len(chances), int(jobs[0])))
    for chance in chances[:, 0]:
        laws = np.vstack([laws, _with_one_more(laws, chance)])
    return _means(laws)


@lru_cache(maxsize=64)
def representatives(jobs: int, most: int) -> Representatives:
    kinds = max(k for k in range(1, 17) if comb(most + k, k) <= _MOST_POOLS_LISTED)
    chances, counts = np.arange(1, kinds + 1) / kinds, all_counts(kinds, most)
    laws = _nobody(len(counts), min(most, jobs))
    for chance, count in zip(chances, counts.T, strict=True):
        for added in range(most):
            laws[count > added] = _with_one_more(laws[count > added], chance)
    return Representatives(chances, counts, _means(laws))


def _nobody(groups: int, most_hired: int) -> Floats:
    """Group x number hired."""
    laws = np.zeros((groups, most_hired + 1))
    laws[:, 0] = 1
    return laws


def _with_one_more(laws: Floats, chance: float) -> Floats:
    hired = laws[:, :-1] * chance
    after = laws.copy()
    after[:, :-1] -= hired
    after[:, 1:] += hired
    return after


def _means(laws: Floats) -> Floats:
    means: Floats = (laws * np.arange(laws.shape[1])).sum(axis=1)
    return means
