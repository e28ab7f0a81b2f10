"""Work in background threads: a queue as wide as the machine, with progress and stopping."""

import os
import threading
import time
from collections.abc import Callable, Sequence
from typing import Any, Generic, TypeVar

from engine.support.faults import explain

T = TypeVar("T")
_THREAD = "run"


class Run(Generic[T]):
    """One piece of work. The worker writes, and any other thread may read."""

    def __init__(self, runner: "Runner", work: "Callable[[Run[T]], T]", urgent: bool) -> None:
        self.status: Any = None
        """Whatever the work last reported."""
        self.result: T | None = None
        self.problems: tuple[str, ...] = ()
        """Why there is no result; empty if the run was stopped before it began."""
        self.urgent = urgent
        self._runner = runner
        self._work: Callable[[Run[T]], T] | None = work
        self._stop = threading.Event()
        self._ended = threading.Event()

    @property
    def active(self) -> bool:
        """Queued or running."""
        return not self._ended.is_set()

    @property
    def queue_position(self) -> int:
        """1 for the next run to start, and 0 once started."""
        return self._runner.queue_position(self)

    def report(self, status: object) -> None:
        self.status = status

    def should_stop(self) -> bool:
        return self._stop.is_set()

    def stop(self) -> None:
        """Ask the work to return early. A run that is still queued never starts."""
        self._stop.set()
        if self._runner.withdraw(self):
            self._end()

    def wait(self, seconds: float | None = None) -> bool:
        """Whether the run has ended, after waiting at most this long."""
        return self._ended.wait(seconds)

    def _execute(self) -> None:
        assert self._work is not None
        try:
            self.result = self._work(self)
        except Exception as error:
            self.problems = explain(error)

    def _end(self) -> None:
        self._work = None  # It holds the instance.
        self._ended.set()


class Runner:
    """Runs at most `slots` pieces of work at once; urgent ones first, otherwise in order."""

    def __init__(self, slots: int | None = None) -> None:
        self.slots = slots or _usable_cores()
        self._lock = threading.Lock()
        self._queued: list[Run[Any]] = []
        self._running: set[Run[Any]] = set()

    def submit(self, work: Callable[[Run[T]], T], *, urgent: bool = False) -> Run[T]:
        run = Run(self, work, urgent)
        with self._lock:
            self._queued.append(run)
            self._queued.sort(key=lambda queued: not queued.urgent)
            self._fill_slots()
        return run

    def queue_position(self, run: Run[Any]) -> int:
        with self._lock:
            return self._queued.index(run) + 1 if run in self._queued else 0

    def withdraw(self, run: Run[Any]) -> bool:
        with self._lock:
            queued = run in self._queued
            if queued:
                self._queued.remove(run)
            return queued

    def shut_down(self, seconds: float = 1.0) -> None:
        """Stop everything, and give the runs this long in all to leave native code."""
        with self._lock:
            runs = [*self._running, *self._queued]
        stop_all(runs)
        deadline = time.monotonic() + seconds
        for run in runs:
            run.wait(max(0.0, deadline - time.monotonic()))

    def _fill_slots(self) -> None:
        while self._queued and len(self._running) < self.slots:
            run = self._queued.pop(0)
            self._running.add(run)
            # A daemon, so that Ctrl-C need not wait for work that cannot be interrupted.
            threading.Thread(target=self._serve, args=(run,), name=_THREAD, daemon=True).start()

    def _serve(self, run: Run[Any]) -> None:
        try:
            run._execute()
        finally:
            with self._lock:
                self._running.remove(run)
                self._fill_slots()
            run._end()


def wait_until_idle(seconds: float) -> None:
    """Until no runner of this process has work, but at most this long."""
    deadline = time.monotonic() + seconds
    while time.monotonic() < deadline and any(one.name == _THREAD for one in threading.enumerate()):
        time.sleep(0.05)


def stop_all(runs: Sequence[Run[Any]]) -> None:
    """Newest first, or a queued run would start in the slot that an older one leaves."""
    for run in reversed(runs):
        if run.active:
            run.stop()


def _usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
