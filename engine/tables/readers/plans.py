"""From a file to a plan."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from engine.problem.arrays import Ints
from engine.problem.errors import InputError, RulesError
from engine.problem.instance import NOWHERE, Instance
from engine.problem.plan import Plan
from engine.problem.text import NOTHING, name_key, words
from engine.problem.wording import listed, quoted
from engine.tables.findings import Findings
from engine.tables.formats.sources import Sheet, Source, open_sheets
from engine.tables.inference.extras import drop_extras
from engine.tables.inference.locating import fields_in, stem
from engine.tables.inference.mapping import MappingSource, read_mapping
from engine.tables.inference.names import BLANK, UNKNOWN, Names, name_test
from engine.tables.inference.table import Table, read_table

_UNPLACED = NOTHING | {"unplaced", "not placed", "unassigned", "nowhere"}
_DATA = "the data"


@dataclass(frozen=True)
class LoadedPlan:
    """A plan that was read.

    Attributes
    ----------
    plan : Plan
    notices : tuple of str
        Everything that was skipped or assumed. What could change the plan comes first.
    """

    plan: Plan
    notices: tuple[str, ...]


def read_plan(
    instance: Instance, source: Source, mapping: MappingSource = None, *, partial: bool = False
) -> LoadedPlan:
    """Read a plan from a table. Its rules are not checked.

    Parameters
    ----------
    instance : Instance
        The tables that the plan was made for.
    source : str, Path or mapping of str to bytes
        A text file or workbook, or its contents by file name.
    mapping : dict, str or Path, optional
        As for `read_instance`. Its encoding, names of localities and `plan` entry apply.
    partial : bool, default False
        Whether the file lists only earlier placements, so that no warning names the other cases.

    Returns
    -------
    LoadedPlan
        Cases that the file does not list are unplaced.

    Raises
    ------
    InputError
        With every problem that was found.
    RulesError
        If the file splits a case, which no `Plan` can express.
    """
    checked, findings = read_mapping(mapping), Findings()
    sheet = _plan_sheet(open_sheets(source, checked.encoding), findings)
    table = read_table(sheet.grid, "plan", checked.of("plan"), findings)
    field = "case" if "case" in table.fields and not any(table.texts("migrant")) else "migrant"
    table.require(field, "locality")
    names = {
        "migrant": Names("migrant", _DATA, instance.migrants),
        "case": Names("case", _DATA, instance.cases),
    }
    localities = Names("locality", _DATA, instance.localities, checked.localities)
    drop_extras(table, [field], name_test(*names.values()))
    table.announce_fields()
    case_of_row = _cases(table, field, names, instance)
    locality_of_row = _localities(table, localities)
    findings.raise_problems()
    locality_of = np.full(len(instance.cases), NOWHERE)
    locality_of[case_of_row] = locality_of_row
    _refuse_splits(table, instance, case_of_row, locality_of_row, locality_of)
    absent = np.setdiff1d(np.arange(len(instance.cases)), case_of_row).tolist()
    if absent and not partial:
        cases = listed([instance.cases[case] for case in absent])
        findings.warning(table.place, f"{cases}: not listed, so read as unplaced.")
    return LoadedPlan(Plan(locality_of), findings.told())


def _plan_sheet(sheets: Sequence[Sheet], findings: Findings) -> Sheet:
    if len(sheets) == 1:
        return sheets[0]
    fitting = [sheet for sheet in sheets if words(sheet.title or stem(sheet)) == "plan"] or [
        sheet for sheet in sheets if fields_in(sheet, "plan") > {"locality"}
    ]
    if len(fitting) != 1:
        among = f" among {listed([sheet.name for sheet in sheets])}" if sheets else ""
        raise InputError(
            f"There is no single plan{among}. Give one file, or name the sheet “plan”, with the "
            "columns “migrant” and “locality”."
        )
    findings.notice(fitting[0].name, "read as the plan.")
    return fitting[0]


def _cases(table: Table, field: str, names: Mapping[str, Names], instance: Instance) -> Ints:
    column, texts = table.fields[field][0], table.texts(field)
    found = names[field].find_all(texts)
    if field == "migrant":
        as_cases = names["case"].find_all(texts)
        if (found < 0).any() and (as_cases >= 0).all():
            table.findings.notice(table.at(None, column), "read as the names of cases.")
            return as_cases
        in_plan = np.isin(instance.case_of, instance.case_of[found[found >= 0]])
        in_plan[found[found >= 0]] = False
        if absent := [instance.migrants[migrant] for migrant in np.flatnonzero(in_plan)]:
            table.findings.notice(
                table.place, f"{listed(absent)}: not listed, so kept with the case."
            )
    names[field].refuse(table, column, np.flatnonzero(found == UNKNOWN).tolist())
    table.refuse(
        column,
        np.flatnonzero(found == BLANK).tolist(),
        "needs a name. Type one, or delete the row.",
    )
    known = np.maximum(found, 0)
    return instance.case_of[known] if field == "migrant" else known


def _localities(table: Table, localities: Names) -> Ints:
    column, texts = table.fields["locality"][0], table.texts("locality")
    found = localities.find_all(texts)
    unknown = np.flatnonzero(found == UNKNOWN).tolist()
    localities.refuse(table, column, [r for r in unknown if name_key(texts[r]) not in _UNPLACED])
    if worded := list(dict.fromkeys(texts[row] for row in np.flatnonzero(found < BLANK))):
        table.findings.warning(table.at(None, column), f"read {listed(worded)} as unplaced.")
    return np.maximum(found, NOWHERE)


def _refuse_splits(
    table: Table, instance: Instance, case_of_row: Ints, locality_of_row: Ints, locality_of: Ints
) -> None:
    def describe(case: int) -> tuple[str, str]:
        rows = np.flatnonzero(case_of_row == case)
        places = [
            instance.localities[at] if at >= 0 else "unplaced" for at in locality_of_row[rows]
        ]
        return (
            f"{table.place}, {table.numbered(rows.tolist())}",
            f"case {quoted(instance.cases[case])} is split between "
            f"{listed(list(dict.fromkeys(places)))}. A case goes whole to at most one locality.",
        )

    split = np.unique(case_of_row[locality_of[case_of_row] != locality_of_row])
    splits = Findings()
    splits.each(table.place, split.tolist(), describe)
    if splits.problems:
        raise RulesError(splits.problems)
