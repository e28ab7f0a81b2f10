"""Counting arguments for how many people can be placed."""

import math

import numpy as np

from engine.problem.arrays import Bools, Floats, Ints
from engine.problem.constraints import PEOPLE
from engine.problem.instance import NOWHERE
from engine.rules.repair.assignment import Assignment
from engine.rules.repair.classes import Classes


def most_people(assignment: Assignment) -> int:
    """No plan places more. The assignment only suggests which localities are the bottleneck."""
    classes = assignment.classes
    waiting = assignment.waiting()
    if not len(waiting):
        return assignment.people
    crowded = _wanted_by(assignment, waiting)
    confined = (classes.options > 0) & ~classes.open_to[:, ~crowded].any(axis=1)
    room = classes.room[crowded].sum(axis=0)
    places, regions = most_with_whole_cases(classes) * crowded, classes.constraints.regions
    beyond_regions = np.maximum(regions.totals(places.astype(np.float64)) - regions.upper, 0)
    room[PEOPLE] = places.sum() - beyond_regions.sum()
    inside = min(
        most_within(classes, confined, column, room[column]) for column in range(len(room))
    )
    elsewhere = classes.people[(classes.options > 0) & ~confined].sum()
    return int(assignment.size[~assignment.movable].sum() + elsewhere + inside)


def most_with_whole_cases(classes: Classes) -> Ints:
    """By locality: the largest total of sizes open to it that its room holds."""
    sizes = classes.demand[:, PEOPLE].astype(np.int64)
    supply = {
        int(size): np.einsum(
            "k,kl->l", classes.count[sizes == size], classes.open_to[sizes == size]
        )
        for size in np.unique(sizes)
    }
    return np.array(
        [
            _largest_sum({size: int(count[locality]) for size, count in supply.items()}, int(room))
            for locality, room in enumerate(classes.room[:, PEOPLE])
        ]
    )


def most_within(classes: Classes, chosen: Bools, column: int, room: float) -> int:
    """The most people of the chosen classes that one limit admits, if cases could be split."""
    return math.floor(_thriftiest(classes, chosen, column, room) @ classes.demand[:, PEOPLE] + 1e-6)


def best_use_of_scarcest(classes: Classes) -> Ints | None:
    """By class, the cases that house the most people within the tightest further capacity.

    None if there is enough of each for everyone.
    """
    placeable = classes.options > 0
    choices = [
        _thriftiest(classes, placeable, column, classes.room[:, column].sum())
        for column in range(1, classes.room.shape[1])
    ]
    scarce = [choice for choice in choices if (choice < classes.count)[placeable].any()]
    if not scarce:
        return None
    return min(scarce, key=lambda choice: choice @ classes.demand[:, PEOPLE]).astype(np.int64)


def _thriftiest(classes: Classes, chosen: Bools, column: int, room: float) -> Floats:
    """The fractional knapsack: by class, how many fit when those that use least a head go first."""
    count, demand = classes.count * chosen, classes.demand[:, column]
    order = np.argsort(demand / classes.demand[:, PEOPLE], kind="stable")
    used = (count * demand)[order]
    left = np.empty(len(count))
    left[order] = max(room, 0) - (np.cumsum(used) - used)
    fitting = np.divide(left, demand, out=np.full(len(count), np.inf), where=demand > 0)
    return np.clip(fitting, 0, count)


def _wanted_by(assignment: Assignment, waiting: Ints) -> Bools:
    """The localities open to waiting cases, or to the cases in those localities, and so on."""
    classes = assignment.classes
    placed = np.flatnonzero(assignment.movable & (assignment.at != NOWHERE))
    wanted = np.zeros(len(classes.room), np.bool_)
    cases = waiting
    while (new := classes.open_to[np.unique(classes.class_of[cases])].any(axis=0) & ~wanted).any():
        wanted |= new
        cases = placed[new[assignment.at[placed]]]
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
