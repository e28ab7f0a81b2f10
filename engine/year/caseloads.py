"""Instances made from the caseload so far."""

from dataclasses import replace

import numpy as np

from engine.problem.arrays import Floats, Ints
from engine.problem.constraints import UNPLACED
from engine.problem.instance import NOWHERE, Instance
from engine.problem.placement_rules import without_region_minimums
from engine.problem.plan import Plan, require_match

# For comparing fractional amounts in estimates. Plans are checked in exact arithmetic.
SLACK = 1e-9


def some_cases(instance: Instance, cases: Ints) -> Instance:
    """These cases of an instance, with everything known about them.

    Parameters
    ----------
    instance : Instance
    cases : array of int
        At least one, each once. They come in this order, and their migrants in the instance's.

    Returns
    -------
    Instance
        With the same localities, quotas and jobs.
    """
    return instance.take(cases)


def mid_year(instance: Instance, placed: Plan) -> Instance:
    """The rules that a plan must keep in the middle of a year.

    Placed cases are locked where they are, even if today's rules would not send them there. A
    quota that is below what they use is raised to that, so that it has no room left. Minimums are
    dropped, since they are due only at the year's end. An open case whose lock cannot hold waits,
    unless the instance has it as `settled`, as it has an officer's exception.

    Parameters
    ----------
    instance : Instance
        Every case so far, with the whole year's quotas.
    placed : Plan
        The earlier placements. Its unplaced cases are still open.

    Returns
    -------
    Instance

    Raises
    ------
    InputError
        If the plan was made for other cases or localities.
    """
    require_match(instance, placed)
    at = np.where(instance.is_settled, instance.locked_to, NOWHERE)
    at = np.where(placed.locality_of == NOWHERE, at, placed.locality_of)
    load, is_open = loads(instance, at), at == NOWHERE
    return replace(
        instance,
        locked_to=np.where(is_open, instance.locked_to, at),
        settled=~is_open,
        held=None if instance.held is None else instance.held & is_open,
        declined=None if instance.declined is None else instance.declined & is_open[:, None],
        capacity=np.maximum(instance.capacity, load[:, 0]),
        limits=np.where(room_left(instance, at)[:, 1:] < 0, load[:, 1:], instance.limits),
        minimum=np.zeros_like(instance.minimum),
        lower_limits=np.zeros_like(instance.lower_limits),
        rules=without_region_minimums(instance.rules),
    )


def with_minimums_due(rules: Instance, instance: Instance) -> Instance:
    """`rules` are those of `mid_year` for this instance. No more is asked than a quota allows."""
    return replace(
        rules,
        minimum=np.minimum(instance.minimum, instance.capacity),
        lower_limits=np.minimum(instance.lower_limits, instance.limits),
        rules=instance.rules,
    )


def without_confirmations(instance: Instance, placed: Plan) -> Instance:
    """If every placed case is locked, the locks record decisions, as those of `mid_year` do."""
    is_placed = placed.locality_of != NOWHERE
    if not is_placed.any() or (instance.locked_to != placed.locality_of)[is_placed].any():
        return instance
    return replace(instance, locked_to=np.where(is_placed, NOWHERE, instance.locked_to))


def unlocked(instance: Instance) -> Instance:
    return replace(instance, locked_to=np.full(len(instance.cases), NOWHERE))


def demands(instance: Instance) -> Floats:
    """Case x resource, with people first."""
    return np.column_stack([instance.case_size, instance.case_uses]).astype(np.float64)


def loads(instance: Instance, locality_of: Ints) -> Floats:
    """Locality x resource: what is used of each of the year's quotas, with people first."""
    return _of_the_year(instance, instance.constraints.loads(locality_of))


def room_left(instance: Instance, locality_of: Ints) -> Floats:
    """Locality x resource: what is left of each quota; negative where it is exceeded."""
    rules = instance.constraints
    return _of_the_year(instance, rules.upper - rules.loads(locality_of))


def still_missing(instance: Instance, locality_of: Ints) -> Floats:
    """Locality x resource: what each minimum lacks. No more is asked than the quota allows."""
    rules = instance.constraints
    lower = np.minimum(rules.lower, rules.upper)
    return _of_the_year(instance, np.maximum(lower - rules.loads(locality_of), 0))


def _of_the_year(instance: Instance, units: Floats) -> Floats:
    """Without the unplaced, or the months, whose limits say nothing of later arrivals."""
    return (units / instance.constraints.scale)[:UNPLACED, : 1 + len(instance.resources)]
