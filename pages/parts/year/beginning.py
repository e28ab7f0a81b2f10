"""The Year page before a year has begun, and the step from one year to the next."""

from collections.abc import Callable
from datetime import date
from typing import Any

import streamlit as st

from engine.invented.samples import MID_YEAR
from engine.problem.instance import NOWHERE
from engine.record import folder, years
from engine.workbench import sources
from engine.workbench.bench import Workbench
from engine.workbench.year import steps
from pages.parts.common import refusals, summary, text, widgets
from pages.parts.year import record_file

_MOST_OFFERED = 5
_DAYS = {"min_value": date(1990, 1, 1), "max_value": date(2199, 1, 1), "format": "YYYY-MM-DD"}


def welcome(bench: Workbench) -> None:
    st.header("Place week by week, saving room for those still to come", anchor=False)
    st.markdown(
        "Each week you add the new arrivals, review their plan, and confirm it. The plan counts "
        "what later families will need."
    )
    with st.container():
        record_file.offer(bench, _MOST_OFFERED)
    st.button(
        "Try an invented year in progress",
        icon=":material/play_arrow:",
        on_click=widgets.action(sources.load_sample, bench, MID_YEAR),
    )


def first_year(bench: Workbench) -> None:
    state, today = bench.state, date.today()
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(
            f"The capacities and other limits of **{text.markdown(state.title)}** are taken as "
            "the whole year's.",
            width="content",
        )
        st.page_link("pages/data.py", label="Load other tables", icon=":material/upload:")
    meanings = {
        "first batch": "This week's arrivals, still to be placed",
        "past": "An earlier year's, as a guide to whom to expect",
    }
    if (state.instance.locked_to != NOWHERE).any():
        meanings["placed"] = "This year's so far; those locked to a locality are already placed"
    loaded = widgets.remembered(
        st.radio,
        f"What are the loaded cases ({len(state.tables.cases):,})?",
        key="year-loaded",
        default="first batch",
        options=list(meanings),
        format_func=meanings.get,
    )
    first_day = today.replace(month=1, day=1) if loaded == "placed" else today

    def begin() -> None:
        steps.begin(bench, state, name=st.session_state["year name"], meaning=loaded, **fields())

    with st.form("first year", border=False, enter_to_submit=False):
        fields = calendar_fields("first", first_day, years.a_year_from(first_day), None)
        with st.container(horizontal=True, vertical_alignment="bottom"):
            st.text_input("Name (optional)", key="year name", max_chars=50, width=300)
            st.form_submit_button(
                "Begin the year", type="primary", on_click=widgets.action(begin, at="begin")
            )
    refusals.show("begin")
    if not state.record.invented:
        path = state.record.path or folder.new_path(folder.home())
        st.caption(f"This makes the agency's record, in {text.markdown(str(path))}.")
        if sources.on_this_computer(state.record.path):
            summary.warn(
                "There is a record on this computer already, and this would make a second. For a "
                "further year of the same agency, continue that one and start its next year."
            )


def calendar_fields(
    key: str, first_day: date, last_day: date, expected: int | None
) -> Callable[[], dict[str, Any]]:
    """Fields for a form. Returns the way to read them once it is submitted."""
    keys = {
        name: f"{key} year {name} {first_day} {last_day} {expected}"
        for name in ("first_day", "last_day", "expected")
    }
    one, two, three = st.columns([1, 1, 1.6])
    days: dict[str, Any] = _DAYS
    one.date_input("First day", first_day, key=keys["first_day"], **days)
    two.date_input("Last day", last_day, key=keys["last_day"], **days)
    three.number_input(
        "People expected in the whole year",
        0,
        10**9,
        expected,
        key=keys["expected"],
        placeholder="Not known",
        help="As believed on its first day. It is corrected by the pace of arrivals. Without a "
        "number, the quotas stand in as a rough guess.",
    )
    return lambda: {name: st.session_state[own_key] for name, own_key in keys.items()}
