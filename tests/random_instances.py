"""Small seeded instances with every kind of rule, and a plain checker to judge plans by."""

import itertools
import math
from dataclasses import replace

import numpy as np

from engine.problem.instance import Instance
from engine.problem.plan import Plan

PROFESSIONS = ("care", "building")
SERVICES = ("clinic", "arabic")


def random_instance(seed, *, cases=8, localities=3, rules=True):
    """Each feature turns up for some seeds only. With `rules`, they cannot always all hold.

    Without `rules`, every case is one job seeker and capacity is the only limit.
    """
    random = np.random.default_rng(seed)

    def sometimes(chance=0.5):
        return random.random() < chance

    families = rules and sometimes(0.75)
    members = random.choice([1, 1, 2, 3], cases) if families else np.ones(cases, int)
    case_of = random.permutation(np.repeat(np.arange(cases), members))
    migrants = len(case_of)
    size = random.choice([1, 1, 1, 2, 3], migrants) if families else np.ones(migrants, int)
    places = round(size.sum() * random.choice([0.6, 1.0, 1.0, 1.3, 1.8]))
    capacity = random.multinomial(places, np.full(localities, 1 / localities))
    probability = random.random((migrants, localities if sometimes() else 1)).round(2)
    profession_of = random.integers(len(PROFESSIONS), size=migrants)
    fields = {}
    if sometimes(0.3):
        skills = random.random((migrants, len(PROFESSIONS))).round(2)
        fields["skills"] = np.where(random.random(skills.shape) < 0.5, skills, 0)
    if rules:
        idle = random.random(migrants) < 0.25
        probability[idle], profession_of[idle] = np.nan, -1
        if "skills" in fields:
            fields["skills"][idle] = 0
        if probability.shape[1] > 1 and sometimes(0.3):
            probability[random.random(probability.shape) < 0.08] = np.nan
        fields |= _random_rules(random, cases, size, capacity)
    return Instance(
        migrants=tuple(f"m{i}" for i in range(migrants)),
        cases=tuple(f"c{i}" for i in range(cases)),
        localities=tuple(f"Town {i}" for i in range(localities)),
        professions=PROFESSIONS,
        case_of=case_of,
        size=size,
        capacity=capacity,
        probability=probability,
        profession_of=profession_of,
        jobs=random.integers(2 + cases // localities, size=(localities, len(PROFESSIONS))),
        **fields,
    )


def _random_rules(random, cases, size, capacity):
    localities = len(capacity)

    def services(count, chance):
        return tuple(tuple(s for s in SERVICES if random.random() < chance) for _ in range(count))

    fields = {}
    if random.random() < 0.4:
        locked = random.random(cases) < min(0.15, 2 / cases)
        fields["locked_to"] = np.where(locked, random.integers(localities, size=cases), -1)
    if random.random() < 0.4:
        fields |= {"needs": services(cases, 0.15), "offers": services(localities, 0.6)}
    if random.random() < 0.4:
        fields["allowed"] = random.random((cases, localities)) < 0.75
    if random.random() < 0.5:
        fields["minimum"] = random.binomial(capacity, random.choice([0.3, 0.6, 0.8]))
    if random.random() < 0.4:
        uses = random.choice([0, 0, 0.1, 0.5, 1], (len(size), 2))
        limits = (uses.sum(axis=0) / localities * random.uniform(0.6, 2, (localities, 2))).round(1)
        limits[random.random(limits.shape) < 0.25] = np.inf
        fields |= {"resources": ("school", "beds"), "uses": uses, "limits": limits}
        if random.random() < 0.4:
            fields["lower_limits"] = random.choice([0, 0, 0.1, 0.6], limits.shape)
    return fields


def keeps_rules(instance, locality_of):
    """The rules as the manual states them, using none of the engine's derived tables."""
    if not all(_may_go(instance, case, place) for case, place in enumerate(locality_of)):
        return False
    return all(
        _within_limits(instance, place, {c for c, at in enumerate(locality_of) if at == place})
        for place in range(len(instance.localities))
    )


def feasible_plans(instance):
    """Every plan that keeps the rules, including those that leave cases out."""
    places = range(len(instance.localities))
    cases = range(len(instance.cases))
    choices = [[p for p in (-1, *places) if _may_go(instance, case, p)] for case in cases]
    verdicts = {}

    def holds(place, locality_of):
        key = place, tuple(case for case in cases if locality_of[case] == place)
        if key not in verdicts:
            verdicts[key] = _within_limits(instance, *key)
        return verdicts[key]

    return [
        Plan(np.array(locality_of))
        for locality_of in itertools.product(*choices)
        if all(holds(place, locality_of) for place in places)
    ]


def _may_go(instance, case, place):
    if instance.locked_to[case] not in (-1, place):
        return False
    if place == -1 or (instance.settled is not None and instance.settled[case]):
        return True
    if instance.allowed is not None and not instance.allowed[case, place]:
        return False
    for migrant in np.flatnonzero(instance.case_of == case):
        numbers = instance.probability[migrant].tolist()
        if len(numbers) > 1 and math.isnan(numbers[place]) and not all(map(math.isnan, numbers)):
            return False
    return set(instance.needs[case]) <= set(instance.offers[place])


def _within_limits(instance, place, cases):
    migrants = [m for m, case in enumerate(instance.case_of.tolist()) if case in cases]
    people = sum(instance.size[m] for m in migrants)
    return instance.minimum[place] <= people <= instance.capacity[place] and all(
        instance.lower_limits[place, resource] - 1e-9
        <= sum(instance.uses[m, resource] for m in migrants)
        <= limit + 1e-9
        for resource, limit in enumerate(instance.limits[place])
    )


def _plain(people, capacity, jobs):
    return Instance(
        migrants=tuple(f"m{i}" for i in range(people)),
        localities=tuple(f"Town {i}" for i in range(len(capacity))),
        professions=PROFESSIONS,
        profession_of=np.arange(people) % 2,
        probability=np.linspace(0.2, 0.9, people).round(2),
        capacity=capacity,
        jobs=jobs,
    )


_SIX = _plain(6, [3, 3], [[2, 1], [1, 2]])

EDGE_INSTANCES = {
    "one person": _plain(1, [1, 1], [[1, 0], [2, 0]]),
    "one locality": _plain(6, [6], [[2, 2]]),
    "no jobs": replace(_SIX, jobs=np.zeros((2, 2))),
    "no jobs table": replace(_SIX, jobs=None),
    "zero capacity": replace(_SIX, capacity=[0, 0]),
    "probabilities all 0": replace(_SIX, probability=np.zeros(6)),
    "probabilities all 1": replace(_SIX, probability=np.ones(6)),
    "nobody seeks work": replace(_SIX, probability=np.full(6, np.nan), profession_of=[-1] * 6),
    "far more people than places": _plain(60, [2, 1], [[2, 1], [1, 2]]),
    "everyone locked": replace(_SIX, locked_to=[0, 1, 1, 0, 0, 1]),
}
