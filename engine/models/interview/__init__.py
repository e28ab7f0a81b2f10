"""People of one profession are interviewed in random order for a locality's jobs."""

from engine.models.hiring import A_TRY_FOR_EACH_JOB
from engine.models.interview import estimators, exact, scorer
from engine.models.model import Bound, Competition, Model

__all__ = ["INTERVIEW"]

INTERVIEW = Model(
    label="Interview",
    description="People of one profession are interviewed in random order, and each job that is "
    "taken lowers the chances of those who come later.",
    in_paper=True,
    competition=Competition(
        crosses_professions=False,
        hiring_law=A_TRY_FOR_EACH_JOB,
        bounds=frozenset({Bound.JOBS, Bound.OPENINGS, Bound.REPRESENTATIVES}),
        score=scorer.score_pool,
        is_small=exact.is_small,
        subset_values=exact.subset_values,
        representatives=exact.representatives,
        estimator=estimators.balanced_orders,
        plain_estimator=estimators.plain,
    ),
)
