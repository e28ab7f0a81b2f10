"""Invented caseloads of any size, with the features that the paper's instances lack."""

from dataclasses import replace

import numpy as np

from engine import Instance


def caseload(
    cases: int,
    localities: int,
    professions: int,
    seed: int,
    *,
    largest_family: int = 1,
    by_locality: bool = False,
    spare_places: float = 0.0,
) -> Instance:
    """Up to two adults in a family seek work. There are as many jobs as seekers."""
    random = np.random.default_rng(seed)
    family = random.integers(1, largest_family + 1, cases)
    case_of = np.repeat(np.arange(cases), family)
    people = len(case_of)
    seeks = np.arange(people) - (family.cumsum() - family)[case_of] < 2
    shares = random.dirichlet(np.full(localities, 8))
    probability = random.random((people, 1))
    if by_locality:
        probability = probability * random.uniform(0.3, 1, (people, localities))
    by_pool = np.repeat(shares / professions, professions)
    return Instance(
        migrants=_names("M", people),
        cases=_names("C", cases),
        localities=_names("L", localities),
        professions=_names("P", professions),
        case_of=case_of,
        profession_of=np.where(seeks, random.integers(professions, size=people), -1),
        probability=np.where(seeks[:, None], probability.round(4), np.nan),
        capacity=random.multinomial(round(people * (1 + spare_places)), shares),
        jobs=random.multinomial(seeks.sum(), by_pool).reshape(localities, professions),
    )


def with_skills(instance: Instance, seed: int) -> Instance:
    random = np.random.default_rng(seed)
    shape = len(instance.migrants), len(instance.professions)
    skills = 0.4 * random.random(shape) * (random.random(shape) < 0.5)
    return replace(instance, skills=skills * (instance.profession_of >= 0)[:, None])


def with_tight_rules(instance: Instance, seed: int) -> Instance:
    """Each case may go to about half of the localities, and minimums and schools leave no play."""
    random = np.random.default_rng(seed)
    children = (instance.profession_of < 0).astype(float)[:, None]
    share = instance.capacity / instance.capacity.sum()
    allowed = random.random(instance.permitted.shape) < 0.45
    allowed[np.arange(len(allowed)), random.choice(len(share), len(allowed), p=share)] = True
    return replace(
        instance,
        allowed=allowed,
        minimum=(0.9 * instance.people * share).astype(int),
        resources=("school",),
        uses=children,
        limits=np.ceil(1.1 * children.sum() * share)[:, None],
    )


def scored_families(families: int, localities: int, seed: int) -> Instance:
    """A row for each household with a score in each locality, and no jobs."""
    random = np.random.default_rng(seed)
    size = np.minimum(random.geometric(0.38, families), 9)
    adults = np.minimum(size, random.integers(1, 4, families))
    scores = random.beta(2, 3, (families, 1)) + random.normal(0, 0.08, localities)
    scores = np.clip(scores + random.normal(0, 0.12, scores.shape), 0.01, 1) * adults[:, None]
    return Instance(
        migrants=_names("C", families),
        localities=_names("L", localities),
        size=size,
        probability=scores.round(4),
        capacity=random.multinomial(size.sum(), random.dirichlet(np.full(localities, 3))),
        allowed=random.random(scores.shape) < 0.75,
    )


def _names(prefix: str, count: int) -> tuple[str, ...]:
    return tuple(f"{prefix}{number + 1}" for number in range(count))


HARDER = {
    "chances by locality": lambda seed: caseload(100, 10, 2, seed, by_locality=True),
    "skills across professions": lambda seed: with_skills(caseload(100, 10, 4, seed), seed),
    "large families": lambda seed: caseload(60, 10, 3, seed, largest_family=8),
    "tight rules": lambda seed: with_tight_rules(
        caseload(100, 10, 3, seed, largest_family=5, by_locality=True, spare_places=0.02), seed
    ),
}
