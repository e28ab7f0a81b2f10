"""The rules that an agency states in terms of its own columns."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from numbers import Integral, Real
from typing import Any, Literal, NamedTuple, TypeAlias

from engine.problem.errors import InputError
from engine.problem.text import name_key
from engine.problem.wording import quoted

KM_IN = {"km": 1.0, "miles": 1.609344}
DateOrder: TypeAlias = Literal["", "day first", "month first"]
DATE_ORDERS: tuple[DateOrder, ...] = ("day first", "month first")

RULE_COLUMNS = {
    "migrants": ("with_case", "near", "within", "arrival"),
    "localities": ("latitude", "longitude", "monthly_capacity", "region"),
}
"""By table, the fields of `PlacementRules` that each name one of its own columns."""


class Requirement(NamedTuple):
    """What a locality must say in one of its columns, given what a case says in one of its own.

    Attributes
    ----------
    column, locality_column
        Headers among the user's own columns of migrants and of localities.
    value
        The rule holds for a case if any member has this value, or one of several split at `;`. If
        it is empty, the locality must list all that the members' cells list, as with languages.
    accepted
        With `value`: what the locality must say, or several answers. By default any word for yes.
    """

    column: str
    locality_column: str
    value: str = ""
    accepted: str = ""


class Region(NamedTuple):
    """Limits on the people in all of a region's localities together.

    Attributes
    ----------
    name
        As the localities' column of regions has it.
    capacity, minimum
        In people. None is no limit.
    """

    name: str
    capacity: int | None = None
    minimum: int = 0


class Place(NamedTuple):
    """Somewhere that relatives live.

    Attributes
    ----------
    name
        As the migrants' column of places has it.
    latitude, longitude
        In degrees.
    """

    name: str
    latitude: float
    longitude: float


@dataclass(frozen=True, kw_only=True)
class PlacementRules:
    """Rules that go by the user's own columns, which stay as they are. An empty header is no rule.

    Parameters
    ----------
    with_case
        The column of migrants that names cases which must share a locality, split at `;`.
    near, within
        Those that name a locality or a place, and how far from it the case may go.
    distance
        How far, for a case that has no number under `within`.
    unit
        Of both: "km" or "miles", along a great circle.
    arrival
        The column of migrants that holds the expected day of arrival.
    date_order
        "day first" or "month first", where its dates leave that open.
    latitude, longitude
        Columns of localities, in degrees.
    monthly_capacity
        The column of localities with the most people who may arrive in one calendar month.
    region
        The column of localities that names each one's region.
    regions, places, requirements
        Of `Region`, `Place` and `Requirement`.

    Raises
    ------
    InputError
        If a number is out of range, or a region or place is given twice.
    """

    with_case: str = ""
    near: str = ""
    within: str = ""
    distance: float | None = None
    unit: Literal["km", "miles"] = "km"
    arrival: str = ""
    date_order: DateOrder = ""
    latitude: str = ""
    longitude: str = ""
    monthly_capacity: str = ""
    region: str = ""
    regions: tuple[Region, ...] = ()
    places: tuple[Place, ...] = ()
    requirements: tuple[Requirement, ...] = ()

    def __post_init__(self) -> None:
        kinds: dict[str, Any] = {"regions": Region, "places": Place, "requirements": Requirement}
        for name, kind in kinds.items():
            object.__setattr__(self, name, tuple(kind(*row) for row in getattr(self, name)))
        if problems := self._problems():
            raise InputError(problems)
        # Equal rules must have equal fingerprints, whatever kinds of number they were given.
        plain = {
            "distance": None if self.distance is None else float(self.distance),
            "places": tuple(Place(name, float(y), float(x)) for name, y, x in self.places),
            "regions": tuple(
                Region(name, None if most is None else int(most), int(least))
                for name, most, least in self.regions
            ),
        }
        vars(self).update(plain)

    def __bool__(self) -> bool:
        return vars(self) != vars(NO_RULES)

    def columns(self, table: str) -> list[str]:
        """The headers that the rules go by, in `migrants` or in `localities`."""
        required = (
            one.column if table == "migrants" else one.locality_column for one in self.requirements
        )
        named = (getattr(self, field) for field in RULE_COLUMNS[table])
        return list(dict.fromkeys(filter(None, (*named, *required))))

    @property
    def region_capacities(self) -> dict[str, int]:
        """By name, for the regions that have one."""
        return {name: most for name, most, _ in self.regions if most is not None}

    def with_region_capacities(self, capacities: Mapping[str, int]) -> "PlacementRules":
        regions = (r._replace(capacity=capacities.get(r.name, r.capacity)) for r in self.regions)
        return replace(self, regions=tuple(regions))

    def document(self) -> dict[str, Any]:
        """What JSON can hold, without the fields that are not set."""
        unset = asdict(NO_RULES)
        return {name: value for name, value in asdict(self).items() if value != unset[name]}

    @classmethod
    def from_document(cls, stored: Mapping[str, Any] | None) -> "PlacementRules":
        try:
            return cls(**stored or {})
        except TypeError:
            raise InputError("The stored rules are damaged. Open an earlier copy.") from None

    def _problems(self) -> list[str]:
        problems = []
        if self.unit not in KM_IN:
            problems.append(f"The unit is {self.unit!r}; give “km” or “miles”.")
        if self.date_order not in ("", *DATE_ORDERS):
            problems.append(f"{self.date_order!r} is neither “day first” nor “month first”.")
        if self.distance is not None and not _is_within(self.distance, Real, 0, 1e6):
            problems.append(f"The distance is {self.distance!r}; give a number from 0.")
        for name, *limits in self.regions:
            if not all(_is_within(limit or 0, Integral, 0, 2**53) for limit in limits):
                problems.append(f"Give the region {quoted(name)} whole numbers from 0.")
        for name, latitude, longitude in self.places:
            if not (_is_within(latitude, Real, -90, 90) and _is_within(longitude, Real, -180, 180)):
                problems.append(
                    f"Give {quoted(name)} a latitude from -90 to 90 and a longitude from -180 to "
                    "180. Are the two swapped?"
                )
        for what, rows in (("region", self.regions), ("place", self.places)):
            keys = [name_key(row.name) for row in rows]
            if "" in keys or len(set(keys)) < len(keys):
                problems.append(f"Give each {what} a name of its own.")
        if not all(one.column and one.locality_column for one in self.requirements):
            problems.append("A requirement needs a column of migrants and one of localities.")
        return problems


def without_region_minimums(rules: PlacementRules) -> PlacementRules:
    return replace(rules, regions=tuple(one._replace(minimum=0) for one in rules.regions))


def _is_within(number: Any, kind: type, least: float, most: float) -> bool:
    return isinstance(number, kind) and bool(least <= float(number) <= most)  # type: ignore[arg-type]


NO_RULES = PlacementRules()
