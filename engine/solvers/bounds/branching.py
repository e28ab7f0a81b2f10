"""Closes the gap to the linear program's bound, by solving it in integers.

A plan with a column of reduced cost x is worth at most the bound less x, so few columns can matter.
"""

import numpy as np

from engine.mip.highs import Solver
from engine.problem.arrays import Floats, Ints
from engine.solvers.bounds.incumbent import Incumbent
from engine.solvers.bounds.program import Formulation, Relaxed
from engine.solvers.solver import PROOF_TOLERANCE

_MOST_COLUMNS = 60_000
# Without pools, HiGHS proves a program of this size sooner at once than in stages.
_COLUMNS_AT_ONCE = 8000
_OPTIONS = {
    "mip_abs_gap": PROOF_TOLERANCE / 10,
    # These search the most promising columns, and HiGHS is given no others.
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_pscost_minreliable": 2,
}
_OPTIONS_AT_ONCE = {
    **_OPTIONS,
    # Cuts close nearly all of such a gap, and these would run again at each of many restarts.
    "mip_heuristic_effort": 0.0,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_detect_symmetry": False,
}


def close_gap(
    formulation: Formulation, relaxed: Relaxed, incumbent: Incumbent, effort: float
) -> None:
    """`effort` limits each solve, in HiGHS's checks of its limits times its columns."""
    ranked = np.sort(np.concatenate([relaxed.pair_reduced_costs, *relaxed.pattern_reduced_costs]))
    columns, options = 2 * len(formulation.upper), _OPTIONS
    can_matter = np.count_nonzero(ranked <= relaxed.bound - incumbent.value)
    if not formulation.pools and can_matter <= _COLUMNS_AT_ONCE:
        columns, options = len(ranked), _OPTIONS_AT_ONCE
    while not incumbent.is_over() and (plan := incumbent.plan):
        gap = relaxed.bound - incumbent.value
        allowed = min(gap, ranked[columns] if columns < len(ranked) else np.inf)
        known = formulation.placement.pairs_of(plan)
        pairs = np.union1d(np.flatnonzero(relaxed.pair_reduced_costs <= allowed), known)
        patterns = [np.flatnonzero(costs <= allowed) for costs in relaxed.pattern_reduced_costs]
        size = len(pairs) + sum(map(len, patterns))
        if size > _MOST_COLUMNS:
            return
        solver = Solver(formulation.program(pairs, patterns), integer=True, options=options)
        start = np.isin(pairs, known).astype(np.float64)
        otherwise, checks = relaxed.bound - allowed, effort / max(1, size)
        ended = _solve(formulation, solver, pairs, start, incumbent, otherwise, checks)
        if not ended or allowed >= gap:
            return
        columns *= 3


def _solve(
    formulation: Formulation,
    solver: Solver,
    pairs: Ints,
    start: Floats,
    incumbent: Incumbent,
    otherwise: float,
    effort: float,
) -> bool:
    """Whether it came to an end. Plans with any other column are worth at most `otherwise`."""

    def lower(bound: float) -> None:
        incumbent.lower(max(bound, otherwise, incumbent.value))

    def offer(values: Floats) -> None:
        incumbent.offer_mended(formulation.placement.plan_of(pairs[values[: len(pairs)] > 0.5]))

    answer = solver.run(
        incumbent.is_closed,
        effort=effort,
        spend=incumbent.allowance.spend,
        start=start,
        on_bound=lower,
        on_solution=offer,
    )
    if not answer.is_optimal or answer.values is None:
        return False
    offer(answer.values)
    lower(answer.bound)
    return True
