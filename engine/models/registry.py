"""The models by name."""

from engine.models.coordination import COORDINATION
from engine.models.interview import INTERVIEW
from engine.models.market import Market, open_market
from engine.models.model import Model
from engine.problem.errors import InputError
from engine.problem.instance import Instance

MODELS = {
    "interview": INTERVIEW,
    "coordination": COORDINATION,
    "independent": Model(
        label="Independent",
        description="Nobody competes: each person's number is their chance of work there.",
        competition=None,
    ),
}


def market_for(instance: Instance, model: str) -> Market:
    if model not in MODELS:
        raise InputError(f"There is no model “{model}”. Choose from {', '.join(MODELS)}.")
    return open_market(instance, MODELS[model])
