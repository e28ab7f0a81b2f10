"""Runs a study's tasks, on this machine's cores or on a Dask cluster."""

import logging
import threading
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

from engine.problem.curves import thinned
from engine.problem.errors import InputError, PlannerError
from engine.problem.result import CurvePoint, Progress
from engine.solvers import ALGORITHMS
from engine.solvers.pipeline import solve
from engine.study.design import PlannedRun
from engine.study.records import Record, RunKey

_CURVE_POINTS = 120
_SECONDS_TO_CONNECT = 10


class Status(NamedTuple):
    done: int
    total: int
    fraction: float
    """Counts the part done of runs under way."""
    compiling: bool


def run_here(
    tasks: Sequence[PlannedRun],
    keep: Callable[[Record], None],
    report: Callable[[Status], None],
    should_stop: Callable[[], bool],
    jobs: int | None = None,
) -> None:
    """Calls `keep` with each run that reaches its end, from the thread that ran it."""
    from joblib import Parallel, delayed

    lock, ended = threading.Lock(), threading.Event()
    under_way: dict[RunKey, Progress] = {}
    done = 0

    def stopping() -> bool:
        return ended.is_set() or should_stop()

    def note(key: RunKey, progress: Progress | None) -> None:
        nonlocal done
        with lock:
            if progress is None:
                under_way.pop(key, None)
                done += 1
            else:
                under_way[key] = progress
            fraction = (done + sum(run.fraction for run in under_way.values())) / len(tasks)
            compiling = any(run.phase == "compiling" for run in under_way.values())
            report(Status(done, len(tasks), fraction, compiling))

    def work(task: PlannedRun) -> None:
        if not stopping() and (record := _run(task, lambda now: note(task.key, now), stopping)):
            keep(record)
            note(task.key, None)

    # Searches release the GIL, so threads fill the cores. Unlike processes they compile once
    # between them, stop at once, and leave nothing running when the study is killed.
    try:
        Parallel(n_jobs=jobs or -1, backend="threading")(delayed(work)(task) for task in tasks)
    finally:
        ended.set()


def run_on_cluster(
    tasks: Sequence[PlannedRun],
    keep: Callable[[Record], None],
    report: Callable[[Status], None],
    should_stop: Callable[[], bool],
    scheduler: str,
) -> None:
    """Instances travel with their tasks, so workers need this package but no shared folder."""
    with _connect(scheduler) as client:
        from distributed import wait

        pending = {
            client.submit(_run_afar, task, pure=False, priority=-position)
            for position, task in enumerate(tasks)
        }
        done = 0
        while pending and not should_stop():
            with suppress(TimeoutError):
                wait(pending, timeout=0.2, return_when="FIRST_COMPLETED")
            finished = {future for future in pending if future.done()}
            # Failures last, so that the runs which ended beside them are kept.
            for future in sorted(finished, key=lambda future: future.status != "finished"):
                keep(_fetch(future, scheduler))
            pending -= finished
            done += len(finished)
            report(Status(done, len(tasks), done / len(tasks), compiling=False))


def _connect(scheduler: str) -> Any:
    try:
        from distributed import Client
    except ImportError as error:
        raise InputError(
            '--scheduler needs Dask. In the project\'s folder, run: pip install ".[dask]"'
        ) from error
    # It logs a lost connection with tracebacks, where our own message says enough.
    logging.getLogger("distributed").setLevel(logging.CRITICAL)
    try:
        return Client(scheduler, timeout=_SECONDS_TO_CONNECT, set_as_default=True)
    except (OSError, ValueError) as error:
        raise InputError(
            f"No Dask scheduler answers at {scheduler}. "
            "Start one, and give its address as in tcp://127.0.0.1:8786."
        ) from error


def _fetch(future: Any, scheduler: str) -> Record:
    if future.status == "cancelled":
        raise InputError(
            f"The cluster at {scheduler} dropped the study. Finished runs are kept; "
            "the same command resumes."
        )
    outcome = future.result()
    if isinstance(outcome, Record):
        return outcome
    kind, problems = outcome
    raise kind(problems)


def _run_afar(task: PlannedRun) -> Record | tuple[type[PlannerError], tuple[str, ...]] | None:
    try:
        # Arrays arrive writable, and making the instance anew freezes them again.
        return _run(replace(task, instance=replace(task.instance)))
    except PlannerError as error:
        return type(error), error.problems  # Raised, its names would reach the worker's log.


def _run(
    task: PlannedRun,
    on_progress: Callable[[Progress], None] | None = None,
    should_stop: Callable[[], bool] | None = None,
) -> Record | None:
    """None if it was cut short: such a run must not pass for a finished one."""
    key = task.key
    try:
        result = solve(
            task.instance, task.settings, on_progress=on_progress, should_stop=should_stop
        )
    except PlannerError as error:
        if should_stop and should_stop():
            return None
        where = f"{key.column}/{key.instance}"
        raise type(error)(f"{where}: {problem}" for problem in error.problems) from error
    if result.stopped:
        return None
    return Record(
        **key._asdict(),
        seed=task.settings.seed,
        expected_employed=float(result.score.expected_employed),
        standard_error=float(result.score.standard_error),
        people_placed=int(result.score.people_placed),
        evaluations=int(result.evaluations),
        seconds=round(float(result.seconds), 4),
        optimal=bool(result.optimal),
        fingerprint=task.instance.fingerprint,
        curve=_stored(result.curve) if ALGORITHMS[key.algorithm].anytime else (),
    )


def _stored(curve: Sequence[CurvePoint]) -> tuple[tuple[int, float], ...]:
    curve = thinned(curve, _CURVE_POINTS)
    return tuple((int(point.evaluations), round(float(point.value), 4)) for point in curve)
