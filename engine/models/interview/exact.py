"""Exact values under the interview model.

The law of the number hired from a group is the mean, over who came last, of one more interview
after the group without them.
"""

from functools import lru_cache

import numpy as np

from engine.models.hiring import A_TRY_FOR_EACH_JOB
from engine.models.representatives import Applicants, Representatives, fitted_groups, one_fewer
from engine.models.subsets import those_ahead
from engine.native.compiling import kernel
from engine.problem.arrays import Floats, Ints

_MOST_PEOPLE = 14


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


def representatives(applicants: Applicants) -> Representatives | None:
    if (fitted := fitted_groups(A_TRY_FOR_EACH_JOB, applicants)) is None:
        return None
    chances, counts = fitted
    laws = _laws(chances, applicants.jobs, counts[:, 0].max(), counts, one_fewer(counts))
    return Representatives(chances, counts, _means(laws), 4e-8 * (counts.size + laws.size))


@lru_cache(maxsize=_MOST_PEOPLE)
def _subsets(people: int) -> tuple[Ints, Ints]:
    subsets, bits = np.arange(1 << people)[:, None], np.arange(people)
    return subsets >> bits & 1, subsets & ~(1 << bits)


def _laws(chances: Floats, jobs: int, most: int, counts: Ints, smaller: Ints) -> Floats:
    """`counts` and `smaller` are group x kind; the latter is the group less one of that kind."""
    hired = np.arange(min(most, jobs) + 1)
    laws = np.zeros((len(counts), len(hired)))
    _fill_laws((1 - chances[:, None]) ** (jobs - hired), counts, smaller, laws)
    return laws


def _means(laws: Floats) -> Floats:
    means: Floats = (laws * np.arange(laws.shape[1])).sum(axis=1)
    return means


@kernel
def _fill_laws(miss: Floats, counts: Ints, smaller: Ints, laws: Floats) -> None:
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
                    before = share * laws[smaller[group, last], hired]
                    laws[group, hired] += before * miss[last, hired]
                    if hired < most:
                        laws[group, hired + 1] += before * (1.0 - miss[last, hired])
