"""The outlines in a GeoJSON file, as lines that are few enough to draw."""

import json
import math
from collections.abc import Iterator
from typing import Any, TypeAlias

import numpy as np

from engine.problem.errors import InputError
from engine.tables import size_limits
from engine.tables.formats.encodings import decode

Line: TypeAlias = list[list[float]]
"""Points, each as longitude and latitude."""

_MOST_BYTES = 30 * size_limits.MEGABYTE
_MOST_POINTS = 20_000
_DEPTH_OF_LINES = {"LineString": 0, "MultiLineString": 1, "Polygon": 1, "MultiPolygon": 2}


def read_outlines(data: bytes, place: str) -> list[Line]:
    size_limits.require_size(place, len(data), _MOST_BYTES)
    remedy = "Export the outlines as GeoJSON, in degrees (WGS 84)."
    try:
        found = _lines(json.loads(decode(data, place, None)[0]))
        lines = [np.array([point[:2] for point in line], np.float64) for line in found if line[1:]]
        are_degrees = all((np.abs(line) <= (360, 90)).all() for line in lines)
        are_degrees &= all(line.shape[1:] == (2,) for line in lines)
    except (ValueError, TypeError, LookupError, AttributeError, RecursionError, OverflowError):
        raise InputError(f"{place}: this is not GeoJSON. {remedy}") from None
    if not lines:
        raise InputError(f"{place}: it holds no polygon or line. {remedy}")
    if not are_degrees:
        raise InputError(f"{place}: its points are not longitudes and latitudes. {remedy}")
    lines = sorted(lines, key=len, reverse=True)[: _MOST_POINTS // 5]
    step = math.ceil(sum(map(len, lines)) / _MOST_POINTS)
    thinned = (line[: -1 : min(step, max(len(line) // 4, 1))] for line in lines)
    return [
        np.vstack([kept, line[-1:]]).round(3).tolist()
        for kept, line in zip(thinned, lines, strict=True)
    ]


def _lines(node: Any) -> Iterator[Any]:
    for part in (*node.get("features", ()), *node.get("geometries", ()), node.get("geometry")):
        if part is not None:
            yield from _lines(part)
    if (depth := _DEPTH_OF_LINES.get(node.get("type"))) is not None:
        lines = [node["coordinates"]]
        for _ in range(depth):
            lines = [inner for outer in lines for inner in outer]
        yield from lines
