"""A year as a project holds it: its calendar, its placements, and what has happened to them."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import Literal, TypeAlias

import numpy as np

from engine.problem.errors import InputError
from engine.problem.instance import NOWHERE, Instance
from engine.problem.plan import Plan
from engine.problem.wording import listed

EventKind: TypeAlias = Literal[
    "began", "confirmed", "reversed", "cancelled", "transferred", "birth", "corrected", "quota"
]


@dataclass(frozen=True)
class Placement:
    """A confirmed case. It goes by name, since rows come and go through a year.

    Parameters
    ----------
    case, locality : str
    batch : int
        Counted from 1; 0 for a case that was placed before the record began.
    day : date
        When it was confirmed.
    note : str
        What the export says about it, such as the reason for an override.
    reason : str
        Why it went there, as that was given when it was confirmed.
    """

    case: str
    locality: str
    batch: int
    day: date
    note: str = ""
    reason: str = ""


@dataclass(frozen=True)
class Event:
    """One line of a year's history.

    Parameters
    ----------
    day : date
    kind : str
        `began`, `confirmed`, `reversed`, `cancelled`, `transferred`, `birth`, `corrected` or
        `quota`.
    what : str
        What happened, as a sentence.
    reason : str
        In the planner's words.
    case, migrant : str
        The names concerned, if any.
    """

    day: date
    kind: EventKind
    what: str
    reason: str = ""
    case: str = ""
    migrant: str = ""


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Year:
    """A year of placing, batch by batch.

    Parameters
    ----------
    name : str
    first_day, last_day : date
    as_of : date
        The day for which the open batch is planned.
    expected : int, optional
        People in the whole year, as believed on its first day.
    like : Instance, optional
        An earlier caseload, which later arrivals are taken to resemble.
    even_pace : bool
        Hold each locality near an even pace through the year.
    has_cases : bool
        False until the first arrivals. An instance cannot be empty, so until then the project's
        instance holds people who are no part of this year.
    arrived : mapping of str to date
        By case, the day of its batch; `as_of` for any that is not listed.
    placements : tuple of Placement
    events : tuple of Event
        In the order in which they were recorded.
    declined : tuple of str
        Digests of versions of cases that the planner has turned down, so that a file which
        repeats one does not raise the question again.

    Raises
    ------
    InputError
        If it has no name, ends before it begins, or places a case twice.
    """

    name: str
    first_day: date
    last_day: date
    as_of: date
    expected: int | None = None
    like: Instance | None = None
    even_pace: bool = False
    has_cases: bool = True
    arrived: Mapping[str, date] = field(default_factory=dict)
    placements: tuple[Placement, ...] = ()
    events: tuple[Event, ...] = ()
    declined: tuple[str, ...] = ()

    def __repr__(self) -> str:
        # Counts only: a representation can end up in a log.
        return f"Year({len(self.placements)} placements, {len(self.events)} events)"

    def __post_init__(self) -> None:
        if not self.name.strip():
            raise InputError("Give the year a name.")
        if self.last_day <= self.first_day:
            raise InputError("The year's last day must come after its first.")
        if self.expected is not None and self.expected < 0:
            raise InputError("The number of people expected cannot be below 0.")
        if len({placement.case for placement in self.placements}) < len(self.placements):
            raise InputError("A case is confirmed twice in this year. Keep one of its placements.")

    @property
    def batches(self) -> int:
        """How many have been confirmed, counting those that were reversed."""
        return sum(event.kind == "confirmed" for event in self.events)

    def elapsed(self, day: date | None = None) -> float:
        """The part of the year, from 0 to 1, that is over by the end of `day`, or of `as_of`."""
        days = ((day or self.as_of) - self.first_day).days + 1
        return min(max(days / ((self.last_day - self.first_day).days + 1), 0.0), 1.0)

    def placed(self, instance: Instance) -> Plan:
        """The confirmed placements as a plan.

        Parameters
        ----------
        instance : Instance
            The project's.

        Returns
        -------
        Plan
            Cases that are not confirmed are unplaced.

        Raises
        ------
        InputError
            If the instance lacks a confirmed case, or a locality that has one.
        """
        cases = {name: index for index, name in enumerate(instance.cases)}
        localities = {name: index for index, name in enumerate(instance.localities)}
        if lost := [one.case for one in self.placements if one.case not in cases]:
            raise InputError(
                f"The tables must keep {listed(lost)}, confirmed in this year. "
                "To take a case out, cancel it on the Year page."
            )
        if lost := sorted({one.locality for one in self.placements} - localities.keys()):
            raise InputError(
                f"The tables must keep {listed(lost)}, where cases are confirmed. "
                "To close a locality, cut its quota on the Year page."
            )
        locality_of = np.full(len(cases), NOWHERE)
        for placement in self.placements:
            locality_of[cases[placement.case]] = localities[placement.locality]
        return Plan(locality_of)
