"""A plan together with what it was made for and what it is worth."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from engine.explaining.waiting import waiting_reasons
from engine.models import score
from engine.problem.instance import NOWHERE, Instance
from engine.problem.plan import Plan, Score
from engine.problem.result import Result
from engine.problem.settings import Settings
from engine.project import Override
from engine.record import plans
from engine.record.plans import SavedPlan, WhatIfs
from engine.record.rows import YearRow
from engine.record.snapshot import Caseload, Snapshot
from engine.rules import broken_rules
from engine.solvers import ALGORITHMS
from engine.year import BatchPlan, mid_year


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
    source: Caseload | None = None
    """The tables that the instance was made from."""
    snapshot: Snapshot | None = None
    foresight: BatchPlan | None = None
    """The estimates with which room was saved for later arrivals. A move by hand keeps them."""
    outdated: bool = False
    """Cases have arrived, or the year has changed, since the plan was made."""

    @property
    def year(self) -> YearRow | None:
        return self.snapshot.year if self.snapshot and self.snapshot.year.begun else None

    @cached_property
    def placed(self) -> Plan:
        """The placements so far that this plan has too. An old scenario may lack some."""
        at = self.snapshot.placed.locality_of if self.snapshot else NOWHERE
        return Plan(np.where(self.plan.locality_of == at, at, NOWHERE))

    @cached_property
    def rules(self) -> Instance:
        """What the plan, and any change to it, must keep."""
        return mid_year(self.instance, self.placed) if self.year else self.instance

    @cached_property
    def broken(self) -> tuple[str, ...]:
        """Empty, except for an uploaded plan or one whose tables have changed since."""
        return broken_rules(self.rules, self.plan)

    @cached_property
    def unplaced(self) -> dict[int, str]:
        return waiting_reasons(self.rules, self.plan, self.settings)

    @cached_property
    def notes(self) -> dict[int, str]:
        """What an export says about each case that was decided by hand, offered or confirmed."""
        notes = {
            override.case: ("On hold" if override.locality == NOWHERE else "Moved by hand")
            + (f": {override.reason}" if override.reason else "")
            for override in self.overrides
            if self.plan.locality_of[override.case] == override.locality
        }
        for case in np.flatnonzero(self.placed.locality_of != NOWHERE).tolist():
            assert self.snapshot is not None
            notes[case] = plans.note(self.snapshot, self.snapshot.caseload_rows[case])
        return notes

    @property
    def question(self) -> dict[str, Any]:
        return self.settings.question(self.score.model)

    @property
    def saved(self) -> SavedPlan:
        """By ids, so that it can follow a change of the tables."""
        caseload, instance = self.source or Caseload.numbered(self.instance), self.instance
        what_ifs = WhatIfs.of(
            caseload, instance.capacity, instance.jobs, instance.rules.region_capacities
        )
        return plans.saved(caseload, self.name, self.settings, self.plan, what_ifs, self.overrides)

    def answers(self, instance: Instance, settings: Settings) -> bool:
        """Whether this is a plan for these inputs, whichever algorithm found it."""
        return (
            not self.outdated
            and self.instance.fingerprint == instance.fingerprint
            and self.question == settings.question(instance.default_model)
            and not self.broken
        )


def found(instance: Instance, result: Result) -> Outcome:
    """A search's plan."""
    return Outcome(
        name=ALGORITHMS[result.settings.algorithm].label,
        instance=instance,
        settings=result.settings,
        plan=result.plan,
        score=result.score,
        result=result,
    )


def scored(name: str, instance: Instance, settings: Settings, plan: Plan) -> Outcome:
    """A plan from a person or a file."""
    instance = instance.without_chances() if settings.without_chances else instance
    verdict = score(instance, plan, settings.model)
    return Outcome(name=name, instance=instance, settings=settings, plan=plan, score=verdict)
