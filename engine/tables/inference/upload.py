"""Uploaded files, while the user says which file, column and name is which."""

from collections.abc import Mapping
from copy import deepcopy
from typing import Any

from engine.problem.errors import InputError
from engine.tables.findings import Findings
from engine.tables.formats.sources import Sheet, open_sheets
from engine.tables.inference.guessing import guess_mapping, likely_name, sample
from engine.tables.inference.locating import locate
from engine.tables.inference.mapping import FileMapping, read_mapping
from engine.tables.inference.names import Names
from engine.tables.inference.table import Table
from engine.tables.readers.reading import Loaded, Reading
from engine.tables.text import name_key

_MOST_NAMES = 60


class Upload:
    """`mapping` is as `read_instance` takes it. After each change the files are read again."""

    def __init__(self, files: Mapping[str, bytes], mapping: dict[str, Any] | None = None) -> None:
        self.files = dict(files)
        self.mapping: dict[str, Any] = {}
        self.loaded: Loaded | None = None
        self.problems: tuple[str, ...] = ()
        self.guessed_away: tuple[str, ...] = ()
        """The problems that there were before names were matched by guessing."""
        self.questions: dict[str, dict[str, list[str]]] = {"localities": {}, "professions": {}}
        """Names that the defining table lacks, each with the names that it has."""
        self._checked = FileMapping()
        self.sheets = open_sheets(self.files)
        if mapping:
            self.use(mapping)
            if self.loaded is not None:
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

    def located(self) -> dict[str, Sheet]:
        return locate(self.sheets, self._checked, Findings())

    def preview(self, kind: str) -> Table | None:
        """The first rows of a table, with the fields that are found in it as things stand."""
        sheet = self.located().get(kind)
        if sheet is None:
            return None
        return sample(sheet, kind, self._checked.of(kind), self._is_locality)

    def answer(self, kind: str, name: str) -> str | None:
        """What a name was matched to: itself if nothing yet, and None if it is left out."""
        aliases = self._checked.localities if kind == "localities" else self._checked.professions
        return aliases.get(name_key(name), name)

    def _is_locality(self, text: str) -> bool:
        return self._localities is not None and text in self._localities

    def _read(self) -> None:
        reading = Reading(self.sheets, self._checked, require_chances=False)
        try:
            self.loaded, self.problems = reading.loaded(), ()
        except InputError as error:
            self.loaded, self.problems = None, error.problems
        self._localities: Names | None = reading.localities
        if reading.localities is not None:
            self._ask("localities", list(reading.localities.unmatched), reading.localities.names)
        if reading.people is not None:
            names = reading.people.professions.names
            held = int(reading.people.profession_of.max()) + 1
            self._ask("professions", names[held:], names[:held])

    def _ask(self, kind: str, names: list[str], choices: list[str]) -> None:
        """A question stays once it is answered, so that the answer can be changed."""
        answered = [name for name in self.questions[kind] if self.answer(kind, name) != name]
        order = {name: index for index, name in enumerate(self.questions[kind])}
        asked = sorted(dict.fromkeys(answered + names), key=lambda n: order.get(n, len(order)))
        self.questions[kind] = dict.fromkeys(asked[:_MOST_NAMES] if choices else [], choices)

    def _guess_names(self) -> None:
        unmatched = self._localities.unmatched if self._localities else {}
        guesses = {
            name: likely
            for name in self.questions["localities"]
            if (likely := likely_name(name, unmatched[name]))
        }
        if guesses:
            self.guessed_away = self.problems
            self.change("names", "localities", to=guesses)
