"""From a plan to a file."""

from collections.abc import Collection, Mapping, Sequence
from pathlib import Path
from types import MappingProxyType
from typing import Any, Literal, TypeAlias

import numpy as np

from engine.explaining import placement_reasons
from engine.problem.arrays import Floats, Ints
from engine.problem.instance import NOWHERE, Instance
from engine.problem.plan import Plan, Score, require_match
from engine.problem.settings import Settings
from engine.problem.text import name_key, unused, words
from engine.rules import unplaced_reasons
from engine.support.files import write_atomically
from engine.tables.export.locality_lists import (
    OWN_SHEETS,
    household_columns,
    lists_by_locality,
    sheet_names,
    zipped_lists,
)
from engine.tables.export.provenance import provenance
from engine.tables.export.writing import Columns, names_at, number_cells, rows_of
from engine.tables.formats.delimited import csv_bytes
from engine.tables.formats.grid import Rows
from engine.tables.formats.workbook_writer import workbook_bytes

FileKind: TypeAlias = Literal["csv", "xlsx", "zip"]
_NOTHING: Mapping[Any, str] = MappingProxyType({})


def plan_bytes(
    instance: Instance,
    plan: Plan,
    score: Score,
    *,
    kind: FileKind = "csv",
    notes: Mapping[int, str] = _NOTHING,
    settings: Settings | None = None,
    about: Mapping[str, str] = _NOTHING,
    cases: Sequence[int] | None = None,
    settled: Collection[int] = (),
    saves_room: bool = False,
) -> bytes:
    """Make the file of a plan in memory, with a row for each migrant.

    Parameters
    ----------
    instance, plan, score
        The tables, a plan for them, and its score.
    kind : {"csv", "xlsx", "zip"}
        A zip holds a workbook for each locality, with only the people who go there.
    notes : mapping of int to str
        By case, for the column ``note``. An unplaced case's reason is added to them.
    settings : Settings, optional
        Those that the plan was made with. They add the column ``reason``, and a record of the
        version, settings, aims and the tables' fingerprint: the first cell of a last column
        ``made_with`` in a CSV, and the sheet ``made with`` in a workbook. A workbook also gains
        a sheet for each locality.
    about : mapping of str to str
        Further facts for that record, by name.
    cases : sequence of int, optional
        Export only these cases, such as one week's. The totals then count only them.
    settled : collection of int
        Cases placed earlier in the year, whose reasons say so. A mapping gives the reason that
        each had at the time.
    saves_room : bool
        Whether the plan keeps places free for later arrivals, which reasons then mention.

    Returns
    -------
    bytes
        The file. `read_plan` reads a CSV or workbook back.

    Raises
    ------
    InputError
        If the plan was made for other tables, or a workbook cannot hold it.
    """
    require_match(instance, plan)
    chances: Floats | None = score.chances
    if settings is not None and settings.without_chances:
        instance, chances = instance.without_chances(), None
    rows = np.arange(len(instance.migrants))
    if cases is not None:
        rows = rows[np.isin(instance.case_of, cases)]
    reasons, facts = None, {}
    if settings is not None:
        reasons = placement_reasons(
            instance, plan, score, settings, cases=cases, settled=settled, saves_room=saves_room
        )
        facts = provenance(instance, settings, score.model, about)
    return plan_file(instance, plan, chances, rows, kind, notes=notes, reasons=reasons, facts=facts)


def plan_file(
    instance: Instance,
    plan: Plan,
    chances: Floats | None,
    rows: Ints,
    kind: FileKind,
    *,
    notes: Mapping[int, str],
    reasons: Mapping[int, str] | None,
    facts: Mapping[str, str],
) -> bytes:
    """The file for these rows of migrants, from chances and reasons that are already known."""
    columns = _plan_columns(instance, plan, chances, notes, rows)
    if reasons is not None:
        _append(columns, "reason", [reasons[case] for case in instance.case_of[rows].tolist()])
    for name, cells in household_columns(instance, rows):
        _append(columns, name, cells)
    if kind == "csv":
        if facts:
            record = " | ".join(f"{name}: {fact}" for name, fact in facts.items())
            _append(columns, "made_with", [record, *[""] * len(rows)][: len(rows)])
        return csv_bytes(rows_of(columns))
    header, *people = rows_of(columns)
    made_with: dict[str, Rows] = {"made with": [("fact", "value"), *facts.items()]} if facts else {}
    sheets: dict[str, Rows] = {
        "plan": [header, *people],
        "by locality": rows_of(_totals(instance, plan, chances, rows)),
        **made_with,
    }
    if kind == "xlsx" and not facts:
        return workbook_bytes(sheets)
    lists = lists_by_locality(header, people, plan.locality_of[instance.case_of[rows]].tolist())
    if kind == "zip":
        return zipped_lists(instance.localities, lists, made_with)
    titles = sheet_names(instance.localities, beside=OWN_SHEETS)
    return workbook_bytes(sheets | {titles[at]: sheet for at, sheet in lists.items()})


def kind_of(path: str | Path) -> FileKind:
    return "xlsx" if Path(path).suffix.lower() == ".xlsx" else "csv"


def write_plan(
    path: str | Path,
    instance: Instance,
    plan: Plan,
    score: Score,
    *,
    notes: Mapping[int, str] = _NOTHING,
    settings: Settings | None = None,
    about: Mapping[str, str] = _NOTHING,
    cases: Sequence[int] | None = None,
    settled: Collection[int] = (),
    saves_room: bool = False,
) -> None:
    """Write the file of a plan, whole or not at all.

    Parameters
    ----------
    path : str or Path
        A workbook is written if it ends in .xlsx, and otherwise CSV.
    instance, plan, score
        The tables, a plan for them, and its score.
    notes, settings, about, cases, settled, saves_room
        As for `plan_bytes`. Give `settings` to get a reason for each placement.

    Raises
    ------
    InputError
        If the plan was made for other tables, or the file cannot be written.
    """
    data = plan_bytes(
        instance,
        plan,
        score,
        kind=kind_of(path),
        notes=notes,
        settings=settings,
        about=about,
        cases=cases,
        settled=settled,
        saves_room=saves_room,
    )
    write_atomically(path, data)


def _plan_columns(
    instance: Instance, plan: Plan, chances: Floats | None, notes: Mapping[int, str], rows: Ints
) -> Columns:
    reasons = unplaced_reasons(instance, plan)
    remarks = [
        _run_on(notes.get(case, ""), reasons.get(case, "")) for case in range(len(instance.cases))
    ]
    case_of = instance.case_of[rows]
    columns: Columns = [
        ("migrant", names_at(instance.migrants, rows)),
        ("case", names_at(instance.cases, case_of)),
        ("profession", names_at(instance.professions, instance.profession_of[rows])),
        ("locality", names_at(instance.localities, plan.locality_of[case_of])),
        ("note", names_at(remarks, case_of)),
    ]
    if chances is not None:
        columns.insert(-1, ("employment_chance", number_cells(chances[rows].round(12))))
    taken = {header for header, _ in columns}
    for header, texts in instance.migrant_columns:
        clashes = words(header).replace(" ", "_") in taken
        name = unused(f"own {header}" if clashes else header, taken)
        columns.append((name, names_at(texts, rows)))
        taken.add(name_key(name))
    return columns


def _append(columns: Columns, header: str, cells: Sequence[Any]) -> None:
    """After the user's own columns, which keep their places and names."""
    columns.append((unused(header, {name_key(name) for name, _ in columns}), cells))


def _totals(instance: Instance, plan: Plan, chances: Floats | None, rows: Ints) -> Columns:
    rows = rows[plan.locality_of[instance.case_of[rows]] != NOWHERE]
    where, count = plan.locality_of[instance.case_of[rows]], len(instance.localities)
    people = np.bincount(where, instance.size[rows], count).astype(np.int64)
    columns: Columns = [
        ("locality", instance.localities),
        ("capacity", instance.capacity.tolist()),
        ("people_placed", people.tolist()),
    ]
    if chances is not None:
        in_work = np.bincount(where, chances[rows], count).astype(np.float64)
        columns.append(("expected_employed", number_cells(in_work.round(4))))
    return columns


def _run_on(note: str, reason: str) -> str:
    return f"{note.rstrip('.')}. {reason}" if note and reason else note or reason
