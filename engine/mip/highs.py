"""Runs HiGHS so that it can be stopped at once and gives the same answer every time."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from threading import Event
from typing import Any, NamedTuple

import numpy as np

from engine.problem.arrays import Floats
from engine.problem.result import ShouldStop
from engine.support.threads import Worker


@dataclass(frozen=True, eq=False, kw_only=True)
class Program:
    """Maximise `objective @ x` with `0 <= x <= upper` and `row_lower <= rows @ x <= row_upper`."""

    objective: Floats
    upper: Floats
    rows: Any
    """A scipy.sparse.csc_array."""
    row_lower: Floats
    row_upper: Floats
    continuous: int = 0
    """How many of the last columns need not be integers."""


class Answer(NamedTuple):
    values: Floats | None = None
    """The best solution found, if any."""
    bound: float = np.inf
    """No solution is worth more. Minus infinity if there is none at all."""
    value: float = -np.inf
    prices: Floats | None = None
    """The dual value of each row of a linear program."""
    is_optimal: bool = False


class Solver:
    """One program in HiGHS. After a run that was stopped, it cannot be used again."""

    def __init__(
        self, program: Program, *, integer: bool, options: Mapping[str, Any] | None = None
    ) -> None:
        import highspy

        model = highspy.HighsLp()
        model.num_row_, model.num_col_ = program.rows.shape
        model.sense_ = highspy.ObjSense.kMaximize
        model.col_cost_ = program.objective
        model.col_lower_, model.col_upper_ = np.zeros_like(program.upper), program.upper
        model.row_lower_, model.row_upper_ = program.row_lower, program.row_upper
        model.a_matrix_.start_ = program.rows.indptr
        model.a_matrix_.index_ = program.rows.indices
        model.a_matrix_.value_ = program.rows.data
        defaults: dict[str, Any] = {"output_flag": False, "threads": 1, "mip_rel_gap": 0.0}
        if integer:
            types, continuous = highspy.HighsVarType, program.continuous
            integers = model.num_col_ - continuous
            model.integrality_ = [types.kInteger] * integers + [types.kContinuous] * continuous
        else:
            defaults["solver"] = "ipm"  # Many plans tie, which stalls the simplex method.
        self._integer = integer
        self._highs: Any = highspy.Highs()
        for option, value in {**defaults, **(options or {})}.items():
            self._highs.setOptionValue(option, value)
        self._highs.passModel(model)

    def add_columns(self, objective: Floats, columns: Any) -> None:
        """They have no upper limits. `columns` is a scipy.sparse.csc_array."""
        limits = np.zeros_like(objective), np.full_like(objective, np.inf)
        entries = columns.nnz, columns.indptr, columns.indices, columns.data
        self._highs.addCols(len(objective), objective, *limits, *entries)

    def run(
        self,
        should_stop: ShouldStop,
        *,
        effort: float = np.inf,
        spend: Callable[[float], bool] = lambda _work: False,
        start: Floats | None = None,
        on_bound: Callable[[float], None] | None = None,
        on_solution: Callable[[Floats], None] | None = None,
    ) -> Answer:
        """`effort` counts HiGHS's own checks of its limits, which no clock decides.

        `spend` is told the nominal seconds of each such step, and returns true to end the run.
        `start` holds the values of the first columns. The callbacks run in another thread.
        """
        highs, abandoned, checks = self._highs, Event(), 0

        def check(work: float, event: Any) -> None:
            nonlocal checks
            checks += 1
            if on_bound:
                on_bound(event.data_out.mip_dual_bound)
            event.interrupt(abandoned.is_set() or checks > effort or spend(work))

        if start is not None:
            highs.setSolution(len(start), np.arange(len(start), dtype=np.int32), start)
        for callback, work in self._checks():
            callback.clear()
            callback.subscribe(partial(check, work))
        if on_solution:
            highs.cbMipImprovingSolution.subscribe(
                lambda event: on_solution(np.array(event.data_out.mip_solution))
            )
        # HiGHS can go for seconds without a check, so the caller does not wait for it to notice.
        worker = Worker(highs.run, abandoned)
        try:
            while not worker.has_ended(patience=0.02):
                if should_stop():
                    return Answer()
        finally:
            abandoned.set()
        return self._answer()

    def _checks(self) -> list[tuple[Any, float]]:
        """The callbacks at which HiGHS checks its limits, and the usual seconds between calls."""
        highs = self._highs
        if self._integer:
            return [(highs.cbMipInterrupt, 3e-6 * highs.getNumRow() + 4e-7 * highs.getNumCol())]
        return [
            (highs.cbIpmInterrupt, 4e-10 * highs.getNumNz()),
            (highs.cbSimplexInterrupt, 5e-6 * highs.getNumRow()),
        ]

    def _answer(self) -> Answer:
        import highspy

        status, info = self._highs.getModelStatus(), self._highs.getInfo()
        if status == highspy.HighsModelStatus.kInfeasible:
            return Answer(bound=-np.inf)
        solution, value = self._highs.getSolution(), info.objective_function_value
        is_optimal = status == highspy.HighsModelStatus.kOptimal
        found = info.primal_solution_status == highspy.kSolutionStatusFeasible
        bound = value if is_optimal else np.inf
        if self._integer and found and np.isfinite(info.mip_dual_bound):
            bound = info.mip_dual_bound
        return Answer(
            values=np.array(solution.col_value) if found else None,
            bound=bound,
            value=value if found else -np.inf,
            prices=np.array(solution.row_dual) if solution.dual_valid else None,
            is_optimal=is_optimal,
        )


def maximise(
    program: Program,
    should_stop: ShouldStop,
    *,
    effort: float | None = None,
    start: Floats | None = None,
) -> Answer:
    """With `effort` in integers, and otherwise the linear relaxation."""
    solver = Solver(program, integer=effort is not None)
    return solver.run(should_stop, effort=np.inf if effort is None else effort, start=start)
