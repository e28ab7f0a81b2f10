"""Finds room for waiting cases, and keeps every minimum that is met."""

import heapq

import numpy as np

from engine.problem.arrays import Bools, Ints
from engine.problem.constraints import PEOPLE
from engine.problem.instance import NOWHERE
from engine.rules.repair.assignment import within
from engine.rules.repair.chains import EjectionChains, Moves

_BATCH = 128
_LOCALITIES_TO_CLEAR = 3


class InsertionChains(EjectionChains):
    def place_more(self, most_people: int, invited: Bools | None = None) -> None:
        """Stops at `most_people`. With `invited`, only those cases are brought in."""
        assignment = self._assignment

        def waiting() -> Ints:
            cases = assignment.waiting()
            return cases if invited is None else cases[invited[cases]]

        people = -1
        while people < assignment.people < most_people:
            people = assignment.people
            assignment.fill(waiting(), self._should_stop)
            # A class that led nowhere is not tried again in this round.
            seen = np.zeros(len(assignment.classes.count), np.bool_)
            cases = waiting()
            for case in cases[np.argsort(-assignment.size[cases], kind="stable")].tolist():
                if seen[self._class_of[case]]:
                    continue
                if not self._may_go_on() or assignment.people >= most_people:
                    return
                tried = seen.copy()
                if not self._apply(self._push(case, tried)):
                    seen = tried
            if assignment.people == people:
                self._gather_for_each(waiting(), most_people)

    def _push(self, newcomer: int, seen: Bools) -> Moves:
        """The newcomer takes the place of a case that moves on, or that is smaller and waits."""
        assignment = self._assignment
        if landing := self._landing(np.array([newcomer]), []):
            return landing
        seen[self._class_of[newcomer]] = True
        queue: list[tuple[int, int, int, Moves]] = [(0, 0, newcomer, ())]
        smaller_waits: Moves = ()
        smallest = assignment.size[newcomer]
        may_wait = within(
            assignment.demand, assignment.room_to_wait() + assignment.demand[newcomer]
        )
        while queue and self._may_go_on():
            size, _, case, moves = heapq.heappop(queue)
            if smaller_waits and size > smallest:
                break
            visited = [locality for _, locality in moves]
            displaced = self._displaced_by(case, visited, seen)
            seen[self._class_of[displaced]] = True
            if landing := self._landing(displaced, visited):
                return (*moves, (case, assignment.at[landing[0][0]]), *landing)
            for other, locality in zip(
                displaced.tolist(), assignment.at[displaced].tolist(), strict=True
            ):
                longer = (*moves, (case, locality))
                if assignment.size[other] < smallest and may_wait[other]:
                    smallest, smaller_waits = assignment.size[other], (*longer, (other, NOWHERE))
                heapq.heappush(queue, (assignment.size[other], len(longer), other, longer))
            self._cells -= 50 * len(displaced)
        return smaller_waits

    def _displaced_by(self, case: int, visited: list[int], seen: Bools) -> Ints:
        """A case of each new class whose place this one could take, smallest first."""
        assignment = self._assignment
        # The extra last entry is what an unplaced case's -1 finds.
        reachable = np.append(self._permitted[case], False)
        reachable[visited] = False
        others = np.flatnonzero(
            reachable[assignment.at] & assignment.movable & ~seen[self._class_of]
        )
        others = self._one_of_each_class(others[assignment.can_replace(case, others)])
        return others[np.argsort(assignment.size[others], kind="stable")]

    def _landing(self, cases: Ints, visited: list[int]) -> Moves:
        """The first of these cases that has room somewhere new, in the tightest such place."""
        assignment = self._assignment
        has_room = assignment.room[:, PEOPLE] >= 1
        has_room[visited] = False
        localities = np.flatnonzero(has_room)
        for start in range(0, len(cases), _BATCH):
            batch = cases[start : start + _BATCH, None]
            fits = self._permitted[batch, localities] & (assignment.at[batch] != localities)
            fits &= within(assignment.demand[batch], assignment.room[localities])
            self._cells -= fits.size // 4
            for row in np.flatnonzero(fits.any(axis=1)):
                choices = localities[fits[row]]
                return ((batch[row, 0], choices[assignment.room[choices, PEOPLE].argmin()]),)
        return ()

    def _gather_for_each(self, cases: Ints, most_people: int) -> None:
        assignment = self._assignment
        hopeless = np.zeros(len(assignment.classes.count), np.bool_)
        for case in cases[np.argsort(assignment.size[cases], kind="stable")].tolist():
            number = self._class_of[case]
            if hopeless[number]:
                continue
            if not self._may_go_on() or assignment.people >= most_people:
                return
            localities = np.flatnonzero(assignment.classes.open_to[number])
            lack = (
                np.maximum(assignment.demand[case] - assignment.room[localities], 0) @ self._weight
            )
            nearest = localities[np.argsort(lack, kind="stable")[:_LOCALITIES_TO_CLEAR]]
            hopeless[number] = not any(self._gather(case, locality) for locality in nearest)

    def _gather(self, case: int, locality: int) -> bool:
        """Collect scraps of room from elsewhere until the case fits, or leave all as it was."""
        assignment = self._assignment
        undo: list[tuple[int, int]] = []
        while not within(assignment.demand[case], assignment.room[locality]):
            moves = self._relief(case, locality)
            before = [(mover, assignment.at[mover]) for mover, _ in moves]
            lack = np.maximum(assignment.demand[case] - assignment.room[locality], 0)
            undo += before if self._apply(moves) else []
            # A move within a full region frees nothing.
            if np.array_equal(
                lack, np.maximum(assignment.demand[case] - assignment.room[locality], 0)
            ):
                self._take_back(undo)
                return False
        return self._apply(((case, locality),))

    def _relief(self, case: int, locality: int) -> Moves:
        """A move out or a swap after which the locality lacks less of what the case needs."""
        assignment = self._assignment
        room = assignment.room[locality]
        lack = np.maximum(assignment.demand[case] - room, 0)
        # The case itself will make up for this much, should a minimum be at stake.
        spare = assignment.surplus[locality] + assignment.demand[case]
        residents = self._one_of_each_class(
            np.flatnonzero((assignment.at == locality) & assignment.movable)
        )
        residents = residents[assignment.demand[residents] @ lack > 0]
        if landing := self._landing(
            residents[within(assignment.demand[residents], spare)], [locality]
        ):
            return landing
        roomy = np.append((assignment.room[:, lack > 0] > 0).any(axis=1), False)
        roomy[locality] = False
        outsiders = np.flatnonzero(
            roomy[assignment.at] & assignment.movable & self._permitted[:, locality]
        )
        at = assignment.at[outsiders]
        for resident in residents:
            if not self._may_go_on():
                break
            freed = assignment.demand[resident] - assignment.demand[outsiders]
            lack_after = np.maximum(assignment.demand[case] - room - freed, 0)
            gain = ((lack - lack_after) @ self._weight) * (
                self._permitted[resident, at]
                & within(lack_after, lack)
                & within(freed, assignment.room[at])
                & within(freed, spare)
                & within(-freed, assignment.surplus[at])
            )
            if gain.max(initial=0) > 0:
                return ((resident, at[gain.argmax()]), (outsiders[gain.argmax()], locality))
        return ()
