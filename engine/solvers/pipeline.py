"""Runs a solver from start to end: check the rules, search, complete, verify and score."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from engine.models.registry import market_for
from engine.native.compiling import watching_compiler
from engine.problem.arrays import Bools, Floats
from engine.problem.errors import InputError
from engine.problem.instance import Instance
from engine.problem.objective import Objective
from engine.problem.plan import Plan, require_match
from engine.problem.result import Progress, Result
from engine.problem.settings import Settings
from engine.rules import require_feasible
from engine.solvers import ALGORITHMS
from engine.solvers.aims.objectives import require_usable
from engine.solvers.monitor import Monitor
from engine.solvers.running import Found, run_search, some_must_wait
from engine.solvers.solver import PROOF_TOLERANCE, Task

_PLACES_ARE_SHORT = (
    "Not everyone can be placed, and maximising employment decides who waits: those least likely "
    "to find work tend to be left out. Review the unplaced cases, and put any that must go first "
    "ahead with a priority (under Aims, or --priority) or a lock."
)
_SHORT_DESPITE_PRIORITY = (
    "Not everyone can be placed. Priority decides who waits, and within one priority those least "
    "likely to find work tend to be left out."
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
    settings = replace(settings, model=settings.model or instance.default_model)
    if settings.algorithm not in ALGORITHMS:
        raise InputError(
            f"There is no algorithm “{settings.algorithm}”. Choose from {', '.join(ALGORITHMS)}."
        )
    for plan in filter(None, (start, earlier.plan if earlier else None)):
        require_match(instance, plan)
    should_stop, algorithm = should_stop or (lambda: False), ALGORITHMS[settings.algorithm]
    monitor = Monitor(on_progress)
    objective = Objective(model=str(settings.model), places_most=not settings.allow_unplaced)
    if pair_values is not None:
        objective = objective.plus(_checked(instance, pair_values))
    market = market_for(instance, objective)
    require_usable(instance, settings)

    with watching_compiler(monitor):
        require_feasible(instance, should_stop, seconds=settings.seconds, known=start)
        start = start if algorithm.replans else None
        if settings.aims:
            from engine.solvers.aims.stages import StagedSearch

            mask = _by_case(instance, settled)
            found = StagedSearch(market, settings, start, mask, monitor, should_stop).run(earlier)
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
        yield _PLACES_ARE_SHORT if settings.priority is None else _SHORT_DESPITE_PRIORITY
    if not found.places_most:
        yield _PERHAPS_MORE
