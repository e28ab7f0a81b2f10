"""Place refugee families where the most people are expected to find work."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from engine.errors import InputError, RulesError
    from engine.generators import generate
    from engine.instance import Instance
    from engine.models import score
    from engine.plan import Plan, Score
    from engine.result import Progress, Result
    from engine.rules import broken_rules
    from engine.search import solve
    from engine.settings import Settings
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
    "errors",
    "instance",
    "plan",
    "settings",
    "result",
    "generators",
    "rules",
    "tables",
    "models",
    "search",
)


def __getattr__(name: str) -> Any:
    if name in __all__:
        for home in _HOMES:
            if found := getattr(import_module(f"engine.{home}"), name, None):
                return found
    raise AttributeError(f"module 'engine' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
