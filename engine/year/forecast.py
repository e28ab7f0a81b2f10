"""How many people are still to come: the planner's forecast, corrected by the pace so far.

The year's total gets a prior that is sharp at the forecast and has heavy tails, since a forecast is
often close and sometimes out threefold. Given the total, arrivals spread evenly over the year with
the scatter seen so far. A rival explanation is that the flow changed at some earlier batch. Bayes'
rule weighs them all.
"""

from dataclasses import dataclass

import numpy as np

from engine.problem.arrays import Floats
from engine.problem.errors import InputError
from engine.problem.instance import Instance
from engine.year.outlook import Outlook

# Priors, as (weight, standard deviation of the logarithm) around a stated number.
_AROUND_A_FORECAST = ((0.5, 0.01), (0.2, 0.1), (0.3, 0.6))
_AROUND_A_GUESS = ((0.1, 0.02), (0.4, 0.15), (0.5, 0.7))
_AROUND_THOSE_TO_COME = ((0.5, 0.02), (0.3, 0.15), (0.2, 0.5))
_AROUND_THE_PACE = ((0.002, 0.5),)
_AROUND_THE_OLD_PACE = ((1.0, 0.7),)
_CHANCE_OF_A_CHANGE = 0.15
_MOST_CHANGE_POINTS = 26
# The scatter of purely random arrivals counts for as much as this many observed batches.
_PRIOR_BATCHES = 6
_GRID = np.linspace(0, 1, 1500) ** 3
_QUANTILES = (np.arange(200) + 0.5) / 200

_Prior = list[tuple[float, tuple[tuple[float, float], ...]]]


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

    @property
    def is_nobody(self) -> bool:
        """Whether the year ends with this batch."""
        return not self.sizes.any()

    def spread_over(self, count: int) -> Floats:
        """This many equally likely numbers, in rising order."""
        return np.quantile(self.sizes, (np.arange(count) + 0.5) / count)


NOBODY = Forecast(np.zeros(1))


def forecast(instance: Instance, outlook: Outlook) -> Forecast:
    """Without a stated number, the quotas and the size of `like` stand in as rough guesses."""
    if outlook.arrived and len(outlook.arrived) != len(instance.cases):
        raise InputError(
            f"`arrived` has {len(outlook.arrived)} entries; give it {len(instance.cases)}."
        )
    if outlook.to_come == 0 or (outlook.to_come is None and _is_over(outlook)):
        return NOBODY
    if outlook.to_come is not None:
        sizes = 6 * outlook.to_come * _GRID
        return _summed_up(sizes, _density(sizes, [(outlook.to_come, _AROUND_THOSE_TO_COME)]))
    prior: _Prior = [(outlook.in_year or 0, _AROUND_A_FORECAST)]
    if outlook.in_year is None:
        guesses = [instance.capacity.sum(), *([outlook.like.people] if outlook.like else [])]
        prior = [(guess, _AROUND_A_GUESS) for guess in guesses]
    seen, now = instance.people, outlook.elapsed
    # The pace alone is a further guess, so that no forecast is too wrong to be corrected.
    prior.append((seen / (now or 1), _AROUND_THE_PACE))
    sizes = 6 * max(centre for centre, _ in prior) * (1 - (now or 0)) * _GRID
    if not now:
        return _summed_up(sizes, _density(seen + sizes, prior))
    return _summed_up(sizes, _corrected(sizes, prior, instance, now, np.array(outlook.arrived)))


def _is_over(outlook: Outlook) -> bool:
    told = (outlook.in_year, outlook.elapsed, outlook.like)
    return outlook.elapsed == 1 or (all(one is None for one in told) and not outlook.even_pace)


def _corrected(
    sizes: Floats, prior: _Prior, instance: Instance, now: float, arrived: Floats
) -> Floats:
    """The density of each number to come, given the arrivals so far."""
    seen, scatter = instance.people, _scatter(instance, arrived)
    totals = seen + sizes
    steady = _density(totals, prior) * _fit(seen, now * totals, scatter * (1 - now))
    density: Floats = (1 - _CHANCE_OF_A_CHANGE) * steady
    moments = np.unique(arrived[(arrived > 0) & (arrived < now)])
    moments = moments[:: len(moments) // _MOST_CHANGE_POINTS + 1]
    years = sizes / (1 - now)
    for moment in moments:
        before = float(instance.case_size[arrived <= moment].sum())
        until = _density(years, prior) * _fit(before, moment * years, scatter * (1 - moment))
        since = _density(years, [(before / moment, _AROUND_THE_OLD_PACE)]) * _fit(
            seen - before, (now - moment) * years, scatter
        )
        # A steady flow has to account for the same split of the arrivals so far.
        split = _fit(before, np.array(seen * moment / now), scatter * (1 - moment / now))
        chance = _CHANCE_OF_A_CHANGE * now / len(moments) * np.trapezoid(until, years)
        density += chance * since / (1 - now) / max(float(split), 1e-100)
    return density


def _fit(seen: float, expected: Floats, scatter: float) -> Floats:
    """The density of this many arrivals. A count's square root is close to normal."""
    miss = 2 * (np.sqrt(seen) - np.sqrt(expected))
    density: Floats = np.exp(-(miss**2) / (2 * scatter)) / np.sqrt(2 * np.pi * scatter * (seen + 1))
    return density


def _scatter(instance: Instance, arrived: Floats) -> float:
    """The variance of a number of arrivals, for each person expected."""
    sizes = instance.case_size
    at_random = float((sizes**2).sum() / sizes.sum())
    moments, batch_of = np.unique(arrived, return_inverse=True)
    spans = np.diff(moments, prepend=0)
    if np.count_nonzero(spans) < 2:
        return at_random
    people, spans = np.bincount(batch_of, sizes)[spans > 0], spans[spans > 0]
    # Differences between neighbours, so that a change of pace is not taken for scatter.
    squares = np.diff(people / spans) ** 2 / (1 / spans[1:] + 1 / spans[:-1])
    observed = squares.sum() * spans.sum() / people.sum()
    return float((observed + _PRIOR_BATCHES * at_random) / (len(squares) + _PRIOR_BATCHES))


def _density(people: Floats, prior: _Prior) -> Floats:
    """A mixture of log-normal laws."""
    people, density = np.maximum(people, 1e-9), np.zeros(len(people))
    for centre, parts in prior:
        for weight, spread in parts:
            miss = np.log(people / max(centre, 1e-6)) / spread
            density += weight * np.exp(-(miss**2) / 2) / (spread * people * np.sqrt(2 * np.pi))
    return density


def _summed_up(sizes: Floats, density: Floats) -> Forecast:
    reached = np.cumsum(density * np.gradient(sizes))
    return Forecast(sizes[np.searchsorted(reached, _QUANTILES * reached[-1])])
