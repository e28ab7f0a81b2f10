"""Asking which file, column and name is which."""

import json
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import streamlit as st

from engine.tables.formats.encodings import ENCODINGS
from engine.tables.inference.mapping import parse_mapping
from engine.tables.inference.table import Table
from engine.tables.inference.upload import Upload
from engine.tables.schema import FIELDS, REQUIRED_TABLES, SCHEMA, TABLES
from pages.parts.common import text
from pages.parts.common.widgets import action, bound
from pages.parts.data.tables import frame

_PREVIEW_ROWS = 4
_LEAVE_OUT = "(leave it out)"
_FIELDS_A_ROW = 4


def dialogue(upload: Upload, fixed: Sequence[str] = ()) -> None:
    """`fixed` tables are not the user's to choose, and are not shown."""
    kinds = [kind for kind in TABLES if kind not in fixed]
    with st.container():
        for kind, questions in upload.questions.items():
            _names(upload, kind, questions)
    located = upload.located()
    names = [sheet.name for sheet in upload.sheets]
    for column, kind in zip(st.columns(len(kinds)), kinds, strict=True):
        _choice(
            column.selectbox,
            f"File of {kind}",
            located[kind].name if kind in located else None,
            partial(_choose_file, upload, kind),
            options=names,
            help=SCHEMA[kind].about,
        )
    tables = {kind: table for kind in kinds if (table := upload.preview(kind))}
    if tables:
        for tab, table in zip(st.tabs(list(tables)), tables.values(), strict=True):
            with tab:
                _columns(upload, table)
    with st.container(horizontal=True):
        if all(kind in tables for kind in REQUIRED_TABLES):
            _further_capacity(upload, tables["migrants"], tables["localities"])
        _keeping(upload)


def _choice(
    widget: Callable[..., Any],
    label: str,
    current: str | None,
    store: Callable[[Any], None],
    options: Sequence[str],
    *,
    key: str = "",
    nothing: str = "(none)",
    help: str | None = None,
) -> None:
    """A select box whose first option stands for None."""
    bound(
        widget,
        label,
        key=f"mapping {key or label}",
        current=current if current in options else nothing,
        store=lambda value: store(None if value == nothing else value),
        options=[nothing, *options],
        help=help,
    )


def _choose_file(upload: Upload, kind: str, name: str | None) -> None:
    upload.change(kind, to=None if name is None else {"file": name})


def _columns(upload: Upload, table: Table) -> None:
    def store(*path: str) -> Callable[[Any], None]:
        return lambda value: upload.change(table.kind, *path, to=value)

    rows = list(zip(*(column[:_PREVIEW_ROWS] for column in table.columns), strict=True))
    data, config = frame(table.headers, rows, table.rows[:_PREVIEW_ROWS])
    st.dataframe(data, column_config=config)
    slots = [slot for _ in range(2) for slot in st.columns(_FIELDS_A_ROW)]
    headers = list(dict.fromkeys(table.headers))
    for slot, field in zip(slots, FIELDS[table.kind], strict=False):
        chosen = [table.headers[column] for column in table.fields.get(field, ())]
        shared: dict[str, Any] = {
            "key": f"field {table.kind} {field}",
            "store": store("columns", field),
            "options": headers,
            "help": SCHEMA[table.kind].by_name[field].meaning or None,
        }
        if field in ("size", "capacity"):
            label = f"{field} (the sum of)"
            bound(slot.multiselect, label, current=chosen, placeholder="none", **shared)
        else:
            _choice(slot.selectbox, text.markdown(field), next(iter(chosen), None), **shared)
    bound(
        slots[len(FIELDS[table.kind])].number_input,
        "Row of the header",
        key=f"mapping {table.kind} header",
        current=table.header_row,
        store=store("header_row"),
        min_value=1,
    )
    if table.kind not in REQUIRED_TABLES:
        st.caption(
            "If the table has a column for each locality or profession, choose only the column "
            "that names its rows."
        )
    switches = {
        "percent": ("Chances are percentages, from 0 to 100", "probability" in FIELDS[table.kind]),
        "skip_unknown": (
            "Skip names that the other tables lack",
            table.kind not in REQUIRED_TABLES,
        ),
    }
    for option, (label, applies) in switches.items():
        if applies:
            key, current = f"mapping {table.kind} {option}", getattr(table.mapping, option)
            bound(st.checkbox, label, key=key, current=current, store=store(option))


def _further_capacity(upload: Upload, migrants: Table, localities: Table) -> None:
    def add(name: str, uses: list[str], limit: str) -> None:
        upload.change("migrants", "columns", f"uses {name}", to=uses)
        upload.change("localities", "columns", f"capacity {name}", to=limit)

    resources = upload.loaded.instance.resources if upload.loaded else ()
    with st.popover("Add a further capacity"):
        if resources:
            st.caption(f"Already read: {text.markdown(', '.join(resources))}.")
        name = st.text_input("What is limited", placeholder="school").strip()
        uses = st.multiselect("What each row uses (the sum of)", dict.fromkeys(migrants.headers))
        limit = st.selectbox("Each locality's limit", dict.fromkeys(localities.headers), index=None)
        st.button(
            "Add", disabled=not (name and uses and limit), on_click=action(add, name, uses, limit)
        )


def _names(upload: Upload, kind: str, questions: dict[str, list[str]]) -> None:
    def store(name: str, meant: str | None) -> None:
        upload.change("names", kind, name, to=None if meant == _LEAVE_OUT else meant or name)

    if not questions:
        return
    st.markdown(f"**Names of {kind} that differ between the files**")
    slots = st.columns(_FIELDS_A_ROW)
    for index, (name, choices) in enumerate(questions.items()):
        answer = upload.answer(kind, name) or _LEAVE_OUT
        _choice(
            slots[index % _FIELDS_A_ROW].selectbox,
            f"{text.markdown(name)} means",
            answer,
            partial(store, name),
            key=f"{kind} name {name}",
            options=[*choices, _LEAVE_OUT],
            nothing="(choose)" if kind == "localities" else "(another profession)",
        )


def _keeping(upload: Upload) -> None:
    def use_saved() -> None:
        if file := st.session_state["mapping file"]:
            upload.use(parse_mapping(file.getvalue(), file.name))

    with st.popover("Encoding, and saving these answers"):
        _choice(
            st.selectbox,
            "Encoding of files that are not Unicode",
            upload.mapping.get("encoding"),
            lambda value: upload.change("encoding", to=value),
            options=ENCODINGS,
            nothing="(detect)",
        )
        st.download_button(
            "Save the answers",
            json.dumps(upload.mapping, indent=2),
            "mapping.json",
            on_click="ignore",
            help="For next time, and for `resettle solve --mapping`.",
        )
        st.file_uploader(
            "Use saved answers", type="json", key="mapping file", on_change=action(use_saved)
        )
