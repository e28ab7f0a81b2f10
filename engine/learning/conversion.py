"""From rates of work, which include the competition of their day, to a model's probabilities.

A person's probability is the one at which, joining a locality's usual pool, they find work at the
learned rate. The usual pool is the one that a lottery would send there. If people are hired in
random order, the hiring law gives the jobs still open at a person's turn exactly. The model's own
scorer then corrects for whatever else it does, such as matching people to jobs.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.stats import hypergeom

from engine.models.hiring import HiringLaw
from engine.models.registry import market_for
from engine.problem.arrays import Floats, Ints
from engine.problem.instance import Instance

# A pool that fills every job for certain would need everybody's probability to be 1.
_FULLEST = 0.97
_GRID = np.concatenate([[0], np.geomspace(1e-9, 0.02, 120), np.linspace(0.025, 1, 196)])
_ROUNDS = 12


class Converted(NamedTuple):
    probability: Floats
    """Migrant x locality."""
    wanted: Floats
    """Locality x profession: people in work under a lottery, at the learned rates."""
    reached: Floats
    """The same, as far as the jobs allow."""
    seekers: Floats
    """Locality x profession: those whom a lottery sends."""


def convert(instance: Instance, rates: Floats, model: str, to_come: int = 0) -> Converted:
    """`rates` is migrant x locality, with NaN for no number. The model must have competition."""
    market = market_for(replace(instance, probability=rates), model)
    assert market.competition is not None
    law = market.competition.hiring_law
    growth = 1 + to_come / instance.people
    odds = lottery_odds(market.instance, growth)[instance.case_of] * growth
    probability = rates.copy()
    wanted, reached, seekers = np.zeros((3, *market.jobs.shape))
    for profession in np.unique(market.profession):
        people = market.migrant[market.profession == profession]
        for locality in np.flatnonzero(odds[people].any(axis=0)):
            pool, sent = (locality, profession), odds[people, locality]
            rate = np.nan_to_num(rates[people, locality])
            wanted[pool], seekers[pool] = sent @ rate, sent.sum()
            if jobs := int(market.jobs[pool]):
                rivals = _rivals(instance.capacity, locality, sent.sum())
                found, share = _solve(law, rate, sent / sent.sum(), rivals, jobs)
                probability[people, locality], reached[pool] = found, share * sent.sum()
    probability[np.isnan(rates)] = np.nan
    return Converted(probability, wanted, reached, seekers)


def lottery_odds(instance: Instance, growth: float = 1.0) -> Floats:
    """Case x locality: the chance of going there, in proportion to capacity, within the rules."""
    size = instance.case_size * growth
    open_to = instance.permitted & (instance.capacity > 0)
    share = instance.capacity * (size.sum() / max(instance.capacity.sum(), 1))
    pull = instance.capacity.astype(np.float64)
    for _ in range(30):
        odds = open_to * pull
        odds /= np.maximum(odds.sum(axis=1, keepdims=True), 1e-300)
        pull = pull * np.clip(share / np.maximum(size @ odds, 1e-9), 0.5, 2)
    return odds * min(1.0, instance.capacity.sum() / size.sum())


def _rivals(capacity: Ints, locality: int, expected: float) -> Floats:
    """The law of the number of others in a person's pool, as the lottery deals out places."""
    places, here = int(capacity.sum()), int(capacity[locality])
    if places < 2:
        return np.ones(1)
    others = float(np.clip(expected * places / here - 1, 0, places - 1))
    counts = np.arange(min(here, int(expected + 8 * np.sqrt(expected) + 8)))
    low, high = (
        hypergeom.pmf(counts, places - 1, whole, here - 1)
        for whole in (int(others), int(np.ceil(others)))
    )
    law: Floats = np.nan_to_num(low + (high - low) * (others % 1))
    return law / law.sum() if law.sum() > 0 else np.ones(1)


def _solve(
    law: HiringLaw, rates: Floats, weights: Floats, rivals: Floats, jobs: int
) -> tuple[Floats, float]:
    """Each person's probability, and the share of the pool that then finds work."""
    sizes = np.arange(1, len(rivals) + 1)
    most = _FULLEST * float(rivals @ np.minimum(1, jobs / sizes))
    mean = min(float(weights @ rates), most if len(rivals) > jobs else 1.0)
    # The chance of having each number of people ahead, in a pool of any size.
    ahead = np.cumsum((rivals / sizes)[::-1])[::-1]
    openings = jobs - np.arange(min(jobs, len(rivals)))
    curves = law.chance(_GRID[:, None], openings)
    chance_at = curves[:, 0]
    for _ in range(_ROUNDS):
        found = _inverted(_aimed(rates, weights, mean, chance_at[-1]), chance_at)
        nearest = np.interp(found, _GRID, np.arange(len(_GRID)))
        low = np.minimum(nearest.astype(np.int64), len(_GRID) - 2)
        mix = np.bincount(low, weights * (low + 1 - nearest), len(_GRID))
        mix += np.bincount(low + 1, weights * (nearest - low), len(_GRID))
        earlier, chance_at = chance_at, curves @ _hired_before(mix @ curves, ahead)
        if np.abs(chance_at - earlier).max() < 1e-3:
            break
    return found, float(weights @ np.interp(found, _GRID, chance_at))


def _inverted(rates: Floats, chance_at: Floats) -> Floats:
    rising = np.concatenate([[True], np.diff(chance_at) > 1e-9])
    return np.interp(rates, chance_at[rising], _GRID[rising])


def _aimed(rates: Floats, weights: Floats, mean: float, highest: float) -> Floats:
    """Nobody's chance can pass that of finding a job open, so the others make up the mean."""
    scale = 1.0
    for _ in range(8):
        scale *= mean / max(float(weights @ np.minimum(rates * scale, highest)), 1e-12)
    return np.minimum(rates * scale, highest)


def _hired_before(hiring: Floats, ahead: Floats) -> Floats:
    """The law of the jobs taken before a person's turn, leaving out that all are."""
    taken, total = np.zeros(len(hiring)), np.zeros(len(hiring))
    taken[0] = 1
    for chance in ahead:
        total += chance * taken
        moving = taken * hiring
        taken -= moving
        taken[1:] += moving[:-1]
    return total
