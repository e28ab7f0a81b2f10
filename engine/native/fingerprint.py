"""A hash of all that decides a kernel's machine code.

Numba freezes into a kernel the functions that it calls and the constants that it reads, from
whichever file. So the hash follows the names in the code. An edit elsewhere leaves it as it was.
"""

import hashlib
from collections.abc import Iterator
from contextlib import suppress
from enum import Enum
from functools import cache
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np
from numba import types

_LITERALS = (int, float, complex, str, bytes, Enum, np.generic, np.dtype, type(None))


def fingerprint(function: Any, *circumstances: object) -> str:
    """Of a function, all that it reaches, and such circumstances as its argument types."""
    walk = _Walk({_package_of(function), _package_of(fingerprint)})
    words = walk.describe((function, *circumstances))
    return hashlib.sha256(_extensions() + "\0".join(words).encode()).hexdigest()[:16]


@cache
def _extensions() -> bytes:
    """This package teaches numba new types and operators, which kernels use without naming."""
    sources = sorted(Path(__file__).parent.glob("*.py"))
    return hashlib.sha256(b"".join(path.read_bytes() for path in sources)).digest()


def _package_of(thing: Any) -> str:
    name = thing.__name__ if isinstance(thing, ModuleType) else thing.__module__
    return str(name).partition(".")[0]


class _Walk:
    """Spells values out in words that are the same in every process. Libraries are only named."""

    def __init__(self, own_packages: set[str]) -> None:
        self._own = own_packages
        self._seen: set[FunctionType] = set()

    def describe(self, value: Any) -> Iterator[str]:
        yield type(value).__qualname__
        if isinstance(value, _LITERALS):
            yield repr(value)
        elif isinstance(value, np.ndarray):
            yield f"{value.dtype}{value.shape}{value.tobytes().hex()}"
        elif isinstance(value, tuple | list):
            yield f"{len(value)}{getattr(value, '_fields', '')}"
            for item in value:
                yield from self.describe(item)
        elif isinstance(value, set | frozenset):
            yield from self.describe(sorted(value, key=repr))
        elif isinstance(value, dict):
            yield from self.describe(list(value.items()))
        elif isinstance(value, types.Type):
            yield from self.describe(value.key)
        elif isinstance(value, type):
            yield f"{value.__module__}.{value.__qualname__}"
            layout = ("_fields", "_field_defaults", "__members__")
            yield from (repr(getattr(value, name, "")) for name in layout)
        elif isinstance(value, CodeType):
            yield f"{value.co_code.hex()}{value.co_names}{value.co_varnames}"
            yield from self.describe(value.co_consts)
        elif isinstance(value, FunctionType) and _package_of(value) in self._own:
            yield from self._function(value)
        elif hasattr(value, "__wrapped__"):  # Kernels and intrinsics.
            yield from self.describe(value.__wrapped__)
        else:
            yield str(getattr(value, "__name__", ""))

    def _function(self, function: FunctionType) -> Iterator[str]:
        yield f"{function.__module__}.{function.__qualname__}"
        if function in self._seen:
            return
        self._seen.add(function)
        code = function.__code__
        yield from self.describe((code, function.__defaults__, function.__kwdefaults__))
        for cell in function.__closure__ or ():
            with suppress(ValueError):  # Not yet assigned.
                yield from self.describe(cell.cell_contents)
        yield from self._named(function.__globals__, sorted(set(_names_in(code))), set())

    def _named(self, scope: dict[str, Any], names: list[str], opened: set[Any]) -> Iterator[str]:
        """What these names stand for, also after a dot: `limits.MOST`."""
        for value in (scope[name] for name in names if name in scope):
            yield from self.describe(value)
            is_own_module = isinstance(value, ModuleType) and _package_of(value) in self._own
            if is_own_module and value not in opened:
                yield from self._named(vars(value), names, opened | {value})


def _names_in(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names_in(constant)
