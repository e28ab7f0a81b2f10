"""Uploading tables. What is loaded changes only when the files can be read whole."""

import streamlit as st

from engine.tables.describing import contents
from engine.tables.template import template_bytes
from engine.tables.text import counted
from engine.tables.upload import Upload
from engine.workbench.bench import Workbench
from pages.parts import data_mapping
from pages.parts.problems import show_problems
from pages.parts.widgets import action

_UPLOAD, _TAKEN = "upload", "upload taken"


def show(bench: Workbench) -> None:
    left, right = st.columns([3, 1], vertical_alignment="bottom")
    files = left.file_uploader(
        "One workbook (.xlsx), a zip, or all your CSV files. They stay on this computer.",
        accept_multiple_files=True,
        key="table files",
        on_change=_forget,
        args=(bench,),
    )
    right.download_button(
        "Template workbook",
        template_bytes,
        "resettlement-template.xlsx",
        icon=":material/download:",
        on_click="ignore",
        width="stretch",
        help="The tables and their columns, with a few invented rows to replace.",
    )
    if files and _UPLOAD not in bench.memory:
        with st.spinner("Reading the files…"):
            # A file added again under the same name is the corrected one.
            upload = bench.memory[_UPLOAD] = Upload({file.name: file.getvalue() for file in files})
        if upload.loaded is not None and not upload.mapping:
            _load(bench, upload)
            st.rerun()
    if _UPLOAD in bench.memory:
        _review(bench, bench.memory[_UPLOAD])


def _forget(bench: Workbench) -> None:
    bench.memory.pop(_UPLOAD, None)


def _load(bench: Workbench, upload: Upload) -> None:
    assert upload.loaded is not None
    first, *rest = upload.files
    title = f"{first} and {counted(len(rest), 'more file')}" if rest else first
    bench.load(upload.loaded.instance, title, upload.loaded.notices)
    bench.memory[_TAKEN] = upload.loaded


def _review(bench: Workbench, upload: Upload) -> None:
    loaded = upload.loaded
    taken = loaded is not None and bench.memory.get(_TAKEN) is loaded
    with st.container():
        if loaded is None:
            st.markdown(
                "**These files were not loaded.** Mend them and upload them again, or say "
                "below which file and column is which."
            )
            show_problems(upload.problems)
        elif not taken:
            st.info(
                "Check below which file, column and name is which, then load. As it stands, the "
                f"files hold {contents(loaded.instance)}.",
                icon=":material/help:",
            )
    with st.expander("Which file and column is which", expanded=not taken):
        data_mapping.dialogue(upload)
    if loaded is not None and bench.tables is not loaded.instance:
        st.button("Load these tables", type="primary", on_click=action(_load, bench, upload))
