"""Offspring for NSGA-II and MOEA/D, whose members share a slot for as long as they are alike."""

from typing import Any, NamedTuple

import numpy as np

from engine.native.compiling import subroutine
from engine.native.random import below, uniform
from engine.native.references import by_reference
from engine.problem.arrays import Ints
from engine.problem.errors import InputError
from engine.solvers.evolutionary.evolution import population_state
from engine.solvers.evolutionary.operators import Matrix, cross, flip_bits, is_feasible, new_matrix
from engine.solvers.moves.applying import apply
from engine.solvers.moves.move import discard, exceeded_limit, relocate
from engine.solvers.moves.state import SearchState
from engine.solvers.solver import Task

_CROSSOVER = 0.9


@by_reference
class Nursery(NamedTuple):
    matrix: Matrix
    holders: Ints
    """By slot: how many members, and the record of the best, refer to it."""
    spare: Ints
    spare_count: Ints
    best: Ints
    """One number: the slot of the best plan ever seen, which selection may have dropped."""


def new_nursery(task: Task, members: int) -> tuple[SearchState, Nursery]:
    """Slot 0, the empty plan, is held for good as the parent of the first generation."""
    slots = members + 3
    state = population_state(task, slots)
    if len(state.plans.value) < slots:
        raise InputError(
            "This algorithm's population would need more than a gigabyte for so many cases. "
            "Set a smaller population size, or choose auto."
        )
    holders = np.zeros(slots, np.int64)
    holders[0] = 3
    spare = np.arange(slots)[::-1].copy()
    one_number = np.array([slots - 1]), np.zeros(1, np.int64)
    return state, Nursery(new_matrix(state), holders, spare, *one_number)


@subroutine
def draft_random_plan(state: SearchState) -> None:
    """A feasible plan of random size. Uniformly random bits would never be feasible."""
    free, waiting = state.rules.free, state.rules.waiting
    density = uniform(state.stream)
    start = below(state.stream, len(free))
    for row in range(len(free)):
        if uniform(state.stream) < density:
            case, locality = free[(start + row) % len(free)], below(state.stream, waiting)
            relocate(state, 0, case, locality)
            if not state.rules.permitted[case, locality] or exceeded_limit(state, 0, locality) >= 0:
                relocate(state, 0, case, waiting)


@subroutine
def draw_cut(state: SearchState, nursery: Nursery) -> int:
    """Where one-point crossover cuts. Without crossover, that is after the last bit."""
    bits = nursery.matrix.bits
    return 1 + below(state.stream, bits) if uniform(state.stream) < _CROSSOVER else bits


@subroutine
def draft_child(state: SearchState, nursery: Nursery, head: int, tail: int, cut: int) -> int:
    """Cross and mutate. Returns the slot that the move is on, or -1 if it was infeasible."""
    parent = cross(state, nursery.matrix, head, tail, cut)
    flip_bits(state, nursery.matrix, parent)
    if is_feasible(state, nursery.matrix, parent):
        return parent
    discard(state, parent)
    return -1


@subroutine
def deliver(state: SearchState, nursery: Nursery, parent: int, gain: int) -> Any:
    """The slot of the evaluated move, with one hold on it for the caller."""
    slot = parent
    if state.move.moved[0]:
        nursery.spare_count[0] -= 1
        slot = nursery.spare[nursery.spare_count[0]]
        apply(state, parent, slot, gain)
    nursery.holders[slot] += 1
    if state.plans.value[slot] > state.plans.value[nursery.best[0]]:
        replace(nursery, nursery.best, 0, slot)
    return slot


@subroutine
def replace(nursery: Nursery, members: Ints, member: int, slot: int) -> None:
    nursery.holders[slot] += 1
    release(nursery, members[member])
    members[member] = slot


@subroutine
def release(nursery: Nursery, slot: int) -> None:
    nursery.holders[slot] -= 1
    if nursery.holders[slot] == 0:
        nursery.spare[nursery.spare_count[0]] = slot
        nursery.spare_count[0] += 1
