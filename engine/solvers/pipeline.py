"""Runs a solver from start to end: check the rules, search, complete, verify and score."""

from collections.abc import Callable
from contextlib import closing
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from engine.models.registry import market_for
from engine.models.scoring import score_in
from engine.native.compiling import watching_compiler
from engine.problem.arrays import Floats
from engine.problem.errors import InputError
from engine.problem.instance import NOWHERE, Instance
from engine.problem.objective import Objective
from engine.problem.plan import Plan, require_match
from engine.problem.result import Progress, Result
from engine.problem.settings import Settings
from engine.rules import Completion, require_feasible, require_rules
from engine.solvers import ALGORITHMS
from engine.solvers.budget import Budget
from engine.solvers.greedy import greedy
from engine.solvers.monitor import Monitor
from engine.solvers.solver import PROOF_TOLERANCE, Snapshot, Task

_PLACES_ARE_SHORT = (
    "Not everyone can be placed, and maximising employment decides who waits: those least likely "
    "to find work tend to be left out. Review the unplaced cases, and lock any that must go first."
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
) -> Result:
    """Search for a plan, in the calling thread.

    With `start`, which may break the rules, `auto` re-plans from there. Once `should_stop` returns
    true, the best plan so far is completed and returned.
    """
    settings = settings or Settings()
    settings = replace(settings, model=settings.model or instance.default_model)
    if settings.algorithm not in ALGORITHMS:
        raise InputError(
            f"There is no algorithm “{settings.algorithm}”. Choose from {', '.join(ALGORITHMS)}."
        )
    if start is not None:
        require_match(instance, start)
    should_stop = should_stop or (lambda: False)
    monitor = Monitor(on_progress)
    objective = Objective(model=str(settings.model), places_most=not settings.allow_unplaced)
    if pair_values is not None:
        objective = objective.plus(_checked(instance, pair_values))
    market = market_for(instance, objective)

    with watching_compiler(monitor):
        require_feasible(instance, should_stop, seconds=settings.seconds, known=start)
        budget = monitor.begin(settings.evaluations, settings.seconds)
        start = start if ALGORITHMS[settings.algorithm].replans else None
        task = Task(market, settings, budget, start, should_stop)
        with closing(ALGORITHMS[settings.algorithm].search(task)) as steps:
            for last in steps:
                monitor.observe(last)
                if should_stop():
                    break
        stopped, seconds = should_stop(), budget.clock.seconds
        monitor.finish(last)
        completion = _finish(task, last, monitor)
        require_rules(instance, completion.plan)
        final = score_in(market, completion.plan)

    bound = last.upper_bound
    notes: tuple[str, ...] = ()
    optimal = (
        bound is not None
        and completion.proven
        and final.exact
        and final.value >= bound - PROOF_TOLERANCE
    )
    if bound is not None:
        # A simulated score can stray above the bound, and a bound may always be raised.
        bound = max(bound, final.value)
    if not settings.allow_unplaced:
        if _some_must_wait(instance, completion.plan):
            notes += (_PLACES_ARE_SHORT,)
        if not completion.proven:
            notes += (_PERHAPS_MORE,)
    return Result(
        plan=completion.plan,
        score=final,
        settings=settings,
        evaluations=budget.spent,
        seconds=seconds,
        upper_bound=bound,
        optimal=optimal,
        stopped=stopped,
        curve=monitor.curve,
        front=last.front,
        notes=notes,
    )


def _checked(instance: Instance, pair_values: ArrayLike) -> Floats:
    values = np.array(pair_values, np.float64)
    if values.shape != instance.permitted.shape or not (np.abs(values) <= 1000).all():
        raise InputError(
            f"`pair_values` needs shape {instance.permitted.shape}, and numbers from -1000 to 1000."
        )
    return values


def _finish(task: Task, last: Snapshot, monitor: Monitor) -> Completion:
    """Put whoever still fits where they add most, then move cases as the rules demand."""
    instance, plan, most_people = task.market.instance, last.plan, not task.settings.allow_unplaced
    has_room = plan.people_placed(instance) < instance.capacity.sum()
    if most_people and has_room and _some_must_wait(instance, plan) and not last.keeps_rules:
        limit = task.settings.seconds and max(0.2, task.settings.seconds / 10)
        budget = Budget(seconds=limit, clock=monitor.new_clock())
        if not task.should_stop():
            for step in greedy(replace(task, budget=budget, start=plan)):
                plan = step.plan
                if task.should_stop():
                    break
    return task.completed(plan)


def _some_must_wait(instance: Instance, plan: Plan) -> bool:
    """Cases that no locality would take in any event do not count."""
    return bool(instance.permitted[plan.locality_of == NOWHERE].any())
