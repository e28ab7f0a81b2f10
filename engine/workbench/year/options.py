"""Every locality for one family, with what speaks for it and what rules it out."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from engine.explaining.prospects import Prospects
from engine.models.alone import without_rivals
from engine.models.registry import market_for
from engine.problem.arrays import Floats, Ints
from engine.problem.instance import NOWHERE, Instance
from engine.problem.rule_terms import month_name
from engine.problem.wording import amount, counted
from engine.record.rows import PLACED
from engine.rules.reasons import exclusion
from engine.workbench.year.families import Family, chance_in_words, sentences

Verdict = Literal["Here", "Open", "Others would move", "Ruled out"]
_ORDER: tuple[Verdict, ...] = ("Here", "Open", "Others would move", "Ruled out")
_LIKELY_TO_FILL = 0.8
_NOTICEABLE = 0.05


class Option(NamedTuple):
    locality: int
    verdict: Verdict
    in_favour: list[str]
    against: list[str]


def options(family: Family) -> list[Option]:
    """Its own locality, then those that are open with the best first, and then the others.

    Empty for a case that is not in the present year's tables.
    """
    if family.at is None:
        return []
    weighing = _Weighing(family, family.at)
    found, merit = list(map(weighing.option, range(len(weighing.merit)))), weighing.merit
    return sorted(found, key=lambda one: (_ORDER.index(one.verdict), -merit[one.locality]))


def table(family: Family, shown: Sequence[Option]) -> pd.DataFrame:
    """Chances are worked out for just these, since each may take a simulation."""
    names = family.state.tables.localities
    rows = [
        (names[one.locality], one.verdict, sentences(one.in_favour), sentences(one.against))
        for one in shown
    ]
    found = pd.DataFrame(rows, columns=["Locality", "Verdict", "For", "Against"])
    work = list(_work_in_words(family, shown))
    return found.assign(Work=work) if any(work) else found


def _work_in_words(family: Family, shown: Sequence[Option]) -> Iterator[str]:
    outcome, case = family.state.current, family.at
    if outcome is None or case is None or not outcome.instance.has_chances:
        return
    prospects, foresight = (
        Prospects(outcome.instance, outcome.plan, outcome.score),
        outcome.foresight,
    )
    seeking, rows = prospects.job_seekers[case], outcome.instance.case_of == case
    missing = np.isnan(outcome.instance.probability[rows])
    unknown = missing[~missing.all(axis=1)].any(axis=0)
    for there, verdict, _, _ in shown if seeking else ():
        if unknown[min(there, len(unknown) - 1)]:
            yield ""
            continue
        in_work = (
            prospects.in_work[case] if verdict == "Here" else prospects.joining(case, there)[0]
        )
        cost = np.nansum(foresight.later_cost[foresight.batch == case, there]) if foresight else 0
        later = f"about {cost:.1f} fewer later arrivals would find work" * bool(cost >= _NOTICEABLE)
        yield sentences([chance_in_words(in_work / seeking), later])


class _Weighing:
    def __init__(self, family: Family, case: int) -> None:
        self._family, self._case = family, case
        state, snapshot = family.state, family.snapshot
        self._tables = tables = state.tables
        waiting = [one.id for one in family.linked if one.status == family.case.status == "open"]
        self._movers = [case, *map(state.caseload.case_at.__getitem__, waiting)]
        self._alone = self._by_themselves()
        firm = np.where(state.confirmed, state.placed.locality_of, state.instance.locked_to)
        self._firm = self._room(firm)
        self._planned = self._room(state.current.plan.locality_of if state.current else firm)
        placed = (one for one in family.linked if one.status in PLACED)
        self._anchors = {snapshot.name(o): snapshot.locality_name(o.locality) for o in placed}
        self.merit = self._merit()
        is_moving = np.isin(tables.case_of, self._movers)
        self._demand = np.array([one.uses[is_moving].sum() for one in tables.amounts])

    def _by_themselves(self) -> Instance:
        """The cases that would move, under the rules that do not turn on anybody else."""
        family, tables = self._family, self._tables
        rows = [family.snapshot.caseload_rows[case] for case in self._movers]
        few = family.state.with_chances(family.state.settings.model).take(np.array(self._movers))
        is_lifted = [row.unlocked or row.status in PLACED for row in rows]
        order = tables.rules.date_order or tables.terms.date_order
        return replace(
            few,
            rules=replace(tables.rules, with_case="", date_order=order),
            locked_to=np.where(is_lifted, NOWHERE, few.locked_to),
            declined=np.array(
                [np.isin(family.state.caseload.localities, r.declined_by) for r in rows]
            ),
        )

    def _room(self, locality_of: Ints) -> tuple[Floats, Floats]:
        """Without the movers: locality x limit, in whole units, and the room in its region."""
        tables, at = self._tables, locality_of.copy()
        at[self._movers] = NOWHERE
        where, count = at[tables.case_of] + 1, len(tables.localities) + 1
        loads = np.array([np.bincount(where, one.uses, count)[1:] for one in tables.amounts])
        room = np.array([one.upper for one in tables.amounts]) - loads
        return room.T, tables.regions.by_locality(tables.regions.less(loads[0]).upper, np.inf)

    def _merit(self) -> Floats:
        family, outcome = self._family, self._family.state.current
        count, foresight = len(self._tables.localities), outcome and outcome.foresight
        merit = self._planned[0][:, 0] / np.maximum(self._tables.capacity, 1) / 1000
        if outcome is None or not outcome.instance.has_chances:
            return merit + np.array([len(list(family.in_favour(at))) for at in range(count)])
        if foresight and self._case in foresight.batch:
            row = np.searchsorted(foresight.batch, self._case)
            return merit + np.nan_to_num(foresight.gain_today[row] - foresight.later_cost[row])
        alone = without_rivals(market_for(self._alone, outcome.score.model), np.array([0]))
        return merit + alone[0]

    def option(self, there: int) -> Option:
        family = self._family
        against = [*self._barred(there), *self._lacks(self._firm, there)]
        verdict: Verdict = "Ruled out" if against else "Open"
        if not against and any(self._lacks(self._planned, there)):
            verdict, against = "Others would move", ["this plan has given its room to other cases"]
        in_favour = [*family.in_favour(there), *self._needs_met(there)]
        if verdict == "Open" and there != family.here:
            in_favour.append(self._places_left(there))
        for tie in family.ties:
            if tie.reach_km is None and not tie.is_met(there):
                against.append(family.distance(tie, there))
        foresight = family.state.current and family.state.current.foresight
        if verdict == "Open" and foresight and foresight.chance_full[there] >= _LIKELY_TO_FILL:
            against.append("likely to fill up this year")
        return Option(there, "Here" if there == family.here else verdict, in_favour, against)

    def _places_left(self, there: int) -> str:
        """Under the tightest of its quota, its region's limit, and that of the family's month."""
        tables, (room, in_region) = self._tables, self._planned
        limits = {"": room[there, 0], " in its region": in_region[there]}
        for at, month in enumerate(tables.terms.months, 1 + len(tables.resources)):
            if self._demand[at]:
                limits[f" in {month_name(month)}"] = room[there, at] / tables.amounts[at].scale
        tightest = min(limits, key=limits.__getitem__)
        return f"{counted(int(limits[tightest]), 'place')} left{tightest}"

    def _barred(self, there: int) -> Iterator[str]:
        for at, name in enumerate(self._alone.cases):
            if clause := exclusion(self._alone, at, there):
                yield f"for the linked case {name}, {clause}" if at else clause
        if self._anchors and self._tables.localities[there] not in self._anchors.values():
            yield from (f"it goes with {name}, in {at}" for name, at in self._anchors.items())

    def _lacks(self, room: tuple[Floats, Floats], there: int) -> Iterator[str]:
        tables, left, people = self._tables, np.maximum(room[0][there], 0), self._demand[0]
        for column in np.flatnonzero(self._demand > left).tolist():
            used, free = (
                np.array([self._demand[column], left[column]]) / tables.amounts[column].scale
            )
            if column == 0:
                what = "places"
            elif column <= len(tables.resources):
                what = f"of its “{tables.resources[column - 1]}” capacity"
            else:
                month = month_name(tables.terms.months[column - 1 - len(tables.resources)])
                what = f"places in {month} ({tables.rules.monthly_capacity})"
            yield f"needs {amount(used)} {what}, with {amount(free)} left".replace(
                " 1 places", " 1 place"
            )
        if people > room[1][there]:
            region = tables.rules.regions[tables.regions.of[there]].name
            yield f"the region {region} has {counted(int(max(room[1][there], 0)), 'place')} left"

    def _needs_met(self, there: int) -> Iterator[str]:
        """Only those that some other locality fails."""
        tables = self._tables
        for name in tables.needs[self._case]:
            if name in tables.offers[there] and not all(name in one for one in tables.offers):
                yield f"offers {name}"
        for need in tables.terms.needs.get(self._case, ()):
            if need.is_met[there] and not need.is_met.all():
                yield f"takes {need.requirement.column}: {need.value}"
