"""One planner's share of the run queue."""

import threading
from collections.abc import Callable
from typing import Any, TypeVar

from engine.support.runs import Run, Runner, stop_all

T = TypeVar("T")


class Background:
    """A group of runs that can be stopped together."""

    def __init__(self, runner: Runner) -> None:
        self._runner = runner
        self._runs: list[Run[Any]] = []
        self._kept: dict[str, tuple[object, Run[Any]]] = {}
        self._lock = threading.RLock()

    def submit(self, work: Callable[[Run[T]], T], *, urgent: bool = False) -> Run[T]:
        with self._lock:
            run = self._runner.submit(work, urgent=urgent)
            self._runs = [*(earlier for earlier in self._runs if earlier.active), run]
            return run

    def cached(self, name: str, inputs: object, work: Callable[[Run[T]], T]) -> Run[T]:
        """The run of this name, started anew only if its inputs changed or it was cut short."""
        with self._lock:
            if name in self._kept:
                earlier_inputs, run = self._kept[name]
                if earlier_inputs == inputs and not run.should_stop():
                    return run
                run.stop()
            run = self.submit(work)
            self._kept[name] = inputs, run
            return run

    def stop(self) -> None:
        stop_all(self._runs)
