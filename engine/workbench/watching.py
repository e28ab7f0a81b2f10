"""A search as a background run, with a curve that can be drawn while it grows."""

import time
from dataclasses import dataclass

from engine.problem.instance import Instance
from engine.problem.plan import Plan
from engine.problem.result import CurvePoint, Phase, Progress
from engine.problem.settings import Settings
from engine.project import Override
from engine.solvers.pipeline import solve
from engine.support.runs import Run
from engine.workbench.outcome import Outcome, found

MOST_POINTS = 400


@dataclass(frozen=True)
class SearchStatus:
    algorithm: str = "auto"
    phase: Phase = "checking"
    fraction: float = 0.0
    curve: tuple[CurvePoint, ...] = ()
    seconds_left: float | None = None


def search(
    run: Run[Outcome],
    instance: Instance,
    settings: Settings,
    overrides: tuple[Override, ...],
    start: Plan | None = None,
) -> Outcome:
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

    result = solve(
        instance, settings, start=start, on_progress=on_progress, should_stop=run.should_stop
    )
    return found(instance, result, overrides)


def status_of(run: Run[Outcome]) -> SearchStatus:
    return run.status or SearchStatus()


def curve_of(run: Run[Outcome]) -> tuple[CurvePoint, ...]:
    if run.result is not None and run.result.result is not None:
        return run.result.result.curve
    return status_of(run).curve


def extended(curve: tuple[CurvePoint, ...], point: CurvePoint) -> tuple[CurvePoint, ...]:
    """The curve with one more point. It stays short, and keeps its start, where most happens."""
    if len(curve) >= 2 and curve[-2].value == curve[-1].value == point.value:
        curve = curve[:-1]
    if len(curve) >= MOST_POINTS:
        early = MOST_POINTS // 4
        curve = curve[:early] + curve[early::2]
    return (*curve, point)
