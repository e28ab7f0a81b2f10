"""What the loaded data holds, and its tables to read and edit."""

from collections.abc import Sequence
from functools import partial
from itertools import count
from typing import Any

import pandas as pd
import streamlit as st

from engine.problem.wording import counted
from engine.tables.export.describing import contents, rules_in_use
from engine.tables.export.editing import edited, table_sizes, table_text
from engine.tables.export.writing import instance_workbook
from engine.tables.findings import notes_among, warnings_among
from engine.tables.schema import SCHEMA
from engine.workbench.bench import Workbench
from engine.workbench.memory import Key
from pages.parts.common import text
from pages.parts.common.problems import problems_shown
from pages.parts.common.widgets import download, remembered

# Beyond this, sending a table to the browser on every click makes the page slow.
_MOST_CELLS = 300_000
_FIRST_ROW = 2
_TEXT = Key[tuple[str, list[list[str]]]]("table text")


def summary(bench: Workbench, *, replacing: bool) -> None:
    """While uploaded files are `replacing` the data, nothing leads to planning with the old."""
    tables = bench.tables
    if replacing:
        st.caption(f"Until your files are loaded, the data is still {contents(tables)}.")
        return
    left, right = st.columns([3, 1], vertical_alignment="center")
    left.markdown(f"**{contents(tables)}.**")
    left.caption(text.markdown(rules_in_use(tables)))
    if tables.has_chances:
        right.page_link(
            "pages/plan.py", label="Plan with this data", icon=":material/arrow_forward:"
        )
    else:
        right.page_link("pages/learn.py", label="Learn their chances", icon=":material/school:")
        st.info(
            "These tables give no chances of work. The Learn page estimates them from your past "
            "placements. Or type them under “probability” below.",
            icon=":material/school:",
        )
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
    left, right = st.columns([3, 1], vertical_alignment="bottom")
    name = remembered(
        left.segmented_control,
        "Table",
        key="data table",
        default="migrants",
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
    tables = bench.tables
    identity = f"data editor {name} {tables.fingerprint}"
    kept = bench.memory.get(_TEXT)
    if kept is None or kept[0] != identity:
        kept = bench.memory.put(_TEXT, (identity, table_text(tables, name)))
    header, *rows = kept[1]
    data, config = frame(header, rows, range(_FIRST_ROW, _FIRST_ROW + len(rows)))
    st.caption(f"{SCHEMA[name].about} Double-click a cell to change it, then apply your changes.")
    with st.form(f"form of {identity}", border=False, enter_to_submit=False):
        changed = st.data_editor(
            data, key=identity, column_config=config, num_rows="dynamic", hide_index=False
        )
        applied = st.form_submit_button("Apply changes")
    if applied and not changed.equals(data):
        with problems_shown():
            cells = changed.fillna("").to_numpy().tolist()
            # Not by the frame's index, in which a new row can take a deleted row's number.
            deleted = set(st.session_state[identity]["deleted_rows"])
            keys = (key for key in count() if key not in deleted)
            loaded = edited(tables, name, dict(zip(keys, cells, strict=False)))
            bench.revise(loaded.instance, loaded.notices)
            st.rerun()
