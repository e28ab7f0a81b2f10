"""A plan under construction, and the direct ways to mend and fill it."""

import numpy as np

from engine.problem.arrays import Bools, Floats, Ints
from engine.problem.constraints import PEOPLE, UNPLACED, Constraints
from engine.problem.instance import NOWHERE
from engine.problem.plan import Plan
from engine.problem.result import ShouldStop
from engine.rules.repair.classes import classes_of

# A stopped search still gets this many classes placed, which takes about a tenth of a second.
_CLASSES_DESPITE_STOP = 2000


class Assignment:
    """Always keeps locks, capacities and what is permitted. Minimums may be short."""

    def __init__(self, constraints: Constraints, locality_of: Ints) -> None:
        self.constraints = constraints
        self.classes = classes_of(constraints)
        self.demand = constraints.demand
        self.size = self.demand[:, PEOPLE].astype(np.int64)
        self.movable = constraints.may_wait
        permitted = constraints.permitted[np.arange(len(locality_of)), locality_of]
        self.at = np.where(self.movable & permitted, locality_of, constraints.locked_to)
        load = constraints.loads(self.at)
        self.room = (constraints.upper - load)[:UNPLACED]
        self.surplus = (load - constraints.lower)[:UNPLACED]
        """Locality x resource: above the lower limit."""
        for locality in np.flatnonzero((self.room < 0).any(axis=1)).tolist():
            self._evict(locality)

    @property
    def plan(self) -> Plan:
        return Plan(self.at)

    @property
    def people(self) -> int:
        return int(self.size[self.at != NOWHERE].sum())

    @property
    def shortfall(self) -> int:
        return int(np.maximum(-self.surplus, 0).sum())

    def waiting(self) -> Ints:
        """The unplaced cases that some locality could take."""
        unplaced = np.flatnonzero(self.at == NOWHERE)
        return unplaced[self.classes.options[self.classes.class_of[unplaced]] > 0]

    def move(self, case: int, locality: int) -> None:
        for place, sign in ((self.at[case], -1), (locality, 1)):
            if place != NOWHERE:
                self.room[place] -= sign * self.demand[case]
                self.surplus[place] += sign * self.demand[case]
        self.at[case] = locality

    def can_leave(self, cases: Ints) -> Bools:
        """Whether each could go without taking its locality below the minimum."""
        at = self.at[cases]
        return (at == NOWHERE) | within(self.demand[cases], np.maximum(self.surplus[at], 0))

    def can_replace(self, case: int, others: Ints) -> Bools:
        """Whether the case could stand in for each placed other, leaving no minimum worse off."""
        at, more = self.at[others], self.demand[case] - self.demand[others]
        return within(more, self.room[at]) & within(-more, np.maximum(self.surplus[at], 0))

    def room_to_wait(self) -> Floats:
        """By resource: how much more the unplaced may hold, or 0 if they hold too much already."""
        load = self.demand[self.at == NOWHERE].sum(axis=0)
        return np.asarray(np.maximum(self.constraints.upper[UNPLACED] - load, 0))

    def placed_by_class(self) -> Ints:
        placed = self.classes.class_of[self.movable & (self.at != NOWHERE)]
        return np.bincount(placed, minlength=len(self.classes.count))

    def choose(self, by_class: Ints) -> Bools:
        """This many cases of each class, placed ones first, and all locked cases."""
        number = self.classes.class_of
        order = np.lexsort((self.at == NOWHERE, number))
        rank = np.empty_like(order)
        rank[order] = np.arange(len(order)) - np.searchsorted(number[order], number[order])
        return ~self.movable | (rank < by_class[number])

    def fill(self, waiting: Ints, should_stop: ShouldStop) -> None:
        """Place these cases where there is room, the hardest to place first."""
        if not len(waiting):
            return
        number = self.classes.class_of[waiting]
        # A large family has few places to go even where all are open to it.
        hardness = self.size[waiting] / self.classes.options[number]
        order = np.lexsort((number, -hardness))
        groups = np.split(waiting[order], np.flatnonzero(np.diff(number[order])) + 1)
        for done, cases in enumerate(groups):
            if done >= _CLASSES_DESPITE_STOP and should_stop():
                return
            self._spread(cases)

    def top_up(self, locality: int, resource: int) -> None:
        """Bring cases straight to a locality below its minimum, unplaced ones first."""
        supply, permitted = self.demand[:, resource], self.constraints.permitted[:, locality]
        cases = np.flatnonzero(permitted & (self.at != locality) & (supply > 0))
        cases = cases[self.can_leave(cases)]
        options = self.classes.options[self.classes.class_of[cases]]
        cases = cases[
            np.argsort(options + (self.at[cases] != NOWHERE) * len(self.room), kind="stable")
        ]
        while self.surplus[locality, resource] < 0:
            cases = cases[
                within(self.demand[cases], self.room[locality])
                & self.can_leave(cases)
                & (self.at[cases] != locality)
            ]
            if not len(cases):
                return
            # People beyond this minimum may be needed for another.
            snug = cases[supply[cases] <= -self.surplus[locality, resource]]
            if not len(snug):
                self.move(cases[supply[cases].argmin()], locality)
            for case in snug:
                if not (
                    supply[case] <= -self.surplus[locality, resource]
                    and within(self.demand[case], self.room[locality])
                    and self.can_leave(case)
                ):
                    break
                self.move(case, locality)

    def _spread(self, cases: Ints) -> None:
        """Share cases of one class among the localities, in proportion to what each can take."""
        demand = self.demand[cases[0]]
        localities = np.flatnonzero(
            self.constraints.permitted[cases[0]] & (self.room[:, PEOPLE] >= 1)
        )
        used = np.flatnonzero(demand)
        could_take = (self.room[localities][:, used] / demand[used]).min(axis=1)
        could_take = np.clip(could_take, 0, len(self.at)).astype(np.int64)
        total = could_take.sum()
        if total == 0:
            return
        if len(cases) == 1:
            self.move(cases[0], localities[could_take.argmax()])
            return
        placed = min(len(cases), total)
        share, remainder = np.divmod(could_take * placed, total)
        share[np.argsort(-remainder, kind="stable")[: placed - share.sum()]] += 1
        self.at[cases[:placed]] = np.repeat(localities, share)
        self.room[localities] -= share[:, None] * demand
        self.surplus[localities] += share[:, None] * demand

    def _evict(self, locality: int) -> None:
        """Take out few and small cases until the locality is within its limits."""
        cases = np.flatnonzero((self.at == locality) & self.movable)
        while len(cases) and (over := self.room[locality] < 0).any():
            excess = -self.room[locality, over]
            relief = np.minimum(self.demand[cases][:, over] / excess, 1).sum(axis=1).round(6)
            chosen = np.lexsort((self.size[cases], -relief))[0]
            self.move(cases[chosen], NOWHERE)
            cases = np.delete(cases, chosen)


def within(demand: Floats, room: Floats) -> Bools:
    """Whether a demand fits, for rows of either. Column by column is the faster way round."""
    fits = demand[..., PEOPLE] <= room[..., PEOPLE]
    for column in range(1, demand.shape[-1]):
        fits = fits & (demand[..., column] <= room[..., column])
    return fits
