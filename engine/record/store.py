"""The one way to read and write a record.

command -> checked against the record as it is now -> events, in one transaction -> tables
"""

import os
import secrets
import sqlite3
import threading
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import date
from functools import partial
from pathlib import Path
from typing import NamedTuple

from engine.problem.errors import InputError
from engine.record import backups
from engine.record import database as sql
from engine.record.database import WAIT_SECONDS, Database, RecordFileError, UnsoundRecordError
from engine.record.rows import TABLE_OF, TABLES, Document, EventRow, Row
from engine.record.snapshot import Snapshot, outdates_plans
from engine.record.transaction import Command, ConflictError, Stamp, Transaction

_NO_STAMP = Stamp()


class Written(NamedTuple):
    events: tuple[EventRow, ...]
    snapshot: Snapshot
    """The record as they left it."""


class Store:
    """Any thread may use it, and any number of processes may have the same file open."""

    def __init__(self, database: Database) -> None:
        self.database, self.path = database, database.path
        self.backup_problem: str | None = None
        """Why the copies beside the file could not follow the last change."""
        self._snapshot = Snapshot()
        self._lock = threading.RLock()
        with self._restorable(), database.reading() as connection:
            self.meta = sql.read_meta(connection)
            if "record" not in self.meta:
                raise database.damaged()

    @classmethod
    def open(cls, path: str | Path) -> "Store":
        store = cls(Database(real_path(path)))
        store.snapshot()
        return store

    @classmethod
    def in_memory(
        cls,
        meta: Mapping[str, str] | None = None,
        events: Sequence[EventRow] = (),
        documents: Mapping[int, Document] | None = None,
        keys: Sequence[tuple[str, int]] = (),
    ) -> "Store":
        """A new record, or with a log, the one that it gives."""
        database = Database()
        database.create({"record": secrets.token_hex(16), **(meta or {})})
        snapshot = Snapshot().after(events, documents or {})
        with database.writing() as connection:
            sql.append(connection, events, snapshot.documents, snapshot.rows, keys)
        store = cls(database)
        store._snapshot = snapshot
        return store

    def saved_as(self, path: str | Path) -> "Store":
        """The same record, in a new file."""
        with self._lock:
            backups.write_new_file(self.database, real_path(path))
            store = Store(Database(real_path(path)))
            store._snapshot = self._snapshot
        store.back_up()
        return store

    def snapshot(self, wait: float = WAIT_SECONDS) -> Snapshot:
        """The record as it is now. It is the same object until something changes."""
        with self._lock, self._restorable():
            witness = self._witness()
            with self.database.reading(wait) as connection:
                return self._refreshed(connection, witness)

    def write(self, command: Command, stamp: Stamp = _NO_STAMP) -> Written:
        """The events are on disk when this returns. A command that raises changes nothing."""
        with self._lock, self._restorable():
            witness, key = self._witness(), stamp.key_digest
            with self.database.writing() as connection:
                snapshot = self._refreshed(connection, witness)
                if key is not None and sql.has_key(connection, key):
                    return Written((), snapshot)
                if stamp.seen is not None and backups.has_since(connection, stamp.seen, "restored"):
                    raise ConflictError(
                        "Nothing was recorded, because a backup has been restored in the meantime."
                    )
                since = partial(_events_since, connection)
                transaction = Transaction(snapshot, stamp, self.meta["record"], since)
                command(transaction)
                events, after = transaction.events, transaction.now
                keys = [(key, after.seq)] if key is not None and events else []
                if events:
                    sql.append(connection, events, transaction.documents, after.rows, keys)
            self._snapshot = after
        if events:
            self.back_up()
        return Written(tuple(events), after)

    def trial(self, snapshot: Snapshot, stamp: Stamp) -> Transaction:
        """A transaction that is never written, to see what a command would do."""

        def since(row: Row, seq: int) -> list[EventRow]:
            with self.database.reading() as connection:
                return [e for e in _events_since(connection, row, seq) if e.seq <= snapshot.seq]

        return Transaction(snapshot, stamp, self.meta["record"], since)

    def has_key(self, stamp: Stamp) -> bool:
        with self.database.reading() as connection:
            return stamp.key_digest is not None and sql.has_key(connection, stamp.key_digest)

    def has_event(self, event: EventRow) -> bool:
        with self.database.reading() as connection:
            return sql.has_event(connection, event)

    def events(self, snapshot: Snapshot, after: int = 0, case: int | None = None) -> list[EventRow]:
        """The log as far as this snapshot, the earliest first."""
        where, values = "WHERE seq > ? AND seq <= ?", [after, snapshot.seq]
        if case is not None:
            where, values = f"{where} AND subject = 'cases' AND row = ?", [*values, case]
        with self.database.reading() as connection:
            return list(sql.read_events(connection, f"{where} ORDER BY seq", *values))

    def keys(self, snapshot: Snapshot) -> list[tuple[str, int]]:
        with self.database.reading() as connection:
            return connection.execute(
                "SELECT * FROM keys WHERE seq <= ?", (snapshot.seq,)
            ).fetchall()

    def as_of(self, seq: int) -> Snapshot:
        """The record as it stood after that event, less what has been erased since."""
        now = self.snapshot()
        if not 0 <= seq <= now.seq:
            raise InputError(f"The record has no event {seq}. Give a number up to {now.seq}.")
        return Snapshot().after([e for e in self.events(now) if e.seq <= seq], now.documents)

    def check(self) -> None:
        """Raises unless the file is sound, and replaying its events gives its tables."""
        self.snapshot()
        with self._restorable():
            with self.database.reading() as connection:
                self._require_intact(connection, "integrity_check")
                stored, documents = sql.read_rows(connection), sql.read_documents(connection)
                events = list(sql.read_events(connection))
            try:
                replayed = _replayed(events, documents)
            except (LookupError, TypeError, ValueError, AttributeError, InputError) as error:
                raise self.database.damaged() from error
            if differing := [table for table in TABLES if replayed.rows[table] != stored[table]]:
                raise UnsoundRecordError(
                    f"In {self.path}, the table “{differing[0]}” is not what the events give. It "
                    "was changed by another program, or is damaged."
                )

    def back_up(self) -> None:
        """The change itself is safe by now, so a failure here is a warning and no refusal."""
        if self.path is not None:
            try:
                backups.bring_up_to_date(self.database, date.today())
                self.backup_problem = None
            except RecordFileError as error:
                self.backup_problem = f"The record is saved, but its backups are not: {error}"

    def _witness(self) -> EventRow | None:
        """The last event of the latest copy. It is read first, since the copy is written last."""
        latest = self.path and backups.described(backups.folder_of(self.path) / backups.LATEST)
        return latest.head if latest and latest.record == self.meta["record"] else None

    def _refreshed(self, connection: sqlite3.Connection, witness: EventRow | None) -> Snapshot:
        known = self._snapshot
        for event in filter(None, (known.head, witness)):
            if not backups.follows(connection, event):
                raise UnsoundRecordError(
                    f"{self.path} lacks changes that were recorded in it, so an older or another "
                    "file has been put in its place. Nothing is recorded in that."
                )
        if known.head is None or backups.rewritten_since(connection, known.head):
            self._snapshot = self._loaded(connection)
        elif events := list(sql.read_events(connection, "WHERE seq > ? ORDER BY seq", known.seq)):
            documents = sql.read_documents(connection, next(reversed(known.documents), 0))
            self._snapshot = known.after(events, documents)
        return self._snapshot

    def _loaded(self, connection: sqlite3.Connection) -> Snapshot:
        self._require_intact(connection, "quick_check")
        backwards = sql.read_events(connection, "ORDER BY seq DESC")
        outdated_at = next((event.seq for event in backwards if outdates_plans(event)), 0)
        rows, documents = sql.read_rows(connection), sql.read_documents(connection)
        if any(case.details not in documents for case in rows["cases"].values()):
            raise self.database.damaged()
        return Snapshot(rows, documents, sql.read_head(connection), outdated_at)

    def _require_intact(self, connection: sqlite3.Connection, pragma: str) -> None:
        if connection.execute(f"PRAGMA {pragma}").fetchall() != [("ok",)]:
            raise self.database.damaged()

    @contextmanager
    def _restorable(self) -> Iterator[None]:
        try:
            yield
        except UnsoundRecordError as error:
            if self.path is None or not (found := backups.backups_of(self.path)):
                raise
            remedy = (
                f"A backup in {found[0].path.parent} has everything up to event "
                f"{found[0].head.seq:,}. Restore it on the Year page, or with “resettle record "
                "restore”."
            )
            raise UnsoundRecordError([*error.problems, remedy]) from error


def real_path(path: str | Path) -> Path:
    """So that a link to the file finds the same backups."""
    return Path(os.path.realpath(path))


def _events_since(connection: sqlite3.Connection, row: Row, seq: int) -> list[EventRow]:
    where = "WHERE subject = ? AND row = ? AND seq > ? ORDER BY seq"
    return list(sql.read_events(connection, where, TABLE_OF[type(row)], row.id, seq))


def _replayed(events: Sequence[EventRow], documents: dict[int, Document]) -> Snapshot:
    """Raises if an event is missing, or the cases make no instance."""
    for seq, event in zip((0, *(event.seq for event in events)), events, strict=False):
        if event.seq != seq + 1 and event.kind != "restored":
            raise LookupError
        if event.reason is not None and documents[event.reason].kind != "reason":
            raise LookupError
    replayed = Snapshot().after(events, documents)
    _ = replayed.placed, replayed.aims, replayed.learned
    return replayed
