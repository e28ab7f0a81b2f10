"""Simulated annealing over plans that keep every rule."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from engine.native.compiling import kernel, subroutine
from engine.native.random import exponential
from engine.problem.arrays import Ints
from engine.problem.plan import Plan
from engine.solvers.local_search.proposals import Peers, new_peers, propose
from engine.solvers.local_search.work import estimate_seconds, proposal_seconds
from engine.solvers.moves.applying import apply, copy_row
from engine.solvers.moves.delta import delta
from engine.solvers.moves.move import discard
from engine.solvers.moves.setup import as_plan, new_state, put_plan
from engine.solvers.moves.state import ONE_PERSON, SearchState
from engine.solvers.solver import Task

# Between equal plans, prefer the one that the planner already has.
_LEAST_MOVE_COST = 1e-5

# A round starts with a pilot that only climbs. It measures speed and the mean loss of a proposal,
# and the temperatures are shares of that loss.
_PILOT = 0.04
_FROZEN = 1e-7
_LEAST_LOSS = 0.001
_HOT, _COLD = 0.2, 0.0007
# Load values hold steep costs, which would raise the mean loss far above what plans differ by.
_LOSS_IN_SCALES = 5.0
_AMPLE_EFFORT = 1000  # Proposals a case.


class _Merit(NamedTuple):
    houses_most: bool
    home: Ints
    """By case: its locality in the starting plan. Empty without one."""
    move_cost: int


class _Record(NamedTuple):
    """The best plan that the search has left behind. Merit is value less the cost of moves."""

    locality_of: Ints
    totals: Ints


_VALUE, _MERIT, _CURRENT_MERIT, _SINCE_SAVED, _LOSSES, _LOSS_COUNT = range(6)


class Annealer:
    def __init__(self, task: Task, plan: Plan) -> None:
        self._task, self._budget = task, task.budget
        objective = task.market.objective
        constraints = objective.placing_as_many(task.market.instance, plan)
        self._state = state = new_state(task.market, task.settings, constraints=constraints)
        self._peers = new_peers(task.market, state.rules.free)
        home = task.start.locality_of if task.start else np.zeros(0, np.int64)
        cost = max(task.settings.move_cost, _LEAST_MOVE_COST) if task.start else 0.0
        self._merit = _Merit(
            objective.places_most,
            np.where(home < 0, state.rules.waiting, home),
            int(cost * ONE_PERSON),
        )
        # Any hotter, and most cases would wander off and have to find their way back.
        self._hottest = cost / 2 if task.start and task.settings.move_cost else np.inf
        self._record = _Record(np.zeros_like(plan.locality_of), np.zeros(6, np.int64))
        self._resume_from(plan)

    def _resume_from(self, plan: Plan) -> None:
        """Go on from this plan, and count it as the best so far."""
        state, totals = self._state, self._record.totals
        put_plan(state, 0, plan)
        home = self._merit.home
        moved = np.count_nonzero(state.plans.locality_of[0] != home) if len(home) else 0
        totals[_CURRENT_MERIT] = state.plans.value[0] - moved * self._merit.move_cost
        if self._merit.houses_most:
            state.rules.upper[-1, 0] = state.plans.load[0, -1, 0]
        _save(state, self._record)

    @property
    def best(self) -> tuple[Plan, float]:
        state, record = self._state, self._record
        if record.totals[_CURRENT_MERIT] > record.totals[_MERIT]:
            locality_of, value = state.plans.locality_of[0], state.plans.value[0]
        else:
            locality_of, value = record.locality_of, record.totals[_VALUE]
        return as_plan(state, locality_of), float(value / ONE_PERSON)

    def round(self, until: float) -> Iterator[None]:
        """Heat and cool once, from the best plan, up to this fraction of the budget."""
        budget, totals = self._budget, self._record.totals
        self._resume_from(self.best[0])
        began, first = budget.fraction, budget.spent
        yield from self._cool(_FROZEN, _FROZEN, began + (until - began) * _PILOT)
        pace = (budget.spent - first) / max(budget.fraction - began, 1e-9)
        effort = pace * max(0.0, until - began) / max(1, len(self._state.rules.free))
        loss = max(totals[_LOSSES] / max(1, totals[_LOSS_COUNT]) / 2**16, _LEAST_LOSS)
        if (loads := self._task.market.objective.load_values) is not None:
            loss = min(loss, _LOSS_IN_SCALES * loads.scale)
        # Melting a plan pays only if there is time to cool it again.
        hot = min(_HOT * min(1.0, effort / _AMPLE_EFFORT) ** 0.75 * loss, self._hottest)
        yield from self._cool(max(hot, _COLD * loss), _COLD * loss, until)

    def _cool(self, hot: float, cold: float, until: float) -> Iterator[None]:
        """Lower the temperature geometrically, up to this fraction of the budget."""
        budget, market = self._budget, self._task.market
        began, first = budget.fraction, budget.spent
        log_hot, log_ratio = np.log(hot * ONE_PERSON), np.log(cold / hot)

        def advance(evaluations: int) -> int:
            if budget.evaluations and not budget.seconds:
                slope = log_ratio / max(1.0, until * budget.evaluations - first)
                schedule = log_hot, slope, budget.spent - first
            else:
                schedule = log_hot + log_ratio * (budget.fraction - began) / (until - began), 0.0, 0
            tally = self._state.valuation.tally
            tally[:] = 0
            _advance(self._state, self._peers, self._merit, self._record, schedule, evaluations)
            if budget.work:
                budget.worked += evaluations * proposal_seconds(market)
                budget.worked += estimate_seconds(market, self._task.settings.samples, tally)
            return evaluations

        if len(self._state.rules.free):
            yield from budget.spend(advance, until)


@kernel
def _advance(
    state: SearchState,
    peers: Peers,
    terms: _Merit,
    record: _Record,
    schedule: tuple[float, float, int],
    evaluations: int,
) -> int:
    log_temperature, slope, first = schedule
    totals, waiting = record.totals, state.rules.waiting
    for step in range(first, first + evaluations):
        totals[_SINCE_SAVED] += 1
        if not propose(state, peers, terms.home):
            discard(state, 0)
            continue
        gain = delta(state, 0)
        merit = gain - terms.move_cost * _newly_moved(state, terms)
        houses_more = terms.houses_most and state.move.shift[waiting, 0] < 0
        if merit < 0 and not houses_more:
            totals[_LOSSES] += max(0, -gain) >> 16
            totals[_LOSS_COUNT] += gain < 0
            if -merit > np.exp(log_temperature + slope * step) * exponential(state.stream):
                discard(state, 0)
                continue
            # Saving copies the whole plan, so a large search does it only now and then.
            is_due = totals[_SINCE_SAVED] > len(record.locality_of) // 64
            if is_due and totals[_CURRENT_MERIT] > totals[_MERIT]:
                _save(state, record)
        apply(state, 0, 0, gain)
        totals[_CURRENT_MERIT] += merit
        if houses_more:
            state.rules.upper[waiting, 0] = state.plans.load[0, waiting, 0]
            _save(state, record)
    return evaluations


@subroutine
def _newly_moved(state: SearchState, terms: _Merit) -> int:
    change = 0
    for entry in range(state.move.moved[0] if terms.move_cost else 0):
        case = state.move.cases[entry]
        change += state.plans.locality_of[0, case] == terms.home[case]
        change -= state.move.target[case] == terms.home[case]
    return change


@subroutine
def _save(state: SearchState, record: _Record) -> None:
    copy_row(state.plans.locality_of[0], record.locality_of)
    record.totals[_VALUE], record.totals[_MERIT] = (
        state.plans.value[0],
        record.totals[_CURRENT_MERIT],
    )
    record.totals[_SINCE_SAVED] = 0
