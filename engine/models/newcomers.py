"""Quick estimates of what one more person would get in any pool of a plan, rivals counted.

A pool's members are hired in turn, in a few balanced orders. That gives the law of the number who
are hired before a newcomer's turn, and so the newcomer's chance for every probability at once.
"""

from functools import lru_cache, partial

import numpy as np

from engine.models.alone import log_failure_alone
from engine.models.changed_pools import ChangedPools
from engine.models.interview.estimators import golden_stride
from engine.models.market import Market, summed_by_case
from engine.models.scoring import pool_members
from engine.native.compiling import kernel
from engine.problem.arrays import Floats, Ints
from engine.problem.plan import Plan, Score

# Even in the square root, since with many jobs a small probability goes a long way.
_STEPS = 255
_PROBABILITIES = np.linspace(0, 1, _STEPS + 1) ** 2
_SEATS, _NEGLIGIBLE = 8, 1e-6
_IN_TURN, _LAST, _BEFORE_LAST, _WITH_RELATIVE = range(4)


class Newcomers:
    def __init__(self, market: Market, plan: Plan, score: Score) -> None:
        assert market.competition is not None
        self._market, self._plan, self._competition = market, plan, market.competition
        self._tries = self._competition.hiring_law.tries(market.pool_jobs)
        tries, kind = np.unique(self._tries.T, return_inverse=True)
        empty = _curves_of(tuple(tries.tolist()))[kind.reshape(self._tries.T.shape)]
        self._curves = np.repeat(empty[None].astype(np.float32), 4, axis=0)
        """Turn x trade x locality x probability."""
        keys = market.case * market.trades + market.trade
        _, key_of, counts = np.unique(keys, return_inverse=True, return_counts=True)
        self._turn = np.where(counts[key_of] > 1, _WITH_RELATIVE, _IN_TURN)
        everybody = np.arange(len(market.case))
        present = self._probability(everybody, plan.locality_of[market.case].clip(0))
        for locality, seekers in pool_members(market, plan):
            in_work = float(score.chances[market.migrant[seekers]].sum())
            self._add_pool(locality, int(market.trade[seekers[0]]), present[seekers], in_work)
        self._pools = ChangedPools(market, plan)

    def own(self, cases: Ints) -> Floats:
        """Case x locality: the work that each would get there."""
        seekers, starts = self._market.seekers_of(cases)
        market, localities = self._market, np.arange(len(self._tries))[None]
        if market.own.shape[1] == 1 and not market.skills.size:
            steps = _steps(market.own[seekers, 0])
            chances = self._curves[self._turn[seekers], market.trade[seekers], :, steps]
        else:
            chances = self._read(self._turn[seekers, None], seekers[:, None], localities)
        return summed_by_case(chances, starts)

    def overall(self, cases: Ints, localities: Ints) -> Floats:
        """By case: the change in the plan's total, if it alone moved to its entry there."""
        seekers, starts = self._market.seekers_of(cases)
        there = np.repeat(localities, np.diff(starts, append=len(seekers)))
        here = self._plan.locality_of[self._market.case[seekers]]
        change = self._read(_LAST, seekers, there) - self._read(_BEFORE_LAST, seekers, here)
        changes, market = summed_by_case(change, starts), self._market
        # That is good to about a tenth, so the search's estimator looks again at seeming gains.
        gains = np.flatnonzero(changes > 0)
        seekers, starts = market.seekers_of(cases[gains])
        move = np.repeat(gains, np.diff(starts, append=len(seekers)))
        move, trade = np.divmod(
            np.unique(move * market.trades + market.trade[seekers]), market.trades
        )
        case, nobody = cases[move], np.full(len(move), -1)
        here, there = self._plan.locality_of[case], localities[move]
        values = partial(self._pools.values, trade)
        after = values(there, case, nobody) + values(here, nobody, case)
        change = after - values(there, nobody, nobody) - values(here, nobody, nobody)
        changes[gains] = np.bincount(move, change, len(cases))[gains]
        return changes

    def _read(self, turn: Ints | int, seekers: Ints, localities: Ints) -> Floats:
        step = _steps(self._probability(seekers, localities))
        chances: Floats = self._curves[turn, self._market.trade[seekers], localities, step]
        return chances

    def _probability(self, seekers: Ints, localities: Ints) -> Floats:
        """With skills, the one for all of a pool's jobs that gives the same chance alone."""
        market = self._market
        if not market.skills.size:
            return market.own_chances(seekers, localities)
        rows = np.arange(len(seekers)).reshape(seekers.shape)
        failure = log_failure_alone(market, seekers.ravel())[rows, localities]
        tries = self._tries[localities, market.trade[seekers]]
        return np.asarray(-np.expm1(failure / np.maximum(tries, 1)))

    def _add_pool(self, locality: int, trade: int, chances: Floats, in_work: float) -> None:
        jobs, people = int(self._market.pool_jobs[locality, trade]), len(chances)
        hired = np.arange(min(people + 1, jobs) + 1)
        tries = self._competition.tries_in_turn(jobs - hired, jobs, chances)
        seated = np.sort(chances)[np.arange(people) * golden_stride(people) % people]
        laws = np.zeros((4, len(hired)))
        _hire_in_turn(seated, tries.astype(np.float64), np.zeros(len(hired) + 1), laws)
        # A relative is one more rival, who is ahead in half of all orders.
        ahead = laws[_IN_TURN] * (1 - (1 - chances.sum() / people) ** tries) / 2
        laws[_WITH_RELATIVE] = laws[_IN_TURN] - ahead
        laws[_WITH_RELATIVE, 1:] += ahead[:-1]
        # Jobs of several professions are harder to fill than as many of one.
        reached = in_work / max(float(laws[_LAST] @ hired), 1e-9) if self._market.skills.size else 1
        self._curves[:, trade, locality] = (
            min(reached, 1) * laws @ _curves_of(tuple(tries.tolist()))
        )


def _steps(probabilities: Floats) -> Ints:
    return np.asarray(np.sqrt(probabilities) * _STEPS + 0.5, np.int64)


@lru_cache(maxsize=64)
def _curves_of(tries: tuple[float, ...]) -> Floats:
    """Number of tries x probability: the chance that one succeeds."""
    return np.asarray(1 - (1 - _PROBABILITIES) ** np.array(tries)[:, None])


@kernel
def _hire_in_turn(chances: Floats, tries: Floats, law: Floats, laws: Floats) -> None:
    """`tries` and each row of `laws` go by the number hired so far."""
    people, top = len(chances), len(tries) - 1
    seats = min(people, _SEATS)
    weight = 1 / (2 * seats)
    for order in range(2 * seats):
        law[0], fewest, most = 1.0, 0, 0
        for place in range(people + 1):
            for count in range(fewest, most + 1):
                laws[_IN_TURN, count] += weight * law[count] / (people + 1)
                if place >= people - 1:
                    laws[_LAST if place == people else _BEFORE_LAST, count] += weight * law[count]
            if place == people:
                break
            step = people - place if order % 2 else place
            miss = 1.0 - chances[(order // 2 * people // seats + step) % people]
            law[most + 1] = 0.0
            for count in range(min(most, top - 1), fewest - 1, -1):
                moving = law[count] * (1.0 - miss ** tries[count])
                law[count] -= moving
                law[count + 1] += moving
            most += law[most + 1] > _NEGLIGIBLE
            while law[fewest] < _NEGLIGIBLE and fewest < most:
                fewest += 1
