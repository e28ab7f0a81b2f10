"""Maps of the localities. They are plain charts of degrees, so nothing is fetched to draw them."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go
import streamlit as st

from engine.problem.arrays import Floats
from engine.problem.wording import listed
from engine.support import colours
from engine.workbench import geography
from engine.workbench.bench import Workbench
from engine.workbench.outcome import Outcome
from engine.workbench.state import State
from engine.workbench.year.families import Family
from engine.workbench.year.options import Option
from pages.parts.common import charts, refusals, text, widgets

_HEIGHT, _MOST_NAMES = 440, 40
_KM_A_DEGREE = 111.2
_QUOTA, _WORK = "Quota used", "Expected in work"
_SIDES = {
    "top center": (0, 1),
    "bottom center": (0, -1),
    "middle right": (1, 0),
    "middle left": (-1, 0),
}
_MARKERS = {
    "Here": {"symbol": "star", "size": 18, "color": colours.BLUE},
    "Open": {"symbol": "circle", "size": 11, "color": colours.GREEN},
    "Others would move": {"symbol": "circle-open", "size": 11, "color": colours.GREEN},
    "Ruled out": {"symbol": "x", "size": 9, "color": colours.GREY},
}


def of_plan(bench: Workbench, state: State, outcome: Outcome | None) -> None:
    table = geography.by_locality(state, outcome)
    measure, is_known = _QUOTA, table["latitude"].notna()
    if "in work" in table:
        measure = widgets.remembered(
            st.segmented_control,
            "Colour by",
            key="map-measure",
            default=_QUOTA,
            options=[_QUOTA, _WORK],
            required=True,
        )
    missing, table = table["name"][~is_known].tolist(), table[is_known]
    used = table["people"] / table["quota"].clip(lower=1)
    values = used if measure == _QUOTA else table["in work"]
    figures = [f"{value:.0%}" if measure == _QUOTA else f"{value:,.1f}" for value in values]
    hover = [
        f"{text.chart(row['name'], 80)}: {row['people']:,} of {row['quota']:,} places"
        + (f", about {row['in work']:,.1f} in work" if "in work" in row else "")
        for row in table.to_dict("records")
    ]
    points = table[["latitude", "longitude"]].to_numpy()
    figure = _base(state, points, _HEIGHT)
    marker = {
        "size": (8 + 14 * np.sqrt(table["quota"] / max(table["quota"].max(), 1))).tolist(),
        "color": values.tolist(),
        "cmin": 0,
        "cmax": max(values.max(), 1),
        "colorscale": [[0, "#DCEEFA"], [1, colours.DEEP_BLUE]],
        "line": {"width": 1, "color": colours.GREY},
        "opacity": 1,
        "colorbar": {"title": {"text": measure}, "tickformat": ".0%" if measure == _QUOTA else ","},
    }
    labels = [
        f"{text.chart(name, 24)} {one}" for name, one in zip(table["name"], figures, strict=True)
    ]
    _dots(
        figure,
        points,
        labels * (len(labels) <= _MOST_NAMES),
        hover,
        marker=marker,
        showlegend=False,
    )
    _spread_labels(figure)
    with st.container(width=860):
        charts.show(figure, "locality-map", f"Map of the localities: {measure.lower()}")
    told = ["A larger dot has a larger quota."]
    told += ["The cases that are proposed count too."] * bool(outcome and outcome.year)
    told += [f"There are no coordinates for {listed(missing)}."] * bool(missing)
    st.caption(text.markdown(" ".join(told)))
    _own_outlines(bench, state)


def of_family(family: Family, options: Sequence[Option]) -> None:
    tables = family.state.tables
    points = geography.locality_points(tables)
    ties = [tie for tie in family.ties if np.isfinite(tie.point).all()]
    figure = _base(family.state, np.vstack([points, *(tie.point for tie in ties)]), _HEIGHT)
    for tie in (tie for tie in ties if tie.reach_km):
        turn, radius = np.linspace(0, 2 * np.pi, 49), (tie.reach_km or 0) / _KM_A_DEGREE
        north = tie.point[0] + radius * np.sin(turn)
        east = tie.point[1] + radius * np.cos(turn) / np.cos(np.radians(north.clip(-89, 89)))
        _line(figure, east.tolist(), north.tolist(), color=colours.ORANGE, dash="dot", width=1.5)
    for verdict, marker in _MARKERS.items():
        if found := [one.locality for one in options if one.verdict == verdict]:
            names = [text.chart(tables.localities[at], 18) for at in found]
            labels = names * (verdict == "Here" or len(points) <= _MOST_NAMES / 2)
            _dots(figure, points[found], labels, names, name=verdict, marker=marker)
    if ties:
        names = [text.chart(tie.place, 24) for tie in ties]
        marker = {"symbol": "diamond", "size": 10, "color": colours.ORANGE}
        where = np.array([tie.point for tie in ties])
        labels = [
            name * (tie.place not in tables.localities)
            for name, tie in zip(names, ties, strict=True)
        ]
        _dots(figure, where, labels, names, name="Tie", marker=marker)
    _spread_labels(figure)
    charts.show(
        figure, "family-map", "Map of the family's ties and localities. The table has the same."
    )


def _base(state: State, points: Floats, height: int) -> go.Figure:
    """Framed on the points, with a degree of longitude as long as it is in their middle."""
    low, high = np.nanmin(points, axis=0), np.nanmax(points, axis=0)
    margin = 0.12 * (high - low).max() + 0.1
    layout = charts.layout(height, "Longitude", "Latitude")
    for axis, name in enumerate(("yaxis", "xaxis")):
        ends = [low[axis] - margin, high[axis] + margin]
        layout[name] |= {"range": ends, "showgrid": False, "zeroline": False, "ticksuffix": "°"}
    stretch = 1 / max(np.cos(np.radians((low[0] + high[0]) / 2)), 0.1)
    layout["yaxis"] |= {"scaleanchor": "x", "scaleratio": stretch}
    figure = go.Figure(layout=layout | {"showlegend": True})
    if lines := geography.outlines(state):
        east, north = zip(
            *(point for line in lines for point in (*line, (None, None))), strict=True
        )
        _line(figure, east, north, color=colours.GREY, width=0.8)
    return figure


def _line(figure: go.Figure, east: Sequence[Any], north: Sequence[Any], **line: Any) -> None:
    figure.add_scatter(x=east, y=north, mode="lines", line=line, hoverinfo="skip", showlegend=False)


def _dots(
    figure: go.Figure, points: Floats, labels: list[str], hover: list[str], **options: Any
) -> None:
    options |= {"mode": "markers+text", "hoverinfo": "text"}
    north, east = points.T.tolist()
    figure.add_scatter(x=east, y=north, text=labels, hovertext=hover, **options)


def _spread_labels(figure: go.Figure) -> None:
    """Each label takes the side of its dot where it covers least, by a rough size in pixels."""
    (south, north), stretch = figure.layout.yaxis.range, figure.layout.yaxis.scaleratio
    scale = (_HEIGHT - 110) / (north - south) * np.array([1 / stretch, 1])
    traces = [trace for trace in figure.data if trace.mode == "markers+text"]
    dots = [np.column_stack([trace.x, trace.y]).astype(float) * scale for trace in traces]
    boxes = [(dot, np.array([9, 9])) for some in dots for dot in some]
    for trace, some in zip(traces, dots, strict=True):
        sides = []
        for dot, label in zip(some, trace.text or (), strict=False):
            half = np.array([3.0 * len(label), 7])
            middles = {side: dot + (half + 10) * way for side, way in _SIDES.items()}
            centres, halves = (np.array(part) for part in zip(*boxes, strict=True))
            overlaps = {
                side: np.nansum(np.maximum(halves + half - abs(centres - at), 0).prod(axis=1))
                for side, at in middles.items()
            }
            sides.append(min(overlaps, key=overlaps.__getitem__))
            boxes.append((middles[sides[-1]], half))
        trace.textposition = sides or None


def _own_outlines(bench: Workbench, state: State) -> None:
    key = f"outlines {state.seen}"

    def use() -> None:
        if file := st.session_state[key]:
            geography.use_outlines(bench, {file.name: file.getvalue()})

    with st.expander("Outlines"):
        label = "A file of borders or coasts to draw behind the localities (.geojson)"
        st.file_uploader(label, key=key, on_change=widgets.action(use, at="outlines"))
        if geography.outlines(state):
            st.button(
                "Remove the outlines", on_click=widgets.action(geography.use_outlines, bench, {})
            )
    refusals.show("outlines")
