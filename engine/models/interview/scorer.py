"""The final score of a pool under the interview model."""

import numpy as np

from engine.models.interview.exact import is_small, own_chances
from engine.models.interview.order import interview_next
from engine.models.model import PoolScore
from engine.native.compiling import kernel
from engine.native.random import below
from engine.problem.arrays import Floats, Ints, Words

_BATCH = 32
# More orders than the total needs, for the sake of each person's chance.
_FIRST_ORDERS, _FIRST_INTERVIEWS = 1000, 200_000


def score_pool(
    chances: Floats, jobs: Ints, generator: np.random.Generator, simulations: int
) -> PoolScore:
    """Large pools average random orders, each with its reverse and each solved exactly."""
    people = len(chances)
    if is_small(people, jobs):
        return PoolScore(own_chances(chances, jobs))
    stream = generator.integers(0, 2**63, 1, np.uint64)
    order, law, hired = np.arange(people), np.zeros(people + 2), np.zeros(people)
    moments = np.zeros((0, 2))
    batch = int(np.clip(_FIRST_INTERVIEWS // people, _BATCH, _FIRST_ORDERS))
    while True:
        more = np.zeros((batch, 2))
        _sample_orders(chances.ravel(), int(jobs[0]), stream, order, law, hired, more)
        moments = np.concatenate([moments, more])
        variance = moments[:, 0].var(ddof=1) / len(moments)
        # One plain simulation varies by at least the variance within an order. The margin
        # covers the error of `variance` itself.
        if variance <= 0.7 * moments[:, 1].mean() / simulations or len(moments) >= simulations:
            return PoolScore(hired / (2 * len(moments)), float(variance), exact=False)
        batch = max(_BATCH, len(moments) // 4)


@kernel
def _sample_orders(
    chances: Floats,
    jobs: int,
    stream: Words,
    order: Ints,
    law: Floats,
    hired: Floats,
    moments: Floats,
) -> None:
    """Fill each row of `moments` with the mean and the variance of the number hired."""
    people = len(order)
    for sample in range(len(moments)):
        for place in range(1, people):
            other = below(stream, place + 1)
            order[place], order[other] = order[other], order[place]
        for backwards in range(2):
            law[0], fewest, most, mean = 1.0, 0, 0, 0.0
            for place in range(people):
                person = order[people - 1 - place if backwards else place]
                chance, fewest, most = interview_next(law, fewest, most, chances[person], jobs)
                hired[person] += chance
                mean += chance
            moments[sample, 0] += mean / 2
            for count in range(fewest, most + 1):
                moments[sample, 1] += law[count] * (count - mean) ** 2 / 2
