"""A locality matches people to the jobs that they suit, filling as many as it can."""

from engine.models.coordination import estimators, exact, matching, scorer
from engine.models.hiring import A_TRY_FOR_EACH_JOB
from engine.models.model import Bound, Competition, Model

__all__ = ["COORDINATION"]

COORDINATION = Model(
    label="Coordination",
    description="Each locality matches its people to the jobs that they suit, across professions "
    "too, and fills as many as it can.",
    in_paper=True,
    competition=Competition(
        crosses_professions=True,
        hiring_law=A_TRY_FOR_EACH_JOB,
        bounds=frozenset({Bound.JOBS, Bound.REPRESENTATIVES}),
        score=scorer.score_pool,
        is_small=exact.is_small,
        subset_values=exact.subset_values,
        representatives=exact.representatives,
        estimator=estimators.precise,
        plain_estimator=estimators.plain,
        estimate_work=estimators.work,
        reach=matching.within_reach,
    ),
)
