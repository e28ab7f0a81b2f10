"""Finds room for waiting cases, and keeps every minimum that is met."""

import heapq

import numpy as np

from engine.problem.arrays import Bools, Ints
from engine.problem.instance import NOWHERE, TOLERANCE
from engine.rules.loads import PEOPLE
from engine.rules.repair.assignment import within
from engine.rules.repair.chains import Chains, Moves

_BATCH = 128
_LOCALITIES_TO_CLEAR = 3


class Pushing(Chains):
    def place_more(self, most_people: int, invited: Bools | None = None) -> None:
        """Stops at `most_people`. With `invited`, only those cases are brought in."""
        packing = self._packing

        def waiting() -> Ints:
            cases = packing.waiting()
            return cases if invited is None else cases[invited[cases]]

        people = -1
        while people < packing.people < most_people:
            people = packing.people
            packing.fill(waiting(), self._should_stop)
            # A kind that led nowhere is not tried again in this round.
            seen = np.zeros(len(packing.kinds.count), np.bool_)
            cases = waiting()
            for case in cases[np.argsort(-packing.size[cases], kind="stable")].tolist():
                if seen[self._kind_of[case]]:
                    continue
                if not self._may_go_on() or packing.people >= most_people:
                    return
                tried = seen.copy()
                if not self._apply(self._push(case, tried)):
                    seen = tried
            if packing.people == people:
                self._gather_for_each(waiting(), most_people)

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

    def _gather_for_each(self, cases: Ints, most_people: int) -> None:
        packing = self._packing
        hopeless = np.zeros(len(packing.kinds.count), np.bool_)
        for case in cases[np.argsort(packing.size[cases], kind="stable")].tolist():
            kind = self._kind_of[case]
            if hopeless[kind]:
                continue
            if not self._may_go_on() or packing.people >= most_people:
                return
            localities = np.flatnonzero(packing.kinds.open_to[kind])
            lack = np.maximum(packing.demand[case] - packing.room[localities], 0).sum(axis=1)
            nearest = localities[np.argsort(lack, kind="stable")[:_LOCALITIES_TO_CLEAR]]
            hopeless[kind] = not any(self._gather(case, locality) for locality in nearest)

    def _gather(self, case: int, locality: int) -> bool:
        """Collect scraps of room from elsewhere until the case fits, or leave all as it was."""
        packing = self._packing
        undo: list[tuple[int, int]] = []
        while not within(packing.demand[case], packing.room[locality]):
            moves = self._relief(case, locality)
            if not moves:
                self._apply(tuple(reversed(undo)))
                return False
            undo += [(mover, packing.at[mover]) for mover, _ in moves]
            self._apply(moves)
        return self._apply(((case, locality),))

    def _relief(self, case: int, locality: int) -> Moves:
        """A move out or a swap after which the locality lacks less of what the case needs."""
        packing = self._packing
        room = packing.room[locality]
        lack = np.maximum(packing.demand[case] - room, 0)
        # The case itself will make up for this many people, should the minimum be at stake.
        spare = packing.surplus[locality] + packing.size[case]
        residents = self._one_of_each_kind(
            np.flatnonzero((packing.at == locality) & packing.movable)
        )
        residents = residents[packing.demand[residents] @ lack > 0]
        if landing := self._landing(residents[packing.size[residents] <= spare], [locality]):
            return landing
        roomy = np.append((packing.room[:, lack > 0] > TOLERANCE).any(axis=1), False)
        roomy[locality] = False
        outsiders = np.flatnonzero(
            roomy[packing.at] & packing.movable & self._permitted[:, locality]
        )
        at = packing.at[outsiders]
        for resident in residents:
            if not self._may_go_on():
                break
            freed = packing.demand[resident] - packing.demand[outsiders]
            lack_after = np.maximum(packing.demand[case] - room - freed, 0)
            gain = (lack - lack_after).sum(axis=1) * (
                self._permitted[resident, at]
                & within(lack_after, lack)
                & within(freed, packing.room[at])
                & (freed[:, PEOPLE] <= spare)
                & (-freed[:, PEOPLE] <= packing.surplus[at])
            )
            if gain.max(initial=0) > TOLERANCE:
                return ((resident, at[gain.argmax()]), (outsiders[gain.argmax()], locality))
        return ()
