"""A slow policy that knows how arrivals are drawn, to show how near hindsight anyone can come.

It is Bent and Van Hentenryck's expectation algorithm. For each batch it samples rests of the year,
and takes the placement whose value, plus the mean optimum of those rests, is greatest. Each rest is
a linear program in which families may be split. Benders' decomposition finds that placement without
listing them all. It knows the number of cases to come and the true odds of ties, and draws its
people from the earlier year. It is for the independent model, and shares no code with the engine.
"""

from dataclasses import replace

import highspy
import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

from benchmarks.years import Ties, Year, weeks_of
from engine import Instance, Plan

_ROUNDS, _CLOSE_ENOUGH = 30, 0.01
_PLACED_NOW = 100.0


def _values(instance: Instance) -> np.ndarray:
    values = np.zeros(instance.permitted.shape)
    np.add.at(values, instance.case_of, np.nan_to_num(instance.probability))
    return values


def _assignment(is_open: np.ndarray, size: np.ndarray) -> tuple[sparse.csr_array, ...]:
    """The rows of the cases and of the localities, with a column for each open pair."""
    case, locality = np.nonzero(is_open)
    pairs = np.arange(len(case))
    return (
        sparse.csr_array((np.ones(len(case)), (case, pairs)), (len(size), len(case))),
        sparse.csr_array((size[case], (locality, pairs)), (is_open.shape[1], len(case))),
    )


class _Rest:
    """One sampled rest of the year, whose optimum is a concave function of the room left."""

    def __init__(self, values: np.ndarray, is_open: np.ndarray, size: np.ndarray) -> None:
        rows = sparse.vstack(_assignment(is_open, size), format="csr")
        self._places = np.arange(len(size), rows.shape[0], dtype=np.int32)
        self._highs = highs = highspy.Highs()
        highs.setOptionValue("output_flag", False)
        highs.setOptionValue("presolve", "off")
        count, pairs = rows.shape
        highs.addVars(pairs, np.zeros(pairs), np.ones(pairs))
        highs.changeColsCost(pairs, np.arange(pairs, dtype=np.int32), -values[is_open])
        limits = np.zeros(count), np.ones(count)
        highs.addRows(count, *limits, rows.nnz, rows.indptr[:-1], rows.indices, rows.data)

    def optimum(self, room: np.ndarray) -> tuple[float, np.ndarray]:
        """With the price of a place in each locality."""
        for row, places in zip(self._places, room, strict=True):
            self._highs.changeRowBounds(row, -np.inf, places)
        self._highs.run()
        prices = -np.array(self._highs.getSolution().row_dual)[self._places]
        return -self._highs.getObjectiveValue(), prices


def _best_placement(
    values: np.ndarray, is_open: np.ndarray, size: np.ndarray, room: np.ndarray, rests: list[_Rest]
) -> np.ndarray:
    by_case, by_locality = (rows.toarray() for rows in _assignment(is_open, size))
    gain = (values + _PLACED_NOW * size[:, None])[is_open]
    rows = [*np.pad(np.vstack([by_case, by_locality]), ((0, 0), (0, 1)))]
    upper, whole = [*np.ones(len(size)), *room], np.append(np.ones(len(gain)), 0)
    chosen, best, best_value = np.zeros(len(gain)), np.zeros(len(gain)), -np.inf
    for _ in range(_ROUNDS):
        optima = [rest.optimum(room - by_locality @ chosen) for rest in rests] or [(0.0, 0 * room)]
        later, prices = (np.mean(part, axis=0) for part in zip(*optima, strict=True))
        if gain @ chosen + later > best_value:
            best, best_value = chosen, gain @ chosen + later
        rows.append(np.append(prices @ by_locality, 1))
        upper.append(later + prices @ by_locality @ chosen)
        master = milp(
            -np.append(gain, 1),
            constraints=LinearConstraint(np.array(rows), ub=upper),
            integrality=whole,
            bounds=Bounds(0, np.where(whole, 1, np.inf)),
            options={"mip_rel_gap": 0},
        )
        if -master.fun <= best_value + _CLOSE_ENOUGH:
            break
        chosen = master.x[:-1].round()
    case, locality = (part[best > 0] for part in np.nonzero(is_open))
    locality_of = np.full(len(size), -1)
    locality_of[case] = locality
    return locality_of


def yardstick(year: Year, ties: Ties, left_out: float, futures: int = 48) -> Plan:
    """`left_out` is what a later person without a place weighs, in average people's employment."""
    instance, weeks, random = year.instance, weeks_of(year.instance), np.random.default_rng(0)
    like = replace(year.like, locked_to=np.full(len(year.like.cases), -1))
    values, size, localities = _values(instance), instance.case_size, len(instance.localities)
    worth = _values(like)
    worth += left_out * worth.mean() / like.case_size.mean() * like.case_size[:, None]
    locality_of, room = np.full(len(size), -1), instance.capacity.astype(float)
    for week in np.unique(weeks):
        is_tied = (weeks <= week) & (instance.locked_to >= 0)
        tied = np.bincount(instance.locked_to[is_tied], size[is_tied], localities)
        rests = []
        for _ in range(futures if (to_come := np.count_nonzero(weeks > week)) else 0):
            drawn = random.integers(len(like.cases), size=to_come)
            is_open, people = like.permitted[drawn], like.case_size[drawn]
            locks = ties.drawn(is_open, people, instance.capacity - tied, random)[:, None]
            is_open = np.where(locks >= 0, locks == np.arange(localities), is_open)
            rests.append(_Rest(worth[drawn], is_open, people))
        batch = np.flatnonzero((weeks <= week) & (locality_of < 0))
        at = _best_placement(values[batch], instance.permitted[batch], size[batch], room, rests)
        locality_of[batch] = at
        room -= np.bincount(at[at >= 0], size[batch][at >= 0], localities)
    return Plan(locality_of)
