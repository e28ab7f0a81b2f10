"""Every locality for one case: its own chance there, and what going there would take."""

import numpy as np
import pandas as pd

from engine.explaining.prospects import Prospects
from engine.problem.constraints import PEOPLE
from engine.problem.instance import NOWHERE, Instance
from engine.problem.wording import joined
from engine.rules.reasons import month_of_resource
from engine.workbench.alternatives import Options
from engine.workbench.outcome import Outcome
from engine.workbench.people import as_shown


def every_locality(outcome: Outcome, case: int, options: Options) -> pd.DataFrame:
    """Indexed by locality: the present one, then those within reach, then those ruled out.

    The chance of work is the mean over the case's job seekers. Where the case is ruled out, it is
    what they would have if the rule were lifted.
    """
    instance = outcome.rules
    prospects = Prospects(instance, outcome.plan, outcome.score)
    here, seeking = int(outcome.plan.locality_of[case]), int(prospects.job_seekers[case])
    unknown = _without_probability(instance, case)

    def chance(there: int, leaving: int | None = None) -> float:
        if not seeking or unknown[there]:
            return np.nan
        if there == here:
            return float(prospects.in_work[case] / seeking)
        return prospects.joining(case, there, leaving)[0] / seeking

    rows = {} if here == NOWHERE else {here: (chance(here), np.nan, "Placed here")}
    for one in options.alternatives:
        way = "Has room" if one.swap_with is None else f"Exchange: {instance.cases[one.swap_with]}"
        rows[one.locality] = chance(one.locality, one.swap_with), one.gain, way
    short = instance.constraints.demand[case] > instance.constraints.room(outcome.plan.locality_of)
    chances = {there: chance(there) for there in options.ruled_out}
    for there in sorted(chances, key=lambda there: -np.nan_to_num(chances[there])):
        obstacle = _obstacle(instance, case, there, short[there]) or options.ruled_out[there]
        rows[there] = chances[there], np.nan, obstacle
    table = pd.DataFrame.from_dict(
        rows, orient="index", columns=["Chance of work", "Change overall", "Way there"]
    )
    table.insert(0, "Locality", [instance.localities[there] for there in rows])
    if outcome.year is not None:
        table = table.rename(columns={"Change overall": "Change now"})
    if outcome.foresight is not None:
        later = {one.locality: one.later for one in options.alternatives}
        table.insert(3, "Change later", [later.get(there, np.nan) for there in rows])
    if instance.ranks is not None and instance.ranks[case].any():
        table.insert(1, "Wish", [str(instance.ranks[case, there] or "") for there in rows])
    if not instance.has_chances:
        return as_shown(table, instance)
    return table if seeking else table.drop(columns="Chance of work")


def _without_probability(instance: Instance, case: int) -> np.ndarray:
    missing = np.isnan(instance.probability[instance.case_of == case])
    return np.broadcast_to(missing[~missing.all(axis=1)].any(axis=0), len(instance.localities))


def _obstacle(instance: Instance, case: int, there: int, short: np.ndarray) -> str | None:
    """In few enough words for a cell, if it is of a usual kind."""
    if instance.is_held(case):
        return "The case is on hold"
    if instance.is_declined(case, there):
        return "Declined the case"
    if lacking := [need for need in instance.needs[case] if need not in instance.offers[there]]:
        return f"Lacks {joined(lacking)}"
    if instance.allowed is not None and not instance.allowed[case, there]:
        return "Not allowed"
    if instance.locked_to[case] != NOWHERE:
        return "The case is locked"
    if not instance.permitted[case, there] and instance.permitted_alone[case, there]:
        return f"Ruled out by {instance.rules.with_case}"
    for need in instance.terms.needs.get(case, ()):
        if not need.is_met[there]:
            return f"Ruled out by {need.requirement.column}: {need.value}"
    for tie in instance.terms.ties.get(case, ()):
        if not tie.near_enough[there]:
            return f"Too far from {tie.place}"
    if not instance.permitted[case, there]:
        return "No probability given"
    if short[PEOPLE]:
        return "Too few places left"
    if short.any() and (month := month_of_resource(instance, int(short.argmax()))):
        return f"Too few places left for {month}"
    if short.any():
        return f"Too little {instance.resources[short.argmax() - 1]} capacity"
    return None
