"""Uploading tables. What is loaded changes only when the files can be read whole."""

import json

import streamlit as st

from engine.problem.instance import Instance
from engine.problem.wording import counted
from engine.tables import Loaded
from engine.tables.export.describing import contents
from engine.tables.export.template import template_bytes
from engine.tables.inference.upload import Upload
from engine.workbench import sources
from engine.workbench.bench import Workbench
from engine.workbench.memory import Key
from pages.parts.common import refusals
from pages.parts.common.widgets import action, download
from pages.parts.data import mapping as data_mapping
from pages.parts.data import tables as data_tables

_UPLOAD, _TAKEN = Key[Upload]("upload"), Key[Loaded]("upload taken")
_RESULT = Key[Instance]("tables from the upload")
_EDITION = "table files edition"


def show(bench: Workbench) -> bool:
    """Returns whether files were given that are not loaded yet."""
    left, right = st.columns([3, 1], vertical_alignment="bottom")
    files = left.file_uploader(
        "One workbook, a zip, or all your CSV files. They stay on this computer.",
        accept_multiple_files=True,
        key=f"table files {st.session_state.get(_EDITION, 0)}",
        on_change=_forget,
        args=(bench,),
    )
    with right:
        about = "The tables and their columns, with a few invented rows to replace."
        download("Template workbook", template_bytes, "template.xlsx", width="stretch", help=about)
    if files and bench.memory.get(_UPLOAD) is None:
        with st.spinner("Reading the files…"):
            # A file added again under the same name is the corrected one.
            upload = bench.memory.put(
                _UPLOAD, Upload({file.name: file.getvalue() for file in files})
            )
        if upload.loaded is not None and not upload.mapping and not upload.has_jobless_profession:
            action(_load, bench, upload, at="upload")()
            st.rerun()
    given = bench.memory.get(_UPLOAD)
    return given is not None and _review(bench, given)


def _forget(bench: Workbench) -> None:
    bench.memory.forget(_UPLOAD)


def _discard(bench: Workbench) -> None:
    _forget(bench)
    st.session_state[_EDITION] = st.session_state.get(_EDITION, 0) + 1


def _load(bench: Workbench, upload: Upload, anyway: bool = False) -> None:
    assert upload.loaded is not None
    first, *rest = upload.files
    title = f"{first} and {counted(len(rest), 'more file')}" if rest else first
    loaded = upload.loaded
    sources.upload(bench, loaded.instance, title, loaded.notices, upload.mapping, anyway=anyway)
    bench.memory.put(_TAKEN, loaded)
    bench.memory.put(_RESULT, bench.tables)


def _review(bench: Workbench, upload: Upload) -> bool:
    loaded = upload.loaded
    pending = loaded is None or bench.memory.get(_TAKEN) is not loaded
    # One container whatever it holds, so that the dialogue below keeps its place and its state.
    with st.container():
        _verdict(upload, pending)
        _buttons(bench, upload, pending)
        refusals.show("upload")
    with st.expander("Which file and column is which", expanded=pending):
        data_mapping.dialogue(upload)
    return pending


def _verdict(upload: Upload, pending: bool) -> None:
    if upload.loaded is None:
        st.markdown(
            "**These files are not loaded yet.** Answer below, or mend them and upload them again."
        )
        data_mapping.problems(upload)
        return
    if any(sheet.title == "project" for sheet in upload.sheets):
        st.caption("For the plans in this workbook too, open it under “A saved project”.")
    if pending:
        advice = (
            "Some professions have no job anywhere: match them below if the files have other "
            "names for them."
            if upload.has_jobless_profession
            else "Check the answers below, some of which may be guesses."
        )
        st.info(
            f"Not loaded yet. {advice} As they stand, the files hold "
            f"{contents(upload.loaded.instance)}.",
            icon=":material/help:",
        )
        data_tables.notices(upload.loaded.notices, "What would be skipped or assumed", brief=True)


def _buttons(bench: Workbench, upload: Upload, pending: bool) -> None:
    # Not in a popover, which is fixed to the window: scrolling cannot reach one that is outside it.
    with st.container(horizontal=True):
        if upload.loaded is not None and (pending or bench.tables is not bench.memory.get(_RESULT)):
            st.button(
                "Load these tables" if pending else "Load these files again",
                type="primary" if pending else "secondary",
                on_click=action(_load, bench, upload, at="upload"),
            )
        if upload.mapping:
            saved = json.dumps(upload.mapping, indent=2)
            about = "For next time, and for `resettle solve --mapping`."
            download("Save the answers", lambda: saved, "mapping.json", key="answers", help=about)
        if pending:
            st.button("Discard these files", on_click=action(_discard, bench))
