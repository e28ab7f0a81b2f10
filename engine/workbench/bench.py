"""One planner's work."""

from collections.abc import Callable, Iterable
from typing import Any, TypeVar

from engine.instance import Instance
from engine.runs import Run, Runner

T = TypeVar("T")


class Workbench:
    def __init__(self, runner: Runner, tables: Instance, title: str) -> None:
        self.memory: dict[str, Any] = {}
        self._runner = runner
        self._runs: list[Run[Any]] = []
        self.load(tables, title)

    def load(self, tables: Instance, title: str, notices: Iterable[str] = ()) -> None:
        self.stop_runs()
        self.tables = self.instance = tables
        self.title, self.notices = title, tuple(notices)

    def revise(self, tables: Instance, notices: Iterable[str] = ()) -> None:
        self.load(tables, self.title, notices)

    def submit(self, work: Callable[[Run[T]], T], *, urgent: bool = False) -> Run[T]:
        run = self._runner.submit(work, urgent=urgent)
        self._runs = [*(earlier for earlier in self._runs if earlier.active), run]
        return run

    def stop_runs(self) -> None:
        for run in reversed(self._runs):
            run.stop()
