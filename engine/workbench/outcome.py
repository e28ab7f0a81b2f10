"""A plan together with what it was made for and what it is worth."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from engine.explaining.waiting import waiting_reasons
from engine.models import score
from engine.problem.instance import Instance
from engine.problem.plan import Plan, Score
from engine.problem.result import Result
from engine.problem.settings import Settings
from engine.project import Override, Year
from engine.rules import broken_rules
from engine.solvers import ALGORITHMS
from engine.year import BatchPlan


@dataclass(frozen=True, eq=False, kw_only=True)
class Outcome:
    name: str
    instance: Instance
    settings: Settings
    plan: Plan
    score: Score
    overrides: tuple[Override, ...] = ()
    result: Result | None = None
    """None unless the plan came straight from a search."""
    year: Year | None = None
    """In a year, its record with the placements that this plan keeps. They are locked."""
    foresight: BatchPlan | None = None
    """The estimates with which room was saved for later arrivals. A move by hand keeps them."""
    outdated: bool = False
    """Cases have arrived, or the year has changed, since the plan was made."""

    @cached_property
    def broken(self) -> tuple[str, ...]:
        """Empty, except for an uploaded plan or one whose tables have changed since."""
        return broken_rules(self.instance, self.plan)

    @cached_property
    def unplaced(self) -> dict[int, str]:
        return waiting_reasons(self.instance, self.plan, self.settings)

    @property
    def notes(self) -> dict[int, str]:
        """What an export says about each case that the planner decided or confirmed."""
        index = {name: case for case, name in enumerate(self.instance.cases)}
        confirmed = {
            index[one.case]: f"Confirmed on {one.day}. {one.note}".strip()
            for one in (self.year.placements if self.year else ())
        }
        by_hand = {
            override.case: ("Locked by hand" if override.locked else "Moved by hand")
            + (f": {override.reason}" if override.reason else "")
            for override in self.overrides
        }
        return by_hand | confirmed

    @property
    def question(self) -> dict[str, Any]:
        return self.settings.question(self.score.model)

    def answers(self, instance: Instance, settings: Settings) -> bool:
        """Whether this is a plan for these inputs, whichever algorithm found it."""
        return (
            not self.outdated
            and self.instance.fingerprint == instance.fingerprint
            and self.question == settings.question(instance.default_model)
            and not self.broken
        )


def found(instance: Instance, result: Result, overrides: tuple[Override, ...]) -> Outcome:
    """A search's plan. A move by hand that was not locked is forgotten if the search undid it."""
    return Outcome(
        name=ALGORITHMS[result.settings.algorithm].label,
        instance=instance,
        settings=result.settings,
        plan=result.plan,
        score=result.score,
        overrides=tuple(
            override
            for override in overrides
            if result.plan.locality_of[override.case] == override.locality
        ),
        result=result,
    )


def scored(
    name: str,
    instance: Instance,
    settings: Settings,
    plan: Plan,
    overrides: tuple[Override, ...] = (),
) -> Outcome:
    """A plan from a person or a file."""
    return Outcome(
        name=name,
        instance=instance,
        settings=settings,
        plan=plan,
        score=score(instance, plan, settings.model),
        overrides=overrides,
    )
