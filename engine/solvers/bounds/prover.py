"""Works through the bounds that suit an instance, in a thread beside the search."""

from collections.abc import Iterator

import numpy as np

from engine.models.representatives import Applicants
from engine.problem.constraints import Constraints
from engine.solvers.bounds import decomposition, oscillation
from engine.solvers.bounds.allowance import Allowance
from engine.solvers.bounds.branching import close_gap
from engine.solvers.bounds.incumbent import Incumbent
from engine.solvers.bounds.lagrangian import lagrangian_bounds
from engine.solvers.bounds.patterns import PoolShape, list_patterns, pool_shapes
from engine.solvers.bounds.program import Formulation
from engine.solvers.bounds.relaxation import relax
from engine.solvers.bounds.representatives import TypeLists, has_types, lists_most_jobs
from engine.solvers.solver import Task
from engine.support.threads import Worker

_MOST_PAIRS = 300_000
_MOST_PAIRS_WITH_POOLS = 20_000
# Up to so many pairs, the linear program has its bound sooner than multipliers would.
_FEW_PAIRS, _FEW_PAIRS_WITH_SUBSETS, _FEW_PAIRS_WITH_TYPES = 20_000, 200, 4000
_PROOF_SECONDS = 14.0
# With a budget in evaluations, each of HiGHS's solves is stopped by this count.
_EFFORT_BESIDE_EVALUATIONS = 20_000_000
# Of the allowance: the multipliers on jobs end at the first if lists can do better, and those on
# types at the second, which leaves enough for their last full sum.
_JOBS_UNTIL, _TYPES_UNTIL = 0.1, 0.8


class Prover:
    """Under a budget in seconds it works until it is closed. Otherwise it counts its work."""

    def __init__(self, task: Task, constraints: Constraints, work: float) -> None:
        """`work` is the nominal seconds for a bound. A proof of a fresh plan may take longer."""
        market, budget, settings = task.market, task.budget, task.settings
        most_pairs = _MOST_PAIRS_WITH_POOLS if market.competition else _MOST_PAIRS
        self._pairs = np.count_nonzero(market.instance.permitted)
        self._shapes = pool_shapes(market) if 0 < self._pairs <= most_pairs else None
        # The best plan is not wanted if it moves many, or if the search is to use plain samples.
        self.can_prove = (
            not (task.start and settings.move_cost)
            and not settings.samples
            and self._shapes is not None
            and all(shape.is_exact for shape in self._shapes)
        )
        self._effort, allowance = np.inf, Allowance(work)
        if budget.seconds:
            allowance = Allowance(time_gone=lambda: budget.fraction)
        elif self.can_prove and budget.evaluations:
            self._effort, allowance = _EFFORT_BESIDE_EVALUATIONS, Allowance()
        elif self.can_prove and not task.start:
            allowance = Allowance(max(work, _PROOF_SECONDS))
        self.incumbent = Incumbent(market, constraints, allowance)
        self._lists = TypeLists(market, allowance)
        self._worker: Worker | None = None

        # Kernels are first used here, where the caller sees and excuses any compiling.
        is_listed = not self.can_prove and not market.skills.size and lists_most_jobs(market)
        self._splits = is_listed and (self._shapes is None or self._pairs > _FEW_PAIRS_WITH_TYPES)
        until = _JOBS_UNTIL if is_listed else 1.0
        self._lagrangian_bounds = lagrangian_bounds(market, constraints, allowance, until)
        self.incumbent.lower(next(self._lagrangian_bounds))
        if market.competition and has_types(market):
            market.competition.representatives(Applicants(1, np.ones(1), 1, 1.0))
        if self._splits:
            decomposition.warm_up(market, constraints)
        if self.can_prove and not market.competition:
            oscillation.warm_up()

    def start(self) -> None:
        self._worker = self._worker or Worker(self._run, self.incumbent.cancelled)

    def has_finished(self, patience: float = 0.0) -> bool:
        """Raises whatever the work raised."""
        return self._worker is not None and self._worker.has_ended(patience)

    def close(self) -> None:
        # HiGHS can go a while between checks, so nobody waits for it to notice.
        self.incumbent.cancelled.set()

    def _run(self) -> None:
        for bound in self._bounds_from_multipliers():
            self.incumbent.lower(bound)
            if self.incumbent.is_closed():
                return
        if self._shapes is not None:
            self._solve_programs(self._shapes)

    def _bounds_from_multipliers(self) -> Iterator[float]:
        incumbent = self.incumbent
        few_pairs = _FEW_PAIRS_WITH_SUBSETS if incumbent.market.competition else _FEW_PAIRS
        if not self.can_prove or self._pairs > few_pairs:
            yield from self._lagrangian_bounds
        if self._splits:
            yield from decomposition.decomposition_bounds(
                incumbent.market,
                incumbent.constraints,
                self._lists,
                incumbent.allowance,
                _TYPES_UNTIL,
            )

    def _solve_programs(self, shapes: list[PoolShape]) -> None:
        incumbent, market = self.incumbent, self.incumbent.market
        pools = []
        for pool in (
            list_patterns(market.competition, shapes, self._lists) if market.competition else ()
        ):
            pools.append(pool)
            if incumbent.is_over():
                return
        formulation = Formulation(market, pools, incumbent.constraints)
        relaxed = relax(formulation, incumbent, for_proof=self.can_prove)
        if self.can_prove and relaxed:
            # The oscillation knows the localities' own limits only.
            is_plain = not (market.competition or incumbent.constraints.regions.exist)
            if is_plain and not incumbent.is_closed():
                oscillation.pack(incumbent, relaxed.place_prices)
            close_gap(formulation, relaxed, incumbent, self._effort)
