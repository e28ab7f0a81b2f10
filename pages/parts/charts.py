"""Colours and layout that all charts share. They read on light and on dark, and without red
and green being told apart."""

from typing import Any

import plotly.graph_objects as go
import streamlit as st

BLUE, ORANGE, GREEN, VERMILION = "#2B86C5", "#E69F00", "#009E73", "#D55E00"
PINK, SKY, GREY = "#CC79A7", "#56B4E9", "#8A8F98"
FAINT = "rgba(138, 143, 152, 0.25)"
SERIES = (BLUE, ORANGE, GREEN, PINK, SKY, VERMILION)
CONFIG = {"displaylogo": False, "showSendToCloud": False, "displayModeBar": False}

_ALGORITHM_COLOURS = {
    "auto": GREEN,
    "additive": GREY,
    "greedy": ORANGE,
    "gsemo": SKY,
    "gsemo-s": "#8F7EE7",
    "gsemo-r": "#999933",
    "gsemo-sr": BLUE,
    "nsga2-100": PINK,
    "nsga2-2r": "#B8508F",
    "moead": VERMILION,
}


def algorithm_colour(name: str) -> str:
    return _ALGORITHM_COLOURS.get(name, GREY)


def layout(height: int, x_title: str, y_title: str) -> dict[str, Any]:
    return {
        "height": height,
        "margin": {"l": 10, "r": 20, "t": 30, "b": 10},
        "legend": {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom"},
        "xaxis": {"title": {"text": x_title}, "automargin": True},
        "yaxis": {"title": {"text": y_title}, "automargin": True},
    }


def show(figure: go.Figure, key: str) -> None:
    st.plotly_chart(figure, key=key, config=CONFIG)
