"""Simulated annealing over plans that keep every rule."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from engine.arrays import Ints
from engine.models.estimator import Estimator
from engine.native.compiling import kernel, subroutine
from engine.native.random import exponential
from engine.plan import Plan
from engine.solvers.auto.proposals import Peers, new_peers, propose
from engine.solvers.moves.draft import discard
from engine.solvers.moves.making import copy_row, make
from engine.solvers.moves.pricing import price
from engine.solvers.moves.setup import as_plan, new_state, put_plan
from engine.solvers.moves.state import ONE_PERSON, State
from engine.solvers.solver import Task

# Between equal plans, prefer the one that the planner already has.
_LEAST_MOVE_COST = 1e-5


class _Aim(NamedTuple):
    houses_most: bool
    home: Ints
    """By case: its locality in the starting plan."""
    move_cost: int


class _Record(NamedTuple):
    """The best plan that the search has left behind. Merit is value less the cost of moves."""

    locality_of: Ints
    totals: Ints


_VALUE, _MERIT, _CURRENT_MERIT, _SINCE_SAVED, _LOSSES, _LOSS_COUNT = range(6)


class Annealer:
    def __init__(self, task: Task, estimator: Estimator, plan: Plan, seed: int) -> None:
        self._budget = task.budget
        self._state = state = new_state(task.market, estimator, seed)
        self._peers = new_peers(task.market, state.rules.free)
        home = (task.start or plan).locality_of
        cost = max(task.settings.move_cost, _LEAST_MOVE_COST) if task.start else 0.0
        self._aim = _Aim(
            not task.settings.allow_unplaced,
            np.where(home < 0, state.rules.waiting, home),
            int(cost * ONE_PERSON),
        )
        self._record = _Record(np.zeros(len(home), np.int64), np.zeros(6, np.int64))
        self._record.totals[_MERIT] = np.iinfo(np.int64).min
        self.resume_from(plan)

    def resume_from(self, plan: Plan) -> None:
        """Go on from this plan, which places no fewer people. The best so far is kept."""
        state, totals = self._state, self._record.totals
        if self._is_at_best() and totals[_MERIT] > np.iinfo(np.int64).min:
            self._save()
        put_plan(state, 0, plan)
        moved = np.count_nonzero(state.plans.locality_of[0] != self._aim.home)
        totals[_CURRENT_MERIT] = state.plans.value[0] - moved * self._aim.move_cost
        if self._aim.houses_most:
            state.rules.ceiling[-1, 0] = state.plans.load[0, -1, 0]
        if self._is_at_best():
            self._save()

    @property
    def best(self) -> tuple[Plan, float]:
        state, record = self._state, self._record
        if self._is_at_best():
            locality_of, value = state.plans.locality_of[0], state.plans.value[0]
        else:
            locality_of, value = record.locality_of, record.totals[_VALUE]
        return as_plan(state, locality_of), float(value / ONE_PERSON)

    @property
    def typical_loss(self) -> float:
        """The mean loss of the proposals that were for the worse."""
        totals = self._record.totals
        return float(totals[_LOSSES] / max(1, totals[_LOSS_COUNT]) / 2**16)

    def cool(self, hot: float, cold: float, until: float) -> Iterator[None]:
        """Lower the temperature geometrically, up to this fraction of the budget."""
        budget = self._budget
        began, first = budget.fraction, budget.spent
        log_hot, log_ratio = np.log(hot * ONE_PERSON), np.log(cold / hot)

        def advance(evaluations: int) -> int:
            if budget.evaluations and not budget.seconds:
                slope = log_ratio / max(1.0, until * budget.evaluations - first)
                schedule = log_hot, slope, budget.spent - first
            else:
                schedule = log_hot + log_ratio * (budget.fraction - began) / (until - began), 0.0, 0
            return _advance(
                self._state, self._peers, self._aim, self._record, schedule, evaluations
            )

        if len(self._state.rules.free):
            yield from budget.spend(advance, until)

    def _is_at_best(self) -> bool:
        return bool(self._record.totals[_CURRENT_MERIT] > self._record.totals[_MERIT])

    def _save(self) -> None:
        _save(self._state, self._record)


@kernel
def _advance(
    state: State,
    peers: Peers,
    aim: _Aim,
    record: _Record,
    schedule: tuple[float, float, int],
    evaluations: int,
) -> int:
    log_temperature, slope, first = schedule
    totals, waiting = record.totals, state.rules.waiting
    for step in range(first, first + evaluations):
        totals[_SINCE_SAVED] += 1
        if not propose(state, peers):
            discard(state, 0)
            continue
        gain = price(state, 0)
        merit = gain - aim.move_cost * _newly_moved(state, aim)
        houses_more = aim.houses_most and state.draft.shift[waiting, 0] < 0
        if merit < 0 and not houses_more:
            totals[_LOSSES] += max(0, -gain) >> 16
            totals[_LOSS_COUNT] += gain < 0
            if -merit > np.exp(log_temperature + slope * step) * exponential(state.stream):
                discard(state, 0)
                continue
            # Saving copies the whole plan, so a large search does it only now and then.
            is_due = totals[_SINCE_SAVED] > len(aim.home) // 64
            if is_due and totals[_CURRENT_MERIT] > totals[_MERIT]:
                _save(state, record)
        make(state, 0, 0, gain)
        totals[_CURRENT_MERIT] += merit
        if houses_more:
            state.rules.ceiling[waiting, 0] = state.plans.load[0, waiting, 0]
            _save(state, record)
    return evaluations


@subroutine
def _newly_moved(state: State, aim: _Aim) -> int:
    change = 0
    for entry in range(state.draft.moved[0] if aim.move_cost else 0):
        case = state.draft.cases[entry]
        change += state.plans.locality_of[0, case] == aim.home[case]
        change -= state.draft.target[case] == aim.home[case]
    return change


@subroutine
def _save(state: State, record: _Record) -> None:
    copy_row(state.plans.locality_of[0], record.locality_of)
    record.totals[_VALUE], record.totals[_MERIT] = (
        state.plans.value[0],
        record.totals[_CURRENT_MERIT],
    )
    record.totals[_SINCE_SAVED] = 0
