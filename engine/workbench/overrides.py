"""The planner's own decisions about single cases."""

from dataclasses import replace

import numpy as np

from engine.problem.errors import InputError, RulesError
from engine.problem.instance import NOWHERE, Instance
from engine.problem.plan import Plan
from engine.problem.wording import quoted
from engine.project import Override
from engine.rules import require_rules, why_not
from engine.workbench.outcome import scored
from engine.workbench.state import State


def moved(state: State, override: Override, swap_with: int | None = None) -> State:
    """Move a case, perhaps in exchange for another. RulesError if that breaks a rule."""
    if state.current is None:
        raise InputError("The plan no longer matches the inputs. Re-plan, then move the case.")
    _require_open(state, override.case, swap_with)
    plan = state.current.plan.moved(override.case, override.locality)
    decided = [override]
    if swap_with is not None:
        origin = int(state.current.plan.locality_of[override.case])
        plan = plan.moved(swap_with, origin)
        reason = f"exchanged with {state.instance.cases[override.case]}"
        decided.append(Override(case=swap_with, locality=origin, locked=False, reason=reason))
    require_rules(state.instance, plan)
    for decision in decided:
        state = _recorded(state, decision)
    return _with_plan(state, plan)


def locked(state: State, case: int, locality: int, reason: str) -> State:
    """Tie a case to a locality that may be full; a re-plan then has to make room."""
    _require_open(state, case)
    instance = _with_lock(state.instance, case, NOWHERE)
    if not instance.permitted[case, locality]:
        nobody_placed = Plan(np.full(len(instance.cases), NOWHERE))
        raise RulesError(why_not(instance, nobody_placed, case, locality) or ())
    return _recorded(state, Override(case=case, locality=locality, locked=True, reason=reason))


def unlocked(state: State, case: int) -> State:
    _require_open(state, case)
    free = replace(
        state,
        instance=_with_lock(state.instance, case, NOWHERE),
        overrides=_without(state.overrides, case),
    )
    return _with_plan(free, state.current.plan) if state.current else free


def _require_open(state: State, *cases: int | None) -> None:
    for case in cases:
        if case is not None and state.confirmed[case]:
            raise InputError(
                f"{quoted(state.instance.cases[case])} is confirmed. To move it, record a transfer "
                "on the Year page."
            )


def _recorded(state: State, override: Override) -> State:
    instance = state.instance
    if override.locked:
        instance = _with_lock(instance, override.case, override.locality)
    overrides = (*_without(state.overrides, override.case), override)
    return replace(state, instance=instance, overrides=overrides)


def _with_plan(state: State, plan: Plan) -> State:
    outcome = scored("Changed by hand", state.instance, state.settings, plan, state.overrides)
    foresight = state.outcome.foresight if state.outcome else None
    return replace(state, outcome=replace(outcome, year=state.year, foresight=foresight))


def _with_lock(instance: Instance, case: int, locality: int) -> Instance:
    locked_to = instance.locked_to.copy()
    locked_to[case] = locality
    return replace(instance, locked_to=locked_to)


def _without(overrides: tuple[Override, ...], case: int) -> tuple[Override, ...]:
    return tuple(override for override in overrides if override.case != case)
