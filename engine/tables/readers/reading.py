"""From files to an instance."""

import json
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from engine.problem.errors import InputError
from engine.problem.instance import NO_PROFESSION, Instance
from engine.problem.text import name_key, natural_order
from engine.problem.wording import counted
from engine.tables import size_limits
from engine.tables.findings import Findings, notes_among, warnings_among
from engine.tables.formats.sources import Sheet, Source, open_sheets
from engine.tables.inference.guessing import guess_mapping
from engine.tables.inference.locating import fields_in, locate
from engine.tables.inference.mapping import FileMapping, MappingSource, read_mapping
from engine.tables.inference.names import Names, name_test
from engine.tables.inference.numbers import read_field
from engine.tables.inference.table import Table, read_table
from engine.tables.readers.chances import read_chances
from engine.tables.readers.columns import own_columns
from engine.tables.readers.localities import read_localities, read_places, read_total
from engine.tables.readers.matrices import axes, read_matrix
from engine.tables.readers.migrants import (
    People,
    check_sizes_against_cases,
    read_locks,
    read_needs,
    read_people,
)
from engine.tables.readers.pairs import Axis
from engine.tables.readers.resources import read_resources
from engine.tables.readers.rules import read_rules, report_faults
from engine.tables.schema import MATRICES, RULE_TABLES, SCHEMA


@dataclass(frozen=True)
class Loaded:
    """Tables that were read.

    Attributes
    ----------
    instance : Instance
    notices : tuple of str
        Everything that was skipped or assumed: first the `warnings`, then the `notes`.
    """

    instance: Instance
    notices: tuple[str, ...]

    @property
    def warnings(self) -> tuple[str, ...]:
        """The notices that could change the plan."""
        return warnings_among(self.notices)

    @property
    def notes(self) -> tuple[str, ...]:
        """The notices that are mere information."""
        return notes_among(self.notices)


def read_instance(
    source: Source, mapping: MappingSource = None, *, require_chances: bool = True
) -> Loaded:
    """Read a caseload and its localities from tables.

    Parameters
    ----------
    source : str, Path or mapping of str to bytes
        A folder, zip or workbook, or the contents of files by name.
    mapping : dict, str or Path, optional
        Which file and column is which, and answers to the reader's questions; or the path of a
        JSON file that holds these. See docs/data-format.md.
    require_chances : bool, default True
        If false, tables with no probabilities load too, to plan without or to learn them.
        `Instance.has_chances` is then false.

    Returns
    -------
    Loaded
        The instance, and what was skipped or assumed.

    Raises
    ------
    InputError
        With every problem that was found. Those of the `preferences` table are not raised, but
        kept in `Instance.preference_problems`.
    """
    checked = read_mapping(mapping)
    sheets = open_sheets(source, checked.encoding)
    try:
        return Reading(sheets, checked, require_chances=require_chances).loaded()
    except InputError as error:
        if mapping is None and (guess := guess_mapping(sheets, require_chances)):
            advice = (
                "If the files have names of their own, check this guess at a mapping, save it as "
                f"a JSON file and give it with --mapping: {json.dumps(guess, ensure_ascii=False)}"
            )
            raise InputError((*error.problems, advice)) from None
        raise


class Reading:
    """One attempt. After a failure it still knows the names that it met."""

    def __init__(
        self,
        sheets: Sequence[Sheet],
        mapping: FileMapping,
        *,
        require_chances: bool = True,
        earlier: Instance | None = None,
    ) -> None:
        """`earlier` is the instance that these tables add to or replace, whose rules stay."""
        self._earlier = earlier
        self._mapping, self._findings = mapping, Findings()
        self._require_chances = require_chances
        self._apart = {kind: Findings() for kind, table in SCHEMA.items() if table.problems}
        self._sheets = locate(sheets, mapping, self._findings, self._apart)
        self.localities: Names | None = None
        self.people: People | None = None

    def loaded(self) -> Loaded:
        parts: dict[str, Any] = {}
        places = None
        with self._findings.collecting():
            if places := self._table("localities"):
                self.localities = read_localities(places, self._mapping.localities, self._is_used)
                parts["localities"] = tuple(self.localities.names)
                parts |= read_places(places)
        with self._findings.collecting():
            if table := self._table("migrants"):
                self.people = read_people(table, self._mapping.professions)
                check_sizes_against_cases(self.people)
        if (
            places is None
            or self.localities is None
            or self.people is None
            or "offers" not in parts
        ):
            self._check_unread_tables()
            raise self._findings.error()
        tables = {"migrants": self.people.table, "localities": places}
        with self._findings.collecting():
            tables |= {kind: found for kind in RULE_TABLES if (found := self._table(kind))}
            parts["rules"] = read_rules(tables, self._earlier)
        with self._findings.collecting():
            parts |= _rules(self.people, places, self.localities, parts["offers"])
            parts |= _plain_columns(self.people.table, parts) | _plain_columns(places, parts)
        with self._findings.collecting():
            parts |= self._read_matrices(self.people, self.localities)
        self._findings.raise_problems()
        people = self.people
        if self._earlier is not None and len(self._earlier.localities) == len(self.localities):
            parts["locality_columns"] = parts["locality_columns"] or self._earlier.locality_columns
        instance = Instance(
            migrants=tuple(people.migrants.names),
            cases=tuple(people.cases.names),
            case_of=people.case_of,
            size=people.size,
            **_sorting_professions(people, parts),
        )
        report_faults(instance, tables, self._earlier)
        return Loaded(instance, self._findings.told())

    def _table(self, kind: str, *sides: Axis) -> Table | None:
        if kind not in self._sheets:
            return None
        is_name = name_test(*(names for axis in sides for names in axis.values()))
        grid, findings = self._sheets[kind].grid, self._apart.get(kind, self._findings)
        most = {"migrants": size_limits.PEOPLE, "localities": size_limits.LOCALITIES}.get(
            kind, size_limits.ROWS
        )
        # Titles and totals are not yet told from data, so this refuses only what is far over.
        mapping = self._mapping.of(kind)
        # A long table of localities has many rows for each.
        slack = 100 if kind == "localities" else 1.5
        if (filled := sum(map(any, grid.rows))) > slack * most and not mapping.keep:
            size_limits.require_within(grid.place, filled, most, "rows")
        if (
            sides
            and not any(cell.strip() for row in grid.rows for cell in row)
            and not grid.separator
        ):
            findings.notice(grid.place, "skipped, since it is empty.")
            return None
        return read_table(grid, kind, mapping, findings, is_name)

    def _check_unread_tables(self) -> None:
        """Names cannot be matched yet, but a file that cannot be opened is worth knowing of."""
        for kind, sheet in self._sheets.items():
            with self._apart.get(kind, self._findings).collecting():
                _ = sheet.grid

    def _is_used(self, name: str) -> bool:
        """Whether someone is locked to a locality, or a table about people gives it a number."""
        return name_key(name) in self._used_names

    @cached_property
    def _used_names(self) -> set[str]:
        cells: set[str] = set()
        for kind, sheet in self._sheets.items():
            with suppress(InputError):
                if kind == "migrants" and "locked_to" in fields_in(sheet, kind):
                    table = read_table(sheet.grid, kind, self._mapping.of(kind), Findings())
                    cells.update(table.texts("locked_to"))
                elif kind in MATRICES and MATRICES[kind].across == "locality":
                    cells.update(
                        cell
                        for row in sheet.grid.rows[:2000]
                        for cell in row
                        if not cell[:1].isdigit()
                    )
        return set(map(name_key, cells))

    def _read_matrices(self, people: People, localities: Names) -> dict[str, Any]:
        parts: dict[str, Any] = dict.fromkeys(SCHEMA[kind].value.attribute for kind in MATRICES)
        chances_unread = False
        for kind in MATRICES:
            schema, findings = SCHEMA[kind], self._apart.get(kind, self._findings)
            before = len(findings.problems)
            with findings.collecting():
                parts[schema.value.attribute] = self._matrix(kind, people, localities)
            chances_unread |= schema.value.holds == "chance" and len(findings.problems) > before
            if kind in self._apart:
                parts |= self._set_apart(kind)
        by_locality, by_profession = parts["probability"], parts["skills"]
        if (
            not chances_unread
            or by_locality
            or by_profession
            or "probability" in people.table.fields
        ):
            parts["probability"], parts["skills"] = read_chances(
                people,
                localities,
                by_locality,
                by_profession,
                has_jobs=parts["jobs"] is not None,
                required=self._require_chances,
            )
        if "jobs" not in self._sheets and len(people.professions):
            self._findings.notices.append(
                "There is no “jobs” table, so people do not compete for jobs: each person's number "
                "is their chance of work."
            )
        return parts

    def _matrix(self, kind: str, people: People, localities: Names) -> Any:
        table = self._table(kind, *axes(kind, people, localities))
        if table is None:
            return None
        if not table.rows and kind == "jobs" and len(people.professions):
            table.findings.warning(table.place, "there are no rows, so there are no jobs.")
        elif not table.rows:
            table.findings.notice(table.place, "skipped, since it has no rows.")
            return None
        return read_matrix(table, people, localities)

    def _set_apart(self, kind: str) -> dict[str, Any]:
        """A faulty table of this kind is left out, and the instance keeps its problems."""
        schema, findings = SCHEMA[kind], self._apart[kind]
        if not findings.problems:
            self._findings.notices += findings.notices
            return {}
        problems = tuple(map(str, findings.error().problems))
        more = f" It has {counted(len(problems) - 1, 'more problem')}." if problems[1:] else ""
        self._findings.notices.append(
            f"The “{kind}” table was left out, since it cannot be read. {problems[0]}{more}"
        )
        return {schema.value.attribute: None, schema.problems: problems}


def _sorting_professions(people: People, parts: dict[str, Any]) -> dict[str, Any]:
    """So that the layout of the tables makes no difference to the instance, nor to a plan."""
    names = people.professions.names
    order = sorted(range(len(names)), key=lambda index: natural_order(names[index]))
    # The appended entry keeps -1 as -1.
    new_index = np.append(np.argsort(order), NO_PROFESSION)
    # A table that was read early lacks the professions that only later ones name.
    by_profession = {
        value.attribute: np.pad(
            given, ((0, 0), (0, len(names) - given.shape[1])), constant_values=value.default
        )[:, order]
        for kind, matrix in MATRICES.items()
        for value in [SCHEMA[kind].value]
        if matrix.across == "profession" and (given := parts[value.attribute]) is not None
    }
    return (
        parts
        | by_profession
        | {
            "professions": tuple(names[index] for index in order),
            "profession_of": new_index[people.profession_of],
        }
    )


def _plain_columns(table: Table, parts: dict[str, Any]) -> dict[str, Any]:
    """Columns of numbers that have no reader of their own."""
    return {
        column.attribute: np.nan_to_num(
            read_field(table, column.name, column.number_kind), nan=column.default
        )
        for column in SCHEMA[table.kind].columns
        if not column.is_text and column.attribute not in (*parts, "size", "probability")
    }


def _rules(
    people: People, places: Table, localities: Names, offers: Sequence[Sequence[str]]
) -> dict[str, Any]:
    resources = read_resources(people.table, places)
    people.table.announce_fields()
    places.announce_fields()
    return resources | {
        "minimum": read_total(places, "minimum"),
        "locked_to": read_locks(people, localities),
        "needs": read_needs(people, offers),
        **{SCHEMA[table.kind].own_columns: own_columns(table) for table in (people.table, places)},
    }
