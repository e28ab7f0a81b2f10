"""From a plan to a file."""

from collections.abc import Mapping
from pathlib import Path
from types import MappingProxyType
from typing import Literal

from engine.problem.instance import Instance
from engine.problem.plan import Plan, Score, require_match
from engine.rules import unplaced_reasons
from engine.support.files import write_atomically
from engine.tables.export.writing import Columns, names_at, number_cells, rows_of
from engine.tables.formats.delimited import csv_bytes
from engine.tables.formats.workbook_writer import workbook_bytes
from engine.tables.text import name_key, unused, words

_NO_NOTES: Mapping[int, str] = MappingProxyType({})


def plan_bytes(
    instance: Instance,
    plan: Plan,
    score: Score,
    *,
    kind: Literal["csv", "xlsx"] = "csv",
    notes: Mapping[int, str] = _NO_NOTES,
) -> bytes:
    """`notes` are by case. An unplaced case's reason is added to them."""
    rows = rows_of(_plan_columns(instance, plan, score, notes))
    if kind == "csv":
        return csv_bytes(rows)
    totals: Columns = [
        ("locality", instance.localities),
        ("capacity", instance.capacity.tolist()),
        ("people_placed", plan.people_by_locality(instance).tolist()),
        ("expected_employed", number_cells(score.by_locality.round(4))),
    ]
    return workbook_bytes({"plan": rows, "by locality": rows_of(totals)})


def write_plan(
    path: str | Path,
    instance: Instance,
    plan: Plan,
    score: Score,
    *,
    notes: Mapping[int, str] = _NO_NOTES,
) -> None:
    """Write a workbook if the path ends in .xlsx, and otherwise CSV."""
    kind: Literal["csv", "xlsx"] = "xlsx" if Path(path).suffix.lower() == ".xlsx" else "csv"
    write_atomically(path, plan_bytes(instance, plan, score, kind=kind, notes=notes))


def _plan_columns(
    instance: Instance, plan: Plan, score: Score, notes: Mapping[int, str]
) -> Columns:
    require_match(instance, plan)
    reasons = unplaced_reasons(instance, plan)
    remarks = [
        " ".join(filter(None, (notes.get(case), reasons.get(case))))
        for case in range(len(instance.cases))
    ]
    columns: Columns = [
        ("migrant", instance.migrants),
        ("case", names_at(instance.cases, instance.case_of)),
        ("profession", names_at(instance.professions, instance.profession_of)),
        ("locality", names_at(instance.localities, plan.locality_of[instance.case_of])),
        ("employment_chance", number_cells(score.chances.round(12))),
        ("note", names_at(remarks, instance.case_of)),
    ]
    taken = {header for header, _ in columns}
    for header, texts in instance.migrant_columns:
        clashes = words(header).replace(" ", "_") in taken
        columns.append((unused(f"own {header}" if clashes else header, taken), texts))
        taken.add(name_key(columns[-1][0]))
    return columns
