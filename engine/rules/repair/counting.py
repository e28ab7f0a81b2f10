"""Counting arguments for how many people can be placed."""

import math

import numpy as np

from engine.problem.arrays import Bools, Floats, Ints
from engine.problem.instance import NOWHERE, TOLERANCE
from engine.rules.loads import PEOPLE
from engine.rules.repair.assignment import Packing
from engine.rules.repair.classes import Kinds


def most_people(packing: Packing) -> int:
    """No plan places more. The packing only suggests which localities are the bottleneck."""
    kinds = packing.kinds
    waiting = packing.waiting()
    if not len(waiting):
        return packing.people
    crowded = _wanted_by(packing, waiting)
    confined = (kinds.options > 0) & ~kinds.open_to[:, ~crowded].any(axis=1)
    room = kinds.room[crowded].sum(axis=0)
    room[PEOPLE] = most_with_whole_cases(kinds)[crowded].sum()
    inside = min(most_within(kinds, confined, column, room[column]) for column in range(len(room)))
    elsewhere = kinds.people[(kinds.options > 0) & ~confined].sum()
    return int(packing.size[~packing.movable].sum() + elsewhere + inside)


def most_with_whole_cases(kinds: Kinds) -> Ints:
    """By locality: the largest total of sizes open to it that its room holds."""
    sizes = kinds.demand[:, PEOPLE].astype(np.int64)
    supply = {
        int(size): np.einsum("k,kl->l", kinds.count[sizes == size], kinds.open_to[sizes == size])
        for size in np.unique(sizes)
    }
    return np.array(
        [
            _largest_sum({size: int(count[locality]) for size, count in supply.items()}, int(room))
            for locality, room in enumerate(kinds.room[:, PEOPLE])
        ]
    )


def most_within(kinds: Kinds, chosen: Bools, column: int, room: float) -> int:
    """The most people of the chosen kinds that one limit admits, if cases could be split."""
    return math.floor(_thriftiest(kinds, chosen, column, room) @ kinds.demand[:, PEOPLE] + 1e-6)


def best_use_of_scarcest(kinds: Kinds) -> Ints | None:
    """By kind, the cases that house the most people within the tightest further capacity.

    None if there is enough of each for everyone.
    """
    placeable = kinds.options > 0
    choices = [
        _thriftiest(kinds, placeable, column, kinds.room[:, column].sum())
        for column in range(1, kinds.room.shape[1])
    ]
    scarce = [choice for choice in choices if (choice < kinds.count)[placeable].any()]
    if not scarce:
        return None
    return min(scarce, key=lambda choice: choice @ kinds.demand[:, PEOPLE]).astype(np.int64)


def _thriftiest(kinds: Kinds, chosen: Bools, column: int, room: float) -> Floats:
    """The fractional knapsack: by kind, how many fit when those that use least a head go first."""
    count, demand = kinds.count * chosen, kinds.demand[:, column]
    order = np.argsort(demand / kinds.demand[:, PEOPLE], kind="stable")
    used = (count * demand)[order]
    left = np.empty(len(count))
    left[order] = max(room, 0) + TOLERANCE - (np.cumsum(used) - used)
    fitting = np.divide(left, demand, out=np.full(len(count), np.inf), where=demand > 0)
    return np.clip(fitting, 0, count)


def _wanted_by(packing: Packing, waiting: Ints) -> Bools:
    """The localities open to waiting cases, or to the cases in those localities, and so on."""
    kinds = packing.kinds
    placed = np.flatnonzero(packing.movable & (packing.at != NOWHERE))
    wanted = np.zeros(len(kinds.room), np.bool_)
    cases = waiting
    while (new := kinds.open_to[np.unique(kinds.kind_of[cases])].any(axis=0) & ~wanted).any():
        wanted |= new
        cases = placed[new[packing.at[placed]]]
    return wanted


def _largest_sum(supply: dict[int, int], room: int) -> int:
    everyone = sum(size * count for size, count in supply.items())
    if everyone <= room or supply.get(1, 0) >= room:
        return min(everyone, room)
    totals, in_range = 1, (2 << room) - 1  # Bit n is set if some cases add up to n people.
    for size, count in supply.items():
        count, batch = min(count, room // size), 1
        while count:
            batch = min(batch, count)
            totals |= (totals << size * batch) & in_range
            count, batch = count - batch, 2 * batch
    return totals.bit_length() - 1
