"""Packs families well when nobody competes, from the prices of the linear program.

At those prices each case has only a few localities worth trying, but whole families rarely fit them
exactly. Annealing that may overfill a locality for a while, at a penalty, finds the long chains of
moves that make them fit. HiGHS needs seconds for the same.
"""

from typing import Any, NamedTuple

import numpy as np

from engine.native.compiling import kernel, subroutine
from engine.native.random import below, exponential, new_stream
from engine.problem.arrays import Floats, Ints, Words
from engine.problem.instance import NOWHERE
from engine.problem.plan import Plan
from engine.solvers.bounds.incumbent import Incumbent

_OPTIONS_A_CASE = 3
_STAGES = 30
_MOVES_AN_OPTION = 250
_MOST_MOVES = 1_000_000
_SECONDS_A_MOVE = 1.5e-8
# First and last: temperatures as shares of the largest reduced cost, and penalties in temperatures.
_TEMPERATURES = 0.15, 0.045
_PENALTIES = 2.2, 3.6


class _Options(NamedTuple):
    """By option: a case, and a locality that it might take. The last locality is waiting."""

    case: Ints
    locality: Ints
    objective: Floats
    reduced_cost: Floats


class _Capacities(NamedTuple):
    demand: Floats
    lower: Floats
    upper: Floats
    price: Floats
    """Locality x resource: what a unit left unused forgoes."""
    weight: Floats
    """By resource: the amount that a unit is."""


class _Assignment(NamedTuple):
    chosen: Ints
    load: Floats
    best: Ints
    best_value: Floats
    stream: Words


def warm_up() -> None:
    nothing, no_table = np.zeros(0), np.zeros((0, 0))
    nobody = np.zeros(0, np.int64)
    assignment = _Assignment(nobody, no_table, nobody, nothing, new_stream(0))
    _anneal(
        _Options(nobody, nobody, nothing, nothing),
        _Capacities(no_table, no_table, no_table, no_table, nothing),
        assignment,
        1.0,
        1.0,
        0,
    )


def pack(incumbent: Incumbent, prices: Floats) -> None:
    """`prices` are locality x resource, with that of leaving a person unplaced in a last row."""
    constraints = incumbent.constraints
    demand, upper = np.ascontiguousarray(constraints.demand), constraints.upper
    upper = np.minimum(upper, demand.sum(axis=0))
    capacities = _Capacities(
        demand, constraints.lower, upper, np.maximum(prices, 0), 1 / constraints.scale
    )
    options, chosen, largest_cost = _options(incumbent, demand, prices)
    load = np.zeros_like(upper)
    np.add.at(load, options.locality[chosen], demand)
    assignment = _Assignment(
        chosen, load, chosen.copy(), np.array([incumbent.value]), new_stream(0)
    )
    moves = min(_MOVES_AN_OPTION * len(options.case), _MOST_MOVES)
    temperatures = np.geomspace(*_TEMPERATURES, _STAGES) * largest_cost
    for temperature, penalty in zip(temperatures, np.geomspace(*_PENALTIES, _STAGES), strict=True):
        before = assignment.best_value[0]
        _anneal(options, capacities, assignment, temperature, penalty * temperature, moves)
        if assignment.best_value[0] > before:
            found = options.locality[assignment.best]
            incumbent.offer_mended(Plan(np.where(found == len(upper) - 1, NOWHERE, found)))
        if incumbent.allowance.spend(moves * _SECONDS_A_MOVE) or incumbent.is_closed():
            return


def _options(incumbent: Incumbent, demand: Floats, prices: Floats) -> tuple[_Options, Ints, float]:
    """The pairs of least reduced cost, each case's best among them, and the largest such cost."""
    instance = incumbent.market.instance
    objective = np.zeros((len(demand), len(prices)))
    objective[:, :-1] = incumbent.market.linear
    is_open = np.column_stack([instance.permitted, instance.locked_to == NOWHERE])
    worth = np.where(is_open, objective - np.einsum("cr,lr", demand, prices), -np.inf)
    reduced_cost = worth.max(axis=1, keepdims=True) - worth
    ranked = np.sort(reduced_cost[is_open])
    allowed = ranked[min(len(ranked) - 1, _OPTIONS_A_CASE * len(demand))]
    case, locality = np.nonzero(reduced_cost <= allowed)
    options = _Options(
        case.copy(), locality.copy(), objective[case, locality], reduced_cost[case, locality]
    )
    free = np.flatnonzero(options.reduced_cost == 0)
    return options, free[np.unique(case[free], return_index=True)[1]], max(float(allowed), 1e-6)


@kernel
def _anneal(
    options: _Options,
    capacities: _Capacities,
    assignment: _Assignment,
    temperature: float,
    penalty: float,
    moves: int,
) -> None:
    chosen, load, value, breaches = assignment.chosen, assignment.load, 0.0, 0
    for option in chosen:
        value += options.objective[option]
    for locality in range(len(load)):
        for resource in range(load.shape[1]):
            breaches += _excess(capacities, locality, resource, load[locality, resource]) > 0
    for _ in range(moves):
        new = below(assignment.stream, len(options.case))
        case = options.case[new]
        old = chosen[case]
        if old == new:
            continue
        cost, change = options.reduced_cost[new] - options.reduced_cost[old], 0
        for locality, sign in ((options.locality[old], -1.0), (options.locality[new], 1.0)):
            for resource in range(load.shape[1]):
                before = load[locality, resource]
                after = before + sign * capacities.demand[case, resource]
                cost += _cost(capacities, locality, resource, after, penalty)
                cost -= _cost(capacities, locality, resource, before, penalty)
                change += _excess(capacities, locality, resource, after) > 0
                change -= _excess(capacities, locality, resource, before) > 0
        if cost > 0 and (
            cost > 12 * temperature or cost > temperature * exponential(assignment.stream)
        ):
            continue
        for resource in range(load.shape[1]):
            load[options.locality[old], resource] -= capacities.demand[case, resource]
            load[options.locality[new], resource] += capacities.demand[case, resource]
        chosen[case], breaches = new, breaches + change
        value += options.objective[new] - options.objective[old]
        if breaches == 0 and value > assignment.best_value[0] + 1e-7:
            assignment.best_value[0] = value
            for other in range(len(chosen)):
                assignment.best[other] = chosen[other]


@subroutine
def _excess(capacities: _Capacities, locality: int, resource: int, load: float) -> Any:
    over, under = (
        load - capacities.upper[locality, resource],
        capacities.lower[locality, resource] - load,
    )
    return max(0.0, max(over, under))


@subroutine
def _cost(
    capacities: _Capacities, locality: int, resource: int, load: float, penalty: float
) -> Any:
    unused = max(0.0, capacities.upper[locality, resource] - load)
    penalty *= capacities.weight[resource]
    return penalty * _excess(capacities, locality, resource, load) + unused * min(
        penalty, capacities.price[locality, resource]
    )
