"""Matching the names in one table to those that another defines."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from engine.problem.arrays import Ints
from engine.problem.errors import InputError
from engine.problem.text import name_key, nearest, term_key, tidy, words
from engine.problem.wording import listed, quoted
from engine.tables.inference.headers import NameTest
from engine.tables.inference.mapping import Aliases
from engine.tables.inference.questions import Answer, question
from engine.tables.inference.table import Table
from engine.tables.schema import MATRICES

UNKNOWN = -2
LEFT_OUT = -3
"""By the mapping."""
BLANK = -1
_MOST_UNMATCHED = 100
_MOST_ASKED_SINGLY = 5
# A code before or after a name, or a footnote's mark.
_TRIMMINGS = re.compile(r"^[A-Z]{0,3}\d+[ :-]+|\s*([(\[][^()\[\]]*[)\]]|\*+|\d\))$")


class Names:
    def __init__(
        self, what: str, place: str, names: Sequence[str], aliases: Aliases | None = None
    ) -> None:
        self.what, self.place, self.names = what, place, list(names)
        self._key = term_key if what == "profession" else name_key
        self._index = {self._key(name): index for index, name in enumerate(names)}
        self._exact = {name: index for index, name in enumerate(names)}
        self._aliases = aliases or {}
        self.unmatched: dict[str, None] = {}
        """Names that were refused, in order."""
        self.likely: dict[str, str] = {}
        """What some of those probably stand for."""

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
            else "Correct the name, or add it there if it is one."
        )

    def refuse(self, table: Table, column: int, rows: Sequence[int]) -> None:
        cells = table.columns[column]
        if self.what != "locality" or not rows:
            table.refuse(column, rows, lambda row: self.complaint(tidy(cells[row])))
            return
        places: dict[str, str] = {}
        for row in rows:
            if (text := tidy(cells[row])) not in places:
                places[text] = f"{table.at(row, column)}: "
        # Beside “Alby”, “Greater Alby” is more likely a total than another spelling.
        self.ask_about(table, places, cells if table.kind == "jobs" else (), slips=True)

    def ask_about(
        self, table: Table, places: dict[str, str], beside: Sequence[str], *, slips: bool = False
    ) -> None:
        """Asks what unknown localities are. `places` begins the sentence about each.

        A name `beside` them is spelt rightly in this table, so only one of its `slips` means it.
        """
        present = set(self.find_all(beside).tolist())
        absent = [name for index, name in enumerate(self.names) if index not in present]
        likely = _likely_names(list(places), absent)
        for text in list(places)[:_MOST_UNMATCHED] if slips else ():
            if text not in likely and (alike := nearest(text, self.names, cutoff=0.85)):
                likely[text] = alike[0]
        self.likely |= likely
        self.unmatched |= dict.fromkeys([*likely, *list(places)[:_MOST_UNMATCHED]])
        texts = list(places)
        for some in [texts] if len(texts) > _MOST_ASKED_SINGLY else ([text] for text in texts):
            matched = {text: likely[text] for text in some if text in likely}
            sentence = f"{places[some[0]]}{quoted(some[0])} {self.complaint(some[0])}"
            if some[1:]:
                sentence += f" Nor are {listed(some[1:])} there."
            table.findings.problems.append(question(sentence, _answers(table, some, matched)))


def _answers(table: Table, texts: list[str], likely: dict[str, str]) -> list[Answer]:
    if likely:
        text, meant = next(iter(likely.items()))
        more = f", and {len(likely) - 1:,} more such" * (len(likely) > 1)
        match = Answer(f"{quoted(text)} means {quoted(meant)}{more}", _aliases(likely))
        # Leaving all out would lose those that are only spelt otherwise.
        if texts[1:]:
            return [match]
    if texts[1:] and table.kind in MATRICES:
        changes: dict[str, Any] = {table.kind: {"skip_unknown": True}}
    else:
        changes = _aliases(dict.fromkeys(texts))
    what = "They are totals, or take nobody" if texts[1:] else "It is a total, or takes nobody"
    return [*([match] if likely else []), Answer(f"{what}: leave out", changes)]


def _aliases(meant: Mapping[str, str | None]) -> dict[str, Any]:
    return {"names": {"localities": meant}}


def _likely_names(texts: list[str], names: list[str]) -> dict[str, str]:
    """The name that each text is probably another spelling of. No name is taken twice."""
    free = {words(name): name for name in names}
    likely = {}
    for text in texts:
        for key in (words(text), words(_TRIMMINGS.sub("", text))):
            if key in free and text not in likely:
                likely[text] = free.pop(key)
    for text in [text for text in texts if text not in likely][:_MOST_UNMATCHED]:
        parts = set(words(text).split())
        within = [
            k for k in free if parts and k and (parts <= {*k.split()} or {*k.split()} <= parts)
        ]
        # Among hundreds of other towns, some are bound to be spelt much alike.
        cutoff = 0.6 if len(texts) <= _MOST_ASKED_SINGLY else 0.9
        if keys := within if len(within) == 1 else nearest(text, free, cutoff=cutoff):
            likely[text] = free.pop(keys[0])
    return likely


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
    if keys[1:] and not any(keys):
        raise InputError(f"{table.at(None, column)}: this is empty. Each row needs a name.")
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
