"""Changing an instance by editing one of its tables, with the same checks as a file gets."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from engine.problem.errors import InputError
from engine.problem.instance import Instance
from engine.problem.text import tidy
from engine.tables.definitions import NAMES_OF
from engine.tables.export.writing import (
    Columns,
    full_tables,
    matrix_table,
    rows_of,
    stored_matrix,
    without_own_skills,
)
from engine.tables.formats.grid import Grid
from engine.tables.formats.sources import Sheet
from engine.tables.inference.mapping import FileMapping, TableMapping
from engine.tables.readers.reading import Loaded, Reading
from engine.tables.schema import MATRICES, SCHEMA, TABLES

_DEFINES = {"migrants": ("migrant", "case"), "localities": ("locality",)}


def table_sizes(instance: Instance) -> dict[str, int]:
    """The tables that can be shown, with about how many cells each has."""
    sizes = {}
    for name, table in SCHEMA.items():
        if table.matrix is None:
            width = len(table.columns) + len(instance.resources) * len(table.per_resource)
            width += len(getattr(instance, table.own_columns))
            sizes[name] = width * len(getattr(instance, table.columns[0].attribute))
        elif table.matrix.unstated is not None or stored_matrix(instance, name) is not None:
            sizes[name] = math.prod(_shape(instance, name))
    return {name: size for name, size in sizes.items() if size}


def table_text(instance: Instance, name: str) -> list[list[str]]:
    """A table as it is offered for editing, its header first."""
    if name in MATRICES and stored_matrix(instance, name) is None:
        values = np.full(_shape(instance, name), MATRICES[name].unstated, np.float64)
        return _text(matrix_table(instance, name, values, long=False))
    return _text(_tables(instance)[name])


def _shape(instance: Instance, name: str) -> list[int]:
    sides = MATRICES[name].down, MATRICES[name].across
    return [len(getattr(instance, NAMES_OF[side])) for side in sides]


def edited(instance: Instance, name: str, rows: Mapping[int, Sequence[str]]) -> Loaded:
    """The instance with new rows in one table.

    A row's key is its position among the rows of `table_text`, or any other number if it is new.
    The other tables follow when someone, or a locality, is renamed or deleted.
    """
    header = table_text(instance, name)[0]
    tables = {other: _text(columns) for other, columns in _tables(instance).items()}
    for field, renamed in renames(instance, name, rows).items():
        for other, table in tables.items():
            _rename(other, table, field, renamed)
    tables[name] = [header, *map(list, rows.values())]
    sheets = [
        Sheet(other, None, partial(Grid, f"Table “{other}”", table, ","))
        for other, table in tables.items()
    ]
    options = {
        other: TableMapping(header_row=1, skip_unknown=other != name, not_totals=True)
        for other in TABLES
    }
    try:
        loaded = Reading(
            sheets, FileMapping(options), require_chances=False, earlier=instance
        ).loaded()
    except InputError as error:
        # Here the remedy is to type something else, and no mapping applies.
        raise InputError(getattr(problem, "text", problem) for problem in error.problems) from None
    if SCHEMA[name].problems and (problems := getattr(loaded.instance, SCHEMA[name].problems)):
        raise InputError(problems)
    # A table that could not be read is not among these, and stays faulty until it is replaced.
    kept = {
        table.problems: getattr(instance, table.problems)
        for other, table in SCHEMA.items()
        if table.problems and other not in tables
    }
    return replace(loaded, instance=replace(loaded.instance, **kept))


def renames(
    instance: Instance, name: str, rows: Mapping[int, Sequence[str]]
) -> dict[str, dict[str, str]]:
    """For `migrant`, `case` or `locality`: the new name of each that these rows rename."""
    found, before = {}, table_text(instance, name)[1:] if name in _DEFINES else []
    for column, field in enumerate(_DEFINES.get(name, ())):
        remaining = {tidy(row[column]) for row in rows.values()}
        found[field] = {
            before[key][column]: tidy(row[column])
            for key, row in rows.items()
            if 0 <= key < len(before) and before[key][column] not in remaining and tidy(row[column])
        }
    return found


def _tables(instance: Instance) -> dict[str, Columns]:
    tables = full_tables(without_own_skills(instance))
    for name, matrix in MATRICES.items():
        if (
            matrix.written_long
            and (values := stored_matrix(instance, name)) is not None
            and values.size
        ):
            tables[name] = matrix_table(instance, name, values, long=False)
    return tables


def _text(columns: Columns) -> list[list[str]]:
    return [["" if cell is None else str(cell) for cell in row] for row in rows_of(columns)]


def _rename(name: str, table: list[list[str]], field: str, renamed: Mapping[str, str]) -> None:
    header = table[0]
    for column, title in enumerate(header[:1] if name in MATRICES else header):
        known = SCHEMA[name].by_name.get(title)
        if known and field in (known.name, known.refers_to):
            for row in table[1:]:
                row[column] = renamed.get(row[column], row[column])
    if name in MATRICES and MATRICES[name].across == field:
        header[1:] = [renamed.get(title, title) for title in header[1:]]
