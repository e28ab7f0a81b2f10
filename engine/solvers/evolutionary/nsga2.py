"""NSGA-II: binary tournaments, then survival by non-dominated rank and crowding distance."""

from typing import Any, NamedTuple

import numpy as np

from engine.native.compiling import kernel, subroutine
from engine.native.random import below
from engine.native.references import by_reference
from engine.problem.arrays import Floats, Ints
from engine.solvers.evolutionary.breeding import (
    Nursery,
    deliver,
    draft_child,
    draft_random_plan,
    draw_cut,
    new_nursery,
    release,
)
from engine.solvers.evolutionary.evolution import evolve, most_placed
from engine.solvers.evolutionary.ranking import Ranking, choose_survivors, new_ranking
from engine.solvers.moves.delta import delta
from engine.solvers.moves.state import SearchState
from engine.solvers.solver import Steps, Task


@by_reference
class _Population(NamedTuple):
    size: int
    members: Ints
    """Slots: the parents, then this generation's feasible offspring."""
    rank: Ints
    crowding: Floats
    counts: Ints
    """Members, and plans tried in all. The empty plan is the first of both."""
    mating: Ints
    """The two parents and the cut, kept for their second child."""


def nsga2(task: Task, *, size: int | None) -> Steps:
    """Without a size, the population is twice the largest possible Pareto front."""
    size = int(task.settings.population_size or size or 2 * (most_placed(task) + 1))
    state, nursery = new_nursery(task, 2 * size)
    population = _Population(
        size,
        members=np.zeros(2 * size, np.int64),
        rank=np.zeros(size, np.int64),
        crowding=np.zeros(size),
        counts=np.ones(2, np.int64),
        mating=np.zeros(3, np.int64),
    )
    ranking = new_ranking(2 * size, len(state.rules.free))
    return evolve(
        task,
        state,
        lambda evaluations: _advance(state, nursery, population, ranking, evaluations),
        lambda: np.append(population.members[: min(size, population.counts[0])], nursery.best),
    )


@kernel
def _advance(
    state: SearchState,
    nursery: Nursery,
    population: _Population,
    ranking: Ranking,
    evaluations: int,
) -> int:
    counts, mating = population.counts, population.mating
    for _ in range(evaluations):
        parent = 0
        if counts[1] < population.size:
            draft_random_plan(state)
        else:
            second = counts[1] % population.size % 2
            if not second:
                mating[0] = _tournament(state, population)
                mating[1] = _tournament(state, population)
                mating[2] = draw_cut(state, nursery)
            parent = draft_child(state, nursery, mating[second], mating[1 - second], mating[2])
        if parent >= 0:
            population.members[counts[0]] = deliver(state, nursery, parent, delta(state, parent))
            counts[0] += 1
        counts[1] += 1
        if counts[1] % population.size == 0:
            _next_generation(state, nursery, population, ranking)
    return evaluations


@subroutine
def _tournament(state: SearchState, population: _Population) -> Any:
    first, second = below(state.stream, population.size), below(state.stream, population.size)
    rank, crowding = population.rank, population.crowding
    if rank[first] == rank[second]:
        return population.members[first if crowding[first] >= crowding[second] else second]
    return population.members[first if rank[first] < rank[second] else second]


@subroutine
def _next_generation(
    state: SearchState, nursery: Nursery, population: _Population, ranking: Ranking
) -> None:
    members, count = population.members, population.counts[0]
    for member in range(count):
        ranking.value[member] = state.plans.value[members[member]]
        ranking.placed[member] = state.plans.placed[members[member]]
    choose_survivors(ranking, count, population.size, state.stream)
    kept = 0
    for member in range(count):
        if ranking.survives[member]:
            members[kept] = members[member]
            population.rank[kept] = ranking.rank[member]
            population.crowding[kept] = ranking.crowding[member]
            kept += 1
        else:
            release(nursery, members[member])
    population.counts[0] = kept
