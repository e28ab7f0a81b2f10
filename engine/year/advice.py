"""What the outlook advises for a batch: where each case would go, and what each choice costs."""

from typing import NamedTuple

import numpy as np

from engine.problem.arrays import Bools, Floats, Ints
from engine.problem.instance import NOWHERE, Instance
from engine.problem.result import ShouldStop
from engine.year.allotting import Terms, allot, worth
from engine.year.outlook import Outlook
from engine.year.pacing import pace_penalty
from engine.year.packing import Packing
from engine.year.pools import Seekers, marginals, seekers_of
from engine.year.prices import Prices, price_places
from engine.year.situation import RULE_BROKEN, Situation

# Beside any cost to later arrivals, a person who is here is placed.
_PRESENT = 1000.0
_PACKING_ROUNDS = 2


class Advice(NamedTuple):
    """Tables are the situation's cases x locality, with the others as in `locality_of`."""

    locality_of: Ints
    gain_today: Floats
    later_cost: Floats
    places_cost: Floats
    """The part of `later_cost` that is for places."""
    pace_penalty: Floats
    pace_cost: float | None
    prices: Prices
    is_at_risk: Bools
    """Locality x resource: its minimum needs what the advice gives it."""
    lasting: float
    """The part of the batch's gain that is left once later rivals have come."""
    terms: Terms
    """Without the pace, and with nothing for placing a case as such."""

    def loss(self, locality_of: Ints) -> float:
        """What another plan for these cases gives up, now and later."""
        return max(worth(self.terms, self.locality_of) - worth(self.terms, locality_of), 0.0)


def advise(
    instance: Instance,
    situation: Situation,
    outlook: Outlook,
    preferred: Floats,
    should_stop: ShouldStop,
) -> Advice:
    """`preferred` holds any further pair values."""
    batch, seekers, random = situation.batch, seekers_of(situation.batch), situation.random
    is_last = situation.forecast.is_nobody
    prices = _no_prices(situation) if is_last else price_places(situation, random, should_stop)
    today = marginals(situation.pools, np.zeros(prices.later_seekers.shape))
    later = marginals(situation.pools, prices.later_seekers)
    other_costs = batch.demand[:, 1:] @ prices.price[:, 1:].T
    terms = _terms(
        situation, prices, seekers, later, batch.direct + preferred + prices.bonus - other_costs
    )

    at = allot(terms, np.full(len(batch.size), NOWHERE), situation.spread, random)
    is_late = not is_last and Packing.matters(situation)
    if len(at) and is_late:
        terms, at = _packed(situation, terms, at, random, should_stop)
    unclaimed = terms._replace(claim=terms.claim * 0)
    penalty, pace_cost = np.zeros(terms.places_cost.shape), 0.0 if outlook.even_pace else None
    if outlook.even_pace and not is_last:
        heading = situation.held + batch.size @ prices.batch_shares + prices.later_people
        penalty = pace_penalty(instance, situation, heading, outlook.elapsed)
        free, paced = at, terms._replace(places_cost=terms.places_cost + penalty)
        at = allot(paced, free, situation.spread, random)
        pace_cost = max(worth(unclaimed, free) - worth(unclaimed, at), 0.0)
    place_costs = _by_pair(terms.places_cost, batch.size, at)
    gain, lasting = (seekers.added_to(batch.direct, table) for table in (today, later))
    chosen = np.flatnonzero(at != NOWHERE), at[at != NOWHERE]
    return Advice(
        locality_of=at,
        gain_today=gain,
        later_cost=seekers.added_to(other_costs + place_costs, today - later),
        places_cost=place_costs,
        pace_penalty=_by_pair(penalty, batch.size, at),
        pace_cost=pace_cost,
        prices=prices,
        is_at_risk=(prices.price < 0) | is_late,
        lasting=min((lasting[chosen].sum() + 1e-9) / (gain[chosen].sum() + 1e-9), 1.0),
        terms=unclaimed,
    )


def _no_prices(situation: Situation) -> Prices:
    """With nobody to come, only what is still missing from a minimum has a price."""
    none = np.zeros(len(situation.room))
    price = -RULE_BROKEN * situation.left_out * situation.in_people * (situation.shortfall > 0)
    price[:, 0] = 0
    nobody = np.zeros((len(situation.pools.kind), situation.pools.chance.shape[2]))
    pairs = np.zeros(situation.batch.direct.shape)
    return Prices(price, none, none, pairs, none, nobody, pairs, none)


def _terms(
    situation: Situation, prices: Prices, seekers: Seekers, later: Floats, pair_values: Floats
) -> Terms:
    batch = situation.batch
    crowding, gain = _crowding(situation, prices, seekers, later), seekers.read(later)
    own = crowding[batch.pool]
    return Terms(
        demand=batch.demand,
        room=situation.room,
        is_open=situation.open_to(batch),
        claim=_PRESENT * situation.left_out * batch.size * np.where(batch.is_tied, _PRESENT, 1),
        pair_values=pair_values,
        places_cost=_places_cost(situation, prices),
        first_seeker=np.append(0, batch.seekers.cumsum()),
        pool=batch.pool,
        weight=-np.log1p(-np.minimum(own * gain, 0.99)) / own,
        crowding=crowding,
    )


def _crowding(situation: Situation, prices: Prices, seekers: Seekers, later: Floats) -> Floats:
    """By pool: how fast the batch's seekers lower each other's gain."""
    anywhere = seekers.tally(np.ones(prices.batch_shares.shape), len(later))
    usual = anywhere / np.maximum(anywhere.sum(axis=1, keepdims=True), 1e-9)
    people = np.maximum(anywhere.sum(axis=1) / len(situation.room), 1)
    crowded = marginals(situation.pools, prices.later_seekers + usual * people[:, None])
    before, after = ((usual * table).sum(axis=1) + 1e-9 for table in (later, crowded))
    crowding: Floats = np.maximum((1 - (after / before) ** (1 / people)) / before, 1e-3)
    return crowding


def _places_cost(situation: Situation, prices: Prices) -> Floats:
    """Locality x people taken. A price rises as places go, and never changes sign by that."""
    taken = situation.taken
    if situation.forecast.is_nobody:
        met = np.minimum(taken, situation.shortfall[:, :1])
        return -RULE_BROKEN * situation.left_out * met
    price = prices.price[:, :1]
    beyond = taken[1:] - 0.5 - (situation.batch.size @ prices.batch_shares)[:, None]
    each = price + np.minimum(prices.slope[:, None] * beyond, situation.left_out)
    each = np.where(price < 0, np.minimum(each, 0), each.clip(0, prices.ceiling[:, None]))
    # Places beyond a minimum do nothing for it.
    each = np.where(taken[1:] > situation.shortfall[:, :1], np.maximum(each, 0), each)
    return np.column_stack([np.zeros(len(each)), each.cumsum(axis=1)])


def _packed(
    situation: Situation,
    priced: Terms,
    at: Ints,
    random: np.random.Generator,
    should_stop: ShouldStop,
) -> tuple[Terms, Ints]:
    terms, packing = priced, Packing(situation, priced, random)
    for _ in range(_PACKING_ROUNDS):
        if should_stop() or (cost := packing.cost_near(at)) is None:
            break
        terms = priced._replace(places_cost=priced.places_cost + situation.left_out * cost)
        at = allot(terms, at, situation.spread, random)
    return terms, at


def _by_pair(by_people: Floats, size: Floats, at: Ints) -> Floats:
    """What each case adds to a table of locality x people taken, wherever it goes."""
    localities, people = np.arange(len(by_people)), size.astype(np.int64)[:, None]
    own = people * (at[:, None] == localities)
    others = own.sum(axis=0) - own
    added: Floats = by_people[localities, others + people] - by_people[localities, others]
    return added
