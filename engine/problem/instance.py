"""Who is to be placed, where they can go, and under which rules."""

import hashlib
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any

import numpy as np

from engine.problem.amounts import Amounts, in_whole_units
from engine.problem.arrays import Bools, Floats, Ints, frozen
from engine.problem.constraints import Constraints, from_amounts
from engine.problem.errors import InputError
from engine.problem.wording import listed, quoted

NOWHERE = -1
NO_PROFESSION = -1

TextColumns = tuple[tuple[str, tuple[str, ...]], ...]

# An optional array. `Instance` fills in the neutral value, so it is never None afterwards.
_OMITTED: Any = None
# Saved studies hold fingerprints, so a field that they lack must leave those as they were.
_COUNTED_IF_USED = ("lower_limits", "ranks", "preference_problems")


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

    Raises
    ------
    InputError
        If a table has the wrong shape, or a value is out of range.
    """

    migrants: tuple[str, ...]
    localities: tuple[str, ...]
    capacity: Ints
    probability: Floats

    professions: tuple[str, ...] = ()
    profession_of: Ints = _OMITTED
    jobs: Ints | None = None
    skills: Floats | None = None

    cases: tuple[str, ...] = ()
    case_of: Ints = _OMITTED
    size: Ints = _OMITTED

    minimum: Ints = _OMITTED
    locked_to: Ints = _OMITTED
    needs: tuple[tuple[str, ...], ...] = ()
    offers: tuple[tuple[str, ...], ...] = ()
    allowed: Bools | None = None
    resources: tuple[str, ...] = ()
    uses: Floats = _OMITTED
    limits: Floats = _OMITTED
    lower_limits: Floats = _OMITTED

    ranks: Ints | None = None
    preference_problems: tuple[str, ...] = ()

    migrant_columns: TextColumns = ()
    locality_columns: TextColumns = ()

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

    @cached_property
    def case_size(self) -> Ints:
        return frozen(np.bincount(self.case_of, self.size, len(self.cases)), np.int64)

    @cached_property
    def case_uses(self) -> Floats:
        """Case x resource."""
        totals = np.zeros((len(self.cases), len(self.resources)))
        np.add.at(totals, self.case_of, self.uses)
        return frozen(totals, np.float64)

    @cached_property
    def amounts(self) -> tuple[Amounts, ...]:
        """People, and then each further capacity, in whole units."""
        counts = self.size, self.minimum, self.capacity
        sizes, lower, upper = (count.astype(np.float64) for count in counts)
        people = Amounts(sizes, lower, upper, scale=1.0)
        return people, *map(in_whole_units, self.uses.T, self.lower_limits.T, self.limits.T)

    @cached_property
    def constraints(self) -> Constraints:
        return from_amounts(self.amounts, self.case_of, self.permitted, self.locked_to)

    @cached_property
    def permitted(self) -> Bools:
        """Case x locality: what locks, needs, the allowed table and missing numbers leave open."""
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
        missing = np.isnan(self.probability)
        for migrant in np.flatnonzero(missing.any(axis=1) & ~missing.all(axis=1)):
            permitted[self.case_of[migrant]] &= ~missing[migrant]
        locked = np.flatnonzero(self.locked_to != NOWHERE)
        permitted[locked] &= np.arange(shape[1]) == self.locked_to[locked, None]
        return frozen(permitted, np.bool_)

    @cached_property
    def fingerprint(self) -> str:
        """Equal for instances with equal contents, for caches and for telling stale results."""
        digest = hashlib.sha256()
        for item in fields(self):
            value = getattr(self, item.name)
            if item.name in _COUNTED_IF_USED and (value is None or not np.any(value)):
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
        migrants, cases, localities = len(self.migrants), len(self.cases), len(self.localities)
        put("needs", tuple(map(tuple, self.needs)) or ((),) * cases)
        put("offers", tuple(map(tuple, self.offers)) or ((),) * localities)
        for name in ("migrant_columns", "locality_columns"):
            put(name, tuple((header, tuple(texts)) for header, texts in getattr(self, name)))
        if np.ndim(self.probability) == 1:
            put("probability", np.reshape(self.probability, (-1, 1)))
        if not np.any(self.lower_limits):
            put("lower_limits", None)  # The default follows `replace` to other resources.
        arrays: dict[str, tuple[type, Any]] = {
            "capacity": (np.int64, None),
            "probability": (np.float64, None),
            "profession_of": (np.int64, np.full(migrants, NO_PROFESSION)),
            "jobs": (np.int64, None),
            "skills": (np.float64, None),
            "case_of": (np.int64, np.arange(migrants)),
            "size": (np.int64, np.ones(migrants)),
            "minimum": (np.int64, np.zeros(localities)),
            "locked_to": (np.int64, np.full(cases, NOWHERE)),
            "allowed": (np.bool_, None),
            "uses": (np.float64, np.zeros((migrants, len(self.resources)))),
            "limits": (np.float64, np.full((localities, len(self.resources)), np.inf)),
            "lower_limits": (np.float64, np.zeros((localities, len(self.resources)))),
            "ranks": (np.int64, None),
        }
        for name, (dtype, default) in arrays.items():
            value = default if getattr(self, name) is None else getattr(self, name)
            if value is None:
                continue
            if dtype is np.int64 and np.any(np.mod(value, 1) != 0):
                raise InputError(f"`{name}` must hold whole numbers.")
            put(name, frozen(value, dtype))

    def _shape_problems(self) -> Iterator[str]:
        migrants, cases, localities = len(self.migrants), len(self.cases), len(self.localities)
        if not migrants or not localities:
            yield "An instance needs at least one migrant and one locality."
            return
        by_locality = self.probability.shape[1:] != (1,)
        shapes = {
            "capacity": (localities,),
            "probability": (migrants, localities if by_locality else 1),
            "profession_of": (migrants,),
            "jobs": (localities, len(self.professions)),
            "skills": (migrants, len(self.professions)),
            "case_of": (migrants,),
            "size": (migrants,),
            "minimum": (localities,),
            "locked_to": (cases,),
            "allowed": (cases, localities),
            "uses": (migrants, len(self.resources)),
            "limits": (localities, len(self.resources)),
            "lower_limits": (localities, len(self.resources)),
            "ranks": (cases, localities),
        }
        for name, shape in shapes.items():
            value = getattr(self, name)
            if value is not None and value.shape != shape:
                yield f"`{name}` has shape {value.shape}; give it shape {shape}."
        lists: list[tuple[str, tuple[object, ...], int]] = [
            ("needs", self.needs, cases),
            ("offers", self.offers, localities),
            *((header, texts, migrants) for header, texts in self.migrant_columns),
            *((header, texts, localities) for header, texts in self.locality_columns),
        ]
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


def _alike(one: str, other: str) -> bool:
    return one.casefold().replace("_", " ").split() == other.casefold().replace("_", " ").split()
