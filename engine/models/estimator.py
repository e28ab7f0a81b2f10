"""The one shape that every search estimator has.

Solvers call an estimator by its address. So each solver is compiled once for all models, and an
estimator is compiled only when it is used.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from engine.native.calling import Callee
from engine.problem.arrays import Floats, Ints, Words


class Pool(NamedTuple):
    """People who compete for the same jobs, weakest first, with at least one of each."""

    people: int
    professions: int
    """How many have jobs here. The arrays may be larger than these two counts."""
    chances: Floats
    """Person x profession."""
    jobs: Ints
    hashes: Words
    """A random word for each person, the same in every plan."""
    stream: Words
    """Seeded by who is in the pool, so that a simulated value is the same every time."""


class Workspace(NamedTuple):
    """What an estimator looks up, and room for its sums. Each lays them out in its own way."""

    numbers: NDArray[np.float32]
    indices: Ints
    masks: Words
    floats: NDArray[np.float32]
    ints: Ints
    words: Words


class Estimator(NamedTuple):
    address: int
    workspace: Workspace
    is_noisy: bool
    """Plain simulation: equal pools in different localities get draws of their own."""


def new_pool(people: int, professions: int) -> Pool:
    return Pool(
        0,
        0,
        np.zeros((people, professions)),
        np.zeros(professions, np.int64),
        np.zeros(people, np.uint64),
        np.zeros(1, np.uint64),
    )


def new_workspace(**arrays: NDArray[Any]) -> Workspace:
    kinds = (np.float32, np.int64, np.uint64) * 2
    return Workspace(
        *(
            np.ascontiguousarray(arrays.get(name, ()), kind).ravel()
            for name, kind in zip(Workspace._fields, kinds, strict=True)
        )
    )


_ESTIMATORS = Callee(new_pool(1, 1), new_workspace())
estimate = _ESTIMATORS.call
"""For kernels: `estimate(address, pool, workspace)`."""


def new_estimator(
    function: Callable[[Pool, Workspace], float], workspace: Workspace, *, is_noisy: bool = False
) -> Estimator:
    """`function` is a kernel that returns a pool's expected employment."""
    return Estimator(_ESTIMATORS.address_of(function), workspace, is_noisy)
