"""Representative types: a few chances that stand in for all, so that every pool can be listed."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from engine.models.hiring import HiringLaw
from engine.problem.arrays import Floats, Ints

_MOST_JOBS = 40
_MOST_TYPES = 12
_LEAST_WEIGHT = 8
# Weak types make many groups, so types are also fitted with these charges on their weakness.
_CHARGES = 0.0, 2e-4, 1e-3, 4e-3


class Applicants(NamedTuple):
    """Those who may join the pools of one profession that have the same number of jobs."""

    jobs: int
    chances: Floats
    """A sample, ascending and above 0."""
    most: int
    """No pool holds more people."""
    strength: float
    """Good plans have no pool whose members' chances of work alone add up to more."""
    groups: int = 60_000
    """The most that are worth listing."""


class Representatives(NamedTuple):
    """With any group, those with a person fewer or a weaker one in their place are listed too."""

    chances: Floats
    """Of each type, ascending."""
    counts: Ints
    """Group x type, in dictionary order."""
    values: Floats
    """Exact, by group."""
    work: float
    """About how many seconds it takes to make them, from their size alone."""


class Groups:
    """Finds the rows of a table of counts in dictionary order."""

    def __init__(self, counts: Ints) -> None:
        self._place = np.cumprod(np.append(1, counts.max(axis=0)[:0:-1] + 2))[::-1]
        self._numbers = counts @ self._place

    def with_more(self, rows: Ints, types: Ints | int, change: int = 1) -> Ints:
        """The rows with so many more people of these types, or -1 where that is not listed."""
        wanted = self._numbers[rows] + change * self._place[types]
        found = np.minimum(self._numbers.searchsorted(wanted), len(self._numbers) - 1)
        return np.where(self._numbers[found] == wanted, found, -1)


def one_fewer(counts: Ints) -> Ints:
    """Group x type: the row of the group less one person of that type, if it has one."""
    groups, rows = Groups(counts), np.arange(len(counts))
    return np.column_stack([groups.with_more(rows, one, -1) for one in range(counts.shape[1])])


def all_counts(weights: Ints, limit: int) -> Ints:
    """Every group of people of these weights that is within the limit, in dictionary order."""
    counts, left = np.zeros((1, 0), np.int64), np.array([limit])
    for weight in weights:
        choices = left // weight + 1
        added = np.arange(choices.sum()) - np.repeat(np.cumsum(choices) - choices, choices)
        counts = np.column_stack([np.repeat(counts, choices, axis=0), added])
        left = np.repeat(left, choices) - added * weight
    return counts


def fitted_groups(law: HiringLaw, applicants: Applicants) -> tuple[Floats, Ints] | None:
    """The types that fit best without making too many groups, and the counts of those groups."""
    jobs = applicants.jobs
    if jobs > _MOST_JOBS:
        return None
    limit = _LEAST_WEIGHT * min(applicants.most, 6 * jobs + 10)
    chances, errors = candidates(law, applicants)
    weights = (limit * law.chance(chances, jobs) / applicants.strength).astype(np.int64)
    weights = np.maximum(weights, _LEAST_WEIGHT)
    fits = []
    for charge in _CHARGES:
        for types in best_types(errors - charge * np.log(weights)):
            if (
                len(types) > _MOST_TYPES
                or _number_of_groups(weights[types], limit) > applicants.groups
            ):
                break
            fits.append((errors[[0, *types[:-1]], types].sum(), types))
    types = min(fits)[1]
    return chances[types], all_counts(weights[types], limit)


def candidates(law: HiringLaw, applicants: Applicants, top: float = 0.0) -> tuple[Floats, Floats]:
    """Chances from 0 to the highest or `top`, and the error of each two as neighbouring types.

    The error is the variance from writing those between them as a random choice of the two.
    """
    seen = applicants.chances
    ranks = np.linspace(0, len(seen) - 1, 40).astype(np.int64)
    chances = np.union1d(seen[ranks], np.linspace(0, max(top, seen[-1]), 20))
    steps = np.diff(law.curves(chances, applicants.jobs), axis=0)
    # Strong people differ little with many jobs open, but much when it comes to the last.
    edges = np.append(0, np.cumsum(np.sqrt((steps**2).mean(axis=1)) + np.diff(chances)))
    position, below = np.interp(seen, chances, edges), np.searchsorted(seen, chances)
    totals = (np.append(0, np.cumsum(position**power))[below] / len(seen) for power in range(3))
    share, mean, square = (total - total[:, None] for total in totals)
    errors = (edges + edges[:, None]) * mean - edges * edges[:, None] * share - square
    errors[np.tril_indices(len(edges))] = np.inf
    return chances, errors


def best_types(errors: Floats) -> Iterator[list[int]]:
    """For one type, two and so on: the candidates with the least error, ending with the last."""
    least, paths = errors[0], [[end] for end in range(len(errors))]
    while np.isfinite(least[-1]):
        yield paths[-1]
        through = least[:, None] + errors
        least = through.min(axis=0)
        paths = [[*paths[before], end] for end, before in enumerate(through.argmin(axis=0))]


def _number_of_groups(weights: Ints, limit: int) -> float:
    by_total = np.eye(1, limit + 1)[0]
    for weight in weights:
        padded = np.append(by_total, np.zeros(-len(by_total) % weight))
        by_total = padded.reshape(-1, weight).cumsum(axis=0).ravel()[: limit + 1]
    return float(by_total.sum())
