"""The file in a study's folder to which each run is added the moment that it ends."""

import os
import threading
from collections.abc import Sequence
from pathlib import Path

from engine.problem.errors import InputError
from engine.problem.settings import Settings
from engine.study.design import PlannedRun
from engine.study.records import (
    FILE_NAME,
    SHARED_SETTINGS,
    Record,
    Study,
    header_line,
    read_study,
    record_line,
)
from engine.support.files import require_writable, write_atomically


class Journal:
    def __init__(self, folder: Path, settings: Settings) -> None:
        self._path = folder / FILE_NAME
        self._lock = threading.Lock()
        require_writable(self._path)
        if not self._path.exists() or not (study := self.read()).records:
            write_atomically(self._path, header_line(settings))
        elif differences := _differences(study.settings, settings):
            raise InputError(
                f"The study in {folder} was run with {differences}, so the runs could not be "
                "compared. Use the same settings, or another folder."
            )

    def read(self) -> Study:
        return read_study(self._path.read_bytes(), str(self._path))

    def unfinished(self, tasks: Sequence[PlannedRun]) -> list[PlannedRun]:
        return unfinished(tasks, self.read().records, f"The study in {self._path.parent}")

    def add(self, record: Record) -> None:
        try:
            with self._lock, self._path.open("a+b") as file:
                # A killed study can leave half a line, which must not swallow this one.
                file.seek(-1, os.SEEK_END)
                file.write((b"" if file.read(1) == b"\n" else b"\n") + record_line(record))
                file.flush()
                os.fsync(file.fileno())
        except OSError as error:
            raise InputError(
                f"{self._path} cannot be written ({error.strerror}). "
                "Mend that, and the same command resumes."
            ) from error


def unfinished(
    tasks: Sequence[PlannedRun], records: Sequence[Record], study: str
) -> list[PlannedRun]:
    """`study` names the one that the records are of, for a message."""
    fingerprints = {(record.column, record.instance): record.fingerprint for record in records}
    for task in tasks:
        column, name = task.key.column, task.key.instance
        if fingerprints.get((column, name)) not in (None, task.instance.fingerprint):
            raise InputError(
                f"{study} has other data under the name {column}/{name}. Use the same instances, "
                "or start another study."
            )
    finished = {record.key for record in records}
    return [task for task in tasks if task.key not in finished]


def _differences(before: Settings, now: Settings) -> str:
    def option(name: str) -> str:
        flag, value = f"--{name.replace('_', '-')}", getattr(before, name)
        return f"no {flag}" if value is None else f"{flag} {value}"

    changed = [name for name in SHARED_SETTINGS if getattr(before, name) != getattr(now, name)]
    return " and ".join(map(option, changed))
