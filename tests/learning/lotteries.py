"""Real lotteries, scored by the final scorer, to hold a conversion against."""

import numpy as np

from engine.models import score
from engine.problem.instance import NOWHERE, Instance
from engine.problem.plan import Plan


def market(seed, people, localities, jobs_each, *, skills=False):
    """Single people in two professions, as many as there are places, and their rates of work."""
    random = np.random.default_rng(seed)
    instance = Instance(
        migrants=tuple(f"P{number}" for number in range(people)),
        localities=tuple(f"Town {number}" for number in range(localities)),
        capacity=np.full(localities, people // localities),
        probability=np.full(people, np.nan),
        professions=("care", "building"),
        profession_of=np.arange(people) % 2,
        jobs=np.full((localities, 2), round(jobs_each * people / localities / 2)),
        skills=np.full((people, 2), 0.1 * localities / people) if skills else None,
    )
    level = np.linspace(0.3, 0.7, localities)
    return instance, level + random.uniform(-0.15, 0.15, (people, localities))


def drawn_plan(instance, random):
    """In random order, the hardest to place first, each case draws among the places left to it."""
    room, locality_of = instance.capacity.copy(), np.full(len(instance.cases), NOWHERE)
    order = random.permutation(len(instance.cases))
    for case in order[np.argsort(instance.permitted[order].sum(axis=1) > 1, kind="stable")]:
        places = room * (instance.permitted[case] & (room >= instance.case_size[case]))
        if places.any():
            locality_of[case] = random.choice(len(room), p=places / places.sum())
            room[locality_of[case]] -= instance.case_size[case]
    return Plan(locality_of)


def under_lotteries(instance, rates, model, draws):
    """For each job seeker of each draw: their locality, their rate there, and their real chance."""
    random, found = np.random.default_rng(0), []
    for _ in range(draws):
        plan = drawn_plan(instance, random)
        where = plan.locality_of[instance.case_of]
        people = np.flatnonzero((where != NOWHERE) & ~np.isnan(rates).all(axis=1))
        chances = score(instance, plan, model).chances
        found.append([where[people], rates[people, where[people]], chances[people]])
    locality, rate, chance = np.hstack(found)
    return locality.astype(int), rate, chance


def mean_by(group, values):
    return np.bincount(group, values) / np.maximum(np.bincount(group), 1)
