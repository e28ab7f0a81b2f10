"""Changing an instance by editing one of its tables, with the same checks as a file gets."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from engine.problem.instance import Instance
from engine.tables.export.writing import Columns, full_tables, rows_of, without_own_skills
from engine.tables.formats.grid import Grid
from engine.tables.formats.sources import Sheet
from engine.tables.inference.mapping import FileMapping, TableMapping
from engine.tables.readers.reading import Loaded, Reading
from engine.tables.schema import TABLES
from engine.tables.text import tidy

_DEFINES = {"migrants": ("migrant", "case"), "localities": ("locality",)}
# Where other tables refer to the names in each defining column.
_REFERENCES = {"migrant": ("migrant",), "case": ("case",), "locality": ("locality", "locked_to")}


def table_sizes(instance: Instance) -> dict[str, int]:
    """The tables that can be shown, with about how many cells each has."""
    rows, places = len(instance.migrants), len(instance.localities)
    sizes = {
        "migrants": rows * (7 + len(instance.resources) + len(instance.migrant_columns)),
        "localities": places * (4 + len(instance.resources) + len(instance.locality_columns)),
        "jobs": 0 if instance.jobs is None else instance.jobs.size,
        "probabilities": rows * places if instance.probability.shape[1] > 1 else 0,
        "skills": 0 if instance.skills is None else instance.skills.size,
        "allowed": len(instance.cases) * places,
    }
    return {name: size for name, size in sizes.items() if size}


def table_text(instance: Instance, name: str) -> list[list[str]]:
    """A table as it is offered for editing, its header first."""
    if name == "allowed" and instance.allowed is None:
        instance = replace(instance, allowed=np.ones_like(instance.permitted))
    return _text(_tables(instance)[name])


def edited(instance: Instance, name: str, rows: Mapping[int, Sequence[str]]) -> Loaded:
    """The instance with new rows in one table.

    A row's key is its position among the rows of `table_text`, or any other number if it is new.
    The other tables follow when someone, or a locality, is renamed or deleted.
    """
    header, *before = table_text(instance, name)
    tables = {other: _text(columns) for other, columns in _tables(instance).items()}
    for column, field in enumerate(_DEFINES.get(name, ())):
        remaining = {tidy(row[column]) for row in rows.values()}
        renamed = {
            before[key][column]: tidy(row[column])
            for key, row in rows.items()
            if 0 <= key < len(before) and before[key][column] not in remaining and tidy(row[column])
        }
        for other, table in tables.items():
            _rename(other, table, field, renamed)
    tables[name] = [header, *map(list, rows.values())]
    sheets = [
        Sheet(other, None, partial(Grid, f"Table “{other}”", table, ","))
        for other, table in tables.items()
    ]
    options = {other: TableMapping(header_row=1, skip_unknown=other != name) for other in TABLES}
    return Reading(sheets, FileMapping(options)).loaded()


def _tables(instance: Instance) -> dict[str, Columns]:
    tables = full_tables(without_own_skills(instance))
    if instance.jobs is not None and instance.professions:
        by_profession = zip(instance.professions, instance.jobs.T.tolist(), strict=True)
        tables["jobs"] = [("locality", instance.localities), *by_profession]
    return tables


def _text(columns: Columns) -> list[list[str]]:
    return [["" if cell is None else str(cell) for cell in row] for row in rows_of(columns)]


def _rename(name: str, table: list[list[str]], field: str, renamed: Mapping[str, str]) -> None:
    header = table[0]
    for column, title in enumerate(header if name == "migrants" else header[:1]):
        if title in _REFERENCES[field]:
            for row in table[1:]:
                row[column] = renamed.get(row[column], row[column])
    if field == "locality" and name in ("probabilities", "allowed"):
        header[1:] = [renamed.get(title, title) for title in header[1:]]
