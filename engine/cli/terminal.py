"""Answers go to standard output. Progress, warnings and errors go to standard error."""

import os
import re
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager

import click
from tqdm import tqdm

INTERRUPTED = 130

_CONTROL_CHARACTERS = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")
_SECONDS_BEFORE_BAR = 1.0


def say(text: str) -> None:
    click.echo(_inert(text))


def complain(kind: str, sentences: Iterable[str]) -> None:
    for sentence in sentences:
        tqdm.write(f"{kind}: {_inert(sentence)}", file=sys.stderr)


def warn(sentences: Iterable[str]) -> None:
    """What could change the plan comes first, and mere information after it."""
    from engine.tables.findings import notes_among, warnings_among

    sentences = tuple(sentences)
    complain("Warning", warnings_among(sentences))
    complain("Note", notes_among(sentences))


class Bar:
    """Appears only for long work. Any thread may update it."""

    def __init__(self, label: str) -> None:
        self._lock = threading.Lock()
        self._announced = False
        self._pace_from = time.monotonic(), 0.0
        self._bar = tqdm(
            desc=label,
            total=1,
            bar_format="{desc} {percentage:3.0f}%|{bar}| {elapsed}{postfix}",
            delay=_SECONDS_BEFORE_BAR,
            mininterval=0.1 if sys.stderr.isatty() else 5,
            miniters=0,
            leave=False,
            dynamic_ncols=True,
        )

    def show(self, fraction: float, detail: str, *, compiling: bool) -> None:
        with self._lock:
            if compiling and not self._announced:
                self._announced = True
                complain("Note", ["Compiling for this computer. A first use can take a minute."])
            if compiling or not fraction:
                self._pace_from = time.monotonic(), fraction
            self._bar.set_postfix_str(self._time_left(fraction) + detail, refresh=False)
            self._bar.update(min(fraction, 1) - self._bar.n)

    def close(self) -> None:
        self._bar.close()

    def _time_left(self, fraction: float) -> str:
        """tqdm's own estimate would take compiling for a very slow search."""
        then, done_then = self._pace_from
        seconds = time.monotonic() - then
        if seconds < _SECONDS_BEFORE_BAR or not done_then < fraction < 1:
            return ""
        return f"{tqdm.format_interval(seconds * (1 - fraction) / (fraction - done_then))} left, "


@contextmanager
def stop_on_interrupt() -> Iterator[Callable[[], bool]]:
    """The first Ctrl-C asks the work to end in good order. The second does not wait."""
    pressed = False

    def handle(*_: object) -> None:
        nonlocal pressed
        if pressed:
            os._exit(INTERRUPTED)
        pressed = True
        # Python's own streams may be in the middle of a write.
        os.write(2, b"\nStopping. Press Ctrl-C again to quit at once.\n")

    previous = signal.signal(signal.SIGINT, handle)
    try:
        yield lambda: pressed
    finally:
        signal.signal(signal.SIGINT, previous)


def _inert(text: str) -> str:
    """A name in a table must not be able to steer the terminal."""
    return _CONTROL_CHARACTERS.sub(lambda match: repr(match[0])[1:-1], text)
