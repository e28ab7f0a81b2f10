"""The chance that each past case had of being sent to each locality."""

import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import sparse
from sklearn.exceptions import ConvergenceWarning
from sklearn.linear_model import LogisticRegression

from engine.learning.cohort import Cohort
from engine.learning.terms import smooth_terms
from engine.learning.validation import shuffled, time_columns
from engine.problem.arrays import Bools, Floats, Ints

_INVERSE_PENALTIES = (0.003, 0.03, 0.3, 3.0)
_MOST_TO_FIT = 50_000
# A locality was closed while this many cases that it would have expected went elsewhere.
_MISSED = 10
# A period needs enough cases for their places to be shared out anew.
_MOST_PERIODS, _FEWEST_IN_A_PERIOD, _FEWEST_FOR_A_LOCALITY = 40, 120, 15


class Placements:
    """The cases that somebody chose a locality for, and a multinomial model of that choice.

    It sees every trait, also those that the planner left out: past placements may have used them.
    """

    def __init__(self, cohort: Cohort, check: Callable[[], None]) -> None:
        localities = len(cohort.localities)
        keys = cohort.case_of * localities + cohort.locality
        free = np.flatnonzero(~np.isin(keys, keys[cohort.tied]))
        units, first, unit_of = np.unique(keys[free], return_index=True, return_inverse=True)
        self.members = sparse.csr_array(
            (np.ones(len(free)), (unit_of, free)), shape=(len(units), len(keys))
        )
        """Case x row."""
        self.first_row: Ints = free[first]
        self.size: Ints = np.bincount(unit_of)
        self.locality: Ints = units % localities
        self.share: Floats = np.bincount(self.locality, minlength=localities) / max(len(units), 1)
        self._days = None if cohort.days is None else cohort.days[self.first_row]
        self.period: Ints = _periods(self._days, len(units), localities)
        """By case: equal for those who arrived at about the same time."""
        self._model: Any = None
        if np.count_nonzero(self.share) > 1:
            self._features = self._features_of(cohort)
            self._model = self._chosen_model(shuffled(cohort, -1)[self.first_row], check)
        self._opening = self._opening_days()

    def odds(self, cases: Ints) -> Floats:
        """Case x locality."""
        odds = np.tile(self.share, (len(cases), 1))
        if self._model is not None:
            odds[:, self._model.classes_] = self._model.predict_proba(self._features[cases])
        if self._days is not None:
            days, (opened, closed) = self._days[cases, None], self._opening
            shut: Bools = (days < opened) | (days > closed)
            odds[shut] *= 1e-9
        return odds / odds.sum(axis=1, keepdims=True)

    def _features_of(self, cohort: Cohort) -> Floats:
        traits = list(cohort.traits)
        values = cohort.values(traits)
        design = np.hstack([time_columns(cohort), smooth_terms(traits, values).design(values)])
        features = np.column_stack([self.members @ design / self.size[:, None], np.log(self.size)])
        centred: Floats = (features - features.mean(axis=0)).astype(np.float32)
        return centred

    def _chosen_model(self, rank: Ints, check: Callable[[], None]) -> Any:
        """None if the localities' shares predict held-out placements as well as any model."""
        cases = np.argsort(rank, kind="stable")[:_MOST_TO_FIT]
        held, rest = np.split(cases, [len(cases) // 3])
        counts = np.bincount(self.locality[rest], minlength=len(self.share))
        held = held[counts[self.locality[held]] > 0]
        if np.count_nonzero(counts) < 2 or not len(held):
            return None
        best, chosen = np.log(counts[self.locality[held]] / len(rest)).mean(), None
        model = LogisticRegression(warm_start=True, max_iter=60, tol=3e-4)
        for inverse_penalty in _INVERSE_PENALTIES:
            check()
            odds = self._fit(model.set_params(C=inverse_penalty), rest).predict_proba(
                self._features[held]
            )
            columns = np.searchsorted(model.classes_, self.locality[held])
            likelihood = np.log(odds[np.arange(len(held)), columns] + 1e-12).mean()
            if likelihood > best:
                best, chosen = likelihood, inverse_penalty
            elif inverse_penalty > _INVERSE_PENALTIES[0]:
                break
        check()
        if chosen is None:
            return None
        return self._fit(model.set_params(C=chosen, warm_start=False, max_iter=100), cases)

    def _fit(self, model: Any, cases: Ints) -> Any:
        with warnings.catch_warnings():
            # Stopping early is only a little more shrinking; many small localities are expected.
            warnings.simplefilter("ignore", ConvergenceWarning)
            warnings.filterwarnings("ignore", "The number of unique classes")
            return model.fit(self._features[cases], self.locality[cases])

    def _opening_days(self) -> tuple[Floats, Floats]:
        opened, closed = np.full(len(self.share), -np.inf), np.full(len(self.share), np.inf)
        days = self._days
        for at in np.flatnonzero(self.share) if days is not None else ():
            assert days is not None
            if len(own := days[(self.locality == at) & ~np.isnan(days)]):
                pace = len(own) / ((days >= own.min()) & (days <= own.max())).sum()
                pace = pace if len(own) > _MISSED else self.share[at]
                if (days < own.min()).sum() * pace > _MISSED:
                    opened[at] = own.min()
                if (days > own.max()).sum() * pace > _MISSED:
                    closed[at] = own.max()
        return opened, closed


def _periods(days: Floats | None, cases: int, localities: int) -> Ints:
    """Stretches of time with about as many cases each. Cases without a date form their own."""
    if days is None or np.isnan(days).all():
        return np.zeros(cases, np.int64)
    fewest = max(_FEWEST_IN_A_PERIOD, _FEWEST_FOR_A_LOCALITY * localities)
    count = int(np.clip(np.count_nonzero(~np.isnan(days)) // fewest, 1, _MOST_PERIODS))
    cuts = np.nanquantile(days, np.arange(1, count) / count)
    period = np.where(np.isnan(days), count, np.searchsorted(cuts, days))
    numbered: Ints = np.unique(period, return_inverse=True)[1]
    return numbered
