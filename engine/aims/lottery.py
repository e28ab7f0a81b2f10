"""The odds of a lottery that places cases in proportion to capacity, within the rules."""

import numpy as np

from engine.problem.arrays import Floats
from engine.problem.constraints import PEOPLE, Constraints, Regions
from engine.problem.instance import NOWHERE
from engine.rules.repair.classes import classes_of

_ROUNDS = 60
_CLOSE_ENOUGH = 1e-9


def lottery_odds(constraints: Constraints) -> Floats:
    """Case x locality: the chance of going there. What a row lacks of 1 is the chance of waiting.

    A locked case stays. Each other case draws among the localities open to it, in proportion to
    the places that locks leave. Iterative proportional fitting then moves the odds until every
    expected load is within its limits.
    """
    classes = classes_of(constraints)
    demand, room = classes.demand, np.maximum(classes.room, 0)
    odds = np.asarray(classes.open_to * room[:, PEOPLE], np.float64)
    for _ in range(_ROUNDS):
        odds /= np.maximum(odds.sum(axis=1, keepdims=True), 1e-300)
        before = odds.copy()
        for resource in range(demand.shape[1]):
            _fit(odds, classes.count, demand[:, resource], classes.shortfall[:, resource], np.inf)
        odds /= np.maximum(odds.sum(axis=1, keepdims=True), 1)
        for resource in range(demand.shape[1]):
            _fit(odds, classes.count, demand[:, resource], 0, room[:, resource])
        _fit_regions(odds, classes.people, classes.constraints.regions)
        if np.abs(odds - before).max(initial=0) < _CLOSE_ENOUGH:
            break
    by_case = (constraints.locked_to[:, None] == np.arange(len(room))).astype(np.float64)
    free = constraints.locked_to == NOWHERE
    by_case[free] = odds[classes.class_of[free]]
    return by_case


def _fit_regions(odds: Floats, people: Floats, regions: Regions) -> None:
    if regions.exist:
        load = regions.totals(people @ odds)
        wanted = np.clip(load, regions.lower, np.maximum(regions.upper, 0))
        odds *= regions.by_locality(np.divide(wanted, load, np.ones_like(load), where=load > 0), 1)
        odds /= np.maximum(odds.sum(axis=1, keepdims=True), 1)


def _fit(
    odds: Floats, count: np.ndarray, demand: Floats, lower: Floats | float, upper: Floats | float
) -> None:
    """Scale the odds of the classes that use a resource, so that its loads are within limits."""
    load = (count * demand) @ odds
    factor = np.divide(np.clip(load, lower, upper), load, np.ones_like(load), where=load > 0)
    odds[demand > 0] *= factor
