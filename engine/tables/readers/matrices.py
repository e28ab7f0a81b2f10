"""From the optional tables' numbers to the instance's arrays."""

import json
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from engine.problem.arrays import Bools, Ints
from engine.problem.text import most_alike, nearest
from engine.problem.wording import head_count, listed, quoted
from engine.tables.inference.counts import shared_out
from engine.tables.inference.names import Names
from engine.tables.inference.table import Table
from engine.tables.readers.migrants import People
from engine.tables.readers.pairs import Axis, Pairs, read_pairs
from engine.tables.readers.preferences import read_ranks
from engine.tables.schema import MATRICES, SCHEMA

_MOST_NAMED = 10


def axes(kind: str, people: People, localities: Names) -> tuple[Axis, Axis]:
    """The names down and across a table. People can be named by migrant or by case."""
    who = {"migrant": people.migrants, "case": people.cases}
    named = {"locality": localities, "profession": people.professions}
    down, across = (
        who if side in who else {side: named[side]}
        for side in (MATRICES[kind].down, MATRICES[kind].across)
    )
    return down, across


def read_matrix(table: Table, people: People, localities: Names) -> Any:
    """A table's array. Chances stay `Pairs`, since three tables give them together."""
    return _READERS.get(table.kind, _plain)(table, people, localities)


def _pairs(table: Table, people: People, localities: Names) -> Pairs:
    return read_pairs(table, *axes(table.kind, people, localities))


def _plain(table: Table, people: People, localities: Names) -> ArrayLike:
    """For a table with no rules of its own. A case has the largest number among its members."""
    pairs = _pairs(table, people, localities)
    values, down = pairs.values, MATRICES[table.kind].down
    if (pairs.field, down) == ("case", "migrant"):
        values = values[people.case_of]
    elif (pairs.field, down) == ("migrant", "case"):
        values = np.full((len(people.cases), values.shape[1]), np.nan)
        np.fmax.at(values, people.case_of, pairs.values)
    return np.nan_to_num(values, nan=SCHEMA[table.kind].value.default)


def _jobs(table: Table, people: People, localities: Names) -> Ints:
    pairs = _pairs(table, people, localities)
    jobs = np.nan_to_num(shared_out(table, pairs.values)).astype(np.int64)
    if absent := _names_where(localities, ~pairs.mentioned):
        table.findings.warning(table.place, f"no jobs are listed for {listed(absent)}.")
    _tell_of_professions(table, people, jobs)
    return jobs


def _tell_of_professions(table: Table, people: People, jobs: Ints) -> None:
    held = np.isin(np.arange(len(people.professions)), people.profession_of)
    unheld = _names_where(people.professions, ~held)
    jobless = _names_where(people.professions, held & ~jobs.any(axis=0))
    # A name that nobody holds is the likeliest to be another word for it.
    offered = _names_where(people.professions, ~held & jobs.any(axis=0))
    for name in jobless[:_MOST_NAMED]:
        seekers = int(np.sum(people.profession_of == people.professions.find(name)))
        text = f"there are no jobs for {quoted(name)}, the profession of {head_count(seekers)}."
        if alike := most_alike(name, offered):
            match = json.dumps({"names": {"professions": {alike[0]: name}}}, ensure_ascii=False)
            text += (
                f" The nearest names with jobs are {listed(alike)}. If one means the same, match "
                f"them on the Data page or in a mapping, as in {match}"
            )
        elif alike := nearest(
            name, _names_where(people.professions, jobs.any(axis=0)), cutoff=0.75
        ):
            text += f" If it means {quoted(alike[0])}, spell it alike." * (not name[-1].isdigit())
        table.findings.warning(table.place, text)
    if jobless[_MOST_NAMED:]:
        table.findings.warning(
            table.place, f"nor are there jobs for {listed(jobless[_MOST_NAMED:])}."
        )
    if unheld:
        held_names = _names_where(people.professions, held)
        hints = [
            f" If {quoted(name)} means {quoted(alike)}, spell it alike."
            for name in unheld[:3]
            for alike in nearest(name, held_names, cutoff=0.75)[:1]
            if not name[-1].isdigit()
        ]
        tell = table.findings.warning if hints else table.findings.notice
        tell(table.place, f"nobody has the profession {listed(unheld)}.{''.join(hints)}")


def _allowed(table: Table, people: People, localities: Names) -> Bools:
    def tell(text: str) -> None:
        table.findings.warning(table.place, text)

    pairs = _pairs(table, people, localities)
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


_READERS: dict[str, Callable[[Table, People, Names], Any]] = {
    "jobs": _jobs,
    "probabilities": _pairs,
    "skills": _pairs,
    "allowed": _allowed,
    "preferences": read_ranks,
}
