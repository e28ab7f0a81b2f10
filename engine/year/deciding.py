"""A batch's plan. The outlook gives prices, and the shared search decides by the year's rules."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from engine.aims.priority import tiers_of
from engine.models.registry import market_for
from engine.models.scoring import score_in
from engine.problem.errors import RulesError
from engine.problem.instance import NOWHERE, Instance
from engine.problem.objective import LoadValues, Objective, people_by_tier
from engine.problem.plan import Plan
from engine.problem.result import Progress, Result, ShouldStop
from engine.problem.settings import AIMS, Settings
from engine.rules import complete
from engine.solvers.pipeline import maximise
from engine.solvers.running import some_must_wait
from engine.solvers.without_chances import (
    SHARE_COST,
    share_values,
    wishes_of,
    without_aims_of_work,
)
from engine.year.advice import Advice, advise, charging
from engine.year.caseloads import mid_year, with_minimums_due, without_confirmations
from engine.year.outlook import Outlook
from engine.year.packing import Packing
from engine.year.situation import Situation, situation_of

_EVALUATIONS_PER_PAIR = 300
_MOST_EVALUATIONS = 600_000
# A batch with more cases is left to the search's own budget.
_LARGEST_WEEK = 300
# The rollouts pack less well than later batches will, so they overstate who is left out.
_PACKING_WEIGHT = 0.4
_PACKING_ROUNDS = 2


class Decision(NamedTuple):
    plan: Plan
    """For every case so far."""
    search: Result | None
    """None if no case was open."""
    situation: Situation
    advice: Advice
    objective: Objective
    """Employment now and later, without the aims or the pace."""
    pace_cost: float | None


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
    """`instance` and `settings` are as `as_asked` gives them."""
    instance = without_confirmations(instance, placed)
    rules, is_open = mid_year(instance, placed), placed.locality_of == NOWHERE
    plain = Objective(model=str(settings.model))
    if settings.without_chances:
        plain, settings = plain.plus(wishes_of(instance, settings)), without_aims_of_work(settings)
    situation = situation_of(instance, rules, settings, outlook)
    advice = advise(instance, situation, outlook, should_stop)
    if settings.without_chances:
        plain = plain.plus(np.zeros((1, 1)), _shares_so_far(instance, situation))
    objective = advice.charged(plain, situation, len(is_open))
    pace_cost = 0.0 if outlook.even_pace else None
    if not is_open.any():
        return Decision(placed, None, situation, advice, objective, pace_cost)

    if not (settings.evaluations or settings.seconds or len(situation.cases) > _LARGEST_WEEK):
        evaluations = _EVALUATIONS_PER_PAIR * max(situation.batch.direct.size, 1)
        settings = replace(settings, evaluations=min(evaluations, _MOST_EVALUATIONS))
    start = start and Plan(np.where(is_open, start.locality_of, placed.locality_of))
    batch = _Batch(instance, rules, settings, start, on_progress, should_stop)
    if situation.forecast.is_nobody:
        search = batch.close_the_year(plain, objective)
    else:
        if len(situation.cases) and Packing.matters(situation):
            objective = batch.with_packing(situation, objective)
        search = batch.save_room(plain, objective, advice.lasting)
        if advice.pace_penalty.any():
            free, paced = search, charging(objective, situation, advice.pace_penalty)
            search = batch.save_room(plain, paced, advice.lasting)
            market = market_for(rules, objective)
            values = [score_in(market, one.plan).value for one in (free, search)]
            pace_cost = max(values[0] - values[1], 0.0)
    return Decision(search.plan, search, situation, advice, objective, pace_cost)


def without_aims(settings: Settings) -> Settings:
    cleared: dict[str, Any] = dict.fromkeys(AIMS)
    return replace(settings, **cleared)


def _shares_so_far(instance: Instance, situation: Situation) -> LoadValues:
    held = situation.held.astype(np.int64)
    people = int(min(held.sum() + situation.batch.size.sum(), instance.capacity.sum()))
    return LoadValues(share_values(instance, people, held, situation.taken[-1]), held, SHARE_COST)


@dataclass(frozen=True)
class _Batch:
    instance: Instance
    rules: Instance
    """As `mid_year` gives them."""
    settings: Settings
    start: Plan | None
    on_progress: Callable[[Progress], None] | None
    should_stop: ShouldStop

    def with_packing(self, situation: Situation, priced: Objective) -> Objective:
        """Also charges for gaps that the year's last families would not fit into."""
        packing, objective = Packing(situation), priced
        settings = Settings(model=priced.model, evaluations=self.settings.evaluations)
        quiet = replace(self, start=None, on_progress=None)
        for _ in range(_PACKING_ROUNDS):
            at = quiet._search(self.rules, settings, objective).plan.locality_of[situation.cases]
            if self.should_stop() or (cost := packing.cost_near(at)) is None:
                break
            objective = charging(priced, situation, _PACKING_WEIGHT * situation.left_out * cost)
        return objective

    def save_room(self, plain: Objective, charged: Objective, lasting: float) -> Result:
        """A balance is due only at the year's end, and the prices steer towards it."""
        # Wishes spend a part of the employment that will be left once later rivals have come.
        wishes = self.settings.wishes
        wishes = wishes * lasting if wishes and wishes < 100 else wishes
        settings = replace(self.settings, balance=None, wishes=wishes)
        found = self._search(self.rules, replace(settings, allow_unplaced=False), charged)
        if settings.allow_unplaced and some_must_wait(self.rules, found.plan):
            # Prices must not leave a current case unplaced.
            return self._search(self.rules, settings, plain)
        return found

    def close_the_year(self, plain: Objective, nearest: Objective) -> Result:
        """Minimums and balance are met if they still can be, and else come as near as found."""
        due, settings = with_minimums_due(self.rules, self.instance), self.settings
        with suppress(RulesError):
            found = self._search(due, settings, plain)
            # A balance is not worth leaving anybody without a place.
            if not settings.balance or self._is_fullest(due, found.plan):
                return found
        settings = replace(settings, balance=None)
        if self.settings.balance:
            with suppress(RulesError):
                return self._search(due, settings, nearest)
        return self._search(self.rules, settings, nearest)

    def _is_fullest(self, rules: Instance, plan: Plan) -> bool:
        column, order = self.settings.priority, self.settings.priority_order
        tier_of = None if column is None else tiers_of(rules, column, order).tier_of
        most = complete(
            rules, plan, most_people=True, should_stop=self.should_stop, tier_of=tier_of
        )
        placed, fullest = (people_by_tier(rules, p.locality_of, tier_of) for p in (plan, most.plan))
        return placed >= fullest

    def _search(self, rules: Instance, settings: Settings, objective: Objective) -> Result:
        return maximise(
            rules,
            settings,
            replace(objective, places_most=not settings.allow_unplaced),
            start=self.start,
            on_progress=self.on_progress,
            should_stop=self.should_stop,
            settled=rules.is_settled & (self.instance.locked_to == NOWHERE),
        )
