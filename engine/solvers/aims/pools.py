"""For a small caseload: every way to fill each pool, with the final scorer's chances."""

from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from engine.models.market import Market
from engine.models.scoring import pool_chances
from engine.problem.arrays import Floats, Ints
from engine.problem.instance import Instance

_MOST_SUBSETS = 3000
_COST_OF_SIMULATING = 20


class ListedPool(NamedTuple):
    locality: int
    cases: Ints
    """Those that may join."""
    members: Floats
    """Subset x case."""
    chances: Floats
    """Subset x migrant."""


_remembered: WeakKeyDictionary[Instance, dict[str, list[ListedPool] | None]] = WeakKeyDictionary()


def listed_pools(market: Market) -> list[ListedPool] | None:
    """None if there are too many ways."""
    known = _remembered.setdefault(market.instance, {})
    if market.objective.model not in known:
        known[market.objective.model] = _list(market)
    return known[market.objective.model]


def _list(market: Market) -> list[ListedPool] | None:
    assert market.competition is not None
    instance, found, cost = market.instance, [], 0
    for locality, trade in np.argwhere(market.pool_jobs).tolist():
        seekers = np.flatnonzero(
            (market.trade == trade) & instance.permitted[market.case, locality]
        )
        cases, case_of = np.unique(market.case[seekers], return_inverse=True)
        members = _subsets(instance.case_size[cases], instance.capacity[locality])
        if members is None:
            return None
        if len(members):
            largest = int(members[:, case_of].sum(axis=1).max())
            is_small = market.competition.is_small(largest, market.pool(seekers, locality)[1])
            cost += len(members) * (1 if is_small else _COST_OF_SIMULATING)
            found.append((locality, cases, members, [seekers[row] for row in members[:, case_of]]))
        if cost > _MOST_SUBSETS:
            return None
    pools = []
    for locality, cases, members, subsets in found:
        chances = np.zeros((len(members), len(instance.migrants)))
        for row, subset in zip(chances, subsets, strict=True):
            row[market.migrant[subset]] = pool_chances(market, subset, locality).chances
        pools.append(ListedPool(locality, cases, members.astype(np.float64), chances))
    return pools


def _subsets(sizes: Ints, capacity: int) -> np.ndarray | None:
    """Those that fit, without the empty one."""
    members = np.zeros((1, len(sizes)), np.bool_)
    for case, size in enumerate(sizes):
        joined = members[members @ sizes + size <= capacity]
        joined[:, case] = True
        members = np.vstack([members, joined])
        if len(members) > _MOST_SUBSETS:
            return None
    return members[1:]
