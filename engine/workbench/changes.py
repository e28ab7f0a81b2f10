"""From one state to the next, for changes of settings, chances and plan."""

from dataclasses import replace
from datetime import date

from engine.learning import ChanceModel
from engine.problem.errors import InputError
from engine.problem.instance import Instance
from engine.problem.settings import Settings
from engine.workbench.inputs import applied, own_what_ifs, with_chances
from engine.workbench.outcome import Outcome
from engine.workbench.revising import revised
from engine.workbench.state import FIRST_PLAN, State, chosen_baseline, rebuilt, to_project
from engine.workbench.year import events


def plannable(state: State) -> State:
    if state.unplannable:
        raise InputError(state.unplannable)
    return state


def with_settings(state: State, settings: Settings) -> State:
    after = replace(state, settings=settings)
    if state.learned is None or after.model == state.model:
        return after
    tables = with_chances(state.tables, state.learned, after.model, state.year)
    what_ifs = own_what_ifs(state.instance, state.tables, state.year, state.overrides)
    return replace(after, instance=applied(tables, what_ifs, state.year))


def edited(state: State, tables: Instance) -> State:
    return (
        revised(state, tables) if state.year is None else events.edited(state, tables, date.today())
    )


def with_learned(state: State, learned: ChanceModel | None) -> State:
    project = to_project(state)
    project = replace(
        project, learned=learned, baseline=chosen_baseline(project), plan_outdated=True
    )
    after = rebuilt(state, project)
    if after.outlook is not None:
        after.outlook.like(after.model)  # Refused now, rather than at every plan.
    return after if after.instance.has_chances else replace(after, outcome=None)


def adopted(state: State, outcome: Outcome) -> State:
    """In a year, confirmed cases stay, and a plan that did not look ahead is only a start."""
    instance, tables = outcome.instance, state.tables
    if (instance.cases, instance.localities) != (tables.cases, tables.localities):
        raise InputError("This plan was made for other cases or localities. Make a new plan.")
    settings = replace(state.settings, **outcome.question)
    overrides = tuple(one for one in outcome.overrides if not state.confirmed[one.case])
    if state.year is not None or state.learned is not None:
        what_ifs = own_what_ifs(instance, tables, outcome.year, outcome.overrides)
        tables = with_chances(tables, state.learned, settings.model, state.year)
        instance = applied(tables, what_ifs, state.year)
    if outcome.year is not state.year:
        outcome = replace(outcome, outdated=True)
    return replace(
        state,
        instance=instance,
        settings=settings,
        overrides=overrides,
        outcome=outcome,
        baseline=state.baseline or replace(outcome, name=FIRST_PLAN),
    )


def answered(state: State, outcome: Outcome, *, afresh: bool) -> State:
    """The baseline follows the latest run on its own inputs, unless the planner has chosen one."""
    baseline = state.baseline
    if (
        baseline is None
        or baseline.score.model != outcome.score.model
        or (
            baseline.name == FIRST_PLAN
            and (baseline.outdated or (afresh and baseline.answers(state.instance, state.settings)))
        )
    ):
        baseline = replace(outcome, name=FIRST_PLAN)
    return replace(state, outcome=outcome, overrides=outcome.overrides, baseline=baseline)
