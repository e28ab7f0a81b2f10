"""How many places each locality gives the batch: annealing on what the outlook says they cost."""

from typing import NamedTuple

import numpy as np

from engine.native.compiling import kernel, subroutine
from engine.native.random import below, exponential, new_stream, uniform
from engine.problem.arrays import Bools, Floats, Ints, Words
from engine.problem.instance import NOWHERE
from engine.year.caseloads import SLACK

_STEPS_PER_PAIR = 60
_MOST_STEPS = 3_000_000
_RESTARTS = 4


class Terms(NamedTuple):
    """A batch's plan is worth its pair values and its pools' values, less the cost of its places.

    A pool whose seekers weigh w in all is worth (1 - exp(-crowding x w)) / crowding.
    """

    demand: Floats
    """Case x resource."""
    room: Floats
    """Locality x resource."""
    is_open: Bools
    """Case x locality."""
    claim: Floats
    """By case: what placing it anywhere is worth."""
    pair_values: Floats
    places_cost: Floats
    """Locality x people taken from the batch."""
    first_seeker: Ints
    """By case, and one more for the end."""
    pool: Ints
    """Seeker x locality."""
    weight: Floats
    """Seeker x locality."""
    crowding: Floats
    """By pool."""


class _State(NamedTuple):
    at: Ints
    load: Floats
    pool_weight: Floats


def allot(terms: Terms, start: Ints, spread: float, random: np.random.Generator) -> Ints:
    """A locality for each case, never worse than `start`, which must fit."""
    if not len(start):
        return start
    steps = min(_STEPS_PER_PAIR * terms.is_open.size + 2000, _MOST_STEPS // _RESTARTS)
    best, best_worth = start, worth(terms, start)
    for restart in range(_RESTARTS):
        state = _state_of(terms, best)[0]
        stream = new_stream(int(random.integers(2**62)))
        _anneal(terms, state, stream, steps, spread * 3.0 ** (1 - restart), spread / 300)
        if (found := worth(terms, state.at)) > best_worth:
            best, best_worth = state.at, found
    return best


def worth(terms: Terms, at: Ints) -> float:
    return _state_of(terms, at)[1]


def _state_of(terms: Terms, at: Ints) -> tuple[_State, float]:
    state = _State(
        np.full(len(at), NOWHERE), np.zeros(terms.room.shape), np.zeros(len(terms.crowding))
    )
    return state, _put(terms, state, np.array(at))


@kernel
def _put(terms: Terms, state: _State, at: Ints) -> float:
    total = 0.0
    for case in range(len(at)):
        total += _move(terms, state, case, at[case])
    return total


@kernel
def _anneal(
    terms: Terms, state: _State, stream: Words, steps: int, hottest: float, coldest: float
) -> None:
    cases, localities = terms.is_open.shape
    temperature, cooling = hottest, (coldest / hottest) ** (1 / steps)
    for _ in range(steps):
        temperature *= cooling
        case, other = below(stream, cases), below(stream, cases)
        source, others_source = state.at[case], state.at[other]
        target, others_target = below(stream, localities), others_source
        if uniform(stream) < 0.5 and other != case:
            # The other case makes way, by a swap or by going to a third locality.
            target, others_target = others_source, source if uniform(stream) < 0.6 else target
            if others_target != NOWHERE and not terms.is_open[other, others_target]:
                continue
        if target == source or (target != NOWHERE and not terms.is_open[case, target]):
            continue
        delta = _move(terms, state, other, others_target) + _move(terms, state, case, target)
        fits = _fits(terms, state, target) and _fits(terms, state, others_target)
        if not fits or delta < -temperature * exponential(stream):
            _move(terms, state, other, others_source)
            _move(terms, state, case, source)


@subroutine
def _move(terms: Terms, state: _State, case: int, locality: int) -> float:
    source = state.at[case]
    if source == locality:
        return 0.0
    state.at[case] = locality
    return _shift(terms, state, case, source, -1.0) + _shift(terms, state, case, locality, 1.0)


@subroutine
def _shift(terms: Terms, state: _State, case: int, locality: int, sign: float) -> float:
    """Add a case to a locality or take it away, and return the change in worth."""
    if locality == NOWHERE:
        return 0.0
    delta = sign * (terms.claim[case] + terms.pair_values[case, locality])
    delta += terms.places_cost[locality, int(state.load[locality, 0])]
    for resource in range(terms.demand.shape[1]):
        state.load[locality, resource] += sign * terms.demand[case, resource]
    delta -= terms.places_cost[locality, int(state.load[locality, 0])]
    for seeker in range(terms.first_seeker[case], terms.first_seeker[case + 1]):
        pool = terms.pool[seeker, locality]
        crowding, before = terms.crowding[pool], state.pool_weight[pool]
        after = before + sign * terms.weight[seeker, locality]
        state.pool_weight[pool] = after
        delta += (np.exp(-crowding * before) - np.exp(-crowding * after)) / crowding
    return delta


@subroutine
def _fits(terms: Terms, state: _State, locality: int) -> bool:
    if locality != NOWHERE:
        for resource in range(terms.room.shape[1]):
            if state.load[locality, resource] > terms.room[locality, resource] + SLACK:
                return False
    return True
