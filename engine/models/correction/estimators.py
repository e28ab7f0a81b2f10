"""Values of a pool under the correction model, for the search."""

import numpy as np

from engine.models.estimator import Estimator, Pool, Workspace, new_estimator, new_workspace
from engine.models.model import PoolSizes
from engine.native.compiling import kernel
from engine.native.random import uniform

_NEGLIGIBLE = 1e-13


def exact(sizes: PoolSizes) -> Estimator:
    return new_estimator(_exact, new_workspace(ints=np.zeros(sizes.people + 2)))


@kernel
def _exact(pool: Pool, workspace: Workspace) -> float:
    """Follows the law of the number hired while a job is still open."""
    law, jobs = workspace.ints.view(np.float64), pool.jobs[0]
    law[0], fewest, most, hired, still_open = 1.0, 0, 0, 0.0, 1.0
    for person in range(pool.people):
        chance = pool.chances[person, 0]
        hired += chance * still_open
        if pool.people <= jobs:
            continue
        arriving = 0.0
        for count in range(fewest, most + 1):
            leaving = law[count] * chance
            law[count] += arriving - leaving
            arriving = leaving
        if most + 1 == jobs:
            still_open -= arriving
        elif arriving > _NEGLIGIBLE:
            most += 1
            law[most] = arriving
        while law[fewest] < _NEGLIGIBLE and fewest < most:
            fewest += 1
    return hired


def plain(_sizes: PoolSizes, simulations: int) -> Estimator:
    return new_estimator(_plain, new_workspace(indices=np.array([simulations])), is_noisy=True)


@kernel
def _plain(pool: Pool, workspace: Workspace) -> float:
    simulations, hired = workspace.indices[0], 0
    for _ in range(simulations):
        qualified = 0
        for person in range(pool.people):
            qualified += uniform(pool.stream) < pool.chances[person, 0]
        hired += min(qualified, pool.jobs[0])
    return hired / simulations
