"""Quick values of a pool under the interview model, for the search."""

from math import gcd
from typing import Any

import numpy as np
from numpy.typing import NDArray

from engine.models.estimator import Estimator, Pool, Workspace, new_estimator, new_workspace
from engine.models.model import PoolSizes
from engine.native.compiling import kernel, subroutine
from engine.native.random import below, uniform
from engine.native.vectors import FLOAT_LANES as LANES
from engine.native.vectors import load, splat, store, total

# Added to products to keep them clear of subnormal floats, which are very slow on some processors.
_TINY = 1e-18
_NEGLIGIBLE = 1e-6


def balanced_orders(sizes: PoolSizes) -> Estimator:
    """Seat the people at a round table, and interview from each seat in both directions.

    Everyone then takes every position, and comes before everyone else half of the time, so these
    few orders stand in well for all. Each order is solved exactly, one to a vector lane.
    """
    weights = np.tril(np.ones((LANES, LANES))) / np.arange(1, LANES + 1)[:, None]
    return new_estimator(
        _balanced_orders,
        new_workspace(
            numbers=weights,
            indices=np.array([golden_stride(people) for people in range(sizes.people + 1)]),
            floats=np.zeros((2 * LANES + 1) * (sizes.people + 4)),
        ),
    )


def golden_stride(people: int) -> int:
    """Stepping through the ranks by the golden section mixes weak and strong most evenly."""
    ideal = round(people * 0.382)
    near = (ideal + sign * offset for offset in range(people + 2) for sign in (1, -1))
    return next(stride for stride in near if stride > 0 and gcd(stride, people) == 1)


@kernel
def _balanced_orders(pool: Pool, workspace: Workspace) -> float:
    people, jobs, floats = pool.people, pool.jobs[0], workspace.floats
    if people == 1:
        return 1.0 - (1.0 - pool.chances[0, 0]) ** jobs
    rank = 0
    for seat in range(people):
        floats[seat] = 1.0 - pool.chances[rank, 0]
        rank += workspace.indices[people]
        rank -= people if rank >= people else 0
    if people <= LANES:
        # Consecutive seats are consecutive lanes, so the table itself is the queue.
        for seat in range(people, people + LANES):
            floats[seat] = floats[seat - people]
        queue, step = 0, 1
    else:
        queue, step = people, LANES
        for lane in range(LANES):
            seat = lane * people // LANES
            for position in range(people):
                floats[queue + position * LANES + lane] = floats[seat]
                seat = seat + 1 if seat + 1 < people else 0
    last, law = queue + (people - 1) * step, (people + 1) * (LANES + 1)
    missed = _missed(floats, queue, step, law, people, jobs)
    missed += _missed(floats, last, -step, law, people, jobs)
    weights = load(workspace.numbers, (min(people, LANES) - 1) * LANES)
    return max(0.0, people - total(missed * weights) / 2)


@subroutine
def _missed(
    floats: NDArray[np.float32], queue: int, step: int, law: int, people: int, jobs: int
) -> Any:
    """How many find no work, in each lane's order. `queue` and `law` are offsets in `floats`."""
    tiny, missed = splat(_TINY), splat(0.0)
    store(floats, law, splat(1.0))
    fewest, most = 0, 0
    for position in range(people):
        miss_one = load(floats, queue + position * step)
        miss_all = _power(miss_one, jobs - most)
        stayed_above, missed_now = splat(0.0), splat(0.0)
        for hired in range(most, fewest - 1, -1):
            chance = load(floats, law + hired * LANES)
            stayed = chance * miss_all + tiny
            store(floats, law + (hired + 1) * LANES, stayed_above + (chance - stayed))
            missed_now += stayed
            stayed_above = stayed
            miss_all = miss_all * miss_one + tiny
        store(floats, law + fewest * LANES, stayed_above)
        missed += missed_now
        most = min(most + 1, jobs)
        if most - fewest > 12:
            while total(load(floats, law + fewest * LANES)) < _NEGLIGIBLE:
                fewest += 1
            if total(load(floats, law + most * LANES)) < _NEGLIGIBLE:
                most -= 1
    return missed


@subroutine
def _power(base: Any, exponent: int) -> Any:
    result, tiny = splat(1.0), splat(_TINY)
    while exponent:
        if exponent & 1:
            result = result * base + tiny
        base = base * base + tiny
        exponent >>= 1
    return result


def plain(sizes: PoolSizes, simulations: int) -> Estimator:
    workspace = new_workspace(indices=np.array([simulations]), ints=np.zeros(sizes.people))
    return new_estimator(_plain, workspace, is_noisy=True)


@kernel
def _plain(pool: Pool, workspace: Workspace) -> float:
    order, simulations, hired = workspace.ints, workspace.indices[0], 0
    for person in range(pool.people):
        order[person] = person
    for _ in range(simulations):
        openings = pool.jobs[0]
        for place in range(pool.people):
            drawn = place + below(pool.stream, pool.people - place)
            order[place], order[drawn] = order[drawn], order[place]
            openings -= uniform(pool.stream) >= (1.0 - pool.chances[order[place], 0]) ** openings
        hired += pool.jobs[0] - openings
    return hired / simulations
