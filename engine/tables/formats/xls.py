"""The layout of an Excel 95 or 97-2003 workbook.

Such a file is a small file system (Microsoft's [MS-CFB]) that holds a list of records ([MS-XLS]).
"""

from collections.abc import Iterator
from enum import IntEnum
from struct import iter_unpack, unpack_from

from engine.tables import size_limits
from engine.tables.formats.archives import refusing_damage
from engine.tables.formats.layout import Layout, Merge, unreadable_workbook
from engine.tables.formats.number_formats import Show, special_formats

SIGNATURE = b"\xd0\xcf\x11\xe0"
_LAST_SECTOR = 0xFFFFFFFA
_SMALL_SECTOR = 64
_EXCEL_97 = 0x600
_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!"}


class _Record(IntEnum):
    FORMULA = 0x006
    END = 0x00A
    FROM_1904 = 0x022
    PASSWORD = 0x02F
    SHEET = 0x085
    SHORT_NUMBERS = 0x0BD
    RICH_TEXT = 0x0D6
    STYLE = 0x0E0
    MERGES = 0x0E5
    SHARED_TEXT = 0x0FD
    NUMBER = 0x203
    TEXT = 0x204
    FLAG_OR_ERROR = 0x205
    ROW = 0x208
    SHORT_NUMBER = 0x27E
    FORMAT = 0x41E
    BEGIN = 0x809


_CELLS = {_Record.FORMULA, _Record.NUMBER, _Record.SHORT_NUMBER, _Record.FLAG_OR_ERROR}
_CELLS |= {_Record.TEXT, _Record.RICH_TEXT, _Record.SHARED_TEXT}


def xls_layouts(data: bytes, place: str) -> list[Layout]:
    with refusing_damage(place):
        stream = _workbook_stream(data)
        if stream is None:  # A newer workbook with a password, or no workbook at all.
            raise unreadable_workbook(place)
        starts, formats = _overview(stream, place)
        size_limits.require_within(place, len(starts), size_limits.SHEETS, "sheets")
        # A sheet ends where the next begins, so no record is read twice.
        ends = dict(zip(sorted(starts), [*sorted(starts)[1:], len(stream)], strict=True))
        if len(ends) < len(starts):
            raise ValueError("sheets share their contents")
        return [_layout(stream[start : ends[start]], formats, place) for start in starts]


def _overview(stream: bytes, place: str) -> tuple[list[int], dict[int, Show]]:
    """Where each sheet starts, and the styles that show a number as something else."""
    starts, used, codes, from_1904 = [], [], {}, False
    for kind, body in _records(stream):
        if kind == _Record.PASSWORD:
            raise unreadable_workbook(place)
        if kind == _Record.SHEET:
            starts.append(unpack_from("<I", body)[0])
        elif kind == _Record.STYLE:
            used.append(unpack_from("<2xH", body)[0])
        elif kind == _Record.FROM_1904:
            from_1904 = bool(body[0])
        elif kind == _Record.FORMAT:
            if unpack_from("<4xH", stream)[0] == _EXCEL_97:
                code = body[5:].decode("utf-16-le" if body[4] & 1 else "latin-1", "replace")
            else:
                code = body[3:].decode("latin-1")
            codes[unpack_from("<H", body)[0]] = code
    return starts, special_formats(used, codes, from_1904=from_1904)


def _layout(sheet: bytes, formats: dict[int, Show], place: str) -> Layout:
    layout = Layout()

    def note(row: int, column: int, style: int) -> None:
        layout.reach(place, row + 1, column + 1)
        if style in formats:
            layout.formats[row, column] = formats[style]

    for kind, body in _records(sheet):
        if kind in _CELLS:
            row, column, style = unpack_from("<3H", body)
            note(row, column, style)
            if error := _error(kind, body):
                layout.texts[row, column] = error
        elif kind == _Record.SHORT_NUMBERS:
            row, first = unpack_from("<2H", body)
            for column, (style,) in enumerate(iter_unpack("<H4x", body[4:-2]), first):
                note(row, column, style)
        elif kind == _Record.ROW and body[12] & 0x20:
            layout.hidden_rows.append(unpack_from("<H", body)[0])
        elif kind == _Record.MERGES:
            ranges = iter_unpack("<4H", body[2:])
            layout.merges += [Merge(left, top, bottom) for top, bottom, left, _ in ranges]
    return layout


def _error(kind: int, body: bytes) -> str | None:
    if kind == _Record.FLAG_OR_ERROR and body[7]:
        return _ERRORS.get(body[6], "#N/A")
    if kind == _Record.FORMULA and body[6] == 2 and body[12:14] == b"\xff\xff":
        return _ERRORS.get(body[8], "#N/A")
    return None


def _records(stream: bytes) -> Iterator[tuple[int, bytes]]:
    """Those of the first section, without any charts inside it."""
    at = depth = 0
    while not at or depth > 0:
        kind, size = unpack_from("<2H", stream, at)
        at += 4 + size
        depth += (kind == _Record.BEGIN) - (kind == _Record.END)
        if depth == 1:
            yield kind, stream[at - size : at]


def _workbook_stream(data: bytes) -> bytes | None:
    shift, directory, small_below, small_links, more = unpack_from("<30xH16xI4x2I4xI", data)
    if shift not in (9, 12):
        return None
    size = 1 << shift
    sectors = _cut(data[size:], size)
    link_sectors = _numbers(data[76:512])
    while more < _LAST_SECTOR and len(link_sectors) < len(sectors):
        *further, more = _numbers(sectors[more])
        link_sectors += further
    needed = link_sectors[: len(sectors) * 4 // size + 1]
    links = _numbers(b"".join(sectors[at] for at in needed if at < _LAST_SECTOR))
    entries = _cut(_chain(sectors, links, directory), 128)
    for entry in entries:
        name = entry[:64].decode("utf-16-le", "replace").partition("\0")[0]
        if name.lower() in ("workbook", "book"):
            first, length = unpack_from("<116x2I", entry)
            if length < small_below:  # Short streams lie in small sectors inside the root's stream.
                root = _chain(sectors, links, unpack_from("<116xI", entries[0])[0])
                links = _numbers(_chain(sectors, links, small_links))
                sectors = _cut(root, _SMALL_SECTOR)
            return _chain(sectors, links, first)[:length]
    return None


def _chain(sectors: list[bytes], links: list[int], at: int) -> bytes:
    pieces: list[bytes] = []
    while at < _LAST_SECTOR:
        if len(pieces) == len(sectors):
            raise ValueError("sectors form a circle")
        pieces.append(sectors[at])
        at = links[at]
    return b"".join(pieces)


def _cut(data: bytes, size: int) -> list[bytes]:
    return [data[at : at + size] for at in range(0, len(data), size)]


def _numbers(data: bytes) -> list[int]:
    return [number for (number,) in iter_unpack("<I", data)]
