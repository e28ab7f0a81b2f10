"""Applying a move whose delta is known."""

from typing import Any

from engine.native.compiling import subroutine
from engine.solvers.moves.delta import is_weaker
from engine.solvers.moves.move import newly_placed, ring_of
from engine.solvers.moves.state import END, UNMOVED, SearchState


@subroutine
def apply(state: SearchState, parent: int, slot: int, gain: int) -> None:
    """Put the parent's plan, changed by the move, in `slot`, which may be the parent's own."""
    move, plans = state.move, state.plans
    if slot != parent:
        _copy_plan(state, parent, slot)
    plans.value[slot] += gain
    plans.placed[slot] += newly_placed(state, slot)
    for entry in range(move.touched[0]):
        plans.pool_hash[slot, move.pools[entry]] = move.keys[entry]
        plans.pool_value[slot, move.pools[entry]] = move.values[entry]
    for entry in range(move.moved[0]):
        case = move.cases[entry]
        origin, locality = plans.locality_of[slot, case], move.target[case]
        move.target[case] = UNMOVED
        for resource in range(move.shift.shape[1]):
            plans.load[slot, origin, resource] -= state.rules.demand[case, resource]
            plans.load[slot, locality, resource] += state.rules.demand[case, resource]
            move.shift[origin, resource] = move.shift[locality, resource] = 0
        if origin != locality:
            plans.locality_of[slot, case] = locality
            _relink_case(state, slot, case, locality)
            for seeker in range(state.seekers.first[case], state.seekers.first[case + 1]):
                _relink_seeker(state, slot, seeker, origin, locality)
    move.moved[0] = 0


@subroutine
def _relink_case(state: SearchState, slot: int, case: int, locality: int) -> None:
    after, before, ring = (
        state.plans.after[slot],
        state.plans.before[slot],
        ring_of(state, locality),
    )
    after[before[case]], before[after[case]] = after[case], before[case]
    after[case], before[case] = ring, before[ring]
    after[before[ring]] = case
    before[ring] = case


@subroutine
def _relink_seeker(state: SearchState, slot: int, seeker: int, origin: int, locality: int) -> None:
    following, trade = state.plans.next_seeker[slot], state.seekers.trade[seeker]
    pool = origin * state.valuation.trades + trade
    if state.valuation.empty_hash[pool]:
        node = len(state.seekers.case) + pool
        while following[node] != seeker:
            node = following[node]
        following[node] = following[seeker]
    pool = locality * state.valuation.trades + trade
    if state.valuation.empty_hash[pool]:
        node = len(state.seekers.case) + pool
        while following[node] != END and is_weaker(state, following[node], seeker, locality):
            node = following[node]
        following[seeker] = following[node]
        following[node] = seeker


@subroutine
def _copy_plan(state: SearchState, parent: int, slot: int) -> None:
    plans = state.plans
    copy_row(plans.locality_of[parent], plans.locality_of[slot])
    copy_row(plans.after[parent], plans.after[slot])
    copy_row(plans.before[parent], plans.before[slot])
    copy_row(plans.next_seeker[parent], plans.next_seeker[slot])
    copy_row(plans.pool_hash[parent], plans.pool_hash[slot])
    copy_row(plans.pool_value[parent], plans.pool_value[slot])
    for locality in range(plans.load.shape[1]):
        for resource in range(plans.load.shape[2]):
            plans.load[slot, locality, resource] = plans.load[parent, locality, resource]
    plans.value[slot], plans.placed[slot] = plans.value[parent], plans.placed[parent]


@subroutine
def copy_row(source: Any, target: Any) -> None:
    for index in range(len(source)):
        target[index] = source[index]
