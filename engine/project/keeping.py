"""Projects kept on this computer, each in a folder of its own with the copy before the last.

A save replaces a file in one step, so a kill leaves the old copy or the new. It goes ahead only
if the file is still the one that the work began from, so no window overwrites another's.
"""

import hashlib
import os
import re
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass
from datetime import datetime
from itertools import count
from pathlib import Path

from engine.problem.errors import InputError
from engine.problem.wording import quoted
from engine.project.contents import Project
from engine.project.reading import read_project
from engine.project.writing import project_bytes
from engine.support.files import write_atomically
from engine.tables import size_limits
from engine.tables.formats.sources import read_file

VARIABLE = "RESETTLE_PROJECTS"
LATEST, PREVIOUS = "project.xlsx", "previous.xlsx"
_LOCK_SECONDS = 60


class OutdatedCopyError(InputError):
    """The project has been saved from elsewhere since this work began from it."""


@dataclass(frozen=True)
class Kept:
    """Where work is kept, and which save it follows from."""

    folder: Path
    revision: str
    damaged: bool = False
    """That save could not be opened, so it is set aside and the previous copy stays."""


@dataclass(frozen=True)
class Listed:
    folder: Path
    saved: datetime


def projects_folder() -> Path:
    """The default is outside Documents, which is often copied to a cloud."""
    return Path(os.environ.get(VARIABLE) or "~/.resettlement-planner").expanduser().absolute()


def kept_projects(home: Path) -> list[Listed]:
    """The latest save first. Looking writes nothing."""
    found = []
    with suppress(OSError):
        for folder in home.iterdir():
            with suppress(OSError):
                if copies := [folder / n for n in (LATEST, PREVIOUS) if (folder / n).is_file()]:
                    saved = datetime.fromtimestamp(copies[0].stat().st_mtime)
                    found.append(Listed(folder, saved))
    return sorted(found, key=lambda listed: listed.saved, reverse=True)


def keep(project: Project, name: str, home: Path) -> Kept:
    """Begin to keep a project, in a new folder that only this user can enter."""
    data = project_bytes(project)
    folder = _new_folder(home, name)
    write_atomically(folder / LATEST, data)
    return Kept(folder, _revision(data))


def save(project: Project, kept: Kept) -> Kept:
    """Raises `OutdatedCopyError`, and changes nothing, if another window has saved first."""
    data = project_bytes(project)
    with _locked(kept.folder):
        before = _latest(kept.folder)
        if _revision(before) != kept.revision:
            raise OutdatedCopyError(
                f"{quoted(kept.folder.name)} has been saved from another window, or changed on "
                "disk, so this was not recorded. Nothing is lost: press “Catch up” on the Year "
                "page, then try again."
            )
        # What a killed save left behind holds personal data too.
        for draft in kept.folder.glob(".*.part"):
            with suppress(OSError):
                draft.unlink()
        if before:
            name = f"damaged-{kept.revision[:8]}.xlsx" if kept.damaged else PREVIOUS
            write_atomically(kept.folder / name, before)
        write_atomically(kept.folder / LATEST, data)
    return Kept(kept.folder, _revision(data))


def open_kept(folder: Path, *, previous: bool = False) -> tuple[Project, Kept]:
    """With `previous`, go on from the copy before a last one that is damaged or gone."""
    latest = _latest(folder)
    project = read_project(folder / PREVIOUS if previous else latest or folder / LATEST)
    return project, Kept(folder, _revision(latest), damaged=previous)


def is_outdated(kept: Kept) -> bool:
    return _revision(_latest(kept.folder)) != kept.revision


def _latest(folder: Path) -> bytes:
    path = folder / LATEST
    return read_file(path, size_limits.Allowance()) if os.path.lexists(path) else b""


def _revision(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def _new_folder(home: Path, name: str) -> Path:
    stem = " ".join(re.sub(r"[^\w-]", " ", name).split())[:50].strip() or "Project"
    try:
        home.mkdir(0o700, parents=True, exist_ok=True)
        for number in count(1):
            folder = home / (stem if number == 1 else f"{stem} ({number})")
            with suppress(FileExistsError):
                folder.mkdir(0o700)
                break
    except OSError as error:
        raise InputError(
            f"No folder can be made in {home} ({error.strerror}). "
            "Start the dashboard with --projects and a folder that you may write to."
        ) from error
    return folder


@contextmanager
def _locked(folder: Path) -> Iterator[None]:
    """SQLite's lock holds between threads and processes on every system, and ends with a kill."""
    try:
        with closing(sqlite3.connect(folder / ".lock", _LOCK_SECONDS)) as lock:
            lock.execute("BEGIN EXCLUSIVE")
            yield
    except sqlite3.Error as error:
        raise InputError(
            f"Nothing can be saved in {folder} ({error}), so this was not recorded. Check that "
            "the folder is there and that you may write to it, or stop keeping the project."
        ) from error
