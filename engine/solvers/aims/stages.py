"""Takes on one aim at a time, which also shows what each costs."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from engine.aims.aim import Aim
from engine.aims.catalogue import CATALOGUE, aims_of
from engine.models.market import Market
from engine.models.registry import market_for
from engine.models.scoring import KnownPools, score_in
from engine.problem.arrays import Bools, Floats
from engine.problem.instance import Instance
from engine.problem.objective import FLOOR_TOLERANCE, Objective
from engine.problem.plan import Plan
from engine.problem.result import Result, ShouldStop, Stage
from engine.problem.settings import Settings
from engine.rules import Completion, broken_rules, require_rules
from engine.solvers.aims.balancing import Balanced, balanced
from engine.solvers.aims.objectives import context_of
from engine.solvers.local_search.search import sensible_seconds
from engine.solvers.monitor import Monitor
from engine.solvers.registry import ALGORITHMS
from engine.solvers.running import Found, last_snapshot, run_search
from engine.solvers.solver import Snapshot, Steps, Task, completed

# However many stages a re-plan has, it takes about as long as this many plain ones.
_REPLANS_IN_ALL = 1.6
# The paper's algorithms try weights for wishes from this range, by bisection of its logarithm.
_WISH_WEIGHTS, _WISH_TRIES = (0.003, 30.0), 6
# For them, a case that reaches the least chance is worth this many people in work.
_WORTH_OF_SERVING = 1000.0


class StagedSearch:
    def __init__(
        self,
        market: Market,
        settings: Settings,
        start: Plan | None,
        settled: Bools,
        monitor: Monitor,
        should_stop: ShouldStop,
    ) -> None:
        self._instance, self._objective = market.instance, market.objective
        self._settings, self._start, self._settled = settings, start, settled
        self._monitor, self._should_stop = monitor, should_stop
        self._algorithm = ALGORITHMS[settings.algorithm]
        self._stays = start is not None and settings.move_cost > 0
        self._share = 1 / (1 + len(settings.aims) + self._stays)
        self._balanced: Balanced | None = None
        self._known_pools: KnownPools = {}
        self._haste = 1.0

    def run(self, earlier: Result | None) -> Found:
        instance, settings = self._instance, self._settings
        known = list(_shared_stages(earlier, settings, instance))
        searches = 1 + len(settings.aims) + self._stays - len(known)
        self._haste = min(1.0, _REPLANS_IN_ALL / max(searches, 1))
        found = plain = self._scored(known[0]) if known else self._search(instance, self._start)
        stages, floors_asked = [Stage(None, found.plan, found.score)], None
        for number, aim in enumerate(aims_of(settings), 1):
            context = context_of(instance, settings, found.score, self._settled)
            self._objective = aim.added_to(self._objective, context)
            floors_asked = floors_asked or self._objective.group_floors
            found = self._scored(known[number]) if number < len(known) else aim.meet(self, found)
            stages.append(Stage(aim.name, found.plan, found.score))
            self._settle_for(found)
        if self._stays and not self._should_stop():
            found = self._stay_near_start(found)
            stages[-1] = stages[-1]._replace(plan=found.plan, score=found.score)
        require_rules(instance, found.plan)
        self._monitor.end(Snapshot(found.plan, found.score.value, 1.0), stopped=self._should_stop())
        as_asked = replace(self._objective, group_floors=floors_asked)
        context = context_of(instance, settings, found.score, self._settled)
        notes = [
            note for aim in aims_of(settings) for note in aim.unmet(as_asked, found.plan, context)
        ]
        is_plain = found.plan == plain.plan
        return Found(
            found.plan,
            found.score,
            self._completed(instance, found.plan).proven,
            # The bound knows nothing of aims, so it says something only while they change nothing.
            plain.upper_bound if is_plain else None,
            plain.front if is_plain else (),
            tuple(stages),
            (*self._balance_notes(found.plan), *notes),
        )

    def refill(self, before: Found) -> Found:
        instance, objective = self._instance, self._objective
        fullest = self._completed(instance, before.plan).plan
        if objective.placed(instance, before.plan) >= objective.placed(instance, fullest):
            return before
        return self._search(instance, self._start and fullest)

    def improve(self, before: Found, aim: Aim) -> Found:
        if self._should_stop() or aim.is_met(self._objective, self._instance, before.score):
            return before
        if self._algorithm.pursue is None:
            return self._weigh(before)
        return self._pursue(before.plan, before.plan, lifts=aim.counts_cases)

    def _settle_for(self, found: Found) -> None:
        """Later aims hold a group that is short of its floor to what it has reached."""
        if (groups := self._objective.group_floors) is not None:
            floors = groups.floors - groups.shortfalls(found.score.chances)
            self._objective = replace(self._objective, group_floors=groups._replace(floors=floors))

    def rebalance(self, before: Found) -> Found:
        if self._objective.is_balanced(self._instance, before.plan):
            return before
        rules, plan, _, is_fullest = self._balanced_rules(before.plan)
        found = self._search(rules, self._start and plan)
        if not self._objective.is_balanced(self._instance, found.plan):
            found = self._scored(plan)  # It placed more than was thought possible.
        if self._algorithm.pursue is None or (is_fullest and self._objective.places_most):
            return found
        return self._pursue(found.plan, found.plan, lifts=False)

    def _balanced_rules(self, plan: Plan) -> Balanced:
        if not self._objective.balance:
            return Balanced(self._instance, plan)
        self._balanced = self._balanced or balanced(
            self._instance, self._objective, plan, self._should_stop
        )
        return self._balanced

    def _balance_notes(self, plan: Plan) -> tuple[str, ...]:
        if not self._objective.places_most:
            return ()
        if plan.people_placed(self._instance) == self._instance.people or self._should_stop():
            note = self._balanced and self._balanced.note
        else:
            note = self._balanced_rules(plan).note
        return (note,) if note else ()

    def _completed(self, rules: Instance, plan: Plan) -> Completion:
        return completed(rules, self._objective, plan, self._should_stop)

    def _stay_near_start(self, found: Found) -> Found:
        assert self._start is not None
        rules = self._balanced_rules(found.plan).rules
        near = self._completed(rules, self._start).plan
        lifts = bool(self._objective.least_chance)
        return self._pursue(found.plan, near, lifts=lifts, move_cost=self._settings.move_cost)

    def _pursue(self, plan: Plan, first: Plan, *, lifts: bool, move_cost: float = 0.0) -> Found:
        assert self._algorithm.pursue is not None
        task = self._task(self._instance, self._objective, self._start, self._share, move_cost)
        steps = self._algorithm.pursue(task, plan, first, lifts)
        return self._scored(last_snapshot(steps, task, self._monitor).plan)

    def _weigh(self, best: Found) -> Found:
        """For an algorithm that knows only values for each case and locality."""
        instance, objective = self._instance, self._objective
        rules = self._balanced_rules(best.plan).rules
        serving: Floats = np.zeros((1, 1))
        if objective.least_chance:
            chances = market_for(instance, objective).direct
            is_served = chances >= objective.least_chance - FLOOR_TOLERANCE
            serving = np.where(is_served, _WORTH_OF_SERVING, 0.0)
        wishes, (low, high) = objective.wishes, _WISH_WEIGHTS
        tries = 1 if wishes is None else _WISH_TRIES
        for _ in range(tries):
            weight = (low * high) ** 0.5
            values = serving if wishes is None else serving + weight * wishes.scores
            found = self._search(rules, None, values, best.score.value, self._share / tries)
            is_within = wishes is not None and found.score.value >= wishes.least_value
            low, high = (weight, high) if is_within else (low, weight)
            best = max(best, found, key=lambda one: objective.terms(instance, one.plan, one.score))
            if self._should_stop():
                break
        return best

    def _search(
        self,
        rules: Instance,
        start: Plan | None,
        values: Floats | None = None,
        shown: float = 0.0,
        share: float | None = None,
    ) -> Found:
        """With the algorithm itself. Under further `values`, the curve stays level at `shown`."""
        full, search = self._objective, self._algorithm.search
        objective = Objective(
            model=full.model,
            places_most=full.places_most,
            tier_of=full.tier_of,
            pair_values=full.pair_values,
            load_values=full.load_values,
        )
        if values is not None:
            objective, search = objective.plus(values), partial(_level, search, shown)
        found = run_search(
            search, self._task(rules, objective, start, share or self._share), self._monitor
        )
        return found._replace(
            score=replace(found.score, pair_value=full.pair_value(rules, found.plan))
        )

    def _task(
        self,
        rules: Instance,
        objective: Objective,
        start: Plan | None,
        share: float,
        move_cost: float = 0.0,
    ) -> Task:
        settings = replace(self._settings, move_cost=move_cost)
        budget = self._monitor.begin(settings.evaluations, settings.seconds, share)
        market = market_for(rules, objective)
        task = Task(market, settings, budget, start, self._should_stop, self._known_pools)
        if start is not None and not (budget.evaluations or budget.seconds):
            budget.work = sensible_seconds(task) * self._haste
        return task

    def _scored(self, plan: Plan) -> Found:
        return Found(
            plan, score_in(market_for(self._instance, self._objective), plan, self._known_pools)
        )


def _level(search: Callable[[Task], Steps], value: float, task: Task) -> Steps:
    for step in search(task):
        yield step._replace(value=value)


def _shared_stages(
    earlier: Result | None, settings: Settings, instance: Instance
) -> Iterator[Plan]:
    """The plans of an earlier result, for as long as it asked the same."""
    if earlier is None or earlier.stopped or earlier.settings.algorithm != settings.algorithm:
        return
    then, now = earlier.settings.question(), settings.question()
    of_aims = {name for aim in CATALOGUE.values() for name in (aim.name, *aim.options)}
    if any(then[name] != now[name] for name in now.keys() - of_aims):
        return
    stages = earlier.stages or (Stage(None, earlier.plan, earlier.score),)
    for stage, aim in zip(stages, (None, *settings.aims), strict=False):
        names = () if aim is None else (aim, *CATALOGUE[aim].options)
        is_same = stage.aim == aim and all(then[name] == now[name] for name in names)
        if not is_same or broken_rules(instance, stage.plan):
            return
        yield stage.plan
