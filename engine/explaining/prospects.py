"""What a case could expect in other localities, while everyone else stays put."""

from functools import cached_property

import numpy as np

from engine.models.alone import chances_alone
from engine.models.model import FINAL_SIMULATIONS
from engine.models.newcomers import Newcomers
from engine.models.registry import market_for, seekers
from engine.problem.arrays import Floats, Ints
from engine.problem.by_locality import values_at
from engine.problem.instance import NOWHERE, Instance
from engine.problem.plan import Plan, Score

# Past the first size, each person doubles the time to score a pool, until it is simulated.
_QUICK_POOL, _SIMULATED_POOL = 8, 13


class Prospects:
    """Every figure is a number of people expected in work, under the model of the score."""

    def __init__(self, instance: Instance, plan: Plan, score: Score) -> None:
        self.instance, self.plan, self.score = instance, plan, score
        self.market = market_for(instance, score.model)
        self.work = 0
        """Spent on scoring so far, in quick pools."""

    @cached_property
    def in_work(self) -> Floats:
        """By case, where it is now."""
        return np.bincount(self.instance.case_of, self.score.chances).astype(np.float64)

    @cached_property
    def job_seekers(self) -> Ints:
        """By case."""
        by_row = seekers(self.instance, self.score.model)
        return np.bincount(self.instance.case_of, by_row).astype(np.int64)

    @cached_property
    def newcomers(self) -> Newcomers:
        return Newcomers(self.market, self.plan, self.score)

    def alone(self, migrant: int) -> Floats:
        """By locality, one person's chance if they had the jobs to themselves."""
        instance, market = self.instance, self.market
        if market.competition is None:
            chances = np.nan_to_num(instance.probability[migrant])
            return np.broadcast_to(chances, len(instance.localities))
        members = self._seekers_of(int(instance.case_of[migrant]))
        chances = chances_alone(market, members[market.migrant[members] == migrant]).sum(axis=0)
        return np.asarray(chances)

    def joining(self, case: int, locality: int, leaving: int | None = None) -> tuple[float, float]:
        """What the case gets there, and the change for its rivals. `leaving` makes way for it."""
        chances, change = self.members_joining(case, locality, leaving)
        return sum(chances.values()), change

    def members_joining(
        self, case: int, locality: int, leaving: int | None = None
    ) -> tuple[dict[int, float], float]:
        """As `joining`, with the chance of each member who has any."""
        instance, market = self.instance, self.market
        if market.competition is None:
            rows = np.flatnonzero(instance.case_of == case)
            chances = np.nan_to_num(values_at(instance.probability, rows, locality))
            return dict(zip(rows.tolist(), chances.tolist(), strict=True)), 0.0
        own: dict[int, float] = {}
        change, members = 0.0, self._seekers_of(case)
        for trade in np.unique(market.trade[members]):
            rivals = self._rivals(locality, trade, case, leaving)
            pool = np.sort(np.append(rivals, members[market.trade[members] == trade]))
            chances, is_member = self._chances(pool, locality), market.case[pool] == case
            rows = market.migrant[pool[is_member]]
            own.update(zip(rows.tolist(), chances[is_member].tolist(), strict=True))
            change += chances[~is_member].sum() - self.score.chances[market.migrant[rivals]].sum()
        return own, float(change)

    def relief(self, case: int) -> float:
        """What its present rivals would gain if the case left."""
        market, here = self.market, int(self.plan.locality_of[case])
        gain = 0.0
        for trade in np.unique(market.trade[self._seekers_of(case)]) if here != NOWHERE else ():
            rivals = self._rivals(here, trade, case)
            now = self.score.chances[market.migrant[rivals]]
            gain += float(self._chances(rivals, here).sum() - now.sum())
        return gain

    @cached_property
    def _first_seeker(self) -> Ints:
        return np.searchsorted(self.market.case, np.arange(len(self.instance.cases) + 1))

    @cached_property
    def _pool_of(self) -> Ints:
        return self.plan.locality_of[self.market.case] * self.market.trades + self.market.trade

    def _seekers_of(self, case: int) -> Ints:
        return np.arange(self._first_seeker[case], self._first_seeker[case + 1])

    def _rivals(self, locality: int, trade: int, *absent: int | None) -> Ints:
        pool = np.flatnonzero(self._pool_of == locality * self.market.trades + trade)
        for case in absent:
            pool = pool[self.market.case[pool] != case]
        return pool

    def _chances(self, pool: Ints, locality: int) -> Floats:
        market, chances = self.market, np.zeros(len(pool))
        assert market.competition is not None
        if not len(pool):
            return chances
        suits, jobs = market.pool(pool, locality)
        able = suits.any(axis=1)
        if able.any():
            doublings = min(max(len(pool), _QUICK_POOL), _SIMULATED_POOL) - _QUICK_POOL
            self.work += 2**doublings * (1 + len(pool) // 50)
            # The final scorer's seed, so that a move gives the figure that was shown for it.
            random = np.random.default_rng([locality, market.profession[pool[able][0]]])
            scored = market.competition.score(suits[able], jobs, random, FINAL_SIMULATIONS)
            chances[able] = scored.chances
        return chances
