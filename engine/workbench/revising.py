"""Carrying plans, scenarios and overrides over to changed tables, by name."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from engine.problem.arrays import Ints
from engine.problem.instance import NOWHERE, Instance
from engine.problem.plan import Plan
from engine.project import Project, Scenario
from engine.workbench.inputs import what_ifs_of
from engine.workbench.state import State, chosen_baseline, rebuilt, to_project

Work = TypeVar("Work", Project, Scenario)


def revised(state: State, tables: Instance) -> State:
    """The same work on edited tables, as far as it still applies."""
    return rebuilt(state, on_tables(to_project(state), tables))


def on_tables(project: Project, tables: Instance) -> Project:
    """An edit beats a slider. New cases are unplaced, and work on lost names is let go."""
    old = project.instance
    same_models = (old.jobs is None) == (tables.jobs is None)
    if not (
        same_models
        and set(old.cases) & set(tables.cases)
        and set(old.localities) & set(tables.localities)
    ):
        settings = project.settings if same_models else replace(project.settings, model=None)
        return Project(
            tables, settings, learned=project.learned, year=project.year, mapping=project.mapping
        )
    names = _Names(old, tables)
    carried, before = names.carried(project), names.what_ifs(old)
    what_ifs = {
        name: np.where(getattr(tables, name) == before[name], now, getattr(tables, name))
        for name, now in what_ifs_of(carried).items()
        if now is not None
    }
    same_cases = old.cases == tables.cases
    baseline = project.baseline if same_cases else chosen_baseline(project)
    return replace(
        carried,
        instance=tables,
        overrides=tuple(
            override
            for override in carried.overrides
            if tables.locked_to[override.case] == before["locked_to"][override.case]
        ),
        scenarios=tuple(map(names.carried, project.scenarios)),
        baseline=baseline and names.carried(baseline),
        plan_outdated=project.plan_outdated or not same_cases or project.year is not None,
        **what_ifs,
    )


class _Names:
    """Where the old tables' cases, localities and professions stand in the new ones."""

    def __init__(self, old: Instance, new: Instance) -> None:
        self._new = new
        self._cases = _positions(old.cases, new.cases)
        self._localities = _positions(old.localities, new.localities)
        self._professions = _positions(old.professions, new.professions)
        # The appended entry keeps -1 as -1.
        self._place = np.append(self._localities, NOWHERE)

    def carried(self, work: Work) -> Work:
        overrides = tuple(
            replace(one, case=int(self._cases[one.case]), locality=int(self._place[one.locality]))
            for one in work.overrides
            if self._cases[one.case] >= 0
            and (one.locality == NOWHERE or self._place[one.locality] >= 0)
        )
        changes = self.what_ifs(work)
        if work.plan is not None:
            nowhere = np.full(len(self._new.cases), NOWHERE)
            changes["plan"] = Plan(_over(nowhere, self._place[work.plan.locality_of], self._cases))
        return replace(work, overrides=overrides, **changes)

    def what_ifs(self, source: Instance | Project | Scenario) -> dict[str, Any]:
        new, changes = self._new, {}
        if source.capacity is not None:
            changes["capacity"] = _over(new.capacity, source.capacity, self._localities)
        if source.jobs is not None and new.jobs is not None:
            changes["jobs"] = _over(new.jobs, source.jobs, self._localities, self._professions)
        if source.locked_to is not None:
            changes["locked_to"] = _over(new.locked_to, self._place[source.locked_to], self._cases)
        return changes


def _positions(names: Sequence[str], among: Sequence[str]) -> Ints:
    index = {name: at for at, name in enumerate(among)}
    return np.array([index.get(name, -1) for name in names], np.int64)


def _over(new: Ints, old: Ints, *positions: Ints) -> Ints:
    """The new table, with the old one's entries wherever their names remain."""
    table = np.array(new)
    remaining = [at >= 0 for at in positions]
    table[np.ix_(*(at[at >= 0] for at in positions))] = np.asarray(old)[np.ix_(*remaining)]
    return table
