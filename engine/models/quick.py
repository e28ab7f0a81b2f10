"""Search estimates for callers outside a kernel, such as what-if advice."""

from functools import lru_cache
from threading import local
from typing import Any

import numpy as np

from engine.models.estimator import Estimator, Pool, estimate
from engine.models.market import Market
from engine.models.registry import market_for
from engine.native.compiling import kernel
from engine.problem.arrays import Floats, Ints, Words
from engine.problem.by_locality import values_at
from engine.problem.instance import Instance

# An estimator's scratch space serves one thread, and its data should not outlive that thread.
_thread = local()


def locality_value(
    instance: Instance, model: str, locality: int, cases: Ints, *, extra_job: int = -1
) -> float:
    """Estimate the employment in one locality, as the search would.

    Parameters
    ----------
    instance, model
        The problem, and a name in `MODELS`.
    locality, cases
        The locality's index, and those of the cases that it would hold.
    extra_job
        The index of a profession in which to add one job.

    Returns
    -------
    float
        People expected in work.
    """
    if not hasattr(_thread, "prepare"):
        _thread.prepare = lru_cache(maxsize=1)(_prepare)
    market, estimator, hashes = _thread.prepare(instance, model)
    cases = np.asarray(cases, np.int64)
    if market.competition is None:
        return float(values_at(market.direct, cases, locality).sum())
    is_here = np.zeros(len(instance.cases), np.bool_)
    is_here[cases] = True
    seekers = np.flatnonzero(is_here[market.case])
    seekers = seekers[np.argsort(market.own_chances(seekers, locality), kind="stable")]
    jobs = market.jobs[locality] + (np.arange(market.jobs.shape[1]) == extra_job)
    value = 0.0
    for trade in np.unique(market.trade[seekers]):
        members = seekers[market.trade[seekers] == trade]
        chances, pool_jobs = market.pool(members, locality, jobs)
        value += pool_estimate(estimator, chances, pool_jobs, hashes[members])
    return value


def _prepare(instance: Instance, model: str) -> tuple[Market, Estimator | None, Words]:
    market = market_for(instance, model)
    hashes = np.arange(len(market.migrant), dtype=np.uint64) << np.uint64(8)
    if market.competition is None:
        return market, None, hashes
    sizes = market.sizes._replace(jobs=np.union1d(market.sizes.jobs, market.sizes.jobs + 1))
    return market, market.competition.estimator(sizes), hashes


def pool_estimate(estimator: Estimator, chances: Floats, jobs: Ints, hashes: Words) -> float:
    """`chances` are sorted weakest first."""
    if not chances.size:
        return 0.0
    stream = hashes.sum(keepdims=True)
    return float(_call(estimator, Pool(len(chances), len(jobs), chances, jobs, hashes, stream)))


@kernel
def _call(estimator: Estimator, pool: Pool) -> Any:
    return estimate(estimator.address, pool, estimator.workspace)
