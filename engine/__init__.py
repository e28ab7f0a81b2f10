"""Place refugee families where the most people are expected to find work."""

import sys
from importlib import import_module
from typing import TYPE_CHECKING, Any

from engine.former_names import FormerNames

if TYPE_CHECKING:
    from engine.invented.generators import generate
    from engine.models import score
    from engine.problem.errors import InputError, RulesError
    from engine.problem.instance import Instance
    from engine.problem.plan import Plan, Score
    from engine.problem.result import Progress, Result
    from engine.problem.settings import Settings
    from engine.rules import broken_rules
    from engine.solvers.pipeline import solve
    from engine.tables import read_instance, read_plan, write_instance, write_plan

__all__ = [
    "InputError",
    "Instance",
    "Plan",
    "Progress",
    "Result",
    "RulesError",
    "Score",
    "Settings",
    "broken_rules",
    "generate",
    "read_instance",
    "read_plan",
    "score",
    "solve",
    "write_instance",
    "write_plan",
]

# Lightest first. Importing on demand keeps numba out of commands that do not need it.
_HOMES = (
    "problem.errors",
    "problem.instance",
    "problem.plan",
    "problem.settings",
    "problem.result",
    "invented.generators",
    "rules",
    "tables",
    "project",
    "models",
    "solvers.pipeline",
)

sys.meta_path.append(FormerNames())


def __getattr__(name: str) -> Any:
    if name in __all__:
        for home in _HOMES:
            if found := getattr(import_module(f"engine.{home}"), name, None):
                return found
    raise AttributeError(f"module 'engine' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
