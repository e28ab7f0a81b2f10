"""From the outlook's advice to the batch's plan, which `solve` makes with the user's settings."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from engine.problem.arrays import Floats, Ints
from engine.problem.errors import RulesError
from engine.problem.instance import NOWHERE, Instance
from engine.problem.plan import Plan
from engine.problem.result import Progress, Result, ShouldStop
from engine.problem.settings import Settings
from engine.rules import complete
from engine.solvers.pipeline import solve
from engine.year.advice import Advice, advise
from engine.year.caseloads import SLACK, loads, mid_year, room_left, some_cases, still_missing
from engine.year.forecast import forecast
from engine.year.outlook import Outlook
from engine.year.situation import Situation, situation_of

_EVALUATIONS_PER_PAIR = 500
_MOST_EVALUATIONS_PER_CASE = 10_000
_LARGEST_PAIR_VALUE = 500


class Decision(NamedTuple):
    plan: Plan
    """For every case so far."""
    search: Result | None
    """For the cases that took part in the search; None if there was nothing to decide."""
    situation: Situation
    advice: Advice


def decide(
    instance: Instance,
    placed: Plan,
    settings: Settings,
    outlook: Outlook,
    *,
    start: Plan | None = None,
    on_progress: Callable[[Progress], None] | None = None,
    should_stop: ShouldStop,
) -> Decision:
    """`settings` has its model filled in."""
    rules = mid_year(instance, placed)
    random = np.random.default_rng([settings.seed, len(instance.cases)])
    situation = situation_of(
        instance, placed, settings, outlook, forecast(instance, outlook), random
    )
    staying = np.zeros(situation.batch.direct.shape)
    if start is not None:
        staying = start.locality_of[situation.cases, None] == np.arange(staying.shape[1])
    advice = advise(instance, situation, outlook, staying * settings.move_cost, random, should_stop)
    is_open = placed.locality_of == NOWHERE
    if not is_open.any():
        return Decision(placed, None, situation, advice)

    if not (settings.evaluations or settings.seconds):
        each = min(_EVALUATIONS_PER_PAIR * len(instance.localities), _MOST_EVALUATIONS_PER_CASE)
        settings = replace(settings, evaluations=each * max(len(situation.cases), 1))
    cases = np.flatnonzero(is_open | _have_a_bearing(instance, placed, settings, situation))
    others = placed.locality_of.copy()
    others[cases] = NOWHERE
    step = _LastStep(
        free=_within(some_cases(rules, cases), room_left(rules, others)),
        due=still_missing(instance, others),
        rows=np.searchsorted(cases, situation.cases),
        situation=situation,
        advice=advice,
        settings=settings,
        start=None
        if start is None
        else Plan(np.where(is_open, start.locality_of, placed.locality_of)[cases]),
        on_progress=on_progress,
        should_stop=should_stop,
    )
    search = step.close_the_year() if situation.forecast.is_nobody else step.follow_advice()
    others[cases] = search.plan.locality_of
    return Decision(Plan(others), search, situation, advice)


def _have_a_bearing(
    instance: Instance, placed: Plan, settings: Settings, situation: Situation
) -> np.ndarray:
    """The earlier cases that the search must see. The others only use up quotas."""
    if settings.fair_by is not None or settings.balance is not None:
        return np.ones(len(instance.cases), np.bool_)
    return situation.is_rival


def _within(rules: Instance, room: Floats) -> Instance:
    return replace(rules, capacity=room[:, 0], limits=room[:, 1:])


@dataclass(frozen=True, kw_only=True)
class _LastStep:
    free: Instance
    """The cases that take part, with the quotas that the others leave, and no minimums."""
    due: Floats
    """Locality x resource: the minimums that the others leave."""
    rows: Ints
    """Where the situation's cases are among them."""
    situation: Situation
    advice: Advice
    settings: Settings
    start: Plan | None
    on_progress: Callable[[Progress], None] | None
    should_stop: ShouldStop

    def close_the_year(self) -> Result:
        """Minimums and balance are met if they still can be, and else come as near as found."""
        situation = self.situation
        if (situation.shortfall.sum(axis=0) <= situation.batch.demand.sum(axis=0) + SLACK).all():
            with suppress(RulesError):
                return self._solve(self._with_minimums(self.due), self.settings, self.start, None)
        return self._solve(
            self._keeping_progress(self._proposal()),
            replace(self.settings, balance=None),
            self.start,
            None,
        )

    def follow_advice(self) -> Result:
        proposal, advice = self._proposal(), self.advice
        rules, settings = self._keeping_progress(proposal), replace(self.settings, balance=None)
        costs = advice.later_cost + advice.pace_penalty
        # Placing a case as proposed costs nothing, so no cost is a reason to leave it waiting.
        proposed = proposal.locality_of[self.rows]
        costs -= costs[np.arange(len(costs)), proposed][:, None]
        if (proposed != NOWHERE).all():
            settings = replace(settings, allow_unplaced=False)
        if settings.allow_unplaced:
            costs = np.maximum(costs, 0) * (proposed != NOWHERE)[:, None] - SLACK * 1e4
        elif not settings.aims:
            # What places cost is not a sum over cases, so the advice holds as numbers of places.
            rules = replace(rules, capacity=proposal.people_by_locality(rules))
        pair_values = np.zeros(rules.permitted.shape)
        pair_values[self.rows] = -np.clip(costs, -_LARGEST_PAIR_VALUE, _LARGEST_PAIR_VALUE)
        start = self.start if self.start is not None and settings.move_cost else proposal
        if start is proposal:
            settings = replace(settings, move_cost=0.0)
        return self._solve(rules, settings, start, pair_values)

    def _proposal(self) -> Plan:
        """The advice, with as many people placed as can be."""
        at = self.free.locked_to.copy()
        at[self.rows] = self.advice.locality_of
        return complete(self.free, Plan(at), most_people=True, should_stop=self.should_stop).plan

    def _keeping_progress(self, proposal: Plan) -> Instance:
        """The rules, and that each locality comes as near its minimums as it does in this plan."""
        earlier, shortfall = proposal.locality_of.copy(), self.situation.shortfall
        earlier[self.rows] = NOWHERE
        reached = np.minimum(
            loads(self.free, earlier) + shortfall, loads(self.free, proposal.locality_of)
        )
        return self._with_minimums(np.where(shortfall > 0, reached, 0))

    def _with_minimums(self, lower: Floats) -> Instance:
        return replace(self.free, minimum=lower[:, 0], lower_limits=lower[:, 1:])

    def _solve(
        self, rules: Instance, settings: Settings, start: Plan | None, pair_values: Floats | None
    ) -> Result:
        return solve(
            rules,
            settings,
            start=start,
            on_progress=self.on_progress,
            should_stop=self.should_stop,
            pair_values=pair_values,
        )
