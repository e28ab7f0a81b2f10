"""Each person qualifies or not, and a pool employs those who do, up to its jobs."""

from engine.models.correction import estimators, exact
from engine.models.hiring import ONE_TRY
from engine.models.model import Bound, Competition, Model

__all__ = ["CORRECTION"]

CORRECTION = Model(
    label="Correction",
    description="Each person's number is their chance of qualifying for work there, and those who "
    "qualify share the jobs of their profession.",
    competition=Competition(
        crosses_professions=False,
        hiring_law=ONE_TRY,
        bounds=frozenset({Bound.JOBS, Bound.REPRESENTATIVES}),
        score=exact.score_pool,
        is_small=exact.is_small,
        subset_values=exact.subset_values,
        representatives=exact.representatives,
        estimator=estimators.exact,
        plain_estimator=estimators.plain,
    ),
)
