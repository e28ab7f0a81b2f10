"""Lists of all the ways in which a pool can be filled, with their values.

A small pool lists the subsets of those who may join it, and a larger one pools of representative
types.
"""

from collections.abc import Iterator
from functools import cache
from itertools import combinations
from math import comb
from typing import NamedTuple

import numpy as np

from engine.models.market import Market
from engine.models.model import Competition
from engine.problem.arrays import Floats, Ints
from engine.solvers.bounds.representatives import TypeList, TypeLists, has_types

_MOST_SUBSETS = 10_000  # Of a pool that has many candidates but room for few.
_MOST_POOLS = 1500


class PoolShape(NamedTuple):
    locality: int
    seekers: Ints
    """Who may join."""
    room: int
    """How many of them can, at once."""
    chances: Floats
    jobs: Ints
    is_exact: bool


class Patterns(NamedTuple):
    shape: PoolShape
    cover: Floats
    """Type x seeker: how much of each type a seeker provides."""
    slack: Floats
    """By seeker: the most that they can add beyond their types."""
    counts: Floats
    """Pattern x type."""
    values: Floats


def pool_shapes(market: Market) -> list[PoolShape] | None:
    """None if there are too many pools, or some that no list can bound."""
    if market.competition is None:
        return []
    if np.count_nonzero(market.pool_jobs) > _MOST_POOLS:
        return None
    shapes = list(_shapes(market, market.competition))
    if any(
        not shape.is_exact and (len(shape.jobs) > 1 or not has_types(market)) for shape in shapes
    ):
        return None
    return shapes


def _shapes(market: Market, competition: Competition) -> Iterator[PoolShape]:
    instance = market.instance
    for locality, trade in np.argwhere(market.pool_jobs).tolist():
        seekers = np.flatnonzero(market.trade == trade)
        seekers = seekers[instance.permitted[market.case[seekers], locality]]
        if not len(seekers):
            continue
        chances, jobs = market.pool(seekers, locality)
        hopeful = chances.any(axis=1)
        seekers, chances = seekers[hopeful], chances[hopeful]
        sizes = np.sort(instance.size[market.migrant[seekers]])
        if room := int(np.searchsorted(sizes.cumsum(), instance.capacity[locality], "right")):
            is_exact = competition.is_small(len(seekers), jobs) or (
                competition.is_small(room, jobs)
                and comb(len(seekers), room) << room <= _MOST_SUBSETS
            )
            yield PoolShape(locality, seekers, room, chances, jobs, is_exact)


def list_patterns(
    competition: Competition, shapes: list[PoolShape], lists: TypeLists
) -> Iterator[Patterns]:
    """Pools with the same people and jobs share their lists."""
    known: dict[tuple[bytes, bytes, int], Patterns] = {}
    for shape in shapes:
        key = shape.chances.tobytes(), shape.jobs.tobytes(), shape.room
        if key not in known:
            known[key] = (
                _subsets(competition, shape)
                if shape.is_exact
                else _of_types(lists[int(shape.jobs[0])], shape)
            )
        yield known[key]._replace(shape=shape)


def _subsets(competition: Competition, shape: PoolShape) -> Patterns:
    people = len(shape.seekers)
    if competition.is_small(people, shape.jobs):
        subsets, counts = _small_subsets(people, shape.room)
        values = competition.subset_values(shape.chances, shape.jobs)[subsets]
    else:
        by_subset: dict[tuple[int, ...], float] = {}
        within = _small_subsets(shape.room, shape.room)[1].astype(bool)
        for chosen in map(np.array, combinations(range(people), shape.room)):
            found = competition.subset_values(shape.chances[chosen], shape.jobs)
            by_subset.update(zip((tuple(chosen[part]) for part in within), found, strict=True))
        counts, values = np.zeros((len(by_subset), people)), np.array(list(by_subset.values()))
        for row, subset in zip(counts, by_subset, strict=True):
            row[list(subset)] = 1
    return Patterns(shape, np.eye(people), np.zeros(people), counts, values)


@cache
def _small_subsets(people: int, room: int) -> tuple[Ints, Floats]:
    subsets = np.flatnonzero(np.bitwise_count(np.arange(1 << people)) <= room)
    return subsets, (subsets[:, None] >> np.arange(people) & 1).astype(np.float64)


def _of_types(listed: TypeList, shape: PoolShape) -> Patterns:
    below, share, slack = listed.blends(shape.chances[:, 0])
    cover, people = np.zeros((len(listed.chances) + 1, len(share))), np.arange(len(share))
    cover[below, people], cover[below + 1, people] = 1 - share, share
    return Patterns(shape, cover[1:], slack, listed.table[1:].T, listed.table[0])
