"""Layout that all charts share."""

from collections.abc import Sequence
from typing import Any

import plotly.graph_objects as go
import streamlit as st

from pages.parts.common import text

CONFIG = {"displaylogo": False, "showSendToCloud": False, "displayModeBar": False}


def layout(height: int, x_title: str, y_title: str) -> dict[str, Any]:
    return {
        "height": height,
        "margin": {"l": 10, "r": 20, "t": 30, "b": 10},
        "legend": {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom"},
        "xaxis": {"title": {"text": x_title}, "automargin": True},
        "yaxis": {"title": {"text": y_title}, "automargin": True},
    }


def named_axis(names: Sequence[str], *, reverse: bool = False) -> dict[str, Any]:
    """Names at positions 0, 1, ... As categories, plotly would merge `007` with `7`."""
    ends = [-0.5, len(names) - 0.5]
    return {
        "tickvals": list(range(len(names))),
        "ticktext": [text.chart(name, 24) for name in names],
        "range": ends[::-1] if reverse else ends,
        "showgrid": False,
        "zeroline": False,
        "fixedrange": True,
    }


def show(figure: go.Figure, key: str, alt: str | None = None, **options: Any) -> None:
    """`alt` names the chart for a screen reader; by default its axes do."""
    axes = figure.layout.xaxis.title.text, figure.layout.yaxis.title.text
    alt = alt or f"Chart: {' against '.join(filter(None, axes)) or key}"
    st.plotly_chart(figure, key=key, config=CONFIG, alt=alt, **options)
