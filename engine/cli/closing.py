"""Ctrl-C closes the dashboard at once, whatever it is doing."""

import atexit
import signal
import threading
from collections.abc import Callable
from functools import partial
from types import FrameType
from typing import Any

from engine.support.threads import leave

_SECONDS_TO_TIDY_UP = 1.5


def close_promptly(bootstrap: Any) -> threading.Event:
    """Give Streamlit's `bootstrap` module a deadline for closing the server in its own way.

    Python would wait for a page that is reading a large file, or for a download being made. The
    event is set once Ctrl-C is heeded, which is a little after the server begins to answer.
    """
    heeded = threading.Event()
    install_handlers = bootstrap._set_up_signal_handler
    deadline = threading.Timer(_SECONDS_TO_TIDY_UP, leave, [0])
    deadline.daemon = True

    def on_signal(close: Callable[..., None], number: int, frame: FrameType | None) -> None:
        if deadline.ident is None:
            deadline.start()
        close(number, frame)

    def install_with_deadline(server: Any) -> None:
        install_handlers(server)
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, partial(on_signal, signal.getsignal(number)))  # type: ignore[arg-type]
        heeded.set()

    bootstrap._set_up_signal_handler = install_with_deadline
    # Registered first, so it runs last. Taking Python apart under a busy solver can abort it.
    atexit.register(lambda: deadline.ident and leave(0))
    return heeded
