"""Follows a search in one or more parts: keeps its clock and curve, and reports how it goes."""

from collections.abc import Callable
from time import perf_counter

from engine.problem.curves import extended
from engine.problem.result import CurvePoint, Phase, Progress
from engine.solvers.budget import Budget, Clock
from engine.solvers.solver import Snapshot

_REPORT_SECONDS = 0.05


class Monitor:
    def __init__(self, on_progress: Callable[[Progress], None] | None) -> None:
        self._on_progress = on_progress or (lambda _progress: None)
        self._budget = Budget()
        self._clock = self._budget.clock
        self.curve: tuple[CurvePoint, ...] = ()
        self._fraction = 0.0
        self._reported_at = 0.0
        self._begins, self._share = 0.0, 0.0
        self.evaluations, self.seconds = 0, 0.0
        """Of the parts that have finished."""
        self.stopped = False
        self._enter("checking")

    def new_clock(self) -> Clock:
        """A clock that stands still while kernels are compiled or loaded."""
        self._clock = Clock()
        return self._clock

    def begin(self, evaluations: int | None, seconds: float | None, share: float = 1.0) -> Budget:
        """The next part gets its share of the seconds, and all the evaluations."""
        self._begins, self._share = self._begins + self._share, share
        self._budget = Budget(evaluations, seconds and seconds * share, self.new_clock())
        return self._budget

    def observe(self, snapshot: Snapshot) -> None:
        spent, seconds = self._budget.spent, self._budget.clock.seconds
        point = CurvePoint(self.evaluations + spent, self.seconds + seconds, snapshot.value)
        self.curve = extended(self.curve, point)
        done = min(1.0, self._begins + self._share * snapshot.fraction)
        self._fraction = max(self._fraction, done)
        if self._phase != "searching" or perf_counter() > self._reported_at + _REPORT_SECONDS:
            self._enter("searching", point, snapshot)

    def finish(self, last: Snapshot, *, stopped: bool) -> None:
        """The present part is over."""
        self.evaluations += self._budget.spent
        self.seconds += self._budget.clock.seconds
        if self._share == 1:
            self.end(last, stopped=stopped)

    def end(self, last: Snapshot, *, stopped: bool) -> None:
        if self._share < 1:
            self.curve = extended(
                self.curve, CurvePoint(self.evaluations, self.seconds, last.value)
            )
        self._fraction, self.stopped = 1.0, stopped
        self._enter("finishing", self.curve[-1], last)

    def pause(self) -> None:
        self._clock.pause()

    def resume(self) -> None:
        self._clock.resume()

    def compiling(self) -> None:
        if self._phase != "compiling":
            self._enter("compiling")

    def _enter(
        self, phase: Phase, point: CurvePoint | None = None, snapshot: Snapshot | None = None
    ) -> None:
        self._phase: Phase = phase
        plan = snapshot.plan if snapshot else None
        self._on_progress(Progress(phase=phase, fraction=self._fraction, point=point, plan=plan))
        self._reported_at = perf_counter()
