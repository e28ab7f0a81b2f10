"""Keeps the best plan by the final scorer, whatever a search estimated."""

import numpy as np

from engine.models.scoring import score_in
from engine.problem.arrays import Floats
from engine.problem.plan import Plan, Score
from engine.solvers.solver import Snapshot, Task


class Judge:
    def __init__(self, task: Task, plan: Plan) -> None:
        self._task = task
        self.staying = _staying(task)
        """Case x locality, with the unplaced last: the move cost saved. It may have no rows."""
        self.plan, self.score = plan, score_in(task.market, plan, task.known_pools)

    def offer(self, plan: Plan) -> Score:
        if plan == self.plan:
            return self.score
        score = score_in(self._task.market, plan, self._task.known_pools)
        if self._terms(plan, score) > self._terms(self.plan, self.score):
            self.plan, self.score = plan, score
        return score

    def snapshot(self) -> Snapshot:
        return Snapshot(self.plan, self.score.value, self._task.budget.fraction, keeps_rules=True)

    def _terms(self, plan: Plan, score: Score) -> tuple[float, ...]:
        market, cases = self._task.market, np.arange(len(self.staying))
        saved = float(self.staying[cases, plan.locality_of[cases]].sum())
        return market.objective.terms(market.instance, plan, score, saved)


def _staying(task: Task) -> Floats:
    columns = len(task.market.instance.localities) + 1
    if task.start is None or not task.settings.move_cost:
        return np.zeros((0, columns))
    return task.settings.move_cost * np.eye(columns)[task.start.locality_of]
