"""GSEMO, with matrix-swap mutation and repair each on or off.

The two objectives are the most employment and the fewest cases placed.
"""

from typing import Any, NamedTuple

import numpy as np

from engine.native.compiling import kernel, subroutine
from engine.native.random import below, uniform
from engine.problem.arrays import Ints
from engine.solvers.evolutionary.evolution import evolve, most_placed, population_state
from engine.solvers.evolutionary.operators import (
    Matrix,
    flip_bits,
    is_feasible,
    new_matrix,
    repair,
    swap_columns,
    swap_rows,
)
from engine.solvers.moves.applying import apply
from engine.solvers.moves.delta import delta
from engine.solvers.moves.move import discard, newly_placed
from engine.solvers.moves.state import SearchState
from engine.solvers.solver import Steps, Task


class Population(NamedTuple):
    """No plan dominates another, so both cases placed and value rise along `slots`."""

    size: Ints
    slots: Ints
    """The first `size` are in use, and the rest are spare."""


def gsemo(task: Task, *, swaps: bool, repairs: bool) -> Steps:
    state = population_state(task, most_placed(task) + 2)
    matrix = new_matrix(state)
    population = Population(np.ones(1, np.int64), np.arange(len(state.plans.value)))
    bitwise = float(task.settings.mutation_probability) if swaps else 1.0
    return evolve(
        task,
        state,
        lambda evaluations: _advance(state, matrix, population, bitwise, repairs, evaluations),
        lambda: population.slots[: population.size[0]],
    )


@kernel
def _advance(
    state: SearchState,
    matrix: Matrix,
    population: Population,
    bitwise: float,
    repairs: bool,
    evaluations: int,
) -> int:
    for _ in range(evaluations):
        parent = population.slots[below(state.stream, population.size[0])]
        mutate(state, matrix, parent, bitwise)
        if repairs:
            repair(state, matrix, parent)
        # The empty plan dominates whatever is infeasible, and a copy would only replace itself.
        if (repairs or is_feasible(state, matrix, parent)) and state.move.moved[0]:
            select(state, population, parent, delta(state, parent))
        discard(state, parent)
    return evaluations


@subroutine
def mutate(state: SearchState, matrix: Matrix, parent: int, bitwise: float) -> None:
    choice = uniform(state.stream)
    if choice < bitwise:
        flip_bits(state, matrix, parent)
    elif choice < (1.0 + bitwise) / 2:
        swap_rows(state, parent)
    else:
        swap_columns(state, parent)


@subroutine
def select(state: SearchState, population: Population, parent: int, gain: int) -> None:
    """Admit the offspring unless it is dominated, and remove all that it weakly dominates."""
    plans, slots, size = state.plans, population.slots, population.size[0]
    value, placed = plans.value[parent] + gain, plans.placed[parent] + newly_placed(state, parent)
    if gain < 0 and placed >= plans.placed[parent]:
        return
    first = _last_placing_at_most(state, population, placed)
    rival = slots[first]
    if plans.value[rival] > value or (plans.value[rival] == value and plans.placed[rival] < placed):
        return
    first += plans.placed[rival] < placed
    end = first
    while end < size and plans.value[slots[end]] <= value:
        end += 1
    if end == first:
        _rotate(slots, first, size)
        size += 1
    apply(state, parent, slots[first], gain)
    # Only a caseload of thousands can fill the slots. Its smallest plans then make way.
    gone, count = (1, 1) if size == len(slots) else (first + 1, end - first - 1)
    for _ in range(count):
        size -= 1
        _rotate(slots, size, gone)
    population.size[0] = size


@subroutine
def _last_placing_at_most(state: SearchState, population: Population, placed: int) -> Any:
    low, high = 0, min(population.size[0], placed + 1)
    while high - low > 1:
        middle = (low + high) // 2
        if state.plans.placed[population.slots[middle]] <= placed:
            low = middle
        else:
            high = middle
    return low


@subroutine
def _rotate(slots: Ints, target: int, source: int) -> None:
    """Move one entry, shifting those in between."""
    entry, step = slots[source], 1 if target > source else -1
    for place in range(source, target, step):
        slots[place] = slots[place + step]
    slots[target] = entry
