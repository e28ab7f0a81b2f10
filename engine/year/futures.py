"""Imagined rests of the year, drawn from the cases seen so far and from an earlier caseload."""

from typing import NamedTuple

import numpy as np
from scipy.special import gammaln, softmax

from engine.problem.arrays import Bools, Floats, Ints
from engine.year.profiles import Profiles

_MOST_EXAMPLES = 1500
_FEWEST_IN_A_PERIOD = 40
# How far two samples of one kind of people may differ, in squared standard errors.
_BY_CHANCE = 2.0
# However they differ, older cases are worth this many newer ones, so a first few cannot oust them.
_LEAST_EVIDENCE = 20
# A lock on nearly every case records earlier decisions, and says nothing of later arrivals.
_MOST_TIED = 0.8
# Before any tie is seen, about this many are imagined, give or take this much of its logarithm.
_TIES_A_LOCALITY, _TIE_DOUBT = 4.0, 1.5
_GRID = np.linspace(-3, 3, 13)
_TIES_PER_LOCALITY = 15


class Examples(NamedTuple):
    """The cases that later arrivals are taken to resemble."""

    profiles: Profiles
    weight: Floats
    """By case. The sum is the number of cases that the evidence is worth."""

    def mean(self, by_case: Floats | Bools) -> Floats:
        mean: Floats = self.weight @ by_case / self.weight.sum()
        return mean


class Futures(NamedTuple):
    drawn: Ints
    """Future x position: an example."""
    length: Ints
    """By future: the positions in use."""
    weight: Floats
    """By future: the cases that each drawn one stands for."""


def are_ties(is_locked: Bools) -> bool:
    return bool(is_locked.mean() <= _MOST_TIED)


def examples_from(
    so_far: Profiles, arrived: Floats, like: Profiles | None, random: np.random.Generator
) -> Examples:
    """Older cases count for less where they differ from newer ones by more than chance."""
    periods = [np.arange(len(so_far.size))]
    if len(arrived):
        is_recent = arrived > np.quantile(arrived, 0.6)
        if min(is_recent.sum(), (~is_recent).sum()) >= _FEWEST_IN_A_PERIOD:
            periods = [np.flatnonzero(is_recent), np.flatnonzero(~is_recent)]
    profiles = so_far
    if like is not None:
        periods.append(len(so_far.size) + np.arange(len(like.size)))
        profiles = so_far.then(like)
    weight, traits = np.ones(len(profiles.size)), _traits(profiles)
    for older in periods[1:]:
        weight[older] = _credibility(traits[periods[0]], traits[older])
    if len(weight) <= _MOST_EXAMPLES:
        return Examples(profiles, weight)
    # Evenly spaced draws from cases in order of size keep the mix of sizes.
    order = np.lexsort([profiles.permitted.sum(axis=1), profiles.size])
    marks = (np.arange(_MOST_EXAMPLES) + random.random()) / _MOST_EXAMPLES * weight.sum()
    kept = order[np.searchsorted(weight[order].cumsum()[:-1], marks)]
    return Examples(profiles.of(kept), np.full(len(kept), weight.sum() / len(kept)))


def tie_prior(examples: Examples, capacity: Ints) -> Floats:
    """By locality: the tied cases that are imagined to have been seen, in proportion to capacity.

    The fewer they are, the sooner a cluster of relatives is believed. Their number is averaged over
    how well each would explain the ties seen so far, by the Dirichlet-multinomial law.
    """
    profiles, weight = examples
    seen = (weight * profiles.is_tied) @ profiles.permitted
    share = np.maximum(capacity, 0.01) / np.maximum(capacity, 0.01).sum()
    counts = _TIES_A_LOCALITY * len(capacity) * np.exp(_TIE_DOUBT * _GRID)
    priors = counts[:, None] * share
    fit = (gammaln(priors + seen) - gammaln(priors)).sum(axis=1) - _GRID**2 / 2
    fit += gammaln(counts) - gammaln(counts + seen.sum())
    return np.asarray(np.exp(softmax(fit) @ np.log(counts)) * share)


def with_ties_spread(examples: Examples, prior: Floats, random: np.random.Generator) -> Examples:
    """A later case may be tied anywhere, though more likely where others have been."""
    profiles, weight = examples
    tied = np.flatnonzero(profiles.is_tied)
    if not len(tied):
        return examples
    seen = weight[tied] @ profiles.permitted[tied]
    odds = (seen + prior).cumsum()
    copies = -(-_TIES_PER_LOCALITY * len(prior) // len(tied))
    cases = np.repeat(tied, copies)
    marks = (random.permutation(len(cases)) + random.random()) / len(cases) * odds[-1]
    anywhere = np.searchsorted(odds[:-1], marks)[:, None] == np.arange(len(prior))
    free = np.flatnonzero(~profiles.is_tied)
    return Examples(
        profiles.of(free).then(profiles.of(cases)._replace(permitted=anywhere)),
        np.append(weight[free], weight[cases] / copies),
    )


def draw_futures(
    examples: Examples, people: Floats, most: int, random: np.random.Generator
) -> Futures:
    """A future of each of these sizes. Each has its own mix, as far as the mix is in doubt."""
    size = examples.profiles.size
    count = np.clip(np.ceil(people / examples.mean(size)), 1, most).astype(np.int64)
    drawn = np.zeros((len(people), count.max()), np.int64)
    weight = np.zeros(len(people))
    for future, cases in enumerate(count):
        mix = random.gamma(examples.weight).cumsum()
        drawn[future, :cases] = np.searchsorted(mix[:-1], random.random(cases) * mix[-1])
        weight[future] = people[future] / size[drawn[future, :cases]].sum()
    return Futures(drawn, count, weight)


def _traits(profiles: Profiles) -> Floats:
    """Case x trait: size, level of employment, and the lean towards each locality."""
    level = profiles.alone.mean(axis=1, keepdims=True)
    lean = profiles.alone / np.maximum(level, 1e-9)
    return np.hstack([profiles.demand, level, lean, profiles.permitted])


def _credibility(newer: Floats, older: Floats) -> float:
    """The weight of an older case beside a newer one, as in Bühlmann's credibility theory."""
    variance = np.vstack([newer, older]).var(axis=0)
    varies = variance > 1e-12
    if not varies.any():
        return 1.0
    gap = ((newer.mean(axis=0) - older.mean(axis=0))[varies] ** 2 / variance[varies]).mean()
    drift = max(gap - _BY_CHANCE * (1 / len(newer) + 1 / len(older)), 0)
    return float(max(1 / (1 + drift * len(older)), min(_LEAST_EVIDENCE / len(older), 1)))
