"""What the evolutionary algorithms have in common outside their kernels."""

from collections.abc import Callable

import numpy as np

from engine.problem.arrays import Ints
from engine.problem.instance import Instance
from engine.problem.result import FrontPoint
from engine.solvers.moves.setup import new_state, plan_in
from engine.solvers.moves.state import ONE_PERSON, SearchState
from engine.solvers.solver import Snapshot, Steps, Task


def population_state(task: Task, slots: int) -> SearchState:
    # A plain estimate is dear, so it is worth remembering more of them.
    cache_bits = 23 if task.settings.samples else 20
    return new_state(task.market, task.settings, slots=slots, cache_bits=cache_bits)


def paper_budget(instance: Instance) -> int:
    """The evaluations that the paper gives an evolutionary algorithm.

    Parameters
    ----------
    instance
        The problem.

    Returns
    -------
    int
        100 x cases^2 x localities.
    """
    return 100 * len(instance.cases) ** 2 * len(instance.localities)


def most_placed(task: Task) -> int:
    """The paper's r: no feasible solution has more ones."""
    instance = task.market.instance
    return min(len(instance.cases), int(instance.capacity.sum()))


def evolve(
    task: Task, state: SearchState, advance: Callable[[int], int], slots: Callable[[], Ints]
) -> Steps:
    """Spend the budget on `advance`, and report on the plans in `slots()`."""
    budget, instance = task.budget, task.market.instance
    if not budget.evaluations and not budget.seconds:
        budget.evaluations = paper_budget(instance)

    def snapshot() -> Snapshot:
        living = slots()
        values, placed = state.plans.value[living], state.plans.placed[living]
        best = living[np.lexsort((placed, -values))[0]]
        people = instance.people - state.plans.load[living, -1, 0]
        return Snapshot(*plan_in(state, best), budget.fraction, _front(people, values))

    yield snapshot()
    if len(state.rules.free):
        for _ in budget.spend(advance):
            yield snapshot()


def _front(people: Ints, values: Ints) -> tuple[FrontPoint, ...]:
    order = np.lexsort((-values, people))
    record = np.maximum.accumulate(values[order])
    kept = order[np.diff(record, prepend=record[0] - 1) > 0]
    return tuple(map(FrontPoint, people[kept].tolist(), (values[kept] / ONE_PERSON).tolist()))
