"""From files to an instance."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from engine.problem.arrays import Bools, Floats, Ints
from engine.problem.errors import InputError
from engine.problem.instance import NO_PROFESSION, Instance
from engine.problem.wording import listed, quoted
from engine.tables import size_limits
from engine.tables.findings import Findings
from engine.tables.formats.sources import Sheet, Source, open_sheets
from engine.tables.inference.extras import drop_extras
from engine.tables.inference.guessing import guess_mapping
from engine.tables.inference.locating import locate
from engine.tables.inference.mapping import FileMapping, MappingSource, read_mapping
from engine.tables.inference.names import Names, defined_names, name_test
from engine.tables.inference.numbers import Kind, read_field
from engine.tables.inference.table import Table, read_table
from engine.tables.readers.chances import read_chances
from engine.tables.readers.columns import own_columns, pair_resources, read_lists, require_rows
from engine.tables.readers.migrants import (
    People,
    check_sizes_against_cases,
    read_locks,
    read_needs,
    read_people,
)
from engine.tables.readers.pairs import Axis, Pairs, read_pairs
from engine.tables.text import natural_order, nearest, term_key


@dataclass(frozen=True)
class Loaded:
    instance: Instance
    notices: tuple[str, ...]
    """Everything that was skipped or assumed."""


def read_instance(source: Source, mapping: MappingSource = None) -> Loaded:
    """Read a folder, zip or workbook, or the contents of files by name.

    `mapping` says which file and column is which, where they have names of their own. It is a
    dict, or the path of a JSON file. Raises `InputError` with every problem that was found.
    """
    checked = read_mapping(mapping)
    sheets = open_sheets(source, checked.encoding)
    try:
        return Reading(sheets, checked).loaded()
    except InputError as error:
        if mapping is None and (guess := guess_mapping(sheets)):
            advice = (
                "If the files have names of their own, check this guess at a mapping, save it as "
                f"a JSON file and give it with --mapping: {json.dumps(guess, ensure_ascii=False)}"
            )
            raise InputError((*error.problems, advice)) from None
        raise


class Reading:
    """One attempt. After a failure it still knows the names that it met."""

    def __init__(self, sheets: Sequence[Sheet], mapping: FileMapping) -> None:
        self._mapping, self._findings = mapping, Findings()
        self._sheets = locate(sheets, mapping, self._findings)
        self.localities: Names | None = None
        self.people: People | None = None

    def loaded(self) -> Loaded:
        parts: dict[str, Any] = {}
        places = None
        with self._findings.collecting():
            if places := self._table("localities"):
                parts |= self._read_localities(places)
        with self._findings.collecting():
            if table := self._table("migrants"):
                self.people = read_people(table, self._mapping.professions)
                check_sizes_against_cases(self.people)
        if places is None or self.localities is None or self.people is None:
            self._check_unread_tables()
            raise self._findings.error()
        with self._findings.collecting():
            parts |= _rules(self.people, places, self.localities, parts["offers"])
        with self._findings.collecting():
            parts |= self._read_pair_tables(self.people, self.localities)
        self._findings.raise_problems()
        people = self.people
        instance = Instance(
            migrants=tuple(people.migrants.names),
            cases=tuple(people.cases.names),
            case_of=people.case_of,
            size=people.size,
            **_sorting_professions(people, parts),
        )
        return Loaded(instance, self._findings.told())

    def _table(self, kind: str, *axes: Axis) -> Table | None:
        if kind not in self._sheets:
            return None
        is_name = name_test(*(names for axis in axes for names in axis.values()))
        grid = self._sheets[kind].grid
        most = {"migrants": size_limits.PEOPLE, "localities": size_limits.LOCALITIES}.get(
            kind, size_limits.ROWS
        )
        # Titles and totals are not yet told from data, so this refuses only what is far over.
        if (filled := sum(map(any, grid.rows))) > 1.5 * most:
            size_limits.require_within(grid.place, filled, most, "rows")
        if (
            axes
            and not any(cell.strip() for row in grid.rows for cell in row)
            and not grid.separator
        ):
            self._findings.notice(grid.place, "skipped, since it is empty.")
            return None
        return read_table(grid, kind, self._mapping.of(kind), self._findings, is_name)

    def _check_unread_tables(self) -> None:
        """Names cannot be matched yet, but a file that cannot be opened is worth knowing of."""
        for sheet in self._sheets.values():
            with self._findings.collecting():
                _ = sheet.grid

    def _read_localities(self, table: Table) -> dict[str, Any]:
        with self._findings.collecting():
            table.require("capacity")
        table.require("locality")
        drop_extras(table, ["locality"])
        require_rows(table, size_limits.LOCALITIES)
        names = defined_names(table, "locality")
        self.localities = Names("locality", table.place, names, self._mapping.localities)
        spelling: dict[str, str] = {}
        return {
            "localities": tuple(names),
            "capacity": np.nan_to_num(read_field(table, "capacity", "count", required=True)),
            "minimum": np.nan_to_num(read_field(table, "minimum", "count")),
            "offers": [
                tuple(dict.fromkeys(spelling.setdefault(term_key(o), o) for o in offers))
                for offers in read_lists(table, "offers")
            ],
        }

    def _pairs(self, kind: str, first: Axis, second: Axis, value: str, of: Kind) -> Pairs | None:
        with self._findings.collecting():
            table = self._table(kind, first, second)
            if table is not None and table.rows:
                return read_pairs(table, first, second, value, of)
            if table is not None and kind == "jobs" and len(second["profession"]):
                self._findings.notice(table.place, "there are no rows, so there are no jobs.")
                return read_pairs(table, first, second, value, of)
            if table is not None:
                self._findings.notice(table.place, "skipped, since it has no rows.")
        return None

    def _read_pair_tables(self, people: People, localities: Names) -> dict[str, Any]:
        who = {"migrant": people.migrants, "case": people.cases}
        where, what = {"locality": localities}, {"profession": people.professions}
        jobs = self._pairs("jobs", where, what, "jobs", "count")
        problems = len(self._findings.problems)
        by_locality = self._pairs("probabilities", who, where, "probability", "chance")
        skills = self._pairs("skills", who, what, "probability", "chance")
        unread = len(self._findings.problems) > problems and not (by_locality or skills)
        allowed = self._pairs("allowed", who, where, "allowed", "flag")
        parts: dict[str, Any] = {
            "jobs": None if jobs is None else _jobs(jobs, people, localities),
            "allowed": None if allowed is None else _allowed(allowed, people, localities),
        }
        if not unread or "probability" in people.table.fields:
            parts["probability"], parts["skills"] = read_chances(
                people, localities, by_locality, skills, has_jobs=jobs is not None
            )
        if "jobs" not in self._sheets and len(people.professions):
            self._findings.notices.append(
                "There is no “jobs” table, so people do not compete for jobs: each person's number "
                "is their chance of work."
            )
        return parts


def _sorting_professions(people: People, parts: dict[str, Any]) -> dict[str, Any]:
    """So that the layout of the tables makes no difference to the instance, nor to a plan."""
    names = people.professions.names
    order = sorted(range(len(names)), key=lambda index: natural_order(names[index]))
    # The appended entry keeps -1 as -1.
    new_index = np.append(np.argsort(order), NO_PROFESSION)
    return parts | {
        "professions": tuple(names[index] for index in order),
        "profession_of": new_index[people.profession_of],
        **{key: parts[key][:, order] for key in ("jobs", "skills") if parts[key] is not None},
    }


def _rules(
    people: People, places: Table, localities: Names, offers: Sequence[Sequence[str]]
) -> dict[str, Any]:
    resources = pair_resources(people.table, places)
    uses = _amounts(people.table, [used for used, _ in resources.values()], 0)
    capacities = _amounts(places, [limited for _, limited in resources.values()], np.inf)
    people.table.announce_fields()
    places.announce_fields()
    return {
        "locked_to": read_locks(people, localities),
        "needs": read_needs(people, offers),
        "resources": tuple(resources),
        "uses": uses,
        "limits": capacities,
        "migrant_columns": own_columns(people.table),
        "locality_columns": own_columns(places),
    }


def _amounts(table: Table, fields: list[str], blank: float) -> Floats:
    amounts = np.empty((len(table.rows), len(fields)))
    for index, field in enumerate(fields):
        amounts[:, index] = np.nan_to_num(read_field(table, field, "amount"), nan=blank)
    return amounts


def _jobs(pairs: Pairs, people: People, localities: Names) -> Ints:
    table, professions = pairs.table, people.professions.names
    jobs = np.zeros((len(localities), len(professions)), np.int64)
    jobs[:, : pairs.values.shape[1]] = np.nan_to_num(pairs.values)
    if absent := _names_where(localities, ~pairs.mentioned):
        table.findings.notice(table.place, f"no jobs are listed for {listed(absent)}.")
    held = np.isin(np.arange(len(professions)), people.profession_of)
    unheld = _names_where(people.professions, ~held)
    jobless = _names_where(people.professions, held & ~jobs.any(axis=0))
    for odd, others, text in (
        (unheld, _names_where(people.professions, held), "nobody has the profession"),
        (jobless, _names_where(people.professions, jobs.any(axis=0)), "there are no jobs for"),
    ):
        hints = [
            f" If {quoted(name)} means {quoted(alike)}, spell it alike."
            for name in odd[:3]
            for alike in nearest(name, others, cutoff=0.75)[:1]
            if not name[-1].isdigit()
        ]
        if odd:
            table.findings.notice(table.place, f"{text} {listed(odd)}.{''.join(hints)}")
    return jobs


def _allowed(pairs: Pairs, people: People, localities: Names) -> Bools:
    def tell(text: str) -> None:
        pairs.table.findings.notice(pairs.table.place, text)

    names = people.cases if pairs.field == "case" else people.migrants
    blank = np.isnan(pairs.values) & pairs.mentioned[:, None]
    refused = pairs.values == 0
    if pairs.is_long and not (pairs.values == 1).any():
        tell("every row says no, so pairs that are not listed were read as allowed.")
    elif blank.any():
        refused |= blank
        everywhere = blank[pairs.mentioned].all(axis=0)
        if closed := _names_where(localities, everywhere):
            tell(f"nothing is given for {listed(closed)}, which was read as not allowed.")
        if gaps := _names_where(names, blank[:, ~everywhere].any(axis=1)):
            tell(f"{listed(gaps)}: ruled out of the localities for which nothing is given.")
    case_of = np.arange(len(names)) if pairs.field == "case" else people.case_of
    ruled_out = np.zeros((len(people.cases), len(localities)), np.bool_)
    np.logical_or.at(ruled_out, case_of, refused)
    if free := _names_where(people.cases, np.bincount(case_of, pairs.mentioned) == 0):
        tell(f"{listed(free)}: not listed, so allowed everywhere.")
    return ~ruled_out


def _names_where(names: Names, chosen: ArrayLike) -> list[str]:
    return [names.names[index] for index in np.flatnonzero(chosen)]
