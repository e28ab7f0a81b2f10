"""What one more job seeker adds to a pool that later arrivals will join too.

A pool is taken as a chain on its open jobs: people come in turn, and each is hired with the chance
that the model's hiring law gives them. Those already placed are steps of their own; the imagined
ones are steps of an average person. A newcomer stands in the middle of the queue, and adds their
chance less what the job would have given those behind them. Hazards are interpolated between knots.
"""

from typing import NamedTuple

import numpy as np

from engine.models.market import Market
from engine.native.compiling import kernel, subroutine
from engine.problem.arrays import Floats, Ints
from engine.problem.instance import NOWHERE
from engine.year.profiles import Profiles

KNOTS = np.append(0, 2.0 ** np.arange(-13, 3.1, 0.5))
# A larger pool is taken as several copies of one with this many jobs.
_MOST_JOBS = 32
_MOST_STEPS = 200


class Pools(NamedTuple):
    states: Ints
    """By pool: the open jobs of one copy, before anyone is hired."""
    copies: Floats
    kind: Ints
    """By pool: its row of `chance`. Pools with as many jobs share one."""
    chance: Floats
    """Kind x open jobs x knot."""
    law: Floats
    """Pool x open jobs: their law after the placed people who stand ahead of a newcomer."""
    hires: Floats
    """Pool x open jobs: the expected hires among the placed people who stand behind."""
    tries: Floats
    """Kind x open jobs: what a person's hazard is multiplied by."""


class Seekers(NamedTuple):
    """Seeker x locality, apart from `case`."""

    case: Ints
    cell: Ints
    """Pool x knots + the knot below the hazard: a position in a flat table of pool x knot."""
    above: Floats
    """The weight of the next knot."""

    def read(self, table: Floats) -> Floats:
        flat = table.ravel()
        values: Floats = flat[self.cell] * (1 - self.above) + flat[self.cell + 1] * self.above
        return values

    def tally(self, shares: Floats, pools: int) -> Floats:
        """Pool x knot: the people there, given the share of each case in each locality."""
        counts = np.zeros(pools * len(KNOTS))
        _count(self, shares, counts)
        return counts.reshape(pools, len(KNOTS))

    def added_to(self, values: Floats, table: Floats) -> Floats:
        """Case x locality: the values, plus what each case's seekers read in the table."""
        totals = values.copy()
        _add(self, table.ravel(), totals)
        return totals


def seekers_of(profiles: Profiles) -> Seekers:
    hazard = np.minimum(profiles.hazard, KNOTS[-1])
    knot = np.minimum(np.searchsorted(KNOTS, hazard, "right"), len(KNOTS) - 1) - 1
    above = (hazard - KNOTS[knot]) / np.diff(KNOTS)[knot]
    return Seekers(profiles.case_of_seeker, profiles.pool * len(KNOTS) + knot, above)


def pools_holding(market: Market, profiles: Profiles, locality_of: Ints) -> Pools:
    jobs = market.jobs.ravel()
    distinct, kind = np.unique(jobs, return_inverse=True)
    states = np.minimum(distinct, _MOST_JOBS)
    copies = np.maximum(distinct / _MOST_JOBS, 1)
    openings = np.minimum(np.arange(states.max(initial=0) + 1), states[:, None]) * copies[:, None]
    tries = market.competition.hiring_law.tries(openings) if market.competition else openings
    chance = -np.expm1(-tries[:, :, None] * KNOTS)
    law, hires = np.zeros((2, len(jobs), openings.shape[1]))
    law[np.arange(len(jobs)), states[kind]] = 1
    empty = Pools(states[kind], copies[kind], kind, chance, law, hires, tries)
    return joined_by(empty, profiles, locality_of)


def joined_by(pools: Pools, profiles: Profiles, locality_of: Ints) -> Pools:
    """The pools once these cases are placed too."""
    pools = pools._replace(law=pools.law.copy(), hires=pools.hires.copy())
    at = locality_of[profiles.case_of_seeker]
    placed = np.flatnonzero(at != NOWHERE)
    pool, hazard = profiles.pool[placed, at[placed]], profiles.hazard[placed, at[placed]]
    order = np.lexsort([hazard, pool])
    tries = pools.tries[pools.kind[pool[order]]]
    _seat(pools, pool[order], -np.expm1(-hazard[order, None] * tries))
    return pools


def hired(pools: Pools) -> Floats:
    """By pool: the people who are expected to find work."""
    still_open = np.arange(pools.law.shape[1]) - pools.hires
    filled: Floats = pools.copies * (pools.states - (pools.law * still_open).sum(axis=1))
    return filled


def marginals(pools: Pools, coming: Floats, *, less: float = 0.0) -> Floats:
    """Pool x knot: what one more person adds, if these others come, less a part of a person."""
    table = np.zeros(coming.shape)
    _fill_marginals(pools, coming, less, np.zeros((3, pools.law.shape[1])), table)
    return table


@subroutine
def _forwards(law: Floats, chance: Floats, part: float, states: int) -> None:
    for open_jobs in range(1, states + 1):
        hired = law[open_jobs] * min(chance[open_jobs] * part, 1.0)
        law[open_jobs] -= hired
        law[open_jobs - 1] += hired


@subroutine
def _backwards(hires: Floats, chance: Floats, part: float, states: int) -> None:
    for open_jobs in range(states, 0, -1):
        gain = 1 + hires[open_jobs - 1] - hires[open_jobs]
        hires[open_jobs] += min(chance[open_jobs] * part, 1.0) * gain


@kernel
def _seat(pools: Pools, pool_of: Ints, chances: Floats) -> None:
    for person in range(len(pool_of)):
        pool = pool_of[person]
        part, states = 1 / pools.copies[pool], pools.states[pool]
        if person % 2:
            _forwards(pools.law[pool], chances[person], part, states)
        else:
            _backwards(pools.hires[pool], chances[person], part, states)


@kernel
def _fill_marginals(
    pools: Pools, coming: Floats, less: float, scratch: Floats, table: Floats
) -> None:
    law, hires, average = scratch[0], scratch[1], scratch[2]
    for pool in range(len(coming)):
        states, chance = pools.states[pool], pools.chance[pools.kind[pool]]
        total = 1e-12
        for knot in range(coming.shape[1]):
            total += coming[pool, knot]
        for open_jobs in range(states + 1):
            law[open_jobs] = pools.law[pool, open_jobs]
            hires[open_jobs] = pools.hires[pool, open_jobs]
            rate = 0.0
            for knot in range(coming.shape[1]):
                rate += coming[pool, knot] * chance[open_jobs, knot]
            average[open_jobs] = rate / total
        people = max(total - less, 0.0) / pools.copies[pool]
        each = max(people / _MOST_STEPS, 1.0)
        for step in range(int(people / each) + 1):
            part = min(people - step * each, each)
            if step % 2:
                _forwards(law, average, part, states)
            else:
                _backwards(hires, average, part, states)
        for open_jobs in range(1, states + 1):
            kept = law[open_jobs] * (1 + hires[open_jobs - 1] - hires[open_jobs])
            for knot in range(coming.shape[1]):
                table[pool, knot] += kept * chance[open_jobs, knot]


@kernel
def _count(seekers: Seekers, shares: Floats, counts: Floats) -> None:
    for seeker in range(len(seekers.case)):
        for locality in range(shares.shape[1]):
            share, cell = shares[seekers.case[seeker], locality], seekers.cell[seeker, locality]
            counts[cell] += share * (1 - seekers.above[seeker, locality])
            counts[cell + 1] += share * seekers.above[seeker, locality]


@kernel
def _add(seekers: Seekers, table: Floats, totals: Floats) -> None:
    for seeker in range(len(seekers.case)):
        for locality in range(totals.shape[1]):
            cell, above = seekers.cell[seeker, locality], seekers.above[seeker, locality]
            value = table[cell] * (1 - above) + table[cell + 1] * above
            totals[seekers.case[seeker], locality] += value
