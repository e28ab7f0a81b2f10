"""One batch's plan, made with an eye to the rest of the year."""

import time
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from engine.aims.catalogue import aims_of
from engine.models import score
from engine.models.registry import market_for
from engine.models.scoring import score_in
from engine.problem.arrays import Floats, Ints
from engine.problem.instance import NOWHERE, Instance
from engine.problem.plan import Plan, require_match
from engine.problem.result import CurvePoint, Progress, Result, ShouldStop, Stage
from engine.problem.settings import Settings
from engine.solvers.pipeline import as_asked
from engine.year.announcing import announcing_compiler
from engine.year.costs import later_costs
from engine.year.deciding import decide, without_aims
from engine.year.forecast import Forecast
from engine.year.notes import broken_by_history, missed_locks, missed_minimums, outlook_notes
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
        Likewise: the employment that later arrivals lose if it goes there, through places and
        jobs. The plan also weighs minimums, aims and the risk of leaving someone without a place.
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
    """Place the cases that are still open, saving room for those still to come.

    As many of them are placed as can be, whatever is expected later. Minimums and a balance are
    due at the year's end: they are steered towards, and a note says if one will be missed. The same
    input gives the same plan, unless `Settings.seconds` is set.

    Parameters
    ----------
    instance : Instance
        Every case so far, with the whole year's quotas, minimums and jobs.
    placed : Plan, optional
        Earlier placements. They stay, use capacity and compete for jobs.
    settings : Settings, optional
        As for `solve`.
    outlook : Outlook, optional
        By default nobody else is expected.
    start : Plan, optional
        Re-plan the open cases from this plan, as in `solve`.
    on_progress : callable, optional
        Called with a `Progress`, which has no plan or point.
    should_stop : callable, optional
        Once it returns true, a plan is made from the estimates so far.

    Returns
    -------
    BatchPlan

    Raises
    ------
    InputError
        If a plan was made for other tables, or a setting or the outlook cannot be used.
    """
    placed = placed or Plan(np.full(len(instance.cases), NOWHERE))
    require_match(instance, placed)
    settings, outlook = settings or Settings(), outlook or Outlook()
    instance, settings = as_asked(instance, settings)
    if start is not None:
        require_match(instance, start)
    stop, report = should_stop or (lambda: False), on_progress or (lambda _: None)
    began = time.monotonic()
    report(Progress(phase="checking", fraction=0))
    with announcing_compiler(lambda: report(Progress(phase="compiling", fraction=0))):
        plan, search, situation, advice, _, pace_cost = decide(
            instance,
            placed,
            settings,
            outlook,
            start=start,
            on_progress=lambda progress: report(replace(progress, point=None, plan=None)),
            should_stop=stop,
        )
        seconds = time.monotonic() - began
        verdict = (
            replace(search.score, pair_value=0.0)
            if search
            else score(instance, plan, settings.model)
        )
        costs = later_costs(situation, stop)
        stages = search.stages if search and not settings.without_chances else ()
        is_steered = not situation.forecast.is_nobody and any(
            aim.is_due_at_year_end for aim in aims_of(settings)
        )
        if (
            search
            and not settings.without_chances
            and (is_steered or set(settings.aims) - set(search.aim_costs))
        ):
            stages = _restated(instance, placed, settings, outlook, search, stop)
    evaluations = search.evaluations if search else 0
    notes = (
        *(search.notes if search else ()),
        *outlook_notes(instance, outlook, situation.forecast),
        *broken_by_history(instance, placed),
        *missed_locks(instance, plan),
        *missed_minimums(instance, plan, settings, situation.forecast),
    )
    batch = np.flatnonzero(placed.locality_of == NOWHERE)
    gain_today, later_cost = np.full((2, len(batch), len(instance.localities)), np.nan)
    rows, is_open = np.searchsorted(batch, situation.cases), situation.open_to(situation.batch)
    gain_today[rows] = np.where(is_open, advice.gain_today, np.nan)
    later_cost[rows] = np.where(is_open, costs.by_pair, np.nan)
    held, quota = plan.people_by_locality(instance), instance.capacity
    return BatchPlan(
        result=Result(
            plan=plan,
            score=verdict,
            settings=settings,
            evaluations=evaluations,
            seconds=seconds,
            upper_bound=None,
            optimal=False,
            stopped=stop(),
            curve=(CurvePoint(evaluations, seconds, verdict.expected_employed),),
            front=(),
            notes=notes,
            stages=stages,
        ),
        batch=batch,
        gain_today=gain_today,
        later_cost=later_cost,
        price=costs.price,
        chance_full=np.where(held >= quota, 1, advice.prices.chance_full),
        heading=np.minimum(held + advice.prices.later_people, np.maximum(quota, held)),
        forecast=situation.forecast,
        pace_cost=pace_cost,
    )


def _restated(
    instance: Instance,
    placed: Plan,
    settings: Settings,
    outlook: Outlook,
    search: Result,
    should_stop: ShouldStop,
) -> tuple[Stage, ...]:
    """The stages, valued by the employment that each gives up beside the advice without aims."""
    plain = decide(instance, placed, without_aims(settings), outlook, should_stop=should_stop)
    market = market_for(instance, plain.objective)
    aimless, best = (
        Stage(None, plain.plan, score(instance, plain.plan, settings.model)),
        score_in(market, plain.plan).value,
    )
    found = {stage.aim: stage for stage in search.stages}
    stages, latest = [aimless], found.get(None, Stage(None, search.plan, search.score))
    for aim in settings.aims:
        latest = found.get(aim, latest)
        value = aimless.score.value - max(best - score_in(market, latest.plan).value, 0.0)
        verdict = replace(latest.score, pair_value=value - latest.score.expected_employed)
        stages.append(Stage(aim, latest.plan, verdict))
    return tuple(stages)
