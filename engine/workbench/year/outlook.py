"""From a year's record to what the search for its open batch needs."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from engine.learning import ChanceModel
from engine.problem.instance import NOWHERE, Instance
from engine.problem.plan import Plan
from engine.problem.result import Progress, ShouldStop
from engine.problem.settings import Settings
from engine.project import Year
from engine.workbench.inputs import people_in_year, with_chances
from engine.year import BatchPlan, Outlook, plan_batch

_OPENING_DAYS = 28
_NEARLY_OVER = 0.95


@dataclass(frozen=True)
class YearOutlook:
    year: Year
    tables: Instance
    learned: ChanceModel | None

    def like(self, model: str | None) -> Instance | None:
        """The earlier caseload, if it has chances of work to go by."""
        like = self.year.like and with_chances(self.year.like, self.learned, model)
        return like if like is not None and like.has_chances else None

    def plan(
        self,
        instance: Instance,
        settings: Settings,
        start: Plan | None = None,
        on_progress: Callable[[Progress], None] | None = None,
        should_stop: ShouldStop | None = None,
    ) -> BatchPlan:
        """`instance` is the state's, which has no minimums; the search steers towards them."""
        year, tables = self.year, self.tables
        days = [min(year.arrived.get(case, year.as_of), year.as_of) for case in tables.cases]
        elapsed = self._elapsed()
        stretch = elapsed / max(year.elapsed(), 1e-9)
        outlook = Outlook(
            in_year=year.expected,
            like=self.like(settings.model),
            elapsed=elapsed,
            arrived=tuple(min(year.elapsed(day) * stretch, elapsed) for day in days),
            even_pace=year.even_pace,
        )
        placed = year.placed(tables)
        # Later arrivals are tied as often as earlier ones were, and a confirmation is no tie.
        ties = np.where(placed.locality_of == NOWHERE, instance.locked_to, tables.locked_to)
        return plan_batch(
            replace(
                instance, locked_to=ties, minimum=tables.minimum, lower_limits=tables.lower_limits
            ),
            placed,
            settings,
            outlook,
            start=start,
            on_progress=on_progress,
            should_stop=should_stop,
        )

    def _elapsed(self) -> float:
        """A year often opens with a backlog. Taken for its pace, that would foretell a flood."""
        year = self.year
        if (year.as_of - year.first_day).days >= _OPENING_DAYS:
            return year.elapsed()
        on_schedule = self.tables.people / max(people_in_year(year, self.tables), 1)
        return max(year.elapsed(), min(on_schedule, _NEARLY_OVER))
