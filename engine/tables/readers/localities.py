"""The localities table: where people can go, and how many."""

import re
from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from engine.problem.arrays import Floats
from engine.problem.text import name_key, term_key, tidy, words
from engine.problem.wording import counted, listed
from engine.tables import size_limits
from engine.tables.formats.grid import Numeral
from engine.tables.inference.counts import read_counts, shared_out
from engine.tables.inference.extras import drop_extras
from engine.tables.inference.mapping import Aliases
from engine.tables.inference.names import Names, defined_names
from engine.tables.inference.numbers import read_numbers
from engine.tables.inference.repeats import row_keys, settle_repeats
from engine.tables.inference.table import Table
from engine.tables.inference.totals import question_totals
from engine.tables.inference.vocabulary import says_share, scale_in
from engine.tables.readers.columns import read_lists, require_rows


def read_localities(table: Table, aliases: Aliases, is_used: Callable[[str], bool]) -> Names:
    """Cuts the table down to a row for each locality. `is_used` knows names that must be real."""
    with table.findings.collecting():
        table.require("capacity")
    table.require("locality")
    drop_extras(table, ["locality"])
    name, capacity = table.fields["locality"][0], table.fields.get("capacity", ())
    if capacity:
        _question_headings(table, name)
        # Without another column to tell them apart, a repeat may be a region named like its town.
        has_repeats = 4 * len(set(row_keys(table, [name]))) < 3 * len(table.rows)
        is_long = bool(table.mapping.add_up or (has_repeats and table.other_columns()))
        if not is_long:
            question_totals(table, name, capacity, is_used)
        settle_repeats(table, [name], table.number_columns())
        _add_up(table, name)
        if is_long:
            question_totals(table, name, capacity, is_used)
        _tell_of_households(table, capacity[0])
    require_rows(table, size_limits.LOCALITIES)
    # What was left out here is left out of the other tables too.
    left_out = dict.fromkeys(map(name_key, table.left_out))
    return Names(
        "locality", table.place, defined_names(table, "locality"), left_out | dict(aliases)
    )


def read_places(table: Table) -> dict[str, Any]:
    """The instance's `capacity` and `offers`."""
    capacity = read_total(table, "capacity", required=True)
    spelling: dict[str, str] = {}
    return {
        "capacity": shared_out(table, capacity) if "capacity" in table.fields else capacity,
        "offers": [
            tuple(dict.fromkeys(spelling.setdefault(term_key(one), one) for one in offers))
            for offers in read_lists(table, "offers")
        ],
    }


def read_total(table: Table, field: str, *, required: bool = False) -> Floats:
    columns = table.fields.get(field, ())
    return np.nansum(read_counts(table, columns, required=required and len(columns) == 1), axis=1)


def _tell_of_households(table: Table, column: int) -> None:
    if re.search(r"\b(families|households|cases|dwellings|flats)\b", words(table.headers[column])):
        table.findings.warning(
            table.at(None, column),
            "read as numbers of people. To limit families instead, see “capacity X” and “uses X”.",
        )


def _question_headings(table: Table, name: int) -> None:
    """A row with nothing but a name is a heading, or a locality whose capacity is missing."""
    # A region's name may have a column of its own, and a row of its own too.
    right = table.columns[name:]
    stepped = [row for row in range(len(table.rows)) if not any(c[row].strip() for c in right)]
    if name < min(table.fields["capacity"]):
        table.drop(stepped, "titles of sections")
    names = table.columns[name]
    others = [cells for cells in table.columns if cells is not names]
    lone = [row for row in range(len(names) - 1) if not any(cells[row].strip() for cells in others)]
    if not lone or 2 * len(lone) > len(names):
        return
    texts = [tidy(names[row]) for row in lone]
    rest = {name_key(text) for row, text in enumerate(names) if row not in set(lone)}
    entries = [
        table.rows[row] if name_key(names[row]) in rest else tidy(names[row]) for row in lone
    ]
    table.ask(
        table.at(lone[0], table.fields["capacity"][0]),
        f"there is nothing beside {listed(texts)}. A locality needs a number here. Or is "
        f"{'each' if lone[1:] else 'it'} the title of a section?",
        ("A title: leave it out", {"leave_out": entries}),
        ("A locality with no places", {"marks": {"": 0}}),
    )
    table.remove(lone, for_good=True)


def _add_up(table: Table, name: int) -> None:
    """Rows of one locality become one, with the sum of their numbers and all of their texts."""
    groups = defaultdict(list)
    for row, key in enumerate(row_keys(table, [name])):
        groups[key if table.columns[name][row].strip() else row].append(row)
    if len(groups) == len(table.rows):
        return
    numbers = table.number_columns()
    for column, cells in enumerate(table.columns):
        merged = table.columns[column] = list(cells)
        title = table.title_of(column)
        if column in numbers:
            plain = column in table.fields["capacity"] and not (
                scale_in(title) or says_share(title)
            )
            values = read_numbers(table, column, "count" if plain else "amount", whole=False)
            for rows in groups.values():
                empty = np.isnan(values[rows]).all()
                merged[rows[0]] = "" if empty else Numeral(f"{np.nansum(values[rows]):.12g}")
        elif column != name:
            for rows in groups.values():
                merged[rows[0]] = _joined([cells[row] for row in rows])
    table.findings.notice(
        table.place,
        f"added up {counted(len(table.rows), 'row')} to "
        f"{counted(len(groups), 'locality', 'localities')}.",
    )
    table.remove([row for rows in groups.values() for row in rows[1:]])


def _joined(cells: Sequence[str]) -> str:
    return "; ".join(filter(None, dict.fromkeys(map(tidy, cells))))
