"""The whole plan first, and the people themselves on zooming in."""

import pandas as pd
import streamlit as st

from engine.problem.instance import Instance
from engine.problem.wording import counted
from engine.workbench import people
from engine.workbench.bench import Workbench
from engine.workbench.outcome import Outcome
from pages.parts.common import charts, widgets
from pages.parts.results import matrix, overview

_LOCALITIES, _PROFESSIONS, _FIND = "zoom-localities", "zoom-professions", "zoom-find"
_COLUMNS_BESIDE_TABLE = 3


def show(bench: Workbench, outcome: Outcome) -> None:
    choices = bench.memory.choices
    localities, professions, search = _filters(outcome.instance)
    if not (localities or professions or search.strip()):
        overview.show(outcome, lambda name: choices.update({_LOCALITIES: [name]}))
        st.caption("Click a column, or choose a locality above, to zoom in to its people.")
        widgets.table(people.as_shown(people.by_locality(outcome), outcome.instance), most_rows=20)
        if outcome.instance.rules.regions:
            widgets.table(people.by_region(outcome))
        return
    with st.container(horizontal=True, vertical_alignment="bottom"):
        st.button(
            "Back to the whole plan",
            icon=":material/zoom_out:",
            on_click=lambda: choices.update({_LOCALITIES: [], _PROFESSIONS: [], _FIND: ""}),
        )
        order = widgets.remembered(
            st.selectbox,
            "Sort by",
            key="zoom-order",
            default="Locality",
            options=people.ORDERS if outcome.instance.has_chances else people.ORDERS[:-1],
            width=200,
        )
        table = people.selected(
            people.assignments(outcome),
            localities=localities,
            professions=professions,
            search=search,
            order=order,
        )
        key = " Grey: not seeking work." * outcome.instance.has_chances
        st.caption(f"{counted(len(table), 'row')} found.{key}")
        page = widgets.page_of(len(table), matrix.ROWS_A_PAGE, "zoom-page")
    if len(table):
        _people(outcome, table, page)


def _filters(instance: Instance) -> tuple[list[str], list[str], str]:
    left, middle, right = st.columns(3)
    localities, professions = (
        widgets.remembered(
            column.multiselect,
            f"Zoom in to {what}",
            key=key,
            default=[],
            options=names,
            placeholder=f"Zoom in to {what}",
            label_visibility="collapsed",
        )
        if names
        else list[str]()
        for column, what, key, names in (
            (left, "localities", _LOCALITIES, [*instance.localities, people.UNPLACED]),
            (middle, "professions", _PROFESSIONS, instance.professions),
        )
    )
    search = widgets.remembered(
        right.text_input,
        "Find a case or person",
        key=_FIND,
        default="",
        placeholder="Find a case or person",
        label_visibility="collapsed",
        icon=":material/search:",
    )
    return localities, professions, search


def _people(outcome: Outcome, table: pd.DataFrame, page: slice) -> None:
    rows = table.index.to_numpy()[page]
    columns = matrix.columns_for([outcome], rows, only_used=True)
    narrow = len(columns) <= _COLUMNS_BESIDE_TABLE
    picture, listing = st.columns([1, 1.6]) if narrow else (st.container(), st.container())
    with picture, st.container(width=300 + 130 * len(columns)):
        charts.show(matrix.figure(outcome, rows, columns), "matrix")
    with listing:
        widgets.table(people.as_shown(table, outcome.instance), most_rows=22 if narrow else 10)
