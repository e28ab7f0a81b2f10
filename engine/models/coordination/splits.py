"""The exact law of a maximum matching for one profession, by the Dulmage-Mendelsohn split.

Let D be the people whom some maximum matching leaves out. They reach only a < |D| jobs, and |D| - a
of them lose. The split has chance C(J, a) * miss(D)^(J - a) * whole(D, a) * whole(rest, J - a),
where whole(S, j) is the chance that S on j jobs does not split: all are matched if |S| <= j, and
otherwise anyone can be left out. The chances add up to 1, which gives whole(S, J) in turn.

People come in kinds, and a group is a count of each kind. With one person to a kind, groups are
subsets; with a few kinds, much larger pools are within reach.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from engine.native.compiling import kernel
from engine.problem.arrays import Floats, Ints


class _Groups(NamedTuple):
    counts: Ints
    """Group x kind. A group's number is its counts in mixed radix, so numbers subtract."""
    size: Ints
    place: Ints
    """What one person of each kind adds to a group's number."""


def loss_laws(chances: Floats, most: Ints, most_people: int, jobs: int) -> Floats:
    """Group x number of people left unmatched: its chance, with this many jobs.

    `most` limits each kind, and the first kind varies fastest. Groups over `most_people` stay 0.
    """
    groups = _groups(tuple(most))
    size = min(most_people, int(most.sum()))
    laws = np.zeros((len(groups.size), size + 1))
    whole, miss = np.zeros((2, len(groups.size), jobs + 1))
    wanted = groups.size <= size
    miss_one = np.prod((1 - chances) ** groups.counts[wanted], axis=1)
    miss[wanted] = np.vander(miss_one, jobs + 1, increasing=True)
    part = np.zeros(len(most), np.int64)
    _fill_laws(groups, _binomials(max(jobs, size), size), miss, whole, laws, part)
    return laws


def values_with_sure_people(chances: Floats, counts: Ints, most: int, jobs: int) -> Floats:
    """By row of `counts`, whose last column is people who suit every job that is left."""
    laws = loss_laws(chances, np.full(len(chances), most), most, jobs)
    groups = counts[:, :-1] @ (most + 1) ** np.arange(len(chances))
    matched = np.minimum(counts.sum(axis=1)[:, None] - np.arange(laws.shape[1]), jobs)
    values: Floats = (laws[groups] * matched).sum(axis=1)
    return values


@lru_cache(maxsize=16)
def _groups(most: tuple[int, ...]) -> _Groups:
    radix = np.array(most) + 1
    place = np.cumprod(radix) // radix
    counts = np.arange(radix.prod())[:, None] // place % radix
    return _Groups(counts, counts.sum(axis=1), place)


@lru_cache(maxsize=256)
def _binomials(rows: int, columns: int) -> Floats:
    table = np.ones((rows + 1, columns + 1))
    ratios = (np.arange(rows + 1)[:, None] - np.arange(columns)) / np.arange(1, columns + 1)
    table[:, 1:] = np.rint(np.cumprod(ratios, axis=1))
    return table


@kernel
def _fill_laws(
    groups: _Groups, binomials: Floats, miss: Floats, whole: Floats, laws: Floats, part: Ints
) -> None:
    jobs, most_people = whole.shape[1] - 1, laws.shape[1] - 1
    for group in range(len(laws)):
        size = groups.size[group]
        if size > most_people:
            continue
        # Job counts between these two are never asked of this group.
        few, many = most_people - 1, jobs - most_people + size
        for count in range(jobs + 1):
            whole[group, count] = 1.0
        losers = 0
        while True:
            kind = 0
            while kind < len(part) and part[kind] == groups.counts[group, kind]:
                losers -= part[kind] * groups.place[kind]
                part[kind] = 0
                kind += 1
            if kind == len(part):
                break
            part[kind] += 1
            losers += groups.place[kind]
            ways = 1.0
            if len(laws) > 1 << len(part):
                for kind in range(len(part)):
                    ways *= binomials[groups.counts[group, kind], part[kind]]
            rest, rest_size = group - losers, size - groups.size[losers]
            for reached in range(min(groups.size[losers], jobs - rest_size + 1)):
                weight = ways * whole[losers, reached]
                # With no rest and no job to spare, the split is the unknown itself.
                count = reached + max(rest_size, 1)
                while count <= jobs:
                    if few < count < many:
                        count = many
                    other = count - reached
                    chance = weight * binomials[count, reached] * miss[losers, other]
                    chance *= whole[rest, other]
                    whole[group, count] -= chance
                    if count == jobs:
                        laws[group, groups.size[losers] - reached] += chance
                    count += 1
        laws[group, max(0, size - jobs)] += whole[group, jobs]
