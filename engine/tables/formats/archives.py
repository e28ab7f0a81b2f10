"""Opening zip files, which workbooks are too, within the limits."""

import io
import re
import struct
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any
from urllib.parse import unquote
from xml.etree.ElementTree import Element, XMLPullParser

from engine.problem.errors import InputError
from engine.tables import size_limits

_MOST_PARTS = 20_000
_ELEMENTS_A_CELL = 3
_CHUNK = 32 * 1024
_WIDE_STARTS = {(b"\xff\xfe", b"<\x00"): "utf-16-le", (b"\xfe\xff", b"\x00<"): "utf-16-be"}
_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    struct.error,
    EOFError,
    OSError,
    OverflowError,
    NotImplementedError,
    ValueError,
    LookupError,
    SyntaxError,  # Includes XML that does not parse.
)


@contextmanager
def refusing_damage(place: str) -> Iterator[None]:
    try:
        yield
    except _DAMAGE as error:
        raise InputError(
            f"{place}: the file is damaged or incomplete. Save or download it again."
        ) from error


class Archive:
    def __init__(self, data: bytes, place: str, allowance: size_limits.Allowance) -> None:
        self.place = place
        size_limits.require_within(place, data.count(b"PK\x01\x02"), _MOST_PARTS, "packed files")
        with refusing_damage(place):
            self._zip = zipfile.ZipFile(io.BytesIO(data))
        self._parts = {
            part.filename.replace("\\", "/"): part
            for part in self._zip.infolist()
            if not part.filename.endswith("/")
        }
        self._by_key = {_key(name): part for name, part in self._parts.items()}
        allowance.unpack(place, sum(part.file_size for part in self._parts.values()))

    @property
    def names(self) -> list[str]:
        return list(self._parts)

    def __contains__(self, name: str) -> bool:
        return _key(name) in self._by_key

    def read(self, name: str) -> bytes:
        with refusing_damage(self.place):
            part = self._parts.get(name) or self._by_key[_key(name)]
            # Other methods cannot be unpacked a bounded piece at a time.
            usual = part.compress_type in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
            if part.flag_bits & 1 or not usual:
                raise InputError(
                    f"{self.place}: the file has a password or an unusual compression. "
                    "Unpack it, and give the files inside."
                )
            with self._zip.open(part) as file:
                return file.read(part.file_size + 1)


def _key(name: str) -> str:
    """A workbook may refer to its parts in any letter case, and as in a web address."""
    return unquote(name).lower().lstrip("/")


def xml_elements(archive: Archive, part: str, names: Sequence[str]) -> Iterator[Element]:
    """The elements with these names, each emptied once it has been used."""
    data = _narrowed(archive.read(part))
    if b"<!DOCTYPE" in data or b"\x00" in data:
        raise ValueError("not the XML of a workbook")
    cells = max(data.count(b"<c "), _opened(data) // _ELEMENTS_A_CELL)
    size_limits.require_within(archive.place, cells, size_limits.CELLS, "cells")
    endings = tuple("}" + name for name in names)
    parser: Any = XMLPullParser()
    held = 0
    for start in range(0, len(data), _CHUNK):
        chunk = data[start : start + _CHUNK]
        held += _opened(chunk)
        size_limits.require_within(
            archive.place, held, size_limits.WORKBOOK_ITEMS, "rows or distinct texts"
        )
        parser.feed(chunk)
        for _, element in parser.read_events():
            if element.tag.endswith(endings):
                held -= len(list(element.iter())) - 1
                yield element
                element.clear()
    parser.close()


def _narrowed(xml: bytes) -> bytes:
    """UTF-16 as UTF-8, so that the checks on bytes hold for both."""
    for starts, encoding in _WIDE_STARTS.items():
        if xml.startswith(starts):
            return re.sub(r"\A\ufeff?<\?xml[^>]*>", "", xml.decode(encoding)).encode()
    return xml


def _opened(xml: bytes) -> int:
    return xml.count(b"<") - xml.count(b"</")
