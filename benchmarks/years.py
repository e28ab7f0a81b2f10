"""Invented years of arrivals, each with an earlier year of the same kind of people."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.special import expit

from engine import Instance
from engine.year import some_cases

_TRAITS = 4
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
