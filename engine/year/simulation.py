"""Imagined years, placed case by case under given quotas, to see what those quotas are worth.

Planning each week of hundreds of years would take hours, so a bid-price policy stands in for the
planner: a case goes where its value less the price of its places is highest. A price rises as its
locality or pool of jobs fills ahead of plan, and room is kept for those who can go nowhere else.
Quotas that are compared meet the same arrivals, so that most of the luck cancels.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from engine.problem.arrays import Floats, Ints
from engine.problem.instance import NOWHERE
from engine.problem.result import ShouldStop
from engine.year.caseloads import SLACK
from engine.year.pools import hired, joined_by, marginals, seekers_of
from engine.year.prices import DIVERTED, price_places
from engine.year.profiles import Profiles
from engine.year.situation import Situation

_FEWEST_YEARS, _MOST_PAIRS = 40, 20_000_000
_BATCHES = 30
_PRICE_ROUNDS = 5
# How far a price rises, in usual differences between localities, when demand is e times the room.
_FEEDBACK = 1.0
# Of the prices' temperature: just enough to split ties.
_BLUR = 0.1


class Arrivals(NamedTuple):
    """Year x position: a case of the situation, its open ones first and then its examples."""

    case: Ints
    to_come: Floats
    """The part of that year's later people who are still to come after this case."""


class Years(NamedTuple):
    """What happened in each imagined year."""

    in_work: Floats
    left_out: Floats
    people: Floats
    """Year x locality: those newly placed."""


def cases_of(situation: Situation) -> Profiles:
    return situation.batch.then(situation.examples.profiles)


def imagine_arrivals(
    situation: Situation, random: np.random.Generator, years: int = 300
) -> Arrivals:
    """Each year has its own number of people and its own mix, as far as those are in doubt."""
    (examples, weight), opened = situation.examples, len(situation.batch.size)
    most = int(1.3 * situation.forecast.sizes.max() / situation.examples.mean(examples.size)) + 20
    count = int(np.clip(_MOST_PAIRS / (most + opened) / len(situation.room), _FEWEST_YEARS, years))
    cases = cases_of(situation)
    is_free = cases.permitted.sum(axis=1) > 1
    arrivals = Arrivals(np.full((count, opened + most), NOWHERE), np.zeros((count, opened + most)))
    for year, people in enumerate(situation.forecast.spread_over(count)):
        mix = random.gamma(weight).cumsum()
        drawn = opened + np.searchsorted(mix[:-1], random.random(most) * mix[-1])
        drawn = drawn[cases.size[drawn].cumsum() - cases.size[drawn] / 2 < people]
        # A batch is seen whole, so those who are hardest to place go first.
        batch = np.append(
            np.full(opened, -1), np.arange(len(drawn)) * _BATCHES // max(len(drawn), 1)
        )
        drawn = np.append(np.arange(opened), drawn)
        drawn = drawn[np.lexsort([-cases.size[drawn], is_free[drawn], batch])]
        arrivals.case[year, : len(drawn)] = drawn
        later = (cases.size[drawn] * (batch >= 0)).cumsum()
        arrivals.to_come[year, : len(drawn)] = 1 - later / max(later.max(initial=0), 1)
    used = max(int((arrivals.case != NOWHERE).sum(axis=1).max()), 1)
    return Arrivals(arrivals.case[:, :used], arrivals.to_come[:, :used])


def simulate(situation: Situation, arrivals: Arrivals, should_stop: ShouldStop) -> Years:
    cases, policy, regions = cases_of(situation), _Policy(situation, should_stop), situation.regions
    years, random = np.arange(len(arrivals.case)), np.random.default_rng(0)
    room = np.repeat(situation.room[None], len(years), axis=0)
    region_room = np.tile(np.append(regions.upper, np.inf), (len(years), 1))
    where = np.full(arrivals.case.shape, NOWHERE)
    crowding = _Crowding(situation, policy.later_seekers, len(years))
    for position, (case, to_come) in enumerate(
        zip(arrivals.case.T, arrivals.to_come.T[..., None], strict=True)
    ):
        demand = cases.demand[case]
        fits = cases.permitted[case] & (demand[:, None] <= room + SLACK).all(axis=2)
        fits &= (demand[:, :1] <= region_room[:, regions.of]) & (case != NOWHERE)[:, None]
        merit = policy.merit(case, demand[:, :1], room[:, :, 0], to_come)
        merit -= crowding.cost(case, to_come)
        merit += policy.temperature * random.gumbel(size=merit.shape)
        placed = fits.any(axis=1)
        there = np.where(fits, merit, -np.inf).argmax(axis=1)[placed]
        where[placed, position] = there
        room[years[placed], there] -= demand[placed]
        region_room[years[placed], regions.of[there]] -= demand[placed, 0]
        crowding.add(years[placed], case[placed], there)

    is_placed = where != NOWHERE
    in_work = (cases.direct[arrivals.case, where] * is_placed).sum(axis=1)
    for year in years if len(cases.pool) else ():
        drawn = arrivals.case[year, is_placed[year]]
        pools = joined_by(situation.pools, cases.of(drawn), where[year, is_placed[year]])
        in_work[year] += hired(pools).sum()
    left_out = (cases.size[arrivals.case] * (~is_placed & (arrivals.case != NOWHERE))).sum(axis=1)
    return Years(in_work, left_out, situation.room[:, 0] - room[:, :, 0])


class _Policy:
    def __init__(self, situation: Situation, should_stop: ShouldStop) -> None:
        random, cases, examples = np.random.default_rng(0), cases_of(situation), situation.examples
        rounds = [
            price_places(situation, random, should_stop, to_be_averaged=True)
            for _ in range(_PRICE_ROUNDS)
        ]

        def mean(field: str) -> Floats:
            found: Floats = np.mean([getattr(prices, field) for prices in rounds], axis=0)
            return found

        self.later_seekers = mean("later_seekers")
        jobs = marginals(situation.pools, self.later_seekers, less=DIVERTED)
        price, family = mean("price"), float(examples.mean(examples.profiles.size))
        self._values = seekers_of(cases).added_to(cases.direct, jobs)
        self._values -= cases.demand[:, 1:] @ price[:, 1:].T + cases.demand[:, :1] * mean(
            "region_price"
        )
        self._price, self._planned, self._family = price[:, 0], mean("later_people"), family
        self._slope, self._left_out = _FEEDBACK * situation.spread / family, situation.left_out
        self.temperature = _BLUR * rounds[0].temperature
        later_cases = situation.forecast.people / family
        is_tied = examples.profiles.permitted.sum(axis=1) == 1
        tied = examples.profiles.permitted * (is_tied * examples.profiles.size)[:, None]
        self._tied, self._tied_variance = (
            later_cases * examples.mean(one) for one in (tied, tied**2)
        )

    def merit(self, case: Ints, size: Floats, room: Floats, to_come: Floats) -> Floats:
        """Year x locality."""
        left = np.maximum(room - size / 2, 0)
        pressure = np.log((self._planned * to_come + self._family) / (left + self._family))
        price = np.maximum(self._price + self._slope * pressure, np.minimum(self._price, 0))
        if self._tied.any():
            scatter = np.sqrt(self._tied_variance * to_come) + 1e-9
            price = price + self._left_out * ndtr((self._tied * to_come - left - 1e-6) / scatter)
        merit: Floats = self._values[case] - size * price
        return merit


class _Crowding:
    """What a case's job seekers lose because their pools have filled ahead of plan."""

    def __init__(self, situation: Situation, later_seekers: Floats, years: int) -> None:
        cases, pools = cases_of(situation), situation.pools
        self._planned = np.append(later_seekers.sum(axis=1), 0)
        self._joined = np.zeros((years, len(self._planned)))
        fewer, more = (marginals(pools, later_seekers + 1e-6, less=x) for x in (0, -1))
        # Case x its seeker x locality, padded with a pool that counts for nothing.
        shape = len(cases.size), int(cases.seekers.max(initial=0)), len(situation.room)
        self._pool, self._slope = np.full(shape, -1), np.zeros(shape)
        case = cases.case_of_seeker
        rank = np.arange(len(case)) - np.searchsorted(case, case)
        self._pool[case, rank] = cases.pool
        self._slope[case, rank] = (1 - DIVERTED) * seekers_of(cases).read(fewer - more)

    def cost(self, case: Ints, to_come: Floats) -> Floats:
        """Year x locality."""
        pool = self._pool[case]
        joined = self._joined[np.arange(len(case))[:, None, None], pool]
        ahead = joined - self._planned[pool] * (1 - to_come[:, None])
        cost: Floats = (self._slope[case] * ahead).sum(axis=1)
        return cost

    def add(self, years: Ints, case: Ints, there: Ints) -> None:
        for pool in self._pool[case, :, there].T:
            self._joined[years, pool] += 1
