"""What the map shows: where localities and places lie, and the agency's own outlines."""

from collections.abc import Mapping
from functools import partial
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd

from engine.problem.arrays import Floats
from engine.problem.instance import Instance
from engine.problem.rule_terms import column_of, degrees
from engine.problem.text import name_key
from engine.record.transaction import Transaction
from engine.tables.formats.geojson import Line, read_outlines
from engine.workbench.bench import Workbench
from engine.workbench.outcome import Outcome
from engine.workbench.rules import with_likely_coordinates
from engine.workbench.state import State

_points: WeakKeyDictionary[Instance, Floats] = WeakKeyDictionary()


def locality_points(tables: Instance) -> Floats:
    """Locality x (latitude, longitude), whether or not a rule goes by them. NaN if not known."""
    if tables not in _points:
        rules, empty = with_likely_coordinates(tables, tables.rules), [""] * len(tables.localities)
        cells = (column_of(tables.locality_columns, h) for h in (rules.latitude, rules.longitude))
        points = np.array([[degrees(cell.strip()) for cell in one or empty] for one in cells]).T
        is_on_earth = (np.abs(points) <= (90, 180)).all(axis=1, keepdims=True)
        _points[tables] = np.where(is_on_earth, points, np.nan)
    return _points[tables]


def has_map(tables: Instance) -> bool:
    return bool(np.isfinite(locality_points(tables)).any())


def point_of(tables: Instance, place: str) -> Floats:
    """Of a locality or one of the rules' places. NaN if it is neither."""
    for name, *point in tables.rules.places:
        if name_key(name) == name_key(place):
            return np.array(point, np.float64)
    at = locality_named(tables, place)
    return np.full(2, np.nan) if at is None else locality_points(tables)[at]


def locality_named(tables: Instance, place: str) -> int | None:
    """“Columbus, OH” names the locality “Columbus”, unless another has the whole name."""
    keys = list(map(name_key, tables.localities))
    wanted = (name_key(text) for text in (place, place.partition(",")[0]))
    return next((keys.index(key) for key in wanted if key in keys), None)


def by_locality(state: State, outcome: Outcome | None) -> pd.DataFrame:
    """People and employment under this plan, or without one, of the placements so far."""
    tables = outcome.instance if outcome else state.tables
    people = (outcome.plan if outcome else state.placed).people_by_locality(tables)
    table = pd.DataFrame(locality_points(state.tables), columns=["latitude", "longitude"])
    table = table.assign(name=tables.localities, quota=tables.capacity, people=people)
    if outcome is not None and tables.has_chances:
        table["in work"] = outcome.score.by_locality
    return table


def outlines(state: State) -> list[Line]:
    return list(state.snapshot.setting("outlines", {}).get("lines", ())) if state.snapshot else []


def use_outlines(bench: Workbench, files: Mapping[str, bytes]) -> None:
    """With no file, the map has none."""
    lines = [line for name, data in files.items() for line in read_outlines(data, name)]
    stored = {"lines": lines} if lines else None
    command = partial(Transaction.set, kind="outlines_set", name="outlines", value=stored)
    bench.decide("changing the outlines", command)
