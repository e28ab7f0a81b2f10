"""The folder in which the dashboard keeps records, and restoring one from a backup."""

import os
import re
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

import psutil

from engine.problem.errors import InputError
from engine.problem.wording import counted, head_count
from engine.record import backups
from engine.record.batches import last_batch
from engine.record.database import (
    Database,
    RecordFileError,
    has_event,
    read_meta,
    read_year_name,
)
from engine.record.history import local_time
from engine.record.store import Store, real_path
from engine.record.transaction import Stamp, Transaction

VARIABLE = "RESETTLE_PROJECTS"
USUAL_NAME = "agency.sqlite"
_NETWORK = re.compile(r"nfs|cifs|smb|afp|dav|sshfs|9p|remote")
_SYNCED = re.compile(r"onedrive|dropbox|google ?drive|nextcloud|owncloud|icloud|mobile documents")
_GLANCE_SECONDS = 0.2


class Listed(NamedTuple):
    path: Path
    changed: datetime
    year: str | None
    """The name of the one under way. None if it has none, or the file cannot be read."""
    meta: dict[str, str]


def home() -> Path:
    """The default is outside Documents, which is often copied to a cloud."""
    return Path(os.environ.get(VARIABLE) or "~/.resettlement-planner").expanduser().absolute()


def records_in(folder: Path) -> list[Listed]:
    """The latest change first, with those of which only backups are left. It writes nothing."""
    found = []
    with suppress(OSError):
        names = {entry.name.removesuffix("-backups") for entry in folder.iterdir()}
        for path in (folder / name for name in names if name.endswith(".sqlite")):
            year, meta = None, {}
            with suppress(RecordFileError), Database(path).reading(_GLANCE_SECONDS) as connection:
                year, meta = read_year_name(connection), read_meta(connection)
            with suppress(OSError):
                changed = (path if path.exists() else backups.folder_of(path)).stat().st_mtime
                found.append(Listed(path, datetime.fromtimestamp(changed), year, meta))
    return sorted(found, key=lambda listed: listed.changed, reverse=True)


def new_path(folder: Path) -> Path:
    """Not the name of a record that is gone, whose backups may be all that is left of it."""
    path, number = folder / USUAL_NAME, 1
    while os.path.lexists(path) or os.path.lexists(backups.folder_of(path)):
        number += 1
        path = folder / f"{Path(USUAL_NAME).stem} ({number}).sqlite"
    return path


def continuation(store: Store, folder: Path) -> Store | None:
    """The record in this folder that has all that one from a project has, and perhaps more."""
    head = store.snapshot().head
    is_imported = head is not None and head.kind == "imported"
    for listed in records_in(folder):
        if listed.meta.get("record") == store.meta["record"]:
            found = Store.open(listed.path)
            if head is not None and found.has_event(head):
                return found
        elif is_imported and listed.meta.get("source") == store.meta.get("source", ""):
            return Store.open(listed.path)
    return None


def location_warning(path: Path) -> str | None:
    """SQLite's locks, and so the record, are only as safe as the drive makes them."""
    if _SYNCED.search(str(path).casefold()):
        return (
            f"{path} is in a folder that is synchronised, which can put an older copy in its "
            "place and sends personal data elsewhere. Keep the record outside it."
        )
    if _is_on_network(path):
        return (
            f"{path} is on a network drive, where two computers that write at once can damage it. "
            "Use it from one computer only, or better, keep it on that computer's own disk."
        )
    return None


def _is_on_network(path: Path) -> bool:
    if path.drive.startswith("\\\\"):
        return True
    with suppress(OSError):
        mounts = [
            one for one in psutil.disk_partitions(all=True) if path.is_relative_to(one.mountpoint)
        ]
        if mounts:
            mount = max(reversed(mounts), key=lambda one: len(one.mountpoint))
            return bool(_NETWORK.search(mount.fstype.lower()) or "remote" in mount.opts.split(","))
    return False


def restore(path: str | Path, backup: str | Path | None, stamp: Stamp) -> Path | None:
    """By default from the most complete backup. Returns where the replaced file is now kept."""
    path = real_path(path)
    known = backups.backups_of(path)
    if backup is None and not known:
        raise InputError(f"There is no backup in {backups.folder_of(path)}. Name one.")
    source = known[0].path if backup is None else real_path(backup)
    if source == path:
        raise InputError(f"{source} is the record itself. Name a backup of it.")
    copy = Database()
    Database(source).copy_to(copy)
    store = Store(copy)
    try:
        store.check()
    except RecordFileError:
        raise Database(source).damaged() from None

    seq, present = store.snapshot().seq, backups.described(path)
    everything = [*known, *filter(None, [present])]
    own = [one for one in everything if one.record == store.meta["record"]]
    if everything and not own:
        raise InputError(f"{source} is a backup of another record than {path}. Choose another.")
    if any(_has_erasure_after(one, seq) for one in own):
        raise InputError(
            f"{source} holds personal data that has been erased since. Restore a later backup, and "
            "delete this one."
        )

    def mark(tx: Transaction) -> None:
        # No number is used twice, so a window that still shows the replaced record notices.
        tx.last_seq = max([seq, *(one.head.seq for one in own)])
        tx.note("restored", about={"seq": seq})
        if (last := max((one.last_batch for one in own), default=0)) > last_batch(tx.now):
            tx.set("numbered", "last_batch", last)

    store.write(mark, stamp)
    latest = next((one for one in own if one.path.name == backups.LATEST), None)
    if latest and latest.head.seq > seq and (present is None or present.head != latest.head):
        backups.write_new_file(Database(latest.path), backups.aside_path(path))
    aside = backups.put_in_place(copy, path)
    Store.open(path).back_up()
    return aside


def loss_by_restoring(path: Path, backup: backups.Backup) -> str | None:
    """What the record, or failing that its latest copy, holds and this backup does not."""
    present = backups.described(path) or next(iter(backups.backups_of(path)), backup)
    with suppress(RecordFileError), Database(backup.path).reading() as connection:
        if has_event(connection, present.head):
            return None
    later = present.last_batch - backup.last_batch
    batches = f", with {counted(later, 'batch', 'batches')}" if later > 0 else ""
    return (
        f"Restoring takes back all that was recorded after {local_time(backup.head.at)}"
        f"{batches}. It leaves "
        f"{head_count(backup.people_placed)} placed, where now there are "
        f"{present.people_placed:,}."
    )


def _has_erasure_after(backup: backups.Backup, seq: int) -> bool:
    with suppress(RecordFileError), Database(backup.path).reading() as connection:
        return backups.has_since(connection, seq, "erased")
    return False
