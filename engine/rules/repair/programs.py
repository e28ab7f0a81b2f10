"""The constraints as integer programs: how many cases of each class go to each locality."""

import math
from dataclasses import replace

import numpy as np

from engine.mip.highs import Program, maximise
from engine.problem.arrays import Floats, Ints
from engine.problem.constraints import Constraints
from engine.problem.instance import NOWHERE
from engine.problem.result import ShouldStop
from engine.rules.repair.assignment import Assignment
from engine.rules.repair.classes import LOCKED, classes_of

# Past these numbers of variables HiGHS takes longer than a planner would wait.
_MOST_FRACTIONAL = 300_000
_MOST_INTEGER = 10_000
_EFFORT = 2000
_EFFORT_FOR_FEW_MOVES = 30


class Programs:
    """Each method improves on an assignment if it can, and otherwise returns it.

    With `integer` false it solves the relaxation and rounds down, which leaves places to fill.
    """

    def __init__(self, constraints: Constraints, should_stop: ShouldStop) -> None:
        from engine.mip.placement import Placement

        self._constraints = constraints
        self._should_stop = should_stop
        self._classes = classes = classes_of(constraints)
        self._variables = int(classes.options.sum())
        if self._within_reach(integer=False):
            self._placement = Placement(classes.constraints, classes.count)

    def fewest_short(self, assignment: Assignment, *, integer: bool) -> tuple[Assignment, int]:
        """Also returns a number of units by which every plan misses the lower limits."""
        from engine.mip.placement import with_columns

        if not self._within_reach(integer):
            return assignment, 0
        shortfall, of_regions = self._classes.shortfall, self._classes.constraints.regions.lower
        short, regions = np.nonzero(shortfall), np.flatnonzero(of_regions)
        stand_ins = self._placement.unit_columns(short[0], short[1], regions)
        most = np.append(shortfall[short], of_regions[regions])
        program = with_columns(self._placement.program, stand_ins, -1, most)
        missing = np.maximum(-assignment.surplus[short], 0), assignment.region_shortfall[regions]
        start = np.concatenate([self._counts(assignment.at), *missing])
        found, bound = self._solve(program, assignment, start if integer else None)
        return found, math.ceil(np.clip(-bound, 0, most.sum()) - 1e-4)

    def most_placed(
        self, assignment: Assignment, resource: int, *, integer: bool
    ) -> tuple[Assignment, float]:
        """The most of a resource that counts people, and a number that no plan passes.

        The assignment must keep the constraints.
        """
        if not self._within_reach(integer):
            return assignment, np.inf
        objective = self._classes.demand[self._placement.case, resource]
        program = replace(self._placement.program, objective=objective)
        start = self._counts(assignment.at) if integer else None
        found, bound = self._solve(program, assignment, start)
        return found, np.floor(bound + 1e-4) + assignment.demand[
            ~assignment.movable, resource
        ].sum()

    def nearest(self, wanted: Ints, assignment: Assignment) -> Assignment:
        """A plan close to `wanted` that keeps the constraints, given one that does."""
        from engine.mip.placement import with_columns

        if not self._within_reach(integer=True):
            return assignment
        rules = self._placement.program
        # A second variable for each pair that `wanted` uses counts the cases that stay there.
        staying, known = self._counts(wanted), self._counts(assignment.at)
        used = np.flatnonzero(staying)
        program = with_columns(rules, rules.rows[:, used], 1, staying[used])
        stays = np.minimum(staying, known)
        start = np.append(known - stays, stays[used])
        answer = maximise(program, self._should_stop, effort=_EFFORT_FOR_FEW_MOVES, start=start)
        if answer.values is None:
            return assignment
        counts = answer.values[: self._variables]
        counts[used] += answer.values[self._variables :]
        found = self._assignment(counts, wanted)
        return found if self._constraints.hold_for(found.at) else assignment

    def _within_reach(self, integer: bool) -> bool:
        most = _MOST_INTEGER if integer else _MOST_FRACTIONAL
        return 0 < self._variables <= most and not self._should_stop()

    def _solve(
        self, program: Program, near: Assignment, start: Floats | None
    ) -> tuple[Assignment, float]:
        effort = None if start is None else _EFFORT
        answer = maximise(program, self._should_stop, effort=effort, start=start)
        if answer.values is None:  # Each program has a solution, so this proves nothing.
            return near, np.inf
        return self._assignment(answer.values[: self._variables], near.at), answer.bound

    def _counts(self, locality_of: Ints) -> Floats:
        classes = self._classes
        placed = (classes.class_of != LOCKED) & (locality_of != NOWHERE)
        counts = np.zeros(classes.open_to.shape, np.int32)
        np.add.at(counts, (classes.class_of[placed], locality_of[placed]), 1)
        return counts[classes.open_to].astype(np.float64)

    def _assignment(self, counts: Floats, wanted: Ints) -> Assignment:
        """Share cases out to these counts, leaving as many as possible where `wanted` has them."""
        classes = self._classes
        places = np.zeros(classes.open_to.shape, np.int32)
        places[classes.open_to] = np.floor(counts + 1e-5)
        at = np.full(len(wanted), NOWHERE)
        movers: list[list[int]] = [[] for _ in classes.count]
        # Cases that had a place come first, so that they are not the ones left waiting.
        for case in np.argsort(wanted == NOWHERE, kind="stable"):
            number, locality = classes.class_of[case], wanted[case]
            if number == LOCKED:
                continue
            if locality != NOWHERE and places[number, locality] > 0:
                places[number, locality] -= 1
                at[case] = locality
            else:
                movers[number].append(case)
        for number, cases in enumerate(movers):
            localities = np.repeat(np.arange(len(classes.room)), places[number])
            at[cases[: len(localities)]] = localities
        return Assignment(self._constraints, at)
