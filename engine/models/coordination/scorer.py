"""The final score of a pool under the coordination model."""

import numpy as np

from engine.models.coordination.exact import is_small, own_chances
from engine.models.coordination.matching import matching_workspace, simulate
from engine.models.estimator import Pool, Workspace
from engine.models.model import PoolScore
from engine.native.compiling import kernel
from engine.native.random import below
from engine.problem.arrays import Floats, Ints


def score_pool(
    chances: Floats, jobs: Ints, generator: np.random.Generator, simulations: int
) -> PoolScore:
    people = len(chances)
    if is_small(people, jobs):
        return PoolScore(own_chances(chances, jobs))
    # A little over the promise, so that the reported error is within it despite its own noise.
    sizes = np.zeros(simulations + simulations // 10 if people > 50 else 2 * simulations, np.int64)
    hired = np.zeros(people, np.int64)
    stream = generator.integers(0, 2**63, 1, np.uint64)
    pool = Pool(people, len(jobs), chances, jobs, np.zeros(0, np.uint64), stream)
    workspace = matching_workspace(people, int(jobs.sum()), len(sizes))
    _simulate_orders(pool, workspace, np.arange(people), hired, sizes)
    return PoolScore(hired / len(sizes), float(sizes.var(ddof=1)) / len(sizes), exact=False)


@kernel
def _simulate_orders(
    pool: Pool, workspace: Workspace, order: Ints, hired: Ints, sizes: Ints
) -> None:
    for simulation in range(len(sizes)):
        for place in range(1, pool.people):
            other = below(pool.stream, place + 1)
            order[place], order[other] = order[other], order[place]
        sizes[simulation] = simulate(pool, workspace, order, hired)
