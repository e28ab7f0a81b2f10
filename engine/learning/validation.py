"""The candidate models, and how each does on rows that it has not seen."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy.special import expit, xlogy

from engine.learning.clusters import design_effects, lead
from engine.learning.cohort import Cohort
from engine.learning.evidence import METHODS
from engine.learning.fitting import Fit, Rows, fit
from engine.learning.penalties import Layout, layout_of
from engine.learning.terms import Design, Terms, bent_terms, raw_columns, smooth_terms
from engine.learning.traits import Trait
from engine.problem.arrays import Floats, Ints

_FOLDS = 5
_LATER = 0.2
# Time is cut as finely as each locality's rows allow, since fortunes can turn suddenly.
_ROWS_A_SPAN, _SPANS = 60, (8, 24)
# Standard errors by which a rival must lead the shrunk model. The winner of a close contest was
# lucky in the very outcomes that then judge its gain, and close rivals gain alike.
_BENT_LEAD = 1.0
_POOLED_LEAD = 1.0


@dataclass(frozen=True, eq=False)
class Candidates:
    rows: Rows
    terms: dict[str, Terms]
    layouts: dict[str, Layout]
    time_columns: int

    def fit_all(self, chosen: Ints, last: str, check: Callable[[], None]) -> dict[str, Fit]:
        fits: dict[str, Fit] = {}
        start = None
        for method, layout in self.layouts.items():
            start = fits[method] = fit(self.rows, chosen, layout, start, check)
            if method == last:
                break
        return fits

    def predict(self, fitted: Fit, chosen: Ints) -> Floats:
        """Each row's chance where they were placed."""
        log_odds = fitted.log_odds(self.rows.design[chosen], self.rows.locality[chosen])
        chances: Floats = expit(log_odds)
        return chances


@dataclass(frozen=True, eq=False)
class Validated:
    candidates: Candidates
    folds: list[Ints]
    fits: list[Fit]
    """Of the chosen method, each made without its fold."""
    method: str
    predicted: Floats
    """By row, from those fits."""
    predicted_if_pooled: Floats
    losses: dict[str, float]
    baseline_loss: float

    def refitted(self, folds: list[Ints], check: Callable[[], None]) -> list[Fit]:
        """Like `fits`, for another split."""
        rows, method = np.arange(len(self.predicted)), self.method
        return [
            self.candidates.fit_all(np.delete(rows, held), method, check)[method] for held in folds
        ]


def candidates_for(cohort: Cohort, traits: Sequence[Trait]) -> Candidates:
    values, localities = cohort.values(traits), len(cohort.localities)
    # Time and memory grow with rows x columns, and with localities x columns squared.
    most = int(min(300, 4e7 / len(values), np.sqrt(6e6 / localities)))
    varying = int(min(160, np.sqrt(1.5e6 / localities)))
    smooth = smooth_terms(traits, values)
    bent = bent_terms(smooth, values, most)
    time = time_columns(cohort)
    terms = {"pooled": smooth, "shrunk": smooth, "bent": bent}
    layouts = {
        method: layout_of(one, time.shape[1], 1 if method == "pooled" else varying)
        for method, one in terms.items()
    }
    rows = Rows(np.hstack([time, bent.design(values)]), cohort.outcome, cohort.locality, localities)
    candidates = Candidates(rows, terms, layouts, time.shape[1])
    if cohort.cluster_of.max() + 1 == len(values):
        return candidates
    # Three rows of one person would otherwise pass for three times the evidence.
    everybody = np.arange(len(values))
    pooled = candidates.fit_all(everybody, "pooled", lambda: None)["pooled"]
    residuals = cohort.outcome - candidates.predict(pooled, everybody)
    weight = 1 / design_effects(residuals, cohort.cluster_of)
    return replace(candidates, rows=rows._replace(weight=weight))


def time_columns(cohort: Cohort) -> Design:
    """A trend, then good and bad years. Zero stands for lately.

    Each locality has effects of its own for them. Otherwise its good years would be put down to
    whichever kind of people arrived then.
    """
    days = cohort.days
    if days is None or np.nanmin(days) == np.nanmax(days):
        return np.zeros((len(cohort.outcome), 0), np.float32)
    spans = np.clip(len(days) // (_ROWS_A_SPAN * len(cohort.localities)), *_SPANS)
    knots = np.unique(np.nanquantile(days, np.linspace(0, 1, spans + 1)))
    steps = raw_columns(Trait("date", knots=tuple(knots.tolist())), "steps", days)
    steps = np.column_stack([steps.mean(axis=1), steps])
    lately = steps[days >= np.nanquantile(days, 1 - _LATER)].mean(axis=0)
    steps = np.where(np.isnan(steps), np.nanmean(steps, axis=0), steps)
    return (steps - lately).astype(np.float32)


def folds_of(cohort: Cohort, split: int) -> list[Ints]:
    """The rows of a cluster stay in one fold. `split` numbers the ways to deal them out."""
    rank = shuffled(cohort, split)
    fold = rank * _FOLDS // (rank.max() + 1)
    return [np.flatnonzero(fold == at) for at in range(_FOLDS)]


def shuffled(cohort: Cohort, split: int) -> Ints:
    """By row, its cluster's rank in a random order.

    The order is a hash of the clusters' own dates, localities and outcomes. So sorting the file
    or adding a row leaves the others much where they were, and the estimates with them.
    """
    facts = {"locality": np.array(cohort.localities)[cohort.locality], "outcome": cohort.outcome}
    facts |= {} if cohort.days is None else {"day": cohort.days}
    of_rows = pd.util.hash_pandas_object(pd.DataFrame(facts), index=False)
    keys = of_rows.groupby(cohort.cluster_of, sort=False).sum()
    apart = pd.DataFrame({"key": keys, "repeat": keys.groupby(keys).cumcount(), "split": split})
    hashes = pd.util.hash_array(pd.util.hash_pandas_object(apart, index=False).to_numpy())
    rank = np.empty(len(keys), np.int64)
    rank[keys.index[np.argsort(hashes, kind="stable")]] = np.arange(len(keys))
    return rank[cohort.cluster_of]


def cross_validate(
    candidates: Candidates,
    folds: list[Ints],
    cluster_of: Ints,
    check: Callable[[], None],
    advance: Callable[[], None],
) -> Validated:
    outcome = candidates.rows.outcome
    predicted = {method: np.empty(len(outcome)) for method in METHODS}
    baseline, fits = np.empty(len(outcome)), []
    for held in folds:
        rest = np.delete(np.arange(len(outcome)), held)
        fits.append(candidates.fit_all(rest, "bent", check))
        baseline[held] = outcome[rest].mean()
        for method, fitted in fits[-1].items():
            predicted[method][held] = candidates.predict(fitted, held)
        advance()
    losses = {method: log_losses(outcome, chances) for method, chances in predicted.items()}
    is_bent = lead(losses["bent"], losses["shrunk"], cluster_of) > _BENT_LEAD
    method = "bent" if is_bent else "shrunk"
    # Faint differences between localities are worth following, and shrinking makes false ones
    # cheap. So the model that has none must win clearly.
    if lead(losses["pooled"], losses[method], cluster_of) > _POOLED_LEAD:
        method = "pooled"
    return Validated(
        candidates,
        folds,
        [by_method[method] for by_method in fits],
        method,
        predicted[method],
        predicted["pooled"],
        {name: float(loss.mean()) for name, loss in losses.items()},
        float(log_losses(outcome, baseline).mean()),
    )


def on_later_arrivals(
    cohort: Cohort, validated: Validated, check: Callable[[], None]
) -> tuple[float, float] | None:
    """The log loss of the model and of the overall rate, fitted before the latest fifth came."""
    if cohort.days is None:
        return None
    came = np.full(cohort.cluster_of.max() + 1, np.nan)
    np.fmin.at(came, cohort.cluster_of, cohort.days)
    days = came[cohort.cluster_of]
    cut = np.nanquantile(days, 1 - _LATER, method="nearest")
    earlier, later = np.flatnonzero(days < cut), np.flatnonzero(days >= cut)
    if len(earlier) < len(later):
        return None
    candidates, outcome = validated.candidates, cohort.outcome[later]
    fitted = candidates.fit_all(earlier, validated.method, check)[validated.method]
    baseline = np.full(len(later), cohort.outcome[earlier].mean())
    return (
        float(log_losses(outcome, candidates.predict(fitted, later)).mean()),
        float(log_losses(outcome, baseline).mean()),
    )


def log_losses(outcome: Floats, chances: Floats) -> Floats:
    """By row. Outcomes may be shares, which scikit-learn's `log_loss` does not take."""
    chances = chances.clip(1e-9, 1 - 1e-9)
    return np.asarray(-xlogy(outcome, chances) - xlogy(1 - outcome, 1 - chances), np.float64)
