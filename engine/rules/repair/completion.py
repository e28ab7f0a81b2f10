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
from engine.rules.repair.assignment import Assignment
from engine.rules.repair.feasibility import some_plan
from engine.rules.repair.insertion import InsertionChains
from engine.rules.repair.minimums import MinimumChains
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
    assignment = Assignment(instance, plan.locality_of)
    MinimumChains(assignment, should_stop).meet_minimums()
    if assignment.shortfall:
        known = Assignment(instance, fallback.locality_of)
        assignment = Programs(instance, should_stop).nearest(plan.locality_of, known, people=0)
    if not most_people:
        return Completion(assignment.plan, proven=True)
    if _place_more(assignment, should_stop) <= assignment.people:
        return Completion(assignment.plan, proven=True)

    if should_stop() and instance not in _fullest:
        return Completion(assignment.plan, proven=False)
    fullest = _fullest_plan(instance, should_stop)
    people = fullest.plan.people_placed(instance)
    if assignment.people < people:
        known = Assignment(instance, fullest.plan.locality_of)
        assignment = _preferring(known.placed_by_class(), assignment, people, should_stop)
        if assignment.people < people:
            assignment = Programs(instance, should_stop).nearest(
                assignment.at, known, people=people
            )
    return Completion(assignment.plan, fullest.proven)


def _preferring(
    by_class: Ints, assignment: Assignment, most: int, should_stop: ShouldStop
) -> Assignment:
    """Where a further capacity is scarce, which cases are placed matters more than where."""
    chosen = assignment.choose(by_class)
    steered = Assignment(assignment.instance, np.where(chosen, assignment.at, NOWHERE))
    InsertionChains(steered, should_stop).place_more(most, chosen)
    MinimumChains(steered, should_stop).meet_minimums()
    if steered.shortfall:
        return assignment
    InsertionChains(steered, should_stop).place_more(most)
    return max(assignment, steered, key=lambda candidate: candidate.people)


def _place_more(assignment: Assignment, should_stop: ShouldStop, most: float = float("inf")) -> int:
    """Returns a number of people that no plan passes, which is `most` or lower."""
    assignment.fill(assignment.waiting(), should_stop)
    if should_stop() and len(assignment.waiting()):
        return int(min(most, assignment.instance.people))
    most = int(min(most, bounds.most_people(assignment)))
    if assignment.people < most:
        InsertionChains(assignment, should_stop).place_more(most)
        most = min(most, bounds.most_people(assignment))
    return most


def _fullest_plan(instance: Instance, should_stop: ShouldStop) -> Completion:
    """It depends on the instance alone, so the work of the proof is done once."""
    if instance in _fullest:
        return _fullest[instance]
    best = Assignment(instance, some_plan(instance, should_stop).locality_of)
    if (thrifty := bounds.best_use_of_scarcest(best.classes)) is not None:
        best = _preferring(thrifty, best, bounds.most_people(best), should_stop)
    most = _place_more(best, should_stop)
    for integer in (False, True):
        if best.people < most:
            found, bound = Programs(instance, should_stop).most_people(best, integer=integer)
            most = int(min(most, bound))
            if found is not best and best.people < most:
                MinimumChains(found, should_stop).meet_minimums()
                if not found.shortfall:
                    most = _place_more(found, should_stop, most)
                    best = max(best, found, key=lambda candidate: candidate.people)
    fullest = Completion(best.plan, proven=best.people >= most)
    if not should_stop():
        _fullest[instance] = fullest
    return fullest
