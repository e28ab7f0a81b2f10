"""Chains of moves, for when no case can simply be added.

These are the augmenting paths of matching, stretched to cases of different sizes. For single
people under one capacity they miss nothing; otherwise they are a quick first try.
"""

import heapq
from collections import deque
from collections.abc import Iterator
from typing import TypeAlias

import numpy as np

from engine.arrays import Bools, Ints
from engine.instance import NOWHERE
from engine.rules.loads import PEOPLE
from engine.rules.packing import Packing, ShouldStop, within

Moves: TypeAlias = tuple[tuple[int, int], ...]
"""Pairs of a case and where it goes."""

# Work is counted in table cells and not in seconds, so that results can be repeated.
_CELLS_A_STEP = 3000
_CELLS_A_CASE = 30_000
_MOST_CELLS = 600_000_000
_LEAST_CELLS = 3_000_000
_BATCH = 128


class Chains:
    def __init__(self, packing: Packing, should_stop: ShouldStop) -> None:
        self._packing = packing
        self._kind_of = packing.kinds.kind_of
        self._permitted = packing.instance.permitted
        self._should_stop = should_stop
        self._cells = int(np.clip(_CELLS_A_CASE * len(packing.at), _LEAST_CELLS, _MOST_CELLS))

    def meet_minimums(self) -> None:
        packing = self._packing
        short = np.flatnonzero(packing.surplus < 0)
        supply = packing.kinds.open_to.sum(axis=0)[short]
        short = short[np.argsort(supply, kind="stable")]
        for locality in short:
            if self._should_stop():
                return
            packing.top_up(locality)
        while before := packing.shortfall:
            for locality in short:
                while packing.surplus[locality] < 0 and self._apply(self._pull(locality)):
                    pass
            if packing.shortfall == before:
                return

    def place_more(self, most_people: int) -> None:
        """Stops at `most_people`, which no plan can pass."""
        packing = self._packing
        packing.fill(self._should_stop)
        while (people := packing.people) < most_people:
            waiting = self._one_of_each_kind(packing.waiting())
            # A kind that led nowhere is not tried again in this round.
            seen = np.zeros(len(packing.kinds.count), np.bool_)
            for first in waiting[np.argsort(-packing.size[waiting], kind="stable")]:
                self._place_kind(first, seen, most_people)
            if packing.people == people:
                return
            packing.fill(self._should_stop)

    def _place_kind(self, first: int, seen: Bools, most_people: int) -> None:
        packing, kind = self._packing, self._kind_of[first]
        if seen[kind] or not self._may_go_on():
            return
        for case in np.flatnonzero((self._kind_of == kind) & (packing.at == NOWHERE)):
            tried = seen.copy()
            if packing.people >= most_people or not self._apply(self._push(case, tried)):
                seen |= tried
                seen[kind] = True
                return

    def _push(self, newcomer: int, seen: Bools) -> Moves:
        """The newcomer takes the place of a case that moves on, or that is smaller and waits."""
        packing = self._packing
        if landing := self._landing(np.array([newcomer]), []):
            return landing
        seen[self._kind_of[newcomer]] = True
        queue: list[tuple[int, int, int, Moves]] = [(0, 0, newcomer, ())]
        smaller_waits: Moves = ()
        smallest = packing.size[newcomer]
        while queue and self._may_go_on():
            size, _, case, moves = heapq.heappop(queue)
            if smaller_waits and size > smallest:
                break
            visited = [locality for _, locality in moves]
            displaced = self._displaced_by(case, visited, seen)
            seen[self._kind_of[displaced]] = True
            if landing := self._landing(displaced, visited):
                return (*moves, (case, packing.at[landing[0][0]]), *landing)
            for other, locality in zip(
                displaced.tolist(), packing.at[displaced].tolist(), strict=True
            ):
                longer = (*moves, (case, locality))
                if packing.size[other] < smallest:
                    smallest, smaller_waits = packing.size[other], (*longer, (other, NOWHERE))
                heapq.heappush(queue, (packing.size[other], len(longer), other, longer))
            self._cells -= 50 * len(displaced)
        return smaller_waits

    def _displaced_by(self, case: int, visited: list[int], seen: Bools) -> Ints:
        """A case of each new kind whose place this one could take, smallest first."""
        packing = self._packing
        # The extra last entry is what an unplaced case's -1 finds.
        reachable = np.append(self._permitted[case], False)
        reachable[visited] = False
        others = np.flatnonzero(reachable[packing.at] & packing.movable & ~seen[self._kind_of])
        at = packing.at[others]
        others = others[
            within(packing.demand[case] - packing.demand[others], packing.room[at])
            & (packing.size[others] - packing.size[case] <= packing.surplus[at])
        ]
        others = self._one_of_each_kind(others)
        return others[np.argsort(packing.size[others], kind="stable")]

    def _landing(self, cases: Ints, visited: list[int]) -> Moves:
        """The first of these cases that has room somewhere new, in the tightest such place."""
        packing = self._packing
        has_room = packing.room[:, PEOPLE] >= 1
        has_room[visited] = False
        localities = np.flatnonzero(has_room)
        for start in range(0, len(cases), _BATCH):
            batch = cases[start : start + _BATCH, None]
            fits = self._permitted[batch, localities] & (packing.at[batch] != localities)
            fits &= within(packing.demand[batch], packing.room[localities])
            self._cells -= fits.size // 4
            for row in np.flatnonzero(fits.any(axis=1)):
                choices = localities[fits[row]]
                return ((batch[row, 0], choices[packing.room[choices, PEOPLE].argmin()]),)
        return ()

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

    def _one_of_each_kind(self, cases: Ints) -> Ints:
        example = np.full(len(self._packing.kinds.count), -1)
        example[self._kind_of[cases]] = cases
        return example[example >= 0]

    def _may_go_on(self) -> bool:
        self._cells -= _CELLS_A_STEP + len(self._packing.at)
        return self._cells > 0 and not self._should_stop()

    def _apply(self, moves: Moves) -> bool:
        for case, locality in moves:
            self._packing.move(case, locality)
        return bool(moves)
