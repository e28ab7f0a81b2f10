"""Greedy: add the feasible pair with the largest gain until none is left."""

from typing import NamedTuple

import numpy as np

from engine.native.compiling import kernel, subroutine
from engine.problem.arrays import Ints
from engine.solvers.moves.applying import apply
from engine.solvers.moves.delta import delta
from engine.solvers.moves.move import discard, fits, relocate
from engine.solvers.moves.setup import new_state, plan_in, put_plan
from engine.solvers.moves.state import ONE_PERSON, SearchState
from engine.solvers.solver import Snapshot, Steps, Task

# Gains are compared to this precision, and a tie goes to the weaker case. Otherwise the strongest
# people chase the last thousandth into the largest pools, which the weak need more.
_RESOLUTION = 0.01
_FINEST = 1e-6

# A heap entry is a gain in its high bits and, so that first pairs win ties, a pair counted down.
_PAIR_BITS = 30
_LAST_PAIR = (1 << _PAIR_BITS) - 1
_UNKNOWN = (1 << 32) - 1


class _Queue(NamedTuple):
    """Pairs by the gain that they had when last evaluated. Gains only fall, so most can wait."""

    heap: Ints
    length: Ints
    cases: Ints
    """Pair number = position here * localities + locality."""
    step: int
    least_gain: int
    """Pair values can be negative, and the heap counts from here."""
    may_lose: bool
    reevaluates_all: bool
    """Sampled gains can also rise, so the paper's greedy looks at every pair in every round."""


def greedy(task: Task) -> Steps:
    """Adds to `task.start` if there is one, which must keep capacities and permissions."""
    market, settings, budget = task.market, task.settings, task.budget
    state = new_state(market, settings, cache_bits=20)
    if task.start is not None:
        put_plan(state, 0, task.start)
    free, is_noisy = state.rules.free, state.valuation.estimator.is_noisy
    cases = free[state.plans.locality_of[0, free] == state.rules.waiting]
    resolution = _FINEST
    if market.competition and not is_noisy:
        strength = np.bincount(market.case, market.own.mean(axis=1), len(market.instance.cases))
        cases, resolution = cases[np.argsort(strength[cases], kind="stable")], _RESOLUTION
    pairs = np.flatnonzero(state.rules.permitted[cases])
    heap = (_UNKNOWN << _PAIR_BITS | _LAST_PAIR) - pairs
    least_gain = market.linear.min(initial=0)
    if (loads := market.objective.load_values) is not None:
        least_gain += np.diff(loads.table).min(initial=0) * market.instance.case_size.max()
    step, least = int(resolution * ONE_PERSON), int(least_gain * ONE_PERSON)
    may_lose = market.objective.places_most or not least
    queue = _Queue(heap, np.array([len(heap)]), cases, step, least, may_lose, is_noisy)
    places = max(1, min(market.instance.people, int(market.instance.capacity.sum())))

    budget.evaluations = None  # A count of evaluations is for the anytime algorithms.
    yield Snapshot(*plan_in(state, 0), 0.0)
    for _ in budget.spend(lambda evaluations: _advance(state, queue, evaluations)):
        filled = float(state.plans.load[0, :-1, 0].sum() / places)
        yield Snapshot(*plan_in(state, 0), max(filled, budget.fraction))


@kernel
def _advance(state: SearchState, queue: _Queue, evaluations: int) -> int:
    heap, waiting, made = queue.heap, state.rules.waiting, 0
    while made < evaluations and queue.length[0]:
        row, locality = divmod(_LAST_PAIR - (heap[0] & _LAST_PAIR), waiting)
        case = queue.cases[row]
        is_open = state.plans.locality_of[0, case] == waiting
        if is_open:
            relocate(state, 0, case, locality)
            is_open = fits(state, 0)
        if not is_open:
            _drop_first(queue)
        else:
            made += 1
            gain = delta(state, 0)
            level = min(
                max(0, gain - queue.least_gain + queue.step // 2) // queue.step, _UNKNOWN - 1
            )
            if gain < 0 and not queue.may_lose:
                _drop_first(queue)
            elif level < heap[0] >> _PAIR_BITS:
                heap[0] = level << _PAIR_BITS | heap[0] & _LAST_PAIR
            else:
                apply(state, 0, 0, gain)
                if queue.reevaluates_all:
                    _forget_gains(queue)
        discard(state, 0)
        _sink(heap, queue.length[0], 0)
    return made


@subroutine
def _drop_first(queue: _Queue) -> None:
    queue.length[0] -= 1
    queue.heap[0] = queue.heap[queue.length[0]]


@subroutine
def _forget_gains(queue: _Queue) -> None:
    for node in range(queue.length[0] - 1, -1, -1):
        queue.heap[node] |= _UNKNOWN << _PAIR_BITS
        _sink(queue.heap, queue.length[0], node)


@subroutine
def _sink(heap: Ints, length: int, node: int) -> None:
    entry = heap[node]
    while 2 * node + 1 < length:
        child = 2 * node + 1
        child += child + 1 < length and heap[child + 1] > heap[child]
        if heap[child] <= entry:
            break
        heap[node], node = heap[child], child
    heap[node] = entry
