"""Histories and models that several tests share."""

from functools import cache

from engine.invented.histories import World, as_csv, sample_history
from engine.invented.samples import load_sample
from engine.learning.learner import learn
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
