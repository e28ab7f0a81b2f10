"""Annealing towards floors and wishes, with weights that adapt as it cools."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from engine.problem.arrays import Ints
from engine.problem.constraints import Constraints
from engine.problem.objective import FLOOR_TOLERANCE
from engine.problem.plan import Plan, Score
from engine.solvers.aims.judging import Judge
from engine.solvers.aims.stepping import (
    BONUS,
    LEAST_VALUE,
    LOSS_COUNT,
    LOSSES,
    Pursued,
    Weights,
    advance,
)
from engine.solvers.aims.tracking import BELOW, SHORTFALL, WORK, new_tracker, put_chances
from engine.solvers.local_search.proposals import Peers, new_peers
from engine.solvers.local_search.work import estimate_seconds, proposal_seconds
from engine.solvers.moves.setup import as_plan, new_state, put_plan
from engine.solvers.moves.state import ONE_PERSON
from engine.solvers.solver import Task

_STEPS, _MOST_A_STEP = 350, 20_000
_SECONDS_A_SHARE_STEP = 3e-9
_FAVOURITES = 3
_NO_FLOOR = -(2**61)

# Temperatures are shares of the mean loss of a proposal, as in the plain search.
_HOT, _COLD, _LEAST_LOSS = 0.2, 0.001, 0.001
_AMPLE_EFFORT = 1000  # Proposals a case.
# While cases are being lifted, one of them is the unit, and employment only breaks ties.
_LIFTING_HOT, _LIFTING_COLD, _LIFTING_VALUE = 0.12, 0.005, 0.02
_HEAT_FOR_SPARE = 4.0  # The most, for each unit of value a case that wishes may spend.
_FIRM = 100.0
# By what power of e a weight can change in a whole round.
_ADAPTING = 40.0
_LEAST_WEIGHT, _MOST_WEIGHT = 0.003, 100.0

# Shares of the budget. A repair follows whenever the final scorer finds a floor missed.
_LIFTING, _REPAIR = 0.35, 0.03
_MARGINS = (0.0, 0.001, 0.004, 0.015, 0.05)
_USUAL_MARGIN = 0.003
_FOCUS_WHILE_COOLING = 0.2


class AimsAnnealer:
    def __init__(self, task: Task, constraints: Constraints, judge: Judge) -> None:
        self._task, self._judge = task, judge
        market, self._objective = task.market, task.market.objective
        self._state = state = new_state(market, task.settings, constraints=constraints)
        self._peers = new_peers(market, state.rules.free)
        self._tracker = new_tracker(market, state)
        self._pursued = _new_pursued(task, judge)
        # Any hotter, and most cases would wander off and have to find their way back.
        self._hottest = task.settings.move_cost / 2 if len(judge.staying) else np.inf
        self._focus = 0.0
        self._stride, self._loss, self._effort = 16.0, _LEAST_LOSS, 0.0
        self._wish_weight, self._group_weight = 0.1 if self._objective.wishes else 1.0, 1.0

    def run(self, first: Plan, until: float, *, lifts: bool) -> Iterator[None]:
        """`lifts` spends part of the budget on the cases below the least chance alone."""
        if not len(self._state.rules.free):
            return
        self._resume_from(first, self._judge.offer(first))
        best_terms, wishes = self._pursued.best_terms, self._objective.wishes
        if wishes is not None:
            # With little to give up, a melted plan would not cool to the floor again.
            spare = max(self._judge.score.value - wishes.least_value, 0.0)
            self._hottest = min(
                self._hottest, _HEAT_FOR_SPARE * (spare + 0.1) / len(self._state.rules.free)
            )
        if lifts:
            self._focus = 1.0
            for _ in self._steps(until * _LIFTING, self._lifting):
                yield
                if not best_terms[1]:
                    break
            self._judge_best()
        self._focus = _FOCUS_WHILE_COOLING * lifts
        yield from self._steps(until * (1 - _REPAIR * (len(_MARGINS) + 2)), self._cooling)
        self._focus = 1.0
        # Cooling may end just short of a floor, and yet far ahead of the best plan that keeps it.
        firming = partial(self._repairing, _USUAL_MARGIN * bool(self._objective.least_chance))
        yield from self._steps(self._task.budget.fraction + until * _REPAIR, firming)
        yield from self._repairs(until * _REPAIR)

    def _repairs(self, share: float) -> Iterator[None]:
        """Cold rounds with ever wider margins, until the final scorer agrees with the estimates."""
        budget, hoped = self._task.budget, self._misses()
        for margin in _MARGINS:
            hoped = min(hoped, self._misses())
            self._judge_best(margin)
            if margin and self._misses() <= hoped:
                return
            yield from self._steps(budget.fraction + share, partial(self._repairing, margin))
        self._judge_best()
        if self._misses() > hoped:  # The plan that does keep the floors may be far from the best.
            self._resume_from(self._judge.plan, self._judge.score)
            yield from self._steps(budget.fraction + share, partial(self._repairing, _MARGINS[-2]))
            self._judge_best()

    def _misses(self) -> tuple[bool, int, bool]:
        deficit, below, shortfall = self._pursued.best_terms[:3].tolist()
        return deficit > 0, below, shortfall > 0

    def _judge_best(self, margin: float = 0.0) -> None:
        plan = as_plan(self._state, self._pursued.best)
        self._resume_from(plan, self._judge.offer(plan), margin)

    def _resume_from(self, plan: Plan, score: Score, margin: float = 0.0) -> None:
        """Go on from this plan, with the final scorer's figures in place of the estimates."""
        state, pursued, wishes = self._state, self._pursued, self._objective.wishes
        put_plan(state, 0, plan)
        put_chances(self._tracker, state, score.chances)
        pursued.totals[BONUS], pursued.totals[LEAST_VALUE] = 0, _NO_FLOOR
        if wishes is not None:
            spare = score.value - wishes.least_value + FLOOR_TOLERANCE
            spare -= margin if spare < 0 else 0
            pursued.totals[LEAST_VALUE] = state.plans.value[0] - int(spare * ONE_PERSON)
        pursued.best_terms[:] = np.iinfo(np.int64).max
        self._advance(self._repairing(margin, 1, 0), 0)

    def _steps(self, until: float, weigh: Callable[[float, float], Weights]) -> Iterator[None]:
        """`weigh` is given the share of this round that is done, and that of the last step."""
        budget, totals = self._task.budget, self._pursued.totals
        began, step, until = budget.fraction, 0.0, min(until, 1.0)
        while (now := budget.fraction) < until and not self._task.should_stop():
            evaluations = int(self._stride)
            if budget.evaluations:
                evaluations = min(evaluations, budget.evaluations - budget.spent)
            totals[[LOSSES, LOSS_COUNT]] = 0
            self._advance(weigh((now - began) / (until - began), step), evaluations)
            if totals[LOSS_COUNT]:
                self._loss += 0.2 * (totals[LOSSES] / totals[LOSS_COUNT] / 2**16 - self._loss)
            spent = max(budget.fraction - now, 1e-12)
            step, pace = spent / (until - began), evaluations / spent
            self._effort = pace / len(self._state.rules.free)
            self._stride = float(np.clip(min(pace / _STEPS, 4 * self._stride), 1, _MOST_A_STEP))
            yield

    def _advance(self, weights: Weights, evaluations: int) -> None:
        task, tally = self._task, self._state.valuation.tally
        tally[:] = self._tracker.totals[WORK] = 0
        advance(self._state, self._focused(), self._tracker, self._pursued, weights, evaluations)
        task.budget.spent += evaluations
        task.budget.worked += (
            evaluations * proposal_seconds(task.market)
            + estimate_seconds(task.market, task.settings.samples, tally)
            + self._tracker.totals[WORK] * _SECONDS_A_SHARE_STEP
        )

    def _focused(self) -> Peers:
        """The peers, and again and again those in the pools of cases that are still below."""
        peers, tracker, state = self._peers, self._tracker, self._state
        if not (self._focus and tracker.totals[BELOW]):
            return peers
        wanted = is_below = tracker.case_gap > 0
        if len(case := state.seekers.case):
            pool = state.plans.locality_of[0, case] * state.valuation.trades + state.seekers.trade
            rivals = case[np.isin(pool, pool[is_below[case]])]
            wanted = is_below + 0.2 * np.bincount(rivals, minlength=len(is_below)).astype(bool)
        weights = wanted[peers.cases]
        times = 1 + weights * (self._focus * len(weights) / max(weights.sum(), 1))
        again = np.repeat(np.arange(len(weights)), times.round().astype(np.int64) - 1)
        order = np.append(np.arange(len(weights)), again)
        return Peers(peers.cases[order], peers.trade, peers.first[order], peers.colleagues[order])

    def _temperature(self, hot: float, cold: float, done: float) -> float:
        # Melting a plan pays only if there is time to cool it again.
        hot = min(hot * min(1.0, self._effort / _AMPLE_EFFORT) ** 0.75, self._hottest)
        cold = min(cold, self._hottest)
        return float(cold * (max(hot, cold) / cold) ** (1 - done))

    def _lifting(self, done: float, _step: float) -> Weights:
        cold = _LIFTING_COLD * min(1.0, self._effort / _AMPLE_EFFORT + 0.01)
        return Weights(
            temperature=self._temperature(_LIFTING_HOT, cold, done),
            value=_LIFTING_VALUE,
            bonus=_LIFTING_VALUE,
            deficit=0.0,
            below=1.0,
            lacking=0.5 / self._objective.least_chance,
            shortfall=0.0,
            margin=_USUAL_MARGIN,
        )

    def _cooling(self, done: float, step: float) -> Weights:
        """Each weight rises or falls so as to hold the search at the edge of its floor."""
        loss = max(self._loss, _LEAST_LOSS)
        temperature = self._temperature(_HOT * loss, _COLD * loss, done)
        change = np.exp(_ADAPTING * step)
        if self._objective.wishes is not None:
            spare = self._state.plans.value[0] - self._pursued.totals[LEAST_VALUE]
            self._wish_weight = _clipped(self._wish_weight * change ** (np.sign(spare) / 2))
        is_short = self._tracker.totals[SHORTFALL] > 0
        self._group_weight = _clipped(self._group_weight * change ** (1 if is_short else -1))
        return self._weights(
            temperature,
            self._wish_weight,
            0.0,
            self._group_weight,
            _USUAL_MARGIN * bool(self._objective.least_chance),
        )

    def _repairing(self, margin: float, done: float, _step: float) -> Weights:
        """Floors are firm, and whatever value is still spare goes to wishes."""
        temperature = self._temperature(0.0, _COLD * max(self._loss, _LEAST_LOSS), done)
        wish_weight = self._wish_weight * (1 if self._objective.wishes is None else 1 + 3 * done**2)
        firmness = _FIRM ** min(1.0, 2 * done)
        return self._weights(temperature, wish_weight, firmness, firmness, margin)

    def _weights(
        self, temperature: float, bonus: float, deficit: float, shortfall: float, margin: float
    ) -> Weights:
        scale = 1 / max(1.0, float(bonus))
        return Weights(
            temperature, scale, float(bonus * scale), deficit, _FIRM, 0.0, float(shortfall), margin
        )


def _clipped(weight: float) -> float:
    return float(np.clip(weight, _LEAST_WEIGHT, _MOST_WEIGHT))


def _new_pursued(task: Task, judge: Judge) -> Pursued:
    instance, objective = task.market.instance, task.market.objective
    bonus, cases = judge.staying, len(instance.cases)
    favourites: list[Ints] = [bonus.argmax(axis=1)] if len(bonus) else []
    if objective.wishes is not None:
        scores = objective.wishes.scores
        bonus = np.column_stack([scores, np.zeros(cases)]) + (bonus if len(bonus) else 0)
        favourites += list(np.argsort(-scores, axis=1, kind="stable").T[:_FAVOURITES])
    shares = objective.balance * instance.capacity / max(instance.capacity.sum(), 1)
    return Pursued(
        has_wishes=objective.wishes is not None,
        bonus=bonus,
        favourites=np.array(favourites, np.int64, ndmin=2),
        due=shares if objective.balance and not objective.places_most else np.zeros(0),
        totals=np.zeros(5, np.int64),
        best=np.zeros(cases, np.int64),
        best_terms=np.zeros(5, np.int64),
        terms=np.zeros(5, np.int64),
    )
