"""The stages of `auto`."""

import os

from engine.rules import complete
from engine.solvers.auto.annealing import Annealer
from engine.solvers.auto.opening import deal
from engine.solvers.moves.setup import search_estimator
from engine.solvers.solver import Snapshot, Steps, Task


def auto(task: Task) -> Steps:
    market, settings, budget = task.market, task.settings, task.budget
    if not budget.evaluations and not budget.seconds:
        budget.seconds = 1.0
    plan = complete(
        market.instance,
        task.start or deal(market),
        most_people=not settings.allow_unplaced,
        should_stop=task.should_stop,
    ).plan
    hot, cold, split, hot2 = map(float, os.environ.get("T", ".05,.0005,.3,.01").split(","))
    stages = [(False, hot, cold, 1.0)]
    if market.competition and market.competition.rough_estimator and split:
        stages = [(True, hot, cold * 4, split), (False, hot2, cold, 1.0)]
    for rough, hot, cold, until in stages:
        annealer = Annealer(
            task, search_estimator(market, settings, rough=rough), plan, settings.seed
        )
        yield Snapshot(*annealer.best, budget.fraction)
        for _ in annealer.cool(hot, cold, until):
            yield Snapshot(*annealer.best, budget.fraction)
        plan = annealer.best[0]
