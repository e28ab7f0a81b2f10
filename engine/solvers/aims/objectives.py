"""From each aim's setting to its term of the objective."""

from dataclasses import replace

import numpy as np

from engine.aims.groups import groups_of
from engine.aims.priority import tiers_of
from engine.aims.wishes import wish_scores
from engine.models.registry import MODELS
from engine.problem.arrays import Bools
from engine.problem.errors import InputError
from engine.problem.instance import NOWHERE, Instance
from engine.problem.objective import GroupFloors, Objective, Wishes
from engine.problem.plan import Score
from engine.problem.settings import Settings
from engine.problem.wording import joined, quoted
from engine.solvers.aims.drawing import lottery_chances
from engine.solvers.registry import ALGORITHMS


def refused_aims(settings: Settings, default_model: str) -> tuple[str, ...]:
    """Those that the settings' algorithm cannot honour under their model."""
    algorithm = ALGORITHMS[settings.algorithm]
    honoured = set(algorithm.aims)
    if algorithm.pursue is None and MODELS[settings.model or default_model].competition:
        honoured.discard("least_chance")  # With rivals it is no value for each case and locality.
    return tuple(aim for aim in settings.aims if aim not in honoured)


def require_usable(instance: Instance, settings: Settings) -> None:
    """Whatever is wrong with an aim is said before any search."""
    if refused := refused_aims(settings, instance.default_model):
        names = [f"{quoted(aim)} (--{aim.replace('_', '-')})" for aim in refused]
        able = [name for name, one in ALGORITHMS.items() if one.pursue]
        raise InputError(
            f"{ALGORITHMS[settings.algorithm].label} cannot honour {joined(names)} under the "
            f"{settings.model} model. Choose the algorithm {joined(able)}, or plan without that."
        )
    if settings.priority is not None:
        tiers_of(instance, settings.priority, settings.priority_order)
    if settings.fair_by is not None:
        instance.column(settings.fair_by)
    if settings.wishes is not None:
        wish_scores(instance)


def with_aim(
    objective: Objective,
    aim: str,
    instance: Instance,
    settings: Settings,
    before: Score,
    settled: Bools,
) -> Objective:
    """`before` is the score reached without it."""
    value = getattr(settings, aim)
    if aim == "priority":
        tier_of = tiers_of(instance, value, settings.priority_order).tier_of
        return replace(objective, places_most=True, tier_of=tier_of)
    if aim == "fair_by":
        groups = groups_of(instance, value)
        floors = groups.totals(lottery_chances(unsettled(instance, settled), objective.model))
        return replace(objective, group_floors=GroupFloors(groups.group_of, floors))
    if aim == "wishes":
        allowance = value / 100 * before.chances[~settled[instance.case_of]].sum()
        return replace(objective, wishes=Wishes(wish_scores(instance), before.value - allowance))
    return replace(objective, **{aim: value})


def unsettled(instance: Instance, settled: Bools) -> Instance:
    """A year's lottery would have drawn the earlier placements too."""
    if not settled.any():
        return instance
    return replace(instance, locked_to=np.where(settled, NOWHERE, instance.locked_to))
