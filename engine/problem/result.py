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
    """A moment of a search.

    Attributes
    ----------
    evaluations, seconds
        Spent so far.
    value
        The search's own estimate of its best plan so far.
    """

    evaluations: int
    seconds: float
    value: float


class FrontPoint(NamedTuple):
    """One plan of an evolutionary algorithm's final population.

    Attributes
    ----------
    people_placed, value
        The two things that it trades off.
    """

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
    """How a search is going.

    Attributes
    ----------
    phase
        "checking", "compiling", "searching" or "finishing".
    fraction
        Of the search, from 0 to 1.
    point, plan
        Once there is one, the best plan so far, before completion and checking.
    """

    phase: Phase
    fraction: float
    point: CurvePoint | None = None
    plan: Plan | None = None


@dataclass(frozen=True, eq=False, kw_only=True)
class Result:
    """A plan that keeps every rule, with its score from the final scorer.

    Attributes
    ----------
    plan, score
        The plan, and what it is worth.
    settings
        As given, with the model filled in.
    evaluations, seconds
        Spent by the search alone, without compiling or final scoring.
    upper_bound
        No plan that keeps the rules and places as many people is worth more. None if the algorithm
        has no bound, or an aim has changed the plan.
    optimal
        Proven with exact values.
    stopped
        The caller ended the search early.
    curve
        The value as the search went on.
    front
        The final population's trade-off; empty for algorithms without a population.
    notes
        Sentences that the planner should read beside the plan.
    stages
        With aims: the plan without them, and then with one more at a time.
    """

    plan: Plan
    score: Score
    settings: Settings
    evaluations: int
    seconds: float
    upper_bound: float | None
    optimal: bool
    stopped: bool
    curve: tuple[CurvePoint, ...]
    front: tuple[FrontPoint, ...]
    notes: tuple[str, ...] = ()
    stages: tuple[Stage, ...] = ()

    @property
    def aim_costs(self) -> dict[str, float]:
        """By aim: the people in work that it gives up, on top of the aims before it."""
        employed = [stage.score.value for stage in self.stages]
        # A later search can chance on a better plan, which shows that no more need be given up.
        # A gain over the plan without aims is not counted as given up again.
        best = [min(max(employed[first:]), employed[0]) for first in range(len(employed))]
        steps = zip(self.stages[1:], pairwise(best), strict=True)
        return {str(stage.aim): before - after for stage, (before, after) in steps}

    @property
    def employment_given_up(self) -> float:
        """In people, for all the aims together."""
        return float(sum(self.aim_costs.values()))
