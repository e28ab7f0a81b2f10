"""Whether the rules can all hold, and if not, why."""

from collections.abc import Iterator
from weakref import WeakKeyDictionary

import numpy as np

from engine.problem.arrays import Bools
from engine.problem.errors import RulesError
from engine.problem.instance import NOWHERE, Instance
from engine.problem.plan import Plan
from engine.problem.result import ShouldStop
from engine.problem.wording import amount, head_count, joined, named
from engine.rules.checker import misplaced_cases, overfull_localities
from engine.rules.loads import PEOPLE
from engine.rules.repair.assignment import Assignment
from engine.rules.repair.classes import classes_of
from engine.rules.repair.counting import most_with_whole_cases, most_within
from engine.rules.repair.minimums import MinimumChains
from engine.rules.repair.programs import Programs

_CASES_DESPITE_STOP = 2000

_remembered: WeakKeyDictionary[Instance, Plan] = WeakKeyDictionary()


def require_feasible(instance: Instance, should_stop: ShouldStop | None = None) -> None:
    """Raises RulesError unless some plan that keeps every rule is found."""
    some_plan(instance, should_stop or (lambda: False))


def some_plan(instance: Instance, should_stop: ShouldStop) -> Plan:
    """A plan that keeps every rule, and places few people beyond those it must."""
    if instance not in _remembered:
        problems = [*_lock_problems(instance), *_minimum_problems(instance)]
        if problems:
            raise RulesError(problems)
        plan = Plan(instance.locked_to)
        if (plan.people_by_locality(instance) < instance.minimum).any():
            plan = _meet_minimums(instance, should_stop)
        _remembered[instance] = plan
    return _remembered[instance]


def _lock_problems(instance: Instance) -> Iterator[str]:
    for problem in misplaced_cases(instance, instance.locked_to):
        yield f"{problem} Change that, or remove the lock that sends it there."
    for problem in overfull_localities(instance, instance.locked_to, "locked to"):
        yield f"{problem} Raise the capacity or remove a lock."


def _minimum_problems(instance: Instance) -> Iterator[str]:
    """What is wrong with each minimum on its own."""
    if not instance.minimum.any():
        return
    classes = classes_of(instance)
    whole = most_with_whole_cases(classes) if (classes.room >= 0)[:, PEOPLE].all() else None
    for locality in np.flatnonzero(classes.shortfall):
        minimum, name = instance.minimum[locality], instance.localities[locality]
        locked = minimum - classes.shortfall[locality]
        open_to, room = classes.open_to[:, locality], classes.room[locality]
        limits = {"its capacity is": instance.capacity[locality]}
        limits["the cases that can go there add up to"] = locked + classes.people[open_to].sum()
        if whole is not None:
            limits["with cases kept whole, its capacity holds at most"] = locked + whole[locality]
        for column, resource in enumerate(instance.resources, 1):
            most = locked + most_within(classes, open_to, column, room[column])
            limits[f"its “{resource}” capacity admits at most"] = most
        cause, most = min(limits.items(), key=lambda limit: limit[1])
        if most < minimum:
            yield (
                f"“{name}” has a minimum of {amount(minimum)}, but {cause} {head_count(most)}: "
                f"{amount(minimum - most)} too few. Lower the minimum or ease that limit."
            )


def _meet_minimums(instance: Instance, should_stop: ShouldStop) -> Plan:
    assignment = Assignment(instance, instance.locked_to)
    _require_enough_people(instance, assignment.surplus < 0)
    # Where the direct way is quick, even a search stopped at once gets a plan.
    quick = len(instance.cases) <= _CASES_DESPITE_STOP
    MinimumChains(assignment, (lambda: False) if quick else should_stop).meet_minimums()
    if assignment.shortfall:
        _require_enough_people(instance, _competing(assignment))
    unavoidable = 0
    for integer in (False, True):
        if assignment.shortfall > unavoidable:
            found, bound = Programs(instance, should_stop).fewest_short(assignment, integer=integer)
            MinimumChains(found, should_stop).meet_minimums()
            assignment = min(assignment, found, key=lambda candidate: candidate.shortfall)
            unavoidable = max(unavoidable, bound)
    if not assignment.shortfall:
        return assignment.plan
    if should_stop() and not unavoidable:
        raise RulesError("Stopped before a plan that meets every minimum was found.")
    raise RulesError(_nearest_miss(assignment, proven=unavoidable > 0))


def _competing(assignment: Assignment) -> Bools:
    """The short localities, those holding cases that they could take, and so on."""
    classes = assignment.classes
    placed = np.flatnonzero(assignment.movable & (assignment.at != NOWHERE))
    competing: Bools = assignment.surplus < 0
    while True:
        wanted = np.flatnonzero(classes.open_to[:, competing].any(axis=1))
        holders = assignment.at[placed[np.isin(classes.class_of[placed], wanted)]]
        if competing[holders].all():
            return competing
        competing[holders] = True


def _require_enough_people(instance: Instance, localities: Bools) -> None:
    classes = classes_of(instance)
    able = np.flatnonzero(classes.open_to[:, localities].any(axis=1))
    missing = classes.shortfall[localities].sum() - classes.people[able].sum()
    if missing > 0:
        needed = instance.minimum[localities].sum()
        raise RulesError(
            f"The minimums of {named(instance.localities, np.flatnonzero(localities))} add up to "
            f"{head_count(needed)}, but only {amount(needed - missing)} can go to any of them: "
            f"{amount(missing)} too few. Lower these minimums, or open them to more cases."
        )


def _nearest_miss(assignment: Assignment, *, proven: bool) -> str:
    instance = assignment.instance
    changes = [
        f"“{instance.localities[locality]}” from {amount(instance.minimum[locality])} "
        f"to {amount(instance.minimum[locality] + assignment.surplus[locality])}"
        for locality in np.flatnonzero(assignment.surplus < 0)
    ]
    verdict = (
        "The minimums cannot all be met while cases stay whole and the other rules hold."
        if proven
        else "No plan was found that meets every minimum, although one may exist."
    )
    return (
        f"{verdict} The closest plan found is {head_count(assignment.shortfall)} short. "
        f"One remedy is to lower the minimum of {joined(changes[:10], len(changes) - 10)}."
    )
