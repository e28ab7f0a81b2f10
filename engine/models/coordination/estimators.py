"""Quick values of a pool under the coordination model, for the search."""

from typing import Any

import numpy as np

from engine.models.coordination import blend, sliced
from engine.models.coordination.matching import matching_workspace, simulate
from engine.models.estimator import Estimator, Pool, Workspace, new_estimator, new_workspace
from engine.models.interview.order import interview_next
from engine.models.model import PoolSizes, work_in_turn
from engine.native.compiling import kernel, subroutine
from engine.problem.arrays import Floats, Ints

# The method goes by a pool's jobs, which never change, so that adding a person does not make the
# value jump. Only pools that are crowded past all doubt change over by their people.
_MOST_SIMULATED_JOBS = 48
_MOST_SIMULATED_PEOPLE = 200


def precise(sizes: PoolSizes) -> Estimator:
    numbers, indices = blend.blend_tables(sizes.jobs)
    people = min(sizes.people, _MOST_SIMULATED_PEOPLE)
    jobs = min(int(sizes.jobs[-1]), _MOST_SIMULATED_JOBS)
    return new_estimator(
        _precise,
        new_workspace(
            numbers=numbers,
            indices=indices,
            masks=sliced.stratified_masks(),
            floats=np.zeros(blend.SCRATCH, np.float32),
            ints=np.zeros(max(sizes.people + 2, 2 * sizes.professions), np.int64),
            words=np.zeros(sliced.scratch_words(people, jobs), np.uint64),
        ),
    )


def work(people: Floats, jobs: Ints, simulations: int | None) -> Floats:
    if simulations:
        return 4e-8 * simulations * people
    matching = people * np.clip(4.5e-8 * people, 1e-7, 6e-7)
    return np.where(jobs <= _MOST_SIMULATED_JOBS, matching, work_in_turn(people, jobs, None))


@kernel
def _precise(pool: Pool, workspace: Workspace) -> Any:
    jobs = 0
    for profession in range(pool.professions):
        jobs += pool.jobs[profession]
    # With one person or one job there is nothing to coordinate, and the rough value is exact.
    if pool.people > 1 and 1 < jobs <= _MOST_SIMULATED_JOBS:
        if pool.professions == 1 and pool.people <= blend.MOST_PEOPLE and jobs <= blend.MOST_JOBS:
            return blend.blend(pool, workspace)
        if pool.people <= _MOST_SIMULATED_PEOPLE:
            return sliced.sliced(pool, workspace, jobs)
    return _rough(pool, workspace)


@subroutine
def _rough(pool: Pool, workspace: Workspace) -> Any:
    """People choose in turn, weakest first, and nobody changes jobs to make room."""
    scratch = workspace.ints.view(np.float64)
    if pool.professions > 1:
        return _across_professions(pool, scratch[: pool.professions], scratch[pool.professions :])
    scratch[0], fewest, most, value = 1.0, 0, 0, 0.0
    for person in range(pool.people):
        chance = pool.chances[person, 0]
        hired, fewest, most = interview_next(scratch, fewest, most, chance, pool.jobs[0])
        value += hired
    return value


@subroutine
def _across_professions(pool: Pool, still_open: Any, offers: Any) -> float:
    """Treat each job as open independently, and share a hire among the professions that offer."""
    for profession in range(pool.professions):
        still_open[profession] = 1.0
    value = 0.0
    for person in range(pool.people):
        no_offer, all_offers = 1.0, 0.0
        for profession in range(pool.professions):
            offers[profession] = 0.0
            if pool.chances[person, profession] > 0.0:
                by_job = still_open[profession] * pool.chances[person, profession]
                no_offer *= (1.0 - by_job) ** pool.jobs[profession]
                offers[profession] = by_job
                all_offers += by_job * pool.jobs[profession]
        if all_offers > 0.0:
            value += 1.0 - no_offer
            taken = (1.0 - no_offer) / all_offers
            for profession in range(pool.professions):
                still_open[profession] -= taken * offers[profession]
    return value


def plain(sizes: PoolSizes, simulations: int) -> Estimator:
    workspace = matching_workspace(sizes.people, int(sizes.jobs[-1]), simulations)
    return new_estimator(_plain, workspace, is_noisy=True)


@kernel
def _plain(pool: Pool, workspace: Workspace) -> Any:
    spare = workspace.ints[len(workspace.ints) - 2 * pool.people :]
    order, hired = spare[: pool.people], spare[pool.people :]
    for person in range(pool.people):
        order[person] = person
    matched = 0
    for _ in range(workspace.indices[0]):
        matched += simulate(pool, workspace, order, hired)
    return matched / workspace.indices[0]
