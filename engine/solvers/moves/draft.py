"""Drafting a change to a plan, and checking it against the limits."""

from typing import Any

from engine.native.compiling import subroutine
from engine.solvers.moves.state import UNMOVED, State


@subroutine
def where(state: State, slot: int, case: int) -> Any:
    """The case's locality once the draft is made."""
    target = state.draft.target[case]
    return state.plans.locality_of[slot, case] if target == UNMOVED else target


@subroutine
def move(state: State, slot: int, case: int, locality: int) -> None:
    draft, demand = state.draft, state.rules.demand
    origin = where(state, slot, case)
    if draft.target[case] == UNMOVED:
        draft.cases[draft.moved[0]] = case
        draft.moved[0] += 1
    draft.target[case] = locality
    for limit in range(demand.shape[1]):
        draft.shift[origin, limit] -= demand[case, limit]
        draft.shift[locality, limit] += demand[case, limit]


@subroutine
def discard(state: State, slot: int) -> None:
    draft = state.draft
    for entry in range(draft.moved[0]):
        case = draft.cases[entry]
        for limit in range(draft.shift.shape[1]):
            draft.shift[state.plans.locality_of[slot, case], limit] = 0
            draft.shift[draft.target[case], limit] = 0
        draft.target[case] = UNMOVED
    draft.moved[0] = 0


@subroutine
def is_permitted(state: State, case: int, locality: int) -> Any:
    return locality == state.rules.waiting or state.rules.permitted[case, locality]


@subroutine
def exceeded_limit(state: State, slot: int, locality: int) -> int:
    """The first limit that the draft exceeds here, or -1."""
    for limit in range(state.rules.ceiling.shape[1]):
        load = state.plans.load[slot, locality, limit] + state.draft.shift[locality, limit]
        if load > state.rules.ceiling[locality, limit]:
            return limit
    return -1


@subroutine
def is_short(state: State, slot: int, locality: int) -> Any:
    people = state.plans.load[slot, locality, 0] + state.draft.shift[locality, 0]
    return people < state.rules.minimum[locality]


@subroutine
def fits(state: State, slot: int) -> bool:
    """Whether the draft keeps permissions and capacities. Minimums are another matter."""
    for entry in range(state.draft.moved[0]):
        case = state.draft.cases[entry]
        locality = state.draft.target[case]
        if not is_permitted(state, case, locality) or exceeded_limit(state, slot, locality) >= 0:
            return False
    return True


@subroutine
def newly_placed(state: State, slot: int) -> int:
    """The draft's change in the number of cases placed."""
    change, waiting = 0, state.rules.waiting
    for entry in range(state.draft.moved[0]):
        case = state.draft.cases[entry]
        change += state.plans.locality_of[slot, case] == waiting
        change -= state.draft.target[case] == waiting
    return change


@subroutine
def ring_of(state: State, locality: int) -> int:
    """The node at which the ring of a locality's cases starts and ends."""
    return len(state.draft.target) + locality


@subroutine
def move_all(state: State, slot: int, origin: int, locality: int) -> None:
    """Move every free case that the plan has in `origin`."""
    ring = ring_of(state, origin)
    case = state.plans.after[slot, ring]
    while case != ring:
        move(state, slot, case, locality)
        case = state.plans.after[slot, case]
