"""Solutions as the paper sees them: sets of case-locality pairs, whether feasible or not."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from engine.problem.arrays import Ints
from engine.problem.instance import NOWHERE, Instance
from engine.problem.plan import Plan

MOST_PAIRS_LISTED = 12


@dataclass(frozen=True, eq=False)
class Solution:
    pairs: Ints
    """Ascending, each as case x number of localities + locality."""

    def split(self, instance: Instance) -> tuple[Ints, Ints]:
        """The case and the locality of each pair."""
        return np.divmod(self.pairs, len(instance.localities))

    def named(self, instance: Instance) -> list[tuple[str, str]]:
        return [
            (instance.cases[case], instance.localities[locality])
            for case, locality in zip(*self.split(instance), strict=True)
        ]

    def doubled_cases(self, instance: Instance) -> Ints:
        cases, _ = self.split(instance)
        return np.unique(cases[1:][cases[1:] == cases[:-1]])

    def plan(self, instance: Instance) -> Plan:
        """Meaningful only if no case is in two localities."""
        cases, localities = self.split(instance)
        locality_of = np.full(len(instance.cases), NOWHERE)
        locality_of[cases] = localities
        return Plan(locality_of)

    def people_by_locality(self, instance: Instance) -> Ints:
        cases, localities = self.split(instance)
        people = np.bincount(localities, instance.case_size[cases], len(instance.localities))
        return people.astype(np.int64)


def pair_count(instance: Instance) -> int:
    return len(instance.cases) * len(instance.localities)


def from_plan(instance: Instance, plan: Plan) -> Solution:
    cases = np.flatnonzero(plan.locality_of != NOWHERE)
    return Solution(cases * len(instance.localities) + plan.locality_of[cases])


def every_solution(pairs: int) -> list[Solution]:
    """Solution number n holds the pairs whose bits are set in n."""
    bits = np.arange(pairs)
    return [Solution(bits[(number >> bits) & 1 == 1]) for number in range(2**pairs)]


def neighbour(instance: Instance, plan: Plan, random: np.random.Generator) -> Solution:
    """A few of the search's own kinds of step: flip a pair on or off, or swap two cases."""
    locality_of = plan.locality_of.copy()
    added = []
    for kind in random.integers(3, size=random.integers(1, 4)):
        case, other = random.integers(len(locality_of), size=2)
        if kind == 0:
            locality_of[[case, other]] = locality_of[[other, case]]
        elif kind == 1:
            locality_of[case] = NOWHERE
        else:
            added.append(random.integers(pair_count(instance)))
    kept = from_plan(instance, Plan(locality_of)).pairs
    return Solution(np.union1d(kept, np.array(added, np.int64)))


def distinct(solutions: Iterable[Solution]) -> list[Solution]:
    return list({solution.pairs.tobytes(): solution for solution in solutions}.values())
