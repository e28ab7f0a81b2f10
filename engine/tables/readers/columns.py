"""What the migrants and localities tables share: lists and own columns."""

from engine.problem.errors import InputError
from engine.problem.rule_terms import TextColumns
from engine.problem.text import LIST_SEPARATORS, NOTHING, name_key, tidy, unused
from engine.problem.wording import listed
from engine.tables import size_limits
from engine.tables.findings import UNUSED_COLUMNS
from engine.tables.inference.table import Table
from engine.tables.schema import FIELDS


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


def own_columns(table: Table) -> TextColumns:
    """Headers are made distinct from each other and from the fields' own names."""
    taken = {name_key(field) for field in (*FIELDS[table.kind], *table.fields)}
    columns = []
    for column in table.other_columns():
        header = unused(table.headers[column], taken)
        taken.add(name_key(header))
        columns.append((header, tuple(cell.strip() for cell in table.columns[column])))
    pairs = zip(table.other_columns(), columns, strict=True)
    if idle := [header for at, (header, _) in pairs if at not in table.ruling]:
        headers = listed(idle, 12)
        table.findings.notice(table.place, f"{UNUSED_COLUMNS}, not used to plan: {headers}.")
    return tuple(columns)
