"""Native work beside the caller, which nobody has to wait for once it is cancelled."""

import atexit
import os
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import NoReturn

_SECONDS_AT_EXIT = 1.0
_running: set["Worker"] = set()
_exit_code: int | None = None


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


def exit_promptly_with(code: int) -> None:
    """For a program that is ending with this code: do not wait long for cancelled work."""
    global _exit_code
    _exit_code = code


def leave(code: int) -> NoReturn:
    """End the process without taking Python apart."""
    for stream in (sys.stdout, sys.stderr):
        with suppress(OSError, ValueError):
            stream.flush()
    os._exit(code)


@atexit.register
def _cancel_all() -> None:
    """Native code that comes back to a Python that is shutting down aborts the process.

    So the work ends first, or else the process leaves at once, for which it must know its code.
    """
    deadline = time.monotonic() + _SECONDS_AT_EXIT
    while workers := list(_running):
        for worker in workers:
            worker.cancelled.set()
        workers[0]._ended.wait(0.05)
        if _exit_code is not None and time.monotonic() > deadline:
            leave(_exit_code)
