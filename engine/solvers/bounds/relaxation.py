"""Column generation: solve the linear program over a few patterns, and add those it favours."""

import numpy as np

from engine.mip.highs import load
from engine.problem.arrays import Floats, Ints
from engine.solvers.bounds.incumbent import Incumbent
from engine.solvers.bounds.patterns import Patterns
from engine.solvers.bounds.program import Formulation, Relaxed

_NEW_PATTERNS = 12
_MOST_ROUNDS = 150


def relax(formulation: Formulation, incumbent: Incumbent, *, for_proof: bool) -> Relaxed | None:
    """Lowers the incumbent's bound in every round. Returns None if it was cut short."""
    few = [_of_one_kind(pool) for pool in formulation.pools]
    highs = load(formulation.program(np.arange(len(formulation.gain)), few), integer=False)
    if formulation.pools:
        highs.setOptionValue("solver", "simplex")  # It can go on from the last round.
    for callback in (highs.cbSimplexInterrupt, highs.cbIpmInterrupt):
        callback.subscribe(lambda event: event.interrupt(incumbent.is_closed()))
    best: Relaxed | None = None
    for _ in range(_MOST_ROUNDS):
        highs.run()
        solution = highs.getSolution()
        if incumbent.is_closed() or not solution.dual_valid:
            return None
        relaxed = formulation.relax(np.array(solution.row_dual))
        best = relaxed if best is None or relaxed.bound < best.bound else best
        incumbent.lower(best.bound)
        close_enough = 1e-6 if for_proof else 2e-4 * best.bound
        if best.bound - highs.getInfo().objective_function_value <= close_enough:
            break
        values, columns = formulation.pattern_columns(
            list(map(_least, relaxed.pattern_reduced_costs))
        )
        count, bounds = len(values), (np.zeros_like(values), np.full_like(values, np.inf))
        highs.addCols(
            count, values, *bounds, columns.nnz, columns.indptr, columns.indices, columns.data
        )
    if for_proof:
        # Few cases are split, so in a large instance the rest make a nearly optimal plan.
        shares = np.array(solution.col_value)[: len(formulation.gain)]
        incumbent.offer_mended(formulation.plan_of(np.flatnonzero(shares > 1 - 1e-6)))
    return best


def _of_one_kind(pool: Patterns) -> Ints:
    """A start that keeps the first prices sensible."""
    is_pure = np.count_nonzero(pool.counts, axis=1) <= 1
    return np.flatnonzero(is_pure & (pool.counts.sum(axis=1) <= pool.shape.jobs.sum() + 2))


def _least(losses: Floats) -> Ints:
    return np.argpartition(losses, min(_NEW_PATTERNS, len(losses) - 1))[:_NEW_PATTERNS]
