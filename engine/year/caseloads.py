"""Instances made from the caseload so far."""

from dataclasses import replace

import numpy as np

from engine.problem.arrays import Floats, Ints
from engine.problem.instance import NOWHERE, Instance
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
    position = np.full(len(instance.cases), -1)
    position[cases] = np.arange(len(cases))
    rows = np.flatnonzero(position[instance.case_of] >= 0)
    return replace(
        instance,
        migrants=tuple(instance.migrants[row] for row in rows),
        probability=instance.probability[rows],
        profession_of=instance.profession_of[rows],
        skills=None if instance.skills is None else instance.skills[rows],
        case_of=position[instance.case_of[rows]],
        size=instance.size[rows],
        uses=instance.uses[rows],
        migrant_columns=tuple(
            (header, tuple(texts[row] for row in rows))
            for header, texts in instance.migrant_columns
        ),
        cases=tuple(instance.cases[case] for case in cases),
        locked_to=instance.locked_to[cases],
        needs=tuple(instance.needs[case] for case in cases),
        allowed=None if instance.allowed is None else instance.allowed[cases],
        ranks=None if instance.ranks is None else instance.ranks[cases],
    )


def mid_year(instance: Instance, placed: Plan) -> Instance:
    """The rules that a plan must keep in the middle of a year.

    Placed cases are locked where they are, even if today's rules would not send them there. A
    quota that is below what they use is raised to that, so that it has no room left. Minimums are
    dropped, since they are due only at the year's end.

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
    at = placed.locality_of
    settled = np.flatnonzero(at != NOWHERE)
    allowed, needs = instance.allowed, list(instance.needs)
    if allowed is not None:
        allowed = allowed.copy()
        allowed[settled, at[settled]] = True
    for case in settled[~instance.permitted[settled, at[settled]]]:
        needs[case] = tuple(need for need in needs[case] if need in instance.offers[at[case]])
    load = loads(instance, at)
    return replace(
        instance,
        locked_to=np.where(at == NOWHERE, instance.locked_to, at),
        allowed=allowed,
        needs=tuple(needs),
        probability=_with_numbers_at(instance, at[instance.case_of]),
        capacity=np.maximum(instance.capacity, load[:, 0]),
        limits=np.where(room_left(instance, at)[:, 1:] < 0, load[:, 1:], instance.limits),
        minimum=np.zeros_like(instance.minimum),
        lower_limits=np.zeros_like(instance.lower_limits),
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
    """Locality x resource, with people first."""
    rules = instance.constraints
    return rules.loads(locality_of)[:-1] / rules.scale


def room_left(instance: Instance, locality_of: Ints) -> Floats:
    """Likewise, of each quota; negative where it is exceeded."""
    rules = instance.constraints
    return (rules.upper - rules.loads(locality_of))[:-1] / rules.scale


def still_missing(instance: Instance, locality_of: Ints) -> Floats:
    """Likewise, from each minimum. No more is asked than the quota allows."""
    rules = instance.constraints
    lower = np.minimum(rules.lower, rules.upper)
    return np.maximum(lower - rules.loads(locality_of), 0)[:-1] / rules.scale


def _with_numbers_at(instance: Instance, locality_of_migrant: Ints) -> Floats:
    """A missing number rules a locality out, so someone who is already there gets 0."""
    missing = np.isnan(instance.probability)
    rows = np.flatnonzero((locality_of_migrant != NOWHERE) & missing.any(1) & ~missing.all(1))
    rows = rows[missing[rows, locality_of_migrant[rows]]]
    if not len(rows):
        return instance.probability
    probability = instance.probability.copy()
    probability[rows, locality_of_migrant[rows]] = 0
    return probability
