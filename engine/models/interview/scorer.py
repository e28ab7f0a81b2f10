"""The final score of a pool under the interview model."""

import numpy as np

from engine.arrays import Floats, Ints, Words
from engine.models.interview.order import interview_next
from engine.models.model import PoolScore
from engine.models.subsets import mean_gains
from engine.native.compiling import kernel
from engine.native.random import below
from engine.native.vectors import count_bits

_MOST_EXACT = 14
_BATCH = 32


def is_small(people: int, _jobs: Ints) -> bool:
    return people <= _MOST_EXACT


def subset_values(chances: Floats, jobs: Ints) -> Floats:
    hired = np.arange(min(len(chances), jobs[0]) + 1)
    laws = np.zeros((1 << len(chances), len(hired)))
    _fill_laws((1 - chances) ** (jobs[0] - hired), laws)
    return laws @ hired


@kernel
def _fill_laws(miss: Floats, laws: Floats) -> None:
    """The law of the number hired from a set is the mean, over who came last, of one more step."""
    laws[0, 0] = 1.0
    most = laws.shape[1] - 1
    for subset in range(1, len(laws)):
        size = count_bits(subset)
        for last in range(len(miss)):
            if subset >> last & 1:
                for hired in range(min(size - 1, most) + 1):
                    before = laws[subset ^ 1 << last, hired] / size
                    laws[subset, hired] += before * miss[last, hired]
                    if hired < most:
                        laws[subset, hired + 1] += before * (1.0 - miss[last, hired])


def score_pool(
    chances: Floats, jobs: Ints, generator: np.random.Generator, simulations: int
) -> PoolScore:
    """Large pools average random orders, each with its reverse and each solved exactly."""
    people = len(chances)
    if is_small(people, jobs):
        return PoolScore(mean_gains(subset_values(chances, jobs)))
    stream = generator.integers(0, 2**63, 1, np.uint64)
    order, law, hired = np.arange(people), np.zeros(people + 2), np.zeros(people)
    moments = np.zeros((0, 2))
    # Small pools get more orders than the total needs, for the sake of each person's chance.
    batch = max(_BATCH, simulations // people)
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
