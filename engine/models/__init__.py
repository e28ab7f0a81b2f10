"""The value of a plan: quick estimators for the search, and the final scorer."""

from engine.models.quick import locality_value
from engine.models.registry import MODELS
from engine.models.scoring import score

__all__ = ["MODELS", "locality_value", "score"]
