"""Uploading tables. What is loaded changes only when the files can be read whole."""

import streamlit as st

from engine.problem.wording import counted
from engine.tables import Loaded
from engine.tables.export.describing import contents
from engine.tables.export.template import template_bytes
from engine.tables.inference.upload import Upload
from engine.workbench.bench import Workbench
from engine.workbench.memory import Key
from pages.parts.common.problems import show_problems
from pages.parts.common.widgets import action, download
from pages.parts.data import mapping as data_mapping
from pages.parts.data import tables as data_tables

_UPLOAD, _TAKEN = Key[Upload]("upload"), Key[Loaded]("upload taken")


def show(bench: Workbench) -> None:
    left, right = st.columns([3, 1], vertical_alignment="bottom")
    files = left.file_uploader(
        "One workbook (.xlsx), a zip, or all your CSV files. They stay on this computer.",
        accept_multiple_files=True,
        key="table files",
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
        if upload.loaded is not None and not upload.mapping:
            _load(bench, upload)
            st.rerun()
    if pending := bench.memory.get(_UPLOAD):
        _review(bench, pending)


def _forget(bench: Workbench) -> None:
    bench.memory.forget(_UPLOAD)


def _load(bench: Workbench, upload: Upload) -> None:
    assert upload.loaded is not None
    first, *rest = upload.files
    title = f"{first} and {counted(len(rest), 'more file')}" if rest else first
    bench.load(upload.loaded.instance, title, upload.loaded.notices)
    bench.memory.put(_TAKEN, upload.loaded)


def _review(bench: Workbench, upload: Upload) -> None:
    loaded = upload.loaded
    pending = loaded is None or bench.memory.get(_TAKEN) is not loaded
    # One container whatever it holds, so that the dialogue below keeps its place and its state.
    with st.container():
        _verdict(bench, upload, pending)
    with st.expander("Which file and column is which", expanded=pending):
        data_mapping.dialogue(upload)
    if loaded is not None and pending:
        data_tables.notices(loaded.notices, "What would be skipped or assumed")


def _verdict(bench: Workbench, upload: Upload, pending: bool) -> None:
    if upload.loaded is None:
        st.markdown(
            "**These files were not loaded.** Mend them and upload them again, or say below "
            "which file and column is which."
        )
        show_problems(upload.problems)
        return
    if any(sheet.title == "project" for sheet in upload.sheets):
        st.caption("For the plans in this workbook too, open it under “A saved project”.")
    if pending and upload.guessed_away:
        show_problems(upload.guessed_away)
    if pending:
        st.info(
            "Not loaded yet: check the answers below, which begin as guesses. With them, the files "
            f"hold {contents(upload.loaded.instance)}.",
            icon=":material/help:",
        )
    if bench.tables is not upload.loaded.instance:
        st.button(
            "Load these tables" if pending else "Load these files again",
            type="primary" if pending else "secondary",
            on_click=action(_load, bench, upload),
        )
