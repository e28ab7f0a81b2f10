"""Uploaded files, while the user says which file, column and name is which."""

from collections.abc import Mapping
from copy import deepcopy
from dataclasses import replace
from typing import Any

import numpy as np

from engine.problem.errors import InputError
from engine.problem.instance import Instance
from engine.problem.text import most_alike, name_key, natural_order, term_key, tidy
from engine.tables.findings import Findings
from engine.tables.formats.sources import Sheet, open_sheets
from engine.tables.inference.guessing import guess_mapping, sample
from engine.tables.inference.headers import NameTest
from engine.tables.inference.locating import locate
from engine.tables.inference.mapping import FileMapping, TableMapping, read_mapping
from engine.tables.inference.mapping_options import OPTIONS
from engine.tables.inference.names import Names, name_test
from engine.tables.inference.questions import Answer, Question
from engine.tables.inference.table import Table
from engine.tables.readers.reading import Loaded, Reading
from engine.tables.schema import MATRICES, TABLES

_MOST_NAMES = 60
_MOST_VALUES = 2000
_UNSET: tuple[object, ...] = (None, (), {})


class Upload:
    """`mapping` is as `read_instance` takes it. After each change the files are read again."""

    earlier: Instance | None = None
    """The tables that these add to, if any."""

    def __init__(self, files: Mapping[str, bytes], mapping: dict[str, Any] | None = None) -> None:
        self.files = dict(files)
        self.mapping: dict[str, Any] = {}
        self.loaded: Loaded | None = None
        self.problems: tuple[str, ...] = ()
        self.questions: dict[str, dict[str, list[str]]] = {"localities": {}, "professions": {}}
        """Names that the defining table lacks, each with the names that it has."""
        self.professions: dict[str, list[str]] = {}
        """The caseload's professions, each with the names in other tables that could mean it."""
        self.has_jobless_profession = False
        """Whether one of those has no job anywhere, and so may need a match."""
        self._checked = FileMapping()
        self.sheets = open_sheets(self.files)
        if mapping:
            self.use(mapping)
            # A new question is no reason to give up the answers to earlier ones.
            if self._has_only_questions():
                return
        self.use({})
        if self.loaded is None:
            self.use(guess_mapping(self.sheets))
            self._guess_names()
        elif not self.loaded.instance.has_chances:
            # They may be there under another name. If not, they can be learned.
            guess = guess_mapping(self.sheets)
            if {"probabilities", "skills"} & guess.keys() or "probability" in guess.get(
                "migrants", {}
            ).get("columns", ()):
                self.use(guess)
                self._guess_names()

    def _has_only_questions(self) -> bool:
        return all(isinstance(problem, Question) for problem in self.problems)

    def use(self, mapping: dict[str, Any]) -> None:
        checked = read_mapping(mapping)
        if checked.encoding != self._checked.encoding:
            self.sheets = open_sheets(self.files, checked.encoding)
        self.mapping, self._checked = mapping, checked
        self._read()

    def change(self, *path: str, to: object) -> None:
        """Set one entry of the mapping, such as `("migrants", "columns", "size")`."""
        mapping = entry = deepcopy(self.mapping)
        for key in path[:-1]:
            given = entry.get(key)
            entry[key] = {"file": given} if isinstance(given, str) else given or {}
            entry = entry[key]
        entry[path[-1]] = to
        self.use(mapping)

    def choose(self, answer: Answer, number: float | None = None) -> None:
        if number is None and answer.needs_number:
            raise InputError(f"Type the number N beside “{answer.label}” first.")
        self.use(answer.applied(self.mapping, number or 0))

    def operations(self) -> list[tuple[str, str, str]]:
        """What the mapping does to rows and numbers, each as table, key and sentence."""
        return [
            (kind, key, option.describe(value))
            for kind in TABLES
            for key, option in OPTIONS.items()
            if option.describe and (value := getattr(self._checked.of(kind), key)) not in _UNSET
        ]

    def withdraw(self, kind: str, key: str) -> None:
        entry = {other: value for other, value in self.mapping[kind].items() if other != key}
        self.use(self.mapping | {kind: entry})

    def matched(self, profession: str) -> list[str]:
        """The other tables' names that count as this one."""
        given = self.mapping.get("names", {}).get("professions", {})
        return [
            name for name, meant in given.items() if term_key(meant or "") == term_key(profession)
        ]

    def match(self, profession: str, names: list[str]) -> None:
        given, before = (
            self.mapping.get("names", {}).get("professions", {}),
            self.matched(profession),
        )
        others = {name: meant for name, meant in given.items() if name not in before}
        self.change("names", "professions", to=others | dict.fromkeys(names, profession))

    def located(self) -> dict[str, Sheet]:
        return locate(self.sheets, self._checked, Findings())

    def preview(self, kind: str) -> Table | None:
        """The first rows of a table, with the fields that are found in it as things stand."""
        sheet = self.located().get(kind)
        return None if sheet is None else sample(sheet, kind, *self._unselected(kind))

    def values(self, kind: str, column: str) -> list[str]:
        """The different texts in the whole of a column, which is named as in a mapping."""
        if (kind, column) not in self._values:
            table = sample(self.located()[kind], kind, *self._unselected(kind), rows=None)
            found = [table.columns[at] for at in table.columns_called(column)] if table else []
            texts = {tidy(cell) for cells in found for cell in set(cells)} - {""}
            self._values[kind, column] = sorted(texts, key=natural_order)[:_MOST_VALUES]
        return self._values[kind, column]

    def _unselected(self, kind: str) -> tuple[TableMapping, NameTest]:
        """The rows that the mapping keeps may all come after those of a preview."""
        mapping = replace(self._checked.of(kind), keep={}, leave_out=(), group=None)
        return mapping, name_test(*(self._names if kind in MATRICES else ()))

    def answer(self, kind: str, name: str) -> str | None:
        """What a name was matched to: itself if nothing yet, and None if it is left out."""
        aliases = self._checked.localities if kind == "localities" else self._checked.professions
        return aliases.get(name_key(name), name)

    def _read(self) -> None:
        reading = Reading(self.sheets, self._checked, require_chances=False, earlier=self.earlier)
        try:
            self.loaded, self.problems = reading.loaded(), ()
        except InputError as error:
            self.loaded, self.problems = None, error.problems
        self._values: dict[tuple[str, str], list[str]] = {}
        self._localities = reading.localities
        self._names: list[Names] = []
        if reading.localities is not None:
            self._names.append(reading.localities)
            self._ask("localities", list(reading.localities.unmatched), reading.localities.names)
        self.professions, self.has_jobless_profession = {}, False
        if reading.people is not None:
            self._names.append(reading.people.professions)
            names = reading.people.professions.names
            held = int(reading.people.profession_of.max()) + 1
            self._offer(names[:held], names[held:])

    def _offer(self, held: list[str], others: list[str]) -> None:
        instance = self.loaded.instance if self.loaded else None
        if instance is None or instance.jobs is None:
            return
        jobless = {
            instance.professions[at] for at in np.flatnonzero(instance.jobs.sum(axis=0) == 0)
        }
        # One that has jobs may be given more, but those without come first.
        for name in sorted(held, key=lambda one: not (one in jobless or self.matched(one))):
            choices = [*self.matched(name), *most_alike(name, others), *others]
            if choices and len(self.professions) < _MOST_NAMES:
                self.professions[name] = list(dict.fromkeys(choices))
        self.has_jobless_profession = not jobless.isdisjoint(self.professions)

    def _ask(self, kind: str, names: list[str], choices: list[str]) -> None:
        """A question stays once it is answered, so that the answer can be changed."""
        answered = [name for name in self.questions[kind] if self.answer(kind, name) != name]
        order = {name: index for index, name in enumerate(self.questions[kind])}
        asked = sorted(dict.fromkeys(answered + names), key=lambda n: order.get(n, len(order)))
        self.questions[kind] = dict.fromkeys(asked[:_MOST_NAMES] if choices else [], choices)

    def _guess_names(self) -> None:
        if guesses := self._localities.likely if self._localities else {}:
            self.change("names", "localities", to=guesses)
