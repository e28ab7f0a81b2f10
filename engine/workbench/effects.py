"""Quick estimates of what a small change to a plan would do."""

from collections.abc import Mapping
from functools import cached_property

import numpy as np

from engine.models import MODELS, locality_value
from engine.problem.arrays import Floats, Ints
from engine.problem.by_locality import values_at
from engine.problem.instance import NO_PROFESSION, NOWHERE
from engine.problem.plan import Plan
from engine.workbench.outcome import Outcome

Moves = Mapping[int, int]
"""The new locality of each case that moves."""


class Effects:
    def __init__(self, outcome: Outcome) -> None:
        self.outcome = outcome
        self.instance = outcome.rules
        self.locality_of = outcome.plan.locality_of
        self.spare = self.instance.capacity - outcome.plan.people_by_locality(self.instance)
        self._present_value: dict[int, float] = {}

    def cases_in(self, locality: int) -> Ints:
        return np.flatnonzero(self.locality_of == locality)

    def plan_after(self, moves: Moves) -> Plan:
        locality_of = self.locality_of.copy()
        locality_of[list(moves)] = list(moves.values())
        return Plan(locality_of)

    def gain(self, moves: Moves) -> float:
        """The change in people expected in work, from the search's estimator."""
        after = self.plan_after(moves).locality_of
        touched = {*moves.values(), *self.locality_of[list(moves)].tolist()} - {NOWHERE}
        return sum(
            self._value(locality, np.flatnonzero(after == locality)) - self._present(locality)
            for locality in touched
        )

    def gain_from_job(self, locality: int, profession: int) -> float:
        with_job = self._value(locality, self.cases_in(locality), profession)
        return with_job - self._present(locality)

    def rough_gain(self, locality: int) -> Floats:
        """For every case at once, about what it would gain there: good enough for a shortlist."""
        if locality == NOWHERE:
            return -self._case_employment
        instance = self.instance
        chance = np.nan_to_num(values_at(instance.probability, slice(None), locality))
        competition = MODELS[self.outcome.score.model].competition
        if instance.jobs is not None and competition:
            here = self.locality_of[instance.case_of] == locality
            here &= instance.profession_of != NO_PROFESSION
            jobs = instance.jobs[locality]
            filled = np.bincount(
                instance.profession_of[here], self.outcome.score.chances[here], len(jobs)
            )
            left = np.append(np.maximum(jobs - filled, 0), 0)[instance.profession_of]
            chance = competition.hiring_law.chance(np.minimum(chance, 1), np.maximum(left, 1))
            chance *= np.minimum(left, 1)
        return np.bincount(instance.case_of, chance) - self._case_employment

    @cached_property
    def _case_employment(self) -> Floats:
        return np.bincount(self.instance.case_of, self.outcome.score.chances).astype(np.float64)

    def _present(self, locality: int) -> float:
        if locality not in self._present_value:
            self._present_value[locality] = self._value(locality, self.cases_in(locality))
        return self._present_value[locality]

    def _value(self, locality: int, cases: Ints, extra_job: int = NO_PROFESSION) -> float:
        model = self.outcome.score.model
        return locality_value(self.instance, model, locality, cases, extra_job=extra_job)


def best_few(cases: Ints, merit: Floats, most: int) -> list[int]:
    """The cases of highest merit, best first. `merit` has an entry for every case."""
    return cases[np.argsort(-merit[cases], kind="stable")[:most]].tolist()
