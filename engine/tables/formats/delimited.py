"""Reading and writing CSV and its relatives."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

from engine.problem.errors import InputError
from engine.problem.text import guarded, unguarded
from engine.tables import size_limits
from engine.tables.formats.encodings import UnclearEncodingError, decode
from engine.tables.formats.grid import Grid, Rows
from engine.tables.schema import is_header_word

# In order of preference: commas also occur inside numbers and lists.
_SEPARATORS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas"}
_DECLARED = re.compile(r'"?sep=([^\w\s"]|\t)"?[ \t,;]*(?=[\r\n])', re.I)
# Terminal colours, the padding of fixed-width exports, and the end-of-file mark of DOS.
_DEBRIS = re.compile(r"\x1b\[[0-9;]*m|[\x00\x1a]")
_BINARY = re.compile(r"[\x01-\x08\x0e-\x19]")
_MARKUP = re.compile(r"\s*(%PDF|\{\\rtf|<(\?xml|!doctype|html|table))", re.I)
_SAMPLE = 200_000


def read_delimited(
    data: bytes, place: str, allowance: size_limits.Allowance, encoding: str | None = None
) -> Grid:
    # No encoding hides line ends, so a file that is too long is refused before it is decoded.
    lines = max(data.count(b"\n"), data.count(b"\r"))
    size_limits.require_within(place, lines, size_limits.ROWS, "rows")
    try:
        text, notices = decode(data, place, encoding)
    except UnclearEncodingError:
        _require_table(data[:_SAMPLE].decode("latin-1"), place)
        raise
    _require_table(text, place)
    if any(mark in text for mark in "\x00\x1a\x1b"):
        text = _DEBRIS.sub("", text)
    declared = _DECLARED.match(text)
    text = text[declared.end() :] if declared else text
    separator = declared[1] if declared else max(_SEPARATORS, key=lambda one: _fit(text, one))
    allowance.hold(place, text.count(separator) + lines)
    rows = _parse(text, separator, place)
    if inner := _inner_table(rows):
        # Excel saves this after opening a file whose separator it did not expect.
        separator = max(_SEPARATORS, key=lambda one: _fit(inner, one))
        allowance.hold(place, inner.count(separator))
        rows = _parse(inner, separator, place)
        notices.append("each row was one cell, and was split into columns.")
    size_limits.require_within(
        place, max(map(len, rows), default=0), size_limits.COLUMNS, "columns"
    )
    if "'" in text or '="' in text:
        rows = [[unguarded(cell) for cell in row] for row in rows]
    if separator != ",":
        notices.append(f"columns are separated by {_SEPARATORS.get(separator, separator)}.")
    return Grid(place, rows, separator, notices)


def csv_bytes(rows: Rows) -> bytes:
    output = io.StringIO()
    csv.writer(output).writerows(
        [guarded(cell) if isinstance(cell, str) else cell for cell in row] for row in rows
    )
    text = output.getvalue()
    # Excel needs the byte-order mark to see UTF-8; scripts are spared it where it makes no odds.
    return text.encode("ascii" if text.isascii() else "utf-8-sig", "replace")


def _require_table(text: str, place: str) -> None:
    if _MARKUP.match(text) or len(_BINARY.findall(text, 0, 2000)) > 20:
        raise InputError(f"{place}: this is not a table. Save it as CSV or as an .xlsx workbook.")


def _records(text: str, separator: str, *, strict: bool = False) -> Iterator[list[str]]:
    lines = io.StringIO(text, newline="")
    return csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=strict)


def _fit(text: str, separator: str) -> tuple[int, int]:
    """How well a separator explains the first rows: headers that it frees, then even widths."""
    rows: list[list[str]] = []
    with suppress(csv.Error):
        rows.extend(islice(_records(text[:_SAMPLE], separator), 100))
    split = [row for row in rows if len(row) > 1]
    headers = max((sum(map(is_header_word, row[:30])) for row in split[:30]), default=0)
    even = max(Counter(map(len, split)).values(), default=0)
    return headers, even if split else -(separator != ",")


def _inner_table(rows: list[list[str]]) -> str | None:
    if any(any(row[1:]) for row in rows):
        return None
    text = "\n".join(row[0] if row else "" for row in rows)
    return text if any(_fit(text, separator)[0] for separator in _SEPARATORS) else None


def _parse(text: str, separator: str, place: str) -> list[list[str]]:
    sound: list[list[str]] = []
    with suppress(csv.Error):
        sound.extend(_records(text, separator, strict=True))
        return sound
    # Text after a closing quote is harmless. A quote left open swallows the rows below it.
    with suppress(csv.Error):
        rows = list(_records(text, separator))
        if not any(
            separator in cell and re.search(r"[\r\n]", cell) for row in rows for cell in row
        ):
            return rows
    raise InputError(
        f'{place}, row {len(sound) + 1}: a quotation mark (") is not closed, or a cell is far too '
        "long. Close or remove the mark."
    )
