"""A plan under construction, and the direct ways to mend and fill it."""

from collections.abc import Iterable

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
        """Locality x resource: what a case from outside its region may still take."""
        self.surplus = (load - constraints.lower)[:UNPLACED]
        """Locality x resource: above the lower limit."""
        self.regions = constraints.regions
        self._own_places = self.room[:, PEOPLE].copy()
        self.in_region = self.regions.totals(load[:UNPLACED, PEOPLE])
        """By region: its people."""
        for locality in np.flatnonzero((self.room < 0).any(axis=1)).tolist():
            self._evict(locality)
        for region in np.flatnonzero(self.in_region > self.regions.upper).tolist():
            self._evict_from_region(region)
        self._count([])

    @property
    def plan(self) -> Plan:
        return Plan(self.at)

    @property
    def people(self) -> int:
        return int(self.size[self.at != NOWHERE].sum())

    @property
    def shortfall(self) -> int:
        return int(np.maximum(-self.surplus, 0).sum() + self.region_shortfall.sum())

    @property
    def region_shortfall(self) -> Floats:
        return np.maximum(self.regions.lower - self.in_region, 0)

    @property
    def spare(self) -> Floats:
        """Locality x resource: what may leave for another region, with no minimum worse off."""
        spare = np.maximum(self.surplus, 0)
        if self.regions.exist:
            above = np.maximum(self.in_region - self.regions.lower, 0)
            spare[:, PEOPLE] = np.minimum(spare[:, PEOPLE], self.regions.by_locality(above, np.inf))
        return spare

    def waiting(self) -> Ints:
        """The unplaced cases that some locality could take."""
        unplaced = np.flatnonzero(self.at == NOWHERE)
        return unplaced[self.classes.options[self.classes.class_of[unplaced]] > 0]

    def move(self, case: int, locality: int) -> None:
        for place, sign in ((self.at[case], -1), (locality, 1)):
            if place != NOWHERE:
                self.room[place] -= sign * self.demand[case]
                self.surplus[place] += sign * self.demand[case]
        if self.regions.exist:
            self._count([(self.at[case], -self.size[case]), (locality, self.size[case])])
        self.at[case] = locality

    def _count(self, arrivals: Iterable[tuple[int, int]]) -> None:
        """Follow these people into localities, and cut each one's room to its region's."""
        regions = self.regions
        if regions.exist:
            for locality, people in arrivals:
                if locality != NOWHERE:
                    self._own_places[locality] -= people
                    if regions.of[locality] >= 0:
                        self.in_region[regions.of[locality]] += people
            left = regions.by_locality(regions.upper - self.in_region, np.inf)
            self.room[:, PEOPLE] = np.minimum(self._own_places, left)

    def can_leave(self, cases: Ints) -> Bools:
        """Whether each could go without taking its locality below the minimum."""
        at = self.at[cases]
        return (at == NOWHERE) | within(self.demand[cases], self.spare[at])

    def can_replace(self, case: int, others: Ints) -> Bools:
        """Whether the case could stand in for each placed other, leaving no minimum worse off."""
        at, more = self.at[others], self.demand[case] - self.demand[others]
        return within(more, self.room[at]) & within(-more, self.spare[at])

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

    def top_up_region(self, region: int) -> None:
        """Bring cases straight to a region below its minimum, unplaced and small ones first."""
        members = np.flatnonzero(self.regions.of == region)
        cases = np.flatnonzero(self.movable & ~np.isin(self.at, members))
        cases = cases[self.constraints.permitted[cases][:, members].any(axis=1)]
        for case in cases[np.lexsort((self.size[cases], self.at[cases] != NOWHERE))].tolist():
            if not self.region_shortfall[region]:
                return
            fits = within(self.demand[case], self.room[members])
            there = members[fits & self.constraints.permitted[case, members]]
            if len(there) and self.can_leave(case):
                self.move(case, there[self.room[there, PEOPLE].argmax()])

    def _spread(self, cases: Ints) -> None:
        """Share cases of one class among the localities, in proportion to what each can take."""
        demand = self.demand[cases[0]]
        localities = np.flatnonzero(
            self.constraints.permitted[cases[0]] & (self.room[:, PEOPLE] >= 1)
        )
        used = np.flatnonzero(demand)
        could_take = (self.room[localities][:, used] / demand[used]).min(axis=1)
        could_take = np.clip(could_take, 0, len(self.at)).astype(np.int64)
        for region in np.unique(self.regions.of[localities]).tolist() if self.regions.exist else ():
            if region >= 0:
                inside = self.regions.of[localities] == region
                most = int(min(self.regions.upper[region] - self.in_region[region], 2**53))
                could_take[inside] = _shared(most // int(demand[PEOPLE]), could_take[inside])
        total = could_take.sum()
        if total == 0:
            return
        if len(cases) == 1:
            self.move(cases[0], localities[could_take.argmax()])
            return
        share = _shared(len(cases), could_take)
        self.at[cases[: share.sum()]] = np.repeat(localities, share)
        self.room[localities] -= share[:, None] * demand
        self.surplus[localities] += share[:, None] * demand
        self._count(zip(localities, share * int(demand[PEOPLE]), strict=True))

    def _evict(self, locality: int) -> None:
        """Take out few and small cases until the locality is within its limits."""
        cases = np.flatnonzero((self.at == locality) & self.movable)
        while len(cases) and (over := self.room[locality] < 0).any():
            excess = -self.room[locality, over]
            relief = np.minimum(self.demand[cases][:, over] / excess, 1).sum(axis=1).round(6)
            chosen = np.lexsort((self.size[cases], -relief))[0]
            self.move(cases[chosen], NOWHERE)
            cases = np.delete(cases, chosen)

    def _evict_from_region(self, region: int) -> None:
        """Likewise, from the localities that are furthest above their minimums."""
        cases = np.flatnonzero(np.isin(self.at, np.flatnonzero(self.regions.of == region)))
        cases = cases[self.movable[cases]]
        while len(cases) and (excess := self.in_region[region] - self.regions.upper[region]) > 0:
            size = self.size[cases]
            harms = size > self.surplus[self.at[cases], PEOPLE]
            chosen = np.lexsort((size, -np.minimum(size, excess), harms))[0]
            self.move(cases[chosen], NOWHERE)
            cases = np.delete(cases, chosen)


def _shared(count: int, most: Ints) -> Ints:
    """As many of `count` as fit, in proportion to these limits, by the largest remainder."""
    if count >= (total := most.sum()):
        return most
    share, remainder = np.divmod(most * count, total)
    share[np.argsort(-remainder, kind="stable")[: count - share.sum()]] += 1
    return share


def within(demand: Floats, room: Floats) -> Bools:
    """Whether a demand fits, for rows of either. Column by column is the faster way round."""
    fits = demand[..., PEOPLE] <= room[..., PEOPLE]
    for column in range(1, demand.shape[-1]):
        fits = fits & (demand[..., column] <= room[..., column])
    return fits
