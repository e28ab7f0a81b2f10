"""How long a search may go on, and the short steps that it takes."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from time import perf_counter

_STEP_SECONDS = 0.02
_LEAST_STEPS = 40


class Clock:
    """Seconds since the search began, less any pauses."""

    def __init__(self) -> None:
        self._origin = perf_counter()
        self._pauses = 0
        self._paused_at = 0.0

    @property
    def seconds(self) -> float:
        return (self._paused_at if self._pauses else perf_counter()) - self._origin

    def pause(self) -> None:
        if not self._pauses:
            self._paused_at = perf_counter()
        self._pauses += 1

    def resume(self) -> None:
        if self._pauses == 1:
            self._origin += perf_counter() - self._paused_at
        self._pauses -= 1


@dataclass
class Budget:
    """It ends at whichever limit comes first."""

    evaluations: int | None = None
    seconds: float | None = None
    clock: Clock = field(default_factory=Clock)
    spent: int = 0
    growth: float = 1.3
    """Of one step over the last. Slow growth gives the curve points where it climbs fastest."""
    work: float | None = None
    """A limit in nominal seconds, which the search counts in `worked` without reading a clock."""
    worked: float = 0.0
    _stride: float = 1.0

    @property
    def fraction(self) -> float:
        by_count = self.spent / self.evaluations if self.evaluations else 0.0
        by_time = self.clock.seconds / self.seconds if self.seconds else 0.0
        by_work = self.worked / self.work if self.work else 0.0
        return min(1.0, max(by_count, by_time, by_work))

    @property
    def _elapsed(self) -> float:
        return self.worked if self.work else self.clock.seconds

    def spend(self, advance: Callable[[int], int], until: float = 1.0) -> Iterator[None]:
        """Call `advance` in steps of some 20 ms, up to a fraction of the budget.

        `advance(n)` makes up to n evaluations and returns how many; fewer means it has finished.
        Under a limit on evaluations, what it does must not depend on how they are split into steps.
        Under a limit on work it adds to `worked`, and the steps are the same in every run.
        """
        step = min(_STEP_SECONDS, (self.seconds or self.work or 1) / _LEAST_STEPS)
        last = round(until * self.evaluations) if self.evaluations else None
        while self.fraction < until and (last is None or self.spent < last):
            asked = int(self._stride) if last is None else min(int(self._stride), last - self.spent)
            began = self._elapsed
            made = advance(asked)
            took = max(self._elapsed - began, 1e-9)
            self.spent += made
            yield
            if made < asked:
                return
            self._stride = max(1.0, min(self._stride * self.growth, asked * step / took))
