"""One logistic regression, in which each locality's coefficients are shrunk to pooled ones.

In locality l, log odds = x (b + T u_l). Each group of coefficients in b and in u has a normal prior
whose variance is set by maximising the marginal likelihood (MacKay's updates, on the Laplace
approximation). That tunes dozens of penalties in one fit, from the training rows alone.

Localities share only b, so Newton's equations are an arrow of blocks, solved by a Schur complement.
After one pass over the rows, nothing depends on their number.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.special import expit, logit

from engine.learning.penalties import Layout, Variances
from engine.learning.terms import Design
from engine.problem.arrays import Floats, Ints

_NEWTON_STEPS = 12
_TUNING_STEPS = 4
# Root mean square change in log odds at which Newton's method stops.
_SETTLED = 0.03


class Rows(NamedTuple):
    """Past job seekers."""

    design: Design
    outcome: Floats
    locality: Ints
    localities: int
    weight: Floats | None = None
    """Below 1 for rows that share their luck with others."""


class Fit(NamedTuple):
    coefficients: Floats
    """Locality x column. A last row holds the pooled ones."""

    def log_odds(self, design: Design, locality: Ints) -> Floats:
        columns = self.coefficients.shape[1]
        result = np.empty(len(design))
        for at, rows in enumerate(by_locality(locality, len(self.coefficients))):
            result[rows] = design[rows, :columns] @ self.coefficients[at]
        return result


def by_locality(locality: Ints, localities: int) -> list[Ints]:
    ends = np.cumsum(np.bincount(locality, minlength=localities))
    return np.split(np.argsort(locality, kind="stable"), ends[:-1])


def fit(
    rows: Rows, chosen: Ints, layout: Layout, start: Fit | None, check: Callable[[], None]
) -> Fit:
    """Fit on the `chosen` rows. `start` may have fewer columns, and `check` may raise to stop."""
    columns = layout.columns
    members = [chosen[at] for at in by_locality(rows.locality[chosen], rows.localities)]
    weights = np.ones(len(rows.outcome)) if rows.weight is None else rows.weight
    blocks = [(rows.design[at, :columns], rows.outcome[at], weights[at]) for at in members]
    coefficients = np.zeros((rows.localities + 1, columns))
    if start is None:
        coefficients[:, layout.constant] = logit(rows.outcome[chosen].mean().clip(0.01, 0.99))
    else:
        coefficients[:, : start.coefficients.shape[1]] = start.coefficients
    pooled, local = Variances(layout.pooled), Variances(layout.local)
    for step in range(_NEWTON_STEPS):
        gram, target, weight = _newton_equations(blocks, coefficients)
        earlier = coefficients
        if step or start is not None:
            system = _Arrow(gram, target, layout, coefficients[-1])
        else:
            system = _Arrow(gram, target, layout, _rough(gram, target))
        for _ in range(_TUNING_STEPS):
            check()
            coefficients = system.solve(pooled, local)
        change = (coefficients - earlier)[:-1, :, None]
        if step and (change * (gram @ change)).sum() < _SETTLED**2 * weight:
            break
    return Fit(coefficients)


def _newton_equations(
    blocks: list[tuple[Design, Floats, Floats]], coefficients: Floats
) -> tuple[Floats, Floats, float]:
    """Each locality's X'WX and X'Wz, and the total of W."""
    columns = coefficients.shape[1]
    gram, target = np.empty((len(blocks), columns, columns)), np.empty((len(blocks), columns))
    weight = pearson = 0.0
    for at, (design, outcome, weights) in enumerate(blocks):
        log_odds = (design @ coefficients[at].astype(np.float32)).astype(np.float64)
        chance = expit(log_odds)
        variance = weights * np.maximum(chance * (1 - chance), 1e-4)
        scaled = design * np.sqrt(variance).astype(np.float32)[:, None]
        gram[at] = scaled.T @ scaled
        target[at] = (variance * log_odds + weights * (outcome - chance)).astype(
            np.float32
        ) @ design
        weight += variance.sum()
        pearson += weights @ (outcome - chance) ** 2
    # A share of time in work varies less than a yes or no, so each row says more.
    is_share = any((outcome % 1).any() for _, outcome, _ in blocks)
    dispersion = float(np.clip(pearson / weight, 0.02, 1)) if is_share else 1.0
    return gram / dispersion, target / dispersion, weight / dispersion


def _rough(gram: Floats, target: Floats) -> Floats:
    solution: Floats = np.linalg.solve(gram.sum(axis=0) + np.eye(gram.shape[1]), target.sum(axis=0))
    return solution


class _Arrow:
    """The equations of one Newton step, to be solved under several penalties."""

    def __init__(self, gram: Floats, target: Floats, layout: Layout, pooled: Floats) -> None:
        self._gram, self._target = gram.sum(axis=0), target.sum(axis=0)
        self._spread = layout.spread(pooled, self._gram)
        self._cross = self._spread.T @ gram
        self._blocks = self._cross @ self._spread
        self._local_target = (target @ self._spread)[:, :, None]

    def solve(self, pooled: Variances, local: Variances) -> Floats:
        """The coefficients under these variances, which are then tuned by one step."""
        columns = len(self._target)
        inverse = np.linalg.inv(self._blocks + np.diag(1 / local.by_column))
        coupling = inverse @ self._cross
        stacked = coupling.reshape(-1, columns)
        schur = self._gram - self._cross.reshape(-1, columns).T @ stacked
        covariance = np.linalg.inv(schur + np.diag(1 / pooled.by_column))
        shared = covariance @ (self._target - self._local_target.ravel() @ stacked)
        own = (inverse @ self._local_target)[:, :, 0] - coupling @ shared
        own_variance = np.einsum("ij,ij->i", stacked @ covariance, stacked).reshape(own.shape)
        own_variance += np.diagonal(inverse, axis1=1, axis2=2)
        pooled.tune(shared[None], np.diag(covariance)[None])
        local.tune(own, own_variance)
        return np.vstack([shared + own @ self._spread.T, shared])
