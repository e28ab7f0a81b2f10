"""The fast operators do what the paper's do on a plain Boolean matrix."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
from numba import njit
from scipy.stats import chi2_contingency, ttest_ind

from engine import Instance, Plan, Settings, solve
from engine.models.registry import market_for
from engine.solvers.evolutionary.gsemo import mutate
from engine.solvers.evolutionary.operators import cross, is_feasible, new_matrix, repair
from engine.solvers.evolutionary.ranking import choose_survivors, new_ranking
from engine.solvers.moves.move import discard, where
from engine.solvers.moves.setup import new_state, put_plan
from tests import plain

CAPACITY = np.array([2, 1, 2])
INSTANCE = Instance(
    migrants=tuple("abcd"),
    localities=tuple("xyz"),
    capacity=CAPACITY,
    probability=np.array([[8, 1, 2], [3, 7, 4], [6, 5, 1], [2, 6, 7]]) / 8,
)
INFEASIBLE = (9, 9, 9, 9)


def state_with(*plans):
    market = market_for(INSTANCE, "independent")
    state = new_state(market, Settings(seed=1), slots=2)
    for slot, locality_of in enumerate(plans):
        put_plan(state, slot, Plan(locality_of))
    return state


@njit(_nrt=False)
def breed(state, matrix, cut, bitwise, repairs, children):
    for child in children:
        slot = 0
        if cut:
            slot = cross(state, matrix, np.int64(0), np.int64(1), cut)
        else:
            mutate(state, matrix, slot, bitwise)
        if repairs:
            repair(state, matrix, slot)
        feasible = is_feasible(state, matrix, slot)
        for case in range(len(child)):
            child[case] = where(state, slot, case) if feasible else 9
        discard(state, slot)


def outcome(matrix):
    if not plain.is_feasible(matrix, CAPACITY):
        return INFEASIBLE
    return tuple(np.where(matrix.any(axis=1), matrix.argmax(axis=1), 3).tolist())


@pytest.mark.parametrize("repairs", [False, True])
@pytest.mark.parametrize(("parent", "bitwise"), [([0, 0, 1, -1], 0.5), ([2, -1, 0, 2], 1.0)])
def test_offspring_have_the_same_distribution(parent, bitwise, repairs):
    state, random = state_with(parent), np.random.default_rng(0)
    children = np.zeros((200_000, 4), np.int64)
    breed(state, new_matrix(state), 0, bitwise, repairs, children)
    fast, slow = Counter(map(tuple, children.tolist())), Counter()
    for _ in range(20_000):
        child = plain.mutate(plain.as_matrix(parent, 3), bitwise, random)
        slow[outcome(plain.repair(child, CAPACITY, random) if repairs else child)] += 1

    common = [child for child in fast | slow if fast[child] + slow[child] > 60]
    table = [[counts[child] for child in common] for counts in (fast, slow)]
    assert len(common) > 15
    assert chi2_contingency(table).pvalue > 0.001
    assert (INFEASIBLE in fast) != repairs


def test_crossover_at_every_cut_is_the_plain_one():
    plans = [[0, 0, 1, -1], [2, -1, 0, 2], [-1, 1, 2, 0], [1, 2, -1, -1]]
    for head in plans:
        for tail in plans:
            state, child = state_with(head, tail), np.zeros((1, 4), np.int64)
            for cut in range(1, 13):
                breed(state, new_matrix(state), cut, 0.0, False, child)
                expected = plain.cross(plain.as_matrix(head, 3), plain.as_matrix(tail, 3), cut)
                assert tuple(child[0]) == outcome(expected)


@pytest.mark.parametrize(
    ("algorithm", "options"),
    [("gsemo-sr", {}), ("gsemo", {"bitwise": 1.0, "repairs": False})],
)
def test_short_runs_climb_as_the_plain_algorithm_does(algorithm, options):
    random = np.random.default_rng(1)
    settings = Settings(algorithm=algorithm, evaluations=40, allow_unplaced=True)
    fast = [solve(INSTANCE, replace(settings, seed=seed)).front for seed in range(300)]
    slow = [
        plain.gsemo(
            lambda m: INSTANCE.probability[m].sum(), (4, 3), CAPACITY, 40, random, **options
        )
        for _ in range(300)
    ]
    best = [[front[-1].value for front in fast], [max(z[0] for z in front) for front in slow]]
    assert ttest_ind(*best).pvalue > 0.001
    assert ttest_ind(list(map(len, fast)), list(map(len, slow))).pvalue > 0.001


@njit(_nrt=False)
def rank(ranking, count, survivors, stream):
    choose_survivors(ranking, count, survivors, stream)


@pytest.mark.parametrize("seed", range(20))
def test_survivors_are_those_of_lowest_rank_and_then_least_crowded(seed):
    random = np.random.default_rng(seed)
    ranking = new_ranking(40, 12)
    ranking.placed[:] = random.integers(13, size=40)
    ranking.value[:] = ranking.placed * 2 + random.integers(5, size=40)
    rank(ranking, 40, 17, np.array([seed], np.uint64))

    points = list(zip(ranking.value, -ranking.placed, strict=True))
    left, front = set(range(40)), 0
    while left:
        undominated = {
            i
            for i in left
            if not any(
                points[j] != points[i] and np.all(np.array(points[j]) >= points[i]) for j in left
            )
        }
        assert set(np.flatnonzero(ranking.rank == front)) == undominated
        left, front = left - undominated, front + 1
    merit = list(zip(ranking.rank, -ranking.crowding, strict=True))
    kept = [merit[i] for i in np.flatnonzero(ranking.survives)]
    assert sorted(kept) == sorted(merit)[:17]


def test_crowding_distance_by_hand():
    ranking = new_ranking(4, 10)
    ranking.placed[:], ranking.value[:] = [0, 2, 3, 10], [0, 50, 80, 100]
    rank(ranking, 4, 3, np.array([0], np.uint64))
    assert ranking.crowding.tolist() == pytest.approx([np.inf, 0.3 + 0.8, 0.8 + 0.5, np.inf])
    assert ranking.survives.tolist() == [True, False, True, True]
