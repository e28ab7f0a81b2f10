"""Keep each browser's work under an unguessable token, and let go of it when nobody returns."""

import secrets
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Generic, Protocol, TypeVar

STOP_AFTER_SECONDS = 120
FORGET_AFTER_SECONDS = 12 * 3600
MOST_UNATTENDED = 32


class Stoppable(Protocol):
    def stop_runs(self) -> None: ...


W = TypeVar("W", bound=Stoppable)


@dataclass
class _Session(Generic[W]):
    work: W
    last_seen: float
    viewers: set[str] = field(default_factory=set)


class Sessions(Generic[W]):
    """A *viewer* is one browser connection. A refresh brings a new viewer with the old token."""

    def __init__(
        self,
        create: Callable[[], W],
        is_connected: Callable[[str], bool],
        clock: Callable[[], float] = time.monotonic,
    ) -> None:
        self._create = create
        self._is_connected = is_connected
        self._clock = clock
        self._lock = threading.Lock()
        self._sessions: dict[str, _Session[W]] = {}

    def attach(self, token: str | None, viewer: str) -> tuple[str, W]:
        """The work kept under this token, or fresh work under a token of our own choosing."""
        with self._lock:
            if token is None or token not in self._sessions:
                token = secrets.token_urlsafe(16)
                self._sessions[token] = _Session(self._create(), self._clock())
            session = self._sessions[token]
            session.last_seen = self._clock()
            session.viewers.add(viewer)
            return token, session.work

    def sweep(self) -> None:
        """Stop the runs that nobody watches, and forget work that nobody has come back for."""
        now = self._clock()
        with self._lock:
            for session in self._sessions.values():
                session.viewers = set(filter(self._is_connected, session.viewers))
                if session.viewers:
                    session.last_seen = now
            newest_first = sorted(self._sessions.items(), key=lambda item: -item[1].last_seen)
            abandoned = [
                item for item in newest_first if now - item[1].last_seen >= STOP_AFTER_SECONDS
            ]
            for rank, (token, session) in enumerate(abandoned):
                session.work.stop_runs()
                if rank >= MOST_UNATTENDED or now - session.last_seen >= FORGET_AFTER_SECONDS:
                    del self._sessions[token]

    def sweep_in_background(self, every_seconds: float = 10) -> None:
        def sweep_forever() -> None:
            while True:
                time.sleep(every_seconds)
                self.sweep()

        threading.Thread(target=sweep_forever, name="sessions", daemon=True).start()
