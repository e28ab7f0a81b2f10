"""Exact values of small pools under the coordination model."""

from functools import cache
from itertools import islice
from math import comb
from typing import Any

import numpy as np

from engine.models.coordination.splits import loss_laws, values_with_sure_people
from engine.models.hiring import A_TRY_FOR_EACH_JOB
from engine.models.representatives import (
    Applicants,
    Representatives,
    all_counts,
    best_types,
    candidates,
)
from engine.models.subsets import those_ahead
from engine.problem.arrays import Floats, Ints

_MOST_OF_ONE_PROFESSION = 12
_MOST_ACROSS_PROFESSIONS = 6
_MOST_JOBS = 200
_MOST_LISTED = 20  # People and jobs, in a pool of representative types.
# The split multiplies rounding errors by binomial coefficients.
_LARGEST_BINOMIAL = 10**6


def is_small(people: int, jobs: Ints) -> bool:
    total = int(jobs.sum())
    return (
        people == 1
        or _suits_split(people, jobs)
        or (people <= _MOST_ACROSS_PROFESSIONS and total <= _MOST_JOBS)
    )


def _suits_split(people: int, jobs: Ints) -> bool:
    return (
        len(jobs) == 1
        and people <= _MOST_OF_ONE_PROFESSION
        and jobs[0] <= _MOST_JOBS
        and comb(int(jobs[0]), min(people - 1, int(jobs[0]) // 2)) <= _LARGEST_BINOMIAL
    )


def subset_values(chances: Floats, jobs: Ints) -> Floats:
    people = len(chances)
    if people == 1:
        return np.array([0, 1 - np.prod((1 - chances[0]) ** jobs)])
    if not _suits_split(people, jobs):
        return _job_by_job(chances, jobs)
    laws = loss_laws(chances.ravel(), np.ones(people, np.int64), people, int(jobs[0]))
    losses = (laws * np.arange(people + 1)).sum(axis=1)
    values: Floats = np.bitwise_count(np.arange(1 << people)) - losses
    return values


def own_chances(chances: Floats, jobs: Ints) -> Floats:
    """Each person's chance of enlarging the matching of those ahead of them."""
    values, (ahead, weights) = subset_values(chances, jobs), those_ahead(len(chances))
    gains = values[ahead | 1 << np.arange(len(chances))[:, None]] - values[ahead]
    return np.clip((gains * weights).sum(axis=1), 0, 1)


def representatives(applicants: Applicants) -> Representatives | None:
    """Fewer people leave room for more types. The last suits every job, and costs nothing."""
    jobs = applicants.jobs
    if jobs > _MOST_LISTED:
        return None
    most = min(applicants.most, _MOST_LISTED, 2 * jobs + 6)
    chances, errors = candidates(A_TRY_FOR_EACH_JOB, applicants, top=1.0)
    # With many jobs and weaker types, the split's rounding errors would grow past a millionth.
    errors[:, chances < 0.007 * (jobs - 8)] = np.inf
    types = 7 if most <= 5 else 6 if most <= 10 else 5
    while types > 2 and comb(most + types, types) > applicants.groups:
        types -= 1
    chances = chances[next(islice(best_types(errors), types - 1, None))]
    counts = all_counts(np.ones(types, np.int64), most)
    values = values_with_sure_people(chances[:-1], counts, most, jobs)
    return Representatives(chances, counts, values, 2e-7 * jobs * len(counts))


def _job_by_job(chances: Floats, jobs: Ints) -> Floats:
    """Follow the law of which subsets of people can all be matched, as jobs are added."""
    people = len(chances)
    successors, ranks = _matchable_families(people)
    suits = np.arange(1 << people)[:, None] >> np.arange(people) & 1
    law: Any = np.zeros(len(ranks))
    law[0] = 1
    for column, count in zip(chances.T, jobs, strict=True):
        by_suited = np.where(suits, column, 1 - column).prod(axis=1)
        possible = np.flatnonzero(by_suited)
        for _ in range(count):
            live = np.flatnonzero(law)
            flow = np.outer(law[live], by_suited[possible])
            law = np.bincount(successors[live][:, possible].ravel(), flow.ravel(), len(law))
    values: Floats = np.einsum("f,fs", law, ranks)
    return values


@cache
def _matchable_families(people: int) -> tuple[Ints, Floats]:
    """All families of matchable subsets, each a word with a bit for every subset.

    Returns the family that follows each when a job suits a given set of people, and in each family
    the size of the largest matching within every subset.
    """
    subsets = np.arange(1 << people)
    lacking = [sum(1 << int(s) for s in subsets if not s >> person & 1) for person in range(people)]
    families = np.ones(1, np.uint64)
    while True:
        following = families[:, None]
        for person in range(people):
            joined = (families & np.uint64(lacking[person])) << np.uint64(1 << person)
            following = np.hstack([following, following | joined[:, None]])
        found = np.unique(following)
        if len(found) == len(families):
            break
        families = found
    holds = (families[:, None] >> subsets.astype(np.uint64) & np.uint64(1)).astype(float)
    ranks = holds * np.bitwise_count(subsets)
    for person in range(people):
        ranks = np.maximum(ranks, ranks[:, subsets & ~(1 << person)])
    return np.searchsorted(families, following), ranks
