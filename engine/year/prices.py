"""The price of a place: its dual value, averaged over imagined rests of the year.

In each future, the batch and the drawn cases are shared out among localities, in fractions, to

    maximise    employment + the weight of the people placed + temperature x entropy
    subject to  each locality's room and shortfall, in every resource, and each region's.

The entropy makes each case's shares a softmax of value less price, so prices follow by scaling, as
in Sinkhorn's method, with momentum and a falling temperature. Under competition a case's value is
its marginal in the pools as the futures fill them on average.
"""

from typing import NamedTuple

import numpy as np

from engine.native.compiling import kernel, subroutine
from engine.problem.arrays import Floats
from engine.problem.result import ShouldStop
from engine.year.futures import Futures, draw_futures
from engine.year.pools import marginals, seekers_of
from engine.year.situation import RULE_BROKEN, Situation

DIVERTED = 0.5
"""The part of a later seeker who goes elsewhere when one more person joins a pool."""
_ROUNDS = 100
_COOLING_ROUNDS = 60
_AVERAGED_ROUNDS = 20
_MOMENTUM = 0.8
_POOL_DAMPING = 0.12
# The last temperature, as a part of the usual difference between localities.
_LAST_TEMPERATURE = 0.12
_FUTURES = 8, 32
_MOST_DRAWN = 1000
_PAIRS_IN_A_ROUND = 150_000
_NEGLIGIBLE = -10.0
_SHUT = -1e9


class Prices(NamedTuple):
    price: Floats
    """Locality x resource; negative where a minimum is at risk."""
    region_price: Floats
    """By locality: what a place there also costs in its region."""
    chance_full: Floats
    batch_shares: Floats
    """Open case x locality: the shares at which these prices hold."""
    later_people: Floats
    """By locality."""
    later_seekers: Floats
    """Pool x knot."""
    bonus: Floats
    """Open case x locality: what the floors add to its value."""
    later_surplus: Floats
    """Example x locality: its value there, less all prices."""
    temperature: float
    """How much the later cases' choices are blurred."""


class _Flow(NamedTuple):
    """What the cases do at given prices."""

    load: Floats
    """Future x locality x resource."""
    squares: Floats
    """Likewise, with each demand squared."""
    shares: Floats
    """Case x locality, summed over the futures."""


def price_places(
    situation: Situation,
    random: np.random.Generator,
    should_stop: ShouldStop,
    *,
    to_be_averaged: bool = False,
) -> Prices:
    """In a few futures the risk to later tied cases is noise, so it is left to `place_values`.

    Prices that are `to_be_averaged` over many calls include it, and take the fewest futures.
    """
    opened = len(situation.batch.size)
    cases = situation.batch.then(situation.examples.profiles)
    futures, seekers = _futures(situation, random, fewest=to_be_averaged), seekers_of(cases)
    count, pools = len(futures.length), len(situation.pools.kind)
    claim = situation.left_out * cases.size
    claim[:opened] *= 2 * np.where(situation.batch.is_tied, RULE_BROKEN, 1)
    if not to_be_averaged and cases.permitted.shape[1] > 1:
        claim[opened:][cases.permitted[opened:].sum(axis=1) == 1] = 0
    fixed = np.where(situation.open_to(cases), cases.direct + claim[:, None], _SHUT)
    regions = situation.regions
    multipliers = _Multipliers(situation, count, situation.room, situation.shortfall)
    of_regions = _Multipliers(situation, count, regions.upper[:, None], regions.lower[:, None])
    members = (regions.of[:, None] == np.arange(len(regions.upper))).astype(np.float64)
    region_price = np.zeros(len(members))
    coming, shares = np.zeros((pools, situation.pools.chance.shape[2])), np.zeros(fixed.shape)
    price, full = np.zeros(situation.room.shape), np.zeros(len(situation.room))
    floors = situation.floors
    weights = np.zeros(len(floors.surplus))
    bonus = floors.bonus(cases, weights)

    for number, temperature in enumerate(_temperatures(situation)):
        values = fixed + bonus
        if pools:
            values = seekers.added_to(values, marginals(situation.pools, coming, less=DIVERTED))
        net, flow = multipliers.net, _new_flow(count, situation.room.shape, len(fixed))
        charged, shared = net.copy(), of_regions.net[:, :, 0] @ members.T
        charged[:, :, 0] += shared
        _respond(values, cases.demand, opened, futures, charged, temperature, full.copy(), flow)
        if pools:
            step = max(_POOL_DAMPING, 1 / (number + 1))
            coming += step * (seekers.tally(flow.shares / count, pools) - coming)
        is_stopped = should_stop()
        if is_stopped or number >= _ROUNDS - _AVERAGED_ROUNDS:
            step = 1 / max(number + 1 - _ROUNDS + _AVERAGED_ROUNDS, 1)
            price += step * (net.mean(axis=0) - price)
            region_price += step * (shared.mean(axis=0) - region_price)
            full += step * ((multipliers.upper[:, :, 0] > 0).mean(axis=0) - full)
            shares += step * (flow.shares / count - shares)
        if is_stopped:
            break
        multipliers.update(flow.load, flow.squares, temperature)
        if regions.exist:
            load, squares = ((table[:, :, 0] @ members)[..., None] for table in flow[:2])
            of_regions.update(load, squares, temperature)
        # While it is still hot, every group does about as well as under a lottery.
        if len(weights) and number >= _COOLING_ROUNDS / 2:
            weights = floors.reweighted(weights, cases, flow.shares / count)
            bonus = floors.bonus(cases, weights)

    later = (values - cases.demand[:, :1] * region_price)[opened:]
    price[:, 0] = np.minimum(price[:, 0], _highest_bids(later, cases.demand[opened:], price))
    batch_shares = shares[:opened].copy()
    shares[:opened] = 0
    return Prices(
        price=price,
        region_price=region_price,
        chance_full=np.where(situation.room[:, 0] > 0, full, 1),
        batch_shares=batch_shares,
        later_people=cases.size @ shares,
        later_seekers=seekers.tally(shares, pools),
        bonus=bonus[:opened],
        later_surplus=later - cases.demand[opened:] @ price.T,
        temperature=float(temperature),
    )


def _highest_bids(values: Floats, demand: Floats, price: Floats) -> Floats:
    """By locality. Entropy inflates the price of a last place that many want, but it is never
    worth more than anyone would give for it."""
    surplus = np.column_stack([values - demand @ price.T, np.zeros(len(values))])
    second, first = np.sort(surplus, axis=1)[:, -2:].T[:, :, None]
    elsewhere = np.where(surplus == first, second, first)
    bids = ((surplus - elsewhere) / demand[:, :1])[:, :-1] + price[:, 0]
    highest: Floats = np.maximum(bids.max(axis=0), 0)
    return highest


def people_to_place(situation: Situation, count: int) -> Floats:
    """So many equally likely numbers of later people, in rising order.

    People are placed as they come, so a future ends when the places do. Were it longer, it would
    save places for the best of many who will never get one.
    """
    examples, room = situation.examples, situation.room[:, 0]
    left = room[situation.open_to(examples.profiles).any(axis=0)].sum() - situation.batch.size.sum()
    beyond_regions = situation.regions.totals(room) - situation.regions.upper
    most = 0.99 * max(float(left - np.maximum(beyond_regions, 0).sum()), 0.0)
    return np.minimum(situation.forecast.spread_over(count), most)


def _futures(situation: Situation, random: np.random.Generator, *, fewest: bool) -> Futures:
    examples = situation.examples
    cases = people_to_place(situation, 1)[0] / examples.mean(examples.profiles.size)
    pairs = (min(float(cases), _MOST_DRAWN) + len(situation.batch.size) + 1) * len(situation.room)
    count = int(np.clip(0 if fewest else _PAIRS_IN_A_ROUND / pairs, *_FUTURES))
    return draw_futures(examples, people_to_place(situation, count), _MOST_DRAWN, random)


def _temperatures(situation: Situation) -> Floats:
    # Few examples say little about exactly who will come, so their choices are blurred more.
    doubt = 1 / np.sqrt(situation.examples.weight.sum())
    last = situation.spread * np.hypot(_LAST_TEMPERATURE, doubt)
    cooling = np.geomspace(max(situation.left_out / 2, last), last, _COOLING_ROUNDS)
    return np.append(cooling, np.full(_ROUNDS - _COOLING_ROUNDS, last))


class _Multipliers:
    """Of the upper and the lower limits, each future x locality (or region) x resource."""

    def __init__(self, situation: Situation, futures: int, room: Floats, shortfall: Floats) -> None:
        in_people = situation.in_people[: room.shape[1]]
        self.upper, self._lower, self._rise, self._fall = np.zeros((4, futures, *room.shape))
        self._room = room
        # Aiming a little past a minimum meets it before the last batch, which may be small.
        aim = np.minimum(shortfall * 1.05 + 2 / in_people, room)
        self._aim = np.where(shortfall > 0, aim, 0)
        self._dearest = RULE_BROKEN * situation.left_out * in_people
        self._limits = np.maximum((np.isfinite(room) | (shortfall > 0)).sum(axis=1), 1)[:, None]

    @property
    def net(self) -> Floats:
        return self.upper - self._lower

    def update(self, load: Floats, squares: Floats, temperature: float) -> None:
        load = load + 1e-12
        usual = (squares + 1e-12 * self._dearest[0] / self._dearest) / load
        step = temperature / usual / np.sqrt(self._limits)
        with np.errstate(divide="ignore"):
            over = np.clip(np.log(load / (self._room + 1e-9)), -1, 1)
            under = np.clip(np.log(self._aim / load), -1, 1)
        upper = np.maximum(self.upper + _MOMENTUM * self._rise + step * over, 0)
        lower = np.clip(self._lower + _MOMENTUM * self._fall + step * under, 0, self._dearest)
        self._rise, self._fall = upper - self.upper, lower - self._lower
        both = np.minimum(upper, lower)
        self.upper, self._lower = upper - both, lower - both


def _new_flow(futures: int, shape: tuple[int, ...], cases: int) -> _Flow:
    load, squares = np.zeros((2, futures, *shape))
    return _Flow(load, squares, np.zeros((cases, shape[0])))


@kernel
def _respond(
    values: Floats,
    demand: Floats,
    opened: int,
    futures: Futures,
    price: Floats,
    temperature: float,
    odds: Floats,
    flow: _Flow,
) -> None:
    """The first `opened` cases are the batch, and belong to every future."""
    for future in range(len(futures.length)):
        for position in range(opened + futures.length[future]):
            case, weight = position, 1.0
            if position >= opened:
                case = opened + futures.drawn[future, position - opened]
                weight = futures.weight[future]
            total = _fill_odds(values[case], demand[case], price[future], temperature, odds)
            for locality in range(len(odds)):
                if odds[locality]:
                    share = odds[locality] / total
                    flow.shares[case, locality] += weight * share
                    for resource in range(demand.shape[1]):
                        used = weight * share * demand[case, resource]
                        flow.load[future, locality, resource] += used
                        flow.squares[future, locality, resource] += used * demand[case, resource]


@subroutine
def _fill_odds(
    values: Floats, demand: Floats, price: Floats, temperature: float, odds: Floats
) -> float:
    """Returns their sum, with those of waiting, which is worth 0."""
    best = 0.0
    for locality in range(len(odds)):
        surplus = values[locality]
        for resource in range(len(demand)):
            surplus -= demand[resource] * price[locality, resource]
        odds[locality] = surplus
        best = max(best, surplus)
    sharpness = 1 / temperature
    total = np.exp(-best * sharpness) if -best * sharpness > _NEGLIGIBLE else 0.0
    for locality in range(len(odds)):
        behind = (odds[locality] - best) * sharpness
        odds[locality] = np.exp(behind) if behind > _NEGLIGIBLE else 0.0
        total += odds[locality]
    return total
