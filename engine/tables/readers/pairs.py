"""Tables with a number for each pair of names, in long form or wide, either way round."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from engine.problem.arrays import Bools, Floats, Ints
from engine.problem.errors import InputError
from engine.problem.text import header_key, words
from engine.problem.wording import counted, listed, quoted
from engine.tables import size_limits
from engine.tables.definitions import NumberKind as Kind
from engine.tables.inference.counts import holds_shares, read_counts
from engine.tables.inference.extras import drop_extras, is_total
from engine.tables.inference.headers import looks_numeric
from engine.tables.inference.names import BLANK, LEFT_OUT, UNKNOWN, Names, name_test
from engine.tables.inference.numbers import holds_numbers, read_numbers
from engine.tables.inference.repeats import settle_repeats
from engine.tables.inference.table import Table
from engine.tables.inference.vocabulary import (
    field_of,
    holds_codes,
    holds_periods,
    is_period_column,
    is_statistic,
    without_unit,
)
from engine.tables.schema import FIELDS, SCHEMA

Axis: TypeAlias = Mapping[str, Names]
"""The fields that can name one side of a pair, in order of preference."""


@dataclass(frozen=True)
class Pairs:
    table: Table
    field: str
    """Which of its fields named the first side."""
    values: Floats
    """First side x second side; NaN where no number is given."""
    mentioned: Bools
    """By name on the first side."""
    is_long: bool
    cell_of: Ints
    """First side x second side, as row * columns + column of the table."""

    def refuse(self, faulty: Bools, why: str) -> None:
        rows, columns = np.divmod(np.sort(self.cell_of[faulty]), len(self.table.columns))
        for column in np.unique(columns).tolist():
            self.table.refuse(column, rows[columns == column].tolist(), why)


def read_pairs(table: Table, first: Axis, second: Axis) -> Pairs:
    """A profession that no earlier table has is added; any other unknown name is a problem."""
    value, kind = SCHEMA[table.kind].value.name, SCHEMA[table.kind].value.number_kind
    is_name = name_test(*first.values(), *second.values())
    if not table.fields.keys() & {*first, *second}:
        _assume_first_column(table, {**first, **second})
    one, other = naming_field(table, first), naming_field(table, second)
    if one and other and _is_wide(table, other, value, second):
        other = None
    drop_extras(table, [field for field in (one, other) if field], is_name)
    if one and other:
        cells = _long(table, (one, first[one]), (other, second[other]), value, kind)
    elif one:
        other = next(iter(second))
        cells = _wide(table, one, first[one], second[other], kind)
    else:
        assert other is not None
        one = max(first, key=lambda field: sum(name in first[field] for name in table.headers))
        cells = _wide(table, other, second[other], first[one], kind).turned()
    table.announce_fields()
    if unused := [table.headers[column] for column in cells.skipped]:
        table.findings.notice(
            table.place, f"skipped {counted(len(unused), 'column')}: {listed(unused)}."
        )
    return _gather(table, one, cells, (len(first[one]), len(second[other])))


@dataclass(frozen=True)
class _Cells:
    """Arrays that broadcast together, with an entry for each cell that holds a value."""

    first: Ints
    second: Ints
    values: Floats
    places: Ints
    skipped: list[int]

    def turned(self) -> "_Cells":
        return _Cells(self.second, self.first, self.values, self.places, self.skipped)


def _assume_first_column(table: Table, axes: Axis) -> None:
    """A wide table's corner cell may be empty, or hold anything."""
    matches = {
        field: np.sum(names.find_all(table.columns[0]) >= 0) for field, names in axes.items()
    }
    field = max(matches, key=matches.__getitem__)
    if not matches[field] or table.headers[0] in axes[field]:
        table.require(next(iter(axes)))
    table.fields = {other: at for other, at in table.fields.items() if at != (0,)} | {field: (0,)}


def naming_field(table: Table, axis: Axis) -> str | None:
    fields = [field for field in axis if field in table.fields]
    if len(fields) == 1 and len(axis) > 1:
        # A column headed “ID” may hold cases.
        cells = table.columns[table.fields[fields[0]][0]]
        vague = field_of(table.kind, table.headers[table.fields[fields[0]][0]]) != (0, fields[0])
        if vague and fields[0] not in table.mapping.columns:
            best = max((*fields, *axis), key=lambda field: np.sum(axis[field].find_all(cells) >= 0))
            table.fields[best] = table.fields.pop(fields[0])
            return best
    if len(fields) > 1 and not np.any(axis[fields[0]].find_all(table.texts(fields[0])) >= 0):
        del table.fields[fields.pop(0)]
    return fields[0] if fields else None


def _is_wide(table: Table, field: str, value: str, axis: Axis) -> bool:
    """A wide table may describe its rows in a column such as `profession`."""
    headed = any(table.headers[column] in axis[field] for column in table.other_columns())
    return headed and value not in table.fields


def look_up(table: Table, field: str, names: Names, *, fill_down: bool = False) -> Ints:
    column, texts = table.fields[field][0], table.texts(field)
    if field == "profession":
        _add_professions(table, names, texts)
    found = names.find_all(texts)
    blank = found == BLANK
    if fill_down and blank.any() and not blank[0]:
        # What is left of merged cells, and how pivot tables are laid out.
        found = found[np.maximum.accumulate(np.where(blank, 0, np.arange(len(found))))]
        rows = table.numbered(np.flatnonzero(blank).tolist())
        table.findings.warning(table.at(None, column), f"took the name above for {rows}.")
    else:
        # A row with nothing but the other name is a heading for those below it.
        rows_at = np.flatnonzero(blank).tolist()
        filled = [
            row for row in rows_at if sum(bool(cells[row].strip()) for cells in table.columns) > 1
        ]
        if len(table.name_columns()) < 2 or table.kind != "jobs":
            table.refuse(column, rows_at, "needs a name. Type one, or delete the row.")
        elif blank.all() and blank.any():
            table.findings.problem(table.at(None, column), "this is empty. Each row needs a name.")
        elif filled:
            table.ask(
                table.at(filled[0], column),
                f"the empty cell needs a name. Type one in {table.numbered(filled)}, unless such "
                "rows are totals.",
                ("They are totals: leave them out", {"keep": {table.label(column): True}}),
            )
    unknown = (found == UNKNOWN) & ~blank
    if not table.mapping.skip_unknown:
        names.refuse(table, column, np.flatnonzero(unknown).tolist())
    left_out = (found == LEFT_OUT) | (unknown & table.mapping.skip_unknown)
    if left_out.any():
        rows = table.numbered(np.flatnonzero(left_out).tolist())
        table.findings.warning(table.place, f"skipped {rows} (no {names.what} in {names.place}).")
    return found


def _add_professions(table: Table, professions: Names, texts: list[str]) -> None:
    for text in dict.fromkeys(texts):
        professions.add(text)
    size_limits.require_within(
        table.place, len(professions), size_limits.PROFESSIONS, "professions"
    )


def _long(
    table: Table, one: tuple[str, Names], other: tuple[str, Names], value: str, kind: Kind
) -> _Cells:
    spare = [column for column in table.other_columns() if holds_numbers(table.columns[column])]
    if kind == "count":
        spare = [c for c in spare if not is_period_column(table.headers[c], table.columns[c])]
        spare = spare if len(spare) == 1 else table.quantity_columns()
        spare = [c for c in spare if spare[1:] or not _describes(table.headers[c])]
    if value not in table.fields and len(spare) == 1 and kind != "flag":
        table.fields[value] = (spare[0],)
    if kind == "flag" and value not in table.fields and not spare:
        table.findings.warning(table.place, "read each row as a pair that is allowed.")
        column, values = table.fields[one[0]][0], np.ones(len(table.rows))
    else:
        table.require(value)
        column = table.fields[value][0]
        values = _numbers(
            table, [table.fields[one[0]][0], table.fields[other[0]][0]], [column], kind
        )[:, 0]
        empty = [row for row, cell in enumerate(table.columns[column]) if not cell.strip()]
        if empty and kind in ("count", "rank"):
            table.findings.warning(
                table.at(None, column), f"skipped {table.numbered(empty)} (no number)."
            )
    outer = min(one[0], other[0], key=lambda field: table.fields[field])
    first, second = (
        look_up(table, field, names, fill_down=field == outer) for field, names in (one, other)
    )
    places = np.arange(len(table.rows)) * len(table.columns) + column
    return _Cells(first, second, values, places, table.other_columns())


def _describes(header: str) -> bool:
    return holds_codes(header, ()) or is_statistic(header)


def _wide(table: Table, field: str, down: Names, across: Names, kind: Kind) -> _Cells:
    table.fields = {field: table.fields[field]}
    if table.kind == "jobs" and _is_long(table, across):
        table.require(across.what)
    columns, skipped = _value_columns(table, across)
    if not columns and table.rows:
        raise InputError(
            f"{table.place}, row {table.header_row}: no column is headed “{across.what}” or by the "
            f"name of a {across.what}. The headers are {listed(table.headers, 12)}. Rename them."
        )
    _question_twins(table, columns, kind)
    values = _numbers(table, table.fields[field], columns, kind)
    rows = look_up(table, field, down)
    found = across.find_all([_bare(table.headers[column], across) for column in columns])
    places = np.arange(len(table.rows))[:, None] * len(table.columns) + np.array(columns, np.int64)
    return _Cells(rows[:, None], found[None, :], values, places, skipped)


def _is_long(table: Table, across: Names) -> bool:
    """Whether the names stand in a column whose header is unknown, and head none."""
    columns = table.other_columns()
    if any(_bare(table.headers[column], across) in across for column in columns):
        return False
    cells = (cell for column in columns[:60] for cell in set(table.columns[column][:2000]))
    return any(cell in across for cell in cells if not looks_numeric(cell))


def _numbers(table: Table, keys: Sequence[int], columns: list[int], kind: Kind) -> Floats:
    """Row x column. Of a table of counts, rows that must not be added up are dropped first."""
    if kind == "count" and columns:
        settle_repeats(table, sorted(keys), columns)
        return read_counts(table, columns)
    values = np.empty((len(table.rows), len(columns)))
    for index, column in enumerate(columns):
        values[:, index] = read_numbers(table, column, kind)
    return values


def _question_twins(table: Table, columns: list[int], kind: Kind) -> None:
    """The same names may head several groups of columns, such as one for each year."""
    seen = Counter(header_key(table.headers[column]) for column in columns)
    twins = [column for column in columns if seen[header_key(table.headers[column])] > 1]
    groups = list(dict.fromkeys(table.groups[column] for column in twins))
    if not twins or (kind == "count" and table.mapping.add_up is True):
        return
    text = f"{quoted(table.headers[twins[0]])} heads several columns"
    if len(groups) > 1 and all(groups):
        answers = ((f"Those under {quoted(group)}", {"group": group}) for group in groups)
        raise InputError([table.question(table.place, f"{text}. Which count?", *answers)])
    if kind == "count":
        raise InputError(
            f"{table.place}, row {table.header_row}: {text}, and they differ. Keep one."
        )


def _bare(header: str, names: Names) -> str:
    """A name without the `(%)` or the `jobs` that may stand beside it in a header."""
    for text in (
        header,
        without_unit(header),
        re.sub(r"-\s*\n\s*", "-", header),
        re.sub(r"-\s*\n\s*", "", header),
    ):
        if text in names:
            return text
    header = without_unit(header)
    parts = header.replace("_", " ").replace(":", " ").split()
    for word, rest in ((parts[:1], parts[1:]), (parts[-1:], parts[:-1])):
        if (
            "".join(word).lower() in ("jobs", "p", "score", "probability")
            and " ".join(rest) in names
        ):
            return " ".join(rest)
    return header


def _value_columns(table: Table, across: Names) -> tuple[list[int], list[int]]:
    columns: list[int] = []
    skipped: list[int] = []
    unknown: list[int] = []
    for column in table.other_columns():
        header = table.headers[column]
        found = across.find(_bare(header, across))
        descriptive = found == UNKNOWN and (
            is_total(header)
            or words(header) == table.kind
            or _numbers_the_rows(table, column)
            or _labels_the_rows(table, column)
            or words(header).replace(" ", "_") in (*FIELDS["migrants"], *FIELDS["localities"])
            or not holds_numbers(table.columns[column])
        )
        if found == LEFT_OUT or descriptive:
            skipped.append(column)
        elif found >= 0 or across.what == "profession":
            columns.append(column)
        else:
            (skipped if table.mapping.skip_unknown else unknown).append(column)
    counts = [column for column in columns if not holds_shares(table, column)]
    if table.kind == "jobs" and counts and table.mapping.share_out is None:
        # Statistics give a percentage beside each number.
        columns, skipped = counts, sorted({*skipped, *columns}.difference(counts))
    if across.what == "profession":
        _add_professions(table, across, [_bare(table.headers[c], across) for c in columns])
    place, headers = f"{table.place}, row {table.header_row}", [table.headers[c] for c in unknown]
    if across.what == "locality":
        known = [table.headers[column] for column in columns]
        across.ask_about(table, dict.fromkeys(headers, f"{place}: column "), known)
    else:
        table.findings.each(
            place, headers, lambda text: (place, f"column {quoted(text)} {across.complaint(text)}")
        )
    return columns, skipped


def _labels_the_rows(table: Table, column: int) -> bool:
    header, cells = table.headers[column], table.columns[column]
    return (
        is_period_column(header, ())
        or holds_codes(header, ())
        or (holds_periods(cells) and not table.letters[column])
    )


def _numbers_the_rows(table: Table, column: int) -> bool:
    """Such as the index that pandas and R write before the first column."""
    cells = [cell.strip() for cell in table.columns[column]]
    return column == 0 and any(
        cells == [str(start + row) for row in range(len(cells))] for start in (0, 1)
    )


def _gather(table: Table, field: str, cells: _Cells, shape: tuple[int, int]) -> Pairs:
    size_limits.require_within(
        table.place, shape[0] * shape[1], size_limits.PAIRS, "pairs of names"
    )
    mentioned = np.zeros(shape[0], np.bool_)
    mentioned[cells.first[cells.first >= 0]] = True
    given = (cells.first >= 0) & (cells.second >= 0) & ~np.isnan(cells.values)
    pairs = (cells.first * shape[1] + cells.second)[given]
    numbers, places = cells.values[given], cells.places[given]
    values, cell_of = np.full(shape, np.nan), np.zeros(shape, np.int64)
    values.flat[pairs[::-1]], cell_of.flat[pairs[::-1]] = numbers[::-1], places[::-1]
    result = Pairs(table, field, values, mentioned, cells.values.ndim == 1, cell_of)
    repeats = cell_of.flat[pairs] != places
    if repeats.any():
        _settle_repeats(result, pairs[repeats], numbers[repeats], places[repeats])
    return result


def _settle_repeats(result: Pairs, pairs: Ints, numbers: Floats, places: Ints) -> None:
    table, width = result.table, len(result.table.columns)
    rows, columns = np.divmod(places, width)
    first_rows = result.cell_of.flat[pairs] // width
    numbered = table.numbered(np.unique(rows).tolist())
    if SCHEMA[table.kind].value.holds == "count":
        # `settle_repeats` has left only rows that may be added.
        np.add.at(result.values.reshape(-1), pairs, numbers)
        table.findings.warning(table.place, f"added {numbered} to earlier jobs of the same kind.")
        return
    clash = result.values.flat[pairs] != numbers
    table.findings.notice(table.place, f"skipped repeats of earlier numbers in {numbered}.")
    for column in np.unique(columns[clash]).tolist():
        here = clash & (columns == column)
        earlier = dict(zip(rows[here].tolist(), first_rows[here].tolist(), strict=True))
        table.refuse(
            column,
            list(earlier),
            lambda row, earlier=earlier: (  # type: ignore[misc]
                f"is a second number for the same pair as in row {table.rows[earlier[row]]}. "
                "Keep one."
            ),
        )
