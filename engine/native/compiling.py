"""The decorators for compiled code, and word of when the compiler is at work.

Nothing compiled here allocates: kernels fill arrays that Python made. That lets numba drop its
reference counts, which otherwise cost more than a move of the search does.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from typing import Any, Protocol, TypeVar, cast

from numba import extending, njit
from numba.core import event
from numba.extending import register_jitable

from engine.native.disk_cache import DiskCache

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS = {"_nrt": False, "error_model": "numpy", "fastmath": {"contract"}}


def kernel(function: Function) -> Function:
    """Compile on first use, keep on disk, and run without the GIL."""
    dispatcher: Any = njit(nogil=True, no_cfunc_wrapper=True, **_OPTIONS)(function)  # type: ignore[call-overload]
    with suppress(RuntimeError):  # Raised when no folder is writable.
        dispatcher._cache = DiskCache(function)
    return cast(Function, dispatcher)


def subroutine(function: Function) -> Function:
    """A piece of a kernel, compiled with it."""
    return cast(Function, register_jitable(**_OPTIONS)(function))


def intrinsic(definition: Callable[..., Any]) -> Any:
    """LLVM code for kernels to call. Their arguments are the definition's after the first."""
    return extending.intrinsic(definition)


class CompilerWatcher(Protocol):
    def pause(self) -> None:
        """The thread has begun to load, compile or wait for a kernel. Calls can nest."""

    def resume(self) -> None: ...

    def compiling(self) -> None:
        """The kernel was not on disk, so the wait will be long."""


_watcher: ContextVar[CompilerWatcher | None] = ContextVar("compiler_watcher", default=None)
_may_compile: ContextVar[bool] = ContextVar("may_compile", default=True)


class NotOnDisk(BaseException):
    """A kernel would have had to be compiled. No handler of faults should take this for one."""


class _Listener(event.Listener):
    def on_start(self, started: event.Event) -> None:
        if started.kind == "numba:compile" and not _may_compile.get():
            raise NotOnDisk(started.data["dispatcher"].py_func.__module__)
        if watcher := _watcher.get():
            (watcher.compiling if started.kind == "numba:compile" else watcher.pause)()

    def on_end(self, ended: event.Event) -> None:
        if (watcher := _watcher.get()) and ended.kind != "numba:compile":
            watcher.resume()


event.register("numba:compile", _Listener())
event.register("numba:compiler_lock", _Listener())


@contextmanager
def watching_compiler(watcher: CompilerWatcher) -> Iterator[None]:
    """Tell `watcher` of the compiler's work for this thread."""
    token = _watcher.set(watcher)
    try:
        yield
    finally:
        _watcher.reset(token)


@contextmanager
def only_from_disk() -> Iterator[None]:
    """Raise `NotOnDisk` in this thread instead of compiling."""
    token = _may_compile.set(False)
    try:
        yield
    finally:
        _may_compile.reset(token)
