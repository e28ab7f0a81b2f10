"""Native work beside the caller, which nobody has to wait for once it is cancelled."""

import atexit
import threading
import time
from collections.abc import Callable

_SECONDS_AT_EXIT = 1.0
_running: set["Worker"] = set()


class Worker:
    """A daemon thread. An executor's would be joined at exit, before anything could cancel it."""

    def __init__(self, work: Callable[[], object], cancelled: threading.Event) -> None:
        self.cancelled = cancelled
        self._error: BaseException | None = None
        self._ended = threading.Event()
        _running.add(self)
        try:
            threading.Thread(target=self._run, args=(work,), name="worker", daemon=True).start()
        except RuntimeError:  # Some Pythons start no thread once the main one has returned.
            self._run(work)

    def has_ended(self, patience: float = 0.0) -> bool:
        """Waits at most this many seconds. Raises whatever the work raised."""
        if self._ended.wait(patience) and self._error is not None:
            raise self._error
        return self._ended.is_set()

    def _run(self, work: Callable[[], object]) -> None:
        try:
            work()
        except BaseException as error:
            self._error = error
        finally:
            _running.discard(self)
            self._ended.set()


@atexit.register
def _cancel_all() -> None:
    """Native code that calls back into a Python that is shutting down can abort the process."""
    workers, deadline = list(_running), time.monotonic() + _SECONDS_AT_EXIT
    for worker in workers:
        worker.cancelled.set()
    for worker in workers:
        worker._ended.wait(deadline - time.monotonic())
