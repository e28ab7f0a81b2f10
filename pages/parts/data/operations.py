"""What a planner would otherwise do to a table by hand before it can be read."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeAlias

import streamlit as st

from engine.tables.inference.mapping_options import options_of
from engine.tables.inference.questions import Answer
from engine.tables.inference.table import Table
from engine.tables.inference.upload import Upload
from engine.tables.schema import SCHEMA
from pages.parts.common import text
from pages.parts.common.widgets import action

Changes: TypeAlias = dict[str, Any] | None
"""For a table's part of the mapping; None while something is still to be filled in."""


def column_labels(table: Table) -> dict[str, str]:
    """From each column's title on screen, with its letter, to its name in a mapping."""
    return {
        f"{letters or '+'}: {table.title_of(column)}": label
        for column, (letters, label) in enumerate(zip(table.letters, table.labels(), strict=True))
    }


def in_force(upload: Upload, kinds: Sequence[str]) -> None:
    for kind, key, sentence in upload.operations():
        if kind in kinds:
            with st.container(horizontal=True, vertical_alignment="center"):
                st.markdown(f"**{kind}**: {text.markdown(sentence)}", width="content")
                st.button(
                    "Withdraw",
                    key=f"withdraw {kind} {key}",
                    icon=":material/undo:",
                    type="tertiary",
                    on_click=action(upload.withdraw, kind, key),
                )


def offer(upload: Upload, table: Table, tables: Mapping[str, Table]) -> None:
    offered = [name for name, (key, _) in _OPERATIONS.items() if key in options_of(table.kind)]
    if table.kind == "localities" and "migrants" in tables:
        offered.append(_FURTHER)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        name = st.selectbox(
            f"Prepare the {table.kind} table",
            offered,
            index=None,
            placeholder="Keep rows, join names, explain marks…",
            width=340,
        )
        if name is None:
            return
        if name == _FURTHER:
            changes = _further_capacity(tables["migrants"], table)
        else:
            own = _OPERATIONS[name][1](upload, table)
            changes = own and {table.kind: own}
        st.button(
            "Apply",
            key=f"apply {table.kind}",
            disabled=not changes,
            on_click=action(upload.choose, Answer(name, changes or {})),
        )


def _column(label: str, table: Table) -> str | None:
    labels = column_labels(table)
    chosen = st.selectbox(label, labels, index=None, key=f"{table.kind} {label}")
    return chosen and labels[chosen]


def _columns(label: str, table: Table) -> list[str]:
    labels = column_labels(table)
    return [labels[one] for one in st.multiselect(label, labels, key=f"{table.kind} {label}")]


def _keep(upload: Upload, table: Table) -> Changes:
    column = _column("Where this column", table)
    values = upload.values(table.kind, column) if column else []
    chosen = st.multiselect("Is one of", values, key=f"{table.kind} kept of {column}")
    return {"keep": {column: chosen}} if chosen else None


def _leave_out(upload: Upload, table: Table) -> Changes:
    labels = map(table.label, table.name_columns() or [0])
    names = dict.fromkeys(name for label in labels for name in upload.values(table.kind, label))
    chosen = st.multiselect("Rows named", names, key=f"{table.kind} left out")
    return {"leave_out": chosen} if chosen else None


def _join(upload: Upload, table: Table) -> Changes:
    fields = [column.name for column in SCHEMA[table.kind].columns if column.holds == "name"]
    field = st.selectbox("Name of the", fields, key=f"{table.kind} joined")
    parts = _columns("From these columns", table)
    between = st.text_input("Between them", " ", key=f"{table.kind} between", width=120)
    return {"columns": {field: parts}, "join": between} if parts[1:] else None


def _mark(upload: Upload, table: Table) -> Changes:
    mark = st.text_input("Mark", placeholder="<5", key=f"{table.kind} mark").strip()
    number = st.number_input(
        "Stands for",
        0.0,
        value=None,
        format="%g",
        placeholder="an empty cell",
        key=table.kind + "=",
    )
    return {"marks": {mark: number}} if mark else None


def _number(key: str, label: str) -> Callable[[Upload, Table], Changes]:
    def ask(upload: Upload, table: Table) -> Changes:
        number = st.number_input(label, min_value=1, value=None, key=f"{table.kind} {key}")
        return {key: number} if number else None

    return ask


def _further_capacity(migrants: Table, localities: Table) -> Changes:
    name = st.text_input("What is limited", placeholder="school").strip()
    uses = _columns("Each migrant uses (the sum of)", migrants)
    limits = {
        f"{column.name} {name}": chosen
        for column in SCHEMA["localities"].per_resource
        if (chosen := _column(f"Its {column.name}", localities))
    }
    changes = {"migrants": {"columns": {f"uses {name}": uses}}, "localities": {"columns": limits}}
    return changes if name and uses and limits else None


_FURTHER = "Add a further capacity"
_OPERATIONS: dict[str, tuple[str, Callable[[Upload, Table], Changes]]] = {
    "Keep only some rows": ("keep", _keep),
    "Leave out rows": ("leave_out", _leave_out),
    "Add up rows with the same names": ("add_up", lambda upload, table: {"add_up": True}),
    "Build a name from several columns": ("join", _join),
    "Say what a mark stands for": ("marks", _mark),
    "Multiply by a unit": ("unit", _number("unit", "1 stands for")),
    "Share out a number by these as a key": ("share_out", _number("share_out", "Number to share")),
}
