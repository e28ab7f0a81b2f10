"""What a placement costs later arrivals in employment alone, for the planner to read.

The prices that decide a batch also weigh people left without a place, minimums and floors, so they
cannot be read as people in work.
"""

from typing import NamedTuple

import numpy as np

from engine.problem.arrays import Floats
from engine.problem.result import ShouldStop
from engine.year.pools import marginals, seekers_of
from engine.year.prices import price_places
from engine.year.situation import LEFT_OUT, Situation


class LaterCosts(NamedTuple):
    by_pair: Floats
    """The situation's cases x locality."""
    price: Floats
    """By locality."""


def later_costs(situation: Situation, should_stop: ShouldStop) -> LaterCosts:
    batch, floors = situation.batch, situation.floors
    if situation.forecast.is_nobody:
        return LaterCosts(np.zeros(batch.direct.shape), np.zeros(len(situation.room)))
    examples, cases = situation.examples, situation.examples.profiles
    plain = situation._replace(
        # Just enough that those who gain little anywhere still take up their places.
        left_out=situation.left_out / LEFT_OUT,
        batch=batch._replace(is_tied=np.zeros_like(batch.is_tied)),
        examples=examples._replace(profiles=cases._replace(is_tied=np.zeros_like(cases.is_tied))),
        shortfall=np.zeros(situation.room.shape),
        regions=situation.regions._replace(lower=0 * situation.regions.lower),
        floors=floors._replace(least_chance=0.0, surplus=floors.surplus + np.inf),
    )
    prices = price_places(plain, situation.random, should_stop)
    today, later = (marginals(plain.pools, prices.later_seekers * part) for part in (0, 1))
    of_places = batch.demand @ prices.price.T + batch.demand[:, :1] * prices.region_price
    return LaterCosts(seekers_of(batch).added_to(of_places, today - later), prices.price[:, 0])
