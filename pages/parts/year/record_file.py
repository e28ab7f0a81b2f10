"""The record's file: where it is, opening one, and what to do when it cannot be used."""

from contextlib import suppress
from pathlib import Path

import streamlit as st

from engine.problem.errors import InputError
from engine.problem.wording import head_count
from engine.project import kept_folders
from engine.record import DoubtError, backups, folder, history
from engine.record.database import UnsoundRecordError
from engine.workbench import sources
from engine.workbench.bench import Workbench
from engine.workbench.state import State
from engine.workbench.year import steps
from pages.parts.common import refusals, summary, text, widgets
from pages.parts.common.problems import show_problems

_FAILED, _OPENED = "file that failed", "opened a record"
_LANDED, ASKED_FOR_PLAN = "has landed", "asked for the plan"


def offer(bench: Workbench, most: int) -> None:
    """Records in the folder, and the folders that an earlier release kept there."""
    for one in sources.on_this_computer(bench.state.record.path)[:most]:
        when = f"{steps.in_words(one.changed)} at {one.changed:%H:%M}"
        with st.container(border=True):
            with st.container(horizontal=True, vertical_alignment="center"):
                name, file = text.markdown(one.name), text.markdown(one.path.name)
                about = f"**{name}** is kept on this computer in {file}, last changed on {when}."
                st.markdown(about, width="stretch")
                on_click = widgets.action(_open, bench, one.path, at=str(one.path))
                icon = ":material/folder_open:"
                st.button("Continue", key=f"continue {one.path}", icon=icon, on_click=on_click)
            refusals.show(str(one.path))
            if st.session_state.get(_FAILED) == one.path:
                _way_out(bench, one.path)


def land(bench: Workbench, title: str) -> None:
    """A new window goes to the agency's worklist, unless its address asks for another page."""
    is_new = not bench.memory.choices.get(_LANDED) and bench.last_change is None
    bench.memory.choices[_LANDED] = True
    if is_new and (
        title in ("Year", "Outcomes")
        or (title == "Plan" and not st.session_state.get(ASKED_FOR_PLAN))
    ):
        # What is wrong with a record is told when it is opened from the offer.
        with suppress(InputError):
            st.session_state[_OPENED] = sources.land(bench) is not None


def just_opened() -> bool:
    """True once, after a record has been opened."""
    return bool(st.session_state.pop(_OPENED, False))


def _open(bench: Workbench, path: Path) -> None:
    is_record = path.suffix == ".sqlite"
    try:
        (sources.open_record if is_record else sources.open_kept)(bench, path)
    except InputError as error:
        if isinstance(error, UnsoundRecordError) or path.is_dir():
            st.session_state[_FAILED] = path
        raise
    st.session_state[_OPENED] = True


def _way_out(bench: Workbench, path: Path) -> None:
    if not path.is_dir():
        restoring(bench, path)
    elif (previous := path / kept_folders.PREVIOUS).is_file():
        st.button(
            "Open the previous copy",
            on_click=widgets.action(_open, bench, previous, at=str(path)),
            help="It lacks whatever the last save added.",
        )


def trouble(bench: Workbench) -> None:
    """Says nothing while all is well."""
    with st.container():
        if (error := bench.trouble) is not None:
            show_problems(error.problems)
            if isinstance(error, UnsoundRecordError) and (path := bench.state.record.path):
                restoring(bench, path)


def whereabouts(state: State) -> None:
    if (path := state.record.path) is not None:
        st.caption(f"Every decision is saved at once in {text.markdown(str(path))}.")


def warnings(bench: Workbench, state: State) -> None:
    store, path = state.record.store, state.record.path
    if store is not None and path is not None:
        read_only = "That file is read-only, so nothing can be recorded."
        summary.warn(folder.location_warning(path), store.backup_problem)
        summary.warn(read_only if store.database.is_read_only else None)
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(
            ":material/info: This year is only in memory, and is lost when the dashboard closes.",
            width="content",
        )
        st.button(
            "Keep on this computer",
            type="tertiary",
            icon=":material/hard_drive:",
            on_click=widgets.action(steps.keep, bench),
            help=f"Saves it, and every later decision, in {text.markdown(str(folder.home()))}",
        )


def restoring(bench: Workbench, path: Path) -> None:
    found = {backup.path: backup for backup in backups.backups_of(path)}
    if not found:
        st.caption("There is no backup beside the record.")
        return

    def described(file: Path) -> str:
        one = found[file]
        batch = f"up to batch {one.last_batch}" if one.last_batch else "no batch"
        when = history.local_time(one.head.at)
        return f"{when}: {head_count(one.people_placed)} placed, {batch} ({file.stem})"

    def restore(anyway: bool = False) -> None:
        chosen = st.session_state[key]
        if not anyway and (loss := folder.loss_by_restoring(path, found[chosen])):
            raise DoubtError(loss)
        sources.restore(bench, path, chosen)
        st.session_state.pop(_FAILED, None)
        st.session_state[_OPENED] = True

    key = f"backup of {path} {max(backup.head.seq for backup in found.values())}"
    with st.container(horizontal=True, vertical_alignment="bottom"):
        chosen = st.selectbox("Backup", list(found), key=key, format_func=described, width=640)
        st.button(
            "Restore this backup",
            key=f"restore {key}",
            on_click=widgets.action(restore, at="restore"),
            help="The record as it is now is kept among the backups too.",
        )
    refusals.show("restore", chosen)


def backups_and_others(bench: Workbench, state: State) -> None:
    if (path := state.record.path) is not None:
        st.subheader("Backups", anchor=False)
        st.markdown(
            f"A copy that follows every change, and one from each of the last {backups.DAYS_KEPT} "
            f"days of work and {backups.MONTHS_KEPT} months, are in "
            f"{text.markdown(str(backups.folder_of(path)))}. They are on the same disk, so also "
            "keep a saved project somewhere else."
        )
        if bench.trouble is None:
            restoring(bench, path)
    offer(bench, 10)
