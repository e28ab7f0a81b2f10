"""From rates of work, which include the competition of their day, to a model's probabilities.

A person's probability is the one at which, joining a locality's usual pool, they find work at the
learned rate. The usual pool is the one that a lottery would send there. If people are hired in
random order, the hiring law gives the jobs still open at a person's turn exactly. A model that
matches people to jobs fills more than that, so its probabilities are then lowered by simulation.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.special import gammaln, softmax

from engine.aims.lottery import lottery_odds
from engine.learning.matching import lowered_for_matching
from engine.models.hiring import HiringLaw
from engine.models.market import Market
from engine.models.registry import market_for
from engine.problem.arrays import Floats, Ints
from engine.problem.instance import Instance
from engine.problem.wording import listed, quoted

# A pool that fills every job for certain would need everybody's probability to be 1.
_FULLEST = 0.97
_GRID = np.concatenate([[0], np.geomspace(1e-9, 0.02, 120), np.linspace(0.025, 1, 196)])
_ROUNDS = 12
# Simulated people, in a locality and in all. Chance then moves a locality's rate by half a point.
_DRAWS, _MOST_DRAWS = 15_000, 600_000
# A locality this far off its learned rate is reported, so that no miss of two points is silent.
_TOLERANCE = 0.015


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
    sent = _sent(market.instance, to_come)[instance.case_of]
    converted = Converted(np.nan_to_num(rates), *np.zeros((3, *market.jobs.shape)))
    for profession in np.unique(market.profession):
        people = market.migrant[market.profession == profession]
        for locality, jobs in enumerate(market.jobs[:, profession].tolist()):
            pool, rate = (locality, profession), converted.probability[people, locality]
            odds = sent[people, locality]
            converted.wanted[pool], converted.seekers[pool] = odds @ rate, odds.sum()
            if jobs:
                weights = odds / odds.sum() if odds.any() else np.full(len(odds), 1 / len(odds))
                rivals = _rivals(instance.capacity, locality, odds.sum())
                found, share = _solve(law, rate, weights, rivals, jobs)
                converted.probability[people, locality] = found
                converted.reached[pool] = share * odds.sum()
    if market.competition.crosses_professions:
        _allow_for_matching(market, sent, converted)
    converted.probability[np.isnan(rates)] = np.nan
    return converted


def misfits(instance: Instance, converted: Converted) -> list[str]:
    """A sentence for each locality where no probabilities can reproduce the learned rate."""
    lacking = converted.wanted - converted.reached
    seekers = np.maximum(converted.seekers.sum(axis=1), 1e-9)
    points = lacking.sum(axis=1) / seekers
    notices = []
    for at in sorted(np.flatnonzero(np.abs(points) > _TOLERANCE), key=lambda at: -points[at]):
        name = quoted(instance.localities[at])
        cause = f"The skills table alone opens more jobs in {name} than the history suggests"
        if points[at] > 0:
            worst = np.argsort(-lacking[at])[: (lacking[at] > 0.1 * lacking[at].max()).sum()]
            cause = (
                f"{name} lists too few jobs for {listed([instance.professions[p] for p in worst])}"
            )
        notices.append(
            f"{cause}: under a lottery {converted.reached[at].sum() / seekers[at]:.0%} would find "
            f"work there, against {converted.wanted[at].sum() / seekers[at]:.0%} as learned."
        )
    return notices


def _sent(instance: Instance, to_come: int) -> Floats:
    """Case x locality: how many such cases a lottery sends, counting those still to come."""
    if not to_come:
        return lottery_odds(instance.constraints)
    # Minimums are for the whole year, and those to come will help to meet them.
    unbound = replace(
        instance, minimum=0 * instance.minimum, lower_limits=0 * instance.lower_limits
    )
    sent = lottery_odds(unbound.constraints) * (1 + to_come / instance.people)
    room: Floats = instance.capacity / np.maximum(instance.case_size @ sent, 1e-9)
    return sent * np.minimum(room, 1)


def _allow_for_matching(market: Market, sent: Floats, converted: Converted) -> None:
    """Professions that skills connect share one pool, and are lowered alike."""
    random, seekers = np.random.default_rng(0), converted.seekers
    draws = min(_DRAWS, _MOST_DRAWS / len(seekers))
    for trade in np.unique(market.trade):
        members = np.flatnonzero(market.trade == trade)
        professions = np.flatnonzero(market.trade_of_profession == trade)
        people, own = market.migrant[members], professions.searchsorted(market.profession[members])
        chances = np.zeros((len(people), len(professions)))
        if market.skills.size:
            chances = market.skills[members][:, professions]
        # With one job and no other profession, there is nothing to coordinate.
        matching = market.pool_jobs[:, trade] > (len(professions) == 1)
        for locality in np.flatnonzero(matching & sent[people].any(axis=0)).tolist():
            pool, odds = (locality, professions), sent[people, locality]
            rivals = _rivals(market.instance.capacity, locality, odds.sum())
            # A person is likelier to be in a large pool than a pool is to be large.
            law = rivals / np.arange(1, len(rivals) + 1)
            pools = int(max(draws * odds.sum() / seekers[locality].sum(), 500) * law.sum()) + 1
            sizes = 1 + np.searchsorted(
                np.cumsum(law / law.sum()), (np.arange(pools) + 0.5) / pools
            )
            chances[np.arange(len(people)), own] = converted.probability[people, locality]
            wanted = converted.wanted[pool].sum() / odds.sum()
            converted.probability[people, locality], share = lowered_for_matching(
                chances, own, market.jobs[pool], odds / odds.sum(), sizes, wanted, random
            )
            converted.reached[pool] = converted.wanted[pool] * share / max(wanted, 1e-12)


def _rivals(capacity: Ints, locality: int, expected: float) -> Floats:
    """The law of the number of others in a person's pool, as the lottery deals out places."""
    places, here = int(capacity.sum()), int(capacity[locality])
    if places < 2 or not here:
        return np.ones(1)
    others = float(np.clip(expected * places / here - 1, 0, places - 1))
    counts = np.arange(min(here, int(expected + 8 * np.sqrt(expected) + 8)))
    low, high = (
        _hypergeometric(counts, places - 1, whole, here - 1)
        for whole in (int(others), int(np.ceil(others)))
    )
    return low + (high - low) * (others % 1)


def _hypergeometric(counts: Ints, total: int, marked: int, drawn: int) -> Floats:
    """Importing `scipy.stats` for this would slow the opening of every project."""
    cells = [counts, marked - counts, drawn - counts, total - marked - drawn + counts]
    law: Floats = softmax(-gammaln(np.add(cells, 1)).sum(axis=0))
    return law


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
