"""Distances on the globe, and coordinates that cannot be meant."""

import numpy as np

from engine.problem.arrays import Floats

_EARTH_RADIUS_KM = 6371.0088
_FAR_KM = 1000.0


def great_circle_km(one: Floats, other: Floats) -> Floats:
    """By the haversine formula. The last axis of each is latitude and longitude, in degrees."""
    (y, x), (other_y, other_x) = (np.moveaxis(np.radians(point), -1, 0) for point in (one, other))
    haversine = np.sin((other_y - y) / 2) ** 2
    haversine = haversine + np.cos(y) * np.cos(other_y) * np.sin((other_x - x) / 2) ** 2
    return np.asarray(2 * _EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.clip(haversine, 0, 1))))


def likely_slip(point: Floats, others: Floats) -> str | None:
    """The question to ask of a point that is far from the others, but would not be if mended."""
    others = others[np.isfinite(others).all(axis=1)]
    if not len(others):
        return None
    middle = np.median(others, axis=0)
    away = great_circle_km(point, middle)
    # Localities all over the world leave no place too far away to be meant.
    spread = np.median(great_circle_km(others, middle))
    mended = {
        "Are its latitude and longitude swapped?": point[::-1],
        "Is the sign of its longitude wrong?": point * [1, -1],
        "Is the sign of its latitude wrong?": point * [-1, 1],
    }
    for question, other in mended.items():
        if away > max(_FAR_KM, 4 * spread) and great_circle_km(other, middle) < away / 4:
            return question
    return None
