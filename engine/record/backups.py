"""The copies that are kept beside a record's file.

`latest.sqlite` follows every change. It makes a damaged file lose nothing, and shows when an older
file has been put in the record's place. Dated copies are made at the first change of each day.
"""

import os
import re
import secrets
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import date, datetime
from itertools import count
from pathlib import Path
from typing import NamedTuple

from engine.problem.errors import InputError
from engine.record.database import (
    Database,
    RecordFileError,
    UnsoundRecordError,
    copy_news,
    has_event,
    read_counts,
    read_events,
    read_head,
    read_meta,
)
from engine.record.rows import EventRow
from engine.support.files import sync_folder

LATEST = "latest.sqlite"
DAYS_KEPT, MONTHS_KEPT = 7, 12
_DATED = re.compile(r"\d{4}-\d\d-\d\d\.sqlite")
# What a kill may have left half-written holds personal data too.
_OURS = ("*.sqlite", "*.sqlite-journal", ".*.part", ".*.part-journal")


class Backup(NamedTuple):
    path: Path
    record: str
    """The record's own random id."""
    head: EventRow
    last_batch: int
    people_placed: int


def folder_of(path: Path) -> Path:
    return path.with_name(f"{path.name}-backups")


def described(path: Path, wait: float = 2.0) -> Backup | None:
    """None if the file is missing or cannot be read."""
    with suppress(RecordFileError), Database(path).reading(wait) as connection:
        if (head := read_head(connection)) is not None:
            record = read_meta(connection).get("record", "")
            return Backup(path, record, head, *read_counts(connection))
    return None


def backups_of(path: Path) -> list[Backup]:
    """Those that can be read, the most complete first."""
    found = filter(None, map(described, folder_of(path).glob("*.sqlite")))
    return sorted(found, key=lambda one: (one.head.seq, one.path.name == LATEST), reverse=True)


def left_behind(path: Path) -> list[Backup]:
    """Those that hold work which the record lacks, since an older one was restored."""
    with suppress(RecordFileError), Database(path).reading() as connection:
        return [one for one in backups_of(path) if not has_event(connection, one.head)]
    return []


def follows(connection: sqlite3.Connection, known: EventRow) -> bool:
    """Whether the file has that event, or was restored on purpose after it."""
    return has_event(connection, known) or has_since(connection, known.seq, "restored")


def rewritten_since(connection: sqlite3.Connection, known: EventRow) -> bool:
    """Whether anything but adding has been done to the file since that event."""
    return not has_event(connection, known) or has_since(
        connection, known.seq, "erased", "restored"
    )


def has_since(connection: sqlite3.Connection, seq: int, *kinds: str) -> bool:
    where = f"WHERE seq > ? AND kind IN ({', '.join('?' * len(kinds))}) LIMIT 1"
    return any(read_events(connection, where, seq, *kinds))


def bring_up_to_date(database: Database, today: date) -> None:
    """What a kill leaves undone here is done after the next change, by whoever makes it."""
    assert database.path is not None
    folder = folder_of(database.path)
    with _os_errors(folder):
        if not _extended(database, folder / LATEST):
            _begin_again(database, folder)
        if not (folder / f"{today}.sqlite").exists():
            with suppress(FileExistsError):
                write_copy(database, folder / f"{today}.sqlite")
            _thin_out(folder)


def _extended(database: Database, latest: Path) -> bool:
    """Add the newer events to the copy, if that is all that it lacks."""
    # Always the record's lock before the copy's, or two processes could wait for each other.
    with (
        database.reading() as source,
        suppress(UnsoundRecordError),
        Database(latest).writing() as copy,
    ):
        known = read_head(copy)
        if known is None or rewritten_since(source, known):
            return False
        copy_news(source, copy, known.seq)
        return True
    return False


def _begin_again(database: Database, folder: Path) -> None:
    """The latest copy comes last, so that all this is done again if it is cut short."""
    latest = described(folder / LATEST)
    with database.reading() as source:
        record = read_meta(source)["record"]
        erasure = next(read_events(source, "WHERE kind = 'erased' ORDER BY seq DESC LIMIT 1"), None)
    if latest is not None and latest.record != record:
        folder.rename(unused_path(folder.with_name(f"{folder.name} of an earlier record")))
        latest = None
    folder.mkdir(0o700, exist_ok=True)
    if erasure is not None and (latest is None or latest.head.seq < erasure.seq):
        with database.connection() as connection:
            connection.execute("VACUUM")
        for file in [file for pattern in _OURS for file in folder.glob(pattern)]:
            if not file.name.startswith(LATEST):
                file.unlink(missing_ok=True)
    try:
        database.copy_to(Database(_touched(folder / LATEST)))
    except UnsoundRecordError:
        (folder / LATEST).unlink()
        database.copy_to(Database(_touched(folder / LATEST)))


def _thin_out(folder: Path) -> None:
    dated = sorted(file for file in folder.iterdir() if _DATED.fullmatch(file.name))
    first_of_month = {file.name[:7]: file for file in reversed(dated)}
    kept = {*dated[-DAYS_KEPT:], *list(first_of_month.values())[:MONTHS_KEPT]}
    for file in set(dated) - kept:
        file.unlink(missing_ok=True)


def write_copy(database: Database, path: Path) -> None:
    """A new file, whole or not at all. Raises `FileExistsError` rather than replace one."""
    draft = path.with_name(f".{secrets.token_hex(8)}.part")
    try:
        database.copy_to(Database(_touched(draft)))
        try:
            os.link(draft, path)
        except OSError:
            # Some drives have no links, and renaming would replace a file.
            if os.path.lexists(path):
                raise FileExistsError from None
            draft.rename(path)
    finally:
        draft.unlink(missing_ok=True)
    sync_folder(path.parent)


def write_new_file(database: Database, path: Path) -> None:
    with _os_errors(path):
        path.parent.mkdir(0o700, parents=True, exist_ok=True)
        try:
            write_copy(database, path)
        except FileExistsError:
            raise exists_already(path) from None


def exists_already(path: Path) -> InputError:
    return InputError(f"{path} exists already, and was left as it is. Give another name.")


def put_in_place(database: Database, path: Path) -> Path | None:
    """Replace the record's file. Returns where the one that was there is now kept."""
    folder = folder_of(path)
    with _os_errors(path):
        folder.mkdir(0o700, exist_ok=True)
        aside = aside_path(path)
        if not os.path.lexists(path):
            write_copy(database, path)
            return None
        try:
            write_copy(Database(path), aside)
            database.copy_to(Database(path))
        except UnsoundRecordError:
            path.replace(aside)
            with suppress(FileNotFoundError):
                Path(f"{path}-journal").replace(f"{aside}-journal")
            write_copy(database, path)
    return aside


def aside_path(path: Path) -> Path:
    return unused_path(folder_of(path) / f"replaced {datetime.now():%Y-%m-%d %H.%M.%S}.sqlite")


def unused_path(path: Path) -> Path:
    stem, ending = (path.stem, path.suffix) if path.suffix == ".sqlite" else (path.name, "")
    names = (path if n == 1 else path.with_name(f"{stem} ({n}){ending}") for n in count(1))
    return next(name for name in names if not os.path.lexists(name))


def _touched(path: Path) -> Path:
    """Closing a file that exists would release SQLite's locks on it in this whole process."""
    with suppress(FileExistsError):
        path.touch(0o600, exist_ok=False)
    return path


@contextmanager
def _os_errors(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise RecordFileError(
            f"{path} cannot be written ({error.strerror}). Check that the disk has room, and that "
            "you may write there."
        ) from error
