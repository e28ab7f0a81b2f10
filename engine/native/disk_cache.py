"""Keeps compiled kernels on disk. Whatever goes wrong there costs a compilation, never the run."""

import hashlib
import pickle
import sys
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import llvmlite
import numba
from numba.core import caching, serialize

from engine.native.fingerprint import fingerprint

_TOOLS = (sys.implementation.cache_tag, numba.__version__, llvmlite.__version__)


class DiskCache(caching.FunctionCache):
    """Numba's own watches only a kernel's file, and trusts whatever it finds on disk.

    Raises RuntimeError when no folder is writable.
    """

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        self._function = function

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        self._turn_to(sig, target_context.codegen())
        # Unpickling damaged bytes can raise anything.
        with suppress(Exception):
            return super().load_overload(sig, target_context)
        return None

    def save_overload(self, sig: Any, data: Any) -> None:
        self._turn_to(sig, data.codegen)
        with suppress(OSError):
            super().save_overload(sig, data)

    def _turn_to(self, signature: Any, codegen: Any) -> None:
        """Each signature has its own files, so that processes never edit one index at once."""
        key = fingerprint(self._function, signature, codegen.magic_tuple(), _TOOLS)
        module = self._function.__module__.rpartition(".")[2]
        name = f"{module}.{self._function.__name__.strip('<>')}.{key}"
        self._cache_file = _CheckedFiles(self.cache_path, name, key)


class _CheckedFiles(caching.IndexDataCacheFile):
    """With a checksum, since damaged machine code would load and then crash or miscount."""

    def save(self, key: Any, data: Any) -> None:
        self.flush()  # Saving reads the index, which may be what was damaged.
        payload = serialize.dumps(data)
        super().save(key, (hashlib.sha256(payload).digest(), payload))

    def load(self, key: Any) -> Any:
        checksum, payload = super().load(key) or (None, b"")
        return pickle.loads(payload) if hashlib.sha256(payload).digest() == checksum else None
