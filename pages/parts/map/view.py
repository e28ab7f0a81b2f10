"""The feasibility map as a chart, with the capacities that colour it."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import streamlit as st

from engine.problem.arrays import Floats, Ints
from engine.problem.instance import Instance
from engine.solvers import ALGORITHMS
from engine.support import colours
from engine.workbench.bench import Workbench
from engine.workbench.landscape.embedding import GRID
from engine.workbench.landscape.survey import INFEASIBLE, Landscape, search_ends
from pages.parts.common import charts, live, text, widgets

_DARKEST = "#14041F"
_FEW_DOTS = 100
_SCALE = [[0, _DARKEST], [0.099, _DARKEST], [0.1, "#3B528B"], [0.55, "#21A68A"], [1, "#FDE725"]]
_MOST_SLIDERS = 4
_MOST_PAIRS_IN_HOVER = 12
_END_SYMBOLS = {"greedy": ("square-open", 22), "gsemo-sr": ("circle-open", 32)}


def show(bench: Workbench, instance: Instance, landscape: Landscape) -> None:
    picture, side = st.columns([2.3, 1], gap="large")
    with side:
        capacity = _capacities(bench, instance)
        run = bench.background.cached(
            "map ends",
            (landscape, capacity.tobytes()),
            lambda run: search_ends(landscape, capacity, run.should_stop),
        )
        ends = live.result(run, "Running greedy and GSEMO-SR") or {}
    with picture:
        clicked = _picture(landscape, capacity, ends)
    with side:
        _solution(landscape, capacity, ends, clicked)


def _capacities(bench: Workbench, instance: Instance) -> Ints:
    """Sliders that recolour the map and leave the plan alone."""
    changes: dict[int, int] = bench.memory.choices.setdefault(
        f"map capacity {instance.fingerprint}", {}
    )
    st.markdown("**Capacity**, on this page only")
    shown: range | list[int] = range(len(instance.localities))
    if len(shown) > _MOST_SLIDERS:
        shown = [widgets.choice("Locality", instance.localities, "map-locality")]
    capacity = instance.capacity.copy()
    capacity[list(changes)] = list(changes.values())
    for locality in shown:
        widgets.capacity_slider(
            instance.localities[locality],
            int(instance.capacity[locality]),
            int(capacity[locality]),
            f"map-capacity-{locality}",
            partial(changes.__setitem__, locality),
        )
    return capacity


def _picture(landscape: Landscape, capacity: Ints, ends: dict[str, int]) -> int | None:
    """Draw the map, and return the solution that was last clicked."""
    objective = landscape.objective(capacity)
    feasible = int((objective > INFEASIBLE).sum())
    if landscape.is_sample:
        count = f"{feasible:,} of a sample of {len(objective):,} solutions are feasible"
    else:
        count = f"{feasible:,} of all {len(objective):,} solutions are feasible"
    st.header(count, anchor=False)
    figure = _figure(landscape, capacity, objective, ends)
    key = _key(landscape)

    def remember_click() -> None:
        for point in st.session_state[key].selection.points:
            st.session_state[f"{key}-clicked"] = point.get("customdata")

    alt = f"A dot for each solution, similar ones close together. {count}."
    charts.show(figure, key, alt, on_select=remember_click, selection_mode="points")
    if landscape.is_sample:
        st.caption(
            "This is a sample, taken a few steps around the paths of a short run of greedy and of "
            "GSEMO-SR. Part-built plans count as feasible before they meet minimums and locks."
        )
    return st.session_state.get(f"{key}-clicked")


def _key(landscape: Landscape) -> str:
    return f"map-{id(landscape)}"


def _solution(
    landscape: Landscape, capacity: Ints, ends: dict[str, int], clicked: int | None
) -> None:
    objective = landscape.objective(capacity)
    index = landscape.best(capacity, ends.values()) if clicked is None else clicked
    st.markdown("**The best in this picture**" if clicked is None else "**The solution you chose**")
    if broken := landscape.broken_rule(index, capacity):
        st.error(f"Infeasible: {text.markdown(broken)}")
    else:
        st.success(f"Feasible: about {objective[index]:,.2f} in work.")
    pairs = landscape.solutions[index].named(landscape.instance)
    if pairs:
        widgets.table(pd.DataFrame(pairs, columns=["Case", "Locality"]), most_rows=7)
    widgets.bound(
        st.number_input,
        "Click a dot to see its plan, or give its number",
        key=f"{_key(landscape)}-number",
        current=int(index) + 1,
        store=lambda number: st.session_state.update({f"{_key(landscape)}-clicked": number - 1}),
        min_value=1,
        max_value=len(objective),
    )


def _figure(
    landscape: Landscape, capacity: Ints, objective: Floats, ends: dict[str, int]
) -> go.Figure:
    figure = go.Figure(layout=_layout())
    x, y = landscape.positions.T
    for algorithm, path in landscape.paths.items():
        line = {"color": colours.algorithm_colour(algorithm), "width": 1.5, "dash": "dot"}
        figure.add_scatter(
            x=x[path], y=y[path], mode="lines", line=line, showlegend=False, hoverinfo="skip"
        )
    feasible = objective > INFEASIBLE
    size = 6 if len(objective) > _FEW_DOTS else 14
    for chosen, style in (
        (np.flatnonzero(~feasible), {"color": _DARKEST}),
        (np.flatnonzero(feasible), _by_value(objective[feasible])),
    ):
        figure.add_scatter(
            x=x[chosen],
            y=y[chosen],
            mode="markers",
            marker={"size": size, **style},
            unselected={"marker": {"opacity": 1}},
            showlegend=False,
            customdata=chosen.tolist(),
            hovertext=[_hover(landscape, capacity, objective, index) for index in chosen.tolist()],
            hoverinfo="text",
        )
    is_stale = landscape.is_sample and not np.array_equal(capacity, landscape.instance.capacity)
    marks = [
        (
            index,
            ALGORITHMS[name].label + ("'s plan for the old capacities" if is_stale else " ends"),
            *_END_SYMBOLS[name],
            colours.algorithm_colour(name),
        )
        for name, index in ends.items()
    ]
    if feasible.any():
        best = "Best in the sample" if landscape.is_sample else "Optimum"
        marks.insert(
            0, (landscape.best(capacity, ends.values()), best, "star-open", 20, colours.VERMILION)
        )
    for index, name, symbol, width, colour in marks:
        figure.add_scatter(
            x=[x[index]],
            y=[y[index]],
            name=f"{name}: {objective[index]:,.2f}" if feasible[index] else f"{name}: infeasible",
            mode="markers",
            marker={"symbol": symbol, "size": width, "color": colour, "line": {"width": 3}},
            unselected={"marker": {"opacity": 1}},
            hoverinfo="skip",
        )
    return figure


def _layout() -> dict[str, Any]:
    layout = charts.layout(560, "t-SNE 1 (no unit)", "t-SNE 2 (no unit)")
    for axis, cells in zip(("xaxis", "yaxis"), GRID, strict=True):
        layout[axis] |= {"showticklabels": False, "showgrid": False, "zeroline": False}
        layout[axis] |= {"range": [-2, cells + 1], "automargin": False}
    layout["legend"]["y"] = 1.02
    return layout | {
        # Margins that fit themselves would draw every dot several times.
        "margin": {"l": 40, "r": 110, "t": 50, "b": 40, "autoexpand": False},
        # A light ground, so that the darkest colour also shows in the dark theme.
        "plot_bgcolor": "#DDE0E5",
        "hovermode": "closest",
    }


def _by_value(values: Floats) -> dict[str, Any]:
    """However large the values, -1 keeps a tenth of the scale."""
    top = float(values.max(initial=1.0))
    ticks = np.linspace(0, top, 5)
    return {
        "color": values,
        "cmin": -top / 9,
        "cmax": top,
        "colorscale": _SCALE,
        "colorbar": {
            "title": {"text": "Expected in work", "side": "right"},
            "tickvals": [-top / 18, *ticks],
            "ticktext": ["-1: infeasible", *(f"{tick:,.1f}" for tick in ticks)],
            "thickness": 12,
        },
    }


def _hover(landscape: Landscape, capacity: Ints, objective: Floats, index: int) -> str:
    broken = landscape.broken_rule(index, capacity)
    lines = [f"Infeasible: {broken}" if broken else f"About {objective[index]:,.2f} in work"]
    one = landscape.solutions[index]
    if len(one.pairs) <= _MOST_PAIRS_IN_HOVER:
        lines += [f"{case} → {locality}" for case, locality in one.named(landscape.instance)]
    else:
        lines.append(f"{landscape.people[index].sum():,} people placed. Click for the plan.")
    return "<br>".join(text.chart(line, 110) for line in lines)
