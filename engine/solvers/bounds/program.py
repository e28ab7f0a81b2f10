"""The placement problem as a linear program over case-locality pairs and pool patterns.

Rows: each case goes at most once; each locality keeps its limits; enough people are placed; each
pool takes at most one pattern; and a pattern needs the pairs that provide its people.
"""

from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from engine.mip.highs import Program
from engine.mip.placement import Placement, with_rows
from engine.models.market import Market
from engine.problem.arrays import Floats, Ints
from engine.problem.by_locality import values_at
from engine.problem.constraints import Constraints
from engine.solvers.bounds.patterns import Patterns


class Relaxed(NamedTuple):
    bound: float
    pair_reduced_costs: Floats
    """What a plan that uses each pair takes off the bound."""
    pattern_reduced_costs: list[Floats]
    """Likewise, by pool and pattern."""
    place_prices: Floats
    """Locality x resource, with the price of leaving a person unplaced in a last row."""


class Formulation:
    def __init__(self, market: Market, pools: list[Patterns], constraints: Constraints) -> None:
        self.pools, self.placement = pools, Placement(constraints)
        rules, pair_of = self.placement.program, self.placement.pair_numbers()
        self.objective = values_at(market.linear, self.placement.case, self.placement.locality)
        # A pool's first row picks its pattern, and one row for each type follows.
        first_rows = np.cumsum([0, *(1 + len(pool.cover) for pool in pools)])
        entries = [(np.zeros(0, int), np.zeros(0, int), np.zeros(0))]
        for pool, first in zip(pools, first_rows, strict=False):
            pair = pair_of[market.case[pool.shape.seekers], pool.shape.locality]
            of_type, seeker = np.nonzero(pool.cover)
            entries.append((first + 1 + of_type, pair[seeker], -pool.cover[of_type, seeker]))
            np.add.at(self.objective, pair, pool.slack)
        rows, columns, numbers = map(np.concatenate, zip(*entries, strict=True))
        supply = sparse.csc_array((numbers, (rows, columns)), (first_rows[-1], len(self.objective)))
        joined = with_rows(rules, supply, -np.inf, np.isin(np.arange(first_rows[-1]), first_rows))
        self.rows, self.lower, self.upper = joined.rows, joined.row_lower, joined.row_upper
        self.first_row = first_rows + len(rules.row_upper)

    def program(self, pairs: Ints, patterns: list[Ints]) -> Program:
        """Restricted to these pairs, whose columns come first, and these patterns of each pool."""
        values, columns = self.pattern_columns(patterns)
        objective = np.concatenate([self.objective[pairs], values])
        return Program(
            objective=objective,
            upper=np.ones(len(objective)),
            rows=sparse.hstack([self.rows[:, pairs], columns], format="csc"),
            row_lower=self.lower,
            row_upper=self.upper,
        )

    def pattern_columns(self, patterns: list[Ints]) -> tuple[Floats, Any]:
        values, rows, numbers, lengths = [np.zeros(0)], [np.zeros(0, int)], [np.zeros(0)], [[0]]
        for pool, first, chosen in zip(self.pools, self.first_row, patterns, strict=False):
            block = np.column_stack([np.ones(len(chosen)), pool.counts[chosen]])
            column, row = np.nonzero(block)
            values.append(pool.values[chosen])
            rows.append(first + row)
            numbers.append(block[column, row])
            lengths.append(np.bincount(column, minlength=len(chosen)))  # type: ignore[arg-type]
        starts = np.concatenate(lengths).cumsum()
        matrix = np.concatenate(numbers), np.concatenate(rows), starts
        return np.concatenate(values), sparse.csc_array(matrix, (len(self.upper), len(starts) - 1))

    def relax(self, prices: Floats) -> Relaxed:
        """A bound that holds for any row prices."""
        prices = np.where(np.isfinite(np.where(prices > 0, self.upper, self.lower)), prices, 0.0)
        prices[self.first_row[:-1]] = 0
        priced = np.flatnonzero(prices)
        bound = prices[priced] @ np.where(prices > 0, self.upper, self.lower)[priced]
        surplus = self.objective - self.rows.T @ prices
        bound += np.maximum(surplus, 0).sum()
        reduced_costs = []
        for pool, first in zip(self.pools, self.first_row, strict=False):
            by_type = prices[first + 1 : first + 1 + len(pool.cover)]
            # A matrix product would wake BLAS threads, which then spin on the search's core.
            worth = pool.values - np.einsum("pk,k", pool.counts, by_type)
            bound += worth.max()
            reduced_costs.append(worth.max() - worth)
        places = self.placement.prices(prices)
        return Relaxed(float(bound), np.maximum(-surplus, 0), reduced_costs, places)
