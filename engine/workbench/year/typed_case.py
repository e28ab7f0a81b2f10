"""A case that is typed in, with the columns that the year's cases have."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from engine.problem.errors import InputError
from engine.problem.instance import Instance
from engine.problem.text import natural_order, tidy
from engine.problem.wording import quoted
from engine.record import arrivals
from engine.record.details import Member, household, instance_of, person
from engine.rules.faults import require_readable
from engine.workbench.bench import Workbench
from engine.workbench.state import State
from engine.workbench.year import steps

_MOST_CHOICES = 25
_USUALLY = 0.95


class OwnColumn(NamedTuple):
    header: str
    is_by_case: bool
    """The members of a case have had the same under it, so it is asked once."""
    choices: list[str]
    """What it has held, if that is a few words that repeat."""


@dataclass(frozen=True)
class TypedPerson:
    columns: Mapping[str, str] = field(default_factory=dict)
    profession: str = ""
    chance: float | None = None
    uses: Mapping[str, float] = field(default_factory=dict)


def own_columns(tables: Instance) -> list[OwnColumn]:
    first = np.unique(tables.case_of, return_index=True)[1][tables.case_of]
    others = np.flatnonzero(first != np.arange(len(first)))
    found = []
    for header, texts in tables.migrant_columns:
        cells = np.array(texts, object)
        is_by_case = len(others) > 0 and np.mean(cells[others] == cells[first[others]]) >= _USUALLY
        values = sorted({tidy(text) for text in set(texts)} - {""}, key=natural_order)
        are_words = not any(value[0].isdigit() for value in values)
        repeat = len(values) <= min(_MOST_CHOICES, len(texts) / 2)
        found.append(OwnColumn(header, bool(is_by_case), values if are_words and repeat else []))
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
) -> None:
    snapshot, number = steps.snapshot_of(shown), tidy(number)
    if not number:
        raise InputError("Give the case its number.")
    if snapshot.find(number) is not None:
        raise InputError(f"The record already has a case {quoted(number)}. Give another number.")
    members = [_member(f"{number}-{at}", at, one, shown) for at, one in enumerate(people, 1)]
    details = household(number, members)
    details["needs"] = list(needs)
    details["locked_to"] = snapshot.quota(locked_to).locality if locked_to else None
    rules = snapshot.rules
    read_as = replace(rules, date_order=rules.date_order or shown.tables.terms.date_order)
    case = instance_of(snapshot.year, snapshot.quotas(), [details], rules=read_as)
    require_readable(case)
    steps.add(bench, shown, replace(case, rules=rules), arrivals.usual_day(snapshot))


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
