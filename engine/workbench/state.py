"""What one window shows: the record as it last saw it, and its own what-ifs and plans."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from engine.learning import ChanceModel
from engine.problem.arrays import Bools, Ints
from engine.problem.instance import NOWHERE, Instance
from engine.problem.plan import Plan
from engine.problem.settings import Settings
from engine.project import Override
from engine.record import outlook, plans
from engine.record.plans import WhatIfs
from engine.record.rows import YearRow
from engine.record.snapshot import Caseload, Snapshot
from engine.workbench.handle import RecordHandle
from engine.workbench.outcome import Outcome, scored
from engine.year import mid_year

# A re-plan moves a case only for more than a fiftieth of a job.
FEW_MOVES_COST = 0.02
FIRST_PLAN = "First plan"


@dataclass(frozen=True, eq=False, kw_only=True)
class State:
    title: str
    record: RecordHandle
    snapshot: Snapshot | None = None
    """None until the tables have a record."""
    caseload: Caseload
    instance: Instance
    """The tables with the chances in use, the decisions about waiting cases, and the what-ifs."""
    what_ifs: WhatIfs = field(default_factory=WhatIfs)
    notices: tuple[str, ...] = ()
    settings: Settings = Settings(move_cost=FEW_MOVES_COST)  # noqa: RUF009 (it is immutable)
    """In a year, the model and aims among them are the record's."""
    outcome: Outcome | None = None
    """The latest plan, which may have been made for other inputs."""
    baseline: Outcome | None = None
    scenarios: tuple[Outcome, ...] = ()

    @classmethod
    def loaded(cls, tables: Instance, title: str, record: RecordHandle) -> "State":
        return cls(title=title, record=record, caseload=Caseload.numbered(tables), instance=tables)

    @property
    def tables(self) -> Instance:
        """As loaded. In a year, every case so far, with the year's quotas and minimums."""
        return self.caseload.tables

    @property
    def has_cases(self) -> bool:
        return self.caseload.has_cases

    @property
    def seen(self) -> int:
        """The last event that this state knows of."""
        return self.snapshot.seq if self.snapshot else 0

    def last_change_of(self, case: int) -> int:
        """The last event that changed the case of this index since it was loaded; 0 for none."""
        seq = self.snapshot.caseload_rows[case].seq if self.snapshot else 0
        return seq if seq > self.record.loaded_at else 0

    @property
    def year(self) -> YearRow | None:
        return self.snapshot.year if self.snapshot and self.snapshot.year.begun else None

    @property
    def learned(self) -> ChanceModel | None:
        return self.snapshot.learned if self.snapshot else None

    @property
    def mapping(self) -> Mapping[str, Any] | None:
        """How the latest files were read."""
        return self.snapshot.setting("mapping") if self.snapshot else self.record.mapping

    @cached_property
    def overrides(self) -> tuple[Override, ...]:
        return plans.overrides_of(self.snapshot) if self.snapshot else ()

    @property
    def model(self) -> str:
        return self.settings.model or self.instance.default_model

    @property
    def question(self) -> dict[str, Any]:
        """The settings that say what the best plan is, rather than how to look for it."""
        return self.settings.question(self.instance.default_model)

    @property
    def replanning(self) -> Settings:
        """The same question, for `auto` with its own budget."""
        chosen = self.settings
        return Settings(seed=chosen.seed, move_cost=chosen.move_cost, **chosen.question())

    @property
    def current(self) -> Outcome | None:
        """The latest plan, if it matches the inputs as they are now."""
        if self.outcome is not None and self.outcome.answers(self.instance, self.settings):
            return self.outcome
        return None

    @property
    def unplannable(self) -> str | None:
        """Why no plan can be made yet, and what to do."""
        if not self.has_cases:
            return "This year has no cases yet. Add its first arrivals on the Year page."
        return None

    @cached_property
    def placed(self) -> Plan:
        """The placements so far."""
        nobody = Plan(np.full(len(self.tables.cases), NOWHERE))
        return self.snapshot.placed if self.snapshot else nobody

    @cached_property
    def rules(self) -> Instance:
        """What a plan must keep, given the placements so far."""
        return mid_year(self.instance, self.placed) if self.year else self.instance

    @property
    def confirmed(self) -> Bools:
        """By case: it is offered, confirmed or has arrived."""
        return np.not_equal(self.placed.locality_of, NOWHERE)

    @property
    def open_cases(self) -> Ints:
        """Those that have no placement: this week's, any left waiting, and those on hold."""
        return np.flatnonzero(~self.confirmed & self.has_cases)

    def with_chances(self, model: str | None) -> Instance:
        """The tables, with the chances in use as this model reads them."""
        return outlook.with_chances(self.snapshot, model) if self.snapshot else self.tables

    def instance_for(self, model: str | None, what_ifs: WhatIfs) -> Instance:
        instance = what_ifs.applied(self.caseload, self.with_chances(model))
        return self.snapshot.with_decisions(instance) if self.snapshot else instance

    def with_inputs(self, **changes: Any) -> "State":
        """With other settings, what-ifs or record, and the instance that follows from them."""
        state = replace(self, **changes)
        instance = state.instance_for(state.settings.model, state.what_ifs)
        instance = instance.without_chances() if state.settings.without_chances else instance
        return replace(state, instance=instance)

    def own(self, outcome: Outcome) -> Outcome:
        """A plan for this state's instance, with what the record says of its cases."""
        known: dict[str, Any] = {"snapshot": self.snapshot, "source": self.caseload}
        return replace(outcome, overrides=self.overrides, **known)

    def scored(self, name: str, plan: Plan, settings: Settings | None = None) -> Outcome:
        return self.own(scored(name, self.instance, settings or self.settings, plan))
