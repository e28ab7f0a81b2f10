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
_MOVES_AN_OPTION = 900
_MOST_MOVES = 1_000_000
_SECONDS_A_MOVE = 1.5e-8
# First and last: temperatures as shares of the largest loss, and penalties as multiples of those.
_TEMPERATURES = 0.15, 0.045
_PENALTIES = 2.2, 3.6


class _Options(NamedTuple):
    """By option: a case, and a locality that it might take. The last locality is waiting."""

    case: Ints
    locality: Ints
    gain: Floats
    loss: Floats


class _Limits(NamedTuple):
    demand: Floats
    lower: Floats
    upper: Floats
    price: Floats
    """Locality x limit: what a unit left unused forgoes."""
    weight: Floats
    """By resource: the amount that a unit is."""


class _Packing(NamedTuple):
    chosen: Ints
    load: Floats
    best: Ints
    best_gain: Floats
    stream: Words


def warm_up() -> None:
    nothing, no_table = np.zeros(0), np.zeros((0, 0))
    nobody = np.zeros(0, np.int64)
    packing = _Packing(nobody, no_table, nobody, nothing, new_stream(0))
    _anneal(
        _Options(nobody, nobody, nothing, nothing),
        _Limits(no_table, no_table, no_table, no_table, nothing),
        packing,
        1.0,
        1.0,
        0,
    )


def pack(incumbent: Incumbent, prices: Floats) -> None:
    """`prices` are locality x limit, with that of leaving a person unplaced in a last row."""
    constraints = incumbent.constraints
    demand, upper = np.ascontiguousarray(constraints.demand), constraints.upper
    upper = np.minimum(upper, demand.sum(axis=0))
    limits = _Limits(demand, constraints.lower, upper, np.maximum(prices, 0), 1 / constraints.scale)
    options, chosen, largest_loss = _options(incumbent, demand, prices)
    load = np.zeros_like(upper)
    np.add.at(load, options.locality[chosen], demand)
    packing = _Packing(chosen, load, chosen.copy(), np.array([incumbent.value]), new_stream(0))
    moves = min(_MOVES_AN_OPTION * len(options.case), _MOST_MOVES)
    temperatures = np.geomspace(*_TEMPERATURES, _STAGES) * largest_loss
    for temperature, penalty in zip(temperatures, np.geomspace(*_PENALTIES, _STAGES), strict=True):
        before = packing.best_gain[0]
        _anneal(options, limits, packing, temperature, penalty * temperature, moves)
        if packing.best_gain[0] > before:
            found = options.locality[packing.best]
            incumbent.offer_mended(Plan(np.where(found == len(upper) - 1, NOWHERE, found)))
        if incumbent.allowance.spend(moves * _SECONDS_A_MOVE) or incumbent.is_closed():
            return


def _options(incumbent: Incumbent, demand: Floats, prices: Floats) -> tuple[_Options, Ints, float]:
    """The pairs that lose least, each case's best among them, and the most that one loses."""
    instance = incumbent.market.instance
    gain = np.zeros((len(demand), len(prices)))
    gain[:, :-1] = incumbent.market.linear
    is_open = np.column_stack([instance.permitted, instance.locked_to == NOWHERE])
    worth = np.where(is_open, gain - np.einsum("cr,lr", demand, prices), -np.inf)
    loss = worth.max(axis=1, keepdims=True) - worth
    ranked = np.sort(loss[is_open])
    allowed = ranked[min(len(ranked) - 1, _OPTIONS_A_CASE * len(demand))]
    case, locality = np.nonzero(loss <= allowed)
    options = _Options(case.copy(), locality.copy(), gain[case, locality], loss[case, locality])
    free = np.flatnonzero(options.loss == 0)
    return options, free[np.unique(case[free], return_index=True)[1]], max(float(allowed), 1e-6)


@kernel
def _anneal(
    options: _Options,
    limits: _Limits,
    packing: _Packing,
    temperature: float,
    penalty: float,
    moves: int,
) -> None:
    chosen, load, gain, breaches = packing.chosen, packing.load, 0.0, 0
    for option in chosen:
        gain += options.gain[option]
    for locality in range(len(load)):
        for limit in range(load.shape[1]):
            breaches += _excess(limits, locality, limit, load[locality, limit]) > 0
    for _ in range(moves):
        new = below(packing.stream, len(options.case))
        case = options.case[new]
        old = chosen[case]
        if old == new:
            continue
        cost, change = options.loss[new] - options.loss[old], 0
        for locality, sign in ((options.locality[old], -1.0), (options.locality[new], 1.0)):
            for limit in range(load.shape[1]):
                before = load[locality, limit]
                after = before + sign * limits.demand[case, limit]
                cost += _cost(limits, locality, limit, after, penalty)
                cost -= _cost(limits, locality, limit, before, penalty)
                change += _excess(limits, locality, limit, after) > 0
                change -= _excess(limits, locality, limit, before) > 0
        if cost > 0 and (
            cost > 12 * temperature or cost > temperature * exponential(packing.stream)
        ):
            continue
        for limit in range(load.shape[1]):
            load[options.locality[old], limit] -= limits.demand[case, limit]
            load[options.locality[new], limit] += limits.demand[case, limit]
        chosen[case], breaches = new, breaches + change
        gain += options.gain[new] - options.gain[old]
        if breaches == 0 and gain > packing.best_gain[0] + 1e-7:
            packing.best_gain[0] = gain
            for other in range(len(chosen)):
                packing.best[other] = chosen[other]


@subroutine
def _excess(limits: _Limits, locality: int, limit: int, load: float) -> Any:
    over, under = load - limits.upper[locality, limit], limits.lower[locality, limit] - load
    return max(0.0, max(over, under))


@subroutine
def _cost(limits: _Limits, locality: int, limit: int, load: float, penalty: float) -> Any:
    unused = max(0.0, limits.upper[locality, limit] - load)
    penalty *= limits.weight[limit]
    return penalty * _excess(limits, locality, limit, load) + unused * min(
        penalty, limits.price[locality, limit]
    )
