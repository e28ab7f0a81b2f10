"""What a locality's places are worth to later arrivals, by dynamic programming.

This is the decomposition of network revenue management (Talluri and van Ryzin). Each locality is
taken alone, with the others at their prices. An untied case *bids* what it gains here over its best
alternative, and is taken if that pays for its places. A tied case is taken whenever it fits, and is
lost when it does not. With V(x) the value of x places, and one more case to come:

    untied, of size s:   V(x) += max(0, bid - (V(x) - V(x - s)))
    tied, of size s:     V(x)  = V(x - s) if s <= x, and else V(x) - its loss

At the year's end, V is what a missed minimum costs. So V knows what a price cannot: that a family
needs all its places in one locality, and that a rare year fills a town with relatives.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import expit

from engine.native.compiling import kernel, subroutine
from engine.problem.arrays import Floats
from engine.year.prices import Prices, people_to_place
from engine.year.situation import LEFT_OUT, RULE_BROKEN, Situation

# Beside an untied person without a place. More leaves fewer out, and costs employment.
TIED_LEFT_OUT = 1.5
_LARGEST_FAMILY = 12
_MOST_BATCHES = 60
_LOCALITIES_A_CASE = 10
_MOST_WORK = 60_000_000
# Costs from minus to plus infinity fall into these cells, which are finest around 0.
_CELLS = 64
# Gauss-Hermite points and weights, for how many tied cases a locality draws.
_TIE_POINTS = ((-(3**0.5), 1 / 6), (0.0, 2 / 3), (3**0.5, 1 / 6))


class _Demand(NamedTuple):
    """On one locality, for each case that comes. The first axis is the case's size, less 1."""

    bid: Floats
    """Size x cell: the expected bid of those who would pay that cell's cost."""
    taken: Floats
    """Size x cell: the chance of such a case."""
    scale: float
    """The cost that lies halfway from the middle cell to the last."""
    tied: Floats
    """By size: the chance of a tied case."""
    loss: Floats
    """By size: what a tied case without room costs."""


def cost_of_places(situation: Situation, prices: Prices) -> Floats:
    """Locality x people taken from the batch: what later arrivals lose by it."""
    (cases, weight), taken = situation.examples, situation.taken
    size, share = np.minimum(cases.size, _LARGEST_FAMILY).astype(np.int64), weight / weight.sum()
    sizes, people = np.arange(1, size.max() + 1), people_to_place(situation, 200)
    to_come = people / (share @ size)
    is_tied = cases.permitted.sum(axis=1) == 1
    tied: Floats = np.bincount(size, share * is_tied)[1:].astype(np.float64)
    evidence = (weight * is_tied) @ cases.permitted
    loss = sizes * situation.left_out * (TIED_LEFT_OUT + 1 / LEFT_OUT)  # With its own employment.
    bids, scale = _bids(situation, prices), 4 * situation.spread
    by_size = (share * ~is_tied) * (size == sizes[:, None])
    room = np.minimum(situation.room[:, 0], np.ceil(2 * people.max()) + len(taken) + 3 * len(sizes))
    stride = max(len(room) / _LOCALITIES_A_CASE, 1.0)
    cost = np.zeros((len(room), len(taken)))
    for locality in np.flatnonzero(room).tolist():
        bid, chance = _tangents(bids[:, locality], by_size, scale, prices.temperature)
        # A vast year is followed in miniature, with several places and cases to a unit.
        work = room[locality] * to_come.max() / stride * len(sizes) * len(room)
        unit = max((work / _MOST_WORK) ** 0.5, 1.0)
        left = np.arange(int(np.ceil(room[locality] / unit)) + 1) * unit
        short = np.maximum(situation.shortfall[locality, 0] - (room[locality] - left), 0)
        at_the_end = -RULE_BROKEN * situation.left_out * short / unit
        each, odds = _batches(to_come / unit, len(situation.batch.size) / unit)
        value = np.zeros(len(left))
        for part, its_odds in _tie_shares(evidence, situation.tie_prior, locality):
            demand = _Demand(bid, chance, scale, tied * part, loss)
            _roll_back(demand, at_the_end.copy(), each, stride, odds * its_odds, value)
        after = np.interp(room[locality] - taken, left, value * unit)
        cost[locality] = after[0] - after
    return cost


def _bids(situation: Situation, prices: Prices) -> Floats:
    """Example x locality. The alternative is a soft maximum, of the others and of waiting."""
    surplus = np.column_stack([prices.later_surplus, np.zeros(len(prices.later_surplus))])
    scaled = surplus / prices.temperature
    before, after = np.full((2, len(scaled), scaled.shape[1] + 1), -np.inf)
    before[:, 1:] = np.logaddexp.accumulate(scaled, axis=1)
    after[:, -2::-1] = np.logaddexp.accumulate(scaled[:, ::-1], axis=1)
    elsewhere = prices.temperature * np.logaddexp(before[:, :-2], after[:, 1:-1])
    size = situation.examples.profiles.size
    bids: Floats = prices.later_surplus + size[:, None] * prices.price[:, 0] - elsewhere
    return bids


def _tangents(bids: Floats, by_size: Floats, scale: float, blur: float) -> tuple[Floats, Floats]:
    """The expected gain from a case is convex in the cost. These are its tangents, by cell."""
    middle = (np.arange(_CELLS) + 0.5) / _CELLS * 2 - 1
    cost = scale * middle / (1 - np.abs(middle))
    margin = (bids[:, None] - cost) / blur
    gain, taken = by_size @ (blur * np.logaddexp(0, margin)), by_size @ expit(margin)
    return gain + taken * cost, taken


def _batches(cases: Floats, in_a_batch: float) -> tuple[float, Floats]:
    """From equally likely totals: the cases in a batch, and the odds of each number of batches."""
    # A backlog is no usual batch. Rounding to such batches would add more scatter than there is.
    usual = min(in_a_batch, 1.5 * float(np.median(cases)) ** 0.5)
    each = max(usual, cases.max() / _MOST_BATCHES, 1.0)
    whole, part = np.divmod(cases / each, 1)
    count, whole = int(whole.max()) + 2, whole.astype(np.int64)
    odds = np.bincount(whole, 1 - part, count) + np.bincount(whole + 1, part, count)
    return each, odds / len(cases)


def _tie_shares(evidence: Floats, prior: Floats, locality: int) -> list[tuple[float, float]]:
    """The locality's possible shares of the tied cases, each with its chance.

    The share has a gamma law, whose points are those of Wilson and Hilferty.
    """
    if not evidence[locality]:
        return [(0.0, 1.0)]
    shape = max(evidence[locality] + prior[locality], 1.0)
    factors = [max(1 - 1 / (9 * shape) + z / (3 * shape**0.5), 0) ** 3 for z, _ in _TIE_POINTS]
    mean = evidence[locality] / evidence.sum()
    return [(min(mean * f, 1.0), odds) for f, (_, odds) in zip(factors, _TIE_POINTS, strict=True)]


@kernel
def _roll_back(
    demand: _Demand, value: Floats, each: float, stride: float, odds: Floats, mean: Floats
) -> None:
    """From the year's end, adds to `mean` the value with each number of batches to come.

    A batch is seen whole, so its tied cases are placed before the others.
    """
    tied, steps = 0.0, int(np.ceil(each / stride))
    for size in range(len(demand.tied)):
        tied += demand.tied[size]
    tied_steps = int(np.ceil(each * min(20 * tied, 1.0)))
    for batch in range(len(odds)):
        for places in range(len(value)):
            mean[places] += odds[batch] * value[places]
        for _ in range(steps):
            _untied_step(demand, value, each / steps)
        for _ in range(tied_steps):
            _tied_step(demand, value, each / tied_steps)


@subroutine
def _untied_step(demand: _Demand, value: Floats, cases: float) -> None:
    for places in range(len(value) - 1, 0, -1):
        gain, chance = 0.0, 0.0
        for size in range(min(len(demand.tied), places)):
            cost = value[places] - value[places - size - 1]
            cell = min(int((1 + cost / (abs(cost) + demand.scale)) * _CELLS / 2), _CELLS - 1)
            gain += max(demand.bid[size, cell] - demand.taken[size, cell] * cost, 0.0)
            chance += demand.taken[size, cell]
        value[places] += gain * cases / max(chance * cases, 1.0)


@subroutine
def _tied_step(demand: _Demand, value: Floats, cases: float) -> None:
    for places in range(len(value) - 1, -1, -1):
        change = 0.0
        for size in range(len(demand.tied)):
            fits = size < places
            loss = value[places] - value[places - size - 1] if fits else demand.loss[size]
            change -= demand.tied[size] * loss
        value[places] += change * cases
