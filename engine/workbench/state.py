"""Everything that a planner has loaded and decided, as one value that can be undone or saved."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from engine.problem.instance import Instance
from engine.problem.settings import Settings
from engine.project import Override, Project, Scenario
from engine.workbench.outcome import Outcome, scored

# A re-plan moves a case only for more than a fiftieth of a job.
FEW_MOVES_COST = 0.02
_WHAT_IF = ("capacity", "jobs", "locked_to")


@dataclass(frozen=True, eq=False, kw_only=True)
class State:
    title: str
    tables: Instance
    """As loaded."""
    instance: Instance
    """The tables with the planner's capacities, jobs and locks."""
    notices: tuple[str, ...] = ()
    settings: Settings = Settings(move_cost=FEW_MOVES_COST)  # noqa: RUF009 (it is immutable)
    overrides: tuple[Override, ...] = ()
    outcome: Outcome | None = None
    """The latest plan, which may have been made for other inputs."""
    baseline: Outcome | None = None
    scenarios: tuple[Outcome, ...] = ()

    @property
    def model(self) -> str:
        return self.settings.model or self.instance.default_model

    @property
    def question(self) -> dict[str, Any]:
        """The settings that say what the best plan is, rather than how to look for it."""
        return self.settings.question(self.instance.default_model)

    @property
    def current(self) -> Outcome | None:
        """The latest plan, if it matches the inputs as they are now."""
        if self.outcome is not None and self.outcome.answers(self.instance, self.settings):
            return self.outcome
        return None


def to_project(state: State) -> Project:
    def scenario(outcome: Outcome) -> Scenario:
        return Scenario(
            name=outcome.name,
            settings=outcome.settings,
            plan=outcome.plan,
            overrides=outcome.overrides,
            **_what_if(outcome.instance),
        )

    return Project(
        instance=state.tables,
        settings=state.settings,
        plan=state.outcome.plan if state.outcome else None,
        overrides=state.overrides,
        scenarios=tuple(map(scenario, state.scenarios)),
        baseline=scenario(state.baseline) if state.baseline else None,
        **_what_if(state.instance),
    )


def from_project(project: Project, title: str) -> State:
    """Plans are scored afresh, so a figure on screen never rests on what a file claims."""

    def outcome(scenario: Scenario) -> Outcome:
        instance = _applied(project.instance, scenario)
        return scored(scenario.name, instance, scenario.settings, scenario.plan, scenario.overrides)

    instance = _applied(project.instance, project)
    latest = None
    if project.plan is not None:
        latest = scored("Saved plan", instance, project.settings, project.plan, project.overrides)
    return State(
        title=title,
        tables=project.instance,
        instance=instance,
        settings=project.settings,
        overrides=project.overrides,
        outcome=latest,
        baseline=outcome(project.baseline) if project.baseline else None,
        scenarios=tuple(map(outcome, project.scenarios)),
    )


def revised(state: State, tables: Instance) -> State:
    """The same work on edited tables, as far as it still applies. An edit beats a slider."""
    old = state.tables
    if (old.jobs is None) != (tables.jobs is None) or any(
        getattr(old, names) != getattr(tables, names)
        for names in ("cases", "localities", "professions")
    ):
        return State(title=state.title, tables=tables, instance=tables)
    what_if = {
        name: np.where(getattr(tables, name) == getattr(old, name), now, getattr(tables, name))
        for name, now in _what_if(state.instance).items()
        if now is not None
    }
    overrides = tuple(
        override
        for override in state.overrides
        if tables.locked_to[override.case] == old.locked_to[override.case]
    )
    project = replace(to_project(state), instance=tables, overrides=overrides, **what_if)
    return from_project(project, state.title)


def _what_if(source: Instance | Project | Scenario) -> dict[str, Any]:
    return {name: getattr(source, name) for name in _WHAT_IF}


def _applied(tables: Instance, source: Project | Scenario) -> Instance:
    changes = {name: value for name, value in _what_if(source).items() if value is not None}
    return replace(tables, **changes)
