"""The one interface of all solvers: a generator that yields its best plan after each short step."""

from collections.abc import Callable, Generator
from dataclasses import dataclass, field
from typing import NamedTuple, TypeAlias

from engine.models.market import Market
from engine.models.scoring import KnownPools
from engine.problem.instance import Instance
from engine.problem.objective import Objective
from engine.problem.plan import Plan
from engine.problem.result import FrontPoint, ShouldStop
from engine.problem.settings import Settings
from engine.rules import Completion, complete
from engine.solvers.budget import Budget

# What the exact solver's own tolerances can leave between a plan and its bound.
PROOF_TOLERANCE = 1e-5


@dataclass(frozen=True)
class Task:
    market: Market
    settings: Settings
    budget: Budget
    """Holds the limits that the caller gave. A solver fills in its default if there are none."""
    start: Plan | None = None
    should_stop: Callable[[], bool] = lambda: False
    """For long calls between two yields. Otherwise the caller stops by closing the generator."""
    known_pools: KnownPools = field(default_factory=dict)
    """What the final scorer has already worked out."""

    def completed(self, plan: Plan) -> Completion:
        return completed(self.market.instance, self.market.objective, plan, self.should_stop)


def completed(
    instance: Instance, objective: Objective, plan: Plan, should_stop: ShouldStop
) -> Completion:
    """A plan near this one that keeps the rules, and places whom the objective says."""
    return complete(
        instance,
        plan,
        most_people=objective.places_most,
        should_stop=should_stop,
        tier_of=objective.tier_of,
    )


class Snapshot(NamedTuple):
    plan: Plan
    """It keeps capacities and permissions, but may still need completing."""
    value: float
    fraction: float
    front: tuple[FrontPoint, ...] = ()
    upper_bound: float | None = None
    """For plans that place at least as many people as this one, or all if that is not asked."""
    keeps_rules: bool = False
    """It is already complete."""


Steps: TypeAlias = Generator[Snapshot, None, None]


class Algorithm(NamedTuple):
    label: str
    description: str
    search: Callable[[Task], Steps]
    anytime: bool
    """It improves for as long as it runs, rather than building one plan."""
    replans: bool = False
    """It starts from `Task.start`, and honours `Settings.move_cost`."""
    sets_own_budget: bool = False
    """It fits its search to the time that it is given, instead of counting to the paper's."""
    studied: bool = True
    """A study includes it unless told otherwise."""
    aims: frozenset[str] = frozenset()
    """The names in `AIMS` that it honours. It is refused the others."""
    pursue: Callable[[Task, Plan, Plan, bool], Steps] | None = None
    """Its search under floors and wishes. Without one, they reach it as pair values."""
