"""Going on from what another window has saved, without losing this window's work."""

from dataclasses import replace

from engine.problem.instance import NOWHERE
from engine.workbench import overrides
from engine.workbench.revising import on_tables
from engine.workbench.state import State, rebuilt, to_project
from engine.workbench.year import storing


def caught_up(state: State) -> State:
    """The saved year, with the hand moves and scenarios that only this window has."""
    if state.kept is None:
        return state
    saved = storing.opened(state.kept.folder)
    if state.year is None or saved.year is None:
        return saved
    mine, project = on_tables(to_project(state), saved.tables), to_project(saved)
    names = {scenario.name for scenario in project.scenarios}
    further = [scenario for scenario in mine.scenarios if scenario.name not in names]
    saved = rebuilt(saved, replace(project, scenarios=(*project.scenarios, *further)))
    for one in mine.overrides:
        is_open = one.locality != NOWHERE and not saved.confirmed[one.case]
        if is_open and saved.instance.permitted[one.case, one.locality]:
            saved = overrides.locked(saved, one.case, one.locality, one.reason)
    return saved
