"""Turns a search's plan into one that keeps every rule and houses as many people as possible."""

from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np

from engine.problem.arrays import Ints
from engine.problem.instance import NOWHERE, Instance
from engine.problem.plan import Plan
from engine.problem.result import ShouldStop
from engine.rules.checker import broken_rules
from engine.rules.repair import counting as bounds
from engine.rules.repair.assignment import Packing
from engine.rules.repair.feasibility import some_plan
from engine.rules.repair.minimums import Pulling
from engine.rules.repair.placing import Pushing
from engine.rules.repair.programs import Programs


@dataclass(frozen=True)
class Completion:
    plan: Plan
    proven: bool
    """No plan places more people. Always true when that was not asked for."""


_fullest: WeakKeyDictionary[Instance, Completion] = WeakKeyDictionary()


def complete(
    instance: Instance, plan: Plan, *, most_people: bool, should_stop: ShouldStop | None = None
) -> Completion:
    """A plan near this one that keeps every rule. Raises RulesError if there is none.

    The given plan may break any rule. Employment plays no part here.
    """
    should_stop = should_stop or (lambda: False)
    full = plan.people_placed(instance) == min(instance.people, instance.capacity.sum())
    if not broken_rules(instance, plan) and (full or not most_people):
        return Completion(plan, proven=True)

    fallback = some_plan(instance, should_stop)
    packing = Packing(instance, plan.locality_of)
    Pulling(packing, should_stop).meet_minimums()
    if packing.shortfall:
        known = Packing(instance, fallback.locality_of)
        packing = Programs(instance, should_stop).nearest(plan.locality_of, known, people=0)
    if not most_people:
        return Completion(packing.plan, proven=True)
    if _place_more(packing, should_stop) <= packing.people:
        return Completion(packing.plan, proven=True)

    if should_stop() and instance not in _fullest:
        return Completion(packing.plan, proven=False)
    fullest = _fullest_plan(instance, should_stop)
    people = fullest.plan.people_placed(instance)
    if packing.people < people:
        known = Packing(instance, fullest.plan.locality_of)
        packing = _preferring(known.placed_by_kind(), packing, people, should_stop)
        if packing.people < people:
            packing = Programs(instance, should_stop).nearest(packing.at, known, people=people)
    return Completion(packing.plan, fullest.proven)


def _preferring(by_kind: Ints, packing: Packing, most: int, should_stop: ShouldStop) -> Packing:
    """Where a further capacity is scarce, which cases are placed matters more than where."""
    chosen = packing.choose(by_kind)
    steered = Packing(packing.instance, np.where(chosen, packing.at, NOWHERE))
    Pushing(steered, should_stop).place_more(most, chosen)
    Pulling(steered, should_stop).meet_minimums()
    if steered.shortfall:
        return packing
    Pushing(steered, should_stop).place_more(most)
    return max(packing, steered, key=lambda candidate: candidate.people)


def _place_more(packing: Packing, should_stop: ShouldStop, most: float = float("inf")) -> int:
    """Returns a number of people that no plan passes, which is `most` or lower."""
    packing.fill(packing.waiting(), should_stop)
    if should_stop() and len(packing.waiting()):
        return int(min(most, packing.instance.people))
    most = int(min(most, bounds.most_people(packing)))
    if packing.people < most:
        Pushing(packing, should_stop).place_more(most)
        most = min(most, bounds.most_people(packing))
    return most


def _fullest_plan(instance: Instance, should_stop: ShouldStop) -> Completion:
    """It depends on the instance alone, so the work of the proof is done once."""
    if instance in _fullest:
        return _fullest[instance]
    best = Packing(instance, some_plan(instance, should_stop).locality_of)
    if (thrifty := bounds.best_use_of_scarcest(best.kinds)) is not None:
        best = _preferring(thrifty, best, bounds.most_people(best), should_stop)
    most = _place_more(best, should_stop)
    for whole in (False, True):
        if best.people < most:
            found, bound = Programs(instance, should_stop).most_people(best, whole=whole)
            most = int(min(most, bound))
            if found is not best and best.people < most:
                Pulling(found, should_stop).meet_minimums()
                if not found.shortfall:
                    most = _place_more(found, should_stop, most)
                    best = max(best, found, key=lambda candidate: candidate.people)
    fullest = Completion(best.plan, proven=best.people >= most)
    if not should_stop():
        _fullest[instance] = fullest
    return fullest
