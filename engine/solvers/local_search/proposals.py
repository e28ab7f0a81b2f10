"""Random changes to a plan that keep every rule."""

from typing import Any, NamedTuple

import numpy as np

from engine.models.market import Market
from engine.native.compiling import subroutine
from engine.native.random import below, uniform
from engine.native.references import by_reference
from engine.problem.arrays import Ints
from engine.solvers.moves.move import (
    exceeded_limit,
    fits,
    is_permitted,
    is_short,
    relocate,
    ring_of,
)
from engine.solvers.moves.state import UNMOVED, SearchState

_NEAR = 6
_TRIES = 8
_MOST_EXCHANGED = 48
_ALL_TRADES = -2
_NOBODY = -1

# The kinds of proposal, as running totals of their shares. The rest exchanges two localities.
_SWAP_NEAR = 0.2
_SWAP_IN_PROFESSION = 0.3
_MOVE = 0.38
_SWAP_ANY = 0.8
_ROTATE_THREE = 0.95
_EXCHANGE_POOLS = 0.99
# Among many localities, a case that has left its own would hardly ever chance on it again.
_RETURN_HOME = 0.25


@by_reference
class Peers(NamedTuple):
    """Free cases in an order that puts like beside like, since those swap most easily."""

    cases: Ints
    trade: Ints
    """By case: that of its first seeker, or -1."""
    first: Ints
    """By position in `cases`: where its profession begins."""
    colleagues: Ints


def new_peers(market: Market, free: Ints) -> Peers:
    instance = market.instance
    trade, profession = np.full((2, len(instance.cases)), -1)
    trade[market.case[::-1]] = market.trade[::-1]
    profession[market.case[::-1]] = market.profession[::-1]
    strength = np.bincount(market.case, market.own.mean(axis=1), len(trade))
    strength = strength + market.linear.mean(axis=1)
    cases = free[np.lexsort((strength[free], instance.case_size[free], profession[free]))]
    first = np.searchsorted(profession[cases], profession[cases])
    count = np.searchsorted(profession[cases], profession[cases], "right") - first
    return Peers(cases, trade, first, count)


@subroutine
def propose(state: SearchState, peers: Peers, home: Ints) -> Any:
    """Propose a move on the plan in slot 0. Returns False if it is empty or breaks a rule.

    `home` is the plan that the planner already has, or is empty.
    """
    position, kind = below(state.stream, len(peers.cases)), uniform(state.stream)
    case = peers.cases[position]
    here = state.plans.locality_of[0, case]
    there, other = _destination(state, peers, position, kind)
    if len(home) and home[case] != here and uniform(state.stream) < _RETURN_HOME:
        there, other = home[case], _NOBODY
    if there == here:
        return False
    if other == _NOBODY:
        relocate(state, 0, case, there)
        other = ring_of(state, there)
    elif kind < _ROTATE_THREE:
        third = _colleague(state, peers, position) if kind >= _SWAP_ANY else case
        if state.plans.locality_of[0, third] in (here, there):
            third = case
        relocate(state, 0, third, here)
        relocate(state, 0, case, there)
        relocate(state, 0, other, state.plans.locality_of[0, third])
    else:
        trade = peers.trade[case] if kind < _EXCHANGE_POOLS else _ALL_TRADES
        if not _exchange(state, peers, here, there, trade):
            return False
    _even_out(state, here, there, case, other)
    return fits(state, 0) and _keeps_minimums(state)


@subroutine
def _destination(state: SearchState, peers: Peers, position: int, kind: float) -> tuple[int, int]:
    """Another locality that the case may go to, and whom it meets there; failing that, its own."""
    stream, locality_of, free = state.stream, state.plans.locality_of[0], len(peers.cases)
    case = peers.cases[position]
    for _ in range(_TRIES):
        if kind < _SWAP_NEAR:
            near = position - _NEAR + below(stream, 2 * _NEAR + 1)
            other = peers.cases[min(max(near, 0), free - 1)]
        elif kind < _SWAP_IN_PROFESSION:
            other = _colleague(state, peers, position)
        elif kind < _MOVE:
            other = _NOBODY
        else:
            other = peers.cases[below(stream, free)]
        there = below(stream, state.rules.waiting + 1) if other == _NOBODY else locality_of[other]
        if there != locality_of[case] and is_permitted(state, case, there):
            return there, other
    return locality_of[case], _NOBODY


@subroutine
def _colleague(state: SearchState, peers: Peers, position: int) -> Any:
    return peers.cases[peers.first[position] + below(state.stream, peers.colleagues[position])]


@subroutine
def _exchange(state: SearchState, peers: Peers, here: int, there: int, trade: int) -> bool:
    """Swap two localities' cases of one trade, or of all."""
    seen = 0
    for origin, locality in ((here, there), (there, here)):
        ring = ring_of(state, origin)
        case = state.plans.after[0, ring]
        while case != ring:
            seen += 1
            if seen > _MOST_EXCHANGED * (1 if trade == _ALL_TRADES else 4):
                return False
            if (trade == _ALL_TRADES or peers.trade[case] == trade) and is_permitted(
                state, case, locality
            ):
                relocate(state, 0, case, locality)
            case = state.plans.after[0, case]
    return state.move.moved[0] <= _MOST_EXCHANGED


@subroutine
def _even_out(state: SearchState, here: int, there: int, near_here: int, near_there: int) -> None:
    """Send random cases across until both localities are within their limits, or give up."""
    for _ in range(_TRIES):
        if exceeded_limit(state, 0, there) >= 0 or is_short(state, 0, here):
            origin, locality, case = there, here, near_there
        elif exceeded_limit(state, 0, here) >= 0 or is_short(state, 0, there):
            origin, locality, case = here, there, near_here
        else:
            return
        for _ in range(1 + below(state.stream, 12)):
            case = state.plans.after[0, case]
        if case < len(state.move.target) and is_permitted(state, case, locality):
            target = state.move.target[case]
            if target in (UNMOVED, origin):
                relocate(state, 0, case, locality)


@subroutine
def _keeps_minimums(state: SearchState) -> bool:
    for entry in range(state.move.moved[0]):
        if is_short(state, 0, state.plans.locality_of[0, state.move.cases[entry]]):
            return False
    return True
