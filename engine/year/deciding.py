"""From the outlook's advice to the batch's plan, which `solve` makes with the user's settings."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from engine.aims.priority import tiers_of
from engine.problem.arrays import Bools, Floats, Ints
from engine.problem.errors import RulesError
from engine.problem.instance import NOWHERE, Instance
from engine.problem.objective import people_by_tier
from engine.problem.plan import Plan
from engine.problem.result import Progress, Result, ShouldStop
from engine.problem.settings import AIMS, Settings
from engine.rules import broken_rules, complete, require_feasible
from engine.solvers.pipeline import solve
from engine.year.advice import Advice, advise
from engine.year.caseloads import (
    SLACK,
    loads,
    mid_year,
    room_left,
    some_cases,
    still_missing,
    without_confirmations,
)
from engine.year.outlook import Outlook
from engine.year.situation import Situation, situation_of

_EVALUATIONS_PER_PAIR = 300
_MOST_EVALUATIONS = 600_000
# A batch with more cases is left to the search's own budget.
_LARGEST_WEEK = 300
_LARGEST_PAIR_VALUE = 500
_SMALL_PART = 0.1


class Decision(NamedTuple):
    plan: Plan
    """For every case so far."""
    search: Result | None
    """For the cases that took part, which with aims are all; None if no search was needed."""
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
    instance = without_confirmations(instance, placed)
    situation = situation_of(instance, placed, settings, outlook)
    staying = np.zeros(situation.batch.direct.shape)
    if start is not None:
        staying = start.locality_of[situation.cases, None] == np.arange(len(situation.room))
    advice = advise(instance, situation, outlook, staying * settings.move_cost, should_stop)
    is_open = placed.locality_of == NOWHERE
    if not is_open.any():
        return Decision(placed, None, situation, advice)

    rules, advised = mid_year(instance, placed), placed.locality_of.copy()
    advised[situation.cases] = advice.locality_of
    is_whole = (advised[instance.permitted.any(axis=1)] != NOWHERE).all() and not broken_rules(
        rules, Plan(advised)
    )
    if is_whole and _advice_is_enough(instance, settings, situation):
        return Decision(Plan(advised), None, situation, advice)

    if not (settings.evaluations or settings.seconds or len(situation.cases) > _LARGEST_WEEK):
        evaluations = _EVALUATIONS_PER_PAIR * max(staying.size, 1)
        settings = replace(settings, evaluations=min(evaluations, _MOST_EVALUATIONS))
    # Aims look at the whole year. Otherwise the cases that are no rivals only use up quotas.
    cases = np.flatnonzero(is_open | situation.is_rival | bool(settings.aims))
    others = placed.locality_of.copy()
    others[cases] = NOWHERE
    room = room_left(rules, others)
    places = room[:, 0].astype(np.int64)
    step = _LastStep(
        free=replace(some_cases(rules, cases), capacity=places, limits=room[:, 1:]),
        due=still_missing(instance, others),
        rows=np.searchsorted(cases, situation.cases),
        settled=(~is_open & (instance.locked_to == NOWHERE))[cases],
        situation=situation,
        advice=advice,
        settings=settings,
        start=start and Plan(np.where(is_open, start.locality_of, placed.locality_of)[cases]),
        on_progress=on_progress,
        should_stop=should_stop,
    )
    search = step.close_the_year() if situation.forecast.is_nobody else step.follow_advice()
    others[cases] = search.plan.locality_of
    return Decision(Plan(others), search, situation, advice)


def _advice_is_enough(instance: Instance, settings: Settings, situation: Situation) -> bool:
    """A search on exact values gains nothing for a small part of the year, whose rivals are mostly
    in other batches. Any further setting is for that search to honour."""
    usual = Settings(model=settings.model, seed=settings.seed, move_cost=settings.move_cost)
    return bool(
        settings == usual
        and not situation.forecast.is_nobody
        and situation.batch.size.sum()
        <= _SMALL_PART * (instance.people + situation.forecast.people)
        and len(situation.cases) <= _LARGEST_WEEK
    )


def without_aims(settings: Settings) -> Settings:
    cleared: dict[str, Any] = dict.fromkeys(AIMS)
    return replace(settings, **cleared)


@dataclass(frozen=True, kw_only=True)
class _LastStep:
    free: Instance
    """The cases that take part, with the quotas that the others leave, and no minimums."""
    due: Floats
    """Locality x resource: the minimums that the others leave."""
    rows: Ints
    """Where the situation's cases are among them."""
    settled: Bools
    situation: Situation
    advice: Advice
    settings: Settings
    start: Plan | None
    on_progress: Callable[[Progress], None] | None
    should_stop: ShouldStop

    def close_the_year(self) -> Result:
        """Minimums and balance are met if they still can be, and else come as near as found."""
        due, unbalanced = self._with_minimums(self.due), replace(self.settings, balance=None)
        if self.settings.balance:
            with suppress(RulesError):
                found = self._solve(due, self.settings, self.start)
                # A balance is not worth leaving anybody without a place.
                if self._placed(found.plan) >= self._placed(self._fullest(due, found.plan)):
                    return found
        nearest = self._keeping_progress(np.ones(self.due.shape, np.bool_))
        if self.settings.balance and due.constraints.hold_for(self._proposal.locality_of):
            return self._solve(nearest, unbalanced, self.start)
        if self._minimums_are_in_reach():
            with suppress(RulesError):
                return self._solve(due, unbalanced, self.start)
        return self._solve(nearest, unbalanced, self.start)

    def follow_advice(self) -> Result:
        """A balance is due only at the year's end, and the advice steers towards it."""
        proposal, advice = self._proposal, self.advice
        settings = replace(self.settings, balance=None)
        start = self.start if settings.move_cost and self.start else proposal
        if start is proposal:
            settings = replace(settings, move_cost=0.0)
        rules = self._keeping_progress(advice.is_at_risk)
        if settings.allow_unplaced and (proposal.locality_of[self.rows] == NOWHERE).any():
            # A price could then keep someone waiting for the sake of someone imagined.
            return self._solve(rules, settings, start)
        settings = replace(settings, allow_unplaced=False)
        # What places cost is not a sum over cases, so the advice holds as numbers of places.
        allotted = replace(rules, capacity=proposal.people_by_locality(rules))
        values = self._pair_values(advice.later_cost - advice.places_cost)
        plain = self._solve(allotted, without_aims(settings), start, values)
        if not settings.aims:
            return plain
        # Starting from that plan, an aim that it already meets changes nothing.
        values = self._pair_values(advice.later_cost + advice.pace_penalty)
        aimed = self._solve(rules, self._for_aims(settings), start, values, earlier=plain)
        return replace(aimed, evaluations=aimed.evaluations + plain.evaluations)

    def _for_aims(self, settings: Settings) -> Settings:
        """Wishes spend a part of the employment that will be left once later rivals have come."""
        if not settings.wishes:
            return settings
        return replace(settings, wishes=settings.wishes * self.advice.lasting)

    def _pair_values(self, costs: Floats) -> Floats:
        """They are used only where as many are placed as can be, so none keeps anyone waiting."""
        values = np.zeros(self.free.permitted.shape)
        values[self.rows] = np.clip(
            self.advice.prices.bonus - costs, -_LARGEST_PAIR_VALUE, _LARGEST_PAIR_VALUE
        )
        return values

    @cached_property
    def _tier_of(self) -> Ints | None:
        column, order = self.settings.priority, self.settings.priority_order
        return None if column is None else tiers_of(self.free, column, order).tier_of

    @cached_property
    def _proposal(self) -> Plan:
        """The advice, with as many people placed as can be."""
        at = self.free.locked_to.copy()
        at[self.rows] = self.advice.locality_of
        return self._fullest(self.free, Plan(at))

    def _fullest(self, rules: Instance, plan: Plan) -> Plan:
        stop, tier_of = self.should_stop, self._tier_of
        return complete(rules, plan, most_people=True, should_stop=stop, tier_of=tier_of).plan

    def _placed(self, plan: Plan) -> tuple[int, ...]:
        return people_by_tier(self.free, plan.locality_of, self._tier_of)

    def _minimums_are_in_reach(self) -> bool:
        missing = np.maximum(self.due - self._earlier_loads, 0).sum(axis=0)
        return bool((missing <= self.situation.batch.demand.sum(axis=0) + SLACK).all())

    @cached_property
    def _earlier_loads(self) -> Floats:
        earlier = self.free.locked_to.copy()
        earlier[self.rows] = NOWHERE
        return loads(self.free, earlier)

    def _keeping_progress(self, wanted: Bools) -> Instance:
        """The rules, and that these minimums come as near as they do in the proposal."""
        shortfall = self.situation.shortfall
        reached = np.minimum(
            self._earlier_loads + shortfall, loads(self.free, self._proposal.locality_of)
        )
        return self._with_minimums(np.where(wanted & (shortfall > 0), reached, 0))

    def _with_minimums(self, lower: Floats) -> Instance:
        return replace(self.free, minimum=lower[:, 0].astype(np.int64), lower_limits=lower[:, 1:])

    def _solve(
        self,
        rules: Instance,
        settings: Settings,
        start: Plan | None,
        pair_values: Floats | None = None,
        earlier: Result | None = None,
    ) -> Result:
        if rules.constraints.hold_for(self._proposal.locality_of):
            # Minimums that were read off the proposal can be too tight to meet again in a hurry.
            require_feasible(rules, self.should_stop, known=self._proposal)
        return solve(
            rules,
            settings,
            start=start,
            on_progress=self.on_progress,
            should_stop=self.should_stop,
            pair_values=pair_values,
            settled=self.settled,
            earlier=earlier,
        )
