"""What a model of competition has to supply."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum
from typing import NamedTuple

import numpy as np

from engine.models.estimator import Estimator
from engine.models.hiring import HiringLaw
from engine.models.representatives import Applicants, Representatives
from engine.problem.arrays import Floats, Ints

# The final score is at least as precise as this many plain simulations, as in the paper.
FINAL_SIMULATIONS = 10_000


class Bound(Enum):
    """A kind of upper bound, by the property of a model that it rests on."""

    JOBS = "No job is filled twice."
    OPENINGS = "People are hired in turn, each with the tries that the jobs still open give them."
    REPRESENTATIVES = "A pool's value is submodular, and linear in each person's hiring curve."


class PoolScore(NamedTuple):
    chances: Floats
    """Of work, by person."""
    variance: float = 0.0
    """Of the estimate of their sum."""
    exact: bool = True


class PoolSizes(NamedTuple):
    """What an estimator must have room for."""

    people: int
    professions: int
    jobs: Ints
    """The distinct totals of jobs in a pool, ascending."""


def work_in_turn(people: Floats, _jobs: Ints, simulations: int | None) -> Floats:
    """That of estimators which take a pool's people one after another."""
    return people * (7e-9 * simulations if simulations else 5e-8 + 2e-10 * people)


@dataclass(frozen=True, kw_only=True)
class Competition:
    """How the people of one pool share its jobs.

    Pools are given as `chances` (person x profession) and `jobs` (by profession, all positive).
    """

    crosses_professions: bool
    hiring_law: HiringLaw
    """Rivals can only lower a person's chance from what this gives them."""
    bounds: frozenset[Bound]
    """Those that hold. Without any, only the hiring law and exact lists of subsets are used."""
    score: Callable[[Floats, Ints, np.random.Generator, int], PoolScore]
    """The last argument is the number of plain simulations to match in precision."""
    is_small: Callable[[int, Ints], bool]
    """Whether `subset_values` is quick and accurate for this many people and these jobs."""
    subset_values: Callable[[Floats, Ints], Floats]
    """The exact value of every subset of the people, indexed by bit mask."""
    representatives: Callable[[Applicants], Representatives | None]
    """Pools of a few types that stand in for these people, or None if they have too many jobs."""
    estimator: Callable[[PoolSizes], Estimator]
    plain_estimator: Callable[[PoolSizes, int], Estimator]
    """The paper's: the mean of this many simulations."""
    estimate_work: Callable[[Floats, Ints, int | None], Floats] = work_in_turn
    """About how many seconds an estimate takes, by a pool's people and jobs, with this many plain
    simulations if any. Searches count their work by it instead of reading the clock."""
    reach: Callable[[Ints, int, Floats], Floats] | None = None
    """If people can make way for a newcomer: about how many jobs are within reach, by the number
    still open, given all the jobs and the members' probabilities."""

    def tries_in_turn(self, openings: Ints, jobs: int, chances: Floats) -> Floats:
        reached = self.reach(openings, jobs, chances) if self.reach else openings
        return np.asarray(self.hiring_law.tries(reached))


@dataclass(frozen=True, kw_only=True)
class Model:
    label: str
    description: str
    competition: Competition | None
    """None when each person's number is their chance of work, whoever else is there."""
    in_paper: bool = False

    @property
    def crosses_professions(self) -> bool:
        return self.competition is not None and self.competition.crosses_professions
