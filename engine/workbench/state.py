"""Everything that a planner has loaded and decided, as one value that can be undone or saved."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import Any

import numpy as np

from engine.learning import ChanceModel
from engine.problem.arrays import Bools, Ints
from engine.problem.instance import NO_PROFESSION, NOWHERE, Instance
from engine.problem.plan import Plan
from engine.problem.settings import Settings
from engine.project import Override, Project, Scenario, Year
from engine.project.keeping import Kept
from engine.workbench.inputs import applied, own_what_ifs, what_ifs_of, with_chances
from engine.workbench.outcome import Outcome, scored
from engine.workbench.year.outlook import YearOutlook

# A re-plan moves a case only for more than a fiftieth of a job.
FEW_MOVES_COST = 0.02
FIRST_PLAN = "First plan"


@dataclass(frozen=True, eq=False, kw_only=True)
class State:
    title: str
    tables: Instance
    """As loaded. In a year, every case so far, with the year's quotas and minimums."""
    instance: Instance
    """The tables with learned chances and the planner's capacities, jobs and locks. In a year,
    confirmed cases are locked and no minimum is due yet."""
    notices: tuple[str, ...] = ()
    settings: Settings = Settings(move_cost=FEW_MOVES_COST)  # noqa: RUF009 (it is immutable)
    overrides: tuple[Override, ...] = ()
    outcome: Outcome | None = None
    """The latest plan, which may have been made for other inputs."""
    baseline: Outcome | None = None
    scenarios: tuple[Outcome, ...] = ()
    learned: ChanceModel | None = None
    mapping: Mapping[str, Any] | None = None
    """How the latest files were read."""
    year: Year | None = None
    kept: Kept | None = None
    """None until the planner chooses to keep the work on this computer."""

    @property
    def model(self) -> str:
        return self.settings.model or self.instance.default_model

    @property
    def question(self) -> dict[str, Any]:
        """The settings that say what the best plan is, rather than how to look for it."""
        return self.settings.question(self.instance.default_model)

    @property
    def replanning(self) -> Settings:
        """The same question, for `auto` with its own budget."""
        chosen = self.settings
        return Settings(seed=chosen.seed, move_cost=chosen.move_cost, **chosen.question())

    @property
    def current(self) -> Outcome | None:
        """The latest plan, if it matches the inputs as they are now."""
        if self.outcome is not None and self.outcome.answers(self.instance, self.settings):
            return self.outcome
        return None

    @property
    def unplannable(self) -> str | None:
        """Why no plan can be made yet, and what to do."""
        if self.year is not None and not self.year.has_cases:
            return "This year has no cases yet. Add its first arrivals on the Year page."
        instance = self.instance
        nobody_seeks = instance.jobs is not None and (instance.profession_of == NO_PROFESSION).all()
        has_saved_plan = self.year is None and self.outcome is not None
        if not (instance.has_chances or nobody_seeks or has_saved_plan):
            return (
                "Nobody in this caseload has a chance of work yet, so there is nothing to plan by. "
                "Learn chances from past placements on the Learn page, or add a “probability” "
                "column."
            )
        return None

    @cached_property
    def placed(self) -> Plan:
        """The confirmed placements alone."""
        if self.year is None:
            return Plan(np.full(len(self.tables.cases), NOWHERE))
        return self.year.placed(self.tables)

    @property
    def confirmed(self) -> Bools:
        """By case."""
        return np.not_equal(self.placed.locality_of, NOWHERE)

    @property
    def open_cases(self) -> Ints:
        """Those that are not confirmed: this week's, and any left waiting."""
        has_cases = self.year is None or self.year.has_cases
        return np.flatnonzero(~self.confirmed & has_cases)

    @property
    def outlook(self) -> YearOutlook | None:
        """What a search must be given in a year."""
        return None if self.year is None else YearOutlook(self.year, self.tables, self.learned)


def to_project(state: State) -> Project:
    def scenario(outcome: Outcome) -> Scenario:
        return Scenario(
            name=outcome.name,
            settings=outcome.settings,
            plan=outcome.plan,
            overrides=outcome.overrides,
            **own_what_ifs(outcome.instance, state.tables, outcome.year, outcome.overrides),
        )

    latest = state.outcome
    return Project(
        instance=state.tables,
        settings=state.settings,
        plan=latest.plan if latest else None,
        plan_outdated=latest is not None
        and (latest.outdated or (state.year is not None and state.current is None)),
        overrides=state.overrides,
        scenarios=tuple(map(scenario, state.scenarios)),
        baseline=scenario(state.baseline) if state.baseline else None,
        learned=state.learned,
        year=state.year,
        mapping=state.mapping,
        **own_what_ifs(state.instance, state.tables, state.year, state.overrides),
    )


def from_project(project: Project, title: str) -> State:
    """Plans are scored afresh, so a figure on screen never rests on what a file claims."""
    tables, year = project.instance, project.year

    @cache
    def chances(model: str) -> Instance:
        return with_chances(tables, project.learned, model, year)

    def inputs(source: Project | Scenario, year: Year | None) -> Instance:
        model = source.settings.model or tables.default_model
        return applied(chances(model), what_ifs_of(source), year)

    def outcome(one: Scenario) -> Outcome:
        its_year = as_far_as_kept(year, tables, one.plan)
        made = scored(one.name, inputs(one, its_year), one.settings, one.plan, one.overrides)
        return replace(made, year=its_year, outdated=year is not None)

    instance, latest = inputs(project, year), None
    if project.plan is not None:
        latest = scored("Saved plan", instance, project.settings, project.plan, project.overrides)
        latest = replace(latest, year=year, outdated=project.plan_outdated)
    return State(
        title=title,
        tables=tables,
        instance=instance,
        settings=project.settings,
        overrides=project.overrides,
        outcome=latest,
        baseline=outcome(project.baseline) if project.baseline else None,
        scenarios=tuple(map(outcome, project.scenarios)),
        learned=project.learned,
        mapping=project.mapping,
        year=year,
    )


def rebuilt(state: State, project: Project) -> State:
    """The state after a change to its project, with what a project does not hold."""
    after = replace(from_project(project, state.title), notices=state.notices, kept=state.kept)
    if after.outcome is not None and state.outcome is not None:
        return replace(after, outcome=replace(after.outcome, name=state.outcome.name))
    return after


def chosen_baseline(project: Project) -> Scenario | None:
    """A first plan is no yardstick once the people or their chances differ; a chosen one stays."""
    return project.baseline if project.baseline and project.baseline.name != FIRST_PLAN else None


def as_far_as_kept(year: Year | None, tables: Instance, plan: Plan) -> Year | None:
    """A scenario stays as it was made, though some of its cases were confirmed elsewhere."""
    if year is None:
        return None
    agrees = dict(
        zip(tables.cases, year.placed(tables).locality_of == plan.locality_of, strict=True)
    )
    return replace(year, placements=tuple(one for one in year.placements if agrees[one.case]))
