"""Numbers, and yes or no, as people type them. NaN stands for a cell with no number."""

import re
import unicodedata
from collections.abc import Sequence

import numpy as np

from engine.problem.arrays import Floats
from engine.problem.text import NO, NO_LIMIT, NOTHING, YES, name_key
from engine.problem.wording import quoted
from engine.tables import size_limits
from engine.tables.definitions import NumberKind as Kind
from engine.tables.formats.grid import Merged, Numeral, Uncalculated
from engine.tables.inference.questions import NUMBER
from engine.tables.inference.table import SPREADSHEET_ERROR, UNCALCULATED, Table
from engine.tables.inference.vocabulary import is_mark, ordinal_in, says_percent

_FLAGS = dict.fromkeys(YES, 1.0) | dict.fromkeys(NO, 0.0)

_SIGNS = str.maketrans("\u2212\u066b\u066c\u066a", "-.'%")
_SHAPE = re.compile(
    r"(%)? ?([-+]?)([\d.,' ]*\d[.,]?)(e[-+]?\d{1,3})? ?"
    r"(?:(%)|people|persons?|places?|beds?|jobs?|pax)?"
)
# Provisional, revised, estimated, a break in the series, unreliable; or a footnote.
_FLAGGED = re.compile(
    r"(.*[0-9]) ?([*\u2020\u2021]{1,3}| [prebu]|[pr]|[(\[](?:[prebu]|note \d+)[)\]])", re.I
)
_RAISED = re.compile(r"(?<=[0-9]) ?\u207d?[\u00b9\u00b2\u00b3\u2070\u2074-\u2079]+[)\u207e]?$")
_NOT_A_DIGIT = re.compile(r"[^0-9]")
_NOT_A_CHANCE = re.compile(r"[^0-9.,eE+-]")
_MOST_MARKS = 15
_MISSING = {"": "nan", "NA": "nan"}
_TWO_READINGS = re.compile(r"[1-9]\d{0,2}([.,])\d{3}")
_GROUPED = re.compile(r"[1-9]\d{0,2}(?:([.,' ])\d{3})(?:\1\d{3})*|[1-9]\d?(,\d\d)+,\d{3}")
_EXAMPLES = {
    "count": "is not a number. Type a whole number, such as 12.",
    "amount": "is not a number. Type one, such as 2 or 0.5.",
    "measure": "is not a number. Type one, such as 2 or 0.5.",
    "chance": "is not a number. Type a chance, such as 0.35 or 35%.",
    "rank": "is not a rank. Type 1 for a first choice, 2 for a second, and so on.",
    "flag": "is neither yes nor no. Type 1 or 0, or yes or no.",
}


class _Unreadable(Exception):
    """Its text follows the cell's in a sentence."""


def read_numbers(
    table: Table, column: int, kind: Kind, *, required: bool = False, whole: bool = True
) -> Floats:
    """Each cell that is refused is reported, and is NaN in the result."""
    cells = table.columns[column]
    percent = kind == "chance" and (table.mapping.percent or says_percent(table.headers[column]))
    values = None if percent else _plain(table, column, kind)
    refused: dict[int, str] = {}
    if values is None:
        values = _Column(table, column, kind, percent).read(refused)
    if not table.separator and {Merged, Uncalculated} & set(map(type, cells)):
        for row, cell in enumerate(cells):
            if isinstance(cell, Uncalculated):
                refused[row] = UNCALCULATED
            elif isinstance(cell, Merged) and kind != "flag":
                refused[row] = "is merged over several rows. Give each row its own number."
    for faulty, why in (
        (values < 0, "is negative. Type 0 or more."),
        (
            values > size_limits.LARGEST_NUMBER,
            f"is too large. Type {size_limits.LARGEST_NUMBER:,} or less.",
        ),
        (
            whole and kind == "count" and np.floor(values) < values,
            "is not a whole number. Round it.",
        ),
        (
            kind == "rank" and np.floor(values) < values,
            "is no rank. Give equal choices the same whole number.",
        ),
        (kind == "flag" and (values > 0) & (values != 1), _EXAMPLES["flag"]),
        (required and np.isnan(values), "needs a number. Type one, or 0 for none."),
    ):
        refused = dict.fromkeys(np.flatnonzero(faulty).tolist(), why) | refused
    marked = [row for row in refused if _is_marked(cells[row], kind)]
    first = {name_key(cells[row]): row for row in sorted(marked, reverse=True)}
    for mark in sorted(first, key=first.__getitem__)[:_MOST_MARKS]:
        _ask_about_mark(table, column, first[mark], mark, required)
    table.refuse(column, sorted(refused.keys() - marked), refused.__getitem__)
    values[list(refused)] = np.nan
    return values + 0.0  # Turns -0 into 0.


def _is_marked(cell: str, kind: Kind) -> bool:
    plain = type(cell) in (str, Numeral) and kind not in ("flag", "rank")
    return plain and (is_mark(cell) or name_key(cell) in NOTHING - {""})


def _ask_about_mark(table: Table, column: int, row: int, mark: str, required: bool) -> None:
    answers: list[tuple[str, float | str | None]] = [("None (0)", 0), ("The number N", NUMBER)]
    table.ask(
        table.at(row, column),
        f"{quoted(table.columns[column][row].strip())} is not a number. If it marks a figure that "
        "is withheld or missing, what does it stand for?",
        *(
            (label, {"marks": {mark: value}})
            for label, value in answers + [("An empty cell", None)] * (not required)
        ),
    )


def read_field(table: Table, field: str, kind: Kind, *, required: bool = False) -> Floats:
    """A field's numbers, added up if it has several columns; all NaN if it has none."""
    columns = table.fields.get(field, ())
    required = required and len(columns) == 1
    parts = np.array([read_numbers(table, one, kind, required=required) for one in columns])
    parts = parts.reshape(len(columns), len(table.rows))
    return np.where(np.isnan(parts).all(axis=0), np.nan, np.nansum(parts, axis=0))


def holds_numbers(cells: Sequence[str]) -> bool:
    """Whether a column is one of numbers or flags rather than of remarks."""
    filled = [key for cell in cells[:200] if (key := _normal(cell)) not in NOTHING]
    filled = [flagged[1] if (flagged := _FLAGGED.fullmatch(key[:400])) else key for key in filled]
    filled = [key for key in filled if key in _FLAGS or not is_mark(key) or key.isalpha()]
    return 2 * sum(key in _FLAGS or bool(_SHAPE.fullmatch(key)) for key in filled) > len(filled)


def _plain(table: Table, column: int, kind: Kind) -> Floats | None:
    """The quick way, for a column that has one reading. A chance has no thousands."""
    cells = table.columns[column]
    joined = "".join(cells).replace("NA", "") if kind == "chance" else "".join(cells)
    if (_NOT_A_CHANCE if kind == "chance" else _NOT_A_DIGIT).search(joined):
        return None
    try:
        values = np.array([float(_MISSING.get(cell) or cell.replace(",", ".")) for cell in cells])
    except ValueError:
        return None
    if "," in joined:
        table.findings.notice(table.place, "read commas in chances as decimal commas.")
    return values


def _normal(cell: str) -> str:
    text = name_key(cell)
    if not text.isascii():
        text = "".join(str(unicodedata.decimal(c, c)) for c in text).translate(_SIGNS)
    return text


def _is_mantissa(shape: re.Match[str]) -> bool:
    return bool(shape[4] and _TWO_READINGS.fullmatch(shape[3]))


def _decimal_mark(digits: str) -> str | None:
    """The mark that these digits can only be using for decimals, or imply by their thousands."""
    marks = [mark for mark in digits if mark in ".,"]
    if not marks or _TWO_READINGS.fullmatch(digits):
        return None
    if len(marks) > 1 and len(set(marks)) == 1:
        return "," if marks[0] == "." else "."
    return marks[-1]


class _Column:
    """Reads each distinct text once, and settles `1,200` by what the rest of the column shows."""

    def __init__(self, table: Table, column: int, kind: Kind, percent: bool) -> None:
        self._table, self._column, self._kind, self._percent = table, column, kind, percent
        self._cells = table.columns[column]
        typed = dict.fromkeys(cell for cell in self._cells if type(cell) is not Numeral)
        self._assumed: dict[str, str] = {}
        self._texts = {cell: self._unflagged(cell) for cell in typed}
        self._shapes = {
            cell: _SHAPE.fullmatch(text) if len(text) < 400 else None
            for cell, text in self._texts.items()
        }
        digits = [shape[3] for shape in self._shapes.values() if shape]
        self._marks = set(map(_decimal_mark, digits)) - {None}
        self._has_bare = any(one.isdigit() for one in digits)

    def _unflagged(self, cell: str) -> str:
        # Normalising would make a raised footnote number one more digit.
        text = _normal(cell if cell.isascii() else _RAISED.sub("*", cell.strip()))
        flagged = self._kind in ("count", "measure") and _FLAGGED.fullmatch(text[:400])
        if not flagged or not _SHAPE.fullmatch(flagged[1]):
            return text
        self._assumed.setdefault("numbers without their flags", quoted(cell))
        return flagged[1]

    def read(self, refused: dict[int, str]) -> Floats:
        known, reasons = {}, {}
        for cell in self._texts:
            try:
                known[cell] = self._value(cell)
            except _Unreadable as why:
                known[cell], reasons[cell] = np.nan, str(why)
        if reasons:
            refused |= {
                row: reasons[cell]
                for row, cell in enumerate(self._cells)
                if cell in reasons and type(cell) is not Numeral
            }
        values = np.array([float(c) if type(c) is Numeral else known[c] for c in self._cells])
        if self._percent:
            self._scale(values)
        wide = self._column in self._table.other_columns()
        for kind, example in self._assumed.items():
            # Taking a dash for nothing, or 0.5% for a half, is a judgement. A decimal comma is not.
            judged = not example or kind.startswith("numbers as fractions")
            tell = self._table.findings.warning if judged else self._table.findings.notice
            if wide or not example:
                tell(self._table.place, f"read {kind}.")
            else:
                place = self._table.at(None, self._column)
                tell(place, f"read {kind}, such as {example}.")
        return values

    def _scale(self, values: Floats) -> None:
        """Under a header with %, a workbook still stores a cell shown as 35% as 0.35."""
        bare = [
            row
            for row, cell in enumerate(self._cells)
            if "%" not in self._texts.get(cell, "") and values[row] > 0
        ]
        if not bare:
            return
        if self._table.mapping.percent or values[bare].max() > 1:
            self._assumed["numbers as percentages"] = quoted(self._cells[bare[0]])
            values[bare] = [float(f"{value / 100:.15g}") for value in values[bare]]
        else:
            self._assumed["numbers as fractions of 1, since none is above 1"] = quoted(
                self._cells[bare[0]]
            )

    def _value(self, cell: str) -> float:
        text, shape = self._texts[cell], self._shapes[cell]
        if text in NOTHING or (self._kind == "amount" and text in NO_LIMIT):
            if text and (text != "na" or (self._kind != "chance" and self._kind != "flag")):
                self._assumed.setdefault(f"{quoted(cell.strip())} as an empty cell", "")
            return np.nan
        if self._kind in ("flag", "amount") and text.rstrip(".") in _FLAGS:
            return _FLAGS[text.rstrip(".")]
        if self._kind == "rank" and not shape and (rank := ordinal_in(cell)):
            return float(rank)
        if SPREADSHEET_ERROR.fullmatch(cell.strip()):
            raise _Unreadable("is a spreadsheet error. Mend the formula or type the number.")
        percent = shape and (shape[1] or shape[5])
        if not shape or (percent and self._kind not in ("chance", "measure")):
            raise _Unreadable(_EXAMPLES[self._kind])
        number = shape[2] + (
            shape[3].replace(",", ".") if _is_mantissa(shape) else self._digits(shape[3], cell)
        )
        exponent = int(shape[4][1:] if shape[4] else 0) - (2 if percent else 0)
        value = float(f"{number}e{exponent}")
        if percent and "percentages" not in self._assumed:
            self._assumed["percentages"] = f"{quoted(cell)} for {value:g}"
        return value

    def _digits(self, digits: str, cell: str) -> str:
        """The same number with a decimal point and no other mark."""
        both = _TWO_READINGS.fullmatch(digits)
        mark = self._settle(both[1]) if both else _decimal_mark(digits)
        whole, _, fraction = digits.partition(mark) if mark else (digits, "", "")
        if not (fraction.isdigit() or not fraction):
            raise _Unreadable(_EXAMPLES[self._kind])
        if whole and not whole.isdigit():
            if not _GROUPED.fullmatch(whole):
                raise _Unreadable(_EXAMPLES[self._kind])
            whole = re.sub(r"\D", "", whole)
            self._assumed.setdefault("thousands separators", f"{quoted(cell)} for {whole}")
        if mark == "," and fraction and "decimal commas" not in self._assumed:
            self._assumed["decimal commas"] = quoted(cell)
        return f"{whole}.{fraction}"

    def _settle(self, mark: str) -> str | None:
        """The decimal mark of a number such as 1,200, or None if it has none."""
        separator = self._table.separator
        if self._kind == "chance" or self._marks == {mark}:
            return mark
        if not self._marks and mark == "." and separator == ",":
            if self._kind in ("amount", "measure"):
                return mark
        elif len(self._marks) == 1 or (
            not self._marks and (mark == separator or (self._kind == "count" and self._whole()))
        ):
            return None
        raise _Unreadable(
            f"could have decimals or thousands. Type it without the “{mark}” if it is thousands, "
            "and with fewer decimals if not."
        )

    def _whole(self) -> bool:
        """Whether the column cannot be whole numbers shown to three decimals."""
        digits = (shape[3] for shape in self._shapes.values() if shape)
        return self._has_bare or not all(one.endswith("000") for one in digits)
