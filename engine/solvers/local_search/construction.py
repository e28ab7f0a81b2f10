"""The construction heuristic: a first plan in a moment, even for the largest caseload."""

import numpy as np

from engine.models.market import Market
from engine.problem.instance import NOWHERE
from engine.problem.plan import Plan

_GOLDEN = (5**0.5 - 1) / 2


def construct(market: Market) -> Plan:
    """Spread each profession over the localities in proportion to its jobs, weak and strong mixed.

    The result may break rules. Completion mends that.
    """
    instance = market.instance
    locality_of = np.full(len(instance.cases), NOWHERE)
    cases, lead = np.unique(market.case, return_index=True)
    strength = market.own.mean(axis=1)[lead]
    seekers = np.bincount(market.profession, minlength=market.jobs.shape[1])
    # No locality should get more seekers than its share of the places can house.
    room = instance.capacity * len(market.case) / instance.people
    shares = market.jobs + 0.01
    for _ in range(20):
        shares = shares * seekers / np.maximum(shares.sum(axis=0), 1e-12)
        shares *= np.minimum(1, room / np.maximum(shares.sum(axis=1), 1e-12))[:, None]
    for profession in np.flatnonzero(seekers):
        own = np.flatnonzero(market.profession[lead] == profession)
        edges = np.cumsum(shares[:, profession]) / seekers[profession]
        spread = own[np.argsort(-strength[own], kind="stable")][: round(edges[-1] * len(own))]
        turn = np.argsort(np.argsort(np.arange(len(spread)) * _GOLDEN % 1))
        locality_of[cases[spread]] = np.searchsorted(edges, (turn + 0.5) / len(spread) * edges[-1])
    return Plan(locality_of)
