"""The constraints as the rows of a program, with a column for each case and permitted locality.

sum over l of x[c, l] <= 1, and = 1 if the case may not wait                    for each case c
lower[l, r] <= sum over c of demand[c, r] x[c, l] <= upper[l, r]      for each l and resource r
total[r] - sum over c, l of demand[c, r] x[c, l] is within the unplaced's limits   for each r
lower[g] <= the people placed in the localities of g <= upper[g]           for each region g
"""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse

from engine.mip.highs import Program
from engine.problem.arrays import Floats, Ints
from engine.problem.constraints import PEOPLE, UNPLACED, Constraints
from engine.problem.instance import NOWHERE
from engine.problem.plan import Plan

# Larger coefficients cost HiGHS its precision, and smaller ones would hide a cent in its tolerance.
_LARGEST_COEFFICIENT = 2.0**14


def row_scales(demand: Floats) -> Floats:
    """By resource: a power of two by which its rows are multiplied, which changes no digit."""
    excess = np.maximum(demand.max(axis=0, initial=0) / _LARGEST_COEFFICIENT, 1)
    scales: Floats = 2.0 ** -np.ceil(np.log2(excess))
    return scales


class Placement:
    """With `count`, each case stands for that many alike, and x says how many of them go."""

    def __init__(self, constraints: Constraints, count: Ints | None = None) -> None:
        count = np.ones(len(constraints.demand), np.int64) if count is None else count
        self._scales = scales = row_scales(constraints.demand)
        demand, lower, upper = (
            table * scales for table in (constraints.demand, constraints.lower, constraints.upper)
        )
        self._cases, self._resources = cases, resources = demand.shape
        self.case, self.locality = np.nonzero(constraints.permitted)
        self._waiting_row = waiting_row = cases + upper[:UNPLACED].size
        self._limited = limited = np.flatnonzero(
            np.isfinite(upper[UNPLACED]) | (lower[UNPLACED] > 0)
        )
        by_locality = cases + self.locality * resources + np.arange(resources)[:, None]
        in_all = np.repeat(waiting_row + np.arange(len(limited)), len(self.case))
        row = np.concatenate([self.case, by_locality.ravel(), in_all])
        used = demand[self.case].T
        entry = np.concatenate([np.ones(len(self.case)), used.ravel(), used[limited].ravel()])
        column = np.tile(np.arange(len(self.case)), 1 + resources + len(limited))
        rows = sparse.csc_array(
            (entry, (row, column)), (waiting_row + len(limited), len(self.case))
        )
        rows.eliminate_zeros()
        fitting = upper[self.locality, PEOPLE] // demand[self.case, PEOPLE]
        total, lower = count @ demand, np.where(lower > 0, lower, -np.inf)
        self.program = Program(
            objective=np.zeros(len(self.case)),
            upper=np.minimum(count[self.case], fitting),
            rows=rows,
            row_lower=np.concatenate(
                [
                    np.where(constraints.may_wait, -np.inf, count),
                    lower[:UNPLACED].ravel(),
                    (total - upper[UNPLACED])[limited],
                ]
            ),
            row_upper=np.concatenate(
                [count, upper[:UNPLACED].ravel(), (total - lower[UNPLACED])[limited]]
            ),
        )
        self._regions, self._first_region = constraints.regions, len(self.program.row_upper)
        if constraints.regions.exist:
            self._add_regions(demand[self.case, PEOPLE])

    def _add_regions(self, people: Floats) -> None:
        regions, scale = self._regions, self._scales[PEOPLE]
        pairs = np.flatnonzero(regions.of[self.locality] >= 0)
        entries = people[pairs], (regions.of[self.locality[pairs]], pairs)
        rows = sparse.csc_array(entries, (len(regions.upper), len(people)))
        lower = np.where(regions.lower > 0, regions.lower * scale, -np.inf)
        self.program = with_rows(self.program, rows, lower, regions.upper * scale)

    def pair_numbers(self) -> Ints:
        """Case x locality: each pair's column, or -1."""
        numbers = np.full((self._cases, (self._waiting_row - self._cases) // self._resources), -1)
        numbers[self.case, self.locality] = np.arange(len(self.case))
        return numbers

    def unit_columns(self, localities: Ints, resources: Ints, regions: Ints) -> Any:
        """For each locality and resource given, and each region, a column that adds a unit."""
        rows = self._cases + localities * self._resources + resources
        rows = np.append(rows, self._first_region + regions)
        scales = self._scales[np.append(resources, np.full(len(regions), PEOPLE))]
        entries = scales, (rows, np.arange(len(rows)))
        return sparse.csc_array(entries, (len(self.program.row_upper), len(rows)))

    def prices(self, row_prices: Floats) -> Floats:
        """Shaped like the limits: what one more unit of each would be worth, in its region too."""
        waiting = np.zeros(self._resources)
        waiting[self._limited] = -row_prices[self._waiting_row :][: len(self._limited)]
        places = row_prices[self._cases : self._waiting_row].reshape(-1, self._resources).copy()
        of_regions = row_prices[self._first_region :][: len(self._regions.upper)]
        places[:, PEOPLE] += self._regions.by_locality(of_regions, 0)
        return np.vstack([places, waiting]) * self._scales

    def pairs_of(self, plan: Plan) -> Ints:
        return np.flatnonzero(plan.locality_of[self.case] == self.locality)

    def plan_of(self, pairs: Ints) -> Plan:
        locality_of = np.full(self._cases, NOWHERE)
        locality_of[self.case[pairs]] = self.locality[pairs]
        return Plan(locality_of)


def with_rows(program: Program, rows: Any, lower: Any, upper: Any) -> Program:
    """`rows` is dense or sparse, with a column for each of the program's."""
    rows = sparse.csc_array(rows)
    return replace(
        program,
        rows=sparse.vstack([program.rows, rows], format="csc"),
        row_lower=np.append(program.row_lower, np.broadcast_to(lower, rows.shape[0])),
        row_upper=np.append(program.row_upper, np.broadcast_to(upper, rows.shape[0])),
    )


def with_columns(program: Program, columns: Any, objective: Any, upper: Any) -> Program:
    """`columns` is dense or sparse, with a row for each of the program's."""
    columns = sparse.csc_array(columns)
    return replace(
        program,
        objective=np.append(program.objective, np.broadcast_to(objective, columns.shape[1])),
        upper=np.append(program.upper, np.broadcast_to(upper, columns.shape[1])),
        rows=sparse.hstack([program.rows, columns], format="csc"),
    )
