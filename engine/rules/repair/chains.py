"""Chains of moves, for when no case can simply be added.

These are the augmenting paths of matching, stretched to cases of different sizes. For single
people under one capacity they miss nothing; otherwise they are a quick first try.
"""

from typing import TypeAlias

import numpy as np

from engine.problem.arrays import Ints
from engine.problem.result import ShouldStop
from engine.rules.repair.assignment import Assignment

Moves: TypeAlias = tuple[tuple[int, int], ...]
"""Pairs of a case and where it goes."""

# Work is counted in table cells and not in seconds, so that results can be repeated.
_CELLS_A_STEP = 3000
_CELLS_A_CASE = 30_000
_MOST_CELLS = 600_000_000
_LEAST_CELLS = 3_000_000


class EjectionChains:
    """What the searches for chains share: an assignment, and a limit on their work."""

    def __init__(self, assignment: Assignment, should_stop: ShouldStop) -> None:
        self._assignment = assignment
        self._class_of = assignment.classes.class_of
        self._permitted = assignment.constraints.permitted
        self._weight = 1 / assignment.constraints.scale
        self._should_stop = should_stop
        self._cells = int(np.clip(_CELLS_A_CASE * len(assignment.at), _LEAST_CELLS, _MOST_CELLS))

    def _one_of_each_class(self, cases: Ints) -> Ints:
        example = np.full(len(self._assignment.classes.count), -1)
        example[self._class_of[cases]] = cases
        return example[example >= 0]

    def _may_go_on(self) -> bool:
        self._cells -= _CELLS_A_STEP + len(self._assignment.at)
        return self._cells > 0 and not self._should_stop()

    def _apply(self, moves: Moves) -> bool:
        """Returns False, with nothing moved, if the links fit one by one but not in a region."""
        assignment, regions = self._assignment, self._assignment.regions
        short, undo = assignment.region_shortfall, []
        for case, locality in moves:
            undo.append((case, assignment.at[case]))
            assignment.move(case, locality)
        if regions.exist and (
            (assignment.in_region > regions.upper).any()
            or (assignment.region_shortfall > short).any()
        ):
            self._take_back(undo)
            return False
        return bool(moves)

    def _take_back(self, undo: list[tuple[int, int]]) -> None:
        """`undo` holds each case with where it was, in the order of the moves."""
        for case, locality in reversed(undo):
            self._assignment.move(case, locality)
