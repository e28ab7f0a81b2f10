"""Word of a first use, which has to wait for the compiler."""

from collections.abc import Callable
from contextlib import AbstractContextManager
from typing import NamedTuple

from engine.native.compiling import watching_compiler


class _Announcer(NamedTuple):
    announce: Callable[[], None]

    def compiling(self) -> None:
        self.announce()

    def pause(self) -> None:
        """The outlook counts its work, so it has no clock to stop."""

    def resume(self) -> None:
        pass


def announcing_compiler(announce: Callable[[], None]) -> AbstractContextManager[None]:
    return watching_compiler(_Announcer(announce))
