"""Runs one search to its end, and completes, verifies and scores its plan."""

from collections.abc import Callable
from contextlib import closing
from dataclasses import replace
from typing import NamedTuple

from engine.models.scoring import score_in
from engine.problem.instance import NOWHERE, Instance
from engine.problem.plan import Plan, Score
from engine.problem.result import FrontPoint, Stage
from engine.rules import Completion, require_rules
from engine.solvers.budget import Budget
from engine.solvers.greedy import greedy
from engine.solvers.monitor import Monitor
from engine.solvers.solver import Snapshot, Steps, Task


class Found(NamedTuple):
    plan: Plan
    score: Score
    places_most: bool = True
    """Proven, if it was asked for."""
    upper_bound: float | None = None
    front: tuple[FrontPoint, ...] = ()
    stages: tuple[Stage, ...] = ()
    notes: tuple[str, ...] = ()


def run_search(search: Callable[[Task], Steps], task: Task, monitor: Monitor) -> Found:
    last = last_snapshot(search(task), task, monitor)
    completion = _finish(task, last, monitor)
    require_rules(task.market.instance, completion.plan)
    score = score_in(task.market, completion.plan, task.known_pools)
    return Found(completion.plan, score, completion.proven, last.upper_bound, last.front)


def last_snapshot(steps: Steps, task: Task, monitor: Monitor) -> Snapshot:
    with closing(steps):
        for last in steps:
            monitor.observe(last)
            if task.should_stop():
                break
    monitor.finish(last, stopped=task.should_stop())
    return last


def _finish(task: Task, last: Snapshot, monitor: Monitor) -> Completion:
    """Put whoever still fits where they add most, then move cases as the rules demand."""
    instance, plan, most_people = task.market.instance, last.plan, task.market.objective.places_most
    has_room = plan.people_placed(instance) < instance.capacity.sum()
    if most_people and has_room and some_must_wait(instance, plan) and not last.keeps_rules:
        limit = task.settings.seconds and max(0.2, task.settings.seconds / 10)
        budget = Budget(seconds=limit, clock=monitor.new_clock())
        if not task.should_stop():
            for step in greedy(replace(task, budget=budget, start=plan)):
                plan = step.plan
                if task.should_stop():
                    break
    return task.completed(plan)


def some_must_wait(instance: Instance, plan: Plan) -> bool:
    """Cases that no locality would take in any event do not count."""
    return bool(instance.permitted[plan.locality_of == NOWHERE].any())
