"""Each locality's quota against the calendar, and where the year is heading."""

from datetime import date

import pandas as pd
import plotly.graph_objects as go
import streamlit as st

from engine.record import years
from engine.record.transaction import Stamp
from engine.support import colours
from engine.workbench import people
from engine.workbench.bench import Workbench
from engine.workbench.state import State
from engine.workbench.year import overview, steps
from engine.workbench.year.steps import snapshot_of, year_of
from pages.parts.common import charts, refusals, summary, text, widgets
from pages.parts.year import answer

_ROWS_A_PAGE = 50
# A quota that was cut far below its use must not squash the other bars.
_WIDEST = 1.25


def show(bench: Workbench, state: State) -> None:
    foresight = answer.foresight(bench, state)
    table = overview.quota_table(state, foresight)
    with st.container():
        if foresight is not None:
            st.markdown(text.markdown(overview.heading(state, foresight)))
    with st.container():
        summary.warn(*overview.quota_warnings(state, foresight))
    with st.expander("Change a quota"):
        _new_quota(bench, state)
    shown = table[widgets.page_of(len(table), _ROWS_A_PAGE, "quota-page")]
    charts.show(_figure(shown, year_of(state).elapsed()), "quotas")
    widgets.table(table, most_rows=20)
    if state.current is not None and state.instance.rules.regions:
        widgets.table(people.by_region(state.current))
    if foresight is not None and not state.instance.has_chances:
        st.caption("The last two columns are estimates from imagined rests of the year.")
    elif foresight is not None:
        st.caption(
            "The last three columns are estimates from imagined rests of the year. The worth of a "
            "place is how many more later arrivals would find work with one more place there."
        )


def _new_quota(bench: Workbench, state: State) -> None:
    tables = state.tables
    with st.container(width=400):
        at = widgets.choice("Locality", tables.localities, "quota-of")
    quota, used = (
        snapshot_of(state).quota(tables.localities[at]),
        state.placed.people_by_locality(tables)[at],
    )
    key = f"quota {quota.id} {quota.seq}"

    def record(anyway: bool = False) -> None:
        places, day, reason = (
            st.session_state[f"{key} {name}"] for name in ("places", "day", "reason")
        )
        stamp = Stamp(reason=reason, key=f"{key} {places}", day=day, anyway=anyway)
        steps.record(
            bench, state, "the new quota", lambda tx: years.set_quota(tx, quota.name, places), stamp
        )

    with (
        st.form(key, border=False, enter_to_submit=False),
        st.container(horizontal=True, vertical_alignment="bottom"),
    ):
        label = f"New quota (now {quota.capacity:,}, with {used:,} placed)"
        st.number_input(
            label, 0, max(quota.capacity, 10**9), quota.capacity, key=f"{key} places", width=280
        )
        st.date_input("Date", date.today(), key=f"{key} day", format="YYYY-MM-DD", width=150)
        st.text_input("Reason", key=f"{key} reason", max_chars=300)
        st.form_submit_button("Record the quota", on_click=widgets.action(record, at="quota"))
    st.caption("A quota below what is used moves nobody: the locality just takes no more.")
    st.page_link(
        "pages/data.py",
        label="A month's limit, minimums and offers are edited on Data",
        icon=":material/table:",
    )
    refusals.show("quota", key)


def _figure(table: pd.DataFrame, elapsed: float) -> go.Figure:
    names, quota = table["Locality"].tolist(), table["Quota"].clip(lower=1)
    layout = charts.layout(max(120 + 26 * len(names), 220), "Share of the year's quota", "Locality")
    layout["yaxis"] |= charts.named_axis(names, reverse=True)
    most = min(max(1.0, float((1 - table["Left"] / quota).max())), _WIDEST)
    layout["xaxis"] |= {"tickformat": ".0%", "range": [0, most + 0.02], "showgrid": True}
    layout["legend"] |= {"traceorder": "normal"}
    figure = go.Figure(layout=layout | {"barmode": "stack", "showlegend": True})

    def series(column: str) -> dict[str, object]:
        about = zip(names, table[column], table["Quota"], strict=True)
        return {
            "x": (table[column] / quota).tolist(),
            "y": list(range(len(names))),
            "name": column,
            "hovertext": [f"{text.chart(name)}: {n:,} of {total:,}" for name, n, total in about],
            "hovertemplate": "%{hovertext}",
        }

    bars = {"Confirmed": colours.BLUE, "Offered": colours.SKY, "This batch": colours.ORANGE}
    for column, colour in bars.items():
        if column == "Confirmed" or (column in table and table[column].any()):
            figure.add_bar(**series(column), orientation="h", marker_color=colour, width=0.7)
    if "Heading for" in table:
        marker = {"symbol": "diamond", "size": 11, "color": colours.GREEN}
        figure.add_scatter(**series("Heading for"), mode="markers", marker=marker)
    figure.add_scatter(
        x=[elapsed, elapsed],
        y=[-0.5, len(names) - 0.5],
        name=f"The calendar ({elapsed:.0%} of the year)",
        mode="lines",
        line={"color": colours.GREY, "dash": "dash", "width": 2},
        hoverinfo="skip",
    )
    return figure
