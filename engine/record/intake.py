"""Reading a file of people against the year's localities, the way the last one was read."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import Any

from engine.problem.errors import InputError
from engine.problem.instance import Instance
from engine.problem.text import name_key, term_key, words
from engine.record.doubts import doubts
from engine.record.snapshot import Snapshot
from engine.tables.export.writing import full_tables, rows_of
from engine.tables.findings import UNUSED_COLUMNS
from engine.tables.formats.sources import Sheet, Source, files_of, open_sheets
from engine.tables.formats.workbook_writer import workbook_bytes
from engine.tables.inference.mapping import MappingSource, mapping_entries
from engine.tables.inference.upload import Upload
from engine.tables.schema import TABLES
from engine.year import some_cases

FIXED = ("localities", "jobs")
"""These tables are the year's own, whatever a file of arrivals holds."""
_THE_YEARS = (*FIXED, "regions", "rules")
_GIVEN = "The year.xlsx"
_AS_WRITTEN = {"header_row": 1, "not_totals": True}


class Intake(Upload):
    """An upload that needs only the tables about people."""

    def __init__(
        self,
        files: Mapping[str, bytes],
        tables: Instance,
        last_time: Mapping[str, Any] | None,
        *,
        guessing: bool = True,
    ) -> None:
        self.own_files, self.tables = dict(files), tables
        self.earlier = tables
        self._unknown: dict[str, None] = {}
        files = {name + " " * (name == _GIVEN): data for name, data in files.items()}
        self._own = open_sheets(files)
        places = replace(some_cases(tables, tables.case_of[:1]), locality_columns=())
        self._given = {k: v for k, v in full_tables(places).items() if k in FIXED}
        given = workbook_bytes({kind: rows_of(table) for kind, table in self._given.items()})
        readings = _readings(_for_these(self._own, last_time or {}))
        super().__init__(files | {_GIVEN: given}, next(iter(readings), None))
        self._recalled = self._first_that_fits(readings)
        self.remembered = self._recalled is not None
        """Whether last time's answers fit these files."""
        self.guessed = not self.remembered and (bool(readings) or self.mapping != self._pinned({}))
        """Whether the planner has answers to check."""
        if self.guessed and not guessing:
            self._follow_or_read_plainly(readings)

    def use(self, mapping: dict[str, Any]) -> None:
        super().use(self._pinned(mapping))
        # Not every profession arrives every week. The doubt is about one that the year lacks.
        known = self.tables.professions if self.tables.jobs is not None else ()
        if known and self.loaded is not None:
            keys = set(map(term_key, known))
            found = self.loaded.instance.professions
            self._unknown |= dict.fromkeys(name for name in found if term_key(name) not in keys)
        self.questions["professions"] = {name: list(known) for name in self._unknown}

    @property
    def people(self) -> Instance:
        """What was read, with the year's localities letter for letter."""
        assert self.loaded is not None
        instance = self.loaded.instance
        if len(instance.localities) != len(self.tables.localities):
            raise InputError(
                "A locality's name cannot be told from a heading or a total. Rename it on the Data "
                "page."
            )
        return replace(instance, localities=self.tables.localities)

    @property
    def fields(self) -> Collection[str]:
        """Those of `migrants` that the file has a column for."""
        table = self.preview("migrants")
        return table.fields if table else ()

    @property
    def notices(self) -> list[str]:
        """Further columns are no news when the year has them all."""
        if self.loaded is None:
            return []
        known, found = (
            {words(header) for header, _ in one.migrant_columns}
            for one in (self.tables, self.loaded.instance)
        )
        return [
            notice
            for notice in self.loaded.notices
            if not notice.startswith(_GIVEN) and not (UNUSED_COLUMNS in notice and found <= known)
        ]

    @property
    def answers(self) -> dict[str, Any]:
        """The mapping to remember. It is empty if the files needed none."""
        if self.mapping == self._pinned({}):
            return {}
        return {kind: entry for kind, entry in self.mapping.items() if kind not in _THE_YEARS}

    @property
    def rows_passed_over(self) -> list[str]:
        """Last time's choice of rows, which may have been meant for that week alone."""
        recalled = _entry((self._recalled or {}).get("migrants"))
        now = _entry(self.mapping.get("migrants"))
        return [
            sentence
            for kind, key, sentence in self.operations()
            if kind == "migrants" and key in ("keep", "leave_out") and recalled.get(key) == now[key]
        ]

    def _first_that_fits(self, readings: list[dict[str, Any]]) -> dict[str, Any] | None:
        """A bad cell under the right headers is reported as such, and starts no guessing."""
        guess = self.mapping
        for wanted in (lambda: self.loaded is not None, self._has_named_columns):
            for reading in readings:
                if self.mapping != self._pinned(reading):
                    self.use(reading)
                if wanted():
                    return reading
        if readings:
            self.use(guess)
        return None

    def _follow_or_read_plainly(self, readings: list[dict[str, Any]]) -> None:
        """Files under the usual headers need no mapping. Otherwise its problems are the ones."""
        self.use({})
        if self.loaded is None and readings:
            self.use(readings[0])

    def _has_named_columns(self) -> bool:
        table = self.preview("migrants")
        named = [h for headers in self._checked.of("migrants").columns.values() for h in headers]
        return bool(named) and table is not None and all(map(table.columns_called, named))

    def _pinned(self, mapping: Mapping[str, Any]) -> dict[str, Any]:
        pinned = dict(mapping) | {
            kind: {"file": f"{_GIVEN}/{kind}", **_AS_WRITTEN} if kind in self._given else None
            for kind in FIXED
        }
        pinned |= {"regions": None, "rules": None}
        if len(self._own) == 1:
            pinned["migrants"] = _entry(mapping.get("migrants")) | {"file": self._own[0].name}
        return pinned


def read_arrivals(
    snapshot: Snapshot, source: Source, mapping: MappingSource
) -> tuple[Instance, dict[str, Any], list[str]]:
    """For a script, which cannot check a guess. Returns the people, their mapping, and notices."""
    given = mapping_entries(mapping)
    last_time = snapshot.setting("mapping") if given is None else given
    intake = Intake(files_of(source), snapshot.caseload.tables, last_time, guessing=False)
    for kind in TABLES if given else ():
        # Rows that go by their numbers are dropped from a remembered mapping, but not from this.
        if kind not in FIXED and (rows := _entry((given or {}).get(kind)).get("leave_out")):
            intake.change(kind, "leave_out", to=rows)
    if intake.loaded is None:
        raise InputError(intake.problems)
    people = intake.people
    doubted = doubts(snapshot, people, intake.fields)
    doubted += [f"As last time: {one}" for one in intake.rows_passed_over if given is None]
    return people, intake.answers, [*intake.notices, *(f"{one.rstrip('.')}." for one in doubted)]


def _for_these(sheets: Sequence[Sheet], mapping: Mapping[str, Any]) -> dict[str, Any]:
    """Last time's mapping, with this week's names for its files."""
    adapted = {kind: mapping[kind] for kind in mapping if kind not in (*_THE_YEARS, "places")}
    files = {k: _entry(adapted[k]).get("file") for k in TABLES if adapted.get(k) is not None}
    for kind, file in files.items():
        entry = {key: value for key, value in _entry(adapted[kind]).items() if key != "file"}
        if file and len(sheets) == 1 and file == files.get("migrants"):
            entry["file"] = sheets[0].name
        elif file and (successor := _successor(sheets, file)):
            entry["file"] = successor
        # A row's number meant another person last time.
        if names := [row for row in entry.pop("leave_out", ()) if isinstance(row, str)]:
            entry["leave_out"] = names
        adapted[kind] = entry
    return {kind: entry for kind, entry in adapted.items() if entry != {}}


def _readings(mapping: dict[str, Any]) -> list[dict[str, Any]]:
    """Ways to follow a mapping. This file may be saved another way, or have a longer title."""
    detected = {key: value for key, value in mapping.items() if key != "encoding"}
    ways = [detected, mapping]
    for way in (detected, mapping):
        tables = {kind: _entry(way[kind]) for kind in TABLES if way.get(kind)}
        for entry in tables.values():
            entry.pop("header_row", None)
        ways.append(way | tables)
    return [way for at, way in enumerate(ways) if mapping and way not in ways[:at]]


def _successor(sheets: Sequence[Sheet], file: str) -> str | None:
    """The sheet of that name, or of that name but for its numbers, or with that title."""

    def undated(name: str) -> str:
        return re.sub(r"\d+", "", name_key(name))

    for matches in (
        [sheet for sheet in sheets if sheet.name == file],
        [sheet for sheet in sheets if undated(sheet.name) == undated(file)],
        [s for s in sheets if s.title and undated(s.title) == undated(file.rpartition("/")[2])],
    ):
        if len(matches) == 1:
            return matches[0].name
    return None


def _entry(given: Any) -> dict[str, Any]:
    return {"file": given} if isinstance(given, str) else dict(given or {})
