"""The value of a pool of one profession, from a table of exact values.

A pool's value depends on a person only through the chances (1 - p)^j, and linearly. So each person
can be written as a blend of five representative types: one who suits no job, one who suits all, and
three in between. Multiplying out the blends gives a weight for each pool of representative types,
and those pools' exact values are in the table. The result is smooth in p, with no sampling noise to
chase.
"""

from functools import cache
from typing import Any

import numpy as np

from engine.models.coordination.splits import values_with_sure_people
from engine.models.estimator import Pool, Workspace
from engine.native.compiling import subroutine
from engine.native.vectors import FLOAT_LANES as LANES
from engine.native.vectors import load, splat, store, total
from engine.problem.arrays import Floats, Ints

MOST_PEOPLE = LANES - 1
MOST_JOBS = 24
_TYPES = 5
_GRID = 512
_BLENDS = (_GRID + 2) * _TYPES

# A row is a count of each of the three middle types, and its lanes count those who suit all jobs.
# Rows are sorted by total, so a pool of k people uses the first _rows(k) of them.
_COUNTS = np.array(
    sorted((c for c in np.ndindex((LANES,) * 3) if sum(c) <= MOST_PEOPLE), key=sum), np.int64
)
_ROWS = len(_COUNTS)
SCRATCH = (_ROWS + 2) * LANES
_FEWER = MOST_JOBS + 1


def blend_tables(job_counts: Ints) -> tuple[Floats, Ints]:
    """The numbers and indices that `blend` looks up, for pools with these numbers of jobs."""
    needed = job_counts[job_counts <= MOST_JOBS]
    tables = [_table(jobs) for jobs in needed.tolist()]
    starts = np.searchsorted(needed, np.arange(_FEWER)) * len(tables[0])
    return np.concatenate(tables), np.concatenate([starts, _rows_with_one_fewer().ravel()])


@cache
def _rows_with_one_fewer() -> Ints:
    """Row x middle kind: an offset in the scratch space, or that of a row of zeros."""
    row_of = np.full((LANES + 1,) * 3, _ROWS)
    row_of[tuple(_COUNTS.T)] = np.arange(_ROWS)
    fewer = _COUNTS[:, None, :] - np.eye(3, dtype=np.int64)
    return (row_of[fewer[..., 0], fewer[..., 1], fewer[..., 2]] + 1) * LANES


def _middle_chances(jobs: int) -> Floats:
    """Spread from the few-jobs scale to the all-jobs scale, where (1 - p)^j bends."""
    hazards = np.geomspace(0.9 / max(jobs, 4) ** 0.85, 2.0 / max(jobs, 4) ** 0.25, 3)
    return -np.expm1(-hazards)


@cache
def _table(jobs: int) -> Floats:
    middle = _middle_chances(jobs)
    # Least squares on the powers, holding fast the total weight and the chance of suiting no job.
    powers = np.arange(max(jobs, _TYPES - 1) + 1)[:, None]
    emphasis = np.where((powers == 0) | (powers == jobs), 1e4, 1.0)
    misses = (1 - np.array([0, 1, *middle])) ** powers
    grid = np.minimum(np.arange(_GRID + 2) / _GRID, 1)
    blends = np.linalg.lstsq(misses * emphasis, (1 - grid) ** powers * emphasis)[0].T

    counts = np.column_stack([_COUNTS.repeat(LANES, axis=0), np.tile(np.arange(LANES), _ROWS)])
    values = values_with_sure_people(middle, counts, MOST_PEOPLE, jobs)
    return np.concatenate([blends.ravel(), values])


@subroutine
def _rows(people: int) -> int:
    return (people + 1) * (people + 2) * (people + 3) // 6


@subroutine
def _share(numbers: Any, at: int, between: float) -> Any:
    return splat(numbers[at] + between * (numbers[at + _TYPES] - numbers[at]))


@subroutine
def blend(pool: Pool, workspace: Workspace) -> Any:
    numbers, indices, weights = workspace.numbers, workspace.indices, workspace.floats
    start = indices[pool.jobs[0]]
    for row in range(_rows(pool.people) + 1):
        store(weights, row * LANES, splat(0.0))
    store(weights, (_ROWS + 1) * LANES, splat(0.0))
    weights[LANES] = 1.0
    for person in range(pool.people):
        position = pool.chances[person, 0] * _GRID
        at, between = start + int(position) * _TYPES, position - int(position)
        none, every = _share(numbers, at, between), _share(numbers, at + 1, between)
        weak, fair = _share(numbers, at + 2, between), _share(numbers, at + 3, between)
        strong = _share(numbers, at + 4, between)
        for row in range(_rows(person + 1) - 1, -1, -1):
            here, fewer = (row + 1) * LANES, _FEWER + 3 * row
            # The lane shifted in is the last of the row before, which is zero until the end.
            weight = none * load(weights, here) + every * load(weights, here - 1)
            weight += weak * load(weights, indices[fewer])
            weight += fair * load(weights, indices[fewer + 1])
            store(weights, here, weight + strong * load(weights, indices[fewer + 2]))
    value = splat(0.0)
    for row in range(_rows(pool.people)):
        value += load(weights, (row + 1) * LANES) * load(numbers, start + _BLENDS + row * LANES)
    return total(value)
