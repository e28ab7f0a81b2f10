"""Changing what a window works on: samples, uploads, edits, chances, projects and records."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from datetime import date, datetime
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from engine.invented import samples
from engine.learning import ChanceModel
from engine.problem.errors import InputError
from engine.problem.instance import Instance
from engine.problem.text import name_key
from engine.problem.wording import listed
from engine.project import kept_folders
from engine.record import folder, projects, years
from engine.record.edits import Renamed, edit_tables
from engine.record.store import Store, real_path
from engine.record.transaction import Stamp, Transaction
from engine.workbench import saving
from engine.workbench.bench import Workbench
from engine.workbench.state import State
from engine.workbench.year.sample import mid_year_state


def load_sample(bench: Workbench, key: str) -> None:
    if key == samples.MID_YEAR:
        bench.show("loading data", mid_year_state(date.today()))
    else:
        bench.load(samples.load_sample(key), samples.SAMPLES[key].title, invented=True)


def upload(
    bench: Workbench,
    tables: Instance,
    title: str,
    notices: Iterable[str] = (),
    mapping: Mapping[str, Any] | None = None,
    *,
    anyway: bool = False,
) -> None:
    """Another version of a single batch keeps the learned chances and the decisions.

    That holds for decisions about cases that it lacks too.
    """
    state = bench.state
    decided, names = _decided_by_hand(state), set(map(name_key, tables.cases))
    localities = set(map(name_key, tables.localities))
    is_alike = not (tables.has_chances and names.isdisjoint(map(name_key, state.tables.cases)))
    keeps_chances = bool(state.learned and not state.year and is_alike)
    keeps_chances &= _fits(state.learned, tables)
    if not (decided or keeps_chances) or localities.isdisjoint(
        map(name_key, state.tables.localities)
    ):
        bench.load(tables, title, notices, mapping)
        if state.learned and not state.year:
            bench.news.append("The learned chances are not used for these tables.")
        if decided:
            bench.news.append(
                f"These tables have other localities, so your decisions about {listed(decided)} "
                "do not apply. Undo brings them back."
            )
        return

    def replace_tables(tx: Transaction) -> None:
        if not _fits(tx.now.learned, tables):
            years.use_chances(tx, None)
        edit_tables(tx, tx.now, tables)
        years.remember_mapping(tx, mapping)

    told = tuple(notices)
    draft = partial(replace, title=title, notices=told)
    bench.decide("loading data", replace_tables, stamp=Stamp(anyway=anyway), draft=draft)
    if state.learned:
        bench.news.append(
            "The learned chances are still in use."
            if bench.state.learned
            else "The learned chances are put aside, since these tables lack one of their columns."
        )
    if standing := [name for name in decided if name_key(name) in names]:
        bench.news.append(f"Your decisions about {listed(standing)} still stand.")
    if absent := [name for name in decided if name_key(name) not in names]:
        bench.news.append(
            f"These tables lack {listed(absent)}. Your decisions are kept for when they are back."
        )


def _decided_by_hand(state: State) -> list[str]:
    """The cases of a single batch, with those that an upload or an edit has taken out."""
    snapshot = state.snapshot
    if snapshot is None or state.year:
        return []
    cases = snapshot.cases
    decided = (c for c in cases if c.moved_to or c.unlocked or c.status == "held" or c.hold_reason)
    return list(map(snapshot.name, decided))


def _fits(learned: ChanceModel | None, tables: Instance) -> bool:
    with suppress(InputError):
        return learned is None or learned.values(tables) is not None
    return False


def edit(
    bench: Workbench,
    shown: State,
    tables: Instance,
    notices: Iterable[str] = (),
    renamed: Renamed | None = None,
    *,
    anyway: bool = False,
) -> None:
    """`tables` are those that were shown, after an edit."""

    def command(tx: Transaction) -> None:
        edit_tables(tx, shown.snapshot or tx.now, tables, renamed, by_hand=True)

    stamp = Stamp(key=tables.fingerprint, anyway=anyway)
    draft = partial(replace, notices=tuple(notices))
    bench.decide("editing the tables", command, shown, stamp, draft=draft)


def use_chances(bench: Workbench, learned: ChanceModel | None) -> None:
    """Give this caseload and all later batches learned chances; with None, their own."""
    command = partial(years.use_chances, learned=learned, model=bench.state.settings.model)
    bench.decide("changing the chances", command)


class Stored(NamedTuple):
    path: Path
    name: str
    changed: datetime


def on_this_computer(beside: Path | None = None) -> list[Stored]:
    """Records, and the folders of an earlier release that have not become one. The latest first."""
    records = folder.records_in(folder.home())
    found = [
        Stored(one.path, one.year or one.path.stem, one.changed)
        for one in records
        if (one.year or not one.meta) and real_path(one.path) != beside
    ]
    imported = {one.meta.get("source") for one in records}
    for kept in kept_folders.kept_folders(folder.home()):
        files = (kept.path / name for name in (kept_folders.LATEST, kept_folders.PREVIOUS))
        if imported.isdisjoint(map(_digest, files)):
            found.append(Stored(kept.path, kept.path.name, kept.saved))
    return sorted(found, key=lambda one: one.changed, reverse=True)


def _digest(path: Path) -> str:
    with suppress(InputError):
        return projects.source_digest(projects.project_data(path))
    return ""


def open_project(bench: Workbench, data: bytes, title: str) -> None:
    state, said = saving.opened_project(data, title, folder.home())
    bench.show("opening a project", state)
    bench.news.extend(filter(None, [said]))


def open_kept(bench: Workbench, path: Path) -> None:
    """A folder that an earlier release kept, or a workbook in one."""
    open_project(bench, projects.project_data(path), path.name)


def open_record(bench: Workbench, path: Path) -> None:
    bench.show("opening the record", saving.from_record(Store.open(path), path.stem))


def land(bench: Workbench) -> Path | None:
    """Open the record that was last worked on, if there is one. Returns its path."""
    latest = next((one.path for one in on_this_computer() if one.path.suffix == ".sqlite"), None)
    if latest is not None:
        open_record(bench, latest)
        bench.forget_steps()
    return latest


def restore(bench: Workbench, path: Path, backup: Path | None) -> None:
    aside = folder.restore(path, backup, Stamp())
    path = real_path(path)
    if bench.state.record.path == path:
        bench.refresh()
    if bench.state.record.path != path or bench.trouble is not None:
        open_record(bench, path)
    kept = f" The file that it replaced is kept as {aside}." if aside else ""
    bench.news.append(f"The backup is restored.{kept}")
