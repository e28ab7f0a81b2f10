"""The value of the best plan so far, drawn while searches run."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import plotly
import streamlit as st
from streamlit.components.v1 import declare_component

from engine.problem.result import CurvePoint
from engine.solvers import ALGORITHMS
from engine.support import colours
from engine.support.runs import Run
from engine.workbench import sentences
from engine.workbench.close_up import View
from engine.workbench.outcome import Outcome
from engine.workbench.watching import status_of
from pages.parts.common import charts

Trace = dict[str, Any]
_SCRIPT = Path(__file__).with_suffix(".js").read_text(encoding="utf-8")
_HTML = (
    '<div class="live-curve" role="img" aria-label="Expected in work as the search goes on"></div>'
)
_TICKS = {"evaluations": "~s", "seconds": "~g"}
_PHASES = {
    "checking": "Checking that the rules can all hold",
    "compiling": "Compiling the search. This happens once, and can take half a minute",
    "searching": "Searching",
    "finishing": "Checking and scoring the plan",
}


def progress_bar(run: Run[Outcome]) -> None:
    if not run.active:
        return
    status = status_of(run)
    message = "Waiting" if run.queue_position else _PHASES[status.phase]
    if status.seconds_left is not None:
        message += f": about {sentences.duration(status.seconds_left)} left"
    st.progress(min(status.fraction, 1.0), message)


def growing(algorithm: str, curve: Sequence[CurvePoint], against: str) -> Trace:
    """`against` is "evaluations" or "seconds". The axis is logarithmic, so it has no zero."""
    points = [point for point in curve if getattr(point, against) > 0]
    return {
        **_line(algorithm, shape="hv"),
        "mode": "lines" if len(points) > 1 else "markers",
        "x": [float(getattr(point, against)) for point in points],
        "y": [float(point.value) for point in points],
    }


def level(algorithm: str, value: float) -> Trace:
    """For an algorithm that makes one plan: a line across the whole chart."""
    return {**_line(algorithm, dash="dash"), "xaxis": "x2", "x": [0, 1], "y": [value, value]}


def finished(curve: Trace, value: float) -> Trace:
    """The score of the plan that a curve ends in, which is completed and scored afresh."""
    marker = curve["marker"] | {"symbol": "diamond", "size": 12}
    return curve | {"mode": "markers", "marker": marker, "x": curve["x"][-1:], "y": [value]}


def show(
    traces: Sequence[Trace], against: str, key: str, height: int = 280, view: View | None = None
) -> None:
    layout = charts.layout(height, f"{against.capitalize()} (log scale)", "Expected in work")
    layout["xaxis"] |= {
        "type": "log",
        "showgrid": False,
        "tickformat": _TICKS[against],
        "nticks": 5,
    }
    layout["yaxis"] |= {"gridcolor": colours.FAINT, "zeroline": False}
    if view:
        layout["yaxis"]["range"] = view.values
        if view.spent:
            layout["xaxis"]["range"] = [math.log10(end) for end in view.spent]
    for axis in ("xaxis", "yaxis"):  # Without a point, plotly makes up a scale.
        layout[axis]["showticklabels"] = any(trace["x"] for trace in traces)
    layout |= {
        "xaxis2": {"overlaying": "x", "range": [0, 1], "visible": False, "fixedrange": True},
        "showlegend": True,
        "uirevision": f"{against} {view is None}",
        "paper_bgcolor": "rgba(0,0,0,0)",
        "plot_bgcolor": "rgba(0,0,0,0)",
    }
    names = [trace["name"] for trace in traces]
    traces = [
        {**trace, "showlegend": names.index(trace["name"]) == number}
        for number, trace in enumerate(traces)
    ]
    # Declaring a component on plotly's own folder makes this server serve its script.
    served = declare_component("plotly", path=Path(plotly.__file__).parent / "package_data")
    library = f"component/{served.name}/plotly.min.js"
    chart = st.components.v2.component("live_curve", html=_HTML, js=_SCRIPT, isolate_styles=False)
    data = {"traces": traces, "layout": layout, "config": charts.CONFIG, "library": library}
    chart(key=key, data=data, height=height)


def _line(algorithm: str, **style: str) -> Trace:
    label, colour = ALGORITHMS[algorithm].label, colours.algorithm_colour(algorithm)
    return {
        "name": label,
        "legendgroup": algorithm,
        "mode": "lines",
        "line": {"color": colour, "width": 2.5, **style},
        "marker": {"color": colour, "size": 9},
        "hovertemplate": "%{y:,.2f}",
    }
