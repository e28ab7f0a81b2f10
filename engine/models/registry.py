"""The models by name."""

import numpy as np

from engine.models.coordination import COORDINATION
from engine.models.correction import CORRECTION
from engine.models.interview import INTERVIEW
from engine.models.market import Market, open_market
from engine.models.model import Model
from engine.problem.arrays import Ints
from engine.problem.errors import InputError
from engine.problem.instance import NO_PROFESSION, Instance
from engine.problem.objective import Objective

MODELS = {
    "interview": INTERVIEW,
    "coordination": COORDINATION,
    "independent": Model(
        label="Independent",
        description="Nobody competes: each person's number is their chance of work there.",
        competition=None,
    ),
    "correction": CORRECTION,
}


def market_for(instance: Instance, objective: Objective | str) -> Market:
    """A model's name stands for the objective of employment alone."""
    objective = Objective(model=objective) if isinstance(objective, str) else objective
    if objective.model not in MODELS:
        raise InputError(f"There is no model “{objective.model}”. Choose from {', '.join(MODELS)}.")
    return open_market(instance, MODELS[objective.model], objective)


def seekers(instance: Instance, model: str) -> Ints:
    """Job seekers in each row. A household's score above 1 stands for several."""
    highest = np.fmax.reduce(instance.probability, axis=1)
    seeking = ~np.isnan(highest)
    if MODELS[model].competition:
        return (seeking & (instance.profession_of != NO_PROFESSION)).astype(np.int64)
    return np.where(seeking, np.maximum(np.ceil(highest), 1), 0).astype(np.int64)
