"""A case that is typed in, with the columns that the year's cases have."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from engine.problem.dates import is_number
from engine.problem.errors import InputError
from engine.problem.instance import Instance
from engine.problem.text import natural_order, tidy
from engine.problem.wording import quoted
from engine.record import arrivals
from engine.record.details import Member, household, instance_of, person
from engine.record.transaction import DoubtError
from engine.rules.faults import require_readable
from engine.workbench.bench import Workbench
from engine.workbench.state import State
from engine.workbench.year import steps

_MOST_CHOICES = 25
_USUALLY = 0.95
_IN_A_FILE = re.compile(r"^The migrants table, .*?column ")


class OwnColumn(NamedTuple):
    header: str
    is_by_case: bool
    """The members of a case have had the same under it, so it is asked once."""
    choices: list[str]
    """What it has held, if that is a few words that repeat."""
    is_number: bool = False
    is_size: bool = False
    """It repeats the case's head count, so it need not be asked."""


@dataclass(frozen=True)
class TypedPerson:
    columns: Mapping[str, str] = field(default_factory=dict)
    profession: str = ""
    chance: float | None = None
    uses: Mapping[str, float] = field(default_factory=dict)


def own_columns(tables: Instance) -> list[OwnColumn]:
    first = np.unique(tables.case_of, return_index=True)[1][tables.case_of]
    others = np.flatnonzero(first != np.arange(len(first)))
    sizes, found = tables.case_size[tables.case_of].astype(str), []
    for header, texts in tables.migrant_columns:
        cells = np.array(texts, object)
        is_by_case = len(others) > 0 and np.mean(cells[others] == cells[first[others]]) >= _USUALLY
        values = sorted({tidy(text) for text in set(texts)} - {""}, key=natural_order)
        are_words = not any(value[0].isdigit() for value in values)
        repeat = len(values) <= min(_MOST_CHOICES, len(texts) / 2)
        is_size = len(others) > 0 and np.mean(cells == sizes) >= _USUALLY
        found.append(
            OwnColumn(
                header,
                bool(is_by_case),
                values if are_words and repeat else [],
                bool(values) and all(map(is_number, values)),
                bool(is_size),
            )
        )
    return found


def asks_for_chances(state: State) -> bool:
    """Learned chances follow from the columns."""
    return state.tables.has_chances and state.learned is None


def add(
    bench: Workbench,
    shown: State,
    number: str,
    people: Sequence[TypedPerson],
    needs: Sequence[str] = (),
    locked_to: str | None = None,
    anyway: bool = False,
) -> None:
    snapshot, number = steps.snapshot_of(shown), tidy(number)
    if not number:
        raise InputError("Give the case its number.")
    if snapshot.find(number) is not None:
        raise InputError(f"The record already has a case {quoted(number)}. Give another number.")
    members = [_member(f"{number}-{at}", at, one, shown) for at, one in enumerate(people, 1)]
    columns = own_columns(shown.tables)
    for member in members:
        member["columns"] |= {one.header: str(len(members)) for one in columns if one.is_size}
    details = household(number, members)
    details["needs"] = list(needs)
    details["locked_to"] = snapshot.quota(locked_to).locality if locked_to else None
    rules = snapshot.rules
    read_as = replace(rules, date_order=rules.date_order or shown.tables.terms.date_order)
    case = instance_of(snapshot.year, snapshot.quotas(), [details], rules=read_as)
    try:
        require_readable(case)
    except InputError as error:
        raise InputError(
            dict.fromkeys(_IN_A_FILE.sub("Column ", one) for one in error.problems)
        ) from None
    if not anyway and (doubts := list(_doubts(members, columns, shown.tables))):
        raise DoubtError(doubts)
    steps.add(bench, shown, replace(case, rules=rules), arrivals.usual_day(snapshot))


def _doubts(
    members: Sequence[Member], columns: Sequence[OwnColumn], tables: Instance
) -> Iterator[str]:
    """An empty flag says no, but an empty language or date would slip past its rule."""
    rules = tables.rules
    binding = {one.column: one.locality_column for one in rules.requirements if not one.value}
    binding |= {rules.arrival: rules.monthly_capacity} if rules.monthly_capacity else {}
    for column in columns:
        cells = [text for member in members if (text := member["columns"][column.header])]
        if not cells and column.header in binding:
            yield (
                f"{quoted(column.header)} is empty, so {quoted(binding[column.header])} will not "
                "bind this case."
            )
        if column.is_number and (words := [text for text in cells if not is_number(text)]):
            yield f"{quoted(column.header)} has held only numbers, and {quoted(words[0])} is none."


def _member(name: str, number: int, typed: TypedPerson, state: State) -> Member:
    tables = state.tables
    competes = tables.jobs is not None and asks_for_chances(state)
    if competes and bool(typed.profession) != (typed.chance is not None):
        raise InputError(
            f"Give person {number} both a profession and a chance of work, or neither."
        )
    columns = {header: tidy(typed.columns.get(header, "")) for header, _ in tables.migrant_columns}
    uses = {resource: float(typed.uses.get(resource, 0)) for resource in tables.resources}
    member = person(name, number)
    member["profession"], member["probability"] = typed.profession, typed.chance
    member["columns"], member["uses"] = columns, uses
    return member
