"""Who is to be placed, where they can go, and under which rules."""

import hashlib
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any

import numpy as np

from engine.problem.amounts import Amounts, in_whole_units
from engine.problem.arrays import Bools, Floats, Ints, frozen
from engine.problem.constraints import PEOPLE, Constraints, Regions, from_amounts
from engine.problem.errors import InputError
from engine.problem.placement_rules import NO_RULES, PlacementRules
from engine.problem.rule_terms import RuleTerms, TextColumns
from engine.problem.wording import listed, quoted

NOWHERE = -1
NO_PROFESSION = -1

# Saved studies hold fingerprints, so a field that they lack must leave those as they were.
_COUNTED_IF_USED = (
    *("lower_limits", "ranks", "preference_problems", "held", "declined", "rules", "settled"),
    "wish_scores",
)
_NAMES_OF = {
    "migrant": "migrants",
    "case": "cases",
    "locality": "localities",
    "profession": "professions",
    "resource": "resources",
}


def _table(axes: str, dtype: type, fill: object = None, *, required: bool = False) -> Any:
    """An array along these axes. With a `fill`, it is never None once the instance is made."""
    metadata = {"axes": tuple(axes.split()), "dtype": dtype, "fill": fill}
    return field(metadata=metadata) if required else field(default=None, metadata=metadata)


def _entries(axis: str, *, required: bool = False) -> Any:
    """A tuple with an entry for each name along the axis."""
    metadata = {"axes": (axis,)}
    return field(metadata=metadata) if required else field(default=(), metadata=metadata)


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Instance:
    """An immutable, validated placement problem. Change one with `dataclasses.replace`.

    A *migrant* is a row of the migrants table. It takes `size` places and holds at most one job
    seeker. A *case* is the set of migrants who stay together, and is the unit of decision.

    Parameters
    ----------
    migrants, localities
        Their names. All tables refer to names by index.
    capacity, minimum
        By locality, in people.
    probability
        Migrant x locality, or by migrant when it is the same everywhere. NaN is no number: a
        migrant with none is not seeking work, and one with some is ruled out where it is missing.
    professions, profession_of
        Their names, and each migrant's; -1 for none.
    jobs
        Locality x profession. Without it only the `independent` model applies.
    skills
        Migrant x profession, for professions other than the migrant's own.
    cases, case_of
        Their names, and each migrant's. By default each migrant is a case.
    size
        By migrant; 1 by default.
    locked_to
        By case; -1 for no lock.
    needs, offers
        By case and by locality: names of services, spelt alike.
    allowed
        Case x locality.
    resources
        The X of each further `capacity X`.
    uses
        Migrant x resource.
    limits, lower_limits
        Locality x resource: the most and the least that is used; infinite and 0 by default.
    ranks
        Case x locality: 1 for a first choice, 2 for a second, and 0 for no choice.
    preference_problems
        Why the preferences table could not be read. They matter only if wishes are asked for.
    migrant_columns, locality_columns
        The user's own columns, as pairs of a header and a text for each row.
    held
        By case: an officer keeps it out of every plan. No table states this, or `declined`.
    declined
        Case x locality: the locality has declined the case.
    rules
        The `PlacementRules` that go by the user's own columns.
    settled
        By case: it was placed earlier in the year, where it is locked, and no rule applies to it
        any more. Once this is given, another case whose lock cannot hold waits. See `mid_year`.
    wish_scores
        Case x locality, in place of `ranks`: how well each meets the case's wishes.

    Raises
    ------
    InputError
        If a table has the wrong shape, or a value is out of range.
    """

    migrants: tuple[str, ...] = _entries("migrant", required=True)
    localities: tuple[str, ...] = _entries("locality", required=True)
    capacity: Ints = _table("locality", np.int64, required=True)
    probability: Floats = _table("migrant locality", np.float64, required=True)
    professions: tuple[str, ...] = _entries("profession")
    profession_of: Ints = _table("migrant", np.int64, NO_PROFESSION)
    jobs: Ints | None = _table("locality profession", np.int64)
    skills: Floats | None = _table("migrant profession", np.float64)
    cases: tuple[str, ...] = _entries("case")
    case_of: Ints = _table("migrant", np.int64)
    size: Ints = _table("migrant", np.int64, 1)
    minimum: Ints = _table("locality", np.int64, 0)
    locked_to: Ints = _table("case", np.int64, NOWHERE)
    needs: tuple[tuple[str, ...], ...] = _entries("case")
    offers: tuple[tuple[str, ...], ...] = _entries("locality")
    allowed: Bools | None = _table("case locality", np.bool_)
    resources: tuple[str, ...] = _entries("resource")
    uses: Floats = _table("migrant resource", np.float64, 0)
    limits: Floats = _table("locality resource", np.float64, np.inf)
    lower_limits: Floats = _table("locality resource", np.float64, 0)
    ranks: Ints | None = _table("case locality", np.int64)
    preference_problems: tuple[str, ...] = ()
    migrant_columns: TextColumns = ()
    locality_columns: TextColumns = ()
    held: Bools | None = _table("case", np.bool_)
    declined: Bools | None = _table("case locality", np.bool_)
    rules: PlacementRules = NO_RULES
    settled: Bools | None = _table("case", np.bool_)
    wish_scores: Floats | None = _table("case locality", np.float64)

    def __post_init__(self) -> None:
        self._fill_defaults()
        problems = list(self._shape_problems()) or list(self._value_problems())
        if problems:
            raise InputError(problems)

    def __repr__(self) -> str:
        # Counts only: a representation can end up in a log.
        return (
            f"Instance({self.people} people, {len(self.cases)} cases, "
            f"{len(self.localities)} localities)"
        )

    @cached_property
    def people(self) -> int:
        return int(self.size.sum())

    @property
    def default_model(self) -> str:
        return "independent" if self.jobs is None else "interview"

    @cached_property
    def has_chances(self) -> bool:
        """Whether anyone has a probability. A caseload without can still be given learned ones."""
        return not np.isnan(self.probability).all()

    def column(self, header: str) -> tuple[str, ...]:
        """One of the user's own columns of migrants, by its header in any letter case."""
        columns = dict(self.migrant_columns)
        if self.professions:
            professions = (*self.professions, "")
            columns.setdefault("profession", tuple(professions[at] for at in self.profession_of))
        for name in (header, *(name for name in columns if _alike(name, header))):
            if name in columns:
                return columns[name]
        choices = f"Choose from {listed(list(columns), 20)}." if columns else "Add it."
        raise InputError(f"The migrants table has no column {quoted(header)}. {choices}")

    def is_held(self, case: int) -> bool:
        return self.held is not None and bool(self.held[case])

    def is_declined(self, case: int, locality: int) -> bool:
        return self.declined is not None and bool(self.declined[case, locality])

    @cached_property
    def case_size(self) -> Ints:
        return frozen(np.bincount(self.case_of, self.size, len(self.cases)), np.int64)

    @cached_property
    def case_uses(self) -> Floats:
        """Case x resource."""
        totals = np.zeros((len(self.cases), len(self.resources)))
        np.add.at(totals, self.case_of, self.uses)
        return frozen(totals, np.float64)

    def take(self, cases: Ints) -> "Instance":
        """These cases, each once and in this order, with their migrants in the present order."""
        position = np.full(len(self.cases), -1)
        position[cases] = np.arange(len(cases))
        rows = np.flatnonzero(position[self.case_of] >= 0)
        kept = {"case": np.asarray(cases), "migrant": rows}
        parts: dict[str, Any] = {}
        for item in fields(self):
            value, axis = getattr(self, item.name), item.metadata.get("axes", ("",))[0]
            if axis in kept and value is not None:
                parts[item.name] = _taken(value, kept[axis])
        parts["case_of"] = position[parts["case_of"]]
        columns = tuple((header, _taken(texts, rows)) for header, texts in self.migrant_columns)
        return replace(self, migrant_columns=columns, **parts)

    def without_chances(self) -> "Instance":
        """With no chance of work for anyone, so that a missing one rules nothing out either."""
        if not self.has_chances and self.skills is None:
            return self
        return replace(self, probability=np.full(len(self.migrants), np.nan), skills=None)

    @cached_property
    def terms(self) -> RuleTerms:
        columns = self.migrant_columns, self.locality_columns
        return RuleTerms(self.rules, self.cases, self.case_of, self.localities, *columns)

    @cached_property
    def is_settled(self) -> Bools:
        """By case."""
        is_locked: Bools = self.locked_to != NOWHERE
        return is_locked & (False if self.settled is None else self.settled)

    @cached_property
    def amounts(self) -> tuple[Amounts, ...]:
        """People, each further capacity, and each month's arrivals, in whole units."""
        counts = self.size, self.minimum, self.capacity
        sizes, lower, upper = (count.astype(np.float64) for count in counts)
        people = Amounts(sizes, lower, upper, scale=1.0)
        further = map(in_whole_units, self.uses.T, self.lower_limits.T, self.limits.T)
        terms, months = self.terms, []
        for month in terms.months:
            arriving = sizes * (terms.month_of == month)
            most = np.maximum(terms.monthly_capacity, self._settled_people(arriving))
            months.append(Amounts(arriving, 0 * lower, most, scale=1.0))
        return people, *further, *months

    @cached_property
    def regions(self) -> Regions:
        """Earlier placements may exceed a limit, which then has no room left."""
        limits = np.array([row[1:] for row in self.rules.regions], np.float64).reshape(-1, 2)
        upper, lower = np.where(np.isnan(limits), np.inf, limits).T
        regions = Regions(self.terms.region_of, lower, upper)
        settled = regions.totals(self._settled_people(self.size.astype(np.float64)))
        return regions._replace(upper=np.maximum(upper, settled))

    def _settled_people(self, by_migrant: Floats) -> Floats:
        rows = np.flatnonzero(self.is_settled[self.case_of])
        where = self.locked_to[self.case_of[rows]]
        return np.bincount(where, by_migrant[rows], len(self.localities)).astype(np.float64)

    @cached_property
    def constraints(self) -> Constraints:
        """All the rules but one: linked cases that may all wait are merged before a search."""
        firm = self.locked_to
        if self.settled is not None:
            firm = np.where(self.is_settled, firm, NOWHERE)
        constraints = from_amounts(self.amounts, self.case_of, self.permitted, firm, self.regions)
        tied = np.flatnonzero(self._is_tied & (firm == NOWHERE))
        return _with_ties_that_fit(constraints, tied) if len(tied) else constraints

    @property
    def locks(self) -> Ints:
        """By case: where it must go and cannot wait, by a lock or by following one; else -1."""
        if self.settled is None and not self.terms.links:
            return self.locked_to
        return self.constraints.locked_to

    def anchors(self, group: Ints) -> Ints:
        """Those of a group of linked cases that the others follow: the placed, else the locked."""
        settled = group[self.is_settled[group]]
        return settled if len(settled) else group[self.locked_to[group] != NOWHERE]

    @cached_property
    def moving_together(self) -> list[Ints]:
        """The groups of linked cases that follow nobody, and so are all placed or all wait."""
        groups = (group for group in self.terms.links if not len(self.anchors(group)))
        present = (group if self.held is None else group[~self.held[group]] for group in groups)
        return [group for group in present if len(group) > 1]

    @cached_property
    def _is_tied(self) -> Bools:
        is_tied: Bools = self.locked_to != NOWHERE
        for group in self.terms.links:
            is_tied[group] = is_tied[group].any()
        return is_tied & (self.permitted.sum(axis=1) == 1)

    @cached_property
    def permitted(self) -> Bools:
        """Case x locality: where a case may go, by every rule that is not a limit."""
        if not self.terms.links:
            return self.permitted_alone
        permitted, localities = self.permitted_alone.copy(), np.arange(len(self.localities))
        for group in self.moving_together:
            permitted[group] = permitted[group].all(axis=0)
        for group in self.terms.links:
            if len(anchors := self.anchors(group)):
                is_there = self.locked_to[anchors, None] == localities
                # Placed cases may have been parted by a transfer. Locks must agree.
                follow = is_there.any if self.is_settled[anchors[0]] else is_there.all
                permitted[group[~self.is_settled[group]]] &= follow(axis=0)
        return frozen(permitted, np.bool_)

    @cached_property
    def permitted_alone(self) -> Bools:
        """As `permitted`, if no case were linked to another."""
        shape = len(self.cases), len(self.localities)
        permitted = np.ones(shape, np.bool_) if self.allowed is None else self.allowed.copy()
        offered = [set(offers) for offers in self.offers]
        meets = {
            needs: np.array([offers.issuperset(needs) for offers in offered])
            for needs in set(self.needs)
        }
        for case, needs in enumerate(self.needs):
            if needs:
                permitted[case] &= meets[needs]
        if self.terms.allows is not None:
            permitted &= self.terms.allows
        missing = np.isnan(self.probability)
        for migrant in np.flatnonzero(missing.any(axis=1) & ~missing.all(axis=1)):
            permitted[self.case_of[migrant]] &= ~missing[migrant]
        if self.held is not None:
            permitted[self.held] = False
        if self.declined is not None:
            permitted &= ~self.declined
        permitted[self.is_settled] = True
        locked = np.flatnonzero(self.locked_to != NOWHERE)
        permitted[locked] &= np.arange(shape[1]) == self.locked_to[locked, None]
        return frozen(permitted, np.bool_)

    @cached_property
    def fingerprint(self) -> str:
        """Equal for instances with equal contents, for caches and for telling stale results."""
        digest = hashlib.sha256()
        for item in fields(self):
            value = getattr(self, item.name)
            if item.name in _COUNTED_IF_USED and not _is_used(value):
                continue
            if isinstance(value, np.ndarray):
                digest.update(repr(value.shape).encode())
                digest.update(value.tobytes())
            else:
                digest.update(ascii(value).encode())
        return digest.hexdigest()

    def _fill_defaults(self) -> None:
        def put(name: str, value: object) -> None:
            object.__setattr__(self, name, value)

        put("cases", self.cases if len(self.cases) else self.migrants)
        for name in ("migrants", "localities", "professions", "cases", "resources"):
            put(name, tuple(str(text) for text in getattr(self, name)))
        cases, localities = len(self.cases), len(self.localities)
        put("needs", tuple(map(tuple, self.needs)) or ((),) * cases)
        put("offers", tuple(map(tuple, self.offers)) or ((),) * localities)
        for name in ("migrant_columns", "locality_columns"):
            put(name, tuple((header, tuple(texts)) for header, texts in getattr(self, name)))
        if np.ndim(self.probability) == 1:
            put("probability", np.reshape(self.probability, (-1, 1)))
        if not np.any(self.lower_limits):
            put("lower_limits", None)  # The default follows `replace` to other resources.
        if self.case_of is None:
            put("case_of", np.arange(len(self.migrants)))
        for item in (item for item in fields(self) if "dtype" in item.metadata):
            value, dtype = getattr(self, item.name), item.metadata["dtype"]
            fill = item.metadata["fill"]
            if value is None and fill is not None:
                value = np.full(self._shape(item.metadata["axes"]), fill)
            if value is None:
                continue
            if dtype is np.int64 and np.any(np.mod(value, 1) != 0):
                raise InputError(f"`{item.name}` must hold whole numbers.")
            put(item.name, frozen(value, dtype))

    def _shape(self, axes: tuple[str, ...]) -> tuple[int, ...]:
        return tuple(len(getattr(self, _NAMES_OF[axis])) for axis in axes)

    def _shape_problems(self) -> Iterator[str]:
        if not self.migrants or not self.localities:
            yield "An instance needs at least one migrant and one locality."
            return
        lists = [(*column, len(self.migrants)) for column in self.migrant_columns]
        lists += [(*column, len(self.localities)) for column in self.locality_columns]
        for item in (item for item in fields(self) if "axes" in item.metadata):
            value, shape = getattr(self, item.name), self._shape(item.metadata["axes"])
            if item.name == "probability" and value.shape[1:] == (1,):
                shape = shape[0], 1
            if isinstance(value, tuple):
                lists.append((item.name, value, shape[0]))
            elif value is not None and value.shape != shape:
                yield f"`{item.name}` has shape {value.shape}; give it shape {shape}."
        for name, entries, length in lists:
            if len(entries) != length:
                yield f"`{name}` has {len(entries)} entries; give it {length}."

    def _value_problems(self) -> Iterator[str]:
        for name in ("migrants", "cases", "localities", "professions", "resources"):
            for text, count in Counter(getattr(self, name)).items():
                if count > 1 or not text:
                    yield f"`{name}` holds “{text}” {count} times; give each a name of its own."
        ranges = {
            "capacity": (0, np.inf),
            "minimum": (0, np.inf),
            "jobs": (0, np.inf),
            "size": (1, np.inf),
            "skills": (0, 1),
            "uses": (0, np.finfo(float).max),
            "limits": (0, np.inf),
            "lower_limits": (0, np.finfo(float).max),
            "ranks": (0, np.inf),
            "profession_of": (NO_PROFESSION, len(self.professions) - 1),
            "case_of": (0, len(self.cases) - 1),
            "locked_to": (NOWHERE, len(self.localities) - 1),
        }
        for name, (low, high) in ranges.items():
            values = getattr(self, name)
            if values is not None and not ((values >= low) & (values <= high)).all():
                yield f"`{name}` must lie between {low} and {high}."
        if len(np.unique(self.case_of)) < len(self.cases):
            yield "Some case has no migrant; check `cases` and `case_of`."
        outside = (self.probability < 0) | (self.probability > self.size[:, None])
        for migrant in np.flatnonzero(outside.any(axis=1))[:10]:
            yield (
                f"The probability of “{self.migrants[migrant]}” must lie between 0 and "
                f"{self.size[migrant]}."
            )


def _with_ties_that_fit(constraints: Constraints, tied: Ints) -> Constraints:
    """Tied cases are locked where all of them fit. Elsewhere the search decides who waits."""
    at = constraints.permitted[tied].argmax(axis=1)
    room, demand = constraints.room(constraints.locked_to), constraints.demand[tied]
    room[:, PEOPLE] = np.minimum(room[:, PEOPLE], constraints.region_room(constraints.locked_to))
    fits = (demand <= room[at]).all(axis=1)
    locks = constraints.locked_to.copy()
    locks[tied[fits]] = at[fits]
    is_over = (constraints.room(locks) < 0).any(axis=1) | (constraints.region_room(locks) < 0)
    locks[tied[is_over[at]]] = NOWHERE
    return replace(constraints, locked_to=frozen(locks, np.int64))


def _taken(values: Any, indices: Ints) -> Any:
    if isinstance(values, tuple):
        return tuple(map(values.__getitem__, indices.tolist()))
    return values[indices]


def _is_used(value: Any) -> bool:
    return bool(value.any() if isinstance(value, np.ndarray) else value)


def _alike(one: str, other: str) -> bool:
    return one.casefold().replace("_", " ").split() == other.casefold().replace("_", " ").split()
