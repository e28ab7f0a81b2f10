"""Keeping a planner's state on this computer, and finding it again."""

from dataclasses import replace
from pathlib import Path

from engine.project import keeping
from engine.workbench.state import State, from_project, to_project


def kept_in(state: State, home: Path) -> State:
    """Begin to keep the work. Nothing is written before this."""
    if state.kept is not None:
        return state
    name = state.year.name if state.year else state.title
    return replace(state, kept=keeping.keep(to_project(state), name, home))


def saved(state: State) -> State:
    if state.kept is None:
        return state
    return replace(state, kept=keeping.save(to_project(state), state.kept))


def opened(folder: Path, *, previous: bool = False) -> State:
    project, kept = keeping.open_kept(folder, previous=previous)
    title = project.year.name if project.year else folder.name
    return replace(from_project(project, title), kept=kept)


def with_next(state: State, new_year: State) -> State:
    """The year after a kept one is kept beside it."""
    return new_year if state.kept is None else kept_in(new_year, state.kept.folder.parent)
