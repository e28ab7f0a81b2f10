"""The one checker that every plan passes before it is shown or written."""

from collections.abc import Iterator
from itertools import chain

import numpy as np

from engine.problem.arrays import Ints
from engine.problem.errors import RulesError
from engine.problem.instance import NOWHERE, TOLERANCE, Instance
from engine.problem.plan import Plan, require_match
from engine.problem.wording import amount, head_count, named
from engine.rules.loads import PEOPLE, ceilings, demands, loads
from engine.rules.reasons import exclusion

_MOST_CASES = 50


def broken_rules(instance: Instance, plan: Plan) -> tuple[str, ...]:
    """A sentence for each rule that the plan breaks; empty if it keeps them all."""
    require_match(instance, plan)
    return tuple(
        chain(
            misplaced_cases(instance, plan.locality_of),
            overfull_localities(instance, plan.locality_of, "placed in"),
            _short_localities(instance, plan),
        )
    )


def require_rules(instance: Instance, plan: Plan) -> None:
    if problems := broken_rules(instance, plan):
        raise RulesError(problems)


def misplaced_cases(instance: Instance, locality_of: Ints) -> Iterator[str]:
    permitted = instance.permitted[np.arange(len(locality_of)), locality_of]
    wrong = np.flatnonzero(
        np.where(locality_of == NOWHERE, instance.locked_to != NOWHERE, ~permitted)
    )
    for case in wrong[:_MOST_CASES]:
        locality = locality_of[case]
        where = (
            "stay unplaced" if locality == NOWHERE else f"go to “{instance.localities[locality]}”"
        )
        cause = exclusion(instance, case, locality)
        yield f"Case “{instance.cases[case]}” cannot {where}: {cause}."
    if len(wrong) > _MOST_CASES:
        yield f"The same kinds of rule are broken for {len(wrong) - _MOST_CASES:,} more cases."


def overfull_localities(instance: Instance, locality_of: Ints, how: str) -> Iterator[str]:
    """`how` is the way that cases came to be there, such as “locked to”."""
    load, ceiling, demand = loads(instance, locality_of), ceilings(instance), demands(instance)
    for locality, column in np.argwhere(load > ceiling + TOLERANCE):
        held, limit = load[locality, column], ceiling[locality, column]
        there = np.flatnonzero((locality_of == locality) & (demand[:, column] > 0))
        cases = f"{'case' if len(there) == 1 else 'cases'} {named(instance.cases, there)}"
        if column == PEOPLE:
            excess = f"a capacity of {amount(limit)}, with {head_count(held)} {how} it"
        else:
            resource = instance.resources[column - 1]
            excess = (
                f"a “{resource}” capacity of {amount(limit)}, "
                f"with {amount(held)} used by those {how} it"
            )
        yield (
            f"“{instance.localities[locality]}” has {excess}: "
            f"{amount(held - limit)} too many ({cases})."
        )


def _short_localities(instance: Instance, plan: Plan) -> Iterator[str]:
    held = plan.people_by_locality(instance)
    for locality in np.flatnonzero(held < instance.minimum):
        minimum = instance.minimum[locality]
        yield (
            f"“{instance.localities[locality]}” has a minimum of {amount(minimum)}, with "
            f"{head_count(held[locality])} placed in it: "
            f"{amount(minimum - held[locality])} too few."
        )
