"""Exact values under the interview model.

The law of the number hired from a group is the mean, over who came last, of one more interview
after the group without them.
"""

from functools import lru_cache
from math import comb

import numpy as np

from engine.models.representatives import Representatives, all_counts, spread_chances
from engine.models.subsets import those_ahead
from engine.native.compiling import kernel
from engine.problem.arrays import Floats, Ints

_MOST_PEOPLE = 14
_MOST_POOLS_LISTED = 60_000


def is_small(people: int, _jobs: Ints) -> bool:
    return people <= _MOST_PEOPLE


def subset_values(chances: Floats, jobs: Ints) -> Floats:
    return _means(_laws(chances.ravel(), int(jobs[0]), len(chances), *_subsets(len(chances))))


def own_chances(chances: Floats, jobs: Ints) -> Floats:
    """Each person's chance of suiting one of the jobs that those ahead of them leave."""
    people = len(chances)
    laws = _laws(chances.ravel(), int(jobs[0]), people, *_subsets(people))
    ahead, weights = those_ahead(people)
    taken = np.einsum("ps,psh->ph", weights, laws[ahead])
    own: Floats = (taken * (1 - (1 - chances) ** (jobs[0] - np.arange(laws.shape[1])))).sum(axis=1)
    return own


@lru_cache(maxsize=64)
def representatives(jobs: int, most: int) -> Representatives:
    kinds = max(k for k in range(1, 17) if comb(most + k, k) <= _MOST_POOLS_LISTED)
    chances, (counts, one_fewer) = spread_chances(kinds, jobs), _representative_pools(kinds, most)
    return Representatives(chances, counts, _means(_laws(chances, jobs, most, counts, one_fewer)))


@lru_cache(maxsize=_MOST_PEOPLE)
def _subsets(people: int) -> tuple[Ints, Ints]:
    subsets, bits = np.arange(1 << people)[:, None], np.arange(people)
    return subsets >> bits & 1, subsets & ~(1 << bits)


@lru_cache(maxsize=8)
def _representative_pools(kinds: int, most: int) -> tuple[Ints, Ints]:
    counts, place = all_counts(kinds, most), (most + 1) ** np.arange(kinds)[::-1]
    numbers = counts @ place
    return counts, np.array([np.searchsorted(numbers, numbers - one) for one in place]).T.copy()


def _laws(chances: Floats, jobs: int, most: int, counts: Ints, one_fewer: Ints) -> Floats:
    """`counts` and `one_fewer` are group x kind; the latter is the group less one of that kind."""
    hired = np.arange(min(most, jobs) + 1)
    laws = np.zeros((len(counts), len(hired)))
    _fill_laws((1 - chances[:, None]) ** (jobs - hired), counts, one_fewer, laws)
    return laws


def _means(laws: Floats) -> Floats:
    means: Floats = (laws * np.arange(laws.shape[1])).sum(axis=1)
    return means


@kernel
def _fill_laws(miss: Floats, counts: Ints, one_fewer: Ints, laws: Floats) -> None:
    laws[0, 0] = 1.0
    most = laws.shape[1] - 1
    for group in range(1, len(laws)):
        size = 0
        for kind in range(len(miss)):
            size += counts[group, kind]
        for last in range(len(miss)):
            if counts[group, last]:
                share = counts[group, last] / size
                for hired in range(min(size - 1, most) + 1):
                    before = share * laws[one_fewer[group, last], hired]
                    laws[group, hired] += before * miss[last, hired]
                    if hired < most:
                        laws[group, hired + 1] += before * (1.0 - miss[last, hired])
