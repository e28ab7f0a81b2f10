"""Turns a search's plan into one that keeps every rule and houses as many people as possible."""

from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np

from engine.problem.arrays import Ints
from engine.problem.constraints import PEOPLE
from engine.problem.instance import NOWHERE, Instance
from engine.problem.objective import people_by_tier
from engine.problem.plan import Plan
from engine.problem.result import ShouldStop
from engine.rules.checker import broken_rules
from engine.rules.merging import merged
from engine.rules.repair import counting
from engine.rules.repair.assignment import Assignment
from engine.rules.repair.feasibility import require_feasible, some_plan
from engine.rules.repair.insertion import InsertionChains
from engine.rules.repair.minimums import MinimumChains
from engine.rules.repair.priorities import fullest_by_tier
from engine.rules.repair.programs import Programs


@dataclass(frozen=True)
class Completion:
    """A plan that keeps every rule.

    Attributes
    ----------
    plan
        The plan.
    proven
        No plan places more people. Always true when that was not asked for.
    """

    plan: Plan
    proven: bool


# The fullest plans depend on the instance and the tiers alone, so each proof is made once.
_fullest: WeakKeyDictionary[Instance, dict[bytes, Completion]] = WeakKeyDictionary()


def complete(
    instance: Instance,
    plan: Plan,
    *,
    most_people: bool,
    should_stop: ShouldStop | None = None,
    tier_of: Ints | None = None,
) -> Completion:
    """Find a plan near this one that keeps every rule. Employment plays no part.

    Parameters
    ----------
    instance
        The cases, localities and rules.
    plan
        It may break any rule.
    most_people
        Whether to place as many people as possible.
    should_stop
        Once it returns true, the plan is completed in the quickest way.
    tier_of
        By case, from 0. With `most_people`, as many as possible of each tier are placed in turn.

    Returns
    -------
    Completion
        The plan, and whether it is proven to place the most.

    Raises
    ------
    RulesError
        If the rules cannot all hold, or no plan was found that keeps them.
    """
    should_stop, merger = should_stop or (lambda: False), merged(instance)
    if merger.instance is not instance:
        require_feasible(instance, should_stop, known=plan)
        found = complete(
            merger.instance,
            merger.merge(plan),
            most_people=most_people,
            should_stop=should_stop,
            tier_of=None if tier_of is None else merger.least(tier_of),
        )
        return Completion(merger.part(found.plan), found.proven)
    placed, is_valid = plan.people_placed(instance), not broken_rules(instance, plan)
    by_tier = most_people and tier_of is not None and placed < instance.people
    full = placed == min(instance.people, instance.capacity.sum())
    if is_valid and (full or not most_people) and not by_tier:
        return Completion(plan, proven=True)

    assignment = Assignment(instance.constraints, plan.locality_of)
    if not is_valid:
        fallback = some_plan(instance, should_stop)
        MinimumChains(assignment, should_stop).meet_minimums()
        if assignment.shortfall:
            known = Assignment(instance.constraints, fallback.locality_of)
            assignment = Programs(instance.constraints, should_stop).nearest(
                plan.locality_of, known
            )
    if not most_people:
        return Completion(assignment.plan, proven=True)
    if tier_of is not None:
        return _most_by_tier(instance, assignment, tier_of, should_stop)
    if _place_more(assignment, should_stop) <= assignment.people:
        return Completion(assignment.plan, proven=True)
    if should_stop() and b"" not in _fullest.get(instance, ()):
        return Completion(assignment.plan, proven=False)
    fullest = _fullest_plan(instance, None, should_stop)
    if assignment.people < fullest.plan.people_placed(instance):
        assignment = _as_full_as(fullest.plan, assignment, None, should_stop)
    return Completion(assignment.plan, fullest.proven)


def _most_by_tier(
    instance: Instance, assignment: Assignment, tier_of: Ints, should_stop: ShouldStop
) -> Completion:
    given = assignment.at.copy()
    if assignment.size[assignment.waiting()].sum() <= assignment.room[:, PEOPLE].sum():
        _place_more(assignment, should_stop)
    if not len(assignment.waiting()):
        return Completion(assignment.plan, proven=True)
    fullest = _fullest_plan(instance, tier_of, should_stop)
    wanted = people_by_tier(instance, fullest.plan.locality_of, tier_of)
    # Placing more knows no tiers, so it may have undone a plan that lacked nothing.
    if people_by_tier(instance, given, tier_of) >= wanted:
        return Completion(Plan(given), fullest.proven)
    if people_by_tier(instance, assignment.at, tier_of) < wanted:
        assignment = _as_full_as(fullest.plan, assignment, tier_of, should_stop)
    return Completion(assignment.plan, fullest.proven)


def _as_full_as(
    fullest: Plan, assignment: Assignment, tier_of: Ints | None, should_stop: ShouldStop
) -> Assignment:
    target = assignment.constraints.waiting_no_more(fullest.locality_of, tier_of)
    known, near = Assignment(target, fullest.locality_of), Assignment(target, assignment.at)
    near = _preferring(known.placed_by_class(), near, known.people, should_stop)
    if target.hold_for(near.at):
        return near
    return Programs(target, should_stop).nearest(near.at, known)


def _preferring(
    by_class: Ints, assignment: Assignment, most: int, should_stop: ShouldStop
) -> Assignment:
    """Where a further capacity is scarce, which cases are placed matters more than where."""
    chosen = assignment.choose(by_class)
    steered = Assignment(assignment.constraints, np.where(chosen, assignment.at, NOWHERE))
    InsertionChains(steered, should_stop).place_more(most, chosen)
    MinimumChains(steered, should_stop).meet_minimums()
    if steered.shortfall:
        return assignment
    InsertionChains(steered, should_stop).place_more(most)
    return max(assignment, steered, key=lambda one: (one.constraints.hold_for(one.at), one.people))


def _place_more(assignment: Assignment, should_stop: ShouldStop, most: float = np.inf) -> int:
    """Returns a number of people that no plan passes, which is `most` or lower."""
    assignment.fill(assignment.waiting(), should_stop)
    if should_stop() and len(assignment.waiting()):
        return int(min(most, assignment.size.sum()))
    most = int(min(most, counting.most_people(assignment)))
    if assignment.people < most:
        InsertionChains(assignment, should_stop).place_more(most)
        most = min(most, counting.most_people(assignment))
    return most


def _fullest_plan(instance: Instance, tier_of: Ints | None, should_stop: ShouldStop) -> Completion:
    known, key = _fullest.setdefault(instance, {}), b"" if tier_of is None else tier_of.tobytes()
    if key in known:
        return known[key]
    at = some_plan(instance, should_stop).locality_of
    if tier_of is None:
        at, proven = _most_people(Assignment(instance.constraints, at), should_stop)
    else:
        at, proven = fullest_by_tier(instance.constraints, tier_of, at, should_stop)
    fullest = Completion(Plan(at), proven)
    if not should_stop():
        known[key] = fullest
    return fullest


def _most_people(best: Assignment, should_stop: ShouldStop) -> tuple[Ints, bool]:
    if (thrifty := counting.best_use_of_scarcest(best.classes)) is not None:
        best = _preferring(thrifty, best, counting.most_people(best), should_stop)
    most = _place_more(best, should_stop)
    for integer in (False, True):
        if best.people < most:
            programs = Programs(best.constraints, should_stop)
            found, bound = programs.most_placed(best, PEOPLE, integer=integer)
            most = int(min(most, bound))
            if found is not best and best.people < most:
                MinimumChains(found, should_stop).meet_minimums()
                if not found.shortfall:
                    most = _place_more(found, should_stop, most)
                    best = max(best, found, key=lambda candidate: candidate.people)
    return best.at, best.people >= most
