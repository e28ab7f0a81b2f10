"""What the loaded data holds, and its tables to read and edit."""

from collections.abc import Sequence
from functools import partial
from itertools import count
from typing import Any, NamedTuple

import pandas as pd
import streamlit as st

from engine.problem.wording import counted
from engine.record.intake import FIXED
from engine.tables.export.describing import contents, rules_in_use
from engine.tables.export.editing import edited, renames, table_sizes, table_text
from engine.tables.export.writing import instance_workbook
from engine.tables.findings import notes_among, warnings_among
from engine.tables.schema import SCHEMA
from engine.workbench import sources
from engine.workbench.bench import Workbench
from engine.workbench.memory import Key
from engine.workbench.state import State
from pages.parts.common import refusals, text
from pages.parts.common.widgets import action, download, remembered

# Beyond this, sending a table to the browser on every click makes the page slow.
_MOST_CELLS = 300_000
_FIRST_ROW = 2


class _Grid(NamedTuple):
    key: str
    own_changes: int
    state: State
    text: list[list[str]]


_GRID = Key[_Grid]("grid")


def summary(bench: Workbench, *, replacing: bool) -> None:
    """While uploaded files are `replacing` the data, nothing leads to planning with the old."""
    tables = bench.tables
    if replacing:
        st.caption(f"Until your files are loaded, the data is still {contents(tables)}.")
        return
    if not bench.state.has_cases:
        return
    left, right = st.columns([3, 1], vertical_alignment="center")
    left.markdown(f"**{contents(tables)}.**")
    left.caption(text.markdown(rules_in_use(bench.state.with_chances(bench.state.settings.model))))
    right.page_link("pages/plan.py", label="Plan with this data", icon=":material/arrow_forward:")
    if bench.state.learned is not None:
        st.info(
            "Learned chances are in use, so the tables below do not show them. A probability that "
            "you type in takes their place for that person alone.",
            icon=":material/school:",
        )
    elif not bench.instance.has_chances:
        st.info(
            "These tables give no chances, so plans go by the rules, wishes and each locality's "
            "share. You can learn chances from past placements at any time.",
            icon=":material/info:",
        )
        right.page_link("pages/learn.py", label="Learn their chances", icon=":material/school:")
    if (short := tables.people - int(tables.capacity.sum())) > 0:
        st.warning(
            f"There are {counted(short, 'place')} too few, so some people will have to wait.",
            icon=":material/warning:",
        )
    notices(bench.notices, "What was skipped or assumed in reading")


def notices(sentences: Sequence[str], label: str, *, brief: bool = False) -> None:
    """What could change the plan comes first. If `brief`, the rest begins folded."""
    if warnings := warnings_among(sentences):
        st.warning(
            f"**This could change the plan**\n{_bullets(warnings)}", icon=":material/warning:"
        )
    if notes := notes_among(sentences):
        with st.expander(f"{label} ({len(notes)})", expanded=not (warnings or brief)):
            st.markdown(_bullets(notes))


def _bullets(sentences: Sequence[str]) -> str:
    return "\n".join(f"- {text.markdown(sentence)}" for sentence in sentences)


def frame(
    headers: Sequence[str], rows: Sequence[Sequence[str]], numbers: Sequence[int]
) -> tuple[pd.DataFrame, dict[str, Any]]:
    """Text under headers that may repeat, with rows numbered as messages number them."""
    keys = [str(index) for index in range(len(headers))]
    cells = [list(map(str, row)) for row in rows]
    data = pd.DataFrame(cells, index=pd.Index(numbers), columns=keys, dtype="string")
    labels = zip(keys, headers, strict=True)
    config: dict[str, Any] = {key: st.column_config.TextColumn(label) for key, label in labels}
    return data, config | {"_index": st.column_config.NumberColumn("row", disabled=True, width=50)}


def editor(bench: Workbench) -> None:
    st.subheader("The tables", anchor=False)
    sizes = table_sizes(bench.tables)
    if not bench.state.has_cases:
        sizes = {name: size for name, size in sizes.items() if name in FIXED}
    left, right = st.columns([3, 1], vertical_alignment="bottom")
    name = remembered(
        left.segmented_control,
        "Table",
        key="data table",
        default=next(iter(sizes)) if "migrants" not in sizes else "migrants",
        options=list(sizes),
        required=True,
        label_visibility="collapsed",
    )
    with right:
        workbook = partial(instance_workbook, bench.tables)
        download("All as a workbook", workbook, "tables.xlsx", width="stretch")
    if sizes[name] > _MOST_CELLS:
        st.info("This table is too large to edit here. Download the workbook to see or edit it.")
    else:
        _grid(bench, name)


def _grid(bench: Workbench, name: str) -> None:
    state, grid = bench.state, bench.memory.get(_GRID)
    identity = f"data editor {name} {state.tables.fingerprint}"
    # Cells that are typed and not yet applied would be lost if a colleague's work redrew the grid.
    is_in_use = (
        grid is not None
        and grid.key.startswith(f"data editor {name} ")
        and grid.key in st.session_state
        and grid.own_changes == bench.own_changes
    )
    if grid is None or not is_in_use:
        cells = grid.text if grid and grid.key == identity else table_text(state.tables, name)
        grid = bench.memory.put(_GRID, _Grid(identity, bench.own_changes, state, cells))
    with st.container(horizontal=True, vertical_alignment="center"):
        if grid.key != identity:
            st.caption("Others have changed the record since. Your changes are added to theirs.")
            st.button("Show the latest", on_click=bench.memory.forget, args=[_GRID])
    identity, state, (header, *rows) = grid.key, grid.state, grid.text
    data, config = frame(header, rows, range(_FIRST_ROW, _FIRST_ROW + len(rows)))
    st.caption(f"{SCHEMA[name].about} Double-click a cell to change it, then apply your changes.")
    with st.form(f"form of {identity}", border=False, enter_to_submit=False):
        changed = st.data_editor(
            data, key=identity, column_config=config, num_rows="dynamic", hide_index=False
        )
        applied = st.form_submit_button("Apply changes")
    if applied and not changed.equals(data):
        cells = changed.fillna("").to_numpy().tolist()
        # Not by the frame's index, in which a new row can take a deleted row's number.
        deleted = set(st.session_state[identity]["deleted_rows"])
        keys = (key for key in count() if key not in deleted)
        action(_apply, bench, state, name, dict(zip(keys, cells, strict=False)), at="editor")()
        st.rerun()
    refusals.show("editor")


def _apply(
    bench: Workbench, shown: State, name: str, rows: dict[int, list[str]], anyway: bool = False
) -> None:
    loaded, renamed = edited(shown.tables, name, rows), renames(shown.tables, name, rows)
    sources.edit(bench, shown, loaded.instance, loaded.notices, renamed, anyway=anyway)
