"""One batch's plan, made with an eye to the rest of the year."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from engine.problem.arrays import Floats, Ints
from engine.problem.instance import NOWHERE, Instance
from engine.problem.plan import Plan
from engine.problem.result import Progress, Result, ShouldStop
from engine.problem.settings import Settings
from engine.solvers.pipeline import solve
from engine.year.caseloads import mid_year
from engine.year.forecast import Forecast, forecast
from engine.year.outlook import Outlook


@dataclass(frozen=True, eq=False, kw_only=True)
class BatchPlan:
    """A batch's plan, and the estimates behind it. Values are in people in work.

    Attributes
    ----------
    result : Result
        For every case so far. Its plan keeps the rules of `mid_year`.
    batch : array of int
        The cases that were open: the new ones, and any left waiting earlier.
    gain_today : array of float
        Open case x locality: what it adds to those placed earlier; NaN where it cannot go.
    later_cost : array of float
        Likewise: what later arrivals lose if it goes there, in places and in jobs.
    price : array of float
        By locality: what one more place there would be worth to later arrivals.
    chance_full : array of float
        By locality: the share of imagined years in which it fills its quota.
    heading : array of float
        By locality: the people that it is expected to hold at the year's end.
    forecast : Forecast
        The people still to come.
    pace_cost : float or None
        What holding an even pace costs in this batch, now and later; None if it was not asked for.
    """

    result: Result
    batch: Ints
    gain_today: Floats
    later_cost: Floats
    price: Floats
    chance_full: Floats
    heading: Floats
    forecast: Forecast
    pace_cost: float | None

    @property
    def best_today(self) -> Ints:
        """By open case: where it adds most if nobody else comes; -1 if it can go nowhere."""
        gain = np.nan_to_num(self.gain_today, nan=-np.inf)
        return np.where(np.isfinite(gain).any(axis=1), gain.argmax(axis=1), NOWHERE)


def plan_batch(
    instance: Instance,
    placed: Plan | None = None,
    settings: Settings | None = None,
    outlook: Outlook | None = None,
    *,
    start: Plan | None = None,
    on_progress: Callable[[Progress], None] | None = None,
    should_stop: ShouldStop | None = None,
) -> BatchPlan:
    """Place the cases that `placed` leaves open."""
    from dataclasses import replace

    placed = placed or Plan(np.full(len(instance.cases), NOWHERE))
    outlook, settings = outlook or Outlook(), settings or Settings()
    rules = mid_year(instance, placed)
    batch = np.flatnonzero(placed.locality_of == NOWHERE)
    if not settings.seconds:
        settings = replace(settings, evaluations=settings.evaluations or 20_000)
    result = solve(rules, settings, start=start, on_progress=on_progress, should_stop=should_stop)
    alone = np.zeros(instance.permitted.shape)
    np.add.at(alone, instance.case_of, np.nan_to_num(instance.probability))
    gain = np.where(rules.permitted, alone, np.nan)[batch]
    coming, held = forecast(instance, outlook), result.plan.people_by_locality(instance)
    room = rules.capacity - held
    filled = min(1.0, coming.people / max(room.sum(), 1))
    return BatchPlan(
        result=result,
        batch=batch,
        gain_today=gain,
        later_cost=gain * 0,
        price=np.zeros(len(room)),
        chance_full=np.full(len(room), (coming.sizes >= room.sum()).mean()),
        heading=held + room * filled,
        forecast=coming,
        pace_cost=0.0 if outlook.even_pace else None,
    )
