"""One case as an officer reads it: who they are, where they stand, and what needs attention."""

from collections.abc import Iterator, Sequence
from datetime import date
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from engine.models.registry import seekers
from engine.problem.arrays import Floats
from engine.problem.dates import is_number
from engine.problem.geography import great_circle_km
from engine.problem.instance import NOWHERE
from engine.problem.placement_rules import KM_IN
from engine.problem.rule_terms import distance_in_words, linked_names
from engine.problem.text import NO, NOTHING, name_key, tidy
from engine.problem.wording import counted, head_count, joined
from engine.record import plans
from engine.record.columns import column_choice
from engine.record.details import Member
from engine.record.outcomes import answers_of
from engine.record.rows import PLACED, WAITING, CaseRow
from engine.tables.readers.outcomes import answer_words
from engine.workbench import geography
from engine.workbench.state import State
from engine.workbench.year.steps import in_words, snapshot_of

LONG_WAIT_DAYS = 28
# A tie that no rule gives a distance counts as met within this many kilometres.
NEARBY_KM = 50.0
_ALMOST_NO_CHANCE = 0.025


class Tie(NamedTuple):
    place: str
    point: Floats
    km: Floats
    """By locality. NaN where it is not known."""
    reach_km: float | None
    """None if no rule binds it."""

    def is_met(self, locality: int) -> bool:
        reach = NEARBY_KM if self.reach_km is None else self.reach_km
        return bool(self.km[locality] <= reach + 1e-6)


class Family:
    """Everything here is plain text, and needs no search."""

    def __init__(self, state: State, case: CaseRow) -> None:
        self.state, self.case, self.snapshot = state, case, snapshot_of(state)
        self.details, self._tables = self.snapshot.details(case), state.tables
        self.number = self.details["name"]
        self.at = state.caseload.case_at.get(case.id)
        """Its index in the year's tables; None if it is cancelled or of an earlier year."""
        self._columns = column_choice(self.snapshot, state.tables)

    # Who

    @cached_property
    def title(self) -> str:
        names = list(filter(None, map(self.name_of, self.details["members"])))
        others = self.case.people - 1
        return (
            joined([names[0], *[counted(others, "other")] * (others > 0)]) if names else self.number
        )

    @property
    def subtitle(self) -> str:
        parts = [self.number] * (self.title != self.number) + [head_count(self.case.people)]
        parts += [
            f"{name}: {', '.join(said)}"
            for name in self._columns.shown
            if (said := self._each_once_unless_numbers(name))
        ]
        return " · ".join(parts)

    def name_of(self, member: Member) -> str:
        cells = (tidy(member["columns"].get(header, "")) for header in self._columns.name)
        return " ".join(filter(None, cells))

    @cached_property
    def member_titles(self) -> dict[str, str]:
        """By each member's identifier, that with their name."""
        return {
            one["name"]: f"{name} ({one['name']})" if (name := self.name_of(one)) else one["name"]
            for one in self.details["members"]
        }

    @property
    def outcomes(self) -> list[str]:
        answers = answers_of(self.snapshot, self.case)
        return [
            f"{self.name_of(one) or one['name']} is {answer_words(answers[one['id']])}"
            for one in self.details["members"]
            if one["id"] in answers
        ]

    def _each_once_unless_numbers(self, header: str) -> list[str]:
        """Twins have two ages."""
        said = self.says(header)
        cells = [tidy(member["columns"].get(header, "")) for member in self.details["members"]]
        is_personal = len(said) > 1 and all(map(is_number, said))
        return [cell for cell in cells if cell in said] if is_personal else said

    def says(self, header: str) -> list[str]:
        """The different things that the members have under a column."""
        cells = (tidy(member["columns"].get(header, "")) for member in self.details["members"])
        return list(dict.fromkeys(cell for cell in cells if name_key(cell) not in NOTHING))

    def facts(self) -> tuple[dict[str, str], pd.DataFrame]:
        """What holds for all the members alike, and a table of the rest."""
        rows = [self._facts_of(member) for member in self.details["members"]]
        table = pd.DataFrame(rows, dtype=object).fillna("")
        table = table.loc[:, (table != "").any()]
        # Nothing is known of a baby, whose empty cells would make every fact differ.
        known = table[[not member.get("born") for member in self.details["members"]]]
        alike = [name for name in table.columns if known[name].nunique() == 1]
        alike = [name for name in alike if name != "Person" or len(table) == 1]
        return {name: table[name].iloc[0] for name in alike}, table.drop(columns=alike)

    def _facts_of(self, member: Member) -> dict[str, str]:
        own = {
            h: tidy(text) for h, text in member["columns"].items() if h not in self._columns.name
        }
        return {
            "Person": self.member_titles[member["name"]],
            "Places": str(member["size"]) if member["size"] > 1 else "",
            "Profession": member["profession"],
            **{f"Uses {name}": f"{used:g}" for name, used in member["uses"].items() if used},
            **{header + " " * (header == "Person"): text for header, text in own.items()},
        }

    @cached_property
    def ties(self) -> list[Tie]:
        tables, found = self._tables, {}
        unit = KM_IN[tables.rules.unit]
        for bound in () if self.at is None else tables.terms.ties.get(self.at, ()):
            point = geography.point_of(tables, bound.place)
            found[name_key(bound.place)] = Tie(
                bound.place, point, bound.distances * unit, bound.limit * unit
            )
        for header in filter(None, (tables.rules.near, *self._columns.tie)):
            for place in self.says(header):
                if name_key(place) not in found and name_key(place) not in NO:
                    point = geography.point_of(tables, place)
                    km = great_circle_km(point, geography.locality_points(tables))
                    if (own := geography.locality_named(tables, place)) is not None:
                        km[own] = np.nan_to_num(km[own])
                    found[name_key(place)] = Tie(place, point, km, None)
        return list(found.values())

    def distance(self, tie: Tie, locality: int) -> str:
        """As in “12 miles from Erie”; empty if it is not known."""
        km, unit = tie.km[locality], self._tables.rules.unit
        if np.isnan(km):
            return ""
        away = distance_in_words(round(km / KM_IN[unit]), unit)
        return f"{away} from its tie in {tie.place}" if km >= 1 else f"its tie is in {tie.place}"

    @cached_property
    def linked(self) -> list[CaseRow]:
        return self.snapshot.partners(self.case)

    @property
    def follows(self) -> CaseRow | None:
        """A linked case of an earlier year, whose locality binds this one."""
        return next((other for other in self.linked if other.year != self.case.year), None)

    @cached_property
    def wishes(self) -> dict[int, int]:
        """By locality's id, its rank. The first choice comes first."""
        return {one[0]: one[1] for one in sorted(self.details.get("ranks", ()), key=lambda o: o[1])}

    # Where

    @cached_property
    def locality(self) -> int | None:
        """The id of where it is placed, or else moved or proposed."""
        case, outcome = self.case, self.state.current
        if case.status != "open" or case.moved_to or outcome is None or self.at is None:
            return case.moved_to if case.status == "open" else case.locality
        return self.state.caseload.locality_id(outcome.plan.locality_of[self.at])

    @property
    def here(self) -> int:
        """That locality's index in the year's tables, or -1."""
        return self.state.caseload.locality_at.get(self.locality, NOWHERE)

    @property
    def standing(self) -> str:
        case, there = self.case, self.snapshot.locality_name(self.locality)
        unplaced = "No place" if self.state.current else "Not planned yet"
        words = {
            "open": f"{'Moved to' if case.moved_to else 'Proposed for'} {there}"
            if there
            else unplaced,
            "held": "On hold",
            "offered": f"Offered to {there}",
            "confirmed": f"Confirmed in {there}",
            "arrived": f"Arrived in {there}",
            "cancelled": "Cancelled",
        }[case.status]
        if case.year != self.snapshot.year.id:
            words += f" ({self.snapshot.rows['years'][case.year].name})"
        return words + (f", reply by {in_words(case.reply_by)}" if case.reply_by else "")

    @property
    def why(self) -> str:
        """In a line. Each part is true of the plan, and the officer's own reason comes first."""
        case, outcome = self.case, self.state.current
        if case.status == "held":
            return self.snapshot.reason(case.hold_reason)
        if self.at is None:
            return ""
        if self.here == NOWHERE and outcome and (other := self.follows):
            name, there = self.snapshot.name(other), self.snapshot.locality_name(other.locality)
            return (
                f"It goes with {name}, placed in {there} in an earlier year, and cannot go there."
            )
        if self.here == NOWHERE:
            return outcome.unplaced.get(self.at, "") if outcome else ""
        told = [
            plans.remarks(self.snapshot, case)
            if case.status in PLACED
            else plans.note(self.snapshot, case)
        ]
        told += self.in_favour(self.here)
        if case.status == "open" and not any(told):
            told = ["it has room, and every rule holds"]
        return sentences([*told, self._chance()])

    def in_favour(self, locality: int) -> Iterator[str]:
        """Clauses on the ties, links and wishes that a locality meets."""
        there = self.state.caseload.locality_id(locality)
        if self.details["locked_to"] == there:
            yield "the case is tied to it"
        yield from (self.distance(tie, locality) for tie in self.ties if tie.is_met(locality))
        for other in self.linked:
            if Family(self.state, other).locality == there:
                yield f"with {self.snapshot.name(other)}"
        if there in self.wishes:
            yield f"the family's choice number {self.wishes[there]}"

    def _chance(self) -> str:
        return "" if (chance := self._mean_chance()) is None else chance_in_words(chance)

    def _mean_chance(self) -> float | None:
        """Of its job seekers, where the plan proposes it."""
        outcome = self.state.current
        if outcome is None or self.case.status != "open" or not outcome.instance.has_chances:
            return None
        rows = outcome.instance.case_of == self.at
        seeking = seekers(outcome.instance, outcome.score.model)[rows].sum()
        return outcome.score.chances[rows].sum() / seeking if seeking and self.locality else None

    # What needs attention

    def attention(self, today: date) -> list[str]:
        case = self.case
        if case.status == "cancelled":
            return []
        found = []
        if is_overdue(case, today):
            found.append(
                f"Reply overdue by {counted((today - (case.reply_by or today)).days, 'day')}"
            )
        if case.status in WAITING and (days := (today - case.added).days) >= LONG_WAIT_DAYS:
            found.append(f"Waiting for {days:,} days")
        if refused := list(map(self.snapshot.locality_name, case.declined_by)):
            found.append(f"Refused by {joined(refused)}")
        if case.exception and case.exception == (case.locality or case.moved_to):
            found.append("An exception to the rules")
        if (chance := self._mean_chance()) is not None and chance < _ALMOST_NO_CHANCE:
            found.append("Almost no chance of work")
        return [*found, *self._unmet(), *self._needs()]

    def _unmet(self) -> Iterator[str]:
        snapshot, here = self.snapshot, self.here
        if self.locality and (lock := self.details["locked_to"]) not in (None, self.locality):
            yield f"Tie not met: {snapshot.locality_name(lock)}"
        for tie in self.ties if here != NOWHERE else ():
            if not tie.is_met(here):
                away = self.distance(tie, here)
                yield f"Tie not met: {away}" if away else f"Has a tie to {tie.place}"
        for other in self.linked if self.locality else ():
            if (there := Family(self.state, other).locality) != self.locality:
                where = f"in {snapshot.locality_name(there)}" if there else "without a place"
                yield f"Linked case {snapshot.name(other)} is {where}"
        for cell in self.says(snapshot.rules.with_case):
            for name in linked_names(cell, self._tables.terms.case_keys):
                if snapshot.find(name) is None:
                    yield f"Linked case {name} has not come yet"

    def _needs(self) -> Iterator[str]:
        conditions = (one.column for one in self.snapshot.rules.requirements if one.value)
        for header in dict.fromkeys((*self._columns.care, *conditions)):
            if said := [one for one in self.says(header) if name_key(one) not in (*NO, "0")]:
                yield f"{header}: {', '.join(said)}"
        if self.details["needs"]:
            yield f"Needs {joined(self.details['needs'])}"


def is_overdue(case: CaseRow, today: date) -> bool:
    return case.status == "offered" and case.reply_by is not None and case.reply_by < today


def chance_in_words(chance: float) -> str:
    """For each job seeker, to the nearest twentieth, since it is an estimate."""
    rounded = 5 * round(20 * chance)
    size = "under 5%" if rounded < 5 else "over 95%" if rounded > 95 else f"about {rounded}%"
    return f"chance of work {size}"


def sentences(clauses: Sequence[str]) -> str:
    return " ".join(f"{one[0].upper()}{one[1:].rstrip('.')}." for one in clauses if one)
