"""A search as a background run, with a curve that can be drawn while it grows."""

import time
from collections.abc import Callable
from dataclasses import dataclass, replace

from engine.problem.curves import extended
from engine.problem.plan import Plan
from engine.problem.result import CurvePoint, Phase, Progress, Result, ShouldStop
from engine.problem.settings import Settings
from engine.record.outlook import plan_open_cases
from engine.solvers.pipeline import solve
from engine.solvers.without_chances import as_needed
from engine.support.runs import Run
from engine.workbench.outcome import Outcome, found
from engine.workbench.state import State


@dataclass(frozen=True)
class SearchStatus:
    algorithm: str = Settings.algorithm
    phase: Phase = "checking"
    fraction: float = 0.0
    curve: tuple[CurvePoint, ...] = ()
    seconds_left: float | None = None


def search(
    run: Run[Outcome],
    state: State,
    settings: Settings,
    start: Plan | None = None,
    earlier: Result | None = None,
) -> Outcome:
    """`planned`, with its status reported to the run."""
    began: float | None = None

    def on_progress(progress: Progress) -> None:
        nonlocal began
        curve = status_of(run).curve
        if progress.point is not None:
            curve = extended(curve, progress.point)
        seconds_left = None
        if progress.phase == "searching":
            began = began or time.monotonic()
            if progress.fraction > 0.001:
                seconds_left = (time.monotonic() - began) * (1 / progress.fraction - 1)
        run.report(
            SearchStatus(settings.algorithm, progress.phase, progress.fraction, curve, seconds_left)
        )

    return planned(state, settings, start, earlier, run.should_stop, on_progress)


def planned(
    state: State,
    settings: Settings,
    start: Plan | None,
    earlier: Result | None,
    should_stop: ShouldStop,
    on_progress: Callable[[Progress], None] | None = None,
) -> Outcome:
    """In a year, the open cases are planned as a batch of it."""
    instance, asked = (
        state.instance,
        replace(settings, model=settings.model or state.instance.default_model),
    )
    if state.snapshot is not None and state.year is not None:
        batch = plan_open_cases(state.snapshot, instance, settings, start, on_progress, should_stop)
        return state.own(replace(found(instance, batch.result), settings=asked, foresight=batch))
    result = solve(
        instance,
        as_needed(instance, settings),
        start=start,
        on_progress=on_progress,
        should_stop=should_stop,
        earlier=earlier,
    )
    return state.own(replace(found(instance, result), settings=asked))


def status_of(run: Run[Outcome]) -> SearchStatus:
    return run.status or SearchStatus()


def curve_of(run: Run[Outcome]) -> tuple[CurvePoint, ...]:
    if run.result is not None and run.result.result is not None:
        return run.result.result.curve
    return status_of(run).curve
