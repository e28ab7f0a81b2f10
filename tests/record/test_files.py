"""A file that cannot be used gets a plain message, and loses nothing."""

import os
import shutil
import sqlite3
import stat
from collections import namedtuple
from contextlib import closing
from datetime import date, timedelta
from pathlib import Path

import pytest

from engine import InputError, Record
from engine.record import ConflictError, backups, database, folder
from engine.record.store import Store
from tests.record.agency import HADDAD, OKAFOR, TESFAY, created, standing

FIXTURES = Path(__file__).parents[1] / "fixtures"


def run_sql(path, statement):
    with closing(sqlite3.connect(path)) as file, file:
        file.execute(statement)


def overwrite(path, start, data):
    with path.open("r+b") as file:
        file.seek(start)
        file.write(data)


DAMAGE = {
    "emptied": lambda path: path.write_bytes(b""),
    "cut short": lambda path: os.truncate(path, path.stat().st_size // 2),
    "header overwritten": lambda path: overwrite(path, 0, b"\0" * 100),
    "pages overwritten": lambda path: overwrite(path, 8192, b"\xff" * 8192),
    "a letter changed": lambda path: path.write_bytes(
        path.read_bytes().replace(b"Okafor", b"Okafer")
    ),
    "deleted": Path.unlink,
}


@pytest.mark.parametrize("damage", DAMAGE)
def test_a_damaged_file_is_refused_untouched_and_restored_whole(record, damage):
    record.confirm(HADDAD, "North", reason="dialysis")
    record.hold(OKAFOR)
    log = record.log()
    DAMAGE[damage](record.path)
    left = record.path.exists() and record.path.read_bytes()
    with pytest.raises(InputError, match=r"(?s)(is damaged|no record).*A backup in"):
        Record(record.path)
    assert left == (record.path.exists() and record.path.read_bytes())
    restored = Record.restore(record.path)
    assert restored.log()[:-1] == log and restored.log()[-1].kind == "restored"
    restored.check()
    kept = [one.read_bytes()[100:] for one in record.path.parent.rglob("replaced *")]
    assert not left or left[100:] in kept


def test_check_finds_a_table_that_another_program_changed(record):
    record.check()
    run_sql(record.path, "UPDATE cases SET status = 'cancelled' WHERE id = 2")
    with pytest.raises(InputError, match="“cases” is not what the events give"):
        Record(record.path).check()


@pytest.mark.parametrize("statement", ["DELETE FROM events", "UPDATE events SET by = 'me'"])
def test_the_file_itself_refuses_to_change_an_event(record, statement):
    with pytest.raises(sqlite3.IntegrityError, match="only ever added"):
        run_sql(record.path, statement)


def test_a_file_of_a_newer_release_is_left_alone(record):
    run_sql(record.path, "PRAGMA user_version = 2")
    for step in (lambda: Record(record.path), lambda: record.hold(HADDAD)):
        with pytest.raises(InputError, match="newer Resettlement Planner"):
            step()


def test_another_programs_database_is_no_record(tmp_path):
    run_sql(tmp_path / "other.sqlite", "CREATE TABLE cases (id)")
    with pytest.raises(InputError, match="is not a record"):
        Record(tmp_path / "other.sqlite")


def test_an_older_file_is_refused_also_after_work_on_it_elsewhere(record, tmp_path):
    shutil.copy(record.path, tmp_path / "older.sqlite")
    record.hold(HADDAD)
    Record(tmp_path / "older.sqlite").hold([OKAFOR, TESFAY])
    shutil.copy(tmp_path / "older.sqlite", record.path)
    for step in (lambda: Record(record.path), lambda: record.release(HADDAD)):
        with pytest.raises(InputError, match="an older or another file"):
            step()


def test_a_locked_file_is_waited_for_and_then_reported(record, monkeypatch):
    monkeypatch.setattr(database.Database.writing.__wrapped__, "__defaults__", (0.05,))
    with closing(sqlite3.connect(record.path)) as other:
        other.execute("BEGIN EXCLUSIVE")
        with pytest.raises(InputError, match="locked by another program"):
            record.hold(HADDAD)
    assert record.hold(HADDAD)


def test_a_read_only_file_can_still_be_read(record):
    record.path.chmod(stat.S_IRUSR)
    with pytest.raises(InputError, match="read-only, so nothing was recorded"):
        Record(record.path).hold(HADDAD)
    assert standing(Record(record.path))[HADDAD][0] == "open"


def test_a_full_disk_loses_nothing_that_was_recorded(record, monkeypatch):
    record.hold(OKAFOR)
    log, pages = record.log(), record.path.stat().st_size // 4096
    with monkeypatch.context() as full:
        # SQLite then fails just as it does when the disk has no room.
        full.setattr(database, "_PRAGMAS", (*database._PRAGMAS, f"max_page_count = {pages}"))
        with pytest.raises(InputError, match="is full"):
            record.hold(HADDAD, reason="long " * 5000)
    assert record.log() == Record(record.path).log() == log and record.hold(HADDAD)


def test_backups_that_cannot_be_written_are_a_warning_and_catch_up_later(record):
    kept = backups.folder_of(record.path)
    shutil.rmtree(kept)
    kept.write_text("A file is in the way.")
    assert record.hold(HADDAD) and "its backups are not" in record.warnings[0]
    kept.unlink()
    record.hold(OKAFOR)
    assert record.warnings == () and Record(kept / backups.LATEST).log() == record.log()


@pytest.mark.parametrize(("kind", "is_remote"), [("nfs4", True), ("cifs", True), ("ext4", False)])
def test_a_network_drive_gets_a_warning(record, monkeypatch, kind, is_remote):
    mount = namedtuple("Mount", "mountpoint fstype opts")
    mounts = [mount(record.path.anchor, "ext4", "rw"), mount(str(record.path.parent), kind, "rw")]
    monkeypatch.setattr(folder.psutil, "disk_partitions", lambda all: mounts)
    assert any("network drive" in warning for warning in record.warnings) == is_remote
    assert "synchronised" in folder.location_warning(Path("/OneDrive - Agency/agency.sqlite"))


def test_no_file_is_replaced_and_all_are_private(record, tmp_path):
    for step in (lambda: created(record.path), lambda: record.backup(record.path)):
        with pytest.raises(InputError, match="exists already"):
            step()
    with pytest.raises(InputError, match="is the record"):
        record.audit(record.path)
    record.backup(record.path.with_name("copy"))
    modes = {one.stat().st_mode & 0o077 for one in record.path.parent.rglob("*")}
    assert os.name == "nt" or modes == {0}


def test_a_week_of_days_and_a_year_of_months_are_kept(record):
    store, kept = Store.open(record.path), backups.folder_of(record.path)
    days = [date(2040, 1, 1) + timedelta(10 * number) for number in range(50)]
    for day in days:
        backups.bring_up_to_date(store.database, day)
    firsts = {
        min(one for one in days if one.timetuple()[:2] == day.timetuple()[:2]) for day in days
    }
    expected = {*map(str, days[-7:]), *map(str, sorted(firsts)[-12:]), "latest"}
    assert {one.stem for one in kept.iterdir()} == expected


def test_restoring_an_earlier_backup_keeps_what_it_replaces_and_stops_stale_windows(
    record, tmp_path
):
    record.backup(tmp_path / "copy.sqlite")
    record.hold(HADDAD, reason="later")
    seen = record.seq
    restored = Record.restore(record.path, tmp_path / "copy.sqlite")
    assert standing(record)[HADDAD][0] == "open" and restored.seq == seen + 1
    with pytest.raises(ConflictError, match="has been restored"):
        record.hold(OKAFOR, seen=seen)
    (replaced,) = record.path.parent.rglob("replaced *")
    assert Record.restore(record.path, replaced).log(HADDAD)[-1].reason == "later"


def test_a_backup_of_another_record_is_refused(record, tmp_path):
    with pytest.raises(InputError, match="another record"):
        Record.restore(record.path, created(tmp_path / "other.sqlite").path)


def test_a_new_record_under_an_old_name_leaves_the_old_backups_whole(record):
    record.hold(HADDAD, reason="of the first")
    record.path.unlink()
    assert created(record.path).hold(HADDAD)
    (latest,) = record.path.parent.glob(f"* of an earlier record/{backups.LATEST}")
    assert Record(latest).log()[-1].reason == "of the first"


def test_a_record_of_format_1_opens_whole(tmp_path):
    record = Record(shutil.copy(FIXTURES / "record-v1.sqlite", tmp_path))
    record.check()
    assert [(c.case, c.status, c.locality, c.people, c.batch, c.year) for c in record.cases()] == [
        ("A", "arrived", "North", 3, 1, "2030"),
        ("Erased case 2", "confirmed", "East", 1, 1, "2030"),
        ("C", "open", "East", 1, None, "2031"),
        ("D", "held", None, 1, None, "2031"),
    ]
    assert [event.reason for event in record.log("C") if event.reason] == ["no housing", "an aunt"]
    record.export(1, tmp_path / "batch.csv")
    assert "North offers clinic" in (tmp_path / "batch.csv").read_text("utf-8-sig")
    assert record.aims.least_chance == 0.2 and record.confirm()[0].after["batch"] == 3
