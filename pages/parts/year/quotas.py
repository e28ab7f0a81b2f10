"""Each locality's quota against the calendar, and where the year is heading."""

import pandas as pd
import plotly.graph_objects as go
import streamlit as st

from engine.support import colours
from engine.workbench.bench import Workbench
from engine.workbench.state import State
from engine.workbench.year import overview
from engine.workbench.year.recording import year_of
from pages.parts.common import charts, summary, text, widgets
from pages.parts.year import answer

_ROWS_A_PAGE = 50
# A quota that was cut far below its use must not squash the other bars.
_WIDEST = 1.25


def show(bench: Workbench, state: State) -> None:
    foresight = answer.foresight(bench, state)
    table = overview.quota_table(state, foresight)
    if foresight is not None:
        st.markdown(text.markdown(overview.heading(state, foresight)))
    summary.warn(*overview.quota_warnings(state, foresight))
    shown = table[widgets.page_of(len(table), _ROWS_A_PAGE, "quota-page")]
    charts.show(_figure(shown, year_of(state).elapsed()), "quotas")
    widgets.table(table, most_rows=20)
    if foresight is not None:
        st.caption(
            "The last three columns are estimates from imagined rests of the year. The worth of a "
            "place is how many more later arrivals would find work with one more place there."
        )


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

    for column, colour in (("Confirmed", colours.BLUE), ("This batch", colours.ORANGE)):
        if column == "Confirmed" or table[column].any():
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
