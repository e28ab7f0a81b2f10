"""Additive: the best assignment on the values of single pairs, as if nobody competed."""

from contextlib import closing
from dataclasses import replace

import numpy as np

from engine.models.market import Market, direct_market
from engine.problem.arrays import Floats
from engine.solvers.local_search import auto
from engine.solvers.moves.setup import new_state, plan_in, put_plan
from engine.solvers.solver import Snapshot, Steps, Task

# Enough annealing to give the exact solver a start, and a good plan where that is out of reach.
_EVALUATIONS_PER_CASE = 2000


def additive(task: Task) -> Steps:
    """Without competition this is the problem that `auto` solves exactly, so it does the work."""
    market, settings, instance = task.market, task.settings, task.market.instance
    task.budget.evaluations = _EVALUATIONS_PER_CASE * len(instance.cases)
    alone = direct_market(
        instance, market.objective, _alone(market, settings.samples, settings.seed)
    )
    state = new_state(market, settings)
    with closing(auto(replace(task, market=alone, start=None))) as steps:
        for step in steps:
            put_plan(state, 0, step.plan)
            yield Snapshot(*plan_in(state, 0), step.fraction)


def _alone(market: Market, samples: int | None, seed: int) -> Floats:
    """Case x locality: the sum of each seeker's chance of work with all the jobs to themselves."""
    if market.competition is None:
        return market.direct
    law = market.competition.hiring_law
    miss = (1 - market.own) ** law.tries(market.jobs.T[market.profession])
    for profession in np.flatnonzero(market.skills.any(axis=0)):
        miss *= (1 - market.skills[:, profession, None]) ** law.tries(market.jobs[:, profession])
    chances = 1 - miss
    if samples:
        chances = np.random.default_rng(seed).binomial(samples, chances) / samples
    values = np.zeros(market.instance.permitted.shape)
    np.add.at(values, market.case, chances)
    return values
