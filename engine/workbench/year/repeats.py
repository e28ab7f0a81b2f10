"""Telling new cases in a file from those that the year already has."""

import hashlib
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np

from engine.problem.arrays import Floats
from engine.problem.instance import NOWHERE, Instance
from engine.problem.wording import amount, joined, listed, quoted
from engine.project import Year
from engine.tables.inference.history_dates import may_be_same_day
from engine.tables.text import name_key, term_key, words
from engine.workbench.state import State

Answer: TypeAlias = Literal["ignore", "take", "another"]
Facts: TypeAlias = dict[tuple[str, str], object]
"""By (member, or nothing for the whole case; what is told). Texts are fit to be shown."""

_OURS: dict[Answer, str] = {
    "ignore": "Keep what we have",
    "take": "Use the file's",
    "another": "It is another family",
}
_GONE: dict[Answer, str] = {"ignore": "Leave it out", "take": "Add it"}
_ELSEWHERE: dict[Answer, str] = {"ignore": "Leave it out", "another": "They are other people"}
_MOST_DIFFERENCES = 4


@dataclass(frozen=True)
class Question:
    case: int
    """Among the file's cases."""
    doubt: str
    choices: dict[Answer, str]
    digest: str
    """Of the case as the file gives it."""


@dataclass(frozen=True)
class Sorted:
    """A file's cases, by their indices in it."""

    new: tuple[int, ...]
    repeated: tuple[int, ...]
    """Known already, or turned down before in just this form."""
    questions: tuple[Question, ...]


def sort_out(state: State, arrivals: Instance) -> Sorted:
    year = state.year
    assert year is not None
    theirs = _Caseload(arrivals)
    ours = _Caseload(state.tables) if year.has_cases else None
    past = _Caseload(year.like) if year.like else None
    cancelled = {name_key(one.case): one for one in year.events if one.kind == "cancelled"}
    declined = set(year.declined)
    new, repeated, questions = [], [], []
    for case, name in enumerate(arrivals.cases):
        key, facts = name_key(name), theirs.facts(case)
        digest = hashlib.sha256(ascii((key, sorted(facts.items()))).encode()).hexdigest()[:32]
        if digest in declined:
            repeated.append(case)
            continue
        if ours and (elsewhere := ours.in_other_cases(theirs.members(case), key)):
            doubt, choices = f"lists {joined(elsewhere[:3], len(elsewhere) - 3)}.", _ELSEWHERE
        elif ours and key in ours.cases:
            differences = _differences(state, year, ours, ours.cases[key], theirs, facts)
            if not differences:
                repeated.append(case)
                continue
            doubt, choices = f"is known, but differs in the file. {differences}", _OURS
        elif key in cancelled:
            doubt, choices = f"was cancelled on {cancelled[key].day}.", _GONE
        elif past and key in past.cases and past.same_people(past.cases[key], theirs, case):
            doubt, choices = "is also among an earlier year's cases.", _GONE
        else:
            new.append(case)
            continue
        questions.append(Question(case, f"{quoted(name)} {doubt}", choices, digest))
    return Sorted(tuple(new), tuple(repeated), tuple(questions))


class _Caseload:
    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.cases = {name_key(name): case for case, name in enumerate(instance.cases)}
        self.rows = {name_key(name): row for row, name in enumerate(instance.migrants)}
        self._members: list[list[int]] = [[] for _ in instance.cases]
        for row, case in enumerate(instance.case_of.tolist()):
            self._members[case].append(row)

    def members(self, case: int) -> list[str]:
        return [name_key(self.instance.migrants[row]) for row in self._members[case]]

    def same_people(self, case: int, other: "_Caseload", its_case: int) -> bool:
        return set(self.members(case)) == set(other.members(its_case))

    def in_other_cases(self, members: list[str], key: str) -> list[str]:
        instance = self.instance
        rows = [self.rows[member] for member in members if member in self.rows]
        return [
            f"{quoted(instance.migrants[row])} (already in case {quoted(case)})"
            for row in rows
            if name_key(case := instance.cases[instance.case_of[row]]) != key
        ]

    def facts(self, case: int) -> Facts:
        """Only of the kinds that this caseload tells for anyone."""
        instance = self.instance
        lock = instance.locked_to[case]
        facts: Facts = {
            ("", "needs"): ", ".join(sorted(map(term_key, instance.needs[case]))),
            ("", "lock"): "" if lock == NOWHERE else instance.localities[lock],
        }
        for what, table in (("allowed localities", instance.allowed), ("wishes", instance.ranks)):
            if table is not None:
                facts["", what] = tuple(table[case].tolist())
        for row in self._members[case]:
            member = name_key(instance.migrants[row])
            facts |= {(member, what): value for what, value in self._of_member(row)}
        return facts

    def _of_member(self, row: int) -> Iterator[tuple[str, object]]:
        instance = self.instance
        yield "size", str(instance.size[row])
        if instance.professions:
            yield "profession", term_key((*instance.professions, "")[instance.profession_of[row]])
        if instance.has_chances:
            yield "chance of work", _chances(instance.probability[row])
        if instance.skills is not None:
            skills = zip(instance.professions, instance.skills[row].tolist(), strict=True)
            yield "skills", tuple(sorted((term_key(n), round(p, 9)) for n, p in skills if p))
        for resource, use in zip(instance.resources, instance.uses[row], strict=True):
            yield f"use of {words(resource)}", amount(use)
        for header, texts in instance.migrant_columns:
            yield f"column {quoted(words(header) or header)}", name_key(texts[row])


def _chances(row: Floats) -> object:
    billionths = np.rint(np.where(np.isnan(row), -1, row) * 1e9).astype("<i8")
    if (billionths != billionths[0]).any():
        return billionths.tobytes()
    return "" if np.isnan(row[0]) else amount(row[0])


def _differences(
    state: State, year: Year, ours: _Caseload, case: int, theirs: _Caseload, facts: Facts
) -> str:
    known, name = ours.facts(case), state.tables.cases[case]
    members, listed_now = set(ours.members(case)), {member for member, _ in facts} - {""}
    born = {name_key(e.migrant) for e in year.events if e.kind == "birth" and e.case == name}

    def named(caseload: _Caseload, keys: set[str]) -> str:
        return listed(sorted(caseload.instance.migrants[caseload.rows[key]] for key in keys))

    found = []
    if joining := listed_now - members:
        found.append(f"It adds {named(theirs, joining)}.")
    if missing := members - listed_now - born:
        found.append(f"It lacks {named(ours, missing)}.")
    # A list that is kept up to date may give a confirmed case its locality.
    confirmed_in = (*state.tables.localities, None)[state.placed.locality_of[case]]
    for (member, what), now in facts.items():
        before = known.get((member, what), now if what.startswith("column") else None)
        if (
            (member and member not in members)
            or before == now
            or (what.startswith("column") and _respelt(str(before), str(now)))
            or (before is None and _says_nothing(what, now))
            or (what == "lock" and confirmed_in is not None and now in ("", confirmed_in))
            or (what == "chance of work" and state.learned is not None)
        ):
            continue
        subject = f"The {what} of {named(ours, {member})}" if member else f"Its {what}"
        if isinstance(now, str) and isinstance(before, str):
            shown = [quoted(text) if text else "none" for text in (before, now)]
            found.append(f"{subject}: {shown[0]} here, {shown[1]} in the file.")
        else:
            found.append(f"{subject}: not as here.")
    more = len(found) - _MOST_DIFFERENCES
    return " ".join(found[:_MOST_DIFFERENCES]) + (f" And {more:,} more." if more > 0 else "")


def _respelt(one: str, other: str) -> bool:
    """A spreadsheet writes dates and numbers in its own way each time that it saves a list."""
    with suppress(ValueError):
        return float(one.replace(",", ".")) == float(other.replace(",", "."))
    return may_be_same_day(one, other)


def _says_nothing(what: str, value: object) -> bool:
    if isinstance(value, tuple) and what in ("allowed localities", "wishes"):
        return all(value) if what == "allowed localities" else not any(value)
    return not value
