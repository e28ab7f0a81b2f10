"""Closes the gap to the linear program's bound, by solving it in whole numbers.

A plan with a column that loses x is worth at most the bound less x, so few columns can matter.
"""

from typing import Any

import numpy as np
from highspy import HighsModelStatus

from engine.mip.highs import load
from engine.problem.arrays import Ints
from engine.solvers.bounds.incumbent import Incumbent
from engine.solvers.bounds.program import Formulation, Relaxed
from engine.solvers.solver import PROOF_TOLERANCE

_MOST_COLUMNS = 60_000
_OPTIONS = {
    "mip_abs_gap": PROOF_TOLERANCE / 10,
    # These search the most promising columns, and HiGHS is given no others.
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_pscost_minreliable": 2,
}


def close_gap(
    formulation: Formulation, relaxed: Relaxed, incumbent: Incumbent, effort: float
) -> None:
    """`effort` limits each solve, in HiGHS's checks of its limits times its columns."""
    ranked = np.sort(np.concatenate([relaxed.pair_reduced_costs, *relaxed.pattern_reduced_costs]))
    columns = 2 * len(formulation.most)
    while not incumbent.is_closed() and (plan := incumbent.plan):
        gap = relaxed.bound - incumbent.value
        allowed = min(gap, ranked[columns] if columns < len(ranked) else np.inf)
        known = formulation.pairs_of(plan)
        pairs = np.union1d(np.flatnonzero(relaxed.pair_reduced_costs <= allowed), known)
        patterns = [np.flatnonzero(losses <= allowed) for losses in relaxed.pattern_reduced_costs]
        size = len(pairs) + sum(map(len, patterns))
        if size > _MOST_COLUMNS:
            return
        highs = load(formulation.program(pairs, patterns), integer=True)
        start = np.isin(pairs, known).astype(np.float64)
        highs.setSolution(len(pairs), np.arange(len(pairs), dtype=np.int32), start)
        most_checks = effort / max(1, size)
        ended = _solve(highs, formulation, pairs, incumbent, relaxed.bound - allowed, most_checks)
        if not ended or allowed >= gap:
            return
        columns *= 3


def _solve(
    highs: Any,
    formulation: Formulation,
    pairs: Ints,
    incumbent: Incumbent,
    otherwise: float,
    most_checks: float,
) -> bool:
    """Whether it came to an end. Plans with any other column are worth at most `otherwise`."""
    checks = 0

    def check(event: Any) -> None:
        nonlocal checks
        checks += 1
        incumbent.lower(max(event.data_out.mip_dual_bound, otherwise, incumbent.value))
        event.interrupt(incumbent.is_closed() or checks > most_checks)

    def offer(values: Any) -> None:
        incumbent.offer_mended(formulation.plan_of(pairs[np.asarray(values)[: len(pairs)] > 0.5]))

    for option, value in _OPTIONS.items():
        highs.setOptionValue(option, value)
    highs.cbMipInterrupt.subscribe(check)
    highs.cbMipImprovingSolution.subscribe(lambda event: offer(event.data_out.mip_solution))
    highs.run()
    if highs.getModelStatus() != HighsModelStatus.kOptimal:
        return False
    offer(highs.getSolution().col_value)
    incumbent.lower(max(highs.getInfo().mip_dual_bound, otherwise, incumbent.value))
    return True
