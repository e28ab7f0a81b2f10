"""Why a case cannot go somewhere, and why it is unplaced."""

import numpy as np

from engine.problem.arrays import Floats
from engine.problem.constraints import PEOPLE, UNPLACED
from engine.problem.instance import NOWHERE, Instance
from engine.problem.plan import Plan, require_match
from engine.problem.wording import amount, counted, head_count, listed, named


def why_not(instance: Instance, plan: Plan, case: int, locality: int) -> str | None:
    """Explain why one case cannot move while all others stay.

    Parameters
    ----------
    instance, plan
        The problem, and where everyone is now.
    case, locality
        The case's index, and where it would go; -1 is out of the plan.

    Returns
    -------
    str or None
        A sentence, or None if the move keeps the rules.
    """
    require_match(instance, plan)
    source = plan.locality_of[case]
    if locality == source:
        return None
    if clause := exclusion(instance, case, locality):
        return f"{clause[0].upper()}{clause[1:]}."
    constraints = instance.constraints
    load, demand = constraints.loads(plan.locality_of), constraints.demand[case]
    if lack := _lack_of_room(instance, demand, constraints.upper[locality] - load[locality]):
        return f"“{instance.localities[locality]}” has {lack}."
    left = load[source] - demand
    for column in np.flatnonzero((left < constraints.lower[source]) & (demand > 0)):
        held, least = head_count(left[column]), f"minimum of {amount(instance.minimum[source])}"
        if column != PEOPLE:
            held, limit = amount(left[column] / constraints.scale[column]), instance.lower_limits
            least = f"“{instance.resources[column - 1]}” minimum of "
            least += amount(limit[source, column - 1])
        return f"“{instance.localities[source]}” would be left with {held}, below its {least}."
    return None


def exclusion(instance: Instance, case: int, locality: int) -> str | None:
    """A clause naming what rules this pair out in every plan, or None."""
    lock = instance.locked_to[case]
    if lock not in (NOWHERE, locality):
        return f"it is locked to “{instance.localities[lock]}”"
    if locality == NOWHERE or instance.permitted[case, locality]:
        return None
    name = instance.localities[locality]
    if lacking := [need for need in instance.needs[case] if need not in instance.offers[locality]]:
        return f"it needs {listed(lacking, 10)}, which “{name}” does not offer"
    if instance.allowed is not None and not instance.allowed[case, locality]:
        return f"the allowed table rules out “{name}”"
    members = np.flatnonzero(instance.case_of == case)
    missing = np.isnan(instance.probability[members])
    lacking_number = members[missing[:, locality] & ~missing.all(axis=1)]
    return f"there is no probability for {named(instance.migrants, lacking_number)} in “{name}”"


def unplaced_reasons(instance: Instance, plan: Plan) -> dict[int, str]:
    """Explain why each unplaced case is unplaced.

    Parameters
    ----------
    instance, plan
        The problem, and a plan for it.

    Returns
    -------
    dict
        A sentence for each unplaced case, by case index.
    """
    require_match(instance, plan)
    demand, ceiling = instance.constraints.demand, instance.constraints.upper[:UNPLACED]
    room = instance.constraints.room(plan.locality_of)
    reasons = {}
    known: dict[bytes, str] = {}
    for case in np.flatnonzero(plan.locality_of == NOWHERE).tolist():
        if not instance.permitted[case].any():
            reasons[case] = f"No locality is allowed: {_nowhere_permitted(instance, case)}."
            continue
        alike = demand[case].tobytes() + np.packbits(instance.permitted[case]).tobytes()
        if alike not in known:
            known[alike] = _no_room(instance, case, demand[case], ceiling, room)
        reasons[case] = known[alike]
    return reasons


def _lack_of_room(instance: Instance, demand: Floats, room: Floats) -> str | None:
    for column in np.flatnonzero(demand > room):
        left, used = (
            np.array([max(room[column], 0), demand[column]]) / instance.constraints.scale[column]
        )
        if column == PEOPLE:
            return f"{counted(left, 'place')} left, and this case needs {amount(used)}"
        return (
            f"{amount(left)} of its “{instance.resources[column - 1]}” capacity left, "
            f"and this case uses {amount(used)}"
        )
    return None


def _nowhere_permitted(instance: Instance, case: int) -> str:
    lock = instance.locked_to[case]
    if lock != NOWHERE:
        return (
            f"it is locked to “{instance.localities[lock]}”, but {exclusion(instance, case, lock)}"
        )
    needs = instance.needs[case]
    if instance.allowed is not None and not instance.allowed[case].any():
        return "the allowed table rules out every one"
    if not any(set(needs).issubset(offers) for offers in instance.offers):
        return f"none offers {listed(needs, 10)}{' together' if len(needs) > 1 else ''}"
    causes = [f"its need of {listed(needs, 10)}"] if needs else []
    if instance.allowed is not None and not instance.allowed[case].all():
        causes.append("the allowed table")
    missing = np.isnan(instance.probability[instance.case_of == case])
    if (missing.any(axis=1) & ~missing.all(axis=1)).any():
        causes.append("a missing probability")
    return f"each is ruled out by {' or by '.join(causes)}"


def _no_room(instance: Instance, case: int, demand: Floats, ceiling: Floats, room: Floats) -> str:
    permitted = np.flatnonzero(instance.permitted[case])
    fits = demand <= room[permitted]
    if len(with_room := permitted[fits.all(axis=1)]):
        name = instance.localities[with_room[0]]
        return f"Left out of this plan, although there is room in “{name}”."
    size = head_count(demand[PEOPLE])
    where = "No locality" if len(permitted) == len(room) else "No locality open to this case"
    if not (demand[PEOPLE] <= ceiling[permitted, PEOPLE]).any():
        return f"{where} has the capacity for {size}."
    if not fits[:, PEOPLE].any():
        return f"{where} has room left for {size}."
    exhausted = np.flatnonzero(~fits[fits[:, PEOPLE], 1:].all(axis=0))
    resources = " or ".join(f"“{instance.resources[index]}”" for index in exhausted)
    return f"{where} has both room for {size} and enough {resources} capacity left."
