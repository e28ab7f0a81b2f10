"""Exact values under the correction model, from the law of the number who qualify."""

import numpy as np

from engine.models.hiring import ONE_TRY
from engine.models.model import PoolScore
from engine.models.representatives import Applicants, Groups, Representatives, fitted_groups
from engine.problem.arrays import Floats, Ints

_MOST_PEOPLE = 14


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


def representatives(applicants: Applicants) -> Representatives | None:
    if (fitted := fitted_groups(ONE_TRY, applicants)) is None:
        return None
    chances, counts = fitted
    size, last = counts.sum(axis=1), counts.argmax(axis=1)
    smaller = Groups(counts).with_more(np.arange(len(counts)), last, -1)
    laws = _nobody(len(counts), min(size.max(), applicants.jobs))
    for people in range(1, size.max() + 1):
        rows = np.flatnonzero(size == people)
        laws[rows] = _with_one_more(laws[smaller[rows]], chances[last[rows], None])
    return Representatives(chances, counts, _means(laws), 3e-8 * (counts.size + laws.size))


def _nobody(groups: int, most_hired: int) -> Floats:
    """Group x number hired."""
    laws = np.zeros((groups, most_hired + 1))
    laws[:, 0] = 1
    return laws


def _with_one_more(laws: Floats, chance: float | Floats) -> Floats:
    hired = laws[:, :-1] * chance
    after = laws.copy()
    after[:, :-1] -= hired
    after[:, 1:] += hired
    return after


def _means(laws: Floats) -> Floats:
    means: Floats = (laws * np.arange(laws.shape[1])).sum(axis=1)
    return means
