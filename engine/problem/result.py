"""What a search reports, while it runs and when it ends."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise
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


class Stage(NamedTuple):
    """The plan once an aim has joined those before it.

    Attributes
    ----------
    aim
        The name of its setting, or None for the plan without aims.
    plan, score
        The plan at that stage, and its score.
    """

    aim: str | None
    plan: Plan
    score: Score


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
    stages: tuple[Stage, ...] = ()
    """With aims: the plan without them, and then with one more at a time."""

    @property
    def aim_costs(self) -> dict[str, float]:
        """By aim: the people in work that it gives up, on top of the aims before it."""
        employed = [stage.score.value for stage in self.stages]
        # A later search can chance on a better plan, which shows that no more need be given up.
        best = [max(employed[first:]) for first in range(len(employed))]
        steps = zip(self.stages[1:], pairwise(best), strict=True)
        return {str(stage.aim): before - after for stage, (before, after) in steps}

    @property
    def employment_given_up(self) -> float:
        """In people, for all the aims together."""
        return float(sum(self.aim_costs.values()))
