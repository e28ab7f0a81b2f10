"""Further capacities: `uses X` in migrants, with `capacity X` or `minimum X` in localities."""

from typing import Any, NamedTuple

import numpy as np

from engine.problem.text import nearest, words
from engine.problem.wording import quoted
from engine.tables import size_limits
from engine.tables.inference.numbers import holds_numbers, read_field
from engine.tables.inference.table import Table
from engine.tables.inference.vocabulary import resource_of
from engine.tables.schema import FIELDS, SCHEMA


class _Found(NamedTuple):
    resource: str
    columns: tuple[int, ...]


def read_resources(migrants: Table, localities: Table) -> dict[str, Any]:
    """The instance's `resources` and their amounts. The columns become fields of the tables."""
    uses = _columns(migrants, "uses")
    upper, lower = _columns(localities, "capacity"), _columns(localities, "minimum")
    size_limits.require_within(
        localities.place, len(upper | lower), size_limits.RESOURCES, "further capacities"
    )
    names = {key: (lower | upper)[key].resource for key in upper | lower if key in uses}
    for table, prefix, found, other, others in (
        (migrants, "uses", uses, localities, upper),
        (localities, "capacity", upper, migrants, uses),
        (localities, "minimum", lower, migrants, uses),
    ):
        for key, one in found.items():
            if key in names:
                table.fields = {f: c for f, c in table.fields.items() if c != one.columns}
                table.fields[f"{prefix} {names[key]}"] = one.columns
            elif one.columns[0] in table.other_columns():
                lone = [each.resource for its, each in others.items() if its not in names]
                _tell_unpaired(table, prefix, one, other, lone)
    parts: dict[str, Any] = {"resources": tuple(names.values())}
    for table in (migrants, localities):
        for column in SCHEMA[table.kind].per_resource:
            amounts = np.empty((len(table.rows), len(names)))
            for index, name in enumerate(names.values()):
                amounts[:, index] = read_field(table, f"{column.name} {name}", "amount")
            parts[column.attribute] = np.nan_to_num(amounts, nan=column.default)
    return parts


def _columns(table: Table, prefix: str) -> dict[str, _Found]:
    found = {}
    for field in [field for field in table.fields if field not in FIELDS[table.kind]]:
        if field.startswith(f"{prefix} "):
            mapped = field.partition(" ")[2].strip()
            found[words(mapped)] = _Found(mapped, table.fields.pop(field))
    taken = {column for one in found.values() for column in one.columns}
    candidates = [column for column in table.other_columns() if column not in table.ruling]
    if prefix == "minimum" and prefix not in table.mapping.columns:
        # “Minimum (school)” counts people only if nobody uses “school”.
        candidates += table.fields.get(prefix, ())
    for column in candidates:
        its_prefix, name = resource_of(table.kind, table.headers[column]) or ("", "")
        declined = table.mapping.columns.get(f"{prefix} {name}") == ()
        if its_prefix != prefix or column in taken or declined:
            continue
        if words(name) in found:
            table.findings.problem(
                table.at(None, column), "another column has this meaning. Rename or remove one."
            )
        found[words(name)] = _Found(name, (column,))
    return found


def _tell_unpaired(
    table: Table, prefix: str, lone: _Found, other: Table, others: list[str]
) -> None:
    column, wanted = lone.columns[0], SCHEMA[other.kind].per_resource[0].name
    lacks = f"{other.place} has no column {quoted(f'{wanted} {lone.resource}')}"
    alike = nearest(lone.resource, others, cutoff=0.7)
    # “Minimum wage” is an ordinary column of the user's own.
    if alike and prefix != "minimum":
        table.findings.problem(
            table.at(None, column),
            f"{lacks}, only {quoted(f'{wanted} {alike[0]}')}. Spell the two alike.",
        )
    elif prefix != "minimum" or holds_numbers(table.columns[column]):
        table.findings.warning(table.at(None, column), f"limits nothing, since {lacks}.")
