"""From a folder, zip, workbook or upload to the sheets in it."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path, PurePosixPath
from typing import TypeAlias

from engine.problem.errors import InputError
from engine.tables import size_limits
from engine.tables.formats import ods, xls
from engine.tables.formats.archives import Archive
from engine.tables.formats.calamine_reader import CalamineBook
from engine.tables.formats.delimited import read_delimited
from engine.tables.formats.grid import Grid
from engine.tables.formats.layout import unreadable_workbook
from engine.tables.formats.workbook_reader import Workbook, main_part

Source: TypeAlias = str | Path | Mapping[str, bytes]

_TEXT = (".csv", ".tsv", ".tab", ".txt")
# The last two cannot be read, but deserve better than to be passed over.
_WORKBOOKS = (".xlsx", ".xlsm", ".xltx", ".xls", ".ods", ".xlsb", ".numbers")


@dataclass(frozen=True, eq=False)
class Sheet:
    """A text file or one sheet of a workbook. It is parsed only if it is wanted."""

    file: str
    title: str | None
    load: Callable[[], Grid]

    @property
    def name(self) -> str:
        """As a mapping refers to it."""
        return self.file if self.title is None else f"{self.file}/{self.title}"

    @property
    def grid(self) -> Grid:
        if isinstance(self._outcome, InputError):
            raise self._outcome
        return self._outcome

    @cached_property
    def _outcome(self) -> Grid | InputError:
        try:
            return self.load()
        except InputError as error:
            return error


def open_sheets(source: Source, encoding: str | None = None) -> list[Sheet]:
    opener = _Opener(encoding)
    if isinstance(source, Mapping):
        size_limits.require_within("The upload", len(source), size_limits.FILES, "files")
        for name, data in source.items():
            opener.allowance.read(name, len(data))
        files = [(name, partial(bytes, data)) for name, data in source.items()]
    elif _is_folder(path := Path(source)):
        return opener.among({entry.name: partial(opener.read, entry) for entry in _entries(path)})
    else:
        files = [(path.name, partial(bytes, opener.read(path)))]
    if len(files) == 1:
        return opener.sheets(files[0][0], files[0][1](), unzip=True)
    return opener.among(dict(files), unzip=True)


def files_of(source: Source) -> Mapping[str, bytes]:
    """A file, or those of a folder that could hold a table, as if they had been uploaded."""
    if isinstance(source, Mapping):
        return source
    allowance, paths = size_limits.Allowance(), [Path(source)]
    if _is_folder(paths[0]):
        paths = [one for one in _entries(paths[0]) if one.suffix.lower() in (*_TEXT, *_WORKBOOKS)]
        if not paths:
            raise InputError(f"{source} holds no CSV file or workbook. Check the name.")
    return {path.name: read_file(path, allowance) for path in paths}


def read_file(path: Path, allowance: size_limits.Allowance) -> bytes:
    try:
        if not path.is_file():
            raise InputError(f"{path}: there is no such file or folder. Check the name.")
        allowance.read(path.name, path.stat().st_size)
        return path.read_bytes()
    except OSError as error:
        raise _unreadable(path, error) from error


def _is_folder(path: Path) -> bool:
    try:
        return path.is_dir()
    except OSError as error:
        raise _unreadable(path, error) from error


def _entries(folder: Path) -> list[Path]:
    try:
        return sorted(entry for entry in folder.iterdir() if entry.is_file())
    except OSError as error:
        raise _unreadable(folder, error) from error


def _unreadable(path: Path, error: OSError) -> InputError:
    return InputError(
        f"{path} cannot be read ({error.strerror}). "
        "Close it if it is open in another program, and check that you may read it."
    )


class _Opener:
    def __init__(self, encoding: str | None) -> None:
        self.allowance = size_limits.Allowance()
        self._encoding = encoding

    def read(self, path: Path) -> bytes:
        return read_file(path, self.allowance)

    def among(self, files: Mapping[str, Callable[[], bytes]], unzip: bool = False) -> list[Sheet]:
        """A file that cannot be opened matters only if it turns out to be one of the tables."""
        sheets = list(self._each(files, unzip))
        size_limits.require_within("The input", len(sheets), size_limits.SHEETS, "files and sheets")
        return sheets

    def _each(self, files: Mapping[str, Callable[[], bytes]], unzip: bool) -> Iterator[Sheet]:
        for name, read in files.items():
            path = PurePosixPath(name)
            suffix = path.suffix.lower()
            if path.name.startswith((".", "~$")) or "__MACOSX" in path.parts:
                continue
            if suffix in _TEXT:
                yield Sheet(name, None, partial(self._text, name, read))
            elif suffix in _WORKBOOKS or (unzip and suffix == ".zip"):
                try:
                    yield from self.sheets(name, read(), unzip=suffix == ".zip")
                except InputError as error:
                    yield Sheet(name, None, partial(_refuse, error))

    def sheets(self, name: str, data: bytes, *, unzip: bool) -> list[Sheet]:
        """What a file is goes by its contents, since exports often carry the wrong ending."""
        if data.startswith(xls.SIGNATURE):
            layouts = xls.xls_layouts(data, name)
            return _sheets_of(name, CalamineBook(data, name, layouts, self.allowance))
        if not data.startswith((b"PK\x03\x04", b"PK\x05\x06")):
            load = partial(read_delimited, data, name, self.allowance, self._encoding)
            return [Sheet(name, None, load)]
        archive = Archive(data, name, self.allowance)
        if ods.is_ods(archive):
            layouts = ods.ods_layouts(archive)
            return _sheets_of(name, CalamineBook(data, name, layouts, self.allowance))
        if main := main_part(archive):
            return _sheets_of(name, Workbook(archive, main, self.allowance))
        if not unzip or name.lower().endswith(_WORKBOOKS):
            raise unreadable_workbook(name)
        return self.among({part: partial(archive.read, part) for part in archive.names})

    def _text(self, name: str, read: Callable[[], bytes]) -> Grid:
        sheets = self.sheets(name, read(), unzip=False)
        if len(sheets) != 1:
            raise InputError(f"{name}: this is a workbook. Give it the ending .xlsx.")
        return sheets[0].grid


def _refuse(error: InputError) -> Grid:
    raise error


def _sheets_of(file: str, book: Workbook | CalamineBook) -> list[Sheet]:
    if not book.sheets:
        raise unreadable_workbook(file)
    size_limits.require_within(file, len(book.sheets), size_limits.SHEETS, "sheets")
    return [Sheet(file, title, partial(book.grid, title)) for title in book.sheets]
