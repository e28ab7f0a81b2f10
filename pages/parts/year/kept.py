"""Keeping the year on this computer, and opening one that is kept."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import streamlit as st

from engine.problem.errors import InputError
from engine.project import keeping
from engine.workbench.bench import Workbench
from engine.workbench.state import State
from engine.workbench.year import storing
from engine.workbench.year.catching_up import caught_up
from engine.workbench.year.recording import in_words
from pages.parts.common import text, widgets
from pages.parts.common.problems import problems_shown

_DAMAGED, _OPENED = "damaged project", "opened kept project"


def offer(bench: Workbench, projects: Sequence[keeping.Listed]) -> None:
    for project in projects:
        folder, when = project.folder, f"{in_words(project.saved)} at {project.saved:%H:%M}"
        with st.container(border=True, horizontal=True, vertical_alignment="center"):
            st.markdown(
                f"**{text.markdown(folder.name)}** is kept on this computer, last saved on {when}.",
                width="stretch",
            )
            if st.session_state.get(_DAMAGED) == folder and (folder / keeping.PREVIOUS).is_file():
                st.button(
                    "Open the previous copy",
                    key=f"previous {folder}",
                    on_click=widgets.action(_open, bench, folder, True),
                    help="It lacks whatever the last save added.",
                )
            st.button(
                "Continue",
                key=f"continue {folder}",
                icon=":material/folder_open:",
                on_click=widgets.action(_open, bench, folder, False),
            )


def just_opened() -> bool:
    """True once, after a kept project has been opened."""
    return bool(st.session_state.pop(_OPENED, False))


def _open(bench: Workbench, folder: Path, previous: bool) -> None:
    try:
        state = storing.opened(folder, previous=previous)
    except InputError as error:
        st.session_state[_DAMAGED] = folder
        if previous or not (folder / keeping.PREVIOUS).is_file():
            raise
        remedy = "The copy before the last save is there too: press “Open the previous copy”."
        raise InputError([*error.problems, remedy]) from error
    bench.apply("opening a project", lambda _: state)
    st.session_state[_OPENED] = True


def reminder(bench: Workbench, state: State) -> None:
    """Says nothing while all is well."""
    if state.kept is None:
        home = keeping.projects_folder()
        with st.container(border=True, horizontal=True, vertical_alignment="center"):
            st.markdown(
                ":material/info: This year is only in memory, and is lost when the dashboard "
                "closes.",
                width="stretch",
            )
            st.button(
                "Keep on this computer",
                icon=":material/hard_drive:",
                on_click=widgets.action(bench.keep, home),
                help=f"Saves it, and every confirmation from now on, in {text.markdown(str(home))}",
            )
        return
    with problems_shown():
        if keeping.is_outdated(state.kept):
            with st.container(border=True, horizontal=True, vertical_alignment="center"):
                st.markdown(
                    ":material/sync_problem: **The kept file has changed**, as when another window "
                    "saves. Catching up opens it, and keeps your moves and scenarios.",
                    width="stretch",
                )
                st.button("Catch up", on_click=widgets.action(_catch_up, bench))
                st.button(
                    "Keep this as a new copy",
                    type="tertiary",
                    on_click=widgets.action(bench.keep, keeping.projects_folder(), True),
                    help="For when the file is damaged or gone. It is left as it is.",
                )


def _catch_up(bench: Workbench) -> None:
    bench.apply("catching up", caught_up)


def details(bench: Workbench, state: State) -> None:
    if state.kept is not None:
        st.markdown(
            f"Kept in {text.markdown(str(state.kept.folder))}. Arrivals, confirmations and "
            "recorded changes are saved there at once, and the copy before stays too."
        )
        with st.container(horizontal=True):
            st.button(
                "Save now",
                on_click=widgets.action(bench.save),
                help="With the moves, aims and scenarios made since the last save.",
            )
            st.button(
                "Stop keeping",
                on_click=widgets.action(
                    bench.apply, "no longer keeping", lambda state: replace(state, kept=None)
                ),
                help="The files stay where they are.",
            )
    projects = keeping.kept_projects(keeping.projects_folder())
    offer(bench, [one for one in projects if not state.kept or one.folder != state.kept.folder])
