"""Column generation: solve the linear program over a few patterns, and add those it favours."""

import numpy as np

from engine.mip.highs import Solver
from engine.problem.arrays import Floats, Ints
from engine.solvers.bounds.incumbent import Incumbent
from engine.solvers.bounds.program import Formulation, Relaxed

_NEW_PATTERNS = 12
_MOST_ROUNDS = 150
_SECONDS_A_PATTERN = 1.5e-8


def relax(formulation: Formulation, incumbent: Incumbent, *, for_proof: bool) -> Relaxed | None:
    """Lowers the incumbent's bound in every round. Returns None if it was cut short."""
    sharing = {id(pool.values): pool for pool in formulation.pools}
    starts = {key: _of_one_type(one.counts, one.shape.jobs.sum()) for key, one in sharing.items()}
    few = [starts[id(pool.values)] for pool in formulation.pools]
    program = formulation.program(np.arange(len(formulation.objective)), few)
    # The simplex method can go on from the last round.
    solver = Solver(program, integer=False, options={"solver": "simplex"} if few else None)
    patterns = sum(len(pool.values) for pool in formulation.pools)
    best: Relaxed | None = None
    for _ in range(_MOST_ROUNDS):
        answer = solver.run(incumbent.is_closed, spend=incumbent.allowance.spend)
        if incumbent.is_closed() or answer.prices is None:
            return None
        relaxed = formulation.relax(answer.prices)
        best = relaxed if best is None or relaxed.bound < best.bound else best
        incumbent.lower(best.bound)
        close_enough = 1e-6 if for_proof else 2e-4 * abs(best.bound)
        if best.bound - answer.value <= close_enough:
            break
        if incumbent.allowance.spend(_SECONDS_A_PATTERN * patterns):
            return None
        favoured = list(map(_cheapest, relaxed.pattern_reduced_costs))
        solver.add_columns(*formulation.pattern_columns(favoured))
    if for_proof and answer.values is not None:
        # Few cases are split, so in a large instance the rest make a nearly optimal plan.
        integral = np.flatnonzero(answer.values[: len(formulation.objective)] > 1 - 1e-6)
        incumbent.offer_mended(formulation.placement.plan_of(integral))
    return best


def _of_one_type(counts: Floats, jobs: int) -> Ints:
    """A start that keeps the first prices sensible."""
    is_pure = np.count_nonzero(counts, axis=1) <= 1
    return np.flatnonzero(is_pure & (counts.sum(axis=1) <= jobs + 2))


def _cheapest(reduced_costs: Floats) -> Ints:
    return np.argpartition(reduced_costs, min(_NEW_PATTERNS, len(reduced_costs) - 1))[
        :_NEW_PATTERNS
    ]
