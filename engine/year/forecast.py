"""How many people are still to come: the planner's forecast, corrected by the pace so far.

The year's total gets a prior that is sharp at the forecast and has heavy tails, since a forecast is
often close and sometimes out threefold. Given the total, arrivals spread evenly over the year with
the scatter seen so far. A rival explanation is that the flow changed at some earlier batch. Bayes'
rule weighs them all.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from engine.problem.arrays import Floats
from engine.problem.errors import InputError
from engine.problem.instance import Instance
from engine.year.outlook import Outlook

# Priors, as (weight, standard deviation of the logarithm) around a stated number.
_AROUND_A_FORECAST = ((0.5, 0.01), (0.2, 0.1), (0.3, 0.6))
_AROUND_A_GUESS = ((0.1, 0.02), (0.4, 0.15), (0.5, 0.7))
_AROUND_THOSE_TO_COME = ((0.5, 0.02), (0.3, 0.15), (0.2, 0.5))
_CHANCE_OF_A_CHANGE = 0.15
_SPREAD_OF_A_CHANGE = 0.7
_MOST_CHANGE_POINTS = 26
# The scatter of purely random arrivals counts for as much as this many observed batches.
_PRIOR_BATCHES = 6
_STEPS = np.linspace(-4, 4, 161)
_QUANTILES = (np.arange(200) + 0.5) / 200


@dataclass(frozen=True, eq=False)
class Forecast:
    """The people still to come after this batch.

    Parameters
    ----------
    sizes : array of float
        Equally likely numbers, in rising order.
    """

    sizes: Floats

    @property
    def people(self) -> int:
        """The middle estimate."""
        return round(float(np.median(self.sizes)))

    @property
    def low(self) -> int:
        """One year in ten would bring fewer."""
        return round(float(np.quantile(self.sizes, 0.1)))

    @property
    def high(self) -> int:
        """One year in ten would bring more."""
        return round(float(np.quantile(self.sizes, 0.9)))

    def spread_over(self, count: int) -> Floats:
        """This many equally likely numbers, in rising order."""
        return np.quantile(self.sizes, (np.arange(count) + 0.5) / count)


class _Belief(NamedTuple):
    values: Floats
    weights: Floats


def forecast(instance: Instance, outlook: Outlook) -> Forecast:
    """Without a stated number, the quotas and the size of `like` stand in as rough guesses."""
    if outlook.arrived and len(outlook.arrived) != len(instance.cases):
        raise InputError(
            f"`arrived` has {len(outlook.arrived)} entries; give it {len(instance.cases)}."
        )
    if outlook.to_come is not None:
        return _summed_up([_around(outlook.to_come, _AROUND_THOSE_TO_COME)])
    knows_nothing = outlook.in_year is None and outlook.elapsed is None and outlook.like is None
    if outlook.elapsed == 1 or (knows_nothing and not outlook.even_pace):
        return Forecast(np.zeros(1))
    if outlook.in_year is None:
        guesses = [instance.capacity.sum(), *([outlook.like.people] if outlook.like else [])]
        totals = _joined([_around(max(guess, 1), _AROUND_A_GUESS) for guess in guesses])
    else:
        totals = _around(max(outlook.in_year, 1), _AROUND_A_FORECAST)
    if not outlook.elapsed:
        return _summed_up([totals._replace(values=np.maximum(totals.values - instance.people, 0))])
    return _summed_up(_corrected(totals, instance, outlook.elapsed, np.array(outlook.arrived)))


def _corrected(totals: _Belief, instance: Instance, now: float, arrived: Floats) -> list[_Belief]:
    sizes, seen = instance.case_size, instance.people
    scatter = _scatter(instance, arrived)
    # The pace alone is a further guess, so that no forecast is too wrong to be corrected.
    by_pace = _around(seen / now, ((0.002, 0.5),))
    totals = _joined([totals, by_pace])
    steady = totals.weights * _fit(seen, now, totals.values, scatter, known_total=True)
    beliefs = [_Belief(np.maximum(totals.values - seen, 0), steady * (1 - _CHANCE_OF_A_CHANGE))]
    moments = np.unique(arrived[(arrived > 0) & (arrived < now)])
    moments = moments[:: -(-len(moments) // _MOST_CHANGE_POINTS) or 1]
    for moment in moments:
        before = float(sizes[arrived <= moment].sum())
        earlier = totals.weights @ _fit(before, moment, totals.values, scatter, known_total=True)
        rates = _around(before / moment, ((1.0, _SPREAD_OF_A_CHANGE),))
        later = rates.weights * _fit(seen - before, now - moment, rates.values, scatter)
        # The steady explanation has to account for the same split of the arrivals so far.
        split = _fit(before, moment / now, np.array([float(seen)]), scatter, known_total=True)
        prior = _CHANCE_OF_A_CHANGE * now / len(moments)
        weights = prior * earlier * later / max(float(split[0]), 1e-100)
        beliefs.append(_Belief(rates.values * (1 - now), weights))
    return beliefs


def _fit(
    seen: float, part: float, totals: Floats, scatter: float, *, known_total: bool = False
) -> Floats:
    """The density of seeing this many people in this part of a year, on a square-root scale."""
    variance = scatter * (max(1 - part, 0.01) if known_total else 1) / 4
    miss = np.sqrt(seen) - np.sqrt(totals * part)
    density: Floats = np.exp(-(miss**2) / (2 * variance)) / np.sqrt(variance * max(seen, 1))
    return density


def _scatter(instance: Instance, arrived: Floats) -> float:
    """The variance of a number of arrivals, for each person expected."""
    sizes = instance.case_size
    at_random = float((sizes**2).sum() / sizes.sum())
    moments, batch_of = np.unique(arrived, return_inverse=True)
    spans = np.diff(moments, prepend=0)
    if np.count_nonzero(spans) < 2:
        return at_random
    rates, spans = np.bincount(batch_of, sizes)[spans > 0] / spans[spans > 0], spans[spans > 0]
    # Differences between neighbours, so that a change of pace is not taken for scatter.
    squares = (
        np.diff(rates) ** 2 / (1 / spans[1:] + 1 / spans[:-1]) / np.average(rates, None, spans)
    )
    return float((squares.sum() + _PRIOR_BATCHES * at_random) / (len(squares) + _PRIOR_BATCHES))


def _around(centre: float, prior: tuple[tuple[float, float], ...]) -> _Belief:
    bell = np.exp(-(_STEPS**2) / 2)
    return _joined(
        [
            _Belief(centre * np.exp(spread * _STEPS), weight * bell / bell.sum())
            for weight, spread in prior
        ]
    )


def _joined(beliefs: list[_Belief]) -> _Belief:
    return _Belief(*(np.concatenate(part) for part in zip(*beliefs, strict=True)))


def _summed_up(beliefs: list[_Belief]) -> Forecast:
    values, weights = _joined(beliefs)
    order = np.argsort(values, kind="stable")
    reached = np.cumsum(weights[order])
    return Forecast(values[order][np.searchsorted(reached, _QUANTILES * reached[-1])])
