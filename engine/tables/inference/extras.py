"""Rows that are not data: totals, footnotes and comments."""

import math
import re
from collections.abc import Sequence
from contextlib import suppress

from engine.problem.text import tidy, words
from engine.problem.wording import quoted
from engine.tables.formats.grid import Numeral, Uncalculated
from engine.tables.inference.headers import NameTest, looks_numeric
from engine.tables.inference.table import Table
from engine.tables.schema import REQUIRED_TABLES

_TOTAL = re.compile(
    r"\b((sub|grand)?total(s|e|es|t|en)?|totaux|totaal|(ins)?gesamt(summe|ergebnis)?"
    r"|(zwischen)?summe|sum of|итого|всего|合计|合計|总计|المجموع)\b"
)
# These could be somebody's name, so a table that defines names must show that they add up.
_MAYBE_TOTAL = re.compile(
    r"sum|sums|suma|summa|somme|overall|average|mean|count|razem|toplam"
    r"|all( (localities|towns|cases|migrants|professions|offices"
    r"|occupations|sectors|industries|regions|areas))?"
)
_TOTAL_LABEL = re.compile(
    rf"((regional|region|national|county|state) )?({_TOTAL.pattern}|sub total|sum|aggregate|i ?alt"
    r"|yhteensa|ogo[l\u0142]em|razem|celkem|osszesen|ukupno|toplam)( all( \w+)*)?"
)
_ALL_LABEL = re.compile(
    r"(all|alle|both|tous|toutes|todos|ambos|begge)( \w+){0,3}|overall|ensemble|zusammen|samtliga"
    r"|total (vacancies|jobs|openings|places|employment|economy)"
)
_HINT = re.compile(r"tot|sum|som|all|gesamt|average|mean|count|razem|toplam|[^\x00-\u024f]", re.I)
_REMARK = re.compile(
    r"#\s|//|```|\*+\s?\w.* |(notes?|sources?|remarks?|nb|quelle|stand)\s*:"
    r"|(exported|generated|printed|updated|last updated|end of|page)\s|\(?\d+ (rows|records)"
    r"|(notes?|remarks|legend|confidential|draft)$|\u00a9|\(c\)\s?\w|copyright\b|_{3,}$",
    re.I,
)
_FOOTNOTE = re.compile(r"([(\[](\w|\d\d|note \d+)[)\]]|\d\d?\)|[.:x-]{1,3} ?=)\s*=?\s*\w", re.I)
# Whatever else their rows hold.
_COMMENT = re.compile(
    r"# \D|(prepared|approved|checked|exported|created) (by|on)\b|:?[-=]{3,}:?$", re.I
)
# Whatever stands beside them.
_CREDIT = re.compile(
    r"(notes?|sources?|quelle|stand|units?|(last|latest) updated?|contact) ?:$", re.I
)
_EDGE = 3


def is_total(label: str, *, surely: bool = False) -> bool:
    if not _HINT.search(label):
        return False
    label = words(label)
    return bool(_TOTAL.search(label) or (not surely and _MAYBE_TOTAL.fullmatch(label)))


def is_total_label(cell: str, *, surely: bool = False) -> bool:
    """Whether a category is all the others together. “Total Motors” is not."""
    label = words(cell)
    return bool(_TOTAL_LABEL.fullmatch(label) or (not surely and _ALL_LABEL.fullmatch(label)))


def drop_extras(table: Table, keys: Sequence[str], is_name: NameTest = lambda _: False) -> None:
    """`keys` are the fields that name a row, and `is_name` knows names from other tables."""
    columns = [table.fields[key][0] for key in keys if key in table.fields]
    if not columns:
        return
    remarks = _remarks(table, is_name)
    table.captions += [" ".join(c[row] for c in table.columns[:2]).strip() for row in remarks]
    table.drop(remarks, "a remark")
    table.drop(_totals(table, columns, is_name), "totals")
    last = len(table.rows) - 1
    if last > 1 and not any(tidy(table.columns[key][last]) for key in columns):
        sums = [
            _adds_up(column, last)
            for column, letters in zip(table.columns, table.letters, strict=True)
            if letters and tidy(column[last])
        ]
        table.drop([last] if all(sums) else [], "totals")


def _remarks(table: Table, is_name: NameTest) -> list[int]:
    """Rows of one cell that read like a note, or are a sentence set apart below the table."""
    first, *rest = (
        cells for cells, letters in zip(table.columns, table.letters, strict=True) if letters
    )
    if not rest:
        return []

    def alone(row: int) -> bool:
        return not any(column[row].strip() for column in rest) and not is_name(first[row])

    marked = {cell for cell in set(first) if _REMARK.match(cell.strip())}
    rows = {row for row, cell in enumerate(first) if cell in marked and alone(row)}
    comments = {
        cell
        for cell in set(first)
        if (_COMMENT.match(cell.strip()) or _CREDIT.match(cell.strip())) and not is_name(cell)
    }
    rows |= {row for row, cell in enumerate(first) if cell in comments}
    start = len(first)
    while start > 1 and (alone(start - 1) or start - 1 in rows):
        start -= 1
    apart = False
    for row in range(start, len(first)):
        apart = apart or table.rows[row] > table.rows[row - 1] + 1
        is_long = len(first[row].split()) >= (4 if apart else 7)
        if is_long or _FOOTNOTE.match(first[row]) or (row > start and row - 1 in rows):
            rows.add(row)
    return sorted(rows)


def _totals(table: Table, keys: list[int], is_name: NameTest) -> list[int]:
    found = set()
    for column in {0, *keys}:
        cells = table.columns[column]
        labels = {cell for cell in set(cells) if is_total(cell) and not is_name(cell)}
        found |= {
            row
            for row, cell in enumerate(cells)
            if cell in labels and _is_totals_row(table, row, column, keys, is_name)
        }
    return sorted(found)


def _is_totals_row(table: Table, row: int, column: int, keys: list[int], is_name: NameTest) -> bool:
    count = len(table.rows)
    others = [tidy(table.columns[key][row]) for key in keys if key != column]
    # A person has a profession or a case beside the name; a subtotal has a known locality.
    subtotal = column in keys and any(map(is_name, others))
    if not subtotal and not all(_says_nothing(text, count) for text in others):
        return False
    if is_total(table.columns[column][row], surely=True) or table.kind not in REQUIRED_TABLES:
        return True
    if 0 < row < count - _EDGE:
        return False
    if any(_adds_up(cells, row, or_mean=True) for cells in table.columns):
        return True
    _doubt(table, row, column, "it is named like a total")
    return False


def _doubt(table: Table, row: int, column: int, why: str) -> None:
    name = quoted(tidy(table.columns[column][row]))
    table.findings.warning(
        table.at(row, column), f"read {name} as a name, though {why}. Delete it if it is a total."
    )


def _says_nothing(text: str, rows: int) -> bool:
    """What a totals row may hold in a column of names: a dash, a formula, or a count."""
    return text[:1] in ("", "-", "=") or is_total(text) or _is_count(text.split()[0], rows)


def _is_count(text: str, rows: int) -> bool:
    return bool(re.fullmatch("[1-9][0-9]{0,8}", text)) and int(text) < rows


def _adds_up(cells: Sequence[str], row: int, *, or_mean: bool = False) -> bool:
    if isinstance(cells[row], Uncalculated):
        return "SUM" in cells[row]
    total = roughly(cells[row])
    if not total:
        return False
    parts = [roughly(cell) for other, cell in enumerate(cells) if other != row]
    mean = sum(parts) / max(len(parts) - parts.count(0), 1)
    is_mean = or_mean and len(parts) > 1 and not total.is_integer() and abs(mean - total) < 0.006
    return is_mean or math.isclose(sum(parts), total, rel_tol=1e-6)


def roughly(cell: str) -> float:
    """Good enough to recognise a sum; 0 for anything but a number."""
    bare = cell if cell.isdigit() else re.sub(r"(?<=\d) ?(\*+|[(\[]?[prebu][)\]]?)$", "", cell)
    digits = re.sub(r"[\s'%]", "", bare) if looks_numeric(bare) else ""
    if not digits.startswith("0"):
        digits = re.sub(r"[.,](?=\d{3}(\D|$))", "", digits)
    with suppress(ValueError):
        value = float(cell if isinstance(cell, Numeral) else digits.replace(",", "."))
        return value if 0 <= value < 1e15 else 0.0
    return 0.0
