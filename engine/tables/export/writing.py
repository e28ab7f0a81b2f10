"""From an instance to its tables."""

import io
import math
import zipfile
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TypeAlias

import numpy as np

from engine.problem.arrays import Floats, Ints
from engine.problem.errors import InputError
from engine.problem.instance import Instance
from engine.problem.wording import listed
from engine.support.files import require_writable, write_atomically
from engine.tables.formats.delimited import csv_bytes
from engine.tables.formats.grid import Cell, Rows
from engine.tables.formats.workbook_writer import workbook_bytes
from engine.tables.readers.columns import LIST_SEPARATORS
from engine.tables.schema import TABLES

Columns: TypeAlias = list[tuple[str, Sequence[Cell]]]


def write_instance(instance: Instance, path: str | Path) -> None:
    """Write a workbook or a zip if the path ends so, and otherwise a folder of CSV files."""
    path = Path(path)
    if path.suffix.lower() == ".xlsx":
        write_atomically(path, instance_workbook(instance))
        return
    files = {
        f"{name}.csv": csv_bytes(rows_of(table)) for name, table in tables_of(instance).items()
    }
    if path.suffix.lower() == ".zip":
        write_atomically(path, _zipped(files))
        return
    for name in files:
        require_writable(path / name)
    stale = [f"{t}.csv" for t in TABLES if f"{t}.csv" not in files and (path / f"{t}.csv").exists()]
    if stale:
        raise InputError(
            f"{path} already holds {listed(stale)}, which would be read as part of this instance. "
            "Choose another folder."
        )
    for name, data in files.items():
        write_atomically(path / name, data)


def instance_workbook(instance: Instance) -> bytes:
    return workbook_bytes({name: rows_of(table) for name, table in tables_of(instance).items()})


def tables_of(instance: Instance) -> dict[str, Columns]:
    """The tables that `read_instance` reads back, without columns that would say nothing."""
    tables = full_tables(without_own_skills(instance))
    idle = {
        "case": instance.cases == instance.migrants,
        "size": instance.people == len(instance.migrants),
        "locked_to": not (instance.locked_to >= 0).any(),
        "needs": not any(instance.needs),
        "minimum": not instance.minimum.any(),
        "offers": not any(instance.offers),
    }
    for name, own_columns in (
        ("migrants", instance.migrant_columns),
        ("localities", instance.locality_columns),
    ):
        # Beside the user's own columns, all are written, so none of theirs is taken for one.
        if not own_columns:
            tables[name] = [column for column in tables[name] if not idle.get(column[0])]
    return tables


def without_own_skills(instance: Instance) -> Instance:
    """An own profession's entry is unused, but in a table it would override `probability`."""
    if instance.skills is None:
        return instance
    own = instance.profession_of[:, None] == np.arange(len(instance.professions))
    return replace(instance, skills=np.where(own, 0.0, instance.skills))


def full_tables(instance: Instance) -> dict[str, Columns]:
    tables = {"migrants": _migrants(instance), "localities": _localities(instance)}
    if instance.jobs is not None:
        localities, professions = pools(instance.localities, instance.professions)
        tables["jobs"] = [
            ("locality", localities),
            ("profession", professions),
            ("jobs", instance.jobs.ravel().tolist()),
        ]
    if instance.probability.shape[1] > 1:
        by_locality = _wide(instance.localities, instance.probability)
        tables["probabilities"] = [("migrant", instance.migrants), *by_locality]
    if instance.skills is not None:
        skills = _wide(instance.professions, np.where(instance.skills > 0, instance.skills, np.nan))
        tables["skills"] = [("migrant", instance.migrants), *skills]
    if instance.allowed is not None:
        allowed = _wide(instance.localities, instance.allowed.astype(np.float64))
        tables["allowed"] = [("case", instance.cases), *allowed]
    return tables


def pools(localities: Sequence[str], professions: Sequence[str]) -> tuple[list[str], list[str]]:
    """The first two columns of a long jobs table."""
    return [name for name in localities for _ in professions], list(professions) * len(localities)


def rows_of(columns: Columns) -> Rows:
    yield [header for header, _ in columns]
    yield from zip(*(cells for _, cells in columns), strict=True)


def names_at(names: Sequence[str], indices: Ints) -> list[str]:
    """Empty for -1."""
    padded = [*names, ""]
    return [padded[index] for index in indices.tolist()]


def number_cells(values: Floats) -> list[Cell]:
    """Empty for no number and for no limit."""
    return [
        None if not math.isfinite(value) else int(value) if value.is_integer() else value
        for value in values.tolist()
    ]


def _migrants(instance: Instance) -> Columns:
    general = instance.probability[:, 0]
    if instance.probability.shape[1] > 1:
        general = np.full_like(general, np.nan)
    return [
        ("migrant", instance.migrants),
        ("case", names_at(instance.cases, instance.case_of)),
        ("profession", names_at(instance.professions, instance.profession_of)),
        ("probability", number_cells(general)),
        ("size", instance.size.tolist()),
        ("locked_to", names_at(instance.localities, instance.locked_to[instance.case_of])),
        ("needs", names_at(_joined(instance.needs), instance.case_of)),
        *_wide([f"uses {name}" for name in instance.resources], instance.uses),
        *instance.migrant_columns,
    ]


def _localities(instance: Instance) -> Columns:
    return [
        ("locality", instance.localities),
        ("capacity", instance.capacity.tolist()),
        ("minimum", instance.minimum.tolist()),
        ("offers", _joined(instance.offers)),
        *_wide([f"capacity {name}" for name in instance.resources], instance.limits),
        *instance.locality_columns,
    ]


def _wide(headers: Sequence[str], values: Floats) -> Columns:
    return [(header, number_cells(values[:, index])) for index, header in enumerate(headers)]


def _joined(lists: Sequence[tuple[str, ...]]) -> list[str]:
    if split := sorted({item for items in lists for item in items if LIST_SEPARATORS.search(item)}):
        raise InputError(f"{listed(split)}: a need or offer cannot hold a comma or a semicolon.")
    return ["; ".join(items) for items in lists]


def _zipped(files: dict[str, bytes]) -> bytes:
    output = io.BytesIO()
    with zipfile.ZipFile(output, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return output.getvalue()
