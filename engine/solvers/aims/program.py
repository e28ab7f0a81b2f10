"""The aims as an integer program, where chances are linear in its columns.

Columns: the pairs x[c, l]; under competition a y[p, s] for each subset s of each pool p; and those
that the aims add, with their rows and goals.

sum over s of y[p, s] <= 1, and over s that hold c = x[c, locality of p]      for each p and c

The goals are maximised in turn, and each is then held at what was reached.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse

from engine.aims.aim import Goal
from engine.aims.catalogue import CATALOGUE
from engine.mip.highs import Program, Solver, maximise
from engine.mip.placement import Placement, with_columns, with_rows
from engine.models.market import Market
from engine.problem.arrays import Floats
from engine.problem.by_locality import values_at
from engine.problem.constraints import Constraints
from engine.problem.result import ShouldStop
from engine.solvers.aims.balancing import with_balance
from engine.solvers.aims.judging import Judge
from engine.solvers.aims.pools import ListedPool, listed_pools

_MOST_PAIRS, _MOST_PAIRS_WITH_POOLS, _FEW_PAIRS = 30_000, 300, 300
_GAP, _EFFORT, _EFFORT_IN_A_HURRY, _EFFORT_FOR_FEW = 0.004, 3000, 100, 20_000
_PAIRS_KEPT_A_CASE = 3
_EXACTLY = {"mip_abs_gap": 1e-8, "mip_feasibility_tolerance": 1e-8}
_QUICKLY = {"mip_allow_restart": False, "mip_pool_soft_limit": 100}
# Between plans that meet wishes equally, employment decides.
_TIE_BREAK = 1e-4


def program_for(market: Market, constraints: Constraints, hurried: bool) -> "AimsProgram | None":
    """None if it would be too large, or the objective is not linear."""
    if market.objective.load_values is not None:
        return None
    pairs = np.count_nonzero(constraints.permitted)
    if not 0 < pairs <= (_MOST_PAIRS_WITH_POOLS if market.competition else _MOST_PAIRS):
        return None
    pools = listed_pools(market) if market.competition else []
    return None if pools is None else AimsProgram(market, constraints, pools, hurried)


class AimsProgram:
    def __init__(
        self, market: Market, constraints: Constraints, pools: list[ListedPool], hurried: bool
    ) -> None:
        self._effort = _EFFORT_IN_A_HURRY if hurried else _EFFORT
        self._market, self._constraints = market, constraints
        self._placement = placement = Placement(constraints)
        self.is_small = len(placement.case) <= _FEW_PAIRS
        self._program: Program = placement.program
        self.instance, self.has_rivals = market.instance, market.competition is not None
        self.chances = self._add_pools(pools) if self.has_rivals else self._direct_chances()
        pair_values = np.broadcast_to(market.objective.pair_values, constraints.permitted.shape)
        self.value: Floats = self.chances.sum(axis=0)
        self.value[: len(placement.case)] += self._by_pair(pair_values)
        self._goals: list[Goal] = []
        self._last = self.value
        for aim in CATALOGUE.values():
            aim.add_rows(self, market.objective)

    def add_columns(self, count: int, *, continuous: bool = False) -> int:
        rows, first = self._program.rows.shape
        empty = sparse.csc_array((rows, count))
        self._program = with_columns(self._program, empty, 0, np.inf if continuous else 1)
        if continuous:
            self._program = replace(self._program, continuous=self._program.continuous + count)
        return int(first)

    def add_rows(self, rows: Any, lower: Any, first: int = 0, own: Any = None) -> None:
        if own is not None:
            rows = sparse.hstack([_widened(rows, first), own])
        self._add_rows(rows, lower)

    def add_goal(self, goal: Goal) -> None:
        self._goals.append(goal)

    def require_balance(self, balance: float) -> None:
        self._program = with_balance(self._program, self._placement, self.instance, balance)

    def prefer(self, pair_values: Floats) -> None:
        self._last = self._padded(self._by_pair(pair_values)) + _TIE_BREAK * self._padded(
            self._last
        )

    def improve(self, judge: Judge, should_stop: ShouldStop, *, lifts: bool) -> Iterator[None]:
        """`lifts` also looks for fewer cases below the least chance."""
        last = self._padded(self._last)
        if len(judge.staying):
            last = last + self._padded(self._by_pair(judge.staying - judge.staying[:, -1:]))
        for by_column, reached, is_count in self._goals:
            if lifts if is_count else reached(judge.score) < 0:
                self._maximise(self._padded(by_column), judge, should_stop, 0 if is_count else _GAP)
                yield
            self._add_rows(by_column[None], reached(judge.score))
        self._maximise(last, judge, should_stop, gap=_GAP)
        yield

    def _maximise(
        self, objective: Floats, judge: Judge, should_stop: ShouldStop, gap: float
    ) -> None:
        placement, pairs = self._placement, len(self._placement.case)
        start = np.bincount(placement.pairs_of(judge.plan), minlength=pairs).astype(np.float64)
        program = replace(self._program, objective=objective)
        options, effort = _QUICKLY | {"mip_rel_gap": gap}, self._effort
        if self.is_small:
            options, effort = _EXACTLY, _EFFORT_FOR_FEW
        elif gap:
            program = self._most_promising(program, start, should_stop)
        solver = Solver(program, integer=True, options=options)
        values = solver.run(should_stop, effort=effort, start=start).values
        if values is not None:
            plan = placement.plan_of(np.flatnonzero(values[:pairs] > 0.5))
            if self._constraints.hold_for(plan.locality_of):
                judge.offer(plan)

    def _most_promising(self, program: Program, start: Floats, should_stop: ShouldStop) -> Program:
        """With only the pairs in use, and those of the least reduced cost in the relaxation."""
        prices = maximise(program, should_stop).prices
        if prices is None:
            return program
        reduced_costs = (program.rows.T @ prices - program.objective)[: len(start)]
        kept = _PAIRS_KEPT_A_CASE * len(self._market.instance.cases)
        dropped = np.argsort(reduced_costs, kind="stable")[kept:]
        upper = program.upper.copy()
        upper[dropped] = start[dropped]
        return replace(program, upper=upper)

    def _direct_chances(self) -> Any:
        """Migrant x pair."""
        instance, pair_of = self._market.instance, self._placement.pair_numbers()
        migrant, locality = np.nonzero(pair_of[instance.case_of] >= 0)
        chances = np.nan_to_num(values_at(instance.probability, migrant, locality))
        entries = chances, (migrant, pair_of[instance.case_of[migrant], locality])
        return sparse.csc_array(entries, (len(instance.migrants), len(self._placement.case)))

    def _add_pools(self, pools: list[ListedPool]) -> Any:
        """Returns the chances, as migrant x column."""
        pair_of, pairs = self._placement.pair_numbers(), len(self._placement.case)
        chances = [np.zeros((len(self._market.instance.migrants), pairs))]
        for pool in pools:
            first, count = self.add_columns(len(pool.members)), len(pool.cases)
            rows = np.zeros((1 + count, first + len(pool.members)))
            rows[0, first:], rows[1:, first:] = 1, pool.members.T
            rows[1 + np.arange(count), pair_of[pool.cases, pool.locality]] = -1
            self._add_rows(rows, 0, np.arange(1 + count) == 0)
            chances.append(pool.chances.T)
        return sparse.csc_array(np.hstack(chances))

    def _add_rows(self, rows: Any, lower: Any, upper: Any = np.inf) -> None:
        """`rows` may leave out the last columns."""
        rows = _widened(rows, len(self._program.upper))
        self._program = with_rows(self._program, rows, lower, upper)

    def _padded(self, by_column: Floats) -> Floats:
        return np.pad(by_column, (0, len(self._program.upper) - len(by_column)))

    def _by_pair(self, table: Floats) -> Floats:
        return table[self._placement.case, self._placement.locality]


def _widened(rows: Any, columns: int) -> Any:
    rows = sparse.csc_array(rows, copy=True)
    rows.resize(rows.shape[0], columns)
    return rows
