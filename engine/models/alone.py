"""What each case could expect with no rivals, which no plan can improve on."""

import numpy as np

from engine.models.market import Market, summed_by_case
from engine.problem.arrays import Floats, Ints

# The chance of failing a try is kept above this, so that it has a logarithm.
_TINY = 1e-300


def without_rivals(market: Market, cases: Ints) -> Floats:
    """Case x locality, in people in work, if each member had the jobs to themselves."""
    localities = len(market.instance.localities)
    if market.competition is None:
        return np.broadcast_to(market.direct[cases], (len(cases), localities))
    rows, starts = market.seekers_of(cases)
    return summed_by_case(chances_alone(market, rows), starts)


def chances_alone(market: Market, seekers: Ints) -> Floats:
    """Seeker x locality, under a model with competition."""
    return np.asarray(-np.expm1(log_failure_alone(market, seekers)))


def log_failure_alone(market: Market, seekers: Ints) -> Floats:
    assert market.competition is not None
    tries = market.competition.hiring_law.tries(market.jobs).T
    log_failure = _log_failure(market.own[seekers]) * tries[market.profession[seekers]]
    if market.skills.size:
        log_failure += _log_failure(market.skills[seekers]) @ tries
    return np.asarray(log_failure)


def _log_failure(probability: Floats) -> Floats:
    return np.log(np.maximum(1 - probability, _TINY))
