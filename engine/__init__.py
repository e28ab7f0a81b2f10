"""Place refugee families where the most people are expected to find work."""

import sys
from importlib import import_module
from typing import TYPE_CHECKING, Any

from engine.former_names import FormerNames

if TYPE_CHECKING:
    from engine.invented.generators import generate
    from engine.learning import ChanceModel, Learning, learn, read_history
    from engine.models import score
    from engine.problem.errors import InputError, NoPlanFoundError, RulesError
    from engine.problem.instance import Instance
    from engine.problem.placement_rules import Place, PlacementRules, Region, Requirement
    from engine.problem.plan import Plan, Score
    from engine.problem.result import CurvePoint, FrontPoint, Progress, Result, Stage
    from engine.problem.settings import Settings
    from engine.project import Project, read_project, write_project
    from engine.record import Record
    from engine.rules import broken_rules
    from engine.solvers.pipeline import solve
    from engine.tables import (
        Loaded,
        LoadedPlan,
        read_instance,
        read_plan,
        write_instance,
        write_plan,
    )
    from engine.year import BatchPlan, Outlook, Replay, plan_batch, replay

__all__ = [
    "BatchPlan",
    "ChanceModel",
    "CurvePoint",
    "FrontPoint",
    "InputError",
    "Instance",
    "Learning",
    "Loaded",
    "LoadedPlan",
    "NoPlanFoundError",
    "Outlook",
    "Place",
    "PlacementRules",
    "Plan",
    "Progress",
    "Project",
    "Record",
    "Region",
    "Replay",
    "Requirement",
    "Result",
    "RulesError",
    "Score",
    "Settings",
    "Stage",
    "broken_rules",
    "generate",
    "learn",
    "plan_batch",
    "read_history",
    "read_instance",
    "read_plan",
    "read_project",
    "replay",
    "score",
    "solve",
    "write_instance",
    "write_plan",
    "write_project",
]

# Lightest first. Importing on demand keeps numba out of commands that do not need it.
_HOMES = (
    "problem.errors",
    "problem.placement_rules",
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
    "year",
    "learning",
    "record",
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
