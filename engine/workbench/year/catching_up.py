"""Going on from what another window has saved, without losing this window's work."""

from dataclasses import replace

import numpy as np

from engine.problem.instance import NOWHERE
from engine.workbench import overrides
from engine.workbench.revising import on_tables
from engine.workbench.state import State, rebuilt, to_project
from engine.workbench.year import storing
from engine.workbench.year.arrivals import added
from engine.workbench.year.repeats import sort_out
from engine.year import some_cases


def caught_up(state: State) -> State:
    """The saved year, with the open cases, hand moves and scenarios that only this window has."""
    if state.kept is None:
        return state
    saved = storing.opened(state.kept.folder)
    if state.year is None or saved.year is None:
        return saved
    if len(state.open_cases) and saved.tables.localities == state.tables.localities:
        waiting = some_cases(state.tables, state.open_cases)
        if new := sort_out(saved, waiting).new:
            day = min(max(state.year.as_of, saved.year.first_day), saved.year.last_day)
            saved = added(saved, some_cases(waiting, np.array(new)), day)
    mine, project = on_tables(to_project(state), saved.tables), to_project(saved)
    names = {scenario.name for scenario in project.scenarios}
    further = [scenario for scenario in mine.scenarios if scenario.name not in names]
    saved = rebuilt(saved, replace(project, scenarios=(*project.scenarios, *further)))
    for one in mine.overrides:
        is_open = one.locality != NOWHERE and not saved.confirmed[one.case]
        if is_open and saved.instance.permitted[one.case, one.locality]:
            saved = overrides.locked(saved, one.case, one.locality, one.reason)
    return saved
