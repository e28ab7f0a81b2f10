"""Balance between localities. Once the number placed is known, it is a set of minimums."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import sparse

from engine.mip.highs import Program, maximise
from engine.mip.placement import Placement, with_columns, with_rows
from engine.problem.constraints import PEOPLE, UNPLACED, Constraints, balanced_minimums
from engine.problem.errors import NoPlanFoundError, RulesError
from engine.problem.instance import Instance
from engine.problem.objective import Objective, people_by_tier
from engine.problem.plan import Plan
from engine.problem.result import ShouldStop
from engine.problem.wording import amount, head_count
from engine.rules import complete, require_feasible

_MOST_PAIRS, _EFFORT = 100_000, 300
# "More than" has no place in a program, so it becomes "at least this much more".
_STRICTLY = 1e-5


class Balanced(NamedTuple):
    rules: Instance
    """With limits such that every plan that keeps them is balanced."""
    plan: Plan
    """One such plan, which places as many people as the balance allows."""
    note: str | None = None
    is_fullest: bool = True
    """The balance keeps nobody waiting. If it does, the limits are tighter than it demands."""


def balanced(
    instance: Instance, objective: Objective, plan: Plan, should_stop: ShouldStop
) -> Balanced:
    """Raises RulesError, with the nearest balance that can hold, if this one cannot."""
    tier_of = objective.tier_of
    fullest = complete(instance, plan, most_people=True, should_stop=should_stop, tier_of=tier_of)
    attempts = _Attempts(instance, objective, fullest.plan, should_stop)
    if found := attempts.as_full(objective.balance):
        return found
    asked = f"A balance of {amount(objective.balance)}"
    nearest = f" A balance of up to {amount(attempts.nearest())} leaves nobody else out."
    if should_stop():
        nearest = ""  # Its search was cut short.
    try:
        fewer = attempts.with_fewer()
    except RulesError as error:
        if isinstance(error, NoPlanFoundError) and should_stop():
            raise NoPlanFoundError(
                f"Stopped before a plan with a balance of {amount(objective.balance)} was found."
            ) from None
        raise type(error)(f"{asked} {error}{nearest}") from None
    people = fewer.people_by_locality(instance)
    left_out = fullest.plan.people_placed(instance) - int(people.sum())
    harm = f"leaves {head_count(left_out)} more without a place"
    note = f"{asked} {harm if left_out > 0 else 'keeps more urgent cases waiting'}.{nearest}"
    rules = replace(instance, minimum=people, capacity=people)
    require_feasible(rules, should_stop, known=fewer)
    return Balanced(rules, fewer, note, is_fullest=False)


class _Attempts:
    def __init__(
        self, instance: Instance, objective: Objective, fullest: Plan, should_stop: ShouldStop
    ) -> None:
        self._instance, self._objective = instance, objective
        self._fullest, self._should_stop = fullest, should_stop

    def as_full(self, balance: float) -> Balanced | None:
        """With as many people placed as without a balance."""
        instance, tier_of = self._instance, self._objective.tier_of
        least = balanced_minimums(instance.capacity, balance, self._fullest.people_placed(instance))
        rules = replace(instance, minimum=np.maximum(instance.minimum, least))
        try:
            require_feasible(rules, self._should_stop, known=self._fullest)
        except RulesError:
            return None
        plan = complete(rules, self._fullest, most_people=True, tier_of=tier_of).plan
        placed, most = (
            people_by_tier(rules, one.locality_of, tier_of) for one in (plan, self._fullest)
        )
        is_fit = placed >= most and replace(self._objective, balance=balance).is_balanced(
            rules, plan
        )
        return Balanced(rules, plan) if is_fit else None

    def nearest(self) -> float:
        """The highest balance, in hundredths, for which `as_full` finds a plan."""
        holds, fails = 0, int(np.ceil(self._objective.balance * 100))
        while fails - holds > 1 and not self._should_stop():
            middle = (holds + fails) // 2
            holds, fails = (middle, fails) if self.as_full(middle / 100) else (holds, middle)
        return holds / 100

    def with_fewer(self) -> Plan:
        """The balanced plan that places the most, tier by tier."""
        instance, tier_of = self._instance, self._objective.tier_of
        not_found = NoPlanFoundError("was met by no plan found, although one may exist.")
        if np.count_nonzero(instance.permitted) > _MOST_PAIRS:
            raise not_found
        placement = Placement(instance.constraints)
        program = with_balance(placement.program, placement, instance, self._objective.balance)
        tier_of = np.zeros_like(instance.case_size) if tier_of is None else tier_of
        values = None
        for tier in range(tier_of.max() + 1):
            people = np.append((instance.case_size * (tier_of == tier))[placement.case], 0.0)
            answer = maximise(
                replace(program, objective=people), self._should_stop, effort=_EFFORT, start=values
            )
            if answer.values is None and values is None:
                if answer.bound == -np.inf:
                    raise RulesError("cannot hold together with the other rules.")
                raise not_found
            values = values if answer.values is None else answer.values.round()
            program = with_rows(program, people[None], people @ values - 0.5, np.inf)
        assert values is not None
        return placement.plan_of(np.flatnonzero(values[:-1]))


def with_balance(
    program: Program, placement: Placement, instance: Instance, balance: float
) -> Program:
    """Adds a column n for the people placed, and for each locality: load > due * n - 1."""
    program = with_columns(program, np.zeros((len(program.row_upper), 1)), 0, instance.people)
    pairs = np.arange(len(placement.case))
    shape = len(instance.localities), len(program.upper) - 1
    loads = sparse.csc_array(
        (instance.case_size[placement.case], (placement.locality, pairs)), shape
    )
    due = balance * instance.capacity / max(instance.capacity.sum(), 1)
    program = with_rows(program, np.append(loads.sum(axis=0), -1.0)[None], 0, 0)
    rows = sparse.hstack([loads, sparse.csc_array(-due[:, None])])
    return with_rows(program, rows, _STRICTLY - 1, np.inf)


def holding_balance(objective: Objective, instance: Instance, plan: Plan) -> Constraints:
    """For plans that place as many as this one. Where that number is free, balance is left out."""
    constraints = objective.placing_as_many(instance, plan)
    if not (objective.balance and objective.places_most):
        return constraints
    placed, lower = plan.people_placed(instance), constraints.lower.copy()
    least = balanced_minimums(instance.capacity, objective.balance, placed)
    lower[:UNPLACED, PEOPLE] = np.maximum(lower[:UNPLACED, PEOPLE], least)
    lower[UNPLACED, PEOPLE] = instance.people - placed
    return replace(constraints, lower=lower)
