"""Runs HiGHS so that it can be stopped at once and gives the same answer every time."""

from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass
from threading import Event
from typing import Any, NamedTuple

import numpy as np

from engine.problem.arrays import Floats
from engine.problem.result import ShouldStop


@dataclass(frozen=True, eq=False, kw_only=True)
class Program:
    """Maximise `gain @ x` with `0 <= x <= most` and `row_lower <= rows @ x <= row_upper`."""

    gain: Floats
    most: Floats
    rows: Any
    """A scipy.sparse.csc_array."""
    row_lower: Floats
    row_upper: Floats


class Answer(NamedTuple):
    values: Floats | None
    bound: float
    """No solution gains more."""


def maximise(
    program: Program,
    should_stop: ShouldStop,
    *,
    effort: int | None = None,
    start: Floats | None = None,
) -> Answer:
    """With `effort`, in whole numbers, for that many of HiGHS's own checks of its limits."""
    import highspy

    highs = load(program, integer=effort is not None)
    if start is not None:
        highs.setSolution(len(start), np.arange(len(start), dtype=np.int32), start)
    abandoned = Event()
    checks = 0

    def check(event: Any) -> None:
        nonlocal checks
        checks += 1
        if abandoned.is_set() or (effort is not None and checks > effort):
            event.interrupt()

    callbacks = (highs.cbIpmInterrupt, highs.cbSimplexInterrupt)
    for callback in callbacks if effort is None else [highs.cbMipInterrupt]:
        callback.subscribe(check)
    # HiGHS can go for seconds without a check, so the caller does not wait for it to notice.
    worker = ThreadPoolExecutor(1)
    try:
        running = worker.submit(highs.run)
        while not wait([running], timeout=0.02).done:
            if should_stop():
                return Answer(None, np.inf)
    finally:
        abandoned.set()
        worker.shutdown(wait=False)
    running.result()
    info = highs.getInfo()
    found = info.primal_solution_status == highspy.kSolutionStatusFeasible
    values = np.array(highs.getSolution().col_value) if found else None
    if highs.getModelStatus() == highspy.HighsModelStatus.kOptimal:
        return Answer(values, info.objective_function_value)
    bounded = effort is not None and found and np.isfinite(info.mip_dual_bound)
    return Answer(values, info.mip_dual_bound if bounded else np.inf)


def load(program: Program, *, integer: bool) -> Any:
    import highspy

    model = highspy.HighsLp()
    model.num_row_, model.num_col_ = program.rows.shape
    model.sense_ = highspy.ObjSense.kMaximize
    model.col_cost_ = program.gain
    model.col_lower_, model.col_upper_ = np.zeros_like(program.most), program.most
    model.row_lower_, model.row_upper_ = program.row_lower, program.row_upper
    model.a_matrix_.start_ = program.rows.indptr
    model.a_matrix_.index_ = program.rows.indices
    model.a_matrix_.value_ = program.rows.data
    if integer:
        model.integrality_ = [highspy.HighsVarType.kInteger] * model.num_col_
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", 1)
    highs.setOptionValue("mip_rel_gap", 0.0)
    if not integer:
        # Many plans tie, which stalls the simplex method.
        highs.setOptionValue("solver", "ipm")
    highs.passModel(model)
    return highs
