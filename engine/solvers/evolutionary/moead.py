"""MOEA/D: a plan for each of a range of weights, under normalised Tchebycheff decomposition."""

from typing import Any, NamedTuple

import numpy as np

from engine.native.compiling import kernel, subroutine
from engine.native.random import below
from engine.problem.arrays import Ints
from engine.solvers.evolutionary.breeding import (
    Nursery,
    deliver,
    draft_child,
    draft_random_plan,
    draw_cut,
    new_nursery,
    release,
    replace,
)
from engine.solvers.evolutionary.evolution import evolve
from engine.solvers.moves.delta import delta
from engine.solvers.moves.move import discard, newly_placed
from engine.solvers.moves.state import SearchState
from engine.solvers.solver import Steps, Task

_SIZE = 100
# The paper gives none; this is the original MOEA/D's.
_NEIGHBOURS = 20
# At a weight of zero the other objective would not even break ties.
_LEAST_WEIGHT = 1e-6


class _Population(NamedTuple):
    members: Ints
    """Slots, from all weight on placing few to all weight on employment."""
    tried: Ints


def moead(task: Task) -> Steps:
    size = int(task.settings.population_size or _SIZE)
    state, nursery = new_nursery(task, size + 1)
    population = _Population(np.zeros(size, np.int64), np.ones(1, np.int64))
    return evolve(
        task,
        state,
        lambda evaluations: _advance(state, nursery, population, evaluations),
        lambda: np.append(population.members, nursery.best),
    )


@kernel
def _advance(
    state: SearchState, nursery: Nursery, population: _Population, evaluations: int
) -> int:
    members, size = population.members, len(population.members)
    neighbours = min(_NEIGHBOURS, size)
    for _ in range(evaluations):
        generation, member = divmod(population.tried[0], size)
        population.tried[0] += 1
        first = min(max(0, member - neighbours // 2), size - neighbours)
        parent = 0
        if generation == 0:
            draft_random_plan(state)
        else:
            one, other = below(state.stream, neighbours), below(state.stream, neighbours - 1)
            head, tail = members[first + one], members[first + other + (other >= one)]
            parent = draft_child(state, nursery, head, tail, draw_cut(state, nursery))
            if parent < 0:
                continue
        gain = delta(state, parent)
        beaten = _beaten(state, nursery, population, first, parent, gain) if generation else 0
        is_record = state.plans.value[parent] + gain > state.plans.value[nursery.best[0]]
        if not (beaten or is_record or generation == 0):
            discard(state, parent)
            continue
        child = deliver(state, nursery, parent, gain)
        for neighbour in range(neighbours):
            if beaten >> neighbour & 1:
                replace(nursery, members, first + neighbour, child)
        if generation == 0:
            members[member] = child
        else:
            release(nursery, child)
    return evaluations


@subroutine
def _beaten(
    state: SearchState,
    nursery: Nursery,
    population: _Population,
    first: int,
    parent: int,
    gain: int,
) -> int:
    """A bit for each neighbour, from `first`, to whom the evaluated move is at least as good."""
    plans, size = state.plans, len(population.members)
    value, placed = plans.value[parent] + gain, plans.placed[parent] + newly_placed(state, parent)
    ideal = max(value, plans.value[nursery.best[0]])
    # Each objective is scaled by its range over all matrices, from the empty one in slot 0.
    # Scaling size by the largest feasible plan leaves almost no weight for nearly full plans.
    per_value = 1.0 / max(1, ideal - plans.value[0])
    per_case = 1.0 / nursery.matrix.bits
    beaten = 0
    for neighbour in range(min(_NEIGHBOURS, size)):
        slot, weight = population.members[first + neighbour], (first + neighbour) / (size - 1)
        theirs = _distance(
            weight, (ideal - plans.value[slot]) * per_value, plans.placed[slot] * per_case
        )
        beaten |= (
            _distance(weight, (ideal - value) * per_value, placed * per_case) <= theirs
        ) << neighbour
    return beaten


@subroutine
def _distance(weight: float, value_short: float, placed: float) -> Any:
    return max(max(weight, _LEAST_WEIGHT) * value_short, max(1.0 - weight, _LEAST_WEIGHT) * placed)
