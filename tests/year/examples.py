"""Years small enough to work out by hand."""

import numpy as np

from engine import Instance


def people(chances, capacity, *, weeks=None, **fields):
    """One case for each row of chances."""
    columns = fields.pop("columns", {}) | ({} if weeks is None else {"week": weeks})
    return Instance(
        migrants=tuple(f"m{row}" for row in range(len(chances))),
        localities=tuple("ABCDEFGH"[: len(capacity)]),
        capacity=capacity,
        probability=np.array(chances, float),
        migrant_columns=tuple((name, tuple(map(str, cells))) for name, cells in columns.items()),
        **fields,
    )


def lopsided_year(seed, *, weeks=6, each=8, **fields):
    """A is best for nearly everyone and C for nobody. A fifth of the places are spare."""
    random, count = np.random.default_rng(seed), weeks * each
    chances = random.random((count, 3)) * [0.6, 0.4, 0.1] + [0.3, 0.1, 0]
    return people(chances, [count * 5 // 12] * 3, weeks=np.arange(count) // each, **fields)
