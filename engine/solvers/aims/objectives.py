"""Which aims an algorithm honours, and what their terms are set from."""

from dataclasses import replace

import numpy as np

from engine.aims.aim import Context
from engine.aims.catalogue import CATALOGUE, aims_of
from engine.models.registry import MODELS
from engine.problem.arrays import Bools, Floats
from engine.problem.errors import InputError
from engine.problem.instance import NOWHERE, Instance
from engine.problem.plan import Score
from engine.problem.settings import Settings
from engine.problem.wording import joined
from engine.solvers.aims.drawing import lottery_chances
from engine.solvers.registry import ALGORITHMS


def refused_aims(settings: Settings, default_model: str) -> tuple[str, ...]:
    """Those that the settings' algorithm cannot honour under their model."""
    algorithm = ALGORITHMS[settings.algorithm]
    by_pairs_only = algorithm.pursue is None and MODELS[settings.model or default_model].competition
    return tuple(
        aim.name
        for aim in aims_of(settings)
        if aim.name not in algorithm.aims or (by_pairs_only and aim.counts_cases)
    )


def require_usable(instance: Instance, settings: Settings) -> None:
    """Whatever is wrong with an aim is said before any search."""
    if refused := refused_aims(settings, instance.default_model):
        names = [CATALOGUE[name].flag for name in refused]
        able = [name for name, one in ALGORITHMS.items() if one.pursue]
        raise InputError(
            f"{ALGORITHMS[settings.algorithm].label} cannot honour {joined(names)} under the "
            f"{settings.model} model. Choose the algorithm {joined(able)}, or plan without that."
        )
    for aim in aims_of(settings):
        aim.check(instance, settings)


def context_of(instance: Instance, settings: Settings, score: Score, settled: Bools) -> Context:
    def lottery() -> Floats:
        return lottery_chances(unsettled(instance, settled), score.model)

    return Context(instance, settings, score, settled, lottery)


def unsettled(instance: Instance, settled: Bools) -> Instance:
    """A year's lottery would have drawn the earlier placements too."""
    if not settled.any():
        return instance
    return replace(instance, locked_to=np.where(settled, NOWHERE, instance.locked_to), settled=None)
