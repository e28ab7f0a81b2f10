"""Whether a command's changes break a rule, by the checker that every plan passes."""

from collections.abc import Collection, Iterator
from dataclasses import replace

import numpy as np

from engine.problem.instance import NOWHERE, Instance
from engine.problem.wording import quoted
from engine.record.details import instance_of
from engine.record.rows import PLACED, CaseRow
from engine.record.snapshot import Snapshot
from engine.rules.checker import misplaced_cases, overfull_localities


def position(snapshot: Snapshot, case: CaseRow) -> int | None:
    """Where the case has a claim on places: by a placement, or by a lock."""
    if case.withdrawn:
        return None
    if case.status in PLACED:
        return case.locality
    return snapshot.lock(case) if case.status == "open" else None


def newly_broken(before: Snapshot, after: Snapshot, cases: Collection[int]) -> list[str]:
    """The rules that these cases break now. What an earlier placement broke already may stay."""
    rows = [after.rows["cases"][case] for case in cases]
    problems = []
    for year in {row.year for row in rows}:
        is_open = {quota.locality for quota in after.quotas(year)}
        changed = [row for row in rows if row.year == year and position(after, row) in is_open]
        if changed:
            problems += [*_misplaced(before, after, changed), *_parted(before, after, changed)]
            problems += _overfull(before, after, changed) if after.rows["years"][year].begun else []
    return problems


def _misplaced(before: Snapshot, after: Snapshot, cases: list[CaseRow]) -> list[str]:
    known = _staying(before, after, cases)
    earlier = set(misplaced_cases(*_at_their_positions(before, known))) if known else set()
    now = misplaced_cases(*_at_their_positions(after, cases))
    return [problem for problem in now if problem not in earlier]


def _parted(before: Snapshot, after: Snapshot, cases: list[CaseRow]) -> Iterator[str]:
    staying = {case.id for case in _staying(before, after, cases)}
    for case in (case for case in cases if case.id not in staying):
        here = position(after, case)
        for other in after.partners(case):
            if (there := position(after, other)) not in (None, here):
                yield (
                    f"Case {quoted(after.name(case))} cannot go to "
                    f"{quoted(after.locality_name(here))}: it goes with "
                    f"{quoted(after.name(other))} "
                    f"({after.rules.with_case}), which is in {quoted(after.locality_name(there))}."
                )


def _overfull(before: Snapshot, after: Snapshot, cases: list[CaseRow]) -> list[str]:
    """Only limits of which the cases use more than they did. A quota may be cut below its use."""
    growth = _loads(after, cases, after) - _loads(before, _staying(before, after, cases), after)
    places = {position(after, case) for case in cases}
    if after.rules.regions:
        places |= _in_the_same_regions(after, cases)
    there = [case for case in after.cases_of(cases[0].year) if position(after, case) in places]
    instance, locality_of = _at_their_positions(after, there)
    grows = growth > 1e-9
    # What the others use of a month or a region may exceed its limit already.
    unchanged = {case.id for case in there} - {case.id for case in cases}
    earlier = _staying(before, after, cases)
    unchanged |= {old.id for old in earlier if old.details == after.rows["cases"][old.id].details}
    settled = np.array([case.id in unchanged for case in there])
    instance = replace(
        instance,
        settled=settled,
        locked_to=np.where(settled, locality_of, NOWHERE),
        capacity=np.where(grows[:, 0], instance.capacity, instance.people),
        limits=np.where(grows[:, 1:], instance.limits, np.inf),
    )
    return list(overfull_localities(instance, locality_of, "placed in or locked to"))


def _in_the_same_regions(snapshot: Snapshot, cases: list[CaseRow]) -> set[int]:
    instance, locality_of = _at_their_positions(snapshot, cases)
    region_of, quotas = instance.terms.region_of, snapshot.quotas(cases[0].year)
    is_inside = np.isin(region_of, region_of[locality_of]) & (region_of >= 0)
    return {quotas[at].locality for at in np.flatnonzero(is_inside)}


def _staying(before: Snapshot, after: Snapshot, cases: list[CaseRow]) -> list[CaseRow]:
    """The earlier rows of those that were already placed where they are."""
    earlier = (before.rows["cases"].get(case.id) for case in cases)
    return [
        old
        for old, case in zip(earlier, cases, strict=True)
        if old is not None and old.status in PLACED and old.locality == position(after, case)
    ]


def _loads(snapshot: Snapshot, cases: list[CaseRow], layout: Snapshot) -> np.ndarray:
    """Locality x resource, with people first, as `layout` has them in its year."""
    loads = np.zeros((1, 1))
    if cases:
        instance, locality_of = _at_their_positions(snapshot, cases, layout)
        loads = np.zeros((len(instance.localities), 1 + len(instance.resources)))
        np.add.at(loads, locality_of, np.column_stack([instance.case_size, instance.case_uses]))
    return loads


def _at_their_positions(
    snapshot: Snapshot, cases: list[CaseRow], layout: Snapshot | None = None
) -> tuple[Instance, np.ndarray]:
    """A small instance of these cases alone, so that a decision never waits for the whole year."""
    layout, year = layout or snapshot, cases[0].year
    quotas = layout.quotas(year)
    ids = [quota.locality for quota in quotas]
    details, rules = list(map(snapshot.details, cases)), layout.rules
    if rules.monthly_capacity and not rules.date_order:
        # These few dates may leave open what the year's settle.
        rules = replace(rules, date_order=layout.caseload.tables.terms.date_order)
    rules = replace(rules, with_case="")
    instance = instance_of(layout.rows["years"][year], quotas, details, rules=rules)
    declined = None
    if any(case.declined_by for case in cases):
        declined = np.array([np.isin(ids, case.declined_by) for case in cases])
    column_of: dict[int | None, int] = {locality: at for at, locality in enumerate(ids)}
    locality_of = np.array([column_of.get(position(snapshot, case), NOWHERE) for case in cases])
    return replace(instance, locked_to=np.full(len(cases), NOWHERE), declined=declined), locality_of
