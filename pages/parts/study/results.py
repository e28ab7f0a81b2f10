"""A study's tables and curves."""

from functools import partial

import pandas as pd
import streamlit as st

from engine.study.curves import curves, figure
from engine.study.outputs import runs_csv, tables_markdown
from engine.study.records import FILE_NAME, Study, study_bytes
from engine.study.tables import Table, tables
from engine.workbench.bench import Workbench
from engine.workbench.memory import Key
from pages.parts.common import charts, text
from pages.parts.common.widgets import download, remembered

STUDY = Key[Study]("study")


def show(bench: Workbench) -> None:
    study = bench.memory.get(STUDY)
    if study is None:
        return
    if study.damaged_lines:
        st.warning(f"Lines of the file that hold no run were left out: {study.damaged_lines:,}.")
    if not study.records:
        st.info("This study has no finished run yet.")
        return
    for table in tables(study.records):
        _table(table)
    _curves(study)
    _downloads(study)


def _curves(study: Study) -> None:
    st.subheader("How fast each algorithm gets there", anchor=False)
    by_title = {
        f"{column}, {model} model": lines
        for (column, model), lines in curves(study.records).items()
    }
    left, right = st.columns(2, vertical_alignment="bottom")
    with left:
        title = remembered(
            st.selectbox,
            "Curves for",
            key="study_curves",
            default=next(iter(by_title)),
            options=list(by_title),
        )
    with right:
        whole = remembered(st.toggle, "Show the whole climb", key="study_climb", default=False)
    chart = figure(by_title[title], whole_climb=whole)
    charts.show(chart.update_layout(margin={"l": 10, "r": 10, "t": 10, "b": 10}), "study_chart")
    st.caption(
        "Each curve is a search's own estimate of its best plan so far. "
        "Dashed lines are algorithms that give one answer. The tables use the final scorer."
    )


def _table(table: Table) -> None:
    st.subheader(text.markdown(table.title), anchor=False)
    if table.headline:
        st.markdown(text.markdown(table.headline))
    rows = table.rows(text.markdown)
    st.table(pd.DataFrame(rows[1:], columns=rows[0]), hide_index=True, border="horizontal")
    st.caption(text.markdown(table.legend))


def _downloads(study: Study) -> None:
    files = (
        ("Save the study", FILE_NAME, study_bytes),
        ("Runs as CSV", "runs.csv", runs_csv),
        ("Tables as Markdown", "tables.md", tables_markdown),
    )
    with st.container(horizontal=True):
        for title, name, make in files:
            download(title, partial(make, study), name)
