"""What `PlacementRules` come to, given the texts in the columns that they name.

This is the one place where links, distances, requirements, months and regions become numbers. It
keeps the user's own words beside them, for reasons. Nothing here raises: a cell that cannot be used
is a `Fault`, which whoever knows its place in a file reports.
"""

import math
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from functools import cached_property
from typing import NamedTuple, TypeAlias

import numpy as np

from engine.problem.arrays import Bools, Floats, Ints
from engine.problem.dates import day_of
from engine.problem.geography import great_circle_km, likely_slip
from engine.problem.placement_rules import (
    DATE_ORDERS,
    KM_IN,
    DateOrder,
    PlacementRules,
    Requirement,
)
from engine.problem.text import (
    LIST_SEPARATORS,
    NO,
    NO_LIMIT,
    NOTHING,
    YES,
    name_key,
    nearest,
    term_key,
    tidy,
    words,
)
from engine.problem.wording import amount, listed, quoted

TextColumns: TypeAlias = tuple[tuple[str, tuple[str, ...]], ...]
NONE = -1
_ROUNDING_KM = 1e-6
_MOST_HINTS = 20


class Fault(NamedTuple):
    table: str
    """The name of a table that is read with the instance."""
    row: int
    header: str
    why: str
    """It follows the cell's text in a sentence."""
    is_error: bool = True
    absent: str = ""
    """The linked case, if all that is wrong is that it is not here."""


class Tie(NamedTuple):
    place: str
    limit: float
    """In the rules' unit."""
    distances: Floats
    """By locality, in that unit. NaN where it is not known."""
    near_enough: Bools


class Need(NamedTuple):
    """One requirement, as it bears on a case."""

    requirement: Requirement
    value: str
    """The case's own word."""
    is_met: Bools
    """By locality."""


def column_of(columns: TextColumns, header: str) -> tuple[str, ...] | None:
    by_header = dict(columns)
    alike = (texts for name, texts in columns if header and words(name) == words(header))
    return by_header[header] if header in by_header else next(alike, None)


class RuleTerms:
    def __init__(
        self,
        rules: PlacementRules,
        cases: Sequence[str],
        case_of: Ints,
        localities: Sequence[str],
        migrant_columns: TextColumns,
        locality_columns: TextColumns,
    ) -> None:
        self.rules, self._cases, self._localities = rules, cases, localities
        self._case_of = case_of
        self._columns = {"migrants": migrant_columns, "localities": locality_columns}
        self._faults: list[Fault] = []

    @property
    def faults(self) -> list[Fault]:
        _ = self.link_of, self.allows, self.monthly_capacity, self.month_of, self.region_of
        return list(dict.fromkeys(self._faults))

    def _filled(self, table: str, header: str) -> Iterator[tuple[int, str]]:
        """The rows and texts of the cells that say something."""
        cells = column_of(self._columns[table], header) or ()
        said = {cell: tidy(cell) for cell in set(cells) if name_key(cell) not in NOTHING}
        return ((row, said[cell]) for row, cell in enumerate(cells) if cell in said)

    def _fault(self, table: str, row: int, header: str, why: str, *, is_error: bool = True) -> None:
        self._faults.append(Fault(table, row, header, why, is_error))

    # Cases that go together

    @cached_property
    def case_keys(self) -> dict[str, int]:
        return {name_key(name): at for at, name in enumerate(self._cases)}

    @cached_property
    def link_of(self) -> Ints:
        """By case: the number of its group of linked cases, or -1 if it has none here."""
        link_of = np.full(len(self._cases), NONE)
        if not self.rules.with_case:
            return link_of
        known = self.case_keys
        # Cases that have yet to arrive are nodes too, since a chain may run through them.
        node_of, parent = dict(known), list(range(len(self._cases)))

        def root(node: int) -> int:
            while parent[node] != node:
                parent[node] = parent[parent[node]]
                node = parent[node]
            return node

        for row, text in self._filled("migrants", self.rules.with_case):
            for name in linked_names(text, known):
                if name_key(name) not in node_of:
                    node_of[name_key(name)] = len(parent)
                    parent.append(len(parent))
                    self._tell_of_absence(row, name, len(parent) - len(self._cases))
                parent[root(node_of[name_key(name)])] = root(int(self._case_of[row]))
        roots = np.array([root(case) for case in range(len(self._cases))])
        is_linked = np.bincount(roots)[roots] > 1
        link_of[is_linked] = np.unique(roots[is_linked], return_inverse=True)[1]
        return link_of

    def _tell_of_absence(self, row: int, name: str, count: int) -> None:
        others = (case for case in self._cases if case != self._cases[self._case_of[row]])
        alike = nearest(name, others, cutoff=0.8)[:1] if count <= _MOST_HINTS else []
        hint = f" If {quoted(alike[0])} is meant, correct it." if alike else ""
        why = f"links to a case that is not here. If {quoted(name)} comes later, it follows.{hint}"
        self._faults.append(Fault("migrants", row, self.rules.with_case, why, False, name))

    @cached_property
    def links(self) -> list[Ints]:
        """The cases of each group."""
        linked = np.flatnonzero(self.link_of != NONE)
        linked = linked[np.argsort(self.link_of[linked], kind="stable")]
        starts = np.flatnonzero(np.diff(self.link_of[linked])) + 1
        return np.split(linked, starts) if len(linked) else []

    def partners(self, case: int) -> Ints:
        """The other cases that it goes with."""
        group = self.links[self.link_of[case]] if self.link_of[case] != NONE else self.link_of[:0]
        return group[group != case]

    # Where a case may go

    @cached_property
    def allows(self) -> Bools | None:
        """Case x locality, by distances and requirements. None if there are none."""
        if not (self.ties or self.needs):
            return None
        allows = np.ones((len(self._cases), len(self._localities)), np.bool_)
        for case, ties in self.ties.items():
            for tie in ties:
                allows[case] &= tie.near_enough
        for case, needs in self.needs.items():
            for need in needs:
                allows[case] &= need.is_met
        return allows

    @cached_property
    def ties(self) -> dict[int, list[Tie]]:
        """By case, those that bind. A distance may stand on any of its rows."""
        rules, own, of_case = self.rules, {}, dict[int, float]()
        for row, text in self._filled("migrants", rules.within):
            if not (limit := number_in(text, ("km", "mi", "miles"))) >= 0:
                self._fault("migrants", row, rules.within, "is no distance. Type a number from 0.")
            else:
                case = int(self._case_of[row])
                own[row], of_case[case] = limit, min(limit, of_case.get(case, math.inf))
        ties: dict[int, dict[tuple[str, float], Tie]] = defaultdict(dict)
        made: dict[tuple[str, float], Tie] = {}
        for row, text in self._filled("migrants", rules.near):
            case = int(self._case_of[row])
            stated = own.get(row, of_case.get(case, rules.distance))
            if stated is not None and name_key(text) not in NO:
                if name_key(text) not in self._places:
                    self._tell_of_unknown_place(row, text)
                if (key := (name_key(text), stated)) not in made:
                    made[key] = self._tie(text, stated)
                ties[case][key] = made[key]
        if any(limit for _, limit in made) or (rules.near and rules.distance and rules.places):
            self._check_coordinates()
        return {case: list(found.values()) for case, found in ties.items()}

    def _tie(self, text: str, limit: float) -> Tie:
        name, point = self._places.get(name_key(text), (text, np.full(2, np.nan)))
        km = great_circle_km(point, self.coordinates)
        if not any(place.name == name for place in self.rules.places):
            km[[locality == name for locality in self._localities]] = 0
        unit = KM_IN[self.rules.unit]
        return Tie(name, limit, km / unit, km <= limit * unit + _ROUNDING_KM)

    def _tell_of_unknown_place(self, row: int, text: str) -> None:
        names = [name for name, _ in self._places.values()]
        alike = nearest(text, names, cutoff=0.8)[:1] if len(self._faults) < _MOST_HINTS else []
        remedy = f"If {quoted(alike[0])} is meant, correct it. Otherwise add" if alike else "Add"
        why = f"is neither a locality nor among the places. {remedy} it with its coordinates, "
        why += "under Rules or in a table “places”."
        self._fault("migrants", row, self.rules.near, why)

    @cached_property
    def _places(self) -> dict[str, tuple[str, Floats]]:
        points = [*zip(self._localities, self.coordinates, strict=True)]
        points += [(name, np.array(point)) for name, *point in self.rules.places]
        return {name_key(name): (name, point) for name, point in points}

    @cached_property
    def coordinates(self) -> Floats:
        """Locality x (latitude, longitude). NaN where there is no number."""
        points = np.full((len(self._localities), 2), np.nan)
        for axis, header in enumerate((self.rules.latitude, self.rules.longitude)):
            for row, text in self._filled("localities", header):
                points[row, axis] = degrees(text)
        return points

    def _check_coordinates(self) -> None:
        rules, points = self.rules, self.coordinates
        headers = rules.latitude or "latitude", rules.longitude or "longitude"
        for row, point in enumerate(points):
            for axis, most in enumerate((90, 180)):
                if not abs(point[axis]) <= most:
                    why = f"is no {('latitude', 'longitude')[axis]}, which a distance needs. "
                    why += f"Type degrees from -{most} to {most}."
                    why += " Are the two swapped?" * bool(axis == 0 and 90 < abs(point[0]) <= 180)
                    self._fault("localities", row, headers[axis], why)
            others = np.delete(points, row, axis=0)
            if abs(point[0]) <= 90 and (question := likely_slip(point, others)):
                why = f"puts the locality far from all the others. {question}"
                self._fault("localities", row, headers[0], why)
        for row, (name, *degrees) in enumerate(rules.places):
            if question := likely_slip(np.array(degrees), points):
                why = f"puts {quoted(name)} far from every locality. {question}"
                self._fault("places", row, "latitude", f"{why} Or are the localities'?")

    @cached_property
    def needs(self) -> dict[int, list[Need]]:
        """By case, what the requirements ask for it."""
        needs: dict[int, dict[tuple[int, str], Need]] = defaultdict(dict)
        for number, one in enumerate(self.rules.requirements):
            offered = [set[str]() for _ in self._localities]
            for row, text in self._filled("localities", one.locality_column):
                offered[row] = set(_items(text))
            triggers, accepted = set(_items(one.value)), set(_items(one.accepted or "yes"))
            made: dict[str, Need] = {}
            for row, text in self._filled("migrants", one.column):
                for key, item in _items(text).items():
                    if key in triggers or not (triggers or key == "no"):
                        wanted = accepted if triggers else {key}
                        if key not in made:
                            is_met = np.array([bool(wanted & offers) for offers in offered])
                            made[key] = Need(one, item, is_met)
                        needs[int(self._case_of[row])][number, key] = made[key]
        return {case: list(found.values()) for case, found in needs.items()}

    # Limits

    @cached_property
    def monthly_capacity(self) -> Floats:
        """By locality; infinite for no limit."""
        limits, header = np.full(len(self._localities), np.inf), self.rules.monthly_capacity
        for row, text in self._filled("localities", header):
            if name_key(text) not in NO_LIMIT:
                number = number_in(re.sub(r"[,. '](?=\d{3}\b)", "", text))
                if number >= 0 and number.is_integer():
                    limits[row] = number
                else:
                    self._fault("localities", row, header, "is no whole number of people.")
        return limits

    @cached_property
    def month_of(self) -> Ints:
        """By migrant: 12 x year + month - 1, or -1. An empty cell has the case's earliest."""
        month_of = np.full(len(self._case_of), NONE)
        if not np.isfinite(self.monthly_capacity).any():
            return month_of
        cells = list(self._filled("migrants", self.rules.arrival))
        months = self._months(cells)
        earliest = np.full(len(self._cases), np.iinfo(np.int64).max)
        for row, text in cells:
            if (month := months[text]) is None:
                why = "is not a date in the spelling of the others. Write it like 2031-03-31."
                self._fault("migrants", row, self.rules.arrival, why)
            else:
                month_of[row] = month
                earliest[self._case_of[row]] = min(month, earliest[self._case_of[row]])
        inherited = earliest[self._case_of]
        month_of = np.where((month_of == NONE) & (inherited < 10**6), inherited, month_of)
        if len(undated := np.flatnonzero(month_of == NONE)):
            names = [self._cases[case] for case in np.unique(self._case_of[undated])]
            why = f"gives no day, so no month's limit counts {listed(names)}."
            self._fault("migrants", int(undated[0]), self.rules.arrival, why, is_error=False)
        return month_of

    def _months(self, cells: list[tuple[int, str]]) -> dict[str, int | None]:
        order = self.rules.date_order or self.date_order
        differing = [row for row, text in cells if len(set(self._readings[text])) > 1]
        if differing and not order:
            why = (
                "may have the day or the month first. Say which under Rules or in the “rules” "
                "table, or write dates like 2031-03-31."
            )
            self._fault("migrants", differing[0], self.rules.arrival, why)
        return {text: months[order == "month first"] for text, months in self._readings.items()}

    @cached_property
    def date_order(self) -> DateOrder:
        """The one in which more of the arrivals can be read; empty if there is none."""
        readings = self._readings.values()
        by_day, by_month = (sum(one[at] is not None for one in readings) for at in (0, 1))
        return "" if by_day == by_month else DATE_ORDERS[by_month > by_day]

    @cached_property
    def _readings(self) -> dict[str, tuple[int | None, int | None]]:
        """By text: its month if the day comes first, and if the month does."""
        texts = {text for _, text in self._filled("migrants", self.rules.arrival)}
        return {
            text: (_month(text, day_first=True), _month(text, day_first=False)) for text in texts
        }

    @cached_property
    def months(self) -> Ints:
        """Those in which somebody arrives, in order."""
        return np.unique(self.month_of[self.month_of != NONE])

    @cached_property
    def region_of(self) -> Ints:
        """By locality: an index into the rules' regions, or -1 where no limit holds."""
        region_of = np.full(len(self._localities), NONE)
        if regions := self.rules.regions:
            number_of = {name_key(one.name): at for at, one in enumerate(regions)}
            # “NA” may well be a region.
            cells = column_of(self._columns["localities"], self.rules.region) or ()
            for row, text in enumerate(cells):
                region_of[row] = number_of.get(name_key(text), NONE)
            for at in np.setdiff1d(np.arange(len(regions)), region_of).tolist():
                known = listed(sorted(set(filter(None, map(tidy, cells)))), 12) or "none"
                why = f"is the region of no locality. Theirs are {known}."
                self._fault("regions", at, "region", why)
        return region_of


def month_name(month: int) -> str:
    year, number = divmod(int(month), 12)
    return f"{_MONTH_NAMES[number]} {year}"


_MONTH_NAMES = (
    *("January", "February", "March", "April", "May", "June", "July", "August", "September"),
    *("October", "November", "December"),
)


def distance_in_words(distance: float, unit: str) -> str:
    return f"{amount(distance)} {'mile' if (distance, unit) == (1, 'miles') else unit}"


def linked_names(text: str, known: dict[str, int]) -> list[str]:
    """A name may hold a comma, so one separates only where every part is a known case."""
    names = []
    for part in map(tidy, re.split(r"[;\n]", text)):
        pieces = list(map(tidy, part.split(",")))
        is_list = name_key(part) not in known and all(name_key(one) in known for one in pieces)
        names += pieces if is_list else [part]
    void = NOTHING | NO | {"0"}
    return [name for name in names if name_key(name) in known or name_key(name) not in void]


def _items(text: str) -> dict[str, str]:
    """Each item of a list by its key, which is the same for all words for yes, and for no."""
    items = {}
    for item in map(tidy, LIST_SEPARATORS.split(text)):
        if (key := term_key(item)) not in NOTHING:
            is_yes, is_no = key in YES or key == "1", key in NO or key == "0"
            items["yes" if is_yes else "no" if is_no else key] = item
    return items


def _month(text: str, day_first: bool) -> int | None:
    if (ordinal := day_of(text, day_first)) is None:
        return None
    day = date.fromordinal(ordinal)
    return 12 * day.year + day.month - 1


def number_in(text: str, endings: Sequence[str] = ()) -> float:
    """With a decimal point or comma. NaN if it is none."""
    ending = "|".join(endings)
    plain = text.replace("\u2212", "-").casefold()
    match = re.fullmatch(rf"([+-]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:e[+-]?\d\d?)?) ?({ending})?", plain)
    return float(match[1].replace(",", ".")) if match else math.nan


def degrees(text: str) -> float:
    number = number_in(text.rstrip("NSEWnsew ").rstrip("°"))
    return -number if text.endswith(tuple("SWsw")) else number
