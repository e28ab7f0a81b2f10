"""The rules as integer programs, with a variable for how many cases of a kind go to a locality."""

import math
from dataclasses import replace

import numpy as np

from engine.mip.highs import Program, maximise
from engine.problem.arrays import Floats, Ints
from engine.problem.instance import NOWHERE, TOLERANCE, Instance
from engine.problem.result import ShouldStop
from engine.rules.loads import PEOPLE
from engine.rules.repair.assignment import Assignment
from engine.rules.repair.classes import LOCKED, classes_of

# Past these numbers of variables HiGHS takes longer than a planner would wait.
_MOST_FRACTIONAL = 300_000
_MOST_INTEGER = 10_000
_EFFORT = 2000
_EFFORT_FOR_FEW_MOVES = 30


class Programs:
    """Each method improves on an assignment if it can, and otherwise returns it.

    With `whole` false it solves the relaxation and rounds down, which leaves a few places to fill.
    """

    def __init__(self, instance: Instance, should_stop: ShouldStop) -> None:
        self._instance = instance
        self._should_stop = should_stop
        self._classes = classes_of(instance)
        self._variables = int(self._classes.options.sum())

    def fewest_short(self, assignment: Assignment, *, integer: bool) -> tuple[Assignment, int]:
        """Also returns a number of people by which every plan misses the minimums."""
        from scipy import sparse

        if not self._within_reach(integer):
            return assignment, 0
        rules, shortfall = self._rules(), self._classes.shortfall
        stand_ins = sparse.eye_array(rules.rows.shape[0], len(shortfall))
        program = replace(
            rules,
            gain=np.append(np.zeros(self._variables), -np.ones(len(shortfall))),
            most=np.append(rules.most, shortfall),
            rows=sparse.hstack([rules.rows, stand_ins], format="csc"),
        )
        start = np.append(self._counts(assignment.at), np.maximum(-assignment.surplus, 0))
        found, bound = self._solve(program, assignment, start if integer else None)
        return found, math.ceil(max(-bound, 0) - 1e-4)

    def most_people(self, assignment: Assignment, *, integer: bool) -> tuple[Assignment, float]:
        """Also returns a number of people that no plan passes. The start must meet minimums."""
        if not self._within_reach(integer):
            return assignment, np.inf
        start = self._counts(assignment.at) if integer else None
        found, bound = self._solve(self._rules(), assignment, start)
        return found, np.floor(bound + 1e-4) + assignment.size[~assignment.movable].sum()

    def nearest(self, wanted: Ints, assignment: Assignment, *, people: int) -> Assignment:
        """A plan close to `wanted` with at least these people, given one that keeps the rules."""
        from scipy import sparse

        if not self._within_reach(integer=True):
            return assignment
        rules = self._rules()
        # A second variable for each pair that `wanted` uses counts the cases that stay there.
        staying, known = self._counts(wanted), self._counts(assignment.at)
        used = np.flatnonzero(staying)
        rows = sparse.vstack([rules.rows, sparse.csc_array(rules.gain[None])], format="csc")
        program = Program(
            gain=np.append(np.zeros(self._variables), np.ones(len(used))),
            most=np.append(rules.most, staying[used]),
            rows=sparse.hstack([rows, rows[:, used]], format="csc"),
            row_lower=np.append(
                rules.row_lower, people - assignment.size[~assignment.movable].sum()
            ),
            row_upper=np.append(rules.row_upper, np.inf),
        )
        stays = np.minimum(staying, known)
        start = np.append(known - stays, stays[used])
        values, _ = maximise(program, self._should_stop, effort=_EFFORT_FOR_FEW_MOVES, start=start)
        if values is None:
            return assignment
        counts = values[: self._variables]
        counts[used] += values[self._variables :]
        found = self._assignment(counts, wanted)
        return found if not found.shortfall and found.people >= people else assignment

    def _within_reach(self, integer: bool) -> bool:
        most = _MOST_INTEGER if integer else _MOST_FRACTIONAL
        return 0 < self._variables <= most and not self._should_stop()

    def _solve(
        self, program: Program, near: Assignment, start: Floats | None
    ) -> tuple[Assignment, float]:
        effort = None if start is None else _EFFORT
        values, bound = maximise(program, self._should_stop, effort=effort, start=start)
        return near if values is None else self._assignment(
            values[: self._variables], near.at
        ), bound

    def _rules(self) -> Program:
        """Rows for the people in each locality, then each further capacity, then each kind."""
        from scipy import sparse

        classes = self._classes
        kind, locality = np.nonzero(classes.open_to)
        localities, columns = classes.room.shape
        row = np.append(
            locality + localities * np.arange(columns)[:, None], classes.room.size + kind
        )
        entry = np.append(classes.demand[kind].T, np.ones(len(kind)))
        variable = np.tile(np.arange(len(kind)), columns + 1)
        row_upper = np.append(classes.room.T + TOLERANCE / 2, classes.count).astype(np.float64)
        row_upper[:localities] = classes.room[:, PEOPLE]
        rows = sparse.csc_array((entry, (row, variable)), shape=(len(row_upper), len(kind)))
        rows.eliminate_zeros()
        size = classes.demand[kind, PEOPLE]
        return Program(
            gain=size,
            most=np.minimum(classes.count[kind], classes.room[locality, PEOPLE] // size),
            rows=rows,
            row_lower=np.append(classes.shortfall, np.zeros(len(row_upper) - localities)),
            row_upper=row_upper,
        )

    def _counts(self, locality_of: Ints) -> Floats:
        classes = self._classes
        placed = (classes.class_of != LOCKED) & (locality_of != NOWHERE)
        counts = np.zeros(classes.open_to.shape, np.int32)
        np.add.at(counts, (classes.class_of[placed], locality_of[placed]), 1)
        return counts[classes.open_to].astype(np.float64)

    def _assignment(self, counts: Floats, wanted: Ints) -> Assignment:
        """Deal cases out to these counts, leaving as many as possible where `wanted` has them."""
        classes = self._classes
        places = np.zeros(classes.open_to.shape, np.int32)
        places[classes.open_to] = np.floor(counts + 1e-5)
        at = np.full(len(wanted), NOWHERE)
        movers: list[list[int]] = [[] for _ in classes.count]
        # Cases that had a place come first, so that they are not the ones left waiting.
        for case in np.argsort(wanted == NOWHERE, kind="stable"):
            kind, locality = classes.class_of[case], wanted[case]
            if kind == LOCKED:
                continue
            if locality != NOWHERE and places[kind, locality] > 0:
                places[kind, locality] -= 1
                at[case] = locality
            else:
                movers[kind].append(case)
        for kind, cases in enumerate(movers):
            localities = np.repeat(np.arange(len(classes.room)), places[kind])
            at[cases[: len(localities)]] = localities
        return Assignment(self._instance, at)
