"""Frozen dataclasses of plain values, rebuilt from JSON with every type checked."""

from dataclasses import fields, is_dataclass
from types import UnionType
from typing import Any, Literal, get_args, get_origin, get_type_hints

_LARGEST = 1e150


def rebuilt(kind: Any, given: object) -> Any:
    """`given` as the annotation `kind` describes it. Raises `ValueError` if it does not fit."""
    origin, inner = get_origin(kind), get_args(kind)
    if origin is UnionType:
        return None if given is None else rebuilt(inner[0], given)
    if origin is Literal and given in inner:
        return given
    if origin is tuple and isinstance(given, list):
        kinds = [inner[0]] * len(given) if inner[-1] is Ellipsis else inner
        return tuple(rebuilt(one, item) for one, item in zip(kinds, given, strict=True))
    if kind is float and isinstance(given, int | float) and abs(given) < _LARGEST:
        return float(given)
    if kind is int and type(given) is int and 0 <= given < 2**62:
        return given
    if kind is str and isinstance(given, str):
        return given
    if isinstance(kind, type) and is_dataclass(kind) and isinstance(given, dict):
        hints = get_type_hints(kind)
        if set(given) == {field.name for field in fields(kind)}:
            return kind(**{name: rebuilt(hints[name], value) for name, value in given.items()})
    raise ValueError(f"Not a {kind}.")
