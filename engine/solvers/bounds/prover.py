"""Works through the bounds that suit an instance, in a thread beside the search."""

from collections.abc import Callable

import numpy as np

from engine.models.market import Market
from engine.problem.constraints import Constraints
from engine.solvers.bounds import oscillation
from engine.solvers.bounds.branching import close_gap
from engine.solvers.bounds.incumbent import Incumbent
from engine.solvers.bounds.lagrangian import lagrangian_bounds
from engine.solvers.bounds.patterns import list_patterns, pool_shapes
from engine.solvers.bounds.program import Formulation
from engine.solvers.bounds.relaxation import relax
from engine.support.threads import Worker

_MOST_PAIRS = 300_000
_MOST_PAIRS_WITH_POOLS = 20_000
_FEW_PAIRS = 200  # The exact program then has a bound as soon as multipliers would.
# With a budget in evaluations no clock may decide, so HiGHS is stopped by count.
_EFFORT_WITHOUT_A_CLOCK = 20_000_000


class Prover:
    def __init__(
        self,
        market: Market,
        constraints: Constraints,
        hurry: Callable[[], float] | None,
        *,
        proves: bool,
    ) -> None:
        """`hurry` is the share of the time that has gone, or None to work without a clock."""
        self.incumbent = Incumbent(market, constraints)
        self._effort = np.inf if hurry else _EFFORT_WITHOUT_A_CLOCK
        most_pairs = _MOST_PAIRS_WITH_POOLS if market.competition else _MOST_PAIRS
        self._pairs = np.count_nonzero(market.instance.permitted)
        self._shapes = pool_shapes(market) if 0 < self._pairs <= most_pairs else None
        self.can_prove = (
            proves and self._shapes is not None and all(shape.is_exact for shape in self._shapes)
        )
        self._worker: Worker | None = None
        # Kernels are first used here, where the caller sees and excuses any compiling.
        self._lagrangian_bounds = lagrangian_bounds(market, constraints, hurry or (lambda: 0.0))
        self.incumbent.lower(next(self._lagrangian_bounds))
        if self._shapes and market.competition:
            market.competition.representatives(1, 1)
        elif self.can_prove:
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
        incumbent, market = self.incumbent, self.incumbent.market
        if not self.can_prove or self._pairs > _FEW_PAIRS:
            for bound in self._lagrangian_bounds:
                incumbent.lower(bound)
                if incumbent.is_closed():
                    return
        if self._shapes is None:
            return
        pools = []
        for pool in list_patterns(market.competition, self._shapes) if market.competition else ():
            pools.append(pool)
            if incumbent.is_closed():
                return
        formulation = Formulation(market, pools, incumbent.constraints)
        relaxed = relax(formulation, incumbent, for_proof=self.can_prove)
        if self.can_prove and relaxed:
            if not market.competition and not incumbent.is_closed():
                oscillation.pack(incumbent, relaxed.place_prices)
            close_gap(formulation, relaxed, incumbent, self._effort)
