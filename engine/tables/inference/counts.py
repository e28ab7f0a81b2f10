"""Places and jobs that are given in thousands, or as shares of a whole."""

import re
from collections.abc import Sequence

import numpy as np

from engine.problem.arrays import Floats
from engine.problem.errors import InputError
from engine.problem.text import words
from engine.problem.wording import amount, quoted
from engine.tables import size_limits
from engine.tables.definitions import NumberKind
from engine.tables.inference.numbers import read_numbers
from engine.tables.inference.questions import NUMBER
from engine.tables.inference.table import Table
from engine.tables.inference.vocabulary import remarks_in, says_share, scale_in

_UNIT_COLUMN = re.compile(
    r"(units?|uom|scalar|scale|multiplier|einheit|unite|unidad)( (of measure\w*|factor|label))?"
    r"|measure|statistics?|indicator|variable"
)
_PERCENT_TITLE = re.compile(r"(^|[(\[]|[,:] |\bin )(%|per ?cent(age)?s?|prozent)[)\].]?$", re.I)


def read_counts(table: Table, columns: Sequence[int], *, required: bool = False) -> Floats:
    """Row x column, in ones. If they are a key, they stay as given until `shared_out`."""
    is_key = table.mapping.share_out is not None and table.column("minimum") not in columns
    values, scales = np.empty((2, len(table.rows), len(columns)))
    by_row = _row_scales(table) if columns else 1
    shares = [column for column in columns if _is_share(table, column)]
    for index, column in enumerate(columns):
        scales[:, index] = table.mapping.unit or _header_scale(table, column) or by_row
        is_plain = (scales[:, index] == 1).all() and column not in shares
        kind: NumberKind = "count" if is_plain else "measure"
        values[:, index] = read_numbers(table, column, kind, required=required, whole=False)
    if is_key or not values.size:
        return values * scales
    unit_known = table.mapping.unit is not None or (scales != 1).any()
    in_doubt = shares or not unit_known
    if in_doubt and _ask_what_they_count(table, (shares or columns)[0], values, bool(shares)):
        return np.zeros_like(values)
    # Halves go up, as a spreadsheet rounds them.
    counts = np.floor(values * scales + 0.5 + 1e-9) if unit_known else values
    for faulty, why in (
        (np.floor(counts) < counts, "is not a whole number. Type the number of {}."),
        (counts > size_limits.LARGEST_NUMBER, "is too large a number of {}. Check its unit."),
    ):
        for index in np.flatnonzero(faulty.any(axis=0)).tolist():
            rows = np.flatnonzero(faulty[:, index]).tolist()
            table.refuse(columns[index], rows, why.format(_things(table)))
        counts[faulty] = np.nan
    return counts


def shared_out(table: Table, key: Floats) -> Floats:
    """The mapping's number, if any, in proportion to the key, by largest remainders."""
    total, weights = table.mapping.share_out, np.nan_to_num(key).ravel()
    if total is None:
        return key
    if not weights.any():
        raise InputError(f"{table.place}: the key is 0 everywhere, so nothing can be shared by it.")
    quotas = total * weights / weights.sum()
    counts = np.floor(quotas + 1e-9)
    remainders = np.round(quotas - counts, 9)
    counts[np.argsort(-remainders, kind="stable")[: total - int(counts.sum())]] += 1
    table.findings.notice(table.place, f"shared out {total:,} {_things(table)} by the key.")
    return counts.reshape(key.shape)


def _things(table: Table) -> str:
    return "jobs" if table.kind == "jobs" else "places"


def _heading(table: Table, column: int) -> str:
    """What the headers say of a column's unit. In a wide table, most of a header is a name."""
    header = table.headers[column]
    if column in table.other_columns():
        header = f"{remarks_in(header)} {table.headers[0] * bool(scale_in(table.headers[0]))}"
    return f"{table.groups[column]} {header}".strip()


def _header_scale(table: Table, column: int) -> int | None:
    scale = scale_in(_heading(table, column))
    if scale and table.mapping.share_out is None:
        table.findings.warning(
            table.at(None, column), f"multiplied by {scale:,}, as the header gives that unit."
        )
    return scale


def _unit_columns(table: Table) -> list[int]:
    return [c for c in table.other_columns() if _UNIT_COLUMN.fullmatch(words(table.headers[c]))]


def _row_scales(table: Table) -> Floats:
    """From a column that gives each row's unit, or its power of ten as SDMX does."""
    powers = [c for c in table.other_columns() if words(table.headers[c]) == "unit mult"]
    for column in [*powers, *_unit_columns(table)] if table.mapping.unit is None else ():
        cells = table.columns[column]
        scales = {
            cell: 10 ** int(cell)
            if column in powers and cell in tuple("123456")
            else scale_in(cell)
            for cell in set(cells)
        }
        if largest := max(filter(None, scales.values()), default=0):
            table.findings.warning(
                table.at(None, column), f"multiplied by {largest:,} where this gives that unit."
            )
            return np.array([scales[cell] or 1 for cell in cells], np.float64)
    return np.ones(len(table.rows))


def holds_shares(table: Table, column: int) -> bool:
    return says_share(_heading(table, column)) or any(
        cell.rstrip().endswith("%") for cell in table.columns[column][:200]
    )


def _is_share(table: Table, column: int) -> bool:
    if table.mapping.unit is not None and table.mapping.share_out is None:
        return False
    units = (cell for at in _unit_columns(table) for cell in set(table.columns[at]))
    return holds_shares(table, column) or (table.kind == "jobs" and any(map(says_share, units)))


def _look_like_shares(table: Table, values: Floats) -> bool:
    given = values[~np.isnan(values)]
    sums = [np.nansum(values, axis=axis) for axis in (None, 0, 1)]
    whole = any(np.allclose(one, total, rtol=0.03) for one in sums for total in (1, 100))
    if any(map(_PERCENT_TITLE.search, table.captions)) and given.max(initial=0) <= 100:
        return True
    if (given % 1).any():
        return whole or bool((given <= 1).all())
    return whole and any(map(says_share, table.captions))


def _ask_what_they_count(table: Table, column: int, values: Floats, are_shares: bool) -> bool:
    """False if there is no doubt that they count in ones."""
    things, place = _things(table), table.at(None, column)
    fractions = int(np.count_nonzero(np.nan_to_num(values) % 1))
    share_out = (f"Share out N {things}", {"share_out": NUMBER})
    title, scale = next(((t, s) for t in table.captions if (s := scale_in(t))), ("", 0))
    if scale and not are_shares:
        table.ask(
            table.place,
            f"the table says {quoted(title)}. Does 1 stand for {amount(scale)} {things}?",
            (f"Yes, multiply by {amount(scale)}", {"unit": scale}),
            ("No, take the numbers as they are", {"unit": 1}),
        )
    elif table.column("minimum") == column:
        if are_shares:
            table.findings.problem(place, "these are shares. Give numbers of people.")
        return are_shares
    elif are_shares or _look_like_shares(table, values):
        table.ask(
            place,
            f"these are shares or rates, not numbers of {things}. Choose a column with the "
            f"numbers, or say how many {things} there are in all, to be shared out in these "
            "proportions.",
            share_out,
            *([] if fractions else [(f"They are numbers of {things}", {"unit": 1})]),
        )
    elif fractions > 1:
        table.ask(
            place,
            f"{fractions:,} of these are not a whole number of {things}. What are they?",
            ("Averages or estimates: round them", {"unit": 1}),
            ("Thousands", {"unit": 1000}),
            share_out,
        )
    else:
        return False
    return True
