"""Lists of all the ways in which a pool can be filled, with their values.

A small pool lists the subsets of those who may join it. A larger one lists pools of representative
types, and writes each real person as a random choice between the two nearest. A pool's value is
linear and rising in each person's hiring curve, so with a little slack the listed values bound the
real.
"""

from collections.abc import Iterator
from functools import cache, lru_cache
from itertools import combinations
from math import comb
from typing import NamedTuple

import numpy as np

from engine.models.market import Market
from engine.models.model import Bound, Competition
from engine.problem.arrays import Floats, Ints

_MOST_PEOPLE_LISTED = 20
_MOST_JOBS_LISTED = 20
_MOST_SUBSETS = 10_000  # Of a pool that has many candidates but room for few.
_MOST_POOLS = 1500


class PoolShape(NamedTuple):
    locality: int
    seekers: Ints
    """Who may join."""
    most: int
    """How many of them can, at once."""
    chances: Floats
    jobs: Ints
    is_exact: bool


class Patterns(NamedTuple):
    shape: PoolShape
    cover: Floats
    """Kind x seeker: how much of each kind a seeker provides."""
    slack: Floats
    """By seeker: the most that they can add beyond their kinds."""
    counts: Floats
    """Pattern x kind."""
    values: Floats


def pool_shapes(market: Market) -> list[PoolShape] | None:
    """None where lists would add nothing to the bound from multipliers."""
    if market.competition is None:
        return []
    if np.count_nonzero(market.pool_jobs) > _MOST_POOLS:
        return None
    shapes = list(_shapes(market, market.competition))
    has_types = {Bound.JOBS, Bound.REPRESENTATIVES} <= market.competition.bounds
    if any(not shape.is_exact and (len(shape.jobs) > 1 or not has_types) for shape in shapes):
        return None
    return shapes if any(map(_is_listed, shapes)) or not shapes else None


def _is_listed(shape: PoolShape) -> bool:
    return shape.is_exact or bool(shape.jobs[0] <= _MOST_JOBS_LISTED)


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
        if most := int(np.searchsorted(sizes.cumsum(), instance.capacity[locality], "right")):
            is_exact = competition.is_small(len(seekers), jobs) or (
                competition.is_small(most, jobs)
                and comb(len(seekers), most) << most <= _MOST_SUBSETS
            )
            yield PoolShape(locality, seekers, most, chances, jobs, is_exact)


def list_patterns(competition: Competition, shapes: list[PoolShape]) -> Iterator[Patterns]:
    """Pools with the same people and jobs share their lists."""
    known: dict[tuple[bytes, bytes, int], Patterns] = {}
    for shape in shapes:
        key = shape.chances.tobytes(), shape.jobs.tobytes(), shape.most
        if key not in known:
            if _is_listed(shape):
                known[key] = (_subsets if shape.is_exact else _representative_pools)(
                    competition, shape
                )
            else:
                known[key] = _head_count(competition, shape)
        yield known[key]._replace(shape=shape)


def _subsets(competition: Competition, shape: PoolShape) -> Patterns:
    people = len(shape.seekers)
    if competition.is_small(people, shape.jobs):
        subsets, counts = _small_subsets(people, shape.most)
        values = competition.subset_values(shape.chances, shape.jobs)[subsets]
    else:
        by_subset: dict[tuple[int, ...], float] = {}
        within = _small_subsets(shape.most, shape.most)[1].astype(bool)
        for chosen in map(np.array, combinations(range(people), shape.most)):
            found = competition.subset_values(shape.chances[chosen], shape.jobs)
            by_subset.update(zip((tuple(chosen[part]) for part in within), found, strict=True))
        counts, values = np.zeros((len(by_subset), people)), np.array(list(by_subset.values()))
        for row, subset in zip(counts, by_subset, strict=True):
            row[list(subset)] = 1
    return Patterns(shape, np.eye(people), np.zeros(people), counts, values)


@cache
def _small_subsets(people: int, most: int) -> tuple[Ints, Floats]:
    subsets = np.flatnonzero(np.bitwise_count(np.arange(1 << people)) <= most)
    return subsets, (subsets[:, None] >> np.arange(people) & 1).astype(np.float64)


def _head_count(competition: Competition, shape: PoolShape) -> Patterns:
    """With many jobs, little is lost by counting everyone who suits one, up to their number."""
    counts = np.array([[0.0], [shape.jobs[0]]])
    suits_one = competition.hiring_law.chance(shape.chances.T, shape.jobs[0])
    return Patterns(shape, suits_one, np.zeros(len(shape.seekers)), counts, counts[:, 0])


def _representative_pools(competition: Competition, shape: PoolShape) -> Patterns:
    jobs = int(shape.jobs[0])
    # Fewer people leave room for more kinds, and few jobs are filled by few.
    listed = min(shape.most, _MOST_PEOPLE_LISTED, 2 * jobs + 6)
    kinds, counts, values = _representatives(competition, jobs, listed, shape.most > listed)
    chances, people = shape.chances[:, 0], np.arange(len(shape.seekers))
    curves = competition.hiring_law.curves(np.append(0, kinds), jobs)
    below = np.searchsorted(kinds, chances)
    above_by, gap = (
        competition.hiring_law.curves(chances, jobs) - curves[below],
        np.diff(curves, axis=0)[below],
    )
    share = np.clip((above_by * gap).sum(axis=1) / (gap * gap).sum(axis=1), 0, 1)
    cover = np.zeros((len(kinds) + 1, len(people)))
    cover[below, people], cover[below + 1, people] = 1 - share, share
    slack = np.maximum((above_by - share[:, None] * gap).max(axis=1), 0)
    return Patterns(shape, cover[1:], slack, counts, values)


@lru_cache(maxsize=32)
def _representatives(
    competition: Competition, jobs: int, most: int, can_hold_more: bool
) -> tuple[Floats, Floats, Floats]:
    kinds, counts, values = competition.representatives(jobs, most)
    if not can_hold_more:
        return kinds, counts.astype(np.float64), values
    crowded = _crowded(counts, values, most, jobs)
    return kinds, np.vstack([counts, crowded]), np.append(values, np.full(len(crowded), jobs))


def _crowded(counts: Ints, values: Floats, most: int, jobs: int) -> Floats:
    """Patterns that fill every job, and with the listed ones cover all larger pools.

    Such a pool is a full listed one and weaker people. None of those adds more than they would in
    place of its weakest, so it takes at least so many of one kind to fill the remaining jobs.
    """
    place = (most + 1) ** np.arange(counts.shape[1])[::-1]
    numbers, full = counts @ place, np.flatnonzero(counts.sum(axis=1) == most)
    weakest = (counts[full] > 0).argmax(axis=1)
    blocks = []
    for kind, one in enumerate(place):
        rows = full[weakest >= kind]
        without = numbers[rows] - place[weakest[weakest >= kind]]
        gain = values[numbers.searchsorted(without + one)] - values[numbers.searchsorted(without)]
        blocks.append(counts[rows].astype(np.float64))
        blocks[-1][:, kind] += np.maximum(jobs - values[rows], 0) / np.maximum(gain, 1e-6)
    return np.vstack(blocks)
