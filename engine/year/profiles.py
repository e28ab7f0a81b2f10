"""Cases reduced to what the outlook needs: what they use, where they may go, what they gain."""

from typing import NamedTuple

import numpy as np

from engine.models.market import Market
from engine.problem.arrays import Bools, Floats, Ints
from engine.problem.instance import NOWHERE
from engine.year.caseloads import demands

_ALMOST_SURE = 1 - 1e-9


class Profiles(NamedTuple):
    """A pool is one profession in one locality, numbered locality x professions + profession."""

    demand: Floats
    """Case x resource, with people first."""
    permitted: Bools
    """Case x locality."""
    is_tied: Bools
    """By case: it is locked, so leaving it out would break a rule."""
    direct: Floats
    """Case x locality: value that does not depend on anyone else."""
    alone: Floats
    """Case x locality: its value with all the jobs to itself."""
    groups: Floats
    """Case x group of `fair_by`: the part of its chances that belongs there."""
    seekers: Ints
    """By case, how many. The rows below are in the order of the cases."""
    pool: Ints
    """Seeker x locality."""
    hazard: Floats
    """Seeker x locality: -log of the chance that one try fails."""

    @property
    def size(self) -> Floats:
        return self.demand[:, 0]

    @property
    def case_of_seeker(self) -> Ints:
        return np.repeat(np.arange(len(self.seekers)), self.seekers)

    def of(self, cases: Ints) -> "Profiles":
        """These cases, which may repeat."""
        counts = self.seekers[cases]
        shift = (np.cumsum(self.seekers) - self.seekers)[cases] - (np.cumsum(counts) - counts)
        rows = np.arange(counts.sum()) + np.repeat(shift, counts)
        return Profiles(
            self.demand[cases],
            self.permitted[cases],
            self.is_tied[cases],
            self.direct[cases],
            self.alone[cases],
            self.groups[cases],
            counts,
            self.pool[rows],
            self.hazard[rows],
        )

    def then(self, others: "Profiles") -> "Profiles":
        joined: list[np.ndarray] = [np.concatenate(both) for both in zip(self, others, strict=True)]
        return Profiles(*joined)


def profiles_of(market: Market) -> Profiles:
    instance = market.instance
    shape = instance.permitted.shape
    direct = np.array(np.broadcast_to(market.direct, shape), order="C")
    pool, hazard, chance = _pools_and_hazards(market)
    alone = direct.copy()
    np.add.at(alone, market.case, chance)
    return Profiles(
        demands(instance),
        instance.permitted.copy(),
        instance.locked_to != NOWHERE,
        direct,
        alone,
        np.zeros((shape[0], 0)),
        np.bincount(market.case, minlength=shape[0]),
        pool,
        hazard,
    )


def _pools_and_hazards(market: Market) -> tuple[Ints, Floats, Floats]:
    """Someone with several skills is counted in the pool that suits them best in each locality,
    at the hazard that gives them their whole chance there. That chance is returned too."""
    localities, professions = market.jobs.shape
    if market.competition is None:
        none = np.zeros((0, localities))
        return none.astype(np.int64), none, none
    tries = market.competition.hiring_law.tries(market.jobs.T)
    profession = np.repeat(market.profession[:, None], localities, axis=1)
    total = _hazard(market.own) * tries[market.profession]
    best = total.copy()
    for other in np.flatnonzero(market.skills.any(axis=0)):
        there = _hazard(market.skills[:, other, None]) * tries[other]
        profession[there > best] = other
        np.maximum(best, there, out=best)
        total += there
    where = np.arange(localities)
    hazard = total / np.maximum(tries[profession, where], 1)
    return where * professions + profession, hazard, -np.expm1(-total)


def _hazard(chance: Floats) -> Floats:
    return -np.log1p(-np.minimum(chance, _ALMOST_SURE))
