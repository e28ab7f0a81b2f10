"""Quick estimates of each person's share of a pool's employment.

People are hired in turn by the model's hiring law, and the shares are then scaled to the value that
the model's own estimator gives the pool.
"""

from typing import NamedTuple

import numpy as np

from engine.models.estimator import Pool
from engine.models.interview.estimators import golden_stride
from engine.models.market import Market
from engine.native.compiling import subroutine
from engine.native.references import by_reference
from engine.problem.arrays import Floats, Ints

_MOST_SEATED = 12
_REACH_BY_MATCHING = 4


@by_reference
class Shares(NamedTuple):
    of: Floats
    """The result, by position in the pool."""
    tries: Ints
    """By number of open jobs."""
    reach: int
    """In a large pool: how many jobs an open one brings within reach, as others make way."""
    strides: Ints
    """By number of people: the step through them that mixes weak and strong."""
    miss: Floats
    """By position: the chance of failing one try."""
    lost: Floats
    """By position: about how much of their chance rivals take."""
    curves: Floats
    """Position x number hired so far: the chance of being hired next."""
    taken: Floats
    """The law of the number hired so far."""


def new_shares(market: Market) -> Shares:
    competition, people = market.competition, market.sizes.people
    openings = np.arange(market.sizes.jobs[-1] + 1)
    return Shares(
        of=np.zeros(people),
        tries=np.array(competition.hiring_law.tries(openings) if competition else (), np.int64),
        reach=_REACH_BY_MATCHING if competition and competition.crosses_professions else 1,
        strides=np.array([golden_stride(count) for count in range(_MOST_SEATED + 1)]),
        miss=np.zeros(people),
        lost=np.zeros(people),
        curves=np.zeros((_MOST_SEATED, people)),
        taken=np.zeros(people + 1),
    )


@subroutine
def fill_shares(shares: Shares, pool: Pool, value: float) -> int:
    """Returns the work done, in steps of a few nanoseconds."""
    jobs = 0
    for profession in range(pool.professions):
        jobs += pool.jobs[profession]
    for person in range(pool.people):
        shares.miss[person] = _miss(shares, pool, person, jobs)
    width = min(pool.people, jobs)
    if pool.people <= _MOST_SEATED:
        _round_table(shares, pool.people, jobs, width)
    else:
        _common_law(shares, pool.people, jobs, width)
    _scale(shares, pool.people, jobs, value)
    return pool.people * (width * (pool.people if pool.people <= _MOST_SEATED else 3) + 8)


@subroutine
def _miss(shares: Shares, pool: Pool, person: int, jobs: int) -> float:
    """As if all the jobs were of one profession, with the same chance of suiting none."""
    if pool.professions == 1:
        return float(1.0 - pool.chances[person, 0])
    suits_none = 1.0
    for profession in range(pool.professions):
        tries = shares.tries[pool.jobs[profession]]
        suits_none *= (1.0 - pool.chances[person, profession]) ** tries
    return float(suits_none ** (1.0 / shares.tries[jobs]))


@subroutine
def _fill_curve(shares: Shares, row: int, miss: float, jobs: int, width: int, reach: int) -> None:
    fails, tried = 1.0, 0
    for hired in range(width - 1, -1, -1):
        tries = shares.tries[min(jobs, reach * (jobs - hired))]
        fails *= miss if tries == tried + 1 else miss ** (tries - tried)
        shares.curves[row, hired], tried = 1.0 - fails, tries


@subroutine
def _take_turn(shares: Shares, row: int, most: int) -> float:
    """One more person tries, when at most this many can have been hired. Returns their chance."""
    chance = 0.0
    shares.taken[most + 1] = 0.0
    for hired in range(most, -1, -1):
        moving = shares.taken[hired] * shares.curves[row, hired]
        shares.taken[hired] -= moving
        shares.taken[hired + 1] += moving
        chance += moving
    return chance


@subroutine
def _round_table(shares: Shares, people: int, jobs: int, width: int) -> None:
    """Hire from each seat in both directions, which for up to three people is every order."""
    for person in range(people):
        _fill_curve(shares, person, shares.miss[person], jobs, width, 1)
        shares.of[person] = 0.0
    for order in range(2 * people):
        stride = shares.strides[people]
        seat, step = order >> 1, people - stride if order & 1 else stride
        shares.taken[0] = 1.0
        for turn in range(people):
            shares.of[seat] += _take_turn(shares, seat, min(turn, width - 1)) / (2 * people)
            seat += step - people if seat + step >= people else step


@subroutine
def _common_law(shares: Shares, people: int, jobs: int, width: int) -> None:
    """In a large pool everyone meets about the same law of the number hired before them."""
    own, mean, before = 0, 1, 2
    curves = shares.curves
    for hired in range(width):
        curves[mean, hired] = curves[before, hired] = 0.0
    for person in range(people):
        _fill_curve(shares, own, shares.miss[person], jobs, width, shares.reach)
        for hired in range(width):
            curves[mean, hired] += curves[own, hired] / people
    shares.taken[0] = 1.0
    for turn in range(people):
        for hired in range(min(turn + 1, width)):
            curves[before, hired] += shares.taken[hired] / people
        _take_turn(shares, mean, min(turn, width - 1))
    for person in range(people):
        _fill_curve(shares, own, shares.miss[person], jobs, width, shares.reach)
        shares.of[person] = 0.0
        for hired in range(width):
            shares.of[person] += curves[before, hired] * curves[own, hired]


@subroutine
def _scale(shares: Shares, people: int, jobs: int, value: float) -> None:
    """More is shared out by what each loses to rivals, so that nobody passes their chance alone."""
    total = lost = 0.0
    for person in range(people):
        shares.lost[person] = 1.0 - shares.miss[person] ** shares.tries[jobs] - shares.of[person]
        total, lost = total + shares.of[person], lost + shares.lost[person]
    for person in range(people):
        if value < total:
            shares.of[person] *= value / total
        elif lost > 0.0:
            shares.of[person] += shares.lost[person] * min(1.0, (value - total) / lost)
