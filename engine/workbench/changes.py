"""From one state to the next, for changes that are a window's own."""

from dataclasses import replace

from engine.problem.errors import InputError
from engine.problem.instance import NOWHERE
from engine.problem.settings import Settings
from engine.workbench.following import carried
from engine.workbench.outcome import Outcome
from engine.workbench.state import FIRST_PLAN, State


def plannable(state: State) -> State:
    if state.unplannable:
        raise InputError(state.unplannable)
    return state


def with_settings(state: State, settings: Settings) -> State:
    """Learned chances depend on the model, and any can be set aside."""
    is_same = state.learned is None or settings.model == state.settings.model
    if is_same and settings.without_chances == state.settings.without_chances:
        return replace(state, settings=settings)
    return state.with_inputs(settings=settings)


def require_same_names(state: State, outcome: Outcome) -> None:
    instance, tables = outcome.instance, state.tables
    if (instance.cases, instance.localities) != (tables.cases, tables.localities):
        raise InputError("This plan was made for other cases or localities. Make a new plan.")


def adopted(state: State, outcome: Outcome, *, outdated: bool) -> State:
    """With the plan's what-ifs and aims. Every decision stays, and the plan gives way to it."""
    settings = replace(state.settings, **outcome.question)
    what_ifs = replace(outcome, source=state.caseload).saved.what_ifs
    state = state.with_inputs(settings=settings, what_ifs=what_ifs)
    outcome = carried(replace(outcome, source=state.caseload), state, outdated=outdated)
    baseline = state.baseline or replace(outcome, name=FIRST_PLAN)
    return replace(state, outcome=outcome, baseline=baseline)


def answered(state: State, outcome: Outcome, *, afresh: bool) -> State:
    """The baseline follows the latest run on its own inputs, unless the planner has chosen one."""
    baseline, outcome = state.baseline, state.own(outcome)
    for earlier in filter(None, (baseline, state.outcome)):
        outcome = _with_bound_of(earlier, outcome)
    if baseline is None or baseline.score.model != outcome.score.model:
        is_replaced = True
    else:
        is_redone = afresh and baseline.answers(state.instance, state.settings)
        # A slider was moved before there was a plan for the tables themselves.
        was_a_what_if = bool(baseline.saved.what_ifs) and not state.what_ifs
        is_replaced = baseline.name == FIRST_PLAN and (
            baseline.outdated or is_redone or was_a_what_if
        )
    baseline = replace(outcome, name=FIRST_PLAN) if is_replaced else baseline
    return replace(state, outcome=outcome, baseline=baseline)


def _with_bound_of(earlier: Outcome, outcome: Outcome) -> Outcome:
    """A bound still holds after further locks or fewer places, if as many people are placed."""
    old, new, result = earlier.instance, outcome.instance, outcome.result
    bound = earlier.result.upper_bound if earlier.result else None
    if bound is None or result is None or result.upper_bound is None or bound >= result.upper_bound:
        return outcome
    is_narrower = (
        earlier.question == outcome.question
        and not outcome.settings.aims
        and outcome.score.people_placed >= earlier.score.people_placed
        and old.permitted.shape == new.permitted.shape
        and (new.capacity <= old.capacity).all()
        and (new.permitted <= old.permitted).all()
        and ((old.locked_to == NOWHERE) | (old.locked_to == new.locked_to)).all()
        and replace(new, locked_to=old.locked_to, capacity=old.capacity).fingerprint
        == old.fingerprint
    )
    if not is_narrower:
        return outcome
    return replace(outcome, result=replace(result, upper_bound=max(bound, outcome.score.value)))
