"""Families' rankings of localities, as scores."""

from typing import NamedTuple

import numpy as np

from engine.problem.arrays import Floats
from engine.problem.errors import InputError
from engine.problem.instance import NOWHERE, Instance
from engine.problem.plan import Plan


class WishesMet(NamedTuple):
    score: float
    """1 for each first choice, 1/2 for each second, and so on."""
    first_choices: int
    any_choice: int
    """Cases placed anywhere on their list."""
    cases: int
    """Those that gave a list."""


def wish_scores(instance: Instance) -> Floats:
    """Case x locality: 1/r at rank r, and 0 off the list."""
    if instance.preference_problems:
        raise InputError(instance.preference_problems)
    if instance.wish_scores is not None:
        return instance.wish_scores
    if instance.ranks is None:
        raise InputError(
            "There are no wishes to meet. Add a “preferences” table with the columns “case”, "
            "“locality” and “rank”, or plan without wishes."
        )
    return np.where(instance.ranks > 0, 1 / np.maximum(instance.ranks, 1), 0.0)


def wishes_met(instance: Instance, plan: Plan) -> WishesMet | None:
    """None without preferences."""
    if instance.ranks is None:
        return None
    placed = np.flatnonzero(plan.locality_of != NOWHERE)
    ranks = instance.ranks[placed, plan.locality_of[placed]]
    ranks = ranks[ranks > 0]
    with_list = int(instance.ranks.any(axis=1).sum())
    return WishesMet(float((1 / ranks).sum()), int((ranks == 1).sum()), len(ranks), with_list)
