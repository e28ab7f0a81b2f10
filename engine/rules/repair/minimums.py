"""Brings localities up to their minimums."""

from collections import deque
from collections.abc import Iterator

import numpy as np

from engine.problem.arrays import Bools, Ints
from engine.problem.instance import NOWHERE
from engine.rules.repair.assignment import within
from engine.rules.repair.chains import Chains, Moves


class Pulling(Chains):
    def meet_minimums(self) -> None:
        packing = self._packing
        short = np.flatnonzero(packing.surplus < 0)
        supply = packing.kinds.open_to.sum(axis=0)[short]
        short = short[np.argsort(supply, kind="stable")]
        for locality in short.tolist():
            if self._should_stop():
                return
            packing.top_up(locality)
        while before := packing.shortfall:
            for locality in short.tolist():
                while packing.surplus[locality] < 0 and self._apply(self._pull(locality)):
                    pass
            if packing.shortfall == before:
                return

    def _pull(self, short: int) -> Moves:
        """A case comes to the short locality, perhaps for a smaller one, and is itself replaced."""
        packing = self._packing
        if not self._may_go_on():
            return ()
        residents = self._one_of_each_kind(np.flatnonzero((packing.at == short) & packing.movable))
        for leaver in (None, *residents[np.argsort(packing.size[residents], kind="stable")]):
            for moves in self._chains_into(short, leaver):
                return moves
        return ()

    def _chains_into(self, short: int, leaver: int | None) -> Iterator[Moves]:
        packing = self._packing
        unseen = packing.movable & (packing.at != short)
        queue: deque[tuple[int, int | None, Moves]] = deque([(short, leaver, ())])
        while queue and self._may_go_on():
            locality, gone, moves = queue.popleft()
            room, least = packing.room[locality], 1
            if gone is not None:
                room = room + packing.demand[gone]
                least = packing.size[gone] + (-max(packing.surplus[locality], 0) if moves else 1)
            cases = np.flatnonzero(
                unseen
                & self._permitted[:, locality]
                & (packing.size >= least)
                & within(packing.demand, room)
            )
            cases = cases[np.lexsort((packing.at[cases] != NOWHERE, packing.size[cases]))]
            for case in cases[packing.can_leave(cases)]:
                yield (*moves, (case, locality), *([] if leaver is None else [(leaver, NOWHERE)]))
            if leaver is not None:
                for case in cases[self._can_take_over(leaver, cases)]:
                    yield (*moves, (case, locality), (leaver, packing.at[case]))
            sources, first = np.unique(packing.at[cases], return_index=True)
            unseen &= ~np.isin(packing.at, sources)
            for source, case in zip(sources, cases[first], strict=True):
                queue.append((source, case, (*moves, (case, locality))))

    def _can_take_over(self, case: int, others: Ints) -> Bools:
        """Whether the case could stand in for each placed other, leaving no minimum worse off."""
        packing = self._packing
        at = packing.at[others]
        return (
            self._permitted[case, at]
            & within(packing.demand[case] - packing.demand[others], packing.room[at])
            & (packing.size[others] - packing.size[case] <= np.maximum(packing.surplus[at], 0))
        )
