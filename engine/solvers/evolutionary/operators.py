"""The paper's operators on its Boolean matrix of free cases by localities.

An offspring is held as a move on its parent. A move gives a case one locality, so any further
ones in a row are listed beside it.
"""

from typing import Any, NamedTuple

import numpy as np

from engine.native.compiling import subroutine
from engine.native.random import below, exponential
from engine.native.references import by_reference
from engine.problem.arrays import Ints
from engine.solvers.moves.move import (
    exceeded_limit,
    fits,
    is_permitted,
    relocate,
    relocate_all,
    ring_of,
    where,
)
from engine.solvers.moves.state import UNMOVED, SearchState

# More flips than this in one mutation have a chance below 1e-89.
_MOST_FLIPS = 64


@by_reference
class Matrix(NamedTuple):
    bits: int
    mean_gap: float
    """Scales an exponential draw to the number of bits passed over before the next flip."""
    extra: Ints
    """One number: how many entries of `extra_case` and `extra_locality` count."""
    extra_case: Ints
    extra_locality: Ints
    column: Ints
    """Room for the cases of one locality."""


def new_matrix(state: SearchState) -> Matrix:
    bits = len(state.rules.free) * state.rules.waiting
    mean_gap = float(-1 / np.log1p(-1 / bits)) if bits > 1 else 0.0
    sizes = (1, _MOST_FLIPS + 1, _MOST_FLIPS + 1, len(state.rules.free))
    return Matrix(bits, mean_gap, *(np.zeros(size, np.int64) for size in sizes))


@subroutine
def flip(state: SearchState, matrix: Matrix, slot: int, case: int, locality: int) -> None:
    current, in_row = where(state, slot, case), -1
    if current == state.rules.waiting:
        relocate(state, slot, case, locality)
        return
    for entry in range(matrix.extra[0]):
        if matrix.extra_case[entry] == case:
            in_row = entry
            if matrix.extra_locality[entry] == locality:
                _drop_extra(matrix, entry)
                return
    if current != locality:
        entry = min(matrix.extra[0], _MOST_FLIPS)
        matrix.extra_case[entry], matrix.extra_locality[entry] = case, locality
        matrix.extra[0] = entry + 1
    elif in_row < 0:
        relocate(state, slot, case, state.rules.waiting)
    else:
        relocate(state, slot, case, matrix.extra_locality[in_row])
        _drop_extra(matrix, in_row)


@subroutine
def _drop_extra(matrix: Matrix, entry: int) -> None:
    matrix.extra[0] -= 1
    matrix.extra_case[entry] = matrix.extra_case[matrix.extra[0]]
    matrix.extra_locality[entry] = matrix.extra_locality[matrix.extra[0]]


@subroutine
def flip_bits(state: SearchState, matrix: Matrix, slot: int) -> None:
    """Flip each bit with chance 1/n, by skipping from one flip to the next."""
    bit = int(exponential(state.stream) * matrix.mean_gap)
    while bit < matrix.bits:
        row, locality = divmod(bit, state.rules.waiting)
        flip(state, matrix, slot, state.rules.free[row], locality)
        bit += 1 + int(exponential(state.stream) * matrix.mean_gap)


@subroutine
def swap_rows(state: SearchState, slot: int) -> None:
    free, locality_of = state.rules.free, state.plans.locality_of
    first, second = free[below(state.stream, len(free))], free[below(state.stream, len(free))]
    if locality_of[slot, first] != locality_of[slot, second]:
        relocate(state, slot, first, locality_of[slot, second])
        relocate(state, slot, second, locality_of[slot, first])


@subroutine
def swap_columns(state: SearchState, slot: int) -> None:
    localities = state.rules.waiting
    first, second = below(state.stream, localities), below(state.stream, localities)
    if first != second:
        relocate_all(state, slot, first, second)
        relocate_all(state, slot, second, first)


@subroutine
def cross(state: SearchState, matrix: Matrix, head: int, tail: int, cut: int) -> int:
    """Take the bits before `cut` from the plan in slot `head`, and the rest from `tail`.

    Returns the slot that the move is on: the parent that gives more, so that fewer cases move.
    """
    free, locality_of, waiting = state.rules.free, state.plans.locality_of, state.rules.waiting
    cut_row, cut_column = divmod(cut, waiting)
    if head == tail or cut_row == len(free):
        return head
    takes_tail = 2 * cut_row >= len(free)
    slot, other = (head, tail) if takes_tail else (tail, head)
    case = free[cut_row]
    mine, theirs = locality_of[slot, case], locality_of[other, case]
    for locality in (mine, theirs):
        if mine != theirs and locality != waiting and (locality >= cut_column) == takes_tail:
            flip(state, matrix, slot, case, locality)
    for case in free[cut_row + 1 :] if takes_tail else free[:cut_row]:
        if locality_of[slot, case] != locality_of[other, case]:
            relocate(state, slot, case, locality_of[other, case])
    return slot


@subroutine
def is_feasible(state: SearchState, matrix: Matrix, slot: int) -> Any:
    """Also forgets the extra ones, which only `repair` has any use for."""
    one_to_a_row = matrix.extra[0] == 0
    matrix.extra[0] = 0
    return one_to_a_row and fits(state, slot)


@subroutine
def repair(state: SearchState, matrix: Matrix, slot: int) -> None:
    """Clear ones at random, first in rows with several and then in columns over capacity."""
    move = state.move
    while matrix.extra[0]:
        _repair_row(state, matrix, slot, matrix.extra_case[0])
    for entry in range(move.moved[0]):
        if not is_permitted(state, move.cases[entry], move.target[move.cases[entry]]):
            relocate(state, slot, move.cases[entry], state.rules.waiting)
    for entry in range(move.moved[0]):
        locality = move.target[move.cases[entry]]
        if exceeded_limit(state, slot, locality) >= 0:
            _repair_column(state, matrix, slot, locality)


@subroutine
def _repair_row(state: SearchState, matrix: Matrix, slot: int, case: int) -> None:
    kept = where(state, slot, case)
    ones = int(is_permitted(state, case, kept))
    for entry in range(matrix.extra[0] - 1, -1, -1):
        if matrix.extra_case[entry] == case:
            if is_permitted(state, case, matrix.extra_locality[entry]):
                ones += 1
                if below(state.stream, ones) == 0:
                    kept = matrix.extra_locality[entry]
            _drop_extra(matrix, entry)
    if kept != where(state, slot, case):
        relocate(state, slot, case, kept)


@subroutine
def _repair_column(state: SearchState, matrix: Matrix, slot: int, locality: int) -> None:
    move, column, ring, ones = state.move, matrix.column, ring_of(state, locality), 0
    case = state.plans.after[slot, ring]
    while case != ring:
        column[ones] = case
        ones += move.target[case] == UNMOVED
        case = state.plans.after[slot, case]
    for entry in range(move.moved[0]):
        if move.target[move.cases[entry]] == locality:
            column[ones] = move.cases[entry]
            ones += 1
    limit = exceeded_limit(state, slot, locality)
    # A region may stay over its limit until the repair reaches another of its localities.
    while limit >= 0 and ones:
        drawn = below(state.stream, ones)
        # Sending away a family without children frees no school place.
        if state.rules.demand[column[drawn], limit]:
            relocate(state, slot, column[drawn], state.rules.waiting)
            ones -= 1
            column[drawn] = column[ones]
            limit = exceeded_limit(state, slot, locality)
