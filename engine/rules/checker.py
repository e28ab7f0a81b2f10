"""The one checker that every plan passes before it is shown or written."""

from collections.abc import Iterator
from decimal import Decimal
from itertools import chain, islice

import numpy as np

from engine.problem.amounts import Amounts
from engine.problem.arrays import Ints
from engine.problem.errors import RulesError
from engine.problem.instance import NOWHERE, Instance
from engine.problem.plan import Plan, require_match
from engine.problem.wording import amount, head_count, joined, named, quoted
from engine.rules.reasons import exclusion, month_of_resource

_MOST_CASES = 50


def broken_rules(instance: Instance, plan: Plan) -> tuple[str, ...]:
    """Check a plan against every rule.

    Parameters
    ----------
    instance
        The cases, localities and rules.
    plan
        A plan for that instance.

    Returns
    -------
    tuple of str
        A sentence for each rule that the plan breaks; empty if it keeps them all.
    """
    require_match(instance, plan)
    return tuple(
        chain(
            misplaced_cases(instance, plan.locality_of),
            parted_cases(instance, plan.locality_of),
            overfull_localities(instance, plan.locality_of, "placed in"),
            _short_localities(instance, plan.locality_of),
        )
    )


def require_rules(instance: Instance, plan: Plan) -> None:
    """Insist that a plan keeps every rule.

    Parameters
    ----------
    instance
        The cases, localities and rules.
    plan
        A plan for that instance.

    Raises
    ------
    RulesError
        With a sentence for each rule that the plan breaks.
    """
    if problems := broken_rules(instance, plan):
        raise RulesError(problems)


def misplaced_cases(instance: Instance, locality_of: Ints) -> Iterator[str]:
    permitted = instance.permitted[np.arange(len(locality_of)), locality_of]
    wrong = np.flatnonzero(np.where(locality_of == NOWHERE, instance.locks != NOWHERE, ~permitted))
    for case in wrong[:_MOST_CASES]:
        locality = locality_of[case]
        where = (
            "stay unplaced" if locality == NOWHERE else f"go to “{instance.localities[locality]}”"
        )
        cause = exclusion(instance, case, locality)
        yield f"Case “{instance.cases[case]}” cannot {where}: {cause}."
    if len(wrong) > _MOST_CASES:
        yield f"The same kinds of rule are broken for {len(wrong) - _MOST_CASES:,} more cases."


def parted_cases(instance: Instance, locality_of: Ints) -> Iterator[str]:
    """Of linked cases that follow no lock. The others are held to it by where they may go."""
    parted = (group for group in instance.moving_together if np.ptp(locality_of[group]))
    places = (*(f"in {quoted(name)}" for name in instance.localities), "unplaced")
    for group in islice(parted, _MOST_CASES):
        where = [f"{quoted(instance.cases[case])} is {places[locality_of[case]]}" for case in group]
        yield (
            f"Cases {named(instance.cases, group)} go together ({instance.rules.with_case}), but "
            f"{joined(where[:10], len(where) - 10)}."
        )


def overfull_localities(instance: Instance, locality_of: Ints, how: str) -> Iterator[str]:
    """`how` is the way that cases came to be there, such as “locked to”."""
    for locality, resource, amounts, held in _loads(instance, locality_of):
        if (over := held - amounts.upper[locality]) <= 0:
            continue
        is_user = (locality_of[instance.case_of] == locality) & (amounts.uses > 0)
        there = np.unique(instance.case_of[is_user])
        cases = f"{'case' if len(there) == 1 else 'cases'} {named(instance.cases, there)}"
        if resource is None:
            excess = f"a capacity of {amount(held - over)}, with {head_count(held)} {how} it"
        elif month := month_of_resource(instance, resource + 1):
            limit = instance.terms.monthly_capacity[locality]
            over = held - limit
            excess = (
                f"a limit of {amount(limit)} a month ({instance.rules.monthly_capacity}), with "
                f"{head_count(held)} {how} it for {month}"
            )
        else:
            limit, used = instance.limits[locality, resource], held / amounts.scale
            over = _difference(used, limit)
            excess = (
                f"a “{instance.resources[resource]}” capacity of {amount(limit)}, "
                f"with {amount(used)} used by those {how} it"
            )
        yield f"“{instance.localities[locality]}” has {excess}: {amount(over)} too many ({cases})."
    for at, people in enumerate(_people_by_region(instance, locality_of)):
        name, capacity, _ = instance.rules.regions[at]
        if people > instance.regions.upper[at]:
            yield (
                f"The region {quoted(name)} has a capacity of {amount(capacity or 0)}, with "
                f"{head_count(people)} {how} it: {amount(people - (capacity or 0))} too many."
            )


def _short_localities(instance: Instance, locality_of: Ints) -> Iterator[str]:
    for locality, resource, amounts, held in _loads(instance, locality_of):
        if (short := amounts.lower[locality] - held) <= 0:
            continue
        if resource is None:
            lack = f"a minimum of {amount(held + short)}, with {head_count(held)} placed in it"
        else:
            limit, used = instance.lower_limits[locality, resource], held / amounts.scale
            short = _difference(limit, used)
            lack = (
                f"a “{instance.resources[resource]}” minimum of {amount(limit)}, "
                f"with {amount(used)} used by those placed in it"
            )
        yield f"“{instance.localities[locality]}” has {lack}: {amount(short)} too few."
    for at, people in enumerate(_people_by_region(instance, locality_of)):
        name, _, minimum = instance.rules.regions[at]
        if people < minimum:
            yield (
                f"The region {quoted(name)} has a minimum of {amount(minimum)}, with "
                f"{head_count(people)} placed in it: {amount(minimum - people)} too few."
            )


def _people_by_region(instance: Instance, locality_of: Ints) -> Iterator[int]:
    region_of = np.append(instance.terms.region_of, -1)[locality_of[instance.case_of]]
    return (int(instance.size[region_of == at].sum()) for at in range(len(instance.rules.regions)))


def _loads(
    instance: Instance, locality_of: Ints
) -> Iterator[tuple[int, int | None, Amounts, float]]:
    """Each load outside its limits, summed from the migrants. The resource of people is None."""
    where = locality_of[instance.case_of]
    placed = where != NOWHERE
    outside = []
    for number, amounts in enumerate(instance.amounts):
        load = np.bincount(where[placed], amounts.uses[placed], len(instance.localities))
        outside += [
            (int(locality), number - 1 if number else None, amounts, float(load[locality]))
            for locality in np.flatnonzero((load > amounts.upper) | (load < amounts.lower))
        ]
    return iter(sorted(outside, key=lambda found: found[0]))


def _difference(larger: float, smaller: float) -> float:
    """Without the digits that subtracting large amounts makes up."""
    return float(Decimal(f"{larger:.15g}") - Decimal(f"{smaller:.15g}"))
