"""Runs a solver from start to end: check the rules, search, complete, verify and score."""

from collections.abc import Callable
from contextlib import closing
from dataclasses import replace

from engine.models import score
from engine.models.registry import market_for
from engine.native.compiling import watching_compiler
from engine.problem.errors import InputError
from engine.problem.instance import NOWHERE, Instance
from engine.problem.plan import Plan, require_match
from engine.problem.result import Progress, Result
from engine.problem.settings import Settings
from engine.rules import Completion, complete, require_feasible, require_rules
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
    market = market_for(instance, str(settings.model))
    require_feasible(instance, should_stop)

    with watching_compiler(monitor):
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
        final = score(instance, completion.plan, settings.model)

    bound = last.upper_bound
    notes: tuple[str, ...] = ()
    optimal = (
        bound is not None
        and completion.proven
        and final.exact
        and final.expected_employed >= bound - PROOF_TOLERANCE
    )
    if bound is not None:
        # A simulated score can stray above the bound, and a bound may always be raised.
        bound = final.expected_employed if optimal else max(bound, final.expected_employed)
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
    return complete(instance, plan, most_people=most_people, should_stop=task.should_stop)


def _some_must_wait(instance: Instance, plan: Plan) -> bool:
    """Cases that no locality would take in any event do not count."""
    return bool(instance.permitted[plan.locality_of == NOWHERE].any())
