"""Lay solutions out in a plane, so that those which differ little lie close together."""

import threading
from collections.abc import Sequence
from functools import cache
from importlib.metadata import version

import numpy as np
from scipy import sparse

from engine.native.fingerprint import fingerprint
from engine.problem.arrays import Floats
from engine.support.array_cache import cached_array
from engine.workbench.landscape.solutions import Solution, every_solution

GRID = (120, 88)
_whole_space_lock = threading.Lock()


def embed(solutions: Sequence[Solution]) -> Floats:
    """An x and a y for each solution, by t-SNE on the number of pairs in which two differ."""
    from sklearn.manifold import TSNE
    from threadpoolctl import threadpool_limits

    if len(solutions) < 4:
        return spread_out(np.column_stack([np.arange(len(solutions), dtype=float)] * 2))
    tsne = TSNE(
        metric="precomputed",
        init="random",
        perplexity=min(25, (len(solutions) - 1) / 3),
        early_exaggeration=1,
        max_iter=260,
        min_grad_norm=0,
        angle=0.8,
        random_state=0,
    )
    with threadpool_limits(1, "openmp"):  # A run has one core.
        return spread_out(tsne.fit_transform(np.sqrt(differences(solutions))))


def spread_out(points: Floats) -> Floats:
    """Move each point to the nearest free cell of a grid. t-SNE piles up solutions that are
    alike, and one that is hidden can be neither seen nor clicked."""
    across, down = GRID
    cells = np.indices(GRID).reshape(2, -1).astype(np.float32)
    scaled = (points - points.min(axis=0)) / np.maximum(np.ptp(points, axis=0), 1e-9)
    wanted = (0.05 + 0.9 * scaled) * (across - 1, down - 1)
    taken = np.zeros(across * down, np.float32)
    placed = np.empty(points.shape)
    # In any fixed order, the last kind of solution would be pushed to the edges.
    for index in np.random.default_rng(0).permutation(len(points)):
        x, y = wanted[index].astype(np.float32)
        cell = ((cells[0] - x) ** 2 + (cells[1] - y) ** 2 + taken).argmin()
        taken[cell], placed[index] = np.inf, cells[:, cell]
    return placed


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
    key = fingerprint(embed, every_solution, pairs, version("scikit-learn"))
    return cached_array(f"whole-space.{key}", lambda: embed(every_solution(pairs)))
