"""The record behind a window's work."""

import threading
from collections.abc import Mapping
from datetime import date
from functools import partial
from pathlib import Path
from typing import Any

from engine.problem.instance import Instance
from engine.record import folder, years
from engine.record.store import Store
from engine.record.transaction import Stamp

INVENTED = {"invented": "yes"}
"""In a record's `meta`: it is of a sample, and is written to disk only if the planner asks."""


class RecordHandle:
    """Loaded tables get their record at the first decision, so a plain plan never waits for it."""

    def __init__(
        self, tables: Instance, mapping: Mapping[str, Any] | None = None, *, invented: bool = False
    ) -> None:
        self.mapping, self.invented = mapping or None, invented
        self.store: Store | None = None
        self.loaded_at = 0
        """The last event of loading the tables, which a page drawn before that has all seen."""
        self._tables = tables
        self._lock = threading.Lock()

    @classmethod
    def of(cls, store: Store) -> "RecordHandle":
        handle = cls(store.snapshot().caseload.tables, invented="invented" in store.meta)
        handle.store = store
        return handle

    @property
    def path(self) -> Path | None:
        return self.store.path if self.store else None

    def opened(self, day: date | None = None) -> Store:
        with self._lock:
            if self.store is None:
                store = Store.in_memory(INVENTED if self.invented else None)
                loading = partial(years.load, tables=self._tables, mapping=self.mapping)
                self.loaded_at = store.write(loading, Stamp(day=day)).snapshot.seq
                self.store = store
            return self.store

    def keep_in(self, home: Path) -> None:
        """From now on the record is a file in this folder."""
        if self.path is None:
            self.store = self.opened().saved_as(folder.new_path(home))
