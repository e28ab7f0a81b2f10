"""What is known of the optimum: a plan below it and a bound above it. Two threads write here."""

from threading import Event, Lock

import numpy as np

from engine.models.market import Market
from engine.models.scoring import pools_of
from engine.problem.constraints import Constraints
from engine.problem.objective import total_value
from engine.problem.plan import Plan
from engine.rules import complete
from engine.solvers.bounds.allowance import Allowance
from engine.solvers.solver import PROOF_TOLERANCE


class Incumbent:
    """Only plans that keep `constraints` count. They also say how many must be placed.

    Nothing changes after a proof, so it does not matter how soon HiGHS notices one.
    """

    def __init__(self, market: Market, constraints: Constraints, allowance: Allowance) -> None:
        self.market, self.constraints, self.allowance = market, constraints, allowance
        self.bound = np.inf
        self.plan: Plan | None = None
        self.value = -np.inf
        """Of `plan`, exactly."""
        self.cancelled = Event()
        self._offering = Lock()

    @property
    def is_proven(self) -> bool:
        return bool(self.value >= self.bound - PROOF_TOLERANCE)

    def is_closed(self) -> bool:
        return self.cancelled.is_set() or self.is_proven

    def is_over(self) -> bool:
        """Closed, or out of work. Only the thread that does the work may ask."""
        return self.is_closed() or self.allowance.spend(0.0)

    def lower(self, bound: float) -> None:
        if not self.is_proven:
            self.bound = min(self.bound, bound)

    def offer(self, plan: Plan) -> None:
        """The plan keeps every rule, and its pools are small enough for exact values."""
        market = self.market
        value = total_value(market.linear, plan)
        if market.competition:
            for _, _, chances, jobs in pools_of(market, plan):
                value += market.competition.subset_values(chances, jobs)[-1]
        with self._offering:
            if not self.is_proven and value > self.value + PROOF_TOLERANCE / 10:
                self.plan, self.value = plan, float(value)

    def offer_mended(self, plan: Plan) -> None:
        """For plans from HiGHS, which keeps limits only to within a tolerance of its own."""
        if not self.constraints.hold_for(plan.locality_of):
            market, stop = self.market, self.cancelled.is_set
            most_people = market.objective.places_most
            plan = complete(market.instance, plan, most_people=most_people, should_stop=stop).plan
        if self.constraints.hold_for(plan.locality_of):
            self.offer(plan)
