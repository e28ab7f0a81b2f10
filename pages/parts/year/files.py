"""Uploading a file of people for the year, and saying how it is read."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import streamlit as st

from engine.record.doubts import resource_columns
from engine.record.intake import FIXED, Intake
from engine.tables.findings import notes_among, warnings_among
from engine.workbench.bench import Workbench
from engine.workbench.memory import Key
from pages.parts.common import text, widgets
from pages.parts.data import mapping as data_mapping
from pages.parts.data import tables as data_tables

_NOTES = "What would be skipped or assumed"


class FileBox:
    """An uploader, and what has been read from it."""

    def __init__(self, bench: Workbench, name: str) -> None:
        self._bench, self._name, self._key = bench, name, Key[Intake](f"year {name}")

    def ask(self, label: str) -> Intake | None:
        edition = st.session_state.get(f"{self._name} edition", 0)
        files = st.file_uploader(
            label,
            accept_multiple_files=True,
            key=f"{self._name} files {edition}",
            on_change=self._bench.memory.forget,
            args=(self._key,),
        )
        intake = self._bench.memory.get(self._key)
        if intake is not None and intake.tables is not self._bench.tables:
            # A colleague's change must not cost the answers that were given here.
            return self.read(intake.own_files, intake.answers)
        if files and intake is None:
            with st.spinner("Reading the file…"):
                return self.read({file.name: file.getvalue() for file in files})
        return intake

    def read(self, files: Mapping[str, bytes], answers: Mapping[str, Any] | None = None) -> Intake:
        state, earlier = self._bench.state, self._bench.memory.get(self._key)
        intake = Intake(files, state.tables, answers or state.mapping)
        if answers and earlier is not None:
            intake.remembered, intake.guessed = earlier.remembered, earlier.guessed
        return self._bench.memory.put(self._key, intake)

    def clear(self) -> None:
        self._bench.memory.forget(self._key)
        edition = f"{self._name} edition"
        st.session_state[edition] = st.session_state.get(edition, 0) + 1


def verdict(intake: Intake) -> None:
    if intake.loaded is None:
        st.markdown("**Nothing was added.** Answer below, or mend the file and upload it again.")
        data_mapping.problems(intake)
    elif intake.guessed:
        st.info("Check which column is which, below: these are guesses.", icon=":material/help:")
    elif intake.remembered:
        st.caption("The columns were read as they were last time.")
    data_tables.notices(warnings_among(intake.notices), _NOTES)


def dialogue(intake: Intake, *, doubtful: bool = False) -> None:
    expanded = doubtful or intake.guessed or intake.loaded is None
    with st.expander("Which file and column is which", expanded=expanded):
        _further_capacities(intake)
        data_mapping.dialogue(intake, fixed=FIXED)
    data_tables.notices(notes_among(intake.notices), _NOTES)


def _further_capacities(intake: Intake) -> None:
    people = intake.preview("migrants")
    if people is None or intake.loaded is None:
        return
    found = resource_columns(intake.tables, intake.loaded.instance)
    for resource, column in zip(intake.tables.resources, found, strict=True):
        field = f"uses {resource}"
        if column is None or field in people.mapping.columns:
            widgets.bound(
                st.multiselect,
                f"{text.markdown(field)} (the sum of)",
                key=f"arrivals {field}",
                current=[h for h in people.mapping.columns.get(field, ()) if h in people.headers],
                store=partial(_read_from, intake, field),
                options=list(dict.fromkeys(people.headers)),
                placeholder="none",
                width=300,
            )


def _read_from(intake: Intake, field: str, headers: list[str]) -> None:
    intake.change("migrants", "columns", field, to=headers)
