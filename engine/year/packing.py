"""Room for the last arrivals, who must fit whole into the places that are left.

Prices take families as divisible, and so miss that six places in six localities will not take a
family of six. Near the year's end, many variations of the batch's plan are each followed by
imagined arrivals, who are packed as they come. A ridge regression then shares the people left out
and the minimums missed among the localities, by how many places each gave the batch.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import lsqr

from engine.native.compiling import kernel, subroutine
from engine.native.random import below, new_stream
from engine.problem.arrays import Bools, Floats, Ints, Words
from engine.problem.instance import NOWHERE
from engine.year.caseloads import SLACK
from engine.year.situation import RULE_BROKEN, Situation

# With more cases than this to come for each locality, today's gaps are long gone by the end.
_CASES_PER_LOCALITY = 6
_FUTURES = 2048
_PLANS = 600
_WORK = 30_000_000
_SMALLEST_RISK = 0.005
_LARGEST_GAP = 10
_RIDGE = 1.0
_TRIES_PER_MOVE = 10


class _Arrivals(NamedTuple):
    drawn: Ints
    """Future x position: an example, or -1 for nobody."""
    demand: Floats
    permitted: Bools
    loss: Floats
    """By example: what leaving it out counts for, in people."""
    pressure: Floats
    """By locality: how much its places are needed by those with few others to go to."""
    gap_cost: Floats
    """By places left: how hard they are to fill."""
    in_people: Floats


class _Batch(NamedTuple):
    demand: Floats
    room: Floats
    is_open: Bools


class Packing:
    """Learns from every plan that it is shown, on the same imagined arrivals."""

    def __init__(self, situation: Situation) -> None:
        self._situation, self._random, batch = situation, situation.random, situation.batch
        self._batch = _Batch(batch.demand, situation.room, situation.open_to(batch))
        self._shape = len(situation.room), len(situation.taken)
        steps = _cases_to_come(situation) * len(situation.room) + 50
        self._each = int(np.clip(_WORK / steps / _PLANS, 4, _FUTURES / 8))
        self._arrivals = _draw_arrivals(situation, min(_FUTURES, 32 * self._each), self._random)
        self._rows: list[sparse.csr_array] = []
        self._changes: list[Floats] = []

    @staticmethod
    def matters(situation: Situation) -> bool:
        localities = np.count_nonzero(situation.room[:, 0])
        return bool(_cases_to_come(situation) <= _CASES_PER_LOCALITY * localities + 10)

    def cost_near(self, at: Ints) -> Floats | None:
        """Locality x people taken, in people left out; None if this plan runs no risk."""
        batch = self._batch
        each, futures = self._each, len(self._arrivals.drawn)
        load = _load(batch, at)
        usual = self._losses(load[None], np.arange(futures)[None])[0]
        if usual.mean() < _SMALLEST_RISK:
            return None
        varied = np.repeat(load[None], _PLANS, axis=0)
        _vary(batch, at, new_stream(int(self._random.integers(2**62))), at.copy(), varied)
        varied, copies = np.unique(varied, return_counts=True, axis=0)
        each = min(each * _PLANS // len(varied), futures)
        chosen = (self._random.integers(futures, size=(len(varied), 1)) + np.arange(each)) % futures
        changes = (self._losses(varied, chosen) - usual[chosen]).mean(axis=1)
        weight = np.sqrt(copies)
        moved = self._cells(varied) - self._cells(np.broadcast_to(load, varied.shape))
        self._rows.append(moved * weight[:, None])
        self._changes.append(changes * weight)
        features = self._features()
        design, changes = sparse.vstack(self._rows) @ features, np.concatenate(self._changes)
        effects = lsqr(design, changes, _RIDGE, iter_lim=200)[0]
        cost: Floats = (features @ effects).reshape(self._shape)
        return cost - cost[:, :1]

    def _losses(self, loads: Floats, futures: Ints) -> Floats:
        """Plan x future, given each plan's load and its futures."""
        room, short = self._situation.room - loads, self._situation.shortfall - loads
        losses = np.zeros(futures.shape)
        _pack_all(self._arrivals, futures, room, short, np.zeros((2, *loads.shape[1:])), losses)
        return losses

    def _cells(self, loads: Floats) -> sparse.csr_array:
        """Plan x cell of the table of costs."""
        localities, width = self._shape
        cells = (loads[:, :, 0].astype(np.int64) + np.arange(localities) * width).ravel()
        starts = np.arange(0, len(cells) + 1, localities)
        return sparse.csr_array(
            (np.ones(len(cells)), cells, starts), (len(loads), localities * width)
        )

    def _features(self) -> sparse.csr_array:
        """Cell x effect. Localities share the effects of a gap and of a shortfall of each size."""
        situation, shape = self._situation, self._shape
        locality, taken = (part.ravel() for part in np.indices(shape))
        gap = np.clip(situation.room[locality, 0] - taken, 0, _LARGEST_GAP)
        short = np.maximum(situation.shortfall[locality, 0] - taken, 0)
        cells, ones = np.arange(len(taken)), np.ones(len(taken))
        effects = [
            (cells, ones / 2),
            (locality, taken / 2),
            (gap, ones * 2),
            (np.minimum(short, _LARGEST_GAP), ones * 2),
            (locality, short),
        ]
        blocks = [sparse.csr_array((size, (cells, of.astype(np.int64)))) for of, size in effects]
        return sparse.hstack(blocks, "csr")


def _cases_to_come(situation: Situation) -> float:
    people = min(situation.forecast.people, situation.room[:, 0].sum())
    return float(people / situation.examples.mean(situation.examples.profiles.size))


def _load(batch: _Batch, at: Ints) -> Floats:
    load = np.zeros((len(batch.room) + 1, batch.room.shape[1]))
    np.add.at(load, at, batch.demand)
    return load[:-1]


def _draw_arrivals(situation: Situation, futures: int, random: np.random.Generator) -> _Arrivals:
    cases, weight = situation.examples
    places = situation.room[:, 0]
    people = np.minimum(random.choice(situation.forecast.sizes, futures), places.sum() * 1.3 + 10)
    mean_size = situation.examples.mean(cases.size)
    positions = int(people.max() / mean_size * 1.25) + 4
    drawn = random.choice(len(weight), (futures, positions), p=weight / weight.sum())
    size = cases.size[drawn]
    comes = size.cumsum(axis=1) - size / 2 <= people[:, None]
    is_open = situation.open_to(cases)
    # A batch is seen whole, so within each the hardest cases are packed first.
    batch = np.arange(positions) // max(len(situation.batch.size), 1)
    ease = is_open.sum(axis=1) / cases.size
    order = np.lexsort([ease[drawn], np.broadcast_to(batch, drawn.shape), ~comes])
    wanted = cases.size / mean_size / np.maximum(is_open @ places, 1)
    gaps = np.arange(_LARGEST_GAP + 1)
    return _Arrivals(
        drawn=np.take_along_axis(np.where(comes, drawn, -1), order, axis=1),
        demand=cases.demand,
        permitted=cases.permitted,
        # The values of places already hold the risk to tied cases.
        loss=cases.size * (is_open.any(axis=1) & (cases.permitted.sum(axis=1) > 1)),
        pressure=situation.examples.mean(is_open * wanted[:, None]) * people.mean() / 2,
        gap_cost=(gaps > 0) * (0.3 + situation.examples.mean(cases.size[:, None] > gaps)),
        in_people=situation.in_people,
    )


@kernel
def _vary(batch: _Batch, at: Ints, stream: Words, varied: Ints, loads: Floats) -> None:
    """In each copy of the plan's load, a few cases move at random."""
    cases, localities = batch.is_open.shape
    for load in loads:
        for case in range(cases):
            varied[case] = at[case]
        moves = 1 + below(stream, 2 + cases // 4)
        for _ in range(_TRIES_PER_MOVE * moves):
            case, target = below(stream, cases), below(stream, localities)
            source = varied[case]
            fits = moves > 0 and source not in (NOWHERE, target) and batch.is_open[case, target]
            for resource in range(load.shape[1]):
                used = load[target, resource] + batch.demand[case, resource]
                fits &= used <= batch.room[target, resource] + SLACK
            if fits:
                varied[case], moves = target, moves - 1
                for resource in range(load.shape[1]):
                    load[source, resource] -= batch.demand[case, resource]
                    load[target, resource] += batch.demand[case, resource]


@kernel
def _pack_all(
    arrivals: _Arrivals, futures: Ints, rooms: Floats, shorts: Floats, left: Floats, losses: Floats
) -> None:
    for plan in range(len(futures)):
        for number in range(futures.shape[1]):
            for locality in range(rooms.shape[1]):
                for resource in range(rooms.shape[2]):
                    left[0, locality, resource] = rooms[plan, locality, resource]
                    left[1, locality, resource] = shorts[plan, locality, resource]
            losses[plan, number] = _pack(arrivals, futures[plan, number], left[0], left[1])


@subroutine
def _pack(arrivals: _Arrivals, future: int, room: Floats, short: Floats) -> float:
    """Returns the people left out and the minimums missed, in people."""
    localities, resources = room.shape
    loss = 0.0
    for case in arrivals.drawn[future]:
        if case < 0:
            break
        target = _best_fit(arrivals, case, room, short)
        if target == NOWHERE:
            loss += arrivals.loss[case]
            continue
        for resource in range(resources):
            room[target, resource] -= arrivals.demand[case, resource]
            short[target, resource] -= arrivals.demand[case, resource]
    for locality in range(localities):
        for resource in range(resources):
            loss += RULE_BROKEN * max(short[locality, resource], 0.0) * arrivals.in_people[resource]
    return loss


@subroutine
def _best_fit(arrivals: _Arrivals, case: int, room: Floats, short: Floats) -> int:
    size, best, best_cost = arrivals.demand[case, 0], NOWHERE, np.inf
    for locality in range(len(room)):
        places = room[locality, 0]
        if places < size or not arrivals.permitted[case, locality]:
            continue
        cost = size * arrivals.pressure[locality] + places * 1e-4
        cost += arrivals.gap_cost[int(min(places - size, _LARGEST_GAP))]
        cost -= arrivals.gap_cost[int(min(places, _LARGEST_GAP))]
        for resource in range(room.shape[1]):
            used, missing = arrivals.demand[case, resource], short[locality, resource]
            if used > room[locality, resource] + SLACK:
                cost = np.inf
            elif missing > 0:
                cost -= 3 * min(used, missing) * arrivals.in_people[resource] + (used == missing)
        if cost < best_cost:
            best, best_cost = locality, cost
    return best
