"""Lowers the upper bound beside the search and, where values are exact, closes the gap."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from threading import Event, Lock
from typing import Any

import numpy as np
from highspy import HighsModelStatus

from engine.arrays import Floats, Ints
from engine.models.market import Market
from engine.models.scoring import pools_of
from engine.plan import Plan
from engine.rules import complete
from engine.rules.highs import load
from engine.solvers.bounds.patterns import Patterns, list_patterns, pool_shapes
from engine.solvers.bounds.program import Formulation
from engine.solvers.bounds.tolls import toll_bounds
from engine.solvers.solver import PROOF_TOLERANCE

_MOST_PAIRS = 300_000
_MOST_PAIRS_WITH_POOLS = 20_000
_FEW_PAIRS = 10_000  # The exact program then has a bound as soon as tolls would.
_NEW_PATTERNS = 12
_MOST_ROUNDS = 150
_MOST_COLUMNS = 60_000
# With a budget in evaluations no clock may decide, so HiGHS is stopped by count.
_MOST_EFFORT = 20_000_000  # Its checks of its limits, times columns.
_OPTIONS = {
    "mip_abs_gap": PROOF_TOLERANCE / 10,
    # These search the most promising columns, and HiGHS is given no others.
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_pscost_minreliable": 2,
}


class Prover:
    """`bound` only falls. `plan`, if there is one, is the best by exact values."""

    def __init__(
        self, market: Market, least_people: int, hurry: Callable[[], float] | None, *, proves: bool
    ) -> None:
        """`hurry` is the share of the time that has gone, or None to work without a clock."""
        self._market, self._least_people, self._hurry = market, least_people, hurry
        most_pairs = _MOST_PAIRS_WITH_POOLS if market.competition else _MOST_PAIRS
        self._pairs = np.count_nonzero(market.instance.permitted)
        self._shapes = pool_shapes(market) if 0 < self._pairs <= most_pairs else None
        self.can_prove = (
            proves and self._shapes is not None and all(shape.is_exact for shape in self._shapes)
        )
        self.plan: Plan | None = None
        self.value = -np.inf
        self._offering, self._cancelled = Lock(), Event()
        self._worker = ThreadPoolExecutor(1, "prover")
        self._work: Any = None
        # Kernels are first used here, where the caller sees and excuses any compiling.
        self._tolls = toll_bounds(market, least_people, hurry or (lambda: 0.0))
        self.bound = next(self._tolls)
        if self._shapes and market.competition:
            market.competition.stock(1, 1)

    @property
    def is_proven(self) -> bool:
        return bool(self.value >= self.bound - PROOF_TOLERANCE)

    def start(self) -> None:
        self._work = self._work or self._worker.submit(self._run)

    def has_finished(self, patience: float = 0.0) -> bool:
        """Raises whatever the work raised."""
        if self._work is None or not wait([self._work], patience).done:
            return False
        self._work.result()
        return True

    def close(self) -> None:
        # HiGHS can go a while between checks, so nobody waits for it to notice.
        self._cancelled.set()
        self._worker.shutdown(wait=False)

    def offer(self, plan: Plan) -> None:
        if not self.can_prove:
            return
        market, placed = self._market, np.flatnonzero(plan.locality_of >= 0)
        value = market.direct[placed, plan.locality_of[placed] % market.direct.shape[1]].sum()
        if market.competition:
            for _, _, chances, jobs in pools_of(market, plan):
                value += market.competition.subset_values(chances, jobs)[-1]
        with self._offering:
            if value > self.value + PROOF_TOLERANCE / 10:
                self.plan, self.value = plan, float(value)

    def _lower(self, bound: float) -> None:
        self.bound = min(self.bound, bound)

    def _should_end(self) -> bool:
        return self._cancelled.is_set() or self.is_proven

    def _run(self) -> None:
        if not self.can_prove or self._pairs > _FEW_PAIRS:
            for bound in self._tolls:
                self._lower(bound)
                if self._should_end():
                    return
        if self._shapes is None:
            return
        pools = []
        if self._market.competition:
            for pool in list_patterns(self._market.competition, self._shapes):
                pools.append(pool)
                if self._should_end():
                    return
        formulation = Formulation(self._market, pools, self._least_people)
        relaxed = self._relax(formulation)
        if self.can_prove and relaxed:
            self._close_gap(formulation, *relaxed)

    def _relax(self, formulation: Formulation) -> tuple[float, Floats, list[Floats]] | None:
        """Column generation: solve over a few patterns, and add those that the prices favour."""
        few = [_of_one_kind(pool) for pool in formulation.pools]
        highs = load(formulation.program(np.arange(len(formulation.gain)), few), whole=False)
        if formulation.pools:
            highs.setOptionValue("solver", "simplex")  # It can go on from the last round.
        for callback in (highs.cbSimplexInterrupt, highs.cbIpmInterrupt):
            callback.subscribe(lambda event: event.interrupt(self._should_end()))
        best = None
        for _ in range(_MOST_ROUNDS):
            highs.run()
            solution = highs.getSolution()
            if self._should_end() or not solution.dual_valid:
                return None
            relaxed = formulation.relax(np.array(solution.row_dual))
            best = relaxed if best is None or relaxed[0] < best[0] else best
            self._lower(best[0])
            close_enough = 1e-6 if self.can_prove else 2e-4 * best[0]
            if best[0] - highs.getInfo().objective_function_value <= close_enough:
                break
            values, columns = formulation.pattern_columns(
                [_smallest(losses, _NEW_PATTERNS) for losses in relaxed[2]]
            )
            count, bounds = len(values), (np.zeros_like(values), np.full_like(values, np.inf))
            highs.addCols(
                count, values, *bounds, columns.nnz, columns.indptr, columns.indices, columns.data
            )
        if self.can_prove:
            # Few cases are split, so in a large instance the rest make a nearly optimal plan.
            shares = np.array(solution.col_value)[: len(formulation.gain)]
            self._consider(formulation.plan_of(np.flatnonzero(shares > 1 - 1e-6)))
        return best

    def _consider(self, plan: Plan) -> None:
        """HiGHS keeps limits only to within a tolerance of its own, so its plans are mended."""
        instance, stop = self._market.instance, self._cancelled.is_set
        plan = complete(instance, plan, most_people=self._least_people > 0, should_stop=stop).plan
        if plan.people_placed(instance) >= self._least_people:
            self.offer(plan)

    def _close_gap(
        self, formulation: Formulation, relaxed: float, pair_loss: Floats, losses: list[Floats]
    ) -> None:
        """A plan with a column that loses x is worth at most `relaxed` - x, so few can matter."""
        ranked = np.sort(np.concatenate([pair_loss, *losses]))
        columns = 2 * len(formulation.most)
        while not self._should_end() and self.plan:
            gap = relaxed - self.value
            allowed = min(gap, ranked[columns] if columns < len(ranked) else np.inf)
            kept = pair_loss <= allowed
            kept[formulation.pairs_of(self.plan)] = True
            patterns = [np.flatnonzero(loss <= allowed) for loss in losses]
            pairs = np.flatnonzero(kept)
            if len(pairs) + sum(map(len, patterns)) > _MOST_COLUMNS:
                return
            if not self._search_among(formulation, pairs, patterns, relaxed - allowed) or (
                allowed >= gap
            ):
                return
            columns *= 3

    def _search_among(
        self, formulation: Formulation, pairs: Ints, patterns: list[Ints], otherwise: float
    ) -> bool:
        """Whether it came to an end. Plans with any other column are worth at most `otherwise`."""
        highs = load(formulation.program(pairs, patterns), whole=True)
        for option, value in _OPTIONS.items():
            highs.setOptionValue(option, value)
        if self.plan is not None:
            start = np.isin(pairs, formulation.pairs_of(self.plan)).astype(np.float64)
            highs.setSolution(len(pairs), np.arange(len(pairs), dtype=np.int32), start)
        checks, most_checks = 0, np.inf if self._hurry else _MOST_EFFORT / highs.getNumCol()

        def check(event: Any) -> None:
            nonlocal checks
            checks += 1
            self._lower(max(event.data_out.mip_dual_bound, otherwise, self.value))
            event.interrupt(self._should_end() or checks > most_checks)

        def consider(values: Any) -> None:
            self._consider(formulation.plan_of(pairs[np.asarray(values)[: len(pairs)] > 0.5]))

        highs.cbMipInterrupt.subscribe(check)
        highs.cbMipImprovingSolution.subscribe(lambda event: consider(event.data_out.mip_solution))
        highs.run()
        if highs.getModelStatus() != HighsModelStatus.kOptimal:
            return False
        consider(highs.getSolution().col_value)
        self._lower(max(highs.getInfo().mip_dual_bound, otherwise, self.value))
        return True


def _of_one_kind(pool: Patterns) -> Ints:
    """A start that keeps the first prices sensible."""
    is_pure = np.count_nonzero(pool.counts, axis=1) <= 1
    return np.flatnonzero(is_pure & (pool.counts.sum(axis=1) <= pool.shape.jobs.sum() + 2))


def _smallest(values: Floats, count: int) -> Ints:
    return np.argpartition(values, count)[:count] if len(values) > count else np.arange(len(values))
