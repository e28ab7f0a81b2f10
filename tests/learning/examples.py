"""Histories and models that several tests share."""

from functools import cache

import numpy as np

from engine.invented.histories import World, as_csv, sample_history
from engine.invented.samples import load_sample
from engine.learning.learner import learn
from engine.problem.instance import Instance
from engine.tables.readers.history import read_history

WORLD = World(seed=3, localities=4)


@cache
def agency_model():
    """Learned from the start of the sample history and three of its columns, to be quick."""
    (data,) = sample_history().values()
    rows = [line.split(",") for line in data.decode().splitlines()[:3000]]
    kept = {"case", "arrived", "age", "schooling", "profession", "locality", "employed"}
    columns = {name: cells for name, *cells in zip(*rows, strict=True) if name in kept}
    return learn(history_of(columns, date="arrived"), load_sample("agency")).model


def history_of(columns, **options):
    return read_history({"past.csv": as_csv(columns)}, "employed", **options)


@cache
def world_learning():
    return learn(history_of(WORLD.history(3000)[0], date="arrived"), WORLD.caseload()[0])


def caseload(localities=("North", "South"), **columns):
    """Single people with these columns, and no probabilities."""
    people = len(next(iter(columns.values())))
    return Instance(
        migrants=tuple(f"P{number}" for number in range(people)),
        localities=localities,
        capacity=np.full(len(localities), people),
        probability=np.full(people, np.nan),
        migrant_columns=tuple((name, tuple(map(str, cells))) for name, cells in columns.items()),
    )


def two_towns(rows=1200, seed=0, chances=((0.7, 0.3), (0.3, 0.7))):
    """Farmers and sailors, sent at random to North or South, with these chances there."""
    random = np.random.default_rng(seed)
    trade, town = random.integers(2, size=(2, rows))
    return {
        "trade": np.array(["farmer", "sailor"], object)[trade],
        "locality": np.array(["North", "South"], object)[town],
        "employed": (random.random(rows) < np.array(chances)[trade, town])
        .astype(int)
        .astype(object),
    }


TRADES = caseload(trade=["farmer", "sailor"])


@cache
def two_towns_learning():
    return learn(history_of(two_towns()), TRADES)
