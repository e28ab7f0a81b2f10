"""The placement problem as a linear program over case-locality pairs and pool patterns.

Rows: each case goes at most once; each locality keeps its limits; enough people are placed; each
pool takes at most one pattern; and a pattern needs the pairs that provide its people.
"""

from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from engine.mip.highs import Program
from engine.models.market import Market
from engine.problem.arrays import Floats, Ints
from engine.problem.instance import NOWHERE, TOLERANCE
from engine.problem.plan import Plan
from engine.rules.loads import ceilings, demands
from engine.solvers.bounds.patterns import Patterns


class Relaxed(NamedTuple):
    bound: float
    pair_reduced_costs: Floats
    """What a plan that uses each pair takes off the bound."""
    pattern_reduced_costs: list[Floats]
    """Likewise, by pool and pattern."""
    place_prices: Floats
    """Locality x limit, with the price of leaving a person unplaced in a last row."""


class Formulation:
    def __init__(self, market: Market, pools: list[Patterns], least_people: int) -> None:
        instance = market.instance
        demand, ceiling = demands(instance), ceilings(instance) + TOLERANCE / 2
        cases, limits = demand.shape
        self.pools = pools
        self.case, self.locality = np.nonzero(instance.permitted)
        pairs = np.arange(len(self.case))
        pair_of = np.full(instance.permitted.shape, -1)
        pair_of[self.case, self.locality] = pairs
        self._cases, self._limits = cases, limits
        self.gain = market.direct[self.case, self.locality % market.direct.shape[1]]

        people_row = cases + ceiling.size
        entries = [(self.case, pairs, np.ones(len(pairs)))]
        entries += [
            (cases + self.locality * limits + limit, pairs, demand[self.case, limit])
            for limit in range(limits)
        ]
        entries.append((np.full(len(pairs), people_row), pairs, demand[self.case, 0]))
        # A pool's first row picks its pattern, and one row for each kind follows.
        self.first_row = np.cumsum([people_row + 1, *(1 + len(pool.cover) for pool in pools)])
        for pool, first in zip(pools, self.first_row, strict=False):
            pair = pair_of[market.case[pool.shape.seekers], pool.shape.locality]
            kind, seeker = np.nonzero(pool.cover)
            entries.append((first + 1 + kind, pair[seeker], -pool.cover[kind, seeker]))
            np.add.at(self.gain, pair, pool.slack)
        rows, columns, numbers = map(np.concatenate, zip(*entries, strict=True))
        self.rows = sparse.csc_array((numbers, (rows, columns)), (self.first_row[-1], len(pairs)))
        self.rows.eliminate_zeros()

        self.least, self.most = np.full(self.first_row[-1], -np.inf), np.zeros(self.first_row[-1])
        self.least[np.flatnonzero(instance.locked_to != NOWHERE)], self.most[:cases] = 1, 1
        self.least[cases:people_row:limits] = np.where(instance.minimum, instance.minimum, -np.inf)
        self.most[cases:people_row] = ceiling.ravel()
        self.most[cases:people_row:limits] = instance.capacity
        self.least[people_row], self.most[people_row] = least_people, np.inf
        self.most[self.first_row[:-1]] = 1

    def program(self, pairs: Ints, patterns: list[Ints]) -> Program:
        """Restricted to these pairs, whose columns come first, and these patterns of each pool."""
        values, columns = self.pattern_columns(patterns)
        gain = np.concatenate([self.gain[pairs], values])
        return Program(
            gain=gain,
            most=np.ones(len(gain)),
            rows=sparse.hstack([self.rows[:, pairs], columns], format="csc"),
            row_lower=self.least,
            row_upper=self.most,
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
        return np.concatenate(values), sparse.csc_array(matrix, (len(self.most), len(starts) - 1))

    def relax(self, prices: Floats) -> Relaxed:
        """A bound that holds for any row prices."""
        prices = np.where(np.isfinite(np.where(prices > 0, self.most, self.least)), prices, 0.0)
        prices[self.first_row[:-1]] = 0
        priced = np.flatnonzero(prices)
        bound = prices[priced] @ np.where(prices > 0, self.most, self.least)[priced]
        surplus = self.gain - self.rows.T @ prices
        bound += np.maximum(surplus, 0).sum()
        losses = []
        for pool, first in zip(self.pools, self.first_row, strict=False):
            by_kind = prices[first + 1 : first + 1 + len(pool.cover)]
            # A matrix product would wake BLAS threads, which then spin on the search's core.
            worth = pool.values - np.einsum("pk,k", pool.counts, by_kind)
            bound += worth.max()
            losses.append(worth.max() - worth)
        people_row = self.first_row[0] - 1
        waiting = -prices[people_row] * (np.arange(self._limits) == 0)
        places = np.vstack([prices[self._cases : people_row].reshape(-1, self._limits), waiting])
        return Relaxed(float(bound), np.maximum(-surplus, 0), losses, places)

    def pairs_of(self, plan: Plan) -> Ints:
        return np.flatnonzero(plan.locality_of[self.case] == self.locality)

    def plan_of(self, pairs: Ints) -> Plan:
        locality_of = np.full(self._cases, NOWHERE)
        locality_of[self.case[pairs]] = self.locality[pairs]
        return Plan(locality_of)
