"""Matching the names in one table to those that another defines."""

import json
from collections.abc import Sequence

import numpy as np

from engine.problem.arrays import Ints
from engine.problem.wording import listed
from engine.tables.inference.headers import NameTest
from engine.tables.inference.mapping import Aliases
from engine.tables.inference.table import Table
from engine.tables.text import name_key, nearest, term_key, tidy

UNKNOWN = -2
LEFT_OUT = -3
"""By the mapping."""
BLANK = -1
_MOST_UNMATCHED = 100


class Names:
    def __init__(
        self, what: str, place: str, names: Sequence[str], aliases: Aliases | None = None
    ) -> None:
        self.what, self.place, self.names = what, place, list(names)
        self._key = term_key if what == "profession" else name_key
        self._index = {self._key(name): index for index, name in enumerate(names)}
        self._exact = {name: index for index, name in enumerate(names)}
        self._aliases = aliases or {}
        self.unmatched: dict[str, list[str]] = {}
        """Names that were refused, each with the names that it could stand for."""

    def __len__(self) -> int:
        return len(self.names)

    def __contains__(self, text: str) -> bool:
        return self.find(text) not in (UNKNOWN, BLANK)

    def find(self, text: str) -> int:
        if text in self._exact:
            return self._exact[text]
        key = self._key(text)
        if key not in self._index and name_key(text) in self._aliases:
            meant = self._aliases[name_key(text)]
            if meant is None:
                return LEFT_OUT
            key = self._key(meant)
        return self._index.get(key, UNKNOWN) if key else BLANK

    def find_all(self, texts: Sequence[str]) -> Ints:
        found = {text: self.find(text) for text in dict.fromkeys(texts)}
        return np.array([found[text] for text in texts], np.int64)

    def add(self, text: str) -> None:
        name = self._aliases.get(name_key(text)) or tidy(text)
        if self.find(text) == UNKNOWN:
            self._index[self._key(name)] = len(self.names)
            self.names.append(name)

    def complaint(self, text: str) -> str:
        """Follows the unknown name in a sentence."""
        bare = text.removesuffix(".0").lstrip("0")
        alike = [name for name in self.names if name.lstrip("0") == bare] if bare else []
        if alike:
            return (
                f"is not a {self.what} in {self.place}, but {listed(alike)} is. Identifiers are "
                "text, and spreadsheets drop leading zeros: format the column as text."
            )
        alike = nearest(text, self.names)
        garbled = alike and _ascii_part(text) == _ascii_part(alike[0])
        return f"is not a {self.what} in {self.place} (nearest: {listed(alike)}). " + (
            "Spell the two alike. If their accents look wrong, save both files as CSV UTF-8."
            if garbled
            else self._remedy(text)
        )

    def _remedy(self, text: str) -> str:
        if self.what != "locality":
            return "Correct the name, or add it there."
        # Added to the localities, a region's total would be planned as one more town.
        leave_out = json.dumps({"names": {"localities": {text[:200]: None}}}, ensure_ascii=False)
        return (
            "Correct the name, or add it there if it is one. If it is a total, or takes nobody, "
            f"leave it out on the Data page or in a mapping: {leave_out}"
        )

    def refuse(self, table: Table, column: int, rows: Sequence[int]) -> None:
        cells = table.columns[column]
        unknown = dict.fromkeys(tidy(cells[row]) for row in rows)
        if unknown:
            # Beside “Alby”, “Greater Alby” is more likely a total than another spelling.
            present = set(self.find_all(cells).tolist()) if table.kind == "jobs" else set()
            absent = [name for index, name in enumerate(self.names) if index not in present]
            for text in list(unknown)[:_MOST_UNMATCHED]:
                self.unmatched[text] = [
                    *absent,
                    *nearest(text, self.names, cutoff=0.85)[: bool(present)],
                ]
        table.refuse(column, rows, lambda row: self.complaint(tidy(cells[row])))


def _ascii_part(text: str) -> bytes:
    return text.encode("ascii", "ignore").lower()


def name_test(*lists: Names) -> NameTest:
    return lambda text: next((names.what for names in lists if text in names), None)


def defined_names(table: Table, field: str) -> list[str]:
    """A column in which every row must have a name of its own."""
    names, column = table.texts(field), table.fields[field][0]
    first: dict[str, int] = {}
    keys = [name_key(name) for name in names]
    repeats = [row for row, key in enumerate(keys) if first.setdefault(key, row) != row and key]
    table.refuse(
        column,
        [row for row, key in enumerate(keys) if not key],
        "needs a name. Type one, or delete the row.",
    )
    table.refuse(
        column,
        repeats,
        lambda row: (
            f"is also in row {table.rows[first[keys[row]]]}. "
            "Give each row a name of its own, or delete the repeat."
        ),
    )
    return names
