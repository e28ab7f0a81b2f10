"""Lay solutions out in a plane, so that those which differ little lie close together."""

import threading
from collections.abc import Sequence
from functools import cache

import numpy as np
from scipy import sparse

from engine.arrays import Floats
from engine.landscape.solutions import Solution, every_solution

_whole_space_lock = threading.Lock()


def embed(solutions: Sequence[Solution]) -> Floats:
    """An x and a y for each solution, by t-SNE on the number of pairs in which two differ."""
    from sklearn.manifold import TSNE
    from threadpoolctl import threadpool_limits

    if len(solutions) < 4:
        return np.column_stack([np.arange(len(solutions), dtype=float), np.zeros(len(solutions))])
    tsne = TSNE(
        metric="precomputed",
        init="random",
        perplexity=min(20, (len(solutions) - 1) / 3),
        max_iter=400,
        angle=0.8,
        random_state=0,
    )
    with threadpool_limits(1, "openmp"):  # A run has one core.
        return tsne.fit_transform(np.sqrt(differences(solutions))).astype(np.float64)


def embed_whole_space(pairs: int) -> Floats:
    """It depends on nothing but the number of pairs, so all sessions share it."""
    with _whole_space_lock:
        return _whole_space(pairs)


def differences(solutions: Sequence[Solution]) -> np.ndarray:
    """Solution x solution: the Hamming distance."""
    sizes = np.array([len(solution.pairs) for solution in solutions])
    _, columns = np.unique(np.concatenate([one.pairs for one in solutions]), return_inverse=True)
    rows = np.repeat(np.arange(len(solutions)), sizes)
    matrix = sparse.csr_array(
        (np.ones(len(rows), np.float32), (rows, columns)),
        shape=(len(solutions), columns.max(initial=0) + 1),
    )
    distances = (matrix @ matrix.T).toarray()
    distances *= -2
    distances += sizes
    distances += sizes[:, None]
    return distances


@cache
def _whole_space(pairs: int) -> Floats:
    return embed(every_solution(pairs))
