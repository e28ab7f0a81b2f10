"""Hiring laws: what a person's probability means when nobody else wants the jobs."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from engine.problem.arrays import Floats


class HiringLaw(NamedTuple):
    tries: Callable[[Any], Any]
    """For each number of open jobs, how many independent tries a person gets at their probability.
    It is whole, 0 for no job, and never falls."""

    def chance(self, probability: ArrayLike, openings: ArrayLike) -> Floats:
        """Of work, for one person alone with this many open jobs."""
        chance: Floats = 1 - (1 - np.asarray(probability)) ** self.tries(np.asarray(openings))
        return chance

    def curves(self, probabilities: Floats, jobs: int) -> Floats:
        """Person x number of open jobs from 1: each person's hiring curve."""
        return self.chance(probabilities[:, None], np.arange(1, jobs + 1))


def _one_try(openings: Any) -> Any:
    return np.minimum(openings, 1)


A_TRY_FOR_EACH_JOB = HiringLaw(np.asarray)
ONE_TRY = HiringLaw(_one_try)
