"""Bounds the value of any pool of one profession by a list of pools of representative types.

Each real person is written as a random choice between the two nearest types. A pool's value is
linear and rising in each person's hiring curve, so with a little slack for the difference between
the curves, the listed values bound the real.
"""

from typing import NamedTuple

import numpy as np

from engine.models.hiring import HiringLaw
from engine.models.market import Market
from engine.models.model import Bound
from engine.models.representatives import Applicants, Groups, Representatives
from engine.problem.arrays import Floats, Ints
from engine.solvers.bounds.allowance import Allowance

_POOLS_SAMPLED, _SEEKERS_SAMPLED = 40, 400
_FEWEST_GROUPS, _GROUPS_A_CHOICE, _MOST_GROUPS = 2000, 100, 60_000
# What a pool usually gains from a rise in one person's whole hiring curve. Slack costs 1.
_USUAL_GAIN = 0.55


class Blends(NamedTuple):
    """By person. Types are numbered from 1 here, and 0 is nobody."""

    below: Ints
    share: Floats
    """Of the type after `below`."""
    slack: Floats
    """The most that the person can add beyond their types."""


class TypeList(NamedTuple):
    """The patterns of all pools with one number of jobs."""

    law: HiringLaw
    jobs: int
    chances: Floats
    table: Floats
    """A column for each pattern: its value, and then its count of each type."""

    def blends(self, chances: Floats) -> Blends:
        """Any share is valid with its slack. This is the one that usually overstates least."""
        curves = self.law.curves(np.append(0, self.chances), self.jobs)
        below = np.minimum(np.searchsorted(self.chances, chances), len(self.chances) - 1)
        above_by = self.law.curves(chances, self.jobs) - curves[below]
        step = np.diff(curves, axis=0)[below]
        shares = np.clip(above_by / np.maximum(step, 1e-12), 0, 1)
        slacks = np.column_stack(
            [(above_by - share[:, None] * step).max(axis=1, initial=0) for share in shares.T]
        )
        overstated = _USUAL_GAIN * shares * step.mean(axis=1, keepdims=True) + slacks
        chosen = np.arange(len(chances)), overstated.argmin(axis=1)
        return Blends(below, shares[chosen], slacks[chosen])


class HeadCount(TypeList):
    """For pools with too many jobs to list: all who suit one work, up to their number."""

    def blends(self, chances: Floats) -> Blends:
        none = np.zeros(len(chances))
        return Blends(none.astype(np.int64), self.law.chance(chances, self.jobs), none)


def has_types(market: Market) -> bool:
    """Whether the model declares all that these lists rest on."""
    holding = market.competition.bounds if market.competition else frozenset()
    return {Bound.JOBS, Bound.REPRESENTATIVES} <= holding and len(market.case) > 0


def lists_most_jobs(market: Market) -> bool:
    """Whether most jobs are in pools with few enough of them to list. It loads the kernels too."""
    jobs = np.sort(market.pool_jobs, axis=None)
    if not (market.competition and has_types(market) and jobs.any()):
        return False
    typical = int(jobs[jobs.cumsum().searchsorted(jobs.sum() / 2)])
    return market.competition.representatives(Applicants(typical, np.ones(1), 1, 1.0)) is not None


class TypeLists(dict[int, TypeList]):
    """By number of jobs, each made when it is first asked for."""

    def __init__(self, market: Market, allowance: Allowance) -> None:
        super().__init__()
        self._market, self._allowance = market, allowance

    def __missing__(self, jobs: int) -> TypeList:
        competition = self._market.competition
        assert competition is not None
        law, applicants = (
            competition.hiring_law,
            _applicants(self._market, competition.hiring_law, jobs),
        )
        if listed := competition.representatives(applicants):
            self._allowance.spend(listed.work)
            crowded = _crowded(listed, applicants)
            values = np.append(listed.values, np.full(len(crowded), jobs))
            table = np.vstack([values, np.vstack([listed.counts, crowded]).T])
            self[jobs] = TypeList(law, jobs, listed.chances, np.ascontiguousarray(table))
        else:
            self[jobs] = HeadCount(law, jobs, np.ones(1), np.array([[0.0, jobs], [0.0, jobs]]))
        return self[jobs]


def _applicants(market: Market, law: HiringLaw, jobs: int) -> Applicants:
    pools = np.argwhere(market.pool_jobs == jobs)
    seekers = np.bincount(market.trade, minlength=market.trades)
    most = np.minimum(market.instance.capacity[pools[:, 0]], seekers[pools[:, 1]]).max()
    pools = _thinned(pools, _POOLS_SAMPLED)
    chances = np.concatenate(
        [
            market.own_chances(
                _thinned(np.flatnonzero(market.trade == trade), _SEEKERS_SAMPLED), at
            )
            for at, trade in pools
        ]
    )
    chances = np.sort(chances[chances > 0]) if chances.any() else np.ones(1)
    seekers_a_job = (seekers / np.maximum(market.pool_jobs.sum(axis=0), 1))[pools[:, 1]].mean()
    crowding = np.clip(seekers_a_job * law.chance(chances, jobs).mean(), 1, 2)
    strength = float(1.1 * crowding * jobs + 2.5)
    # With little left to decide, as in a week's batch, long lists would outlast the search.
    constraints = market.instance.constraints
    choices = np.count_nonzero(constraints.permitted[np.flatnonzero(constraints.may_wait)[:1000]])
    groups = min(_FEWEST_GROUPS + _GROUPS_A_CHOICE * int(choices), _MOST_GROUPS)
    return Applicants(jobs, chances, max(1, int(most)), strength, groups)


def _thinned(rows: Ints, most: int) -> Ints:
    return rows[:: len(rows) // most + 1]


def _crowded(listed: Representatives, applicants: Applicants) -> Floats:
    """Patterns that fill every job, and with the listed ones cover all larger pools.

    Such a pool is a full listed one and weaker people. None of those adds more than they would to
    it, or in place of its weakest, so it takes at least so many of one type to fill the jobs left.
    """
    counts, values, groups = listed.counts, listed.values, Groups(listed.counts)
    weakest = (counts > 0).argmax(axis=1)
    is_full = groups.with_more(np.arange(len(counts)), weakest) < 0
    full = np.flatnonzero(is_full & (counts.sum(axis=1) < applicants.most))
    blocks = []
    for one in range(counts.shape[1]):
        rows = full[weakest[full] >= one]
        has_room = groups.with_more(rows, one) >= 0
        before = np.where(has_room, rows, groups.with_more(rows, weakest[rows], -1))
        gain = values[groups.with_more(before, one)] - values[before]
        blocks.append(counts[rows].astype(np.float64))
        blocks[-1][:, one] += np.maximum(applicants.jobs - values[rows], 0) / np.maximum(gain, 1e-6)
    return np.vstack(blocks)
