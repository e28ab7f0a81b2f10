"""The placement rules: checking a plan, explaining a refusal, and completing a plan."""

from engine.rules.checker import broken_rules, require_rules
from engine.rules.reasons import unplaced_reasons, why_not
from engine.rules.repair.completion import Completion, complete
from engine.rules.repair.feasibility import require_feasible

__all__ = [
    "Completion",
    "broken_rules",
    "complete",
    "require_feasible",
    "require_rules",
    "unplaced_reasons",
    "why_not",
]
