"""What is known of the optimum: a plan below it and a bound above it. Two threads write here."""

from threading import Event, Lock

import numpy as np

from engine.models.market import Market
from engine.models.scoring import pools_of
from engine.problem.plan import Plan
from engine.rules import complete
from engine.solvers.solver import PROOF_TOLERANCE


class Incumbent:
    """Only plans that place at least `least_people` count."""

    def __init__(self, market: Market, least_people: int) -> None:
        self.market, self.least_people = market, least_people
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

    def lower(self, bound: float) -> None:
        self.bound = min(self.bound, bound)

    def offer(self, plan: Plan) -> None:
        """The plan keeps every rule, and its pools are small enough for exact values."""
        market, placed = self.market, np.flatnonzero(plan.locality_of >= 0)
        value = market.direct[placed, plan.locality_of[placed] % market.direct.shape[1]].sum()
        if market.competition:
            for _, _, chances, jobs in pools_of(market, plan):
                value += market.competition.subset_values(chances, jobs)[-1]
        with self._offering:
            if value > self.value + PROOF_TOLERANCE / 10:
                self.plan, self.value = plan, float(value)

    def offer_mended(self, plan: Plan) -> None:
        """For plans from HiGHS, which keeps limits only to within a tolerance of its own."""
        instance, stop = self.market.instance, self.cancelled.is_set
        plan = complete(instance, plan, most_people=self.least_people > 0, should_stop=stop).plan
        if plan.people_placed(instance) >= self.least_people:
            self.offer(plan)
