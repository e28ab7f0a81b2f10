"""What the migrants and localities tables share: lists, further capacities, own columns."""

import re

from engine.problem.errors import InputError
from engine.problem.instance import TextColumns
from engine.problem.wording import listed, quoted
from engine.tables import size_limits
from engine.tables.inference.numbers import NOTHING
from engine.tables.inference.table import Table
from engine.tables.schema import FIELDS, RESOURCE_PREFIX, resource_of
from engine.tables.text import name_key, nearest, tidy, unused, words

LIST_SEPARATORS = re.compile(r"[;,\n\uff1b\uff0c\u060c]")


def require_rows(table: Table, limit: int) -> None:
    if not table.rows:
        raise InputError(f"{table.place}: there are no rows below the header. Add at least one.")
    size_limits.require_within(table.place, len(table.rows), limit, "rows")
    size_limits.require_within(table.place, len(table.headers), size_limits.OWN_COLUMNS, "columns")


def read_lists(table: Table, field: str) -> list[tuple[str, ...]]:
    texts = table.texts(field)
    lists = {
        text: tuple(
            tidy(item) for item in LIST_SEPARATORS.split(text) if name_key(item) not in NOTHING
        )
        for text in set(texts)
    }
    return [lists[text] for text in texts]


def pair_resources(migrants: Table, localities: Table) -> dict[str, tuple[str, str]]:
    """Finds each X that has both `uses X` and `capacity X`, and adds those fields to the tables."""
    uses, capacities = _resource_columns(migrants), _resource_columns(localities)
    size_limits.require_within(
        localities.place, len(capacities), size_limits.RESOURCES, "further capacities"
    )
    pairs = {}
    for key in [key for key in capacities if key in uses]:
        (_, used), (name, limited) = uses.pop(key), capacities.pop(key)
        pairs[name] = f"uses {name}", f"capacity {name}"
        for table, field, columns in zip(
            (migrants, localities), pairs[name], (used, limited), strict=True
        ):
            table.fields = {f: c for f, c in table.fields.items() if c != columns}
            table.fields[field] = columns
    for table, lone, other, others in (
        (migrants, uses, localities, capacities),
        (localities, capacities, migrants, uses),
    ):
        for name, columns in lone.values():
            _tell_unpaired(table, name, columns, other, [name for name, _ in others.values()])
    return pairs


def _resource_columns(table: Table) -> dict[str, tuple[str, tuple[int, ...]]]:
    found = {}
    for field in [field for field in table.fields if field not in FIELDS[table.kind]]:
        mapped = field.partition(" ")[2].strip()
        found[words(mapped)] = mapped, table.fields.pop(field)
    taken = {column for _, columns in found.values() for column in columns}
    for column in table.other_columns():
        name = resource_of(table.kind, table.headers[column])
        declined = table.mapping.columns.get(f"{RESOURCE_PREFIX[table.kind]} {name}") == ()
        if name is None or column in taken or declined:
            continue
        if words(name) in found:
            table.findings.problem(
                table.at(None, column), "another column has this meaning. Rename or remove one."
            )
        found[words(name)] = name, (column,)
    return found


def _tell_unpaired(
    table: Table, name: str, columns: tuple[int, ...], other: Table, others: list[str]
) -> None:
    prefix = RESOURCE_PREFIX[other.kind]
    lacks = f"{other.place} has no column {quoted(f'{prefix} {name}')}"
    if alike := nearest(name, others, cutoff=0.7):
        table.findings.problem(
            table.at(None, columns[0]),
            f"{lacks}, only {quoted(f'{prefix} {alike[0]}')}. Spell the two alike.",
        )
    else:
        table.findings.notice(table.at(None, columns[0]), f"limits nothing, since {lacks}.")


def own_columns(table: Table) -> TextColumns:
    """Headers are made distinct from each other and from the fields' own names."""
    taken = {name_key(field) for field in (*FIELDS[table.kind], *table.fields)}
    columns = []
    for column in table.other_columns():
        header = unused(table.headers[column], taken)
        taken.add(name_key(header))
        columns.append((header, tuple(cell.strip() for cell in table.columns[column])))
    if columns:
        headers = listed([header for header, _ in columns], 12)
        table.findings.notice(table.place, f"kept for your reference, not used to plan: {headers}.")
    return tuple(columns)
