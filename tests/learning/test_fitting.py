"""The fit against scikit-learn's, and the folds that it is judged on."""

from dataclasses import replace

import numpy as np
from scipy.special import expit
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import log_loss

from engine.invented.histories import World
from engine.learning import fitting, penalties
from engine.learning.cohort import cohort_of
from engine.learning.validation import candidates_for, folds_of, log_losses
from tests.learning.examples import history_of

FAMILIES = World(seed=1, localities=3, families=True)


def cohort(rows):
    return cohort_of(history_of(FAMILIES.history(rows)[0]), FAMILIES.caseload(2)[0], (), ())


def test_under_fixed_penalties_the_fit_is_ridge_regression_with_interactions(monkeypatch):
    monkeypatch.setattr(penalties.Variances, "tune", lambda *_: None)
    monkeypatch.setattr(fitting, "_SETTLED", 1e-5)
    past = cohort(600)
    candidates = candidates_for(past, [trait for trait in past.traits if len(trait.levels) == 2])
    rows, layout = candidates.rows, candidates.layouts["shrunk"]
    fitted = fitting.fit(rows, np.arange(600), layout, None, lambda: None)

    design = rows.design[:, : layout.columns].astype(float)
    pooled, local = (np.sqrt(one.first[one.group_of]) for one in (layout.pooled, layout.local))
    blocks = [design * local * (rows.locality == at)[:, None] for at in range(3)]
    plain = np.hstack([design * pooled, *blocks])
    expected = LogisticRegression(fit_intercept=False, solver="newton-cholesky", tol=1e-10)
    np.testing.assert_allclose(
        expit(fitted.log_odds(rows.design, rows.locality)),
        expected.fit(plain, rows.outcome, rows.weight).predict_proba(plain)[:, 1],
        atol=1e-4,
    )


def test_every_row_is_held_out_once_and_with_its_whole_case():
    past = cohort(400)
    folds = folds_of(past, split=5)
    assert sorted(np.concatenate(folds)) == list(range(400))
    cases = [set(past.case_of[held]) for held in folds]
    assert sum(map(len, cases)) == len(set(past.case_of)) < 300


def test_another_order_or_one_more_row_leaves_the_folds_as_they_were():
    def fold_of(past):
        folds = folds_of(past, split=0)
        return np.repeat(range(5), list(map(len, folds)))[np.argsort(np.concatenate(folds))]

    def with_rows(past, rows):
        names = ("outcome", "locality", "days")
        return replace(
            past, cluster_of=np.arange(len(rows)), **{n: getattr(past, n)[rows] for n in names}
        )

    past = replace(cohort(400), days=np.arange(400.0))
    whole, order = (
        fold_of(with_rows(past, np.arange(400))),
        np.random.default_rng(0).permutation(400),
    )
    assert np.bincount(whole).tolist() == [80] * 5
    assert (fold_of(with_rows(past, order)) == whole[order]).all()
    assert (fold_of(with_rows(past, np.arange(1, 400))) != whole[1:]).sum() <= 4


def test_the_log_loss_is_scikit_learns():
    outcome, chances = np.array([1.0, 0, 0, 1]), np.array([0.9, 0.2, 0.6, 0.4])
    np.testing.assert_allclose(log_losses(outcome, chances).mean(), log_loss(outcome, chances))
