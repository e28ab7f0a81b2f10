"""A bound for any size of instance, from multipliers on jobs and places (Lagrangian relaxation).

Charge a multiplier for each job and place instead of limiting them, and let every case choose
freely. What the cases then earn, plus the multipliers on all that there is, is at least the value
of any plan. That holds for any multipliers, so they can be improved for as long as there is time.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from engine.models.market import Market
from engine.models.model import Bound
from engine.native.compiling import kernel, subroutine
from engine.native.lookup import column_of
from engine.native.references import by_reference
from engine.problem.arrays import Bools, Floats, Ints
from engine.problem.constraints import Constraints
from engine.solvers.bounds.allowance import Allowance
from engine.solvers.bounds.headcount import most_hired
from engine.solvers.bounds.multipliers import Adam, PlaceMultipliers, schedule

_MOST_BANDS = 12
_PAIRS_A_CALL = 500_000


@by_reference
class _Choices(NamedTuple):
    permitted: Bools
    may_wait: Bools
    demand: Floats
    linear: Floats
    first_seeker: Ints
    profession: Ints
    own: Floats
    skills: Floats
    tries: Ints
    """Locality x profession x band: what a person gets when this band and those after are open."""


@by_reference
class _Multipliers(NamedTuple):
    job: Floats
    """Locality x profession x band. Where people are hired in turn, at most one takes the last
    job, one the last but one, and so on, so these bands of openings each have a multiplier."""
    place: Floats


def lagrangian_bounds(
    market: Market, constraints: Constraints, allowance: Allowance, until: float = 1.0
) -> Iterator[float]:
    """Yields often: a bound, or infinity. The rounds end by this fraction of the allowance.

    The first bound comes at once, with the kernel compiled or loaded.
    """
    instance = market.instance
    holding = market.competition.bounds if market.competition else frozenset()
    in_turn = Bound.OPENINGS in holding
    bands = int(np.clip(market.jobs.max(initial=1), 1, _MOST_BANDS)) if in_turn else 1
    width = -(-market.jobs // bands)[..., None]
    openings = np.clip(market.jobs[..., None] - width * np.arange(bands), 0, width)
    choices = _choices(market, constraints, openings)
    dearest_job = 1 if Bound.JOBS in holding else 0

    places, adam = PlaceMultipliers(constraints), Adam()
    multipliers = _Multipliers(np.zeros(openings.shape), places.values)
    nothing_used = _Multipliers(np.zeros(openings.shape), np.zeros_like(places.values))
    _choose(choices, multipliers, np.argsort(multipliers.job[..., 0], axis=1), 0, 0, nothing_used)
    linear = float(np.maximum(market.linear.max(axis=1), 0).sum())
    yield linear + (most_hired(market) if dearest_job else len(market.case))
    cases, localities = len(instance.cases), len(places.values)
    stride = max(1, _PAIRS_A_CALL // (localities * bands))
    choices_a_seeker = max(bands, 2 * np.count_nonzero(market.skills) / max(1, len(market.case)))
    work = 1e-4 + 1e-9 * localities * (3 * cases + (10 + choices_a_seeker) * len(market.case))
    for _, step in schedule(allowance, until):
        used = _Multipliers(np.zeros_like(multipliers.job), np.zeros_like(multipliers.place))
        cheapest_first = np.argsort(multipliers.job[..., 0], axis=1)
        bound = (multipliers.job * openings).sum() + places.on_limits()
        for first in range(0, cases, stride):
            bound += _choose(
                choices, multipliers, cheapest_first, first, min(cases, first + stride), used
            )
            yield np.inf
        yield float(bound)
        allowance.spend(work)
        job = multipliers.job + step * adam.direction(used.job - openings)
        multipliers.job[:] = np.clip(job, 0, dearest_job)
        places.update(used.place, step)


def _choices(market: Market, constraints: Constraints, openings: Ints) -> _Choices:
    instance = market.instance
    left = np.cumsum(openings[..., ::-1], axis=2)[..., ::-1]
    tries = market.competition.hiring_law.tries(left) if market.competition else left
    return _Choices(
        permitted=instance.permitted,
        may_wait=constraints.may_wait,
        demand=np.ascontiguousarray(constraints.demand),
        linear=np.ascontiguousarray(market.linear),
        first_seeker=np.searchsorted(market.case, np.arange(len(instance.cases) + 1)),
        profession=market.profession,
        own=market.own,
        skills=market.skills,
        tries=np.array(tries, np.int64, order="C"),
    )


@kernel
def _choose(
    choices: _Choices,
    multipliers: _Multipliers,
    cheapest_first: Ints,
    first: int,
    end: int,
    used: _Multipliers,
) -> float:
    """What these cases earn in their best localities. What they take is added to `used`."""
    waiting, total = len(multipliers.place) - 1, 0.0
    for case in range(first, end):
        best, chosen = -np.inf, waiting
        seekers = range(choices.first_seeker[case], choices.first_seeker[case + 1])
        for locality in range(waiting + choices.may_wait[case]):
            earned = 0.0
            if locality < waiting:
                if not choices.permitted[case, locality]:
                    continue
                earned = choices.linear[case, column_of(choices.linear, locality)]
                for seeker in seekers:
                    earned += _earnings(
                        choices, multipliers, cheapest_first, seeker, locality, used, 0.0
                    )
            for limit in range(choices.demand.shape[1]):
                earned -= multipliers.place[locality, limit] * choices.demand[case, limit]
            if earned > best:
                best, chosen = earned, locality
        total += best
        for limit in range(choices.demand.shape[1]):
            used.place[chosen, limit] += choices.demand[case, limit]
        if chosen < waiting:
            for seeker in seekers:
                _earnings(choices, multipliers, cheapest_first, seeker, chosen, used, 1.0)
    return total


@subroutine
def _earnings(
    choices: _Choices,
    multipliers: _Multipliers,
    cheapest_first: Ints,
    seeker: int,
    locality: int,
    used: _Multipliers,
    share: float,
) -> Any:
    """A seeker's expected wage of 1, less the multiplier on the cheapest job that they can get."""
    own = choices.profession[seeker]
    own_miss = 1.0 - choices.own[seeker, column_of(choices.own, locality)]
    if choices.skills.shape[1]:
        earned, still_looking = 0.0, 1.0
        for profession in cheapest_first[locality]:
            miss = own_miss if profession == own else 1.0 - choices.skills[seeker, profession]
            if miss < 1.0:
                hired = still_looking * (1.0 - miss ** choices.tries[locality, profession, 0])
                earned += hired * (1.0 - multipliers.job[locality, profession, 0])
                used.job[locality, profession, 0] += share * hired
                still_looking -= hired
        return earned
    best, best_band, best_hired = 0.0, 0, 0.0
    miss, tries, more, miss_more = 1.0, 0, 0, 1.0
    for band in range(choices.tries.shape[2] - 1, -1, -1):
        if choices.tries[locality, own, band] == 0:
            continue
        if choices.tries[locality, own, band] - tries != more:  # Most bands are equally wide.
            more = choices.tries[locality, own, band] - tries
            miss_more = own_miss**more
        miss, tries = miss * miss_more, tries + more
        earned = (1.0 - miss) * (1.0 - multipliers.job[locality, own, band])
        if earned > best:
            best, best_band, best_hired = earned, band, 1.0 - miss
    used.job[locality, own, best_band] += share * best_hired
    return best
