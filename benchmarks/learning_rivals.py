"""Three usual ways of learning chances, written plainly on scikit-learn, to compare with."""

import numpy as np
import pandas as pd
from scipy import sparse
from sklearn.ensemble import GradientBoostingClassifier
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import cross_val_score


def features(past: pd.DataFrame, new: pd.DataFrame) -> tuple[np.ndarray, np.ndarray]:
    """Indicators of categories, and standardised numbers with their squares."""
    both = pd.concat([past, new], ignore_index=True)
    for name in both.select_dtypes("number"):
        both[name] = (both[name] - both[name].mean()) / both[name].std()
        both[f"{name} squared"] = both[name] ** 2 / 2
    matrix = pd.get_dummies(both).to_numpy(float)
    matrix = matrix - matrix.mean(axis=0)
    return matrix[: len(past)], matrix[len(past) :]


def trees(past, placed, outcome, new):
    models = (
        GradientBoostingClassifier(n_estimators=60, random_state=0).fit(
            past[placed == at], outcome[placed == at]
        )
        for at in range(placed.max() + 1)
    )
    return np.column_stack([model.predict_proba(new)[:, 1] for model in models])


def lasso(past, placed, outcome, new):
    options = [
        (
            LogisticRegression(
                C=strength, l1_ratio=1, solver="liblinear", tol=1e-3, random_state=0
            ),
            1,
        )
        for strength in (0.03, 0.1, 0.3, 1)
    ]
    return _best_of(options, past, placed, outcome, new)


def shrunk_logistic(past, placed, outcome, new):
    options = [(LogisticRegression(max_iter=300), scale) for scale in (0.02, 0.1, 0.2, 0.3, 0.5)]
    return _best_of(options, past, placed, outcome, new)


RIVALS = {"trees by locality": trees, "lasso": lasso, "shrunk logistic": shrunk_logistic}


def _best_of(options, past, placed, outcome, new):
    localities = placed.max() + 1

    def design(people, where, scale):
        own = sparse.csr_matrix(np.column_stack([np.ones(len(people)), people]) * scale)
        blocks = [sparse.diags((where == at) * 1.0) @ own for at in range(localities)]
        return sparse.hstack([sparse.csr_matrix(people), *blocks], format="csr")

    def held_out(option):
        rows = design(past, placed, option[1])
        return cross_val_score(option[0], rows, outcome, cv=3, scoring="neg_log_loss").mean()

    model, scale = max(options, key=held_out)
    model.fit(design(past, placed, scale), outcome)
    everywhere = (design(new, np.full(len(new), at), scale) for at in range(localities))
    return np.column_stack([model.predict_proba(rows)[:, 1] for rows in everywhere])
