"""A first plan, then ever longer rounds of annealing, with a prover at work beside them."""

from collections.abc import Iterator
from contextlib import closing
from functools import partial
from typing import TYPE_CHECKING

from engine.problem.plan import Plan
from engine.solvers.local_search.annealing import Annealer
from engine.solvers.local_search.construction import construct
from engine.solvers.solver import Snapshot, Steps, Task

if TYPE_CHECKING:
    from engine.solvers.bounds.prover import Prover

_FIRST_ROUND = 0.15
_ROUND_GROWTH = 3.0
# A round that gains less than this, in people, shows that nothing is left to gain.
_WORTH_ANOTHER_ROUND = 0.01


def auto(task: Task) -> Steps:
    plan = task.completed(task.start or construct(task.market)).plan
    if task.market.objective.load_values is not None:
        yield from _without_bound(task, plan)
        return
    with closing(_new_prover(task, plan)) as prover:
        search = _Search(task, plan, prover)
        yield search.snapshot()
        for _ in search.rounds():
            yield search.snapshot()
            if prover.incumbent.is_proven:
                break
        yield search.snapshot()


def _without_bound(task: Task, plan: Plan) -> Steps:
    budget = task.budget
    if not budget.evaluations and not budget.seconds:
        budget.work = budget.work or sensible_seconds(task)
    annealer = Annealer(task, plan)
    yield Snapshot(*annealer.best, 0.0, keeps_rules=True)
    for end in (0.5, 1.0):
        for _ in annealer.round(end):
            yield Snapshot(*annealer.best, budget.fraction, keeps_rules=True)
    yield Snapshot(*annealer.best, 1.0, keeps_rules=True)


def _new_prover(task: Task, plan: Plan) -> "Prover":
    task.budget.clock.pause()  # Loading libraries is no part of the search.
    from engine.solvers.bounds.prover import Prover

    task.budget.clock.resume()
    constraints = task.market.objective.placing_as_many(task.market.instance, plan)
    return Prover(task, constraints, sensible_seconds(task))


def sensible_seconds(task: Task) -> float:
    cases = int(task.market.instance.constraints.may_wait.sum())  # The locked need no search.
    afresh = max(1.0, 0.2 * float(cases) ** 0.5)
    return min(afresh, max(0.2, cases / 400)) if task.start else afresh


class _Search:
    """Without a limit in seconds, nothing here depends on which of the two threads is faster."""

    def __init__(self, task: Task, plan: Plan, prover: "Prover") -> None:
        self._task, self._prover = task, prover
        budget = task.budget
        budget.growth = 4.0  # Every step can cost a wait for the prover to let go of the GIL.
        if not budget.evaluations and not budget.seconds:
            budget.work = budget.work or sensible_seconds(task)
        self._annealer = Annealer(task, plan)
        self._offered: Plan | None = None

    def snapshot(self) -> Snapshot:
        plan, value = self._annealer.best
        incumbent, task = self._prover.incumbent, self._task
        exact_plan, exact_value = incumbent.plan, incumbent.value
        placed = partial(task.market.objective.placed, task.market.instance)
        # Once the prover has seen a plan, its exact verdict outranks the estimate.
        if (
            exact_plan
            and (incumbent.is_proven or plan == self._offered or exact_value >= value)
            and placed(exact_plan) >= placed(plan)
        ):
            plan, value = exact_plan, exact_value
        return Snapshot(
            plan, value, self._fraction(), upper_bound=incumbent.bound, keeps_rules=True
        )

    def _fraction(self) -> float:
        budget, allowance = self._task.budget, self._prover.incumbent.allowance
        if not budget.work or not self._prover.can_prove:
            return budget.fraction
        return min(1.0, (budget.worked + allowance.worked) / (budget.work + allowance.work))

    def rounds(self) -> Iterator[None]:
        prover, budget = self._prover, self._task.budget
        if not prover.can_prove:
            prover.start()
        for number, end in enumerate(self._round_ends()):
            before = self._annealer.best[1]
            yield from self._annealer.round(end)
            self._offered, value = self._annealer.best
            if prover.can_prove:
                prover.incumbent.offer(self._offered)
                prover.start()
                yield from self._waiting_for_prover()
            is_settled = number and value - before < _WORTH_ANOTHER_ROUND
            if prover.incumbent.is_proven or (budget.work and is_settled):
                break
        yield from self._waiting_for_prover()

    def _waiting_for_prover(self) -> Iterator[None]:
        patience = 0.0 if self._task.budget.seconds else 0.02
        while not self._prover.has_finished(patience) and patience:
            yield

    def _round_ends(self) -> list[float]:
        """As shares of the budget. A short first round gives the prover a plan to work from."""
        budget, first = self._task.budget, _FIRST_ROUND
        if self._task.start and not self._prover.can_prove:
            return [1.0]
        if (seconds := budget.seconds or budget.work) and self._prover.can_prove:
            first *= min(1.0, sensible_seconds(self._task) / 4 / seconds)
        ends = [first]
        while budget.work and ends[-1] * _ROUND_GROWTH < 0.5:
            ends.append(ends[-1] * _ROUND_GROWTH)
        return [*ends, 1.0]
