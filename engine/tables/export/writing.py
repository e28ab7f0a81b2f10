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
from engine.problem.text import LIST_SEPARATORS
from engine.problem.wording import listed
from engine.support.files import require_writable, write_atomically
from engine.tables.definitions import NAMES_OF, Column
from engine.tables.export.rule_tables import rule_tables
from engine.tables.formats.delimited import csv_bytes
from engine.tables.formats.grid import Cell, Rows
from engine.tables.formats.workbook_writer import workbook_bytes
from engine.tables.schema import MATRICES, REQUIRED_TABLES, RULE_TABLES, SCHEMA, TABLES

Columns: TypeAlias = list[tuple[str, Sequence[Cell]]]


def write_instance(instance: Instance, path: str | Path) -> None:
    """Write an instance as tables that `read_instance` reads back.

    Parameters
    ----------
    instance : Instance
    path : str or Path
        A workbook if it ends in .xlsx, a zip if in .zip, and otherwise a folder of CSV files.

    Raises
    ------
    InputError
        If the path cannot be written, or the folder holds tables of another instance.
    """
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
    stale = [
        f"{t}.csv"
        for t in (*TABLES, *RULE_TABLES)
        if f"{t}.csv" not in files and (path / f"{t}.csv").exists()
    ]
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
    for name in REQUIRED_TABLES:
        # Beside the user's own columns, all are written, so none of theirs is taken for one.
        if not getattr(instance, SCHEMA[name].own_columns):
            idle = {column.name for column in SCHEMA[name].columns if _is_idle(instance, column)}
            tables[name] = [column for column in tables[name] if column[0] not in idle]
    return tables | rule_tables(instance)


def _is_idle(instance: Instance, column: Column) -> bool:
    stored = getattr(instance, column.attribute)
    if column.name == "case":
        return instance.cases == instance.migrants
    if column.required or column.name in ("profession", "probability"):
        return False
    if column.holds == "list":
        return not any(stored)
    return bool(np.all(stored == (-1 if column.refers_to else column.default)))


def without_own_skills(instance: Instance) -> Instance:
    """An own profession's entry is unused, but in a table it would override `probability`."""
    if instance.skills is None:
        return instance
    own = instance.profession_of[:, None] == np.arange(len(instance.professions))
    return replace(instance, skills=np.where(own, 0.0, instance.skills))


def full_tables(instance: Instance) -> dict[str, Columns]:
    tables = {name: _row_table(instance, name) for name in REQUIRED_TABLES}
    for name, matrix in MATRICES.items():
        if (values := stored_matrix(instance, name)) is not None:
            tables[name] = matrix_table(instance, name, values, long=matrix.written_long)
    return tables


def stored_matrix(instance: Instance, name: str) -> Floats | None:
    attribute = SCHEMA[name].value.attribute
    values = getattr(instance, attribute)
    # Chances that are the same everywhere are a column of migrants.
    if values is None or (attribute == "probability" and values.shape[1] == 1):
        return None
    return np.asarray(values, np.float64)


def matrix_table(instance: Instance, name: str, values: Floats, *, long: bool) -> Columns:
    matrix, value = MATRICES[name], SCHEMA[name].value
    down, across = (getattr(instance, NAMES_OF[side]) for side in (matrix.down, matrix.across))
    if matrix.sparse:
        values = np.where(values == value.default, np.nan, values)
    if long:
        keys = zip((matrix.down, matrix.across), pools(down, across), strict=True)
        return [*keys, (value.name, number_cells(values.ravel()))]
    return [(matrix.down, down), *_wide(across, values)]


def is_written(instance: Instance, column: Column) -> bool:
    """Whether the instance's tables have this one of the columns for each resource."""
    return column.required or bool(np.any(getattr(instance, column.attribute) != column.default))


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


def _row_table(instance: Instance, name: str) -> Columns:
    schema = SCHEMA[name]
    columns: Columns = [(column.name, _cells(instance, column)) for column in schema.columns]
    for column in schema.per_resource:
        if is_written(instance, column):
            headers = [f"{column.name} {resource}" for resource in instance.resources]
            columns += _wide(headers, getattr(instance, column.attribute))
    return [*columns, *getattr(instance, schema.own_columns)]


def _cells(instance: Instance, column: Column) -> Sequence[Cell]:
    stored = getattr(instance, column.attribute)
    cells: Sequence[Cell]
    if column.refers_to:
        cells = names_at(getattr(instance, NAMES_OF[column.refers_to]), stored)
    elif column.is_text:
        cells = _joined(stored) if column.holds == "list" else stored
    elif stored.ndim == 2:
        cells = number_cells(stored[:, 0]) if stored.shape[1] == 1 else [None] * len(stored)
    else:
        cells = stored.tolist() if column.holds == "count" else number_cells(stored)
    return [cells[case] for case in instance.case_of.tolist()] if column.by_case else cells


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
