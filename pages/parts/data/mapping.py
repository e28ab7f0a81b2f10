"""Asking which file, column and name is which."""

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
from pages.parts.data import operations
from pages.parts.data.questions import problems
from pages.parts.data.tables import frame

__all__ = ["dialogue", "problems"]

_PREVIEW_ROWS = 4
_LEAVE_OUT = "(leave it out)"
_FIELDS_A_ROW = 4


def dialogue(upload: Upload, fixed: Sequence[str] = ()) -> None:
    """`fixed` tables are not the user's to choose, and are not shown."""
    kinds = [kind for kind in TABLES if kind not in fixed]
    with st.container():
        for kind, questions in upload.questions.items():
            _names(upload, kind, questions)
        if "jobs" not in fixed:
            _professions(upload)
        operations.in_force(upload, kinds)
    located = upload.located()
    names = [sheet.name for sheet in upload.sheets]
    *slots, last = _slots(len(kinds) + 1)
    for slot, kind in zip(slots, kinds, strict=True):
        _choice(
            slot.selectbox,
            f"File of {kind}",
            located[kind].name if kind in located else None,
            partial(_choose_file, upload, kind),
            options=names,
            help=SCHEMA[kind].about,
        )
    _choice(
        last.selectbox,
        "Encoding",
        upload.mapping.get("encoding"),
        lambda value: upload.change("encoding", to=value),
        options=ENCODINGS,
        nothing="(detect)",
        help="Of text files that are not Unicode. Choose one if accents look wrong.",
    )
    tables = {kind: table for kind in kinds if (table := upload.preview(kind))}
    with st.container():
        for tab, table in zip(
            st.tabs(list(tables)) if tables else (), tables.values(), strict=True
        ):
            with tab:
                _columns(upload, table)
                operations.offer(upload, table, tables)
    if not fixed:  # A year remembers its answers by itself.
        use = action(_use_saved, upload)
        st.file_uploader("Use saved answers", type="json", key="mapping file", on_change=use)


def _slots(count: int) -> list[Any]:
    rows = [st.columns(_FIELDS_A_ROW) for _ in range(0, count, _FIELDS_A_ROW)]
    return [slot for row in rows for slot in row][:count]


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

    def store_columns(field: str, chosen: list[str] | str | None) -> None:
        labels = [label_of[one] for one in chosen] if isinstance(chosen, list) else None
        store("columns", field)(label_of[chosen] if isinstance(chosen, str) else labels)

    label_of = operations.column_labels(table)
    titles = list(label_of)
    rows = list(zip(*(column[:_PREVIEW_ROWS] for column in table.columns), strict=True))
    data, config = frame(titles, rows, table.rows[:_PREVIEW_ROWS])
    st.dataframe(data, column_config=config, alt=f"The first rows of {table.kind}")
    *slots, last = _slots(len(FIELDS[table.kind]) + 1)
    for slot, column in zip(slots, SCHEMA[table.kind].columns, strict=True):
        chosen = [titles[at] for at in table.fields.get(column.name, ())]
        shared: dict[str, Any] = {
            "key": f"field {table.kind} {column.name}",
            "store": partial(store_columns, column.name),
            "options": titles,
            "help": column.meaning or None,
        }
        label = text.markdown(column.name)
        if column.summed or column.holds == "list":
            label += " (the sum of)" if column.summed else " (all of)"
            bound(slot.multiselect, label, current=chosen, placeholder="none", **shared)
        else:
            _choice(slot.selectbox, label, next(iter(chosen), None), **shared)
    bound(
        last.number_input,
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


def _professions(upload: Upload) -> None:
    if upload.professions:
        st.markdown("**Jobs that the files call something else**")
    slots = _slots(len(upload.professions))
    for slot, (name, choices) in zip(slots, upload.professions.items(), strict=True):
        bound(
            slot.multiselect,
            f"Also count as {text.markdown(name)}",
            key=f"mapping profession {name}",
            current=upload.matched(name),
            store=partial(upload.match, name),
            options=choices,
            placeholder="nothing else",
        )


def _use_saved(upload: Upload) -> None:
    if file := st.session_state["mapping file"]:
        upload.use(parse_mapping(file.getvalue(), file.name))
