"""Brings localities up to their minimums."""

from collections import deque
from collections.abc import Iterator

import numpy as np

from engine.problem.instance import NOWHERE
from engine.rules.repair.assignment import within
from engine.rules.repair.chains import EjectionChains, Moves


class MinimumChains(EjectionChains):
    def meet_minimums(self) -> None:
        assignment = self._assignment
        short = np.argwhere(assignment.surplus < 0)
        supply = assignment.classes.open_to.sum(axis=0)[short[:, 0]]
        limits = short[np.argsort(supply, kind="stable")].tolist()
        for locality, resource in limits:
            if self._should_stop():
                return
            assignment.top_up(locality, resource)
        for region in np.flatnonzero(assignment.region_shortfall).tolist():
            assignment.top_up_region(region)
        while before := assignment.shortfall:
            for locality, resource in limits:
                while assignment.surplus[locality, resource] < 0:
                    if not self._apply(self._pull(locality, resource)):
                        break
            if assignment.shortfall >= before:
                return

    def _pull(self, short: int, resource: int) -> Moves:
        """A case comes to the short locality, perhaps for a smaller one, and is itself replaced."""
        assignment = self._assignment
        if not self._may_go_on():
            return ()
        here = np.flatnonzero((assignment.at == short) & assignment.movable)
        residents = self._one_of_each_class(here)
        order = np.argsort(assignment.demand[residents, resource], kind="stable")
        for leaver in (None, *residents[order]):
            for moves in self._chains_into(short, resource, leaver):
                return moves
        return ()

    def _chains_into(self, short: int, resource: int, leaver: int | None) -> Iterator[Moves]:
        assignment, supply = self._assignment, self._assignment.demand[:, resource]
        unseen = assignment.movable & (assignment.at != short)
        queue: deque[tuple[int, int | None, Moves]] = deque([(short, leaver, ())])
        while queue and self._may_go_on():
            locality, gone, moves = queue.popleft()
            room, needed = assignment.room[locality], np.zeros(len(self._weight))
            if gone is not None:
                room = room + assignment.demand[gone]
                needed = assignment.demand[gone] - assignment.spare[locality]
            needed[resource] += not moves  # The short locality must gain, and the others not lose.
            cases = np.flatnonzero(
                unseen
                & self._permitted[:, locality]
                & within(needed, assignment.demand)
                & within(assignment.demand, room)
            )
            cases = cases[np.lexsort((assignment.at[cases] != NOWHERE, supply[cases]))]
            for case in cases[assignment.can_leave(cases)]:
                yield (*moves, (case, locality), *([] if leaver is None else [(leaver, NOWHERE)]))
            if leaver is not None:
                permitted = self._permitted[leaver, assignment.at[cases]]
                for case in cases[permitted & assignment.can_replace(leaver, cases)]:
                    yield (*moves, (case, locality), (leaver, assignment.at[case]))
            sources, first = np.unique(assignment.at[cases], return_index=True)
            unseen &= ~np.isin(assignment.at, sources)
            for source, case in zip(sources, cases[first], strict=True):
                queue.append((source, case, (*moves, (case, locality))))
