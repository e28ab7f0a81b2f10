"""Figures by which a planner can judge a model. All predictions are for rows it had not seen."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import chdtrc, expit, ndtr

from engine.learning.clusters import correlation_within
from engine.learning.cohort import Cohort
from engine.learning.traits import Trait
from engine.learning.validation import Validated, log_losses
from engine.problem.arrays import Bools, Floats, Ints

_MOST_ROWS = 20_000
_FALSE_DISCOVERIES, _MOST_LEAD = 0.05, 3.0


class Calibration(NamedTuple):
    """Predicted against observed shares in work, for groups of past job seekers."""

    names: tuple[str, ...]
    people: Ints
    predicted: Floats
    observed: Floats
    margin: Floats
    """How far luck could put the observed share from a true prediction, 19 times in 20."""


class Suitability(NamedTuple):
    """Which localities suit which groups of one trait."""

    groups: tuple[str, ...]
    advantage: Floats
    """Group x locality: the estimated rate, beyond the group's and the locality's own levels."""
    people: Ints
    """Group x locality: past job seekers."""


def calibration(
    cohort: Cohort, predicted: Floats, names: Sequence[str], group: Ints
) -> Calibration:
    people = np.bincount(group, minlength=len(names))
    held = np.flatnonzero(people)

    def mean(values: Floats) -> Floats:
        return np.bincount(group, values, len(names))[held] / people[held]

    return Calibration(
        tuple(names[at] for at in held.tolist()),
        people[held],
        mean(predicted),
        mean(cohort.outcome),
        1.96 * np.sqrt(_luck(cohort, predicted, group, len(names))[held]) / people[held],
    )


def _luck(cohort: Cohort, predicted: Floats, group: Ints, groups: int) -> Floats:
    """By group: the variance of its number in work, if the predictions are true."""
    residuals, variance = cohort.outcome - predicted, predicted * (1 - predicted)
    dispersion = min((residuals**2).sum() / variance.sum(), 1)
    _, part, sizes = np.unique(
        cohort.cluster_of * groups + group, return_inverse=True, return_counts=True
    )
    shared = 1 + correlation_within(residuals, cohort.cluster_of) * (sizes[part] - 1)
    return np.bincount(group, dispersion * variance * shared, groups).astype(np.float64)


def overall_calibration(cohort: Cohort, predicted: Floats) -> Calibration:
    tenth = np.searchsorted(np.quantile(predicted, np.arange(1, 10) / 10), predicted)
    return calibration(cohort, predicted, [f"Tenth {at}" for at in range(1, 11)], tenth)


def suitability(
    cohort: Cohort, traits: Sequence[Trait], validated: Validated, coefficients: Floats
) -> dict[str, Suitability]:
    rows = np.arange(0, len(cohort.outcome), len(cohort.outcome) // _MOST_ROWS + 1)
    first = validated.candidates.time_columns
    design = validated.candidates.rows.design[rows, first : first + coefficients.shape[1]]
    rates = expit(design @ coefficients[:-1].T)
    rates -= rates.mean(axis=0)
    rates -= rates.mean(axis=1, keepdims=True)
    found = {}
    for trait in traits:
        group = trait.group_of(cohort.traits[trait])
        people = np.zeros((len(trait.groups), len(cohort.localities)), np.int64)
        np.add.at(people, (group, cohort.locality), 1)
        held = np.unique(group[rows])
        advantage = np.array([rates[group[rows] == at].mean(axis=0) for at in held])
        names = tuple(trait.groups[at] for at in held)
        found[trait.name] = Suitability(names, advantage, people[held])
    return found


def supported(
    cohort: Cohort, validated: Validated, suitability: dict[str, Suitability]
) -> dict[str, Bools]:
    """By trait, group x locality: whether outcomes there depart that way from the pooled model's.

    Every cell of every trait is a test, so Benjamini and Hochberg's rule bounds the false ones.
    That misses a trait whose cells all differ a little, which `_widespread` finds.
    """
    predicted, localities, leads = validated.predicted_if_pooled, len(cohort.localities), {}
    for trait, values in cohort.traits.items():
        if found := suitability.get(trait.name):
            cell = trait.group_of(values) * localities + cohort.locality
            cells = len(trait.groups) * localities
            excess = np.bincount(cell, cohort.outcome - predicted, cells)
            z_scores = excess / np.sqrt(_luck(cohort, predicted, cell, cells) + 1)
            shown = z_scores.reshape(-1, localities)[list(map(trait.groups.index, found.groups))]
            leads[trait.name] = shown * np.sign(found.advantage)
    p_values = {name: 2 * ndtr(-lead) for name, lead in leads.items()}
    ranked = np.sort(np.concatenate([[], *(one.ravel() for one in p_values.values())]))
    passing = ranked <= _FALSE_DISCOVERIES * np.arange(1, len(ranked) + 1) / max(len(ranked), 1)
    highest = ranked[passing].max(initial=-1)
    return {
        name: (one <= highest) | _widespread(leads[name], _FALSE_DISCOVERIES / len(leads))
        for name, one in p_values.items()
    }


def _widespread(leads: Floats, level: float) -> Bools:
    """The cells whose direction is surest, if their z-scores vary more than luck explains.

    Empirical Bayes gives each the chance of a false sign (Stephens, 2017). The z-scores are capped
    for their variance, so that a few large differences lend nothing to the other cells.
    """
    squares = np.minimum(leads**2, _MOST_LEAD**2)
    if chdtrc(leads.size, squares.sum()) > level:
        return np.zeros(leads.shape, np.bool_)
    false_sign = ndtr(-leads * np.sqrt(1 - 1 / squares.mean()))
    ranked = np.sort(false_sign.ravel())
    passing = np.cumsum(ranked) <= _FALSE_DISCOVERIES * np.arange(1, len(ranked) + 1)
    return false_sign <= min(ranked[passing].max(initial=-1), 2 * _FALSE_DISCOVERIES)


def importance(validated: Validated) -> Floats:
    """By trait: how much the log loss rises if it is unknown for everybody."""
    candidates = validated.candidates
    terms, rows = candidates.terms[validated.method], candidates.rows
    rises = np.zeros(len(terms.traits))
    for at in range(len(terms.traits)):
        uses = [any(terms.parts[part].trait == at for part in term) for term in terms.members]
        kept = np.append(np.ones(candidates.time_columns), ~np.repeat(uses, terms.widths))
        for held, fitted in zip(validated.folds, validated.fits, strict=True):
            without = candidates.predict(fitted._replace(coefficients=fitted[0] * kept), held)
            rises[at] += log_losses(rows.outcome[held], without).sum()
    return rises / len(rows.outcome) - validated.losses[validated.method]
