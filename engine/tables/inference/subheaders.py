"""What belongs to a header without being a name: units, years and numbers of columns."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING

from engine.problem.text import tidy
from engine.tables.inference.headers import NameTest, looks_numeric
from engine.tables.inference.vocabulary import (
    field_of,
    is_period,
    says_percent,
    scale_in,
    split_period,
)

if TYPE_CHECKING:
    from engine.tables.inference.table import Table

_UNIT = re.compile(
    r"[(\[].{0,30}[)\]]|[-%]|0 ?(-|to) ?1|units?|text|number|count|people|persons|places"
    r"|per ?cent(age)?|share|no\.?|n|anzahl|anteil|prozent|personen|nombre|antal+|aantal|numero",
    re.I,
)


def drop_units(table: Table, is_name: NameTest) -> None:
    """A row under the header that gives each column's unit, or its number."""

    def is_unit(cell: str) -> bool:
        scale = scale_in(cell) and not looks_numeric(cell.lstrip("'0"))
        return bool((_UNIT.fullmatch(cell) or (scale and len(cell) < 25)) and not is_name(cell))

    first = [tidy(column[0]) for column in table.columns if column]
    if _numbers_the_columns(table, first) and not is_name(first[0]):
        table.drop([0], "numbers of the columns")
        first = [tidy(column[0]) for column in table.columns if column]
    if first and not first[0] and table.kind in ("localities", "jobs"):
        first = ["in 1000" if re.fullmatch(r"1\s?000", cell) else cell for cell in first]
    if any(first[1:]) and all(map(is_unit, filter(None, first))) and set(first) != {"", "000"}:
        table.drop([0], "units")
        for column, unit in enumerate(first):
            if says_percent(unit) or unit.lower() in ("share", "anteil"):
                table.headers[column] += " (%)"
            elif scale_in(unit):
                table.groups[column] = f"{table.groups[column]} {unit}".strip()


def _numbers_the_columns(table: Table, cells: list[str]) -> bool:
    """As in “1, 2, 3” or “A, 1, 2”, above names that are neither numbers nor letters."""
    if len(cells) < 3 or len(table.rows) < 3 or table.kind not in ("localities", "jobs"):
        return False
    figures = cells if cells[0] == "1" else cells[1:]
    names = [tidy(cell) for cell in table.columns[0][1:4]]
    return (
        figures == [str(number + 1) for number in range(len(figures))]
        and len(cells[0]) < 2
        and all(len(name) > 1 and not looks_numeric(name) for name in names)
    )


def lift_names(table: Table, is_name: NameTest) -> None:
    """Makes the name the header and the year its group, in “care 2025” or “care” over “2025”."""
    if table.kind != "jobs":
        return
    if any(map(is_name, table.headers)):
        _take_subheaders(table)
        return
    pairs = [
        (group, header) if group else split_period(header)
        for group, header in zip(table.groups, table.headers, strict=True)
    ]
    if any(is_name(name) for name, _ in pairs):
        for column, (name, group) in enumerate(pairs):
            if not field_of(table.kind, name):
                table.headers[column], table.groups[column] = name, group


def _take_subheaders(table: Table) -> None:
    """A name may span several columns, which the first row tells apart."""
    first = [tidy(column[0]) for column in table.columns if column]
    spanned = [c for c, own in enumerate(table.letters) if table.headers[c] == f"column {own}"]
    is_data = any(looks_numeric(cell) and not is_period(cell) for cell in first)
    if not first or first[0] or is_data or not any(first[column] for column in spanned):
        return
    for column in filter(None, spanned):
        table.headers[column] = table.headers[column - 1]
    table.groups = first
    table.drop([0], "part of the header")
