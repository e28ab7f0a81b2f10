"""Invented years of arrivals, each with an earlier year of the same kind of people."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.special import expit

from engine import Instance, PlacementRules, Region, Requirement
from engine.year import some_cases

_TRAITS = 4
_LANGUAGES = ("Arabic", "Dari", "Swahili", "Spanish")
_SERVICES = ("clinic", "interpreter")


class Year(NamedTuple):
    instance: Instance
    """Its column “week” gives the batches."""
    like: Instance
    model: str


@dataclass(frozen=True)
class Kind:
    model: str = "independent"
    spare_places: float = 0.15
    cases: int = 300
    weeks: int = 45
    localities: int = 15
    professions: int = 4
    tied: float = 0.0
    """The share of cases that are locked to a locality."""
    has_floors: bool = False
    """Minimums, and a limit on school places."""


KINDS = {
    "roomy": Kind(),
    "full": Kind(spare_places=0.01),
    "interview, full": Kind("interview", 0.02, cases=240, localities=10),
    "coordination": Kind("coordination", 0.1, cases=200, weeks=26, localities=8),
    "correction": Kind("correction", 0.1, cases=240, weeks=24, localities=12),
    "minimums, schools, ties": Kind(spare_places=0.15, tied=0.1, has_floors=True),
}


def invent(kind: Kind, seed: int) -> Year:
    """Chances follow a logistic model in which localities suit different traits and professions."""
    random, shape = np.random.default_rng(seed), (kind.localities, kind.professions)
    family = np.minimum(random.geometric(0.4, 2 * kind.cases), 8)
    case_of = np.repeat(np.arange(len(family)), family)
    rank = np.arange(len(case_of)) - (family.cumsum() - family)[case_of]
    seeks = rank < 1 + (random.random(len(family)) < 0.6)[case_of]
    profession_of = random.integers(kind.professions, size=len(case_of))
    traits = random.normal(size=(len(case_of), _TRAITS))
    odds = -0.9 + 0.8 * traits[:, :1] + random.normal(0, 0.5, kind.localities)
    odds += traits @ random.normal(0, 0.2, (_TRAITS, kind.localities))
    odds += random.normal(0, 0.35, shape).T[profession_of]
    # With a try for each job, a smaller number gives as good a chance.
    odds -= 1.4 * (kind.model in ("interview", "coordination"))

    this_year = case_of < kind.cases
    share = random.dirichlet(np.full(kind.localities, 5))
    places = round(this_year.sum() * (1 + kind.spare_places))
    capacity = random.multinomial(places, share)
    by_pool = np.outer(share, np.ones(kind.professions)) * random.gamma(4, size=shape)
    jobs = random.multinomial(0.6 * seeks[this_year].sum(), (by_pool / by_pool.sum()).ravel())
    offered = random.permuted(np.tile(np.arange(kind.localities), (2, 1)), axis=1).T
    offered = offered < kind.localities * np.array([0.35, 0.5])
    needed = random.random((len(family), 2)) < [0.1, 0.15]
    needed[:, 1] &= ~needed[:, 0]
    is_tied = (random.random(len(family)) < kind.tied) & ~needed.any(axis=1)
    week = np.sort(random.integers(kind.weeks, size=(2, kind.cases)) + 1).ravel()
    both = Instance(
        migrants=tuple(f"M{row}" for row in range(len(case_of))),
        cases=tuple(f"C{case}" for case in range(len(family))),
        localities=tuple(f"L{locality}" for locality in range(kind.localities)),
        professions=tuple(f"P{profession}" for profession in range(kind.professions)),
        case_of=case_of,
        profession_of=np.where(seeks, profession_of, -1),
        probability=np.where(seeks[:, None], expit(odds).round(4), np.nan),
        capacity=capacity,
        jobs=None if kind.model == "independent" else jobs.reshape(shape),
        needs=_services(needed),
        offers=_services(offered),
        locked_to=np.where(is_tied, random.choice(len(share), len(family), p=share), -1),
        migrant_columns=(("week", tuple(map(str, week[case_of]))),),
    )
    if kind.has_floors:
        at_school = rank >= 2
        both = replace(
            both,
            minimum=(0.7 * capacity).astype(int),
            resources=("school",),
            uses=at_school[:, None],
            lower_limits=np.zeros((kind.localities, 1)),
            limits=np.ceil(1.3 * at_school[this_year].sum() * capacity / places)[:, None],
        )
    halves = np.split(np.arange(len(family)), 2)
    return Year(some_cases(both, halves[0]), some_cases(both, halves[1]), kind.model)


class Ties(NamedTuple):
    """How the cases of a year come to be locked."""

    share: float
    odds: np.ndarray
    """By locality."""

    def drawn(
        self, permitted: np.ndarray, size: np.ndarray, room: np.ndarray, random: np.random.Generator
    ) -> np.ndarray:
        """By case: its locality, or -1. A tie beyond a locality's `room` for ties is dropped."""
        room, locked_to = room.copy(), np.full(len(size), -1)
        is_tied, order = random.random(len(size)) < self.share, random.permutation(len(size))
        reached = (self.odds * permitted[order]).cumsum(axis=1)
        wanted = (reached <= random.random(len(size))[:, None] * reached[:, -1:]).sum(axis=1)
        for case, there in zip(order.tolist(), wanted.tolist(), strict=True):
            if is_tied[case] and size[case] <= room[there]:
                locked_to[case], room[there] = there, room[there] - size[case]
        return locked_to


def tied_year(number: int) -> tuple[Year, Ties]:
    """Every other one has competition. 30% to 60% of cases have relatives, who cluster.

    Every tie can be kept in hindsight.
    """
    rivalries = "interview", "coordination", "correction"
    model = rivalries[number // 2 % 3] if number % 2 else "independent"
    random = np.random.default_rng([number, 1])
    spare, tied = random.uniform(0.08, 0.2), random.uniform(0.3, 0.6)
    cases, weeks, localities = ((300, 40, 15), (200, 26, 10))[number % 2]
    year = invent(Kind(model, spare, cases, weeks, localities), 1000 + number)
    capacity = year.instance.capacity
    ties = Ties(tied, random.dirichlet(60 * capacity / capacity.sum()))
    this, like = (
        replace(one, locked_to=ties.drawn(one.permitted, one.case_size, capacity, random))
        for one in year[:2]
    )
    return Year(this, like, model), ties


def with_every_rule(instance: Instance, seed: int) -> Instance:
    """Links, distances, two requirements, months and regions, each of which binds now and then."""
    random, weeks = np.random.default_rng(seed), weeks_of(instance)
    cases, localities = instance.permitted.shape

    def some(values: Sequence[str], share: float) -> np.ndarray:
        return np.where(random.random(cases) < share, random.choice(values, cases), "")

    soon_after = np.minimum(np.arange(cases) + random.integers(1, 20, cases), cases - 1)
    own = {
        "kin": np.where(random.random(cases) < 0.08, np.array(instance.cases)[soon_after], ""),
        "tie": some(instance.localities, 0.3),
        "language": some(_LANGUAGES, 0.6),
        "medical": some(["complex"], 0.08),
        "due": np.datetime64("2031-01-01") + 7 * weeks + random.integers(60, size=cases),
    }
    region = np.arange(localities) // 5
    theirs = {
        "lat": random.uniform(36, 44, localities).round(2),
        "lon": random.uniform(-90, -78, localities).round(2),
        "speaks": ["; ".join(random.permutation(_LANGUAGES)[:3]) for _ in range(localities)],
        "clinic": random.choice(["Y", "N"], localities),
        "a month": instance.capacity // 6 + 6,
        "state": region,
    }
    limits = np.bincount(region, instance.capacity)
    rules = PlacementRules(
        with_case="kin",
        near="tie",
        distance=200,
        unit="miles",
        latitude="lat",
        longitude="lon",
        arrival="due",
        monthly_capacity="a month",
        region="state",
        regions=tuple(Region(str(at), int(0.98 * n), int(0.6 * n)) for at, n in enumerate(limits)),
        requirements=(
            Requirement("language", "speaks"),
            Requirement("medical", "clinic", "complex"),
        ),
    )
    added = ((name, tuple(map(str, cells[instance.case_of]))) for name, cells in own.items())
    return replace(
        instance,
        migrant_columns=(*instance.migrant_columns, *added),
        locality_columns=tuple((name, tuple(map(str, cells))) for name, cells in theirs.items()),
        rules=rules,
    )


def halved(year: Year) -> Year:
    """From the middle of the year, every other case never comes."""
    cases = np.arange(len(year.instance.cases))
    comes = ~_is_late(year.instance) | (cases % 2 == 0)
    return year._replace(instance=some_cases(year.instance, cases[comes]))


def with_another_mix(year: Year) -> Year:
    """From the middle of the year, people have other professions and suit other localities, and
    twice as many cases have needs."""
    instance = year.instance
    is_late = _is_late(instance)
    rows = is_late[instance.case_of]
    changes = rows & (instance.profession_of >= 0)
    needs = [
        own or (instance.needs[case - 1] if is_late[case] and instance.locked_to[case] < 0 else ())
        for case, own in enumerate(instance.needs)
    ]
    rolled = np.roll(instance.probability, 1, axis=1)
    changed = replace(
        instance,
        probability=np.where(rows[:, None], rolled, instance.probability),
        profession_of=np.where(changes, instance.profession_of // 2, instance.profession_of),
        needs=tuple(needs),
    )
    return year._replace(instance=changed)


def weeks_of(instance: Instance) -> np.ndarray:
    """By case."""
    weeks = np.zeros(len(instance.cases), int)
    weeks[instance.case_of] = list(map(int, instance.column("week")))
    return weeks


def _is_late(instance: Instance) -> np.ndarray:
    weeks = weeks_of(instance)
    return weeks > weeks.max() / 2


def _services(marks: np.ndarray) -> tuple[tuple[str, ...], ...]:
    return tuple(tuple(np.compress(row, _SERVICES).tolist()) for row in marks)
