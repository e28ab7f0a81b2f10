"""What a search reports, while it runs and when it ends."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, NamedTuple

from engine.problem.plan import Plan, Score
from engine.problem.settings import Settings

ShouldStop = Callable[[], bool]
Phase = Literal["checking", "compiling", "searching", "finishing"]


class CurvePoint(NamedTuple):
    evaluations: int
    seconds: float
    value: float
    """The search's own estimate of its best plan so far."""


class FrontPoint(NamedTuple):
    people_placed: int
    value: float


@dataclass(frozen=True, kw_only=True)
class Progress:
    phase: Phase
    fraction: float
    """Of the search, from 0 to 1."""
    point: CurvePoint | None = None
    plan: Plan | None = None
    """The best plan so far, before completion and checking. Set together with `point`."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Result:
    """A plan that keeps every rule, with its score from the final scorer."""

    plan: Plan
    score: Score
    settings: Settings
    """As given, with the model filled in."""
    evaluations: int
    seconds: float
    """The search alone, without compiling or final scoring."""
    upper_bound: float | None
    """No plan that keeps the rules and places as many people is worth more."""
    optimal: bool
    """Proven with exact values."""
    stopped: bool
    curve: tuple[CurvePoint, ...]
    front: tuple[FrontPoint, ...]
    """The final population's trade-off; empty for algorithms without a population."""
    notes: tuple[str, ...] = ()
    """Sentences that the planner should read beside the plan."""
