"""Building a move, and checking it against the constraints."""

from typing import Any

from engine.native.compiling import subroutine
from engine.problem.constraints import PEOPLE
from engine.solvers.moves.state import UNMOVED, SearchState


@subroutine
def where(state: SearchState, slot: int, case: int) -> Any:
    """The case's locality once the move is made."""
    target = state.move.target[case]
    return state.plans.locality_of[slot, case] if target == UNMOVED else target


@subroutine
def relocate(state: SearchState, slot: int, case: int, locality: int) -> None:
    move, demand = state.move, state.rules.demand
    origin = where(state, slot, case)
    if move.target[case] == UNMOVED:
        move.cases[move.moved[0]] = case
        move.moved[0] += 1
    move.target[case] = locality
    for resource in range(demand.shape[1]):
        move.shift[origin, resource] -= demand[case, resource]
        move.shift[locality, resource] += demand[case, resource]


@subroutine
def discard(state: SearchState, slot: int) -> None:
    move = state.move
    for entry in range(move.moved[0]):
        case = move.cases[entry]
        for resource in range(move.shift.shape[1]):
            move.shift[state.plans.locality_of[slot, case], resource] = 0
            move.shift[move.target[case], resource] = 0
        move.target[case] = UNMOVED
    move.moved[0] = 0


@subroutine
def is_permitted(state: SearchState, case: int, locality: int) -> Any:
    return locality == state.rules.waiting or state.rules.permitted[case, locality]


@subroutine
def exceeded_limit(state: SearchState, slot: int, locality: int) -> int:
    """The first resource whose limit the move exceeds here or in the region, or -1."""
    for resource in range(state.rules.upper.shape[1]):
        load = state.plans.load[slot, locality, resource] + state.move.shift[locality, resource]
        if load > state.rules.upper[locality, resource]:
            return resource
    if len(state.rules.region_of) and _beyond_region(state, slot, locality) > 0:
        return PEOPLE
    return -1


@subroutine
def is_short(state: SearchState, slot: int, locality: int) -> Any:
    for resource in range(state.rules.lower.shape[1]):
        load = state.plans.load[slot, locality, resource] + state.move.shift[locality, resource]
        if load < state.rules.lower[locality, resource]:
            return True
    return len(state.rules.region_of) > 0 and _beyond_region(state, slot, locality) < 0


@subroutine
def _beyond_region(state: SearchState, slot: int, locality: int) -> int:
    """After the move: 1 if the locality's region is above its limits, -1 if below, else 0."""
    rules, people = state.rules, 0
    region = rules.region_of[locality]
    if region < 0:
        return 0
    for index in range(rules.first_member[region], rules.first_member[region + 1]):
        member = rules.members[index]
        people += state.plans.load[slot, member, PEOPLE] + state.move.shift[member, PEOPLE]
    return int(people > rules.region_upper[region]) - int(people < rules.region_lower[region])


@subroutine
def fits(state: SearchState, slot: int) -> bool:
    """Whether the move keeps permissions and capacities. Minimums are another matter."""
    for entry in range(state.move.moved[0]):
        case = state.move.cases[entry]
        locality = state.move.target[case]
        if not is_permitted(state, case, locality) or exceeded_limit(state, slot, locality) >= 0:
            return False
    return True


@subroutine
def newly_placed(state: SearchState, slot: int) -> int:
    """The move's change in the number of cases placed."""
    change, waiting = 0, state.rules.waiting
    for entry in range(state.move.moved[0]):
        case = state.move.cases[entry]
        change += state.plans.locality_of[slot, case] == waiting
        change -= state.move.target[case] == waiting
    return change


@subroutine
def ring_of(state: SearchState, locality: int) -> int:
    """The node at which the ring of a locality's cases starts and ends."""
    return len(state.move.target) + locality


@subroutine
def relocate_all(state: SearchState, slot: int, origin: int, locality: int) -> None:
    """Move every free case that the plan has in `origin`."""
    ring = ring_of(state, origin)
    case = state.plans.after[slot, ring]
    while case != ring:
        relocate(state, slot, case, locality)
        case = state.plans.after[slot, case]
