"""Putting caseloads together, and taking cases out."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from engine.problem.arrays import Ints
from engine.problem.instance import NO_PROFESSION, Instance, TextColumns
from engine.project import Year
from engine.tables.text import name_key, term_key, unused, words
from engine.year import some_cases


def joined(first: Instance, second: Instance) -> Instance:
    """The people of both, under the first's quotas and jobs.

    They must have the same localities in the same order, and no migrant in common. Members of a
    case that the first already has join that case, and share its rules.
    """
    known = {name: case for case, name in enumerate(first.cases)}
    new = [case for case, name in enumerate(second.cases) if name not in known]
    known |= {second.cases[case]: len(first.cases) + at for at, case in enumerate(new)}
    case_of = np.array([known[name] for name in second.cases])[second.case_of]
    professions, profession_at = _merged(first.professions, second.professions)
    added = len(professions) - len(first.professions)
    rows, width = len(second.migrants), max(one.probability.shape[1] for one in (first, second))

    skills = None
    if first.skills is not None or second.skills is not None:
        skills = np.zeros((len(first.migrants) + rows, len(professions)))
        if first.skills is not None:
            skills[:-rows, : len(first.professions)] = first.skills
        if second.skills is not None:
            skills[-rows:, profession_at] = second.skills
    uses = np.zeros((rows, len(first.resources)))
    for resource, column in enumerate(resource_columns(first, second)):
        if column is not None:
            uses[:, resource] = second.uses[:, column]

    def by_case(name: str, neutral: Any) -> Any:
        one, other = getattr(first, name), getattr(second, name)
        if one is None and other is None:
            return None
        one = np.full(first.permitted.shape, neutral) if one is None else one
        other = np.full(second.permitted.shape, neutral) if other is None else other
        return np.concatenate([one, other[new]])

    return replace(
        first,
        migrants=(*first.migrants, *second.migrants),
        probability=np.vstack(
            [np.broadcast_to(one.probability, (len(one.size), width)) for one in (first, second)]
        ),
        professions=professions,
        profession_of=np.append(
            first.profession_of, np.append(profession_at, NO_PROFESSION)[second.profession_of]
        ),
        jobs=None if first.jobs is None else np.pad(first.jobs, ((0, 0), (0, added))),
        skills=skills,
        cases=tuple(known),
        case_of=np.append(first.case_of, case_of),
        size=np.append(first.size, second.size),
        uses=np.vstack([first.uses, uses]),
        locked_to=by_case("locked_to", None),
        needs=(*first.needs, *(second.needs[case] for case in new)),
        allowed=by_case("allowed", True),
        ranks=by_case("ranks", 0),
        preference_problems=tuple(
            dict.fromkeys((*first.preference_problems, *second.preference_problems))
        ),
        migrant_columns=_stacked(first, second),
    )


def with_newborn(instance: Instance, case: str, name: str) -> Instance:
    """One more member of a case, who takes a place and nothing else."""
    baby = Instance(
        migrants=(name,),
        cases=(case,),
        localities=instance.localities,
        capacity=instance.capacity,
        probability=np.array([np.nan]),
    )
    return joined(instance, baby)


def with_untold(newer: Instance, known: Instance) -> Instance:
    """A newer version of some cases, with what is known of them in tables and columns it lacks."""
    cases = {name: case for case, name in enumerate(known.cases)}
    changes: dict[str, Any] = {}
    for name, neutral in (("allowed", True), ("ranks", 0)):
        if getattr(newer, name) is None and (table := getattr(known, name)) is not None:
            table = np.vstack([table, np.full(table.shape[1], neutral)])
            changes[name] = table[[cases.get(case, -1) for case in newer.cases]]
    rows = {name_key(name): row for row, name in enumerate(known.migrants)}
    at = [rows.get(name_key(name)) for name in newer.migrants]
    told = {words(header) for header, _ in newer.migrant_columns}
    untold = tuple(
        (header, tuple("" if row is None else texts[row] for row in at))
        for header, texts in known.migrant_columns
        if words(header) not in told
    )
    return replace(newer, migrant_columns=(*newer.migrant_columns, *untold), **changes)


def with_days(instance: Instance, year: Year) -> Instance:
    """With a column for the date of each case's batch, by which the year can be replayed."""
    days = [str(year.arrived.get(case, year.as_of)) for case in instance.cases]
    header = unused("date added", {name_key(header) for header, _ in instance.migrant_columns})
    column = header, tuple(days[case] for case in instance.case_of)
    return replace(instance, migrant_columns=(*instance.migrant_columns, column))


def without(instance: Instance, names: Collection[str]) -> Instance | None:
    """The other cases; None if there are none."""
    rest = np.flatnonzero([name not in names for name in instance.cases])
    return some_cases(instance, rest) if len(rest) else None


def in_place_of(tables: Instance, people: Instance) -> Instance:
    """These people alone, under the quotas and jobs of `tables`."""
    stand_in = replace(
        some_cases(tables, np.array([0])),
        allowed=None,
        ranks=None,
        skills=None,
        migrant_columns=(),
        preference_problems=(),
    )
    # Longer than any of their names, so it is none of them.
    name = "?" * (1 + max(map(len, (*people.cases, *people.migrants))))
    members = tuple(f"{name}{row}" for row in range(len(stand_in.migrants)))
    both = joined(replace(stand_in, cases=(name,), migrants=members), people)
    return some_cases(both, np.arange(1, len(both.cases)))


def resource_columns(first: Instance, second: Instance) -> list[int | None]:
    """For each further capacity of the first, its column in the second."""
    columns = {words(name): at for at, name in enumerate(second.resources)}
    return [columns.get(words(name)) for name in first.resources]


def _merged(first: Sequence[str], second: Sequence[str]) -> tuple[tuple[str, ...], Ints]:
    names, index = list(first), {term_key(name): at for at, name in enumerate(first)}
    positions = []
    for name in second:
        if name not in names and term_key(name) not in index:
            index[term_key(name)] = len(names)
            names.append(name)
        positions.append(names.index(name) if name in names else index[term_key(name)])
    return tuple(names), np.array(positions, np.int64)


def _stacked(first: Instance, second: Instance) -> TextColumns:
    above, below = dict(first.migrant_columns), {}
    spelling = {words(header): header for header in above}
    for header, texts in second.migrant_columns:
        alike = header if header in above else spelling.get(words(header), header)
        below[header if alike in below else alike] = texts
    blanks = ("",) * len(first.migrants), ("",) * len(second.migrants)
    return tuple(
        (header, above.get(header, blanks[0]) + below.get(header, blanks[1]))
        for header in above | below
    )
