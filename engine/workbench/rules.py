"""What the Rules form offers, and putting what it says in force."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from engine.problem.errors import InputError
from engine.problem.instance import Instance
from engine.problem.placement_rules import Place, PlacementRules, Region
from engine.problem.rule_terms import column_of
from engine.problem.text import LIST_SEPARATORS, NOTHING, name_key, natural_order, tidy, words
from engine.problem.wording import quoted
from engine.record import years
from engine.record.transaction import Stamp
from engine.rules.faults import faults_of, sentences
from engine.tables.findings import UNUSED_COLUMNS
from engine.workbench.bench import Workbench
from engine.workbench.state import State
from engine.year import mid_year

_MOST_VALUES = 200
_COORDINATES = {"latitude": ("latitude", "lat"), "longitude": ("longitude", "lon", "lng", "long")}


def values_in(tables: Instance, table: str, header: str, *, split: bool = True) -> list[str]:
    """The different things that one of the user's own columns says."""
    columns = tables.migrant_columns if table == "migrants" else tables.locality_columns
    cells = set(column_of(columns, header) or ())
    items = (item for cell in cells for item in (LIST_SEPARATORS.split(cell) if split else [cell]))
    found = {name_key(item): tidy(item) for item in sorted(items) if name_key(item) not in NOTHING}
    return sorted(found.values(), key=natural_order)[:_MOST_VALUES]


def with_likely_coordinates(tables: Instance, rules: PlacementRules) -> PlacementRules:
    found: dict[str, Any] = {}
    for field, names in _COORDINATES.items():
        likely = (header for header, _ in tables.locality_columns if words(header) in names)
        found[field] = getattr(rules, field) or next(likely, "")
    return replace(rules, **found)


def region_rows(tables: Instance, rules: PlacementRules) -> list[Region]:
    """Each region of the chosen column, with any limits that it has."""
    known = {name_key(region.name): region for region in rules.regions}
    names = values_in(tables, "localities", rules.region, split=False)
    return [known.get(name_key(name), Region(name)) for name in names]


def place_rows(tables: Instance, rules: PlacementRules) -> list[Sequence[Any]]:
    """The places, and then without coordinates those that cases name and nothing defines."""
    known = {*map(name_key, tables.localities), *(name_key(place.name) for place in rules.places)}
    named = values_in(tables, "migrants", rules.near, split=False)
    return [*rules.places, *((name, None, None) for name in named if name_key(name) not in known)]


def places_from(rows: Iterable[Sequence[Any]]) -> tuple[Place, ...]:
    places = []
    for name, *point in rows:
        name = tidy(name or "")
        if name and None not in point:
            places.append(Place(name, *point))
        elif name or point.count(None) < 2:
            raise InputError(
                f"The place {quoted(name)} needs a name and both coordinates, or no row."
            )
    return tuple(places)


def put_in_force(bench: Workbench, shown: State, rules: PlacementRules) -> None:
    if problem := next(iter(_incomplete(rules)), None):
        raise InputError(problem)
    stamp = Stamp(key=str(rules))
    command = partial(years.set_rules, rules=rules)
    bench.decide("changing the rules", command, shown, stamp, draft=_without_unused_columns_note)


def _without_unused_columns_note(state: State) -> State:
    return replace(state, notices=tuple(one for one in state.notices if UNUSED_COLUMNS not in one))


def _incomplete(rules: PlacementRules) -> Iterable[str]:
    """A rule that is half set would bind nothing, and look as if it did."""
    if rules.near and not rules.within and rules.distance is None:
        yield f"Say how far from its {quoted(rules.near)} a case may go."
    if rules.near and not (rules.latitude and rules.longitude):
        yield "Choose the localities' columns of latitude and longitude."
    if bool(rules.arrival) != bool(rules.monthly_capacity):
        yield "A limit for each month needs both the day of arrival and the localities' limit."
    if rules.region and not rules.regions:
        yield f"Give at least one region of {quoted(rules.region)} a limit."


def doubts(state: State) -> list[str]:
    """Cells that leave a waiting case out of a rule, or out of every locality."""
    tables = mid_year(state.tables, state.placed) if state.year else state.tables
    return sentences(tables, faults_of(tables)) if state.has_cases else []
