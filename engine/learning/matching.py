"""Probabilities for a model that matches people to jobs, and so fills more than hiring in turn.

Pools are drawn as a lottery would send them, with the jobs that each person suits. A person with
probability p has a Poisson number of hits, -log(1 - p) for each job on average, and suits the jobs
that are hit. Dropping a part of those hits lowers all the probabilities at once, on the same draws.
"""

import numpy as np

from engine.problem.arrays import Floats, Ints

# More hits than this make no difference to a person's chance.
_MOST_HITS = 12
_SCALES = (1.0, 0.85, 0.7, 0.5, 0.3, 0.15, 0.05)


def lowered_for_matching(
    chances: Floats,
    own: Ints,
    jobs: Ints,
    weights: Floats,
    sizes: Ints,
    share: float,
    random: np.random.Generator,
) -> tuple[Floats, float]:
    """Lower everybody's probability in their own profession until `share` of them are matched.

    `chances` is person x profession, and `own` has each person's column. Pools of these `sizes`
    are drawn with these `weights`. Returns the probabilities and the share that they reach.
    """
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import maximum_bipartite_matching

    with np.errstate(divide="ignore"):
        hazard = np.minimum(-np.log1p(-chances), _MOST_HITS / np.maximum(jobs, 1))
    drawn = random.choice(len(chances), sizes.sum(), p=weights)
    hits = random.poisson((hazard * jobs)[drawn])
    person, profession = (np.repeat(at, hits[hits > 0]) for at in np.nonzero(hits))
    pool = np.repeat(np.arange(len(sizes)), sizes)[person]
    job = (np.cumsum(jobs) - jobs)[profession] + random.integers(jobs[profession])
    job = np.unique(pool * jobs.sum() + job, return_inverse=True)[1]
    kept_from = random.random(len(job)) * (profession == own[drawn[person]])
    shares = []
    for scale in _SCALES:
        kept = kept_from < scale
        suits = csr_array(
            (np.ones(kept.sum()), (person[kept], job[kept])), (len(drawn), len(job) + 1)
        )
        shares.append(float((maximum_bipartite_matching(suits, "column") >= 0).mean()))
        if shares[-1] <= share:
            break
    scale = float(np.interp(share, shares[::-1], _SCALES[: len(shares)][::-1]))
    lowered = -np.expm1(-scale * hazard[np.arange(len(own)), own])
    return lowered, float(np.clip(share, shares[-1], shares[0]))
