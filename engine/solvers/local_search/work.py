"""Turns what a search has done into nominal seconds, so that it needs no clock.

The rates are those of one quiet core of the benchmarks' machine, to within a factor of about two.
"""

import numpy as np

from engine.models.market import Market
from engine.problem.arrays import Ints

_NANOSECOND = 1e-9


def proposal_seconds(market: Market) -> float:
    """Larger caseloads fall out of the processor's caches."""
    return (190 + 9 * float(len(market.instance.cases)) ** 0.5) * _NANOSECOND


def estimate_seconds(market: Market, samples: int | None, tally: Ints) -> float:
    """The work of the pool estimates in `Valuation.tally`."""
    if market.competition is None:
        return 0.0
    jobs = market.pool_jobs.ravel()
    estimates, people = tally[: len(jobs)].T
    each = market.competition.estimate_work(people / np.maximum(estimates, 1), jobs, samples)
    return float((estimates * each).sum())
