"""Rows that are not data: totals, footnotes and comments."""

import math
import re
from collections.abc import Callable, Sequence

from engine.tables.grid import Uncalculated
from engine.tables.headers import looks_numeric
from engine.tables.table import Table
from engine.tables.text import tidy, words

_TOTAL = re.compile(
    r"\b((sub|grand)?total(s|e|es|t|en)?|totaux|totaal|(ins)?gesamt(summe|ergebnis)?"
    r"|(zwischen)?summe|sum of|итого|всего|合计|合計|总计|المجموع)\b"
)
# These could be somebody's name, so they count only at the top or bottom of a table.
_MAYBE_TOTAL = re.compile(
    r"sum|sums|suma|summa|somme|overall|average|mean|count|razem|toplam"
    r"|all( (localities|towns|cases|migrants|professions|offices))?"
)
_HINT = re.compile(r"tot|sum|som|all|gesamt|average|mean|count|razem|toplam|[^\x00-\u024f]", re.I)
_REMARK = re.compile(
    r"#\s|//|```|\*+\s?\w.* |(notes?|sources?|remarks?|nb|quelle|stand)\s*:"
    r"|(exported|generated|printed|updated|last updated|end of|page)\s|\(?\d+ (rows|records)",
    re.I,
)
_EDGE = 3


def is_total(label: str, *, at_edge: bool = True) -> bool:
    if not _HINT.search(label):
        return False
    label = words(label)
    return bool(_TOTAL.search(label) or (at_edge and _MAYBE_TOTAL.fullmatch(label)))


def drop_extras(
    table: Table, keys: Sequence[str], is_name: Callable[[str], bool] = lambda _: False
) -> None:
    """`keys` are the fields that name a row, and `is_name` knows names from other tables."""
    columns = [table.fields[key][0] for key in keys if key in table.fields]
    if not columns:
        return
    table.drop(_remarks(table, is_name), "a remark")
    table.drop(_totals(table, columns, is_name), "totals")
    last = len(table.rows) - 1
    if last > 1 and not any(tidy(table.columns[key][last]) for key in columns):
        sums = [_adds_up(column) for column in table.columns if tidy(column[last])]
        table.drop([last] if all(sums) else [], "totals")


def _remarks(table: Table, is_name: Callable[[str], bool]) -> list[int]:
    """Rows of one cell that read like a note, or are a sentence set apart below the table."""
    first, *rest = table.columns
    if not rest:
        return []

    def alone(row: int) -> bool:
        return not any(column[row].strip() for column in rest) and not is_name(first[row])

    marked = {cell for cell in set(first) if _REMARK.match(cell.strip())}
    rows = {row for row, cell in enumerate(first) if cell in marked and alone(row)}
    start = len(first)
    while start > 1 and alone(start - 1):
        start -= 1
    apart = False
    for row in range(start, len(first)):
        apart = apart or table.rows[row] > table.rows[row - 1] + 1
        if len(first[row].split()) >= (4 if apart else 7):
            rows.add(row)
    return sorted(rows)


def _totals(table: Table, keys: list[int], is_name: Callable[[str], bool]) -> list[int]:
    count = len(table.rows)
    found = set()
    for column in {0, *keys}:
        cells = table.columns[column]
        labels = {cell for cell in set(cells) if is_total(cell) and not is_name(cell)}
        for row in (row for row, cell in enumerate(cells) if cell in labels):
            if not is_total(cells[row], at_edge=row == 0 or row >= count - _EDGE):
                continue
            others = [tidy(table.columns[key][row]) for key in keys if key != column]
            # Someone called Sum has a profession or a case; a subtotal has a known locality.
            subtotal = column in keys and is_name(max(others, default=""))
            if subtotal or all(not t or is_total(t) or _counts(t, count) for t in others):
                found.add(row)
    return sorted(found)


def _counts(text: str, rows: int) -> bool:
    """Whether a cell of a totals row could be a count of the rows, or a dash."""
    return text == "-" or text.startswith("=") or text.split()[0] == str(rows - 1)


def _adds_up(column: Sequence[str]) -> bool:
    if isinstance(column[-1], Uncalculated):
        return "SUM" in column[-1]
    try:
        *parts, total = (
            float(cell.replace(",", ".")) if looks_numeric(cell) else 0 for cell in column
        )
    except ValueError:
        return False
    return total > 0 and math.isclose(sum(parts), total, rel_tol=1e-6)
