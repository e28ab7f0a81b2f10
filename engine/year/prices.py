"""The price of a place: its dual value, averaged over imagined rests of the year.

In each future, the batch and the drawn cases are shared out among localities, in fractions, to

    maximise    employment + the weight of the people placed + temperature x entropy
    subject to  each locality's room and shortfall, in every resource.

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
    slope: Floats
    """By locality: how much the price of a place rises with each further one taken."""
    chance_full: Floats
    batch_shares: Floats
    """Open case x locality: the shares at which these prices hold."""
    later_people: Floats
    """By locality."""
    later_seekers: Floats
    """Pool x knot."""
    bonus: Floats
    """Open case x locality: what the floors add to its value."""
    ceiling: Floats
    """By locality: the most that a place can cost."""


class _Flow(NamedTuple):
    """What the cases do at given prices."""

    load: Floats
    """Future x locality x resource."""
    squares: Floats
    """Likewise, with each demand squared."""
    response: Floats
    """By locality: the people lost for each unit of price, times the temperature."""
    shares: Floats
    """Case x locality, summed over the futures."""


def price_places(
    situation: Situation, random: np.random.Generator, should_stop: ShouldStop
) -> Prices:
    opened = len(situation.batch.size)
    cases = situation.batch.then(situation.examples.profiles)
    futures, seekers = _futures(situation, random), seekers_of(cases)
    count, pools = len(futures.length), len(situation.pools.kind)
    claim = situation.left_out * cases.size * np.where(cases.is_tied, RULE_BROKEN, 1)
    claim[:opened] *= 2
    fixed = np.where(situation.open_to(cases), cases.direct + claim[:, None], _SHUT)
    multipliers = _Multipliers(situation, count)
    coming, shares = np.zeros((pools, situation.pools.chance.shape[2])), np.zeros(fixed.shape)
    price, full = np.zeros(situation.room.shape), np.zeros(len(situation.room))
    response, floors = np.zeros(len(full)), situation.floors
    weights = np.zeros(len(floors.surplus))
    bonus = floors.bonus(cases, weights)

    for number, temperature in enumerate(_temperatures(situation)):
        values = fixed + bonus
        if pools:
            values = seekers.added_to(values, marginals(situation.pools, coming, less=0.5))
        net, flow = multipliers.net, _new_flow(count, situation.room.shape, len(fixed))
        _respond(values, cases.demand, opened, futures, net, temperature, full.copy(), flow)
        if pools:
            step = max(_POOL_DAMPING, 1 / (number + 1))
            coming += step * (seekers.tally(flow.shares / count, pools) - coming)
        is_stopped = should_stop()
        if is_stopped or number >= _ROUNDS - _AVERAGED_ROUNDS:
            step = 1 / max(number + 1 - _ROUNDS + _AVERAGED_ROUNDS, 1)
            price += step * (net.mean(axis=0) - price)
            full += step * ((multipliers.upper[:, :, 0] > 0).mean(axis=0) - full)
            shares += step * (flow.shares / count - shares)
            response += step * (flow.response / count / temperature - response)
        if is_stopped:
            break
        multipliers.update(flow, temperature)
        # While it is still hot, every group does about as well as under a lottery.
        if len(weights) and number >= _COOLING_ROUNDS / 2:
            weights = floors.reweighted(weights, cases, flow.shares / count)
            bonus = floors.bonus(cases, weights)

    ceiling = _highest_bids(values[opened:], cases.demand[opened:], price)
    price[:, 0] = np.minimum(price[:, 0], ceiling)
    batch_shares = shares[:opened].copy()
    shares[:opened] = 0
    least_response = situation.examples.mean(situation.examples.profiles.size) ** 2 / 2
    is_bound = np.maximum(full, price[:, 0] < 0)
    return Prices(
        price=price,
        slope=is_bound / (response + least_response / situation.spread),
        chance_full=np.where(situation.room[:, 0] > 0, full, 1),
        batch_shares=batch_shares,
        later_people=cases.size @ shares,
        later_seekers=seekers.tally(shares, pools),
        bonus=bonus[:opened],
        ceiling=ceiling,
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


def _futures(situation: Situation, random: np.random.Generator) -> Futures:
    """People are placed as they come, so a future ends when the places do. Were it longer, it
    would save places for the best of many who will never get one."""
    examples, room = situation.examples, situation.room
    usable = room[situation.open_to(examples.profiles).any(axis=0)].sum(axis=0)
    left = np.maximum(usable - situation.batch.demand.sum(axis=0), 0) * situation.in_people
    most = 0.99 * left[0]
    cases = min(situation.forecast.people, most) / examples.mean(examples.profiles.size)
    pairs = (min(cases, _MOST_DRAWN) + len(situation.batch.size) + 1) * len(room)
    count = int(np.clip(_PAIRS_IN_A_ROUND / pairs, *_FUTURES))
    people = np.minimum(situation.forecast.spread_over(count), most)
    return draw_futures(examples, people, _MOST_DRAWN, random)


def _temperatures(situation: Situation) -> Floats:
    # Few examples say little about exactly who will come, so their choices are blurred more.
    doubt = 1 / np.sqrt(situation.examples.weight.sum())
    last = situation.spread * np.hypot(_LAST_TEMPERATURE, doubt)
    cooling = np.geomspace(max(situation.left_out / 2, last), last, _COOLING_ROUNDS)
    return np.append(cooling, np.full(_ROUNDS - _COOLING_ROUNDS, last))


class _Multipliers:
    """Of the upper and the lower limits, each future x locality x resource."""

    def __init__(self, situation: Situation, futures: int) -> None:
        room, shortfall = situation.room, situation.shortfall
        self.upper, self._lower, self._rise, self._fall = np.zeros((4, futures, *room.shape))
        self._room = room
        # Aiming a little past a minimum meets it before the last batch, which may be small.
        aim = np.minimum(shortfall * 1.05 + 2 / situation.in_people, room)
        self._aim = np.where(shortfall > 0, aim, 0)
        self._dearest = RULE_BROKEN * situation.left_out * situation.in_people
        self._limits = np.maximum((np.isfinite(room) | (shortfall > 0)).sum(axis=1), 1)[:, None]

    @property
    def net(self) -> Floats:
        return self.upper - self._lower

    def update(self, flow: _Flow, temperature: float) -> None:
        load = flow.load + 1e-12
        usual = (flow.squares + 1e-12 * self._dearest[0] / self._dearest) / load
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
    return _Flow(load, squares, np.zeros(shape[0]), np.zeros((cases, shape[0])))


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
                    if position >= opened:
                        torn = weight * share * (1 - share)
                        flow.response[locality] += torn * demand[case, 0] ** 2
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
