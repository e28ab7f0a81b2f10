"""What placing by learned chances would have gained, judged by observed outcomes.

Each fold's cases are placed again by a model that never saw their outcomes, with prices that make
every locality take as many as it did in each period: a plan can only exchange people who arrive
together. With pi for that placement, e for the chance of the real one l, m for the model and y for
the outcome, a person's doubly robust gain is

    sum_k pi_k m_k  +  pi_l / e_l (y - m_l)  -  y.

Wherever the model flatters itself, the second term takes that back.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import expit, ndtri, softmax

from engine.learning.clusters import standard_error
from engine.learning.evidence import Gain
from engine.learning.fitting import Fit
from engine.learning.propensity import Placements
from engine.learning.validation import Candidates
from engine.problem.arrays import Bools, Floats, Ints

# Nothing is known of people in a locality where their kind was this much rarer than usual.
_RAREST = 1 / 20
# Falling temperatures, in standard deviations of who suits where. The last only splits near ties.
_TEMPERATURES = (0.5, 0.15, 0.05)
_MOST_FOR_PRICES = 20_000
_LEAST_SHARED_NOISE = 1.4


class Fitted(NamedTuple):
    """A model's fits, each made without one fold."""

    candidates: Candidates
    fits: Sequence[Fit]


def gains_by_row(
    placing: Fitted,
    judging: Fitted,
    folds: Sequence[Ints],
    placements: Placements,
    check: Callable[[], None],
) -> Floats:
    """Zero for those who were tied to their locality.

    `placing` gives pi, and `judging` gives m. The latter sees the columns that were left out too,
    or their effects would be put down to the localities that such people were sent to.
    """
    rows = judging.candidates.rows
    gains = np.zeros(len(rows.outcome))
    periods = _periods(placements, rows.localities)
    for held, fitted, judge in zip(folds, placing.fits, judging.fits, strict=True):
        is_held = np.isin(placements.first_row, held)
        for period in periods:
            if not len(cases := period.cases[is_held[period.cases]]):
                continue
            values = _values(placing.candidates, fitted, placements, period.sample)
            size = placements.size[period.sample]
            prices, temperature = _prices(values, period.barred, size, period.taken)
            odds = placements.odds(cases)
            offers = _values(placing.candidates, fitted, placements, cases) - prices
            policy = softmax(np.where(_barred(placements, odds), -np.inf, offers) / temperature, 1)
            case, people = placements.members[cases].tocoo().coords
            model = _chances(judging.candidates, judge, people)
            real = np.arange(len(people)), rows.locality[people]
            weight = policy[case, real[1]] / np.maximum(odds[case, real[1]], 1e-12)
            surprise = rows.outcome[people] - model[real]
            # Head counts stay as they were, so a locality's general level adds only noise.
            everybody = placements.members[period.sample].indices
            model -= _chances(judging.candidates, judge, everybody).mean(axis=0)
            opinion = (policy[case] * model).sum(axis=1) - model[real]
            gains[people] = opinion + (weight - 1) * surprise
        check()
    return gains


class _Period(NamedTuple):
    cases: Ints
    sample: Ints
    """The cases that set its prices."""
    barred: Bools
    """Sample x locality."""
    taken: Ints
    """By locality, the people that it really took."""


def _periods(placements: Placements, localities: int) -> list[_Period]:
    found, count = [], len(np.unique(placements.period))
    for period in range(count):
        cases = np.flatnonzero(placements.period == period)
        sample = np.random.default_rng(0).permutation(cases)[: _MOST_FOR_PRICES // count]
        taken = np.bincount(placements.locality[cases], placements.size[cases], localities)
        found.append(_Period(cases, sample, _barred(placements, placements.odds(sample)), taken))
    return found


def interval(gains: Floats, cluster_of: Ints, shares: Floats) -> Gain:
    """The mean of split x row, with a 95% interval that allows for clusters and for the splits."""
    splits, estimate = len(gains), float(gains.mean())
    variance = standard_error(gains.mean(axis=0), cluster_of) ** 2
    # What the folds share is in the outcomes, so averaging over splits takes none of it away.
    of_one_split = np.mean([standard_error(one, cluster_of) ** 2 for one in gains])
    variance += float(of_one_split) * (_shared_noise(shares) - 1)
    if splits > 1:
        variance += float(gains.mean(axis=1).var(ddof=1)) / splits
    margin = 1.96 * float(np.sqrt(variance))
    return Gain(estimate, max(estimate - margin, -1.0), min(estimate + margin, 1.0))


def _shared_noise(shares: Floats) -> float:
    """How much more the estimate varies than if the folds were independent.

    Each fold's luck steers the placement of the others. Where place makes no difference, that adds
    the part of the choice among k localities that is linear in the noise: k E[max]^2 / (k - 1)^2
    for k standard normals. Tuned penalties add some more, which the floor allows for. It is less
    where place matters, so this errs on the wide side.
    """
    count = max(1 / max((shares**2).sum(), 1e-3), 2)
    highest = ndtri((count - 0.375) / (count + 0.25))
    return max(float(1 + count * highest**2 / (count - 1) ** 2), _LEAST_SHARED_NOISE)


def _barred(placements: Placements, odds: Floats) -> Bools:
    return odds <= _RAREST * placements.share


def _chances(candidates: Candidates, fitted: Fit, people: NDArray[np.integer]) -> Floats:
    """Person x locality, at the time when each came."""
    design = candidates.rows.design[people, : fitted.coefficients.shape[1]]
    chances: Floats = expit(design @ fitted.coefficients[:-1].T)
    return chances


def _values(candidates: Candidates, fitted: Fit, placements: Placements, cases: Ints) -> Floats:
    """Case x locality: the mean of the chances that its members would be given today."""
    members = placements.members[cases]
    columns = slice(candidates.time_columns, fitted.coefficients.shape[1])
    design = candidates.rows.design[members.indices, columns]
    chances = expit(design @ fitted.coefficients[:-1, columns].T.astype(np.float32))
    sums = np.add.reduceat(chances.astype(np.float64), members.indptr[:-1], axis=0)
    return sums / placements.size[cases, None]


def _prices(values: Floats, barred: Bools, size: Ints, taken: Ints) -> tuple[Floats, float]:
    """Sinkhorn's scaling: the dual prices of places, and the temperature that they hold for."""
    prices = values.mean(axis=0)
    spread = max(float((values - prices).std(axis=1).mean()), 1e-6)
    values = np.where(barred, -np.inf, values)
    wanted = np.maximum(taken * size.sum() / taken.sum(), 1e-9)
    for temperature in spread * np.array(_TEMPERATURES):
        kernel = softmax((values - prices) / temperature, axis=1)
        scale = np.ones(len(prices))
        for _ in range(100):
            sent = scale * ((size / (kernel @ scale)) @ kernel)
            if np.abs(sent - wanted).sum() < 0.002 * size.sum():
                break
            scale *= np.clip(wanted / np.maximum(sent, 1e-9), 0.5, 2)
        prices = prices - temperature * np.log(scale)
    return prices, float(temperature)
