"""From an instance to each case's own details and each locality's quota, and back.

Localities go by their ids, so that a case's details stay the same when one is renamed or closed.
"""

import base64
from collections.abc import Iterable, Sequence
from itertools import chain
from typing import Any, NotRequired, TypedDict

import numpy as np

from engine.problem.arrays import Floats, Ints
from engine.problem.instance import NO_PROFESSION, NOWHERE, Instance
from engine.problem.placement_rules import NO_RULES, PlacementRules
from engine.problem.rule_terms import TextColumns
from engine.problem.text import name_key, unused
from engine.record.rows import QuotaRow, YearRow


class Member(TypedDict):
    id: int
    """Counted through the whole record; 0 until the person is in it."""
    name: str
    size: int
    profession: str
    probability: float | str | None
    """A number for all localities, or one for each id, as little-endian doubles in base 64."""
    uses: dict[str, float]
    columns: dict[str, str]
    skills: NotRequired[dict[str, float]]
    alias: NotRequired[str]
    """The name that the agency's files give, where another person has that."""
    born: NotRequired[bool]
    typed: NotRequired[bool]
    """Their probability was typed while learned chances were in use, and comes before those."""


class Details(TypedDict):
    name: str
    members: list[Member]
    needs: list[str]
    locked_to: int | None
    not_allowed: NotRequired[list[int]]
    ranks: NotRequired[list[list[int]]]
    """Pairs of a locality and its rank."""
    alias: NotRequired[str]
    name_digest: NotRequired[str]
    """Of an erased case, so that a list which still has it raises a question."""


def person(name: str, person_id: int = 0, size: int = 1) -> Member:
    """Someone who takes places, and of whom nothing else is known."""
    return Member(
        id=person_id, name=name, size=size, profession="", probability=None, uses={}, columns={}
    )


def household(name: str, members: list[Member]) -> Details:
    return Details(name=name, members=members, needs=[], locked_to=None)


def head_count_of(details: Details) -> int:
    return sum(member["size"] for member in details["members"])


def details_of(instance: Instance, localities: Ints, first_person: int = 0) -> list[Details]:
    """By case. `localities` holds the id of each. People are numbered from `first_person`."""
    ids = [*localities.tolist(), None]
    cases = [
        Details(name=name, members=[], needs=list(needs), locked_to=ids[lock])
        for name, needs, lock in zip(
            instance.cases, instance.needs, instance.locked_to.tolist(), strict=True
        )
    ]
    for case, details in enumerate(cases):
        if instance.allowed is not None:
            details["not_allowed"] = sorted(localities[~instance.allowed[case]].tolist())
        if instance.ranks is not None:
            ranks = instance.ranks[case]
            details["ranks"] = sorted(np.column_stack([localities, ranks])[ranks > 0].tolist())

    professions = (*instance.professions, "")
    columns = _distinct(instance.migrant_columns)
    rows = zip(
        instance.case_of.tolist(),
        instance.size.tolist(),
        instance.profession_of.tolist(),
        _probabilities(instance.probability, localities),
        instance.uses.tolist(),
        strict=True,
    )
    for row, (case, size, profession, probability, uses) in enumerate(rows):
        member = Member(
            id=first_person and first_person + row,
            name=instance.migrants[row],
            size=size,
            profession=professions[profession],
            probability=probability,
            uses=dict(zip(instance.resources, uses, strict=True)),
            columns={header: texts[row] for header, texts in columns},
        )
        if instance.skills is not None:
            skills = zip(instance.professions, instance.skills[row].tolist(), strict=True)
            member["skills"] = {name: chance for name, chance in skills if chance}
        cases[case]["members"].append(member)
    return cases


def quotas_of(instance: Instance) -> list[dict[str, Any]]:
    """By locality, the fields of its `QuotaRow`."""

    def stated(names: Sequence[str], values: Floats, neutral: float) -> dict[str, Any]:
        return {name: x for name, x in zip(names, values.tolist(), strict=True) if x != neutral}

    columns, jobs = _distinct(instance.locality_columns), instance.jobs
    return [
        {
            "name": name,
            "capacity": int(instance.capacity[at]),
            "minimum": int(instance.minimum[at]),
            "offers": instance.offers[at],
            "limits": stated(instance.resources, instance.limits[at], np.inf) or None,
            "lower_limits": stated(instance.resources, instance.lower_limits[at], 0) or None,
            "jobs": None if jobs is None else stated(instance.professions, jobs[at], 0),
            "columns": {header: texts[at] for header, texts in columns} or None,
        }
        for at, name in enumerate(instance.localities)
    ]


def instance_of(
    year: YearRow,
    quotas: Sequence[QuotaRow],
    cases: Sequence[Details],
    preference_problems: Iterable[str] = (),
    rules: PlacementRules = NO_RULES,
) -> Instance:
    """People come in the order of their ids."""
    localities = np.array([quota.locality for quota in quotas], np.int64)
    column_of: dict[int | None, int] = {quota.locality: at for at, quota in enumerate(quotas)}
    pairs = [(case, member) for case, one in enumerate(cases) for member in one["members"]]
    pairs.sort(key=lambda pair: pair[1]["id"])
    members = [member for _, member in pairs]
    held = chain.from_iterable((one["profession"], *one.get("skills", ())) for one in members)
    professions = tuple(filter(None, dict.fromkeys(chain(year.professions, held))))
    profession_at = {name: at for at, name in enumerate(professions)} | {"": NO_PROFESSION}

    allowed = ranks = skills = jobs = None
    if any("not_allowed" in one for one in cases):
        allowed = np.ones((len(cases), len(quotas)), np.bool_)
        for case, one in enumerate(cases):
            barred = [column_of[at] for at in one.get("not_allowed", ()) if at in column_of]
            allowed[case, barred] = False
    if any("ranks" in one for one in cases):
        ranks = np.zeros((len(cases), len(quotas)), np.int64)
        for case, one in enumerate(cases):
            for at, rank in one.get("ranks", ()):
                if at in column_of:
                    ranks[case, column_of[at]] = rank
    if any("skills" in one for one in members):
        skills = _table([one.get("skills") for one in members], professions, 0)
    if any(quota.jobs is not None for quota in quotas):
        jobs = _table([quota.jobs for quota in quotas], professions, 0).astype(np.int64)

    given: dict[str, Any] = {
        "capacity": [quota.capacity for quota in quotas],
        "minimum": [quota.minimum for quota in quotas],
        "profession_of": [profession_at[member["profession"]] for member in members],
        "case_of": [case for case, _ in pairs],
        "size": [member["size"] for member in members],
        "locked_to": [column_of.get(one["locked_to"], NOWHERE) for one in cases],
    }
    return Instance(
        migrants=tuple(member["name"] for member in members),
        cases=tuple(one["name"] for one in cases),
        localities=tuple(quota.name for quota in quotas),
        professions=professions,
        resources=year.resources,
        probability=probability_table(members, localities),
        jobs=jobs,
        skills=skills,
        allowed=allowed,
        ranks=ranks,
        needs=tuple(tuple(one["needs"]) for one in cases),
        offers=tuple(quota.offers for quota in quotas),
        uses=_table([member["uses"] for member in members], year.resources, 0),
        limits=_table([quota.limits for quota in quotas], year.resources, np.inf),
        lower_limits=_table([quota.lower_limits for quota in quotas], year.resources, 0),
        migrant_columns=_text_columns([member["columns"] for member in members]),
        locality_columns=_text_columns([quota.columns or {} for quota in quotas]),
        preference_problems=tuple(dict.fromkeys(preference_problems)),
        rules=rules,
        **given,
    )


def probability_table(members: Sequence[Member], localities: Ints) -> Floats:
    """Member x locality, or member x 1 if nobody's chance differs by locality."""
    given = [member["probability"] for member in members]
    uniform = np.array([None if isinstance(one, str) else one for one in given], np.float64)
    varying = [(row, one) for row, one in enumerate(given) if isinstance(one, str)]
    if not varying:
        return uniform[:, None]
    table = np.repeat(uniform[:, None], len(localities), axis=1)
    by_id = np.empty(localities.max())
    for row, text in varying:
        known = np.frombuffer(base64.b64decode(text), "<f8")[: len(by_id)]
        by_id[: len(known)], by_id[len(known) :] = known, np.nan
        table[row] = by_id[localities - 1]
    return table


def _probabilities(table: Floats, localities: Ints) -> list[float | str | None]:
    missing = np.asarray(np.isnan(table).all(axis=1)).tolist()
    if table.shape[1] == 1:
        pairs = zip(missing, table[:, 0].tolist(), strict=True)
        return [None if is_missing else chance for is_missing, chance in pairs]
    by_id = np.full((len(table), localities.max()), np.nan, "<f8")
    by_id[:, localities - 1] = table
    return [
        None if is_missing else base64.b64encode(row.tobytes()).decode()
        for is_missing, row in zip(missing, by_id, strict=True)
    ]


def _table(rows: Sequence[dict[str, Any] | None], names: Sequence[str], neutral: float) -> Floats:
    cells = [[(row or {}).get(name, neutral) for name in names] for row in rows]
    return np.array(cells, np.float64).reshape(len(rows), len(names))


def _text_columns(rows: Sequence[dict[str, str]]) -> TextColumns:
    headers = dict.fromkeys(chain.from_iterable(rows))
    return tuple((header, tuple(row.get(header, "") for row in rows)) for header in headers)


def _distinct(columns: TextColumns) -> TextColumns:
    """A program can give an instance two columns under one header."""
    named: dict[str, tuple[str, ...]] = {}
    for header, texts in columns:
        named[unused(header, set(map(name_key, named))) if header in named else header] = texts
    return tuple(named.items())
