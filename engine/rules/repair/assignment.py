"""A plan under construction, and the direct ways to mend and fill it."""

import numpy as np

from engine.problem.arrays import Bools, Floats, Ints
from engine.problem.instance import NOWHERE, TOLERANCE, Instance
from engine.problem.plan import Plan
from engine.problem.result import ShouldStop
from engine.rules.loads import PEOPLE, ceilings, demands, loads
from engine.rules.repair.classes import LOCKED, classes_of

# Half of the checker's slack, so that rounding in running totals never breaks a limit.
_SLACK = TOLERANCE / 2
# A stopped search still gets this many classes placed, which takes about a tenth of a second.
_CLASSES_DESPITE_STOP = 2000


class Assignment:
    """Always keeps locks, capacities and what is permitted. Minimums may be short."""

    def __init__(self, instance: Instance, locality_of: Ints) -> None:
        self.instance = instance
        self.classes = classes_of(instance)
        self.demand = demands(instance)
        self.size = instance.case_size
        self.movable = self.classes.class_of != LOCKED
        permitted = instance.permitted[np.arange(len(locality_of)), locality_of]
        self.at = np.where(self.movable & permitted, locality_of, instance.locked_to)
        load = loads(instance, self.at)
        self.room = ceilings(instance) - load + _SLACK
        self.surplus = load[:, PEOPLE].astype(np.int64) - instance.minimum
        for locality in np.flatnonzero((self.room < -_SLACK).any(axis=1)).tolist():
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
                self.surplus[place] += sign * self.size[case]
        self.at[case] = locality

    def can_leave(self, cases: Ints) -> Bools:
        """Whether each could go without taking its locality below the minimum."""
        at = self.at[cases]
        return (at == NOWHERE) | (self.surplus[at] >= self.size[cases])

    def placed_by_class(self) -> Ints:
        placed = self.classes.class_of[self.movable & (self.at != NOWHERE)]
        return np.bincount(placed, minlength=len(self.classes.count))

    def choose(self, by_class: Ints) -> Bools:
        """This many cases of each kind, placed ones first, and all locked cases."""
        kind = self.classes.class_of
        order = np.lexsort((self.at == NOWHERE, kind))
        rank = np.empty_like(order)
        rank[order] = np.arange(len(order)) - np.searchsorted(kind[order], kind[order])
        return ~self.movable | (rank < by_class[kind])

    def fill(self, waiting: Ints, should_stop: ShouldStop) -> None:
        """Place these cases where there is room, the hardest to place first."""
        if not len(waiting):
            return
        kind = self.classes.class_of[waiting]
        # A large family has few places to go even where all are open to it.
        hardness = self.size[waiting] / self.classes.options[kind]
        order = np.lexsort((kind, -hardness))
        groups = np.split(waiting[order], np.flatnonzero(np.diff(kind[order])) + 1)
        for done, cases in enumerate(groups):
            if done >= _CLASSES_DESPITE_STOP and should_stop():
                return
            self._spread(cases)

    def top_up(self, locality: int) -> None:
        """Bring cases straight to a locality below its minimum, unplaced ones first."""
        cases = np.flatnonzero(self.instance.permitted[:, locality] & (self.at != locality))
        cases = cases[self.can_leave(cases)]
        options = self.classes.options[self.classes.class_of[cases]]
        cases = cases[
            np.argsort(options + (self.at[cases] != NOWHERE) * len(self.room), kind="stable")
        ]
        while self.surplus[locality] < 0:
            cases = cases[
                within(self.demand[cases], self.room[locality])
                & self.can_leave(cases)
                & (self.at[cases] != locality)
            ]
            if not len(cases):
                return
            # People beyond this minimum may be needed for another.
            snug = cases[self.size[cases] <= -self.surplus[locality]]
            if not len(snug):
                self.move(cases[self.size[cases].argmin()], locality)
            for case in snug:
                if not (
                    self.size[case] <= -self.surplus[locality]
                    and within(self.demand[case], self.room[locality])
                    and self.can_leave(case)
                ):
                    break
                self.move(case, locality)

    def _spread(self, cases: Ints) -> None:
        """Share cases of one kind among the localities, in proportion to how many each can take."""
        demand = self.demand[cases[0]]
        localities = np.flatnonzero(self.instance.permitted[cases[0]] & (self.room[:, PEOPLE] >= 1))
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
        self.surplus[localities] += share * self.size[cases[0]]

    def _evict(self, locality: int) -> None:
        """Take out few and small cases until the locality is within its limits."""
        cases = np.flatnonzero((self.at == locality) & self.movable)
        while len(cases) and (over := self.room[locality] < -_SLACK).any():
            excess = -self.room[locality, over] - _SLACK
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
