"""Whether the rules can all hold, and if not, why."""

from collections.abc import Iterator
from time import monotonic
from weakref import WeakKeyDictionary

import numpy as np

from engine.problem.arrays import Bools
from engine.problem.constraints import PEOPLE
from engine.problem.errors import NoPlanFoundError, RulesError
from engine.problem.instance import NOWHERE, Instance
from engine.problem.plan import Plan
from engine.problem.result import ShouldStop
from engine.problem.wording import amount, head_count, joined, named
from engine.rules.checker import misplaced_cases, overfull_localities
from engine.rules.faults import require_readable
from engine.rules.merging import merged
from engine.rules.repair.assignment import Assignment
from engine.rules.repair.classes import classes_of
from engine.rules.repair.counting import most_with_whole_cases, most_within
from engine.rules.repair.minimums import MinimumChains
from engine.rules.repair.programs import Programs

_CASES_DESPITE_STOP = 2000
_ANNEALING_STEPS = 150
_CANNOT_HOLD = "The minimums cannot all be met while cases stay whole and the other rules hold."
_NOT_FOUND = (
    "No plan that meets every minimum was found in the time given, although one may exist. To "
    "look for longer, set a time limit (--seconds 60), or start from a plan that meets them."
)

_remembered: WeakKeyDictionary[Instance, Plan] = WeakKeyDictionary()


def require_feasible(
    instance: Instance,
    should_stop: ShouldStop | None = None,
    *,
    seconds: float | None = None,
    known: Plan | None = None,
) -> None:
    """Insist that some plan keeps every rule.

    Parameters
    ----------
    instance
        The cases, localities and rules.
    should_stop
        Ends the search for such a plan.
    seconds
        How long to go on looking, if the usual effort neither finds a plan nor rules one out.
    known
        A plan that may keep the rules. It is used only where the quick methods find none.

    Raises
    ------
    InputError
        If a cell that one of the instance's `rules` goes by cannot be used.
    RulesError
        If the rules cannot all hold.
    NoPlanFoundError
        If no plan was found, although one may exist.
    """
    require_readable(instance)
    merger = merged(instance)
    if merger.instance is not instance and (problems := list(_lock_problems(instance))):
        raise RulesError(problems)  # In the terms of the cases as the user knows them.
    known = known and merger.merge(known)
    some_plan(merger.instance, should_stop or (lambda: False), seconds, known)


def some_plan(
    instance: Instance,
    should_stop: ShouldStop,
    seconds: float | None = None,
    known: Plan | None = None,
) -> Plan:
    """A plan that keeps every rule, and places few people beyond those it must."""
    if instance not in _remembered:
        checks = _lock_problems, _minimum_problems, _lower_limit_problems, _region_problems
        problems = [problem for check in checks for problem in check(instance)]
        if problems:
            raise RulesError(problems)
        plan = Plan(instance.locked_to)
        if not instance.constraints.hold_for(plan.locality_of):
            plan = _meet_minimums(instance, should_stop, seconds, known)
        _remembered[instance] = plan
    return _remembered[instance]


def _lock_problems(instance: Instance) -> Iterator[str]:
    for problem in misplaced_cases(instance, instance.locks):
        yield f"{problem} Change that, or remove the lock that sends it there."
    for problem in overfull_localities(instance, instance.locks, "locked to"):
        yield f"{problem} Raise the capacity or remove a lock."


def _minimum_problems(instance: Instance) -> Iterator[str]:
    """What is wrong with each minimum on its own."""
    if not instance.minimum.any():
        return
    classes = classes_of(instance.constraints)
    whole = most_with_whole_cases(classes) if (classes.room >= 0)[:, PEOPLE].all() else None
    for locality in np.flatnonzero(classes.shortfall[:, PEOPLE]):
        minimum, name = instance.minimum[locality], instance.localities[locality]
        locked = minimum - classes.shortfall[locality, PEOPLE]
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


def _lower_limit_problems(instance: Instance) -> Iterator[str]:
    """Likewise for the minimums of further capacities."""
    constraints = instance.constraints
    for locality, resource in np.argwhere(instance.lower_limits):
        classes, column = classes_of(constraints), resource + 1
        able = classes.open_to[:, locality]
        supply = classes.count[able] @ classes.demand[able, column]
        cause = "the cases that can go there use less than that in all"
        if constraints.lower[locality, column] > constraints.upper[locality, column]:
            cause = f"its capacity for it is {amount(instance.limits[locality, resource])}"
        elif supply >= classes.shortfall[locality, column]:
            continue
        yield (
            f"“{instance.localities[locality]}” has a “{instance.resources[resource]}” minimum of "
            f"{amount(instance.lower_limits[locality, resource])}, but {cause}. Lower the minimum "
            "or ease that limit."
        )


def _region_problems(instance: Instance) -> Iterator[str]:
    """What is wrong with each region's limits on their own."""
    regions = instance.regions
    least, places = (regions.totals(n.astype(float)) for n in (instance.minimum, instance.capacity))
    for at, (name, *_) in enumerate(instance.rules.regions):
        minimum, capacity = regions.lower[at], regions.upper[at]
        if least[at] > capacity:
            yield (
                f"The region “{name}” has a capacity of {amount(capacity)}, but its localities' "
                f"minimums add up to {amount(least[at])}. Raise the one or lower the others."
            )
        if minimum:
            able = instance.permitted[:, regions.of == at].any(axis=1)
            limits = {
                "its capacity is": capacity,
                "its localities' capacities add up to": places[at],
                "the cases that can go there add up to": instance.case_size[able].sum(),
            }
            cause, most = min(limits.items(), key=lambda limit: limit[1])
            if most < minimum:
                yield (
                    f"The region “{name}” has a minimum of {amount(minimum)}, but {cause} "
                    f"{head_count(most)}. Lower the minimum or ease that limit."
                )


def _meet_minimums(
    instance: Instance, should_stop: ShouldStop, seconds: float | None, known: Plan | None
) -> Plan:
    constraints, began = instance.constraints, monotonic()
    assignment = Assignment(constraints, instance.locked_to)
    _require_enough_people(instance, assignment.surplus[:, PEOPLE] < 0)
    # Where the direct way is quick, even a search stopped at once gets a plan.
    quick = len(instance.cases) <= _CASES_DESPITE_STOP
    MinimumChains(assignment, (lambda: False) if quick else should_stop).meet_minimums()
    if assignment.shortfall:
        if known is not None and constraints.hold_for(known.locality_of):
            return known
        _require_enough_people(instance, _competing(assignment))
    unavoidable = 0
    for integer in (False, True):
        if assignment.shortfall > unavoidable:
            programs = Programs(constraints, should_stop)
            found, bound = programs.fewest_short(assignment, integer=integer)
            MinimumChains(found, should_stop).meet_minimums()
            assignment = min(assignment, found, key=lambda candidate: candidate.shortfall)
            unavoidable = max(unavoidable, bound)
    if not assignment.shortfall:
        return assignment.plan
    if unavoidable:
        raise RulesError(f"{_CANNOT_HOLD} {_nearest_miss(instance, assignment)}")

    from engine.rules.repair.violation_search import search_for_plan

    def is_over(step: int) -> bool:
        return should_stop() or (step >= _ANNEALING_STEPS and monotonic() > began + (seconds or 0))

    if (at := search_for_plan(constraints, assignment.at, is_over)) is not None:
        return Plan(at)
    if should_stop():
        raise NoPlanFoundError("Stopped before a plan that meets every minimum was found.")
    raise NoPlanFoundError(f"{_NOT_FOUND} {_nearest_miss(instance, assignment)}")


def _competing(assignment: Assignment) -> Bools:
    """The short localities, those holding cases that they could take, and so on."""
    classes = assignment.classes
    placed = np.flatnonzero(assignment.movable & (assignment.at != NOWHERE))
    competing: Bools = assignment.surplus[:, PEOPLE] < 0
    while True:
        wanted = np.flatnonzero(classes.open_to[:, competing].any(axis=1))
        holders = assignment.at[placed[np.isin(classes.class_of[placed], wanted)]]
        if competing[holders].all():
            return competing
        competing[holders] = True


def _require_enough_people(instance: Instance, localities: Bools) -> None:
    classes = classes_of(instance.constraints)
    able = np.flatnonzero(classes.open_to[:, localities].any(axis=1))
    missing = classes.shortfall[localities, PEOPLE].sum() - classes.people[able].sum()
    if missing > 0:
        needed = instance.minimum[localities].sum()
        raise RulesError(
            f"The minimums of {named(instance.localities, np.flatnonzero(localities))} add up to "
            f"{head_count(needed)}, but only {amount(needed - missing)} can go to any of them: "
            f"{amount(missing)} too few. Lower these minimums, or open them to more cases."
        )


def _nearest_miss(instance: Instance, assignment: Assignment) -> str:
    constraints, changes = instance.constraints, []
    for locality, resource in np.argwhere(assignment.surplus < 0):
        least, scale = constraints.lower[locality, resource], constraints.scale[resource]
        what = "" if resource == PEOPLE else f" for “{instance.resources[resource - 1]}”"
        changes.append(
            f"“{instance.localities[locality]}”{what} from {amount(least / scale)} "
            f"to {amount((least + assignment.surplus[locality, resource]) / scale)}"
        )
    for region in np.flatnonzero(assignment.region_shortfall):
        name, _, least = instance.rules.regions[region]
        changes.append(
            f"the region “{name}” from {least} to {amount(assignment.in_region[region])}"
        )
    short = np.maximum(-assignment.surplus[:, PEOPLE], 0).sum(), assignment.region_shortfall.sum()
    people = max(short)
    closest = f"The closest plan found is {head_count(people)} short. " if people else ""
    return (
        f"{closest}One remedy is to lower the minimum of {joined(changes[:10], len(changes) - 10)}."
    )
