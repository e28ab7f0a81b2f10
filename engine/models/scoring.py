"""The final scorer, which judges every plan alike and shares no draws with any search."""

from collections.abc import Iterator

import numpy as np

from engine.models.market import Market, components
from engine.models.model import FINAL_SIMULATIONS, PoolScore
from engine.models.registry import market_for
from engine.problem.arrays import Floats, Ints
from engine.problem.by_locality import values_at
from engine.problem.instance import NOWHERE, Instance
from engine.problem.plan import Plan, Score, require_match

KnownPools = dict[tuple[int, bytes], PoolScore]
"""By locality and members, for one caseload, its jobs and a model."""


def score(instance: Instance, plan: Plan, model: str | None = None) -> Score:
    """Score a plan, whether or not it keeps the rules. The same plan always gets the same score.

    Parameters
    ----------
    instance, plan
        The problem, and a plan for it.
    model
        A name in `MODELS`. By default `interview`, or `independent` without a jobs table.

    Returns
    -------
    Score
        The expected employment: in all, by locality and by migrant.

    Raises
    ------
    InputError
        If the plan is for another instance, or the model does not apply to this one.
    """
    require_match(instance, plan)
    return score_in(market_for(instance, model or instance.default_model), plan)


def score_in(market: Market, plan: Plan, known: KnownPools | None = None) -> Score:
    """Each term of the market's objective, apart. `known` spares scoring a pool twice."""
    instance = market.instance
    chances, variance, exact = _chances(market, plan, {} if known is None else known)
    locality_of = plan.locality_of[instance.case_of]
    placed = locality_of != NOWHERE
    by_locality = np.bincount(locality_of[placed], chances[placed], len(instance.localities))
    people_placed = plan.people_placed(instance)
    return Score(
        model=market.objective.model,
        expected_employed=float(chances.sum()),
        standard_error=float(np.sqrt(variance)),
        by_locality=by_locality.astype(np.float64),
        chances=chances,
        people_placed=people_placed,
        people_unplaced=instance.people - people_placed,
        exact=exact,
        pair_value=market.objective.pair_value(instance, plan),
    )


def _chances(market: Market, plan: Plan, known: KnownPools) -> tuple[Floats, float, bool]:
    """Each migrant's chance, the variance of their sum, and whether all are exact."""
    instance = market.instance
    chances, variance, exact = np.zeros(len(instance.migrants)), 0.0, True
    if market.competition is None:
        locality_of = plan.locality_of[instance.case_of]
        placed = np.flatnonzero(locality_of != NOWHERE)
        chances[placed] = np.nan_to_num(
            values_at(instance.probability, placed, locality_of[placed])
        )
        return chances, variance, exact
    for locality, seekers in pool_members(market, plan):
        key = locality, seekers.tobytes()
        pool = known[key] = known.get(key) or pool_chances(market, seekers, locality)
        chances[market.migrant[seekers]] = pool.chances
        variance += pool.variance
        exact &= pool.exact
    return chances, variance, exact


def pool_chances(market: Market, seekers: Ints, locality: int) -> PoolScore:
    """For these seekers of one trade, in ascending order, with nobody else there."""
    assert market.competition is not None
    suits, jobs = market.pool(seekers, locality)
    chances, variance, exact = np.zeros(len(seekers)), 0.0, True
    for rows, columns in _connected(suits > 0):
        # Seeded by pool, so that a change elsewhere leaves this pool's figures as they were.
        generator = np.random.default_rng([locality, market.profession[seekers[rows[0]]]])
        part = market.competition.score(
            suits[np.ix_(rows, columns)], jobs[columns], generator, FINAL_SIMULATIONS
        )
        chances[rows], variance, exact = part.chances, variance + part.variance, exact & part.exact
    return PoolScore(chances, variance, exact)


def pools_of(market: Market, plan: Plan) -> Iterator[tuple[int, Ints, Floats, Ints]]:
    """Each locality and set of seekers that really compete, with their chances and jobs."""
    for locality, seekers in pool_members(market, plan):
        chances, jobs = market.pool(seekers, locality)
        for rows, columns in _connected(chances > 0):
            yield locality, seekers[rows], chances[np.ix_(rows, columns)], jobs[columns]


def pool_members(market: Market, plan: Plan) -> Iterator[tuple[int, Ints]]:
    locality_of = plan.locality_of[market.case]
    placed = np.flatnonzero(locality_of != NOWHERE)
    pool_of = locality_of[placed] * market.trades + market.trade[placed]
    order = np.argsort(pool_of, kind="stable")
    for seekers in np.split(placed[order], np.flatnonzero(np.diff(pool_of[order])) + 1):
        if len(seekers):
            yield int(locality_of[seekers[0]]), seekers


def _connected(suits: np.ndarray) -> Iterator[tuple[Ints, Ints]]:
    """Smaller pools are more often within reach of an exact score."""
    component = np.zeros(suits.shape[1], np.int64)
    if len(component) > 1:
        person, profession = np.nonzero(suits)
        component = components(len(component), suits.argmax(axis=1)[person], profession)
    for number in np.unique(component[suits.any(axis=0)]):
        columns = np.flatnonzero(component == number)
        yield np.flatnonzero(suits[:, columns].any(axis=1)), columns
