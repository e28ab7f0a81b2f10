"""Counting arguments for how many people can be placed."""

import math

import numpy as np

from engine.arrays import Bools, Floats, Ints
from engine.instance import NOWHERE, TOLERANCE
from engine.rules.kinds import Kinds
from engine.rules.loads import PEOPLE
from engine.rules.packing import Packing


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
    people = kinds.people[chosen]
    used = (kinds.count * kinds.demand[:, column])[chosen]
    if used.sum() <= room + TOLERANCE:
        return int(people.sum())
    order = np.argsort(used / people)
    people, used = people[order], used[order]
    left: Floats = max(room, 0) + TOLERANCE - (np.cumsum(used) - used)
    share = np.clip(np.divide(left, used, out=np.ones_like(left), where=used > 0), 0, 1)
    return math.floor(share @ people + 1e-6)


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
