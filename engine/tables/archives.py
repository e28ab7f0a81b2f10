"""Opening zip files, which workbooks are too, within the limits."""

import io
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager

from engine.errors import InputError
from engine.tables import limits

_MOST_PARTS = 20_000
_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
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
    def __init__(self, data: bytes, place: str, allowance: limits.Allowance) -> None:
        self.place = place
        limits.require_within(place, data.count(b"PK\x01\x02"), _MOST_PARTS, "packed files")
        with refusing_damage(place):
            self._zip = zipfile.ZipFile(io.BytesIO(data))
        self._parts = {
            part.filename.replace("\\", "/"): part
            for part in self._zip.infolist()
            if not part.filename.endswith("/")
        }
        allowance.unpack(place, sum(part.file_size for part in self._parts.values()))

    @property
    def names(self) -> list[str]:
        return list(self._parts)

    def read(self, name: str) -> bytes:
        with refusing_damage(self.place):
            part = self._parts[name]
            # Other methods cannot be unpacked a bounded piece at a time.
            usual = part.compress_type in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
            if part.flag_bits & 1 or not usual:
                raise InputError(
                    f"{self.place}: the file has a password or an unusual compression. "
                    "Unpack it, and give the files inside."
                )
            with self._zip.open(part) as file:
                return file.read(part.file_size + 1)
