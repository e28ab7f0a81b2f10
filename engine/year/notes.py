"""What a planner should read beside a batch's plan."""

from dataclasses import replace

import numpy as np

from engine.aims.catalogue import aims_of
from engine.problem.arrays import Bools
from engine.problem.constraints import balanced_minimums
from engine.problem.instance import NOWHERE, Instance
from engine.problem.objective import Objective
from engine.problem.plan import Plan, Score
from engine.problem.settings import Settings
from engine.problem.wording import amount, head_count, joined, named, quoted
from engine.solvers.aims.objectives import context_of
from engine.year.caseloads import room_left, still_missing
from engine.year.forecast import Forecast
from engine.year.likeness import differences
from engine.year.outlook import Outlook

_MOST_LISTED = 10


def outlook_notes(instance: Instance, outlook: Outlook, forecast: Forecast) -> tuple[str, ...]:
    """What had to be assumed about later arrivals."""
    if forecast.is_nobody:
        return ()
    notes = () if outlook.like is None else differences(outlook.like, instance)
    if outlook.to_come is None and outlook.in_year is None and not outlook.elapsed:
        basis = "the quotas" + (" and the earlier caseload" if outlook.like else "")
        notes += (
            f"Going by {basis}, room is saved for about {head_count(forecast.people)} still to "
            "come. Give the number that you expect for a better plan.",
        )
    return notes


def broken_by_history(instance: Instance, placed: Plan) -> tuple[str, ...]:
    """Earlier placements that today's rules would not allow."""
    at, notes = placed.locality_of, []
    if len(over := np.flatnonzero((room_left(instance, at) < 0).any(axis=1))):
        notes.append(
            f"Earlier placements already exceed a quota of {named(instance.localities, over)}. "
            "They stay, and nothing more is taken from that quota."
        )
    # A refusal or hold of a linked case changes no rule for the one that is placed.
    is_plain = instance.declined is None and instance.held is None
    stated = instance if is_plain else replace(instance, declined=None, held=None)
    is_permitted = stated.permitted[np.arange(len(at)), at]
    if len(wrong := np.flatnonzero((at != NOWHERE) & ~is_permitted)):
        notes.append(
            f"The earlier placement of {named(instance.cases, wrong)} stays, although today's "
            "rules would not allow it."
        )
    return tuple(notes)


def missed_minimums(
    instance: Instance, plan: Plan, settings: Settings, forecast: Forecast
) -> tuple[str, ...]:
    """Minimums that are missed at the year's end, or for which too few people are expected."""
    short = still_missing(instance, plan.locality_of)
    held = plan.people_by_locality(instance)
    of_regions = instance.regions.less(held.astype(np.float64)).lower
    if not forecast.is_nobody:
        beyond = np.maximum(of_regions - instance.regions.totals(short[:, 0]), 0)
        missing = short[:, 0].sum() + beyond.sum()
        warning = (
            f"The minimums still lack {head_count(missing)}, but only about "
            f"{amount(forecast.people)} more are expected. Some will probably be missed."
        )
        return (warning,) if missing > forecast.people else ()
    balanced = balanced_minimums(instance.capacity, settings.balance or 0, held.sum())
    short[:, 0] = np.maximum(short[:, 0], balanced - held)
    misses = [
        f"{quoted(instance.localities[locality])} by "
        + (
            f"{amount(short[locality, column])} of {quoted(instance.resources[column - 1])}"
            if column
            else head_count(short[locality, column])
        )
        for locality, column in np.argwhere(short > 0)
    ]
    misses += [
        f"the region {quoted(instance.rules.regions[at].name)} by {head_count(of_regions[at])}"
        for at in np.flatnonzero(of_regions)
    ]
    warning = (
        f"If nobody else comes, the year ends short of a minimum"
        f"{' or the balance' if settings.balance else ''}: "
        f"{joined(misses[:_MOST_LISTED], len(misses) - _MOST_LISTED)}."
    )
    return (warning,) if misses else ()


def missed_floors(
    instance: Instance, plan: Plan, verdict: Score, settings: Settings, settled: Bools | None = None
) -> tuple[str, ...]:
    """Cases below the least chance and groups below a lottery, over the whole year."""
    objective, nobody = Objective(model=verdict.model), np.zeros(len(instance.cases), np.bool_)
    context = context_of(instance, settings, verdict, nobody if settled is None else settled)
    return tuple(
        note
        for aim in aims_of(settings)
        if aim.is_floor
        for note in aim.unmet(aim.added_to(objective, context), plan, context)
    )


def missed_locks(instance: Instance, plan: Plan) -> tuple[str, ...]:
    waiting = np.flatnonzero((instance.locked_to != NOWHERE) & (plan.locality_of == NOWHERE))
    warning = (
        f"No place was left for {named(instance.cases, waiting)} in the locality that the case is "
        "locked to, so it waits."
    )
    return (warning,) if len(waiting) else ()
