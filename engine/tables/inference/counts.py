"""Places and jobs that are given in thousands, or as shares of a whole."""

import re
from collections.abc import Sequence

import numpy as np

from engine.problem.arrays import Floats
from engine.problem.errors import InputError
from engine.problem.wording import amount, quoted
from engine.tables import size_limits
from engine.tables.definitions import NumberKind
from engine.tables.inference.numbers import read_numbers
from engine.tables.inference.questions import NUMBER
from engine.tables.inference.table import Table
from engine.tables.inference.vocabulary import remarks_in, says_share, scale_in
from engine.tables.text import tidy, words

_UNIT_COLUMN = re.compile(r"\b(units?|uom|scalar|scale|multiplier|measure|einheit|unite|unidad)\b")


def read_counts(table: Table, columns: Sequence[int], *, required: bool = False) -> Floats:
    """Row x column, in ones. If they are a key, they stay as given until `shared_out`."""
    is_key = table.mapping.share_out is not None and table.column("minimum") not in columns
    values = np.empty((len(table.rows), len(columns)))
    scales = [1.0 if is_key else _scale(table, column) for column in columns]
    shares = [column for column in columns if _is_share(table, column)]
    for index, (column, scale) in enumerate(zip(columns, scales, strict=True)):
        kind: NumberKind = "measure" if scale != 1 or column in shares else "count"
        values[:, index] = read_numbers(table, column, kind, required=required, whole=False)
    if is_key or not len(columns):
        return values
    if table.mapping.unit is None and (shares or _look_like_shares(table, values)):
        _ask_about_shares(table, (shares or columns)[0], values)
        return np.zeros_like(values)
    if table.mapping.unit is None and set(scales) == {1} and _ask_about_unit(table):
        return np.zeros_like(values)
    for index, (column, scale) in enumerate(zip(columns, scales, strict=True)):
        counts = values[:, index] if scale == 1 else np.round(values[:, index] * scale)
        for faulty, why in (
            (np.floor(counts) < counts, "is not a whole number. Type the number of {}."),
            (counts > size_limits.LARGEST_NUMBER, "is too large a number of {}. Check its unit."),
        ):
            table.refuse(column, np.flatnonzero(faulty).tolist(), why.format(_things(table)))
            counts[faulty] = np.nan
        values[:, index] = counts
    return values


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
    own = remarks_in(header) if column in table.other_columns() else header
    return f"{table.groups[column]} {own}"


def _scale(table: Table, column: int) -> float:
    if table.mapping.unit is not None:
        return table.mapping.unit
    scale = scale_in(_heading(table, column))
    if scale:
        table.findings.warning(
            table.at(None, column), f"multiplied by {scale:,}, as the header gives that unit."
        )
    return scale or 1


def _is_share(table: Table, column: int) -> bool:
    if table.mapping.unit is not None and table.mapping.share_out is None:
        return False
    return says_share(_heading(table, column)) or any(
        cell.rstrip().endswith("%") for cell in table.columns[column][:200]
    )


def _unit_texts(table: Table) -> list[str]:
    """What titles, footnotes and a column for the unit say."""
    texts = list(table.captions)
    for header, cells in zip(table.headers, table.columns, strict=True):
        if words(header) == "unit mult":
            texts += [f"in {10 ** int(cell)}s" for cell in set(cells) if cell in tuple("2345")]
        elif _UNIT_COLUMN.search(words(header)):
            texts += sorted(set(map(tidy, cells)))[:20]
    return texts


def _look_like_shares(table: Table, values: Floats) -> bool:
    given = values[~np.isnan(values)]
    sums = [np.nansum(values, axis=axis) for axis in (None, 0, 1)]
    whole = any(np.allclose(one, total, rtol=0.03) for one in sums for total in (1, 100))
    if any(map(scale_in, _unit_texts(table))):
        return False
    if (given % 1).any():
        return whole or bool((given <= 1).all())
    return whole and any(map(says_share, _unit_texts(table)))


def _ask_about_shares(table: Table, column: int, values: Floats) -> None:
    things, given = _things(table), values[~np.isnan(values)]
    if table.column("minimum") == column:
        table.findings.problem(table.at(None, column), "these are shares. Give numbers of people.")
        return
    table.ask(
        table.at(None, column),
        f"these are shares or rates, not numbers of {things}. Choose a column with the numbers, "
        f"or say how many {things} there are in all, to be shared out in these proportions.",
        (f"Share out N {things}", {"share_out": NUMBER}),
        *([] if (given % 1).any() else [(f"They are numbers of {things}", {"unit": 1})]),
    )


def _ask_about_unit(table: Table) -> bool:
    text, scale = next(((t, s) for t in _unit_texts(table) if (s := scale_in(t))), ("", 0))
    if scale:
        table.ask(
            table.place,
            f"the table says {quoted(text)}. Does 1 stand for {amount(scale)} {_things(table)}?",
            (f"Yes, multiply by {amount(scale)}", {"unit": scale}),
            ("No, take the numbers as they are", {"unit": 1}),
        )
    return bool(scale)
