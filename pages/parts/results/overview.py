"""The whole plan in one picture: employment above, and each locality's people beneath it."""

from collections.abc import Callable

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import streamlit as st

from engine.problem.instance import Instance
from engine.problem.wording import head_count
from engine.support import colours
from engine.workbench import people, picture
from engine.workbench.outcome import Outcome
from pages.parts.common import charts, text
from pages.parts.results.matrix import CHANCE_SCALE

_HEIGHT, _WIDEST_COLUMN, _MARGINS = 470, 170, 200
_MOST_NAMES, _MOST_FIGURES, _MOST_LEVEL_NAMES = 100, 30, 8
# In a taller column, lines between people would hide their colour.
_TALLEST_WITH_LINES = 90
_TALLEST_WITH_NAMES = 15
_BAR = 0.86
# Above this chance, a block is dark enough for white text.
_DARK = 0.75


def show(outcome: Outcome, zoom: Callable[[str], None]) -> None:
    """`zoom` is called with the name of the column that is clicked."""
    names = [*outcome.instance.localities, *[people.UNPLACED] * bool(outcome.score.people_unplaced)]

    def clicked() -> None:
        for point in st.session_state["overview"].selection.points[:1]:
            zoom(names[round(point["x"])])

    with st.container(width=_MARGINS + _WIDEST_COLUMN * len(names)):
        in_work = ", and how many find work" * outcome.instance.has_chances
        alt = f"The people in each locality{in_work}. The table below has the figures."
        charts.show(
            _figure(outcome, names), "overview", alt, on_select=clicked, selection_mode="points"
        )


def _figure(outcome: Outcome, names: list[str]) -> go.Figure:
    instance, blocks = outcome.instance, picture.blocks(outcome)
    tallest = int((blocks["start"] + blocks["people"]).max())
    line = {"width": 0.6 * (tallest <= _TALLEST_WITH_LINES), "color": "rgba(255, 255, 255, 0.7)"}
    has_names = tallest <= _TALLEST_WITH_NAMES and len(names) <= _MOST_LEVEL_NAMES

    def stacked(rows: pd.DataFrame, name: str, **marker: object) -> go.Bar:
        return go.Bar(
            x=rows["column"].tolist(),
            y=rows["people"].tolist(),
            base=rows["start"].tolist(),
            name=name,
            marker={"line": line, **marker},
            text=[text.chart(instance.migrants[row], 16) for row in rows["migrant"] if has_names],
            textfont={"color": np.where(rows["chance"] > _DARK, "white", "black").tolist()},
            textposition="inside",
            insidetextanchor="middle",
            hovertext=[_hover(instance, names, *row) for row in rows.itertuples(index=False)],
        )

    seeking = blocks["chance"].notna()
    traces = [
        _employment(outcome),
        stacked(
            blocks[seeking], "Job seekers", color=blocks["chance"][seeking].tolist(), **CHANCE_SCALE
        ).update(showlegend=False, marker_colorbar={"len": 0.7, "y": 0, "yanchor": "bottom"}),
        stacked(blocks[~seeking], "Not seeking work", color="rgba(138, 143, 152, 0.6)"),
        _free_places(outcome),
    ]
    if not instance.has_chances:
        traces = [stacked(blocks, "People", color=colours.SKY), _free_places(outcome)]
    layout = charts.layout(_HEIGHT, "Locality", "People")
    layout["xaxis"] |= charts.named_axis(names) | {
        "showticklabels": len(names) <= _MOST_NAMES,
        "tickangle": 0 if len(names) <= _MOST_LEVEL_NAMES else -45 - 45 * (len(names) > 50),
        "tickfont": {"size": 12 if len(names) <= 50 else 9},
    }
    layout["yaxis"] |= {"domain": [0, 0.72], "showgrid": False, "fixedrange": True}
    if tallest <= _TALLEST_WITH_NAMES:
        layout["yaxis"]["dtick"] = 1 + tallest // 8
    layout["yaxis2"] = {
        "title": {"text": "In work"},
        "domain": [0.77, 1],
        "range": [0, 1.35 * max(outcome.score.by_locality.max(), 0.01)],
        "nticks": 3,
        "showgrid": False,
        "fixedrange": True,
    }
    if not instance.has_chances:
        del layout["yaxis2"], layout["yaxis"]["domain"]
    figure = go.Figure(traces, layout | {"barmode": "overlay", "showlegend": True})
    return figure.update_traces(width=_BAR, hoverinfo="text")


def _employment(outcome: Outcome) -> go.Bar:
    names, in_work = outcome.instance.localities, outcome.score.by_locality.tolist()
    figures = [f"{value:,.1f}" if value < 100 else f"{value:,.0f}" for value in in_work]
    return go.Bar(
        x=list(range(len(names))),
        y=in_work,
        yaxis="y2",
        name="Expected in work",
        marker_color=colours.PINK,
        text=figures,
        textposition="outside" if len(names) <= _MOST_FIGURES else "none",
        hovertext=[
            f"{text.chart(name, 80)}: {figure} in work"
            for name, figure in zip(names, figures, strict=True)
        ],
    )


def _free_places(outcome: Outcome) -> go.Bar:
    instance = outcome.instance
    placed = outcome.plan.people_by_locality(instance)
    free = instance.capacity - placed
    where = np.flatnonzero(free > 0)
    # A locality with room for thousands would otherwise flatten everyone.
    drawn = np.minimum(free, max(placed.max(), 1))
    return go.Bar(
        x=where.tolist(),
        y=drawn[where].tolist(),
        text=[f"↑ {free[at]:,} free" if drawn[at] < free[at] else "" for at in where],
        textposition="inside",
        textfont={"color": colours.GREY},
        base=placed[where].tolist(),
        name="Free places",
        marker={"color": "rgba(0, 0, 0, 0)", "line": {"width": 1, "color": colours.GREY}},
        hovertext=[f"{text.chart(instance.localities[at], 80)}: {free[at]:,} free" for at in where],
    )


def _hover(
    instance: Instance,
    names: list[str],
    column: int,
    _start: int,
    count: int,
    chance: float,
    migrant: int,
    rows: int,
) -> str:
    who = instance.migrants[migrant] if rows == 1 else head_count(count)
    work = "Not seeking work" if np.isnan(chance) else f"Chance of work: {chance:.0%}"
    lines = [f"{who} → {names[column]}", *[work] * instance.has_chances]
    return "<br>".join(text.chart(line, 80) for line in lines)
