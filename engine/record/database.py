"""The record's SQLite file: its schema, its transactions, and what can go wrong with it.

The journal is SQLite's rollback journal, since a write-ahead log fails on a network drive and
keeps erased text. A connection lasts one transaction, so a file that is replaced is noticed.
"""

import json
import os
import sqlite3
import stat
import threading
import zlib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from datetime import date
from functools import cache
from pathlib import Path
from typing import Any

from engine.problem.errors import InputError
from engine.record.rows import (
    TABLES,
    Document,
    EventRow,
    Row,
    Rows,
    as_json,
    field_types,
    typed,
)

FORMAT_VERSION = 1
WAIT_SECONDS = 20.0
_APPLICATION_ID = int.from_bytes(b"RSPL")

# Without secure_delete, erased text stays in the file. Without fullfsync, macOS loses a commit in
# a power cut. Temporary files would put personal data outside the record's folder.
_PRAGMAS = (
    "secure_delete = ON",
    "synchronous = EXTRA",
    "fullfsync = ON",
    "temp_store = MEMORY",
    "trusted_schema = OFF",
)


class RecordFileError(InputError):
    """The record's file cannot be read or written. Nothing was changed."""


class LockedRecordError(RecordFileError):
    """Another program is using the file."""


class UnsoundRecordError(RecordFileError):
    """The file is damaged, gone, or older than it was. A backup can take its place."""


class Database:
    """A record's file, or without a path, a record in memory."""

    def __init__(self, path: Path | None = None) -> None:
        self.path = path
        self._memory = None if path else _configured(":memory:", 0)
        self._lock = threading.RLock()

    @contextmanager
    def connection(self, wait: float = WAIT_SECONDS) -> Iterator[sqlite3.Connection]:
        with self._plain_errors():
            if self._memory is not None:
                with self._lock:
                    yield self._memory
            else:
                assert self.path is not None
                with closing(_configured(f"{self.path.as_uri()}?mode=rw", wait)) as connection:
                    yield connection

    @contextmanager
    def reading(self, wait: float = WAIT_SECONDS) -> Iterator[sqlite3.Connection]:
        with self.connection(wait) as connection, _transaction(connection, "DEFERRED"):
            self._require_format(connection)
            yield connection

    @contextmanager
    def writing(self, wait: float = WAIT_SECONDS) -> Iterator[sqlite3.Connection]:
        if self.is_read_only:
            raise self._read_only()
        with self.connection(wait) as connection, _transaction(connection, "IMMEDIATE"):
            self._require_format(connection)
            yield connection

    @property
    def is_read_only(self) -> bool:
        """An administrator may write to any file, but should not to one that is marked so."""
        try:
            mode = self.path.stat().st_mode if self.path else stat.S_IWUSR
        except OSError:
            return False
        return not mode & (stat.S_IWUSR | stat.S_IWGRP | stat.S_IWOTH)

    def create(self, meta: Mapping[str, str]) -> None:
        with self.connection() as connection, _transaction(connection, "IMMEDIATE"):
            for statement in _schema():
                connection.execute(statement)
            connection.executemany("INSERT INTO meta VALUES (?, ?)", meta.items())

    def copy_to(self, other: "Database") -> None:
        """In one transaction, and safe while others are using either."""
        if other.is_read_only:
            raise other._read_only()
        with self.reading() as source, other.connection() as target:
            source.backup(target, progress=_give_up_if_busy)

    def damaged(self) -> UnsoundRecordError:
        return UnsoundRecordError(
            f"{self.path or 'The record'} is damaged, or is not a record. It was left as it is."
        )

    def _require_format(self, connection: sqlite3.Connection) -> None:
        if connection.execute("PRAGMA application_id").fetchone()[0] != _APPLICATION_ID:
            raise self.damaged()
        if (version := connection.execute("PRAGMA user_version").fetchone()[0]) > FORMAT_VERSION:
            raise RecordFileError(
                f"{self.path} was written by a newer Resettlement Planner (format {version}; this "
                f"one reads format {FORMAT_VERSION}). Update the program to open it."
            )

    def _read_only(self) -> RecordFileError:
        return RecordFileError(
            f"{self.path} or its folder is read-only, so nothing was recorded. Allow writing to "
            "both, and try again."
        )

    @contextmanager
    def _plain_errors(self) -> Iterator[None]:
        try:
            yield
        except _UnreadableError as error:
            raise self.damaged() from error
        except sqlite3.Error as error:
            if isinstance(error, sqlite3.ProgrammingError | sqlite3.IntegrityError):
                raise
            raise self._explained(getattr(error, "sqlite_errorname", "")) from error

    def _explained(self, code: str) -> RecordFileError:
        if code.startswith(("SQLITE_BUSY", "SQLITE_LOCKED")):
            return LockedRecordError(
                f"{self.path} is locked by another program, so nothing was read or recorded. Close "
                "that program, or wait for it, and try again."
            )
        if code.startswith(("SQLITE_READONLY", "SQLITE_PERM")):
            return self._read_only()
        if code.startswith(("SQLITE_FULL", "SQLITE_IOERR")):
            return RecordFileError(
                f"The disk of {self.path} is full or cannot be reached, so nothing was recorded. "
                "All that was recorded before is safe. Make room or reconnect, and try again."
            )
        if code.startswith("SQLITE_CANTOPEN"):
            if self.path is not None and not os.path.lexists(self.path):
                return UnsoundRecordError(
                    f"There is no record {self.path}. Put it back, or check the name."
                )
            return RecordFileError(
                f"{self.path} cannot be opened. Check that it is a file, and that you may read "
                "and write both it and its folder."
            )
        return self.damaged()


class _UnreadableError(Exception):
    """A cell holds what this program never wrote."""


def _configured(address: str, wait: float) -> sqlite3.Connection:
    connection = sqlite3.connect(
        address, wait, isolation_level=None, check_same_thread=False, uri=True
    )
    try:
        for pragma in _PRAGMAS:
            connection.execute(f"PRAGMA {pragma}")
    except sqlite3.Error:
        connection.close()
        raise
    return connection


@contextmanager
def _transaction(connection: sqlite3.Connection, mode: str) -> Iterator[None]:
    connection.execute(f"BEGIN {mode}")
    try:
        yield
        connection.execute("COMMIT")
    finally:
        if connection.in_transaction:
            connection.execute("ROLLBACK")


def _give_up_if_busy(status: int, *_: int) -> None:
    """The connection has already waited its time, and Python would go on trying for ever."""
    if status in (sqlite3.SQLITE_BUSY, sqlite3.SQLITE_LOCKED):
        error = sqlite3.OperationalError()
        error.sqlite_errorname = "SQLITE_BUSY"
        raise error


def _schema() -> Iterator[str]:
    yield f"PRAGMA application_id = {_APPLICATION_ID}"
    yield f"PRAGMA user_version = {FORMAT_VERSION}"
    yield "CREATE TABLE meta (name TEXT PRIMARY KEY, value TEXT NOT NULL)"
    yield "CREATE TABLE documents (id INTEGER PRIMARY KEY, kind, case_id, text, checksum)"
    yield f"CREATE TABLE events (seq INTEGER PRIMARY KEY, {_columns(EventRow._fields[1:])})"
    yield "CREATE INDEX events_by_row ON events (subject, row)"
    yield "CREATE TABLE keys (digest TEXT PRIMARY KEY, seq INTEGER NOT NULL)"
    yield "CREATE INDEX keys_by_seq ON keys (seq)"
    for change in ("UPDATE", "DELETE"):
        yield (
            f"CREATE TRIGGER no_{change.lower()} BEFORE {change} ON events "
            "BEGIN SELECT RAISE(ABORT, 'Events are only ever added.'); END"
        )
    for table, kind in TABLES.items():
        key = "TEXT" if table == "settings" else "INTEGER"
        yield f"CREATE TABLE {table} (id {key} PRIMARY KEY, {_columns(kind._fields[1:])})"
        yield f"CREATE INDEX {table}_by_seq ON {table} (seq)"


def _columns(names: Iterable[str]) -> str:
    return ", ".join(f'"{name}"' for name in names)


def read_meta(connection: sqlite3.Connection) -> dict[str, str]:
    return dict(connection.execute("SELECT name, value FROM meta"))


def read_year_name(connection: sqlite3.Connection) -> str | None:
    query = "SELECT name FROM years WHERE begun AND NOT withdrawn ORDER BY id DESC"
    return next((str(name) for (name,) in connection.execute(query)), None)


def read_counts(connection: sqlite3.Connection) -> tuple[int, int]:
    """The last batch's number, and the people placed."""
    last = connection.execute("SELECT coalesce(max(id), 0) FROM batches").fetchone()[0]
    query = "SELECT coalesce(sum(people), 0) FROM cases WHERE locality IS NOT NULL"
    return int(last), int(connection.execute(query).fetchone()[0])


def read_events(connection: sqlite3.Connection, where: str = "", *values: Any) -> Iterator[Any]:
    """`where` follows the table's name in the query, and is never the user's text."""
    return _read(connection, "events", EventRow, where or "ORDER BY seq", *values)


def read_head(connection: sqlite3.Connection) -> EventRow | None:
    return next(read_events(connection, "ORDER BY seq DESC LIMIT 1"), None)


def has_event(connection: sqlite3.Connection, event: EventRow) -> bool:
    query = "SELECT 1 FROM events WHERE seq = ? AND command = ?"
    return connection.execute(query, (event.seq, event.command)).fetchone() is not None


def has_key(connection: sqlite3.Connection, digest: str) -> bool:
    query = "SELECT 1 FROM keys WHERE digest = ?"
    return connection.execute(query, (digest,)).fetchone() is not None


def read_rows(connection: sqlite3.Connection) -> Rows:
    return {
        table: {row.id: row for row in _read(connection, table, kind, "ORDER BY id")}
        for table, kind in TABLES.items()
    }


def read_documents(connection: sqlite3.Connection, after: int = 0) -> dict[int, Document]:
    documents = {}
    query = "SELECT id, kind, case_id, text, checksum FROM documents WHERE id > ? ORDER BY id"
    for number, kind, case, text, checksum in connection.execute(query, (after,)):
        if not isinstance(text, str) or zlib.crc32(text.encode()) != checksum:
            raise _UnreadableError
        documents[number] = Document(kind, case, text)
    return documents


def append(
    connection: sqlite3.Connection,
    events: Sequence[EventRow],
    documents: Mapping[int, Document],
    rows: Rows,
    keys: Iterable[tuple[str, int]] = (),
) -> None:
    """`rows` holds at least those that the events change, as they are afterwards."""
    connection.executemany(
        "INSERT OR REPLACE INTO documents VALUES (?, ?, ?, ?, ?)",
        (
            (number, one.kind, one.case, one.text, zlib.crc32(one.text.encode()))
            for number, one in documents.items()
        ),
    )
    _write(connection, "INSERT INTO events", EventRow, events)
    for table, kind in TABLES.items():
        changed = dict.fromkeys(event.row for event in events if event.subject == table)
        _write(connection, f"REPLACE INTO {table}", kind, map(rows[table].__getitem__, changed))
    connection.executemany("INSERT INTO keys VALUES (?, ?)", keys)


def copy_news(source: sqlite3.Connection, target: sqlite3.Connection, seq: int) -> None:
    """Bring a copy whose last event is `seq` up to date. No erasure may have come since."""
    last_document = target.execute("SELECT coalesce(max(id), 0) FROM documents").fetchone()[0]
    newer = {"documents": ("id", last_document)} | dict.fromkeys(
        ("events", "keys", *TABLES), ("seq", seq)
    )
    for table, (column, last) in newer.items():
        found = source.execute(f"SELECT * FROM {table} WHERE {column} > ?", (last,))
        marks = ", ".join("?" * len(found.description))
        target.executemany(f"REPLACE INTO {table} VALUES ({marks})", found)


def _write(
    connection: sqlite3.Connection, statement: str, kind: Any, rows: Iterable[Row | EventRow]
) -> None:
    def cell(value: Any) -> Any:
        if isinstance(value, tuple | dict):
            return as_json(value) if value != () else None
        return value.isoformat() if isinstance(value, date) else value

    marks = ", ".join("?" * len(kind._fields))
    connection.executemany(f"{statement} VALUES ({marks})", ([*map(cell, row)] for row in rows))


def _read(
    connection: sqlite3.Connection, table: str, kind: Any, where: str, *values: Any
) -> Iterator[Any]:
    query = f"SELECT {_columns(kind._fields)} FROM {table} {where}"
    readers = _readers(kind)
    for found in connection.execute(query, values):
        cells = list(found)
        try:
            for at, read in readers:
                cells[at] = read(cells[at])
        except (ValueError, TypeError, RecursionError) as error:
            raise _UnreadableError from error
        yield kind._make(cells)


@cache
def _readers(kind: Any) -> list[tuple[int, Any]]:
    def reader(name: str, wanted: type) -> Any:
        if wanted is tuple:
            return lambda text: typed(kind, {name: json.loads(text)})[name] if text else ()
        if wanted is dict:
            return lambda text: text and dict(json.loads(text))
        if wanted is date and name in kind._field_defaults:
            return lambda text: text and date.fromisoformat(text)
        return date.fromisoformat if wanted is date else bool

    return [(kind._fields.index(name), reader(name, to)) for name, to in field_types(kind).items()]
