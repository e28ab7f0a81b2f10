"""Annealing on how far a plan is outside its limits, for packings too tight for chains."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from engine.native.compiling import kernel, subroutine
from engine.native.random import below, exponential, new_stream, uniform
from engine.native.references import by_reference
from engine.problem.arrays import Bools, Floats, Ints, Words
from engine.problem.constraints import PEOPLE, UNPLACED, Constraints

_MOVES_A_STEP = 400_000
# As shares of a typical case's demand. The best one depends on the instance, so they take turns.
_TEMPERATURES = 0.08, 0.06, 0.1, 0.045, 0.13, 0.07
_MOVE, _SWAP = 0.15, 0.6  # Running totals of the shares of proposals. The rest move three cases.


@by_reference
class _Search(NamedTuple):
    free: Ints
    permitted: Bools
    """With the unplaced last."""
    demand: Floats
    lower: Floats
    upper: Floats
    weight: Floats
    at: Ints
    load: Floats
    stream: Words
    region_of: Ints
    """By locality, with the unplaced last: a further row of the loads and limits, or -1."""


def search_for_plan(
    constraints: Constraints, start: Ints, is_over: Callable[[int], bool]
) -> Ints | None:
    """A plan that keeps the constraints, unless `is_over` says so of a step first."""
    demand, rows = constraints.demand, len(constraints.upper)
    regions, load = constraints.regions, constraints.loads(start)

    def with_regions(table: Floats, people: Floats, otherwise: float) -> Floats:
        further = np.full((len(people), demand.shape[1]), otherwise)
        further[:, PEOPLE] = people
        return np.vstack([table, further])

    search = _Search(
        free=np.flatnonzero(constraints.may_wait),
        permitted=np.column_stack([constraints.permitted, constraints.may_wait]),
        demand=demand,
        lower=with_regions(constraints.lower, regions.lower, 0.0),
        upper=with_regions(constraints.upper, regions.upper, np.inf),
        weight=1 / constraints.typical_demand,
        at=start % rows,
        load=with_regions(load, regions.totals(load[:UNPLACED, PEOPLE]), 0.0),
        stream=new_stream(0),
        region_of=np.append(np.where(regions.of < 0, -1, rows + regions.of), -1),
    )
    step = 0
    while len(search.free) and not is_over(step):
        if _anneal(search, _TEMPERATURES[step % len(_TEMPERATURES)], _MOVES_A_STEP):
            return np.where(search.at == rows - 1, -1, search.at)
        step += 1
    return None


@kernel
def _anneal(search: _Search, temperature: float, moves: int) -> bool:
    at, free, stream = search.at, search.free, search.stream
    violation = _total_violation(search)
    for _ in range(moves):
        kind, case = uniform(stream), free[below(stream, len(free))]
        other, third = free[below(stream, len(free))], case
        here, there = at[case], at[other]
        if kind < _MOVE:
            other, there = case, below(stream, len(search.region_of))
        elif kind >= _SWAP:
            for _ in range(len(search.region_of)):  # Two small cases for a large one.
                third = free[below(stream, len(free))]
                if at[third] == here:
                    break
            third = third if at[third] == here else case
        permitted = search.permitted[case, there] and search.permitted[third, there]
        if here == there or not permitted or not search.permitted[other, here]:
            continue
        change = -_violation_around(search, here, there)
        _exchange(search, case, third, other, there, here)
        change += _violation_around(search, here, there)
        if change > temperature * exponential(stream):
            _exchange(search, case, third, other, here, there)
            continue
        violation += change
        if violation < 1e-6 and _total_violation(search) == 0:
            return True
    return False


@subroutine
def _exchange(search: _Search, case: int, third: int, other: int, there: int, here: int) -> None:
    """`case` and `third` go there, and `other`, unless it is `case`, comes here."""
    _relocate(search, other, here)
    _relocate(search, case, there)
    _relocate(search, third, there)


@subroutine
def _relocate(search: _Search, case: int, locality: int) -> None:
    for resource in range(len(search.weight)):
        search.load[search.at[case], resource] -= search.demand[case, resource]
        search.load[locality, resource] += search.demand[case, resource]
    for row, sign in ((search.region_of[search.at[case]], -1.0), (search.region_of[locality], 1.0)):
        if row >= 0:
            search.load[row, PEOPLE] += sign * search.demand[case, PEOPLE]
    search.at[case] = locality


@subroutine
def _violation_around(search: _Search, here: int, there: int) -> Any:
    """Of two localities and their regions. A region that has both does not change."""
    total = _violation(search, here) + _violation(search, there)
    for row in (search.region_of[here], search.region_of[there]):
        if row >= 0:
            total += _violation(search, row)
    return total


@subroutine
def _violation(search: _Search, locality: int) -> Any:
    total = 0.0
    for resource in range(len(search.weight)):
        load = search.load[locality, resource]
        beyond = max(
            load - search.upper[locality, resource], search.lower[locality, resource] - load
        )
        total += search.weight[resource] * max(beyond, 0.0)
    return total


@subroutine
def _total_violation(search: _Search) -> Any:
    total = 0.0
    for locality in range(len(search.load)):
        total += _violation(search, locality)
    return total
