"""A caseload's columns under the names that a history is matched to, and who in it seeks work."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from engine.learning.traits import level_key, numbers_in, without_codes
from engine.problem.arrays import Bools, Floats
from engine.problem.instance import NO_PROFESSION, NOWHERE, Instance
from engine.problem.text import words
from engine.problem.wording import amount, head_count, quoted
from engine.tables.findings import Note

Columns: TypeAlias = Mapping[str, Sequence[str]]

TIED = "tied to a locality"
_WORKING_AGE, _RETIRING_AGE = 16, 65
_AGE = re.compile(r"(age|alter|edad|eta)( (in )?years| (at|on) arrival)?")
_SEEKING = re.compile(r"(is )?(job ?seeker|(seek(s|ing)|looking for) (work|a job)|employable)")
_ROLE = re.compile(r"age (group|band|category|class)|role|(employment |work )?status")
_NOT_WORKING = {"child", "minor", "infant", "retired", "pensioner", "not seeking work"}


def columns_of(instance: Instance) -> dict[str, Sequence[str]]:
    """The user's own columns, and those that the reader took as fields."""
    professions = (*instance.professions, "")
    columns: dict[str, Sequence[str]] = {
        "profession": [professions[at] for at in instance.profession_of],
        "size": [str(size) for size in instance.size],
        "needs": [needs_text(instance.needs[case]) for case in instance.case_of],
        TIED: ["no" if at == NOWHERE else "yes" for at in instance.locked_to[instance.case_of]],
    }
    for resource, uses in zip(instance.resources, instance.uses.T, strict=True):
        columns[f"uses {resource}"] = [amount(use) for use in uses]
    if not instance.professions:
        del columns["profession"]
    return columns | dict(instance.migrant_columns)


def needs_text(needs: Sequence[str]) -> str:
    return "; ".join(sorted({need.casefold() for need in needs})) or "none"


def column_named(columns: Columns, name: str) -> Sequence[str] | None:
    if name in columns:
        return columns[name]
    return next((texts for header, texts in columns.items() if words(header) == words(name)), None)


def is_age(header: str) -> bool:
    return bool(_AGE.fullmatch(words(header)))


def ages_in(texts: Sequence[str]) -> Floats:
    """NaN where there is none, or a code such as 99 or -1."""
    return without_codes(numbers_in(texts), _WORKING_AGE, _RETIRING_AGE)


@dataclass(frozen=True)
class NotSeeking:
    """People for whom the history records no outcome, by their answer in one column."""

    column: str
    levels: tuple[str, ...] = ()
    below: float | None = None
    above: float | None = None

    def holds(self, texts: Sequence[str]) -> Bools:
        keys = set(map(level_key, self.levels))
        among = {text for text in set(texts) if level_key(text) in keys}
        holds = np.array([text in among for text in texts], np.bool_)
        if self.below is not None:
            holds |= ages_in(texts) < self.below
        if self.above is not None:
            holds |= ages_in(texts) > self.above
        return holds

    def told(self, people: int) -> list[str]:
        """A notice that the rule took so many people out, unless that is nobody."""
        answers = [quoted(level) for level in self.levels]
        answers += [f"under {amount(self.below)}"] if self.below is not None else []
        answers += [f"over {amount(self.above)}"] if self.above is not None else []
        sentence = (
            f"The history has next to no outcomes where {quoted(self.column)} is "
            f"{' or '.join(answers)}. That counts as not seeking work, for {head_count(people)}."
        )
        is_plain = is_age(self.column) or self.column == "profession"
        return [Note(sentence) if is_plain else sentence] if people else []


def plainly_not_seeking(columns: Columns, rows: int) -> Bools:
    """Children, and those of whom a column says that they are not looking for work."""
    found = np.zeros(rows, np.bool_)
    for header, texts in columns.items():
        if is_age(header):
            ages = ages_in(texts)
            # Ages that are all low are codes for bands.
            found |= (ages < _WORKING_AGE) & (ages >= 0) & (ages >= _WORKING_AGE).any()
        elif _SEEKING.fullmatch(words(header)):
            found |= NotSeeking(header, ("no",)).holds(texts)
        elif _ROLE.fullmatch(words(header)):
            found |= NotSeeking(header, tuple(_NOT_WORKING)).holds(texts)
    return found


def seekers_in(instance: Instance, rules: Sequence[NotSeeking]) -> Bools:
    """By migrant. What the caseload itself says comes before what the history suggests."""
    has_profession = instance.profession_of != NO_PROFESSION
    if instance.jobs is not None and has_profession.any():
        return has_profession
    has_chance = np.asarray(~np.isnan(instance.probability).all(axis=1))
    if instance.has_chances and not (has_profession & ~has_chance).any():
        return has_chance
    columns = columns_of(instance)
    seeking = ~plainly_not_seeking(columns, len(instance.migrants))
    for rule in rules:
        if (texts := column_named(columns, rule.column)) is not None:
            seeking &= ~rule.holds(texts)
    return seeking | has_chance
