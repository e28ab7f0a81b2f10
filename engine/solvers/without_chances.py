"""Planning where nobody has a chance of work: by wishes, and then by each locality's share.

Once as many as possible are placed, a locality's share of them is in proportion to its capacity.
The plan minimises the sum of the squared differences from those shares.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from engine.aims.catalogue import FLOORS, aims_of
from engine.aims.priority import tiers_of
from engine.aims.wishes import wish_scores
from engine.problem.arrays import Floats, Ints
from engine.problem.errors import InputError
from engine.problem.instance import Instance
from engine.problem.objective import LoadValues, Objective
from engine.problem.plan import Plan
from engine.problem.result import Result, ShouldStop
from engine.problem.settings import Settings
from engine.problem.wording import joined
from engine.rules import complete, require_feasible
from engine.solvers.registry import ALGORITHMS

# For a locality that is one average case from its share. A re-plan's move costs about as much.
SHARE_COST = 0.02
# So that a fifth choice instead of a sixth outweighs any step towards the shares.
_WORTH_OF_A_WISH = 1000.0


def require_no_aim_of_work(settings: Settings) -> None:
    if names := joined([aim.flag for aim in aims_of(settings) if aim.is_floor]):
        raise InputError(f"Without chances there is nothing for {names} to go by. Leave it out.")


def as_needed(instance: Instance, settings: Settings) -> Settings:
    """For the dashboard and the record, which plan without chances until there are some."""
    if instance.has_chances:
        return settings
    return replace(_without_floors(settings), without_chances=True)


def without_aims_of_work(settings: Settings) -> Settings:
    """Wishes then cost nothing, so they are values for each case and locality, and no aim."""
    return replace(_without_floors(settings), wishes=None, allow_unplaced=False)


def _without_floors(settings: Settings) -> Settings:
    cleared: dict[str, Any] = dict.fromkeys(FLOORS)
    return replace(settings, **cleared)


def wishes_of(instance: Instance, settings: Settings) -> Floats:
    """Case x locality, or all 0. They count whenever they are given."""
    is_given = instance.ranks is not None or settings.wishes is not None
    return wish_scores(instance) if is_given else np.zeros((1, 1))


def share_values(instance: Instance, placed: int, first: Ints, most: int) -> Floats:
    """Locality x 0 to `most` people beyond `first`, if `placed` people are placed in all."""
    shares = instance.capacity * (placed / max(int(instance.capacity.sum()), 1))
    off = (first - shares)[:, None] + np.arange(most + 1)
    values: Floats = -SHARE_COST * (off / instance.case_size.mean()) ** 2
    return values - values.max(axis=1, keepdims=True)


def plan_without_chances(
    search: Callable[..., Result],
    instance: Instance,
    settings: Settings,
    objective: Objective,
    start: Plan | None,
    should_stop: ShouldStop | None,
) -> Result:
    """`search` is `maximise`."""
    wishes, plain = wishes_of(instance, settings), without_aims_of_work(settings)
    objective, first = replace(objective, places_most=True), None
    require_feasible(instance, should_stop, seconds=settings.seconds, known=start)
    if wishes.any() and ALGORITHMS[settings.algorithm].replans:
        plain = replace(plain, seconds=plain.seconds and max(plain.seconds / 2, 0.001))
        first = search(instance, plain, objective.plus(wishes), start=start)
        start = first.plan

    tier_of = None
    if settings.priority is not None:
        tier_of = tiers_of(instance, settings.priority, settings.priority_order).tier_of
    fill = partial(complete, most_people=True, should_stop=should_stop, tier_of=tier_of)
    placed = fill(instance, start or Plan(instance.locks)).plan.people_placed(instance)
    nobody, most = np.zeros_like(instance.capacity), min(int(instance.capacity.max()), placed)
    loads = LoadValues(share_values(instance, placed, nobody, most), nobody, SHARE_COST)
    objective = replace(objective.plus(_WORTH_OF_A_WISH * wishes), load_values=loads)
    result = search(instance, plain, objective, start=start)
    # These values are not people in work, so nothing may pass them off as a gain or a cost.
    return replace(
        result,
        settings=settings,
        score=replace(result.score, pair_value=0.0),
        evaluations=result.evaluations + (first.evaluations if first else 0),
        seconds=result.seconds + (first.seconds if first else 0),
        stages=(),
    )
