"""An instance as a model sees it: who seeks work, and with whom they compete."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.models.model import Competition, Model, PoolSizes
from engine.problem.arrays import Floats, Ints
from engine.problem.by_locality import values_at
from engine.problem.errors import InputError
from engine.problem.instance import NO_PROFESSION, Instance
from engine.problem.objective import Objective

_MOST_JOBS = 1_000_000


@dataclass(frozen=True, eq=False)
class Market:
    """Seekers are sorted by case. A *trade* is a profession, or several that skills connect.

    A pool is one trade in one locality. Without competition there are no seekers, only `direct`.
    """

    instance: Instance
    objective: Objective
    competition: Competition | None
    direct: Floats
    """Case x locality, or case x 1: employment that does not depend on anyone else."""
    migrant: Ints
    """By seeker."""
    own: Floats
    """Seeker x locality, or seeker x 1: the chance for a job of their own profession."""
    skills: Floats
    """Seeker x profession, or seeker x 0 when nobody has another."""
    trade_of_profession: Ints
    jobs: Ints

    @cached_property
    def linear(self) -> Floats:
        """Shaped like `direct`: the part of the objective that is a sum over cases."""
        return self.direct + self.objective.pair_values

    @cached_property
    def case(self) -> Ints:
        return self.instance.case_of[self.migrant]

    @cached_property
    def profession(self) -> Ints:
        return self.instance.profession_of[self.migrant]

    @cached_property
    def trade(self) -> Ints:
        return self.trade_of_profession[self.profession]

    @cached_property
    def trades(self) -> int:
        return int(self.trade_of_profession.max(initial=-1)) + 1

    @cached_property
    def pool_jobs(self) -> Ints:
        """Locality x trade."""
        totals = np.zeros((self.trades, len(self.jobs)), np.int64)
        np.add.at(totals, self.trade_of_profession, self.jobs.T)
        return np.ascontiguousarray(totals.T)

    @cached_property
    def sizes(self) -> PoolSizes:
        return PoolSizes(
            people=int(np.bincount(self.trade).max(initial=1)),
            professions=int(np.bincount(self.trade_of_profession).max(initial=1)),
            jobs=np.union1d(self.pool_jobs, [1]),
        )

    def seekers_of(self, cases: Ints) -> tuple[Ints, Ints]:
        """Case after case, and where each case's begin among them."""
        first = np.searchsorted(self.case, cases)
        counts = np.searchsorted(self.case, cases, "right") - first
        starts = np.cumsum(counts) - counts
        return np.repeat(first - starts, counts) + np.arange(counts.sum()), starts

    def own_chances(self, seekers: Ints, localities: Ints | int) -> Floats:
        return values_at(self.own, seekers, localities)

    def pool(self, seekers: Ints, locality: int, jobs: Ints | None = None) -> tuple[Floats, Ints]:
        """The chances and jobs of these seekers of one trade, in professions that have jobs."""
        jobs = self.jobs[locality] if jobs is None else jobs
        in_trade = self.trade_of_profession == self.trade[seekers[0]]
        professions = np.flatnonzero(in_trade & (jobs > 0))
        others = self.skills[seekers][:, professions] if self.skills.size else 0.0
        is_own = self.profession[seekers, None] == professions
        chances = np.where(is_own, self.own_chances(seekers, locality)[:, None], others)
        return np.ascontiguousarray(chances), jobs[professions]


def summed_by_case(by_seeker: Floats, starts: Ints) -> Floats:
    """Of rows in the order of `Market.seekers_of`. A case may have none."""
    has_any = np.diff(starts, append=len(by_seeker)) > 0
    totals = np.zeros((len(starts), *by_seeker.shape[1:]))
    if has_any.any():
        totals[has_any] = np.add.reduceat(by_seeker, starts[has_any])
    return totals


def open_market(instance: Instance, model: Model, objective: Objective) -> Market:
    if model.competition is None:
        direct = np.zeros((len(instance.cases), instance.probability.shape[1]))
        np.add.at(direct, instance.case_of, np.nan_to_num(instance.probability))
        return direct_market(instance, objective, direct)
    if instance.jobs is None:
        raise InputError(
            f"The {model.label.lower()} model needs a jobs table. Add one, or choose the "
            "independent model."
        )
    for locality, profession in np.argwhere(instance.jobs > _MOST_JOBS)[:1]:
        raise InputError(
            f"“{instance.localities[locality]}” has more than {_MOST_JOBS:,} jobs for "
            f"“{instance.professions[profession]}”. Count only the jobs open to this caseload."
        )
    migrant = np.flatnonzero(instance.profession_of != NO_PROFESSION)
    migrant = migrant[np.argsort(instance.case_of[migrant], kind="stable")]
    own = np.nan_to_num(instance.probability[migrant], copy=False)
    if above_one := [instance.migrants[row] for row in migrant[(own > 1).any(axis=1)][:10]]:
        raise InputError(
            f"The probability of “{name}” is above 1, which only the independent model allows. "
            "Give a chance between 0 and 1, or choose that model."
            for name in above_one
        )
    skills = np.zeros((len(migrant), 0))
    trade_of_profession = np.arange(len(instance.professions))
    if model.competition.crosses_professions and instance.skills is not None:
        given = instance.skills[migrant]
        given[np.arange(len(migrant)), instance.profession_of[migrant]] = 0
        if given.any():
            skills, trade_of_profession = given, _trades(instance.profession_of[migrant], given)
    seeking = own.any(axis=1) | skills.any(axis=1)
    return Market(
        instance,
        objective,
        model.competition,
        np.zeros((len(instance.cases), 1)),
        migrant[seeking],
        own if seeking.all() else own[seeking],
        skills[seeking],
        trade_of_profession,
        instance.jobs,
    )


def direct_market(instance: Instance, objective: Objective, direct: Floats) -> Market:
    nobody = np.zeros(0, np.int64)
    no_jobs = np.zeros((len(instance.localities), 0), np.int64)
    return Market(
        instance,
        objective,
        None,
        direct,
        nobody,
        np.zeros((0, 1)),
        np.zeros((0, 0)),
        nobody,
        no_jobs,
    )


def _trades(profession: Ints, skills: Floats) -> Ints:
    seeker, other = np.nonzero(skills)
    return components(skills.shape[1], profession[seeker], other)


def components(nodes: int, tails: Ints, heads: Ints) -> Ints:
    """By node, the number of its connected component in a graph with these edges."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import connected_components

    graph = csr_array((np.ones(len(tails)), (tails, heads)), (nodes, nodes))
    return np.asarray(connected_components(graph, directed=False)[1], np.int64)
