"""Says where a plan falls short of its aims, by the final scorer."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from engine.aims.groups import groups_of
from engine.aims.least_chance import CaseBelow, cases_below
from engine.models.registry import seekers
from engine.problem.arrays import Bools
from engine.problem.instance import Instance
from engine.problem.objective import GroupFloors, Objective
from engine.problem.plan import Plan, Score
from engine.problem.settings import Settings
from engine.problem.wording import amount, counted, joined, named, quoted

_MOST_GROUPS_NAMED = 5


def unmet_aims(
    instance: Instance,
    settings: Settings,
    objective: Objective,
    plan: Plan,
    score: Score,
    settled: Bools,
) -> Iterator[str]:
    if settings.priority is not None and settings.allow_unplaced:
        yield "A priority says whom to place, so as many people as possible were placed."
    if objective.least_chance:
        below = cases_below(instance, plan, score, objective.least_chance, settled)
        yield from _cases_still_below(instance, below, objective.least_chance)
    if objective.group_floors is not None and objective.shortfall(score):
        yield _groups_still_short(instance, settings, objective.group_floors, score)


def _cases_still_below(instance: Instance, below: list[CaseBelow], least: float) -> Iterator[str]:
    causes = [
        f"{named(instance.cases, (one.case for one in below if one.cause == cause), 3)} for {cause}"
        for cause, _ in Counter(one.cause for one in below).most_common()
    ]
    if below:
        yield (
            f"No plan was found that gives every case a chance of {amount(100 * least)}%. The "
            f"nearest leaves {counted(len(below), 'case')} below it: {'; '.join(causes)}."
        )


def _groups_still_short(
    instance: Instance, settings: Settings, floors: GroupFloors, score: Score
) -> str:
    groups, short = groups_of(instance, str(settings.fair_by)), floors.shortfalls(score.chances)
    seeking = np.maximum(groups.totals(seekers(instance, score.model)), 1)
    worst = np.argsort(-short, kind="stable")[: np.count_nonzero(short)]
    shares = [
        f"{quoted(groups.names[group] or '(empty)')} "
        f"{(floors.floors[group] - short[group]) / seeking[group]:.1%} against "
        f"{floors.floors[group] / seeking[group]:.1%}"
        for group in worst[:_MOST_GROUPS_NAMED]
    ]
    first = [aim for aim in settings.aims if aim in ("priority", "balance", "least_chance")]
    return (
        f"No plan was found that gives every group of {quoted(str(settings.fair_by))} what a "
        f"lottery would, since the rules{', the other aims' if first else ''} and whom to place "
        f"come first. The nearest gives {joined(shares, len(worst) - len(shares))}."
    )
