"""Keeps the curve of a search short."""

from collections.abc import Sequence

import numpy as np

from engine.problem.result import CurvePoint

MOST_POINTS = 400


def thinned(curve: Sequence[CurvePoint], most: int) -> tuple[CurvePoint, ...]:
    """At most this many points, both ends among them.

    Half are spread evenly over the evaluations, and half on a logarithmic axis, where the early
    climb shows.
    """
    if len(curve) <= most:
        return tuple(curve)
    counts = [point.evaluations for point in curve]
    last, marks = max(counts[-1], 1), most // 2 - 1
    wanted = np.append(np.geomspace(1, last, marks), np.linspace(1, last, marks))
    kept = np.searchsorted(counts, wanted.round(), side="right") - 1
    return tuple(curve[index] for index in np.union1d(kept.clip(0), [0, len(curve) - 1]))


def extended(curve: tuple[CurvePoint, ...], point: CurvePoint) -> tuple[CurvePoint, ...]:
    """The curve with one more point. A level stretch keeps only its ends."""
    if len(curve) >= 2 and curve[-2].value == curve[-1].value == point.value:
        curve = curve[:-1]
    if len(curve) >= MOST_POINTS:
        curve = thinned(curve, 3 * MOST_POINTS // 4)
    return (*curve, point)
