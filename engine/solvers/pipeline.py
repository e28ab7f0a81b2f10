"""Runs a solver from start to end: check the rules, search, complete, verify and score."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from engine.models.registry import market_for
from engine.models.scoring import score_in
from engine.native.compiling import watching_compiler
from engine.problem.arrays import Bools, Floats
from engine.problem.errors import InputError
from engine.problem.instance import NOWHERE, Instance
from engine.problem.objective import Objective
from engine.problem.plan import Plan, require_match
from engine.problem.result import Progress, Result, ShouldStop
from engine.problem.settings import Settings
from engine.rules import require_feasible, require_rules
from engine.rules.merging import merged
from engine.rules.reasons import has_room
from engine.solvers import ALGORITHMS
from engine.solvers.aims.objectives import require_usable
from engine.solvers.monitor import Monitor
from engine.solvers.running import Found, run_search, some_must_wait
from engine.solvers.solver import PROOF_TOLERANCE, Task
from engine.solvers.without_chances import plan_without_chances, require_no_aim_of_work

_PLACES_ARE_SHORT = (
    "Not everyone can be placed, and maximising employment decides who waits: those least likely "
    "to find work tend to be left out. Review the unplaced cases, and put any that must go first "
    "ahead with a priority or a lock."
)
_SHORT_DESPITE_PRIORITY = (
    "Not everyone can be placed. Priority decides who waits, and within one priority those least "
    "likely to find work tend to be left out."
)
_SHORT_WITHOUT_CHANCES = (
    "Not everyone can be placed. Review the unplaced cases, and put any that must go first ahead "
    "with a priority or a lock."
)
_NO_ROOM_AT_ALL = (
    "Not everyone can be placed. Those who wait would not fit even if they went first, so only a "
    "higher limit or an exception can place them."
)
_PERHAPS_MORE = (
    "No way was found to place more people, but it was not proven that the rules allow no more."
)


def solve(
    instance: Instance,
    settings: Settings | None = None,
    *,
    start: Plan | None = None,
    on_progress: Callable[[Progress], None] | None = None,
    should_stop: Callable[[], bool] | None = None,
    pair_values: ArrayLike | None = None,
    settled: ArrayLike | None = None,
    earlier: Result | None = None,
) -> Result:
    """Search for a plan, in the calling thread.

    Parameters
    ----------
    instance
        The cases, localities and rules.
    settings
        The model, algorithm, limits and aims.
    start
        A plan, which may break the rules, from which `auto` re-plans.
    on_progress
        Called with a `Progress`, up to 20 times a second.
    should_stop
        Once it returns true, the best plan so far is completed and returned.
    pair_values
        Case x locality, in people in work: what each placement is worth beyond its employment.
    settled
        By case: whether it was placed earlier in the year, and is locked only for that reason. The
        lottery of `fair_by` draws such cases too, and `wishes` spends no part of their employment.
    earlier
        A result for the same instance and pair values. Its stages are reused up to the first aim
        that differs, which saves time when one aim is changed.

    Returns
    -------
    Result
        A plan that keeps every rule, with its score.

    Raises
    ------
    InputError
        If a setting or plan cannot be used, or the algorithm cannot honour an aim.
    RulesError
        If the rules, or a balance, cannot all hold.
    NoPlanFoundError
        If no plan was found that keeps them, although one may exist.
    """
    settings = settings or Settings()
    for plan in filter(None, (start, earlier.plan if earlier else None)):
        require_match(instance, plan)
    instance, settings = as_asked(instance, settings)
    objective = Objective(model=str(settings.model), places_most=not settings.allow_unplaced)
    if pair_values is not None:
        objective = objective.plus(_checked(instance, pair_values))
    search = partial(
        maximise,
        on_progress=on_progress,
        should_stop=should_stop,
        settled=_by_case(instance, settled),
    )
    if not settings.without_chances:
        return search(instance, settings, objective, start=start, earlier=earlier)
    return plan_without_chances(search, instance, settings, objective, start, should_stop)


def as_asked(instance: Instance, settings: Settings) -> tuple[Instance, Settings]:
    """The instance without its chances if they are to be ignored, and the settings' model."""
    if settings.algorithm not in ALGORITHMS:
        raise InputError(
            f"There is no algorithm “{settings.algorithm}”. Choose from {', '.join(ALGORITHMS)}."
        )
    if settings.without_chances:
        require_no_aim_of_work(settings)
        instance = instance.without_chances()
    return instance, replace(settings, model=settings.model or instance.default_model)


def maximise(
    instance: Instance,
    settings: Settings,
    objective: Objective,
    *,
    start: Plan | None = None,
    on_progress: Callable[[Progress], None] | None = None,
    should_stop: ShouldStop | None = None,
    settled: Bools,
    earlier: Result | None = None,
) -> Result:
    """As `solve`, for an objective without aims. Linked cases are one case to the search."""
    stop, merger = should_stop or (lambda: False), merged(instance)
    if merger.instance is instance:
        return _searched(instance, settings, objective, start, on_progress, stop, settled, earlier)

    def report(progress: Progress) -> None:
        if on_progress is not None:
            on_progress(replace(progress, plan=progress.plan and merger.part(progress.plan)))

    require_usable(instance, settings)
    require_feasible(instance, stop, seconds=settings.seconds, known=start)
    values = objective.pair_values
    if values.any():
        values = merger.totals(np.broadcast_to(values, instance.permitted.shape))
    result = _searched(
        merger.instance,
        settings,
        replace(objective, pair_values=values if values.any() else np.zeros((1, 1))),
        start and merger.merge(start),
        report,
        stop,
        merger.totals(settled.astype(np.float64)) > 0,
        earlier and _with_plans(earlier, merger.merge),
    )
    result = _with_plans(result, merger.part)
    require_rules(instance, result.plan)
    # Simulated pools draw their people in the order of the cases.
    verdict = score_in(market_for(instance, objective), result.plan)
    bound = result.upper_bound and max(result.upper_bound, verdict.value)
    return replace(result, score=verdict, upper_bound=bound)


def _with_plans(result: Result, convert: Callable[[Plan], Plan]) -> Result:
    stages = tuple(stage._replace(plan=convert(stage.plan)) for stage in result.stages)
    return replace(result, plan=convert(result.plan), stages=stages)


def _searched(
    instance: Instance,
    settings: Settings,
    objective: Objective,
    start: Plan | None,
    on_progress: Callable[[Progress], None] | None,
    should_stop: ShouldStop,
    settled: Bools,
    earlier: Result | None,
) -> Result:
    algorithm, monitor = ALGORITHMS[settings.algorithm], Monitor(on_progress)
    market = market_for(instance, objective)
    require_usable(instance, settings)
    with watching_compiler(monitor):
        require_feasible(instance, should_stop, seconds=settings.seconds, known=start)
        start = start if algorithm.replans else None
        if settings.aims:
            from engine.solvers.aims.stages import StagedSearch

            search = StagedSearch(market, settings, start, settled, monitor, should_stop)
            found = search.run(earlier)
        else:
            budget = monitor.begin(settings.evaluations, settings.seconds)
            task = Task(market, settings, budget, start, should_stop)
            found = run_search(algorithm.search, task, monitor)
    bound, value = found.upper_bound, found.score.value
    is_reached = bound is not None and value >= bound - PROOF_TOLERANCE
    return Result(
        plan=found.plan,
        score=found.score,
        settings=settings,
        evaluations=monitor.evaluations,
        seconds=monitor.seconds,
        # A simulated score can stray above the bound, and a bound may always be raised.
        upper_bound=None if bound is None else max(bound, value),
        optimal=is_reached and found.places_most and found.score.exact,
        stopped=monitor.stopped,
        curve=monitor.curve,
        front=found.front,
        notes=(*found.notes, *_who_waits(instance, settings, found)),
        stages=found.stages,
    )


def _checked(instance: Instance, pair_values: ArrayLike) -> Floats:
    values = np.array(pair_values, np.float64)
    if values.shape != instance.permitted.shape or not (np.abs(values) <= 1000).all():
        raise InputError(
            f"`pair_values` needs shape {instance.permitted.shape}, and numbers from -1000 to 1000."
        )
    return values


def _by_case(instance: Instance, settled: ArrayLike | None) -> Bools:
    mask = np.zeros(len(instance.cases), np.bool_) if settled is None else np.array(settled, bool)
    if mask.shape != (len(instance.cases),):
        raise InputError(f"`settled` needs {len(instance.cases)} entries, one for each case.")
    return mask


def _who_waits(instance: Instance, settings: Settings, found: Found) -> Iterator[str]:
    if settings.allow_unplaced and settings.priority is None:
        return
    if some_must_wait(instance, found.plan):
        waiting = np.flatnonzero(found.plan.locality_of == NOWHERE)
        fits = has_room(instance, Plan(instance.locks), waiting) & instance.permitted[waiting]
        if not fits.any():
            yield _NO_ROOM_AT_ALL
        elif settings.without_chances:
            yield _SHORT_WITHOUT_CHANCES
        else:
            yield _PLACES_ARE_SHORT if settings.priority is None else _SHORT_DESPITE_PRIORITY
    if not found.places_most:
        yield _PERHAPS_MORE
