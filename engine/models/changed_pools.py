"""Search estimates of a plan's pools, each with one case added or taken away, many at once."""

from typing import NamedTuple

import numpy as np

from engine.models.estimator import Estimator, Pool, estimate, new_pool
from engine.models.market import Market
from engine.native.compiling import kernel
from engine.problem.arrays import Floats, Ints
from engine.problem.plan import Plan


class _Pools(NamedTuple):
    """One after another, each with its weakest first."""

    locality: Ints
    trade: Ints
    first: Ints
    """By pool and one more: where its entries begin."""
    seeker: Ints
    chance: Floats


class ChangedPools:
    def __init__(self, market: Market, plan: Plan) -> None:
        assert market.competition is not None
        self._market, self._estimator = market, market.competition.estimator(market.sizes)
        pool_of = plan.locality_of[market.case] * market.trades + market.trade
        self._members = np.argsort(pool_of, kind="stable")
        self._first = np.searchsorted(pool_of[self._members], np.arange(market.pool_jobs.size + 1))

    def values(self, trade: Ints, locality: Ints, joining: Ints, leaving: Ints) -> Floats:
        """By entry, people in work. `joining` and `leaving` are cases, or -1 for none."""
        market, entries = self._market, np.arange(len(trade))
        first = self._first[pool := locality * market.trades + trade]
        counts = self._first[pool + 1] - first
        entry = np.repeat(entries, counts)
        seeker = self._members[np.arange(len(entry)) + (first - np.cumsum(counts) + counts)[entry]]
        added, starts = market.seekers_of(joining)
        entry = np.append(entry, np.repeat(entries, np.diff(starts, append=len(added))))
        seeker = np.append(seeker, added)
        stays = (market.case[seeker] != leaving[entry]) & (market.trade[seeker] == trade[entry])
        entry, seeker = entry[stays], seeker[stays]
        chance = market.own_chances(seeker, locality[entry])
        order = np.lexsort((chance, entry))
        first = np.searchsorted(entry[order], np.arange(len(trade) + 1))
        pools = _Pools(np.array(locality), np.array(trade), first, seeker[order], chance[order])
        jobs, trade_of = market.jobs.copy(), market.trade_of_profession.copy()
        scratch, values = (
            new_pool(market.sizes.people, market.sizes.professions),
            np.zeros(len(trade)),
        )
        _estimate(
            self._estimator,
            pools,
            jobs,
            trade_of,
            market.profession,
            market.skills,
            scratch,
            values,
        )
        return values


@kernel
def _estimate(
    estimator: Estimator,
    pools: _Pools,
    jobs: Ints,
    trade_of: Ints,
    profession_of: Ints,
    skills: Floats,
    scratch: Pool,
    values: Floats,
) -> None:
    for at in range(len(values)):
        first, people, columns = pools.first[at], pools.first[at + 1] - pools.first[at], 0
        for profession in range(len(trade_of)):
            if trade_of[profession] != pools.trade[at] or not jobs[pools.locality[at], profession]:
                continue
            scratch.jobs[columns] = jobs[pools.locality[at], profession]
            for row in range(people):
                seeker = pools.seeker[first + row]
                other = skills[seeker, profession] if skills.size else 0.0
                is_own = profession_of[seeker] == profession
                scratch.chances[row, columns] = pools.chance[first + row] if is_own else other
                scratch.hashes[row] = np.uint64(seeker << 8)
            columns += 1
        if people and columns:
            scratch.stream[0] = np.uint64(pools.locality[at] + 1)
            pool = Pool(
                people, columns, scratch.chances, scratch.jobs, scratch.hashes, scratch.stream
            )
            values[at] = estimate(estimator.address, pool, estimator.workspace)
