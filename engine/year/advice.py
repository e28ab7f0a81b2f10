"""What the outlook charges a batch, as terms of the objective that every search shares."""

from typing import NamedTuple

import numpy as np

from engine.problem.arrays import Floats
from engine.problem.instance import Instance
from engine.problem.objective import LoadValues, Objective
from engine.problem.result import ShouldStop
from engine.year.outlook import Outlook
from engine.year.pacing import pace_penalty
from engine.year.place_values import cost_of_places
from engine.year.pools import marginals, seekers_of
from engine.year.prices import DIVERTED, Prices, price_places
from engine.year.situation import RULE_BROKEN, Situation

_LARGEST_PAIR_VALUE = 500


class Advice(NamedTuple):
    prices: Prices
    gain_today: Floats
    """The situation's cases x locality."""
    pair_values: Floats
    """Case x locality: the floors' bonus, less what the jobs and further capacities cost others."""
    places_cost: Floats
    """Locality x people taken from the batch."""
    pace_penalty: Floats
    """Locality x people taken from the batch."""
    lasting: float
    """The part of the batch's gain that is left once later rivals have come."""

    def charged(self, objective: Objective, situation: Situation, cases: int) -> Objective:
        """Without the pace, for an instance of so many cases, which the situation's are among."""
        values = np.zeros((cases, len(situation.room)))
        values[situation.cases] = self.pair_values.clip(-_LARGEST_PAIR_VALUE, _LARGEST_PAIR_VALUE)
        return charging(objective.plus(values), situation, self.places_cost)


def charging(objective: Objective, situation: Situation, cost: Floats) -> Objective:
    """`cost` is locality x people taken from the batch."""
    held = situation.held.astype(np.int64)
    return objective.plus(np.zeros((1, 1)), LoadValues(-cost, held, situation.spread))


def advise(
    instance: Instance, situation: Situation, outlook: Outlook, should_stop: ShouldStop
) -> Advice:
    batch, seekers = situation.batch, seekers_of(situation.batch)
    is_last = situation.forecast.is_nobody
    prices = (
        _no_prices(situation) if is_last else price_places(situation, situation.random, should_stop)
    )
    today = marginals(situation.pools, np.zeros(prices.later_seekers.shape))
    later = marginals(situation.pools, prices.later_seekers, less=DIVERTED)
    gain, lasting = (seekers.added_to(batch.direct, table) for table in (today, later))
    other_costs = batch.demand[:, 1:] @ prices.price[:, 1:].T
    other_costs += batch.size[:, None] * prices.region_price
    places_cost, shares = _places_cost(situation, prices), prices.batch_shares
    penalty = np.zeros(places_cost.shape)
    if outlook.even_pace and not is_last:
        heading = situation.held + batch.size @ shares + prices.later_people
        penalty = pace_penalty(instance, situation, heading, outlook.elapsed)
    return Advice(
        prices=prices,
        gain_today=gain,
        pair_values=prices.bonus - other_costs - (gain - lasting),
        places_cost=places_cost,
        pace_penalty=penalty,
        lasting=min(((shares * lasting).sum() + 1e-9) / ((shares * gain).sum() + 1e-9), 1.0),
    )


def _no_prices(situation: Situation) -> Prices:
    """With nobody to come, only what is still missing from a minimum has a price."""
    none, dearest = np.zeros(len(situation.room)), RULE_BROKEN * situation.left_out
    price = -dearest * situation.in_people * (situation.shortfall > 0)
    price[:, 0] = 0
    region_price = situation.regions.by_locality(
        np.where(situation.regions.lower > 0, -dearest, 0), 0
    )
    nobody = np.zeros((len(situation.pools.kind), situation.pools.chance.shape[2]))
    pairs = np.zeros(situation.batch.direct.shape)
    return Prices(price, region_price, none, pairs, none, nobody, pairs, pairs[:0], 0.0)


def _places_cost(situation: Situation, prices: Prices) -> Floats:
    if not situation.forecast.is_nobody:
        return cost_of_places(situation, prices)
    met = np.minimum(situation.taken, situation.shortfall[:, :1])
    return -RULE_BROKEN * situation.left_out * met
