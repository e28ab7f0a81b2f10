"""Brings localities up to their minimums."""

from collections import deque
from collections.abc import Iterator

import numpy as np

from engine.problem.arrays import Bools, Ints
from engine.problem.instance import NOWHERE
from engine.rules.repair.assignment import within
from engine.rules.repair.chains import EjectionChains, Moves


class MinimumChains(EjectionChains):
    def meet_minimums(self) -> None:
        assignment = self._assignment
        short = np.flatnonzero(assignment.surplus < 0)
        supply = assignment.classes.open_to.sum(axis=0)[short]
        short = short[np.argsort(supply, kind="stable")]
        for locality in short.tolist():
            if self._should_stop():
                return
            assignment.top_up(locality)
        while before := assignment.shortfall:
            for locality in short.tolist():
                while assignment.surplus[locality] < 0 and self._apply(self._pull(locality)):
                    pass
            if assignment.shortfall == before:
                return

    def _pull(self, short: int) -> Moves:
        """A case comes to the short locality, perhaps for a smaller one, and is itself replaced."""
        assignment = self._assignment
        if not self._may_go_on():
            return ()
        residents = self._one_of_each_class(
            np.flatnonzero((assignment.at == short) & assignment.movable)
        )
        for leaver in (None, *residents[np.argsort(assignment.size[residents], kind="stable")]):
            for moves in self._chains_into(short, leaver):
                return moves
        return ()

    def _chains_into(self, short: int, leaver: int | None) -> Iterator[Moves]:
        assignment = self._assignment
        unseen = assignment.movable & (assignment.at != short)
        queue: deque[tuple[int, int | None, Moves]] = deque([(short, leaver, ())])
        while queue and self._may_go_on():
            locality, gone, moves = queue.popleft()
            room, least = assignment.room[locality], 1
            if gone is not None:
                room = room + assignment.demand[gone]
                least = assignment.size[gone] + (
                    -max(assignment.surplus[locality], 0) if moves else 1
                )
            cases = np.flatnonzero(
                unseen
                & self._permitted[:, locality]
                & (assignment.size >= least)
                & within(assignment.demand, room)
            )
            cases = cases[np.lexsort((assignment.at[cases] != NOWHERE, assignment.size[cases]))]
            for case in cases[assignment.can_leave(cases)]:
                yield (*moves, (case, locality), *([] if leaver is None else [(leaver, NOWHERE)]))
            if leaver is not None:
                for case in cases[self._can_take_over(leaver, cases)]:
                    yield (*moves, (case, locality), (leaver, assignment.at[case]))
            sources, first = np.unique(assignment.at[cases], return_index=True)
            unseen &= ~np.isin(assignment.at, sources)
            for source, case in zip(sources, cases[first], strict=True):
                queue.append((source, case, (*moves, (case, locality))))

    def _can_take_over(self, case: int, others: Ints) -> Bools:
        """Whether the case could stand in for each placed other, leaving no minimum worse off."""
        assignment = self._assignment
        at = assignment.at[others]
        return (
            self._permitted[case, at]
            & within(assignment.demand[case] - assignment.demand[others], assignment.room[at])
            & (
                assignment.size[others] - assignment.size[case]
                <= np.maximum(assignment.surplus[at], 0)
            )
        )
