"""Wishes met against people in work. A click on a point adopts its plan."""

from collections.abc import Sequence

import plotly.graph_objects as go
import streamlit as st

from engine.aims.statements import wishes_in_words
from engine.aims.wishes import wishes_met
from engine.support import colours
from engine.support.runs import Run
from engine.workbench import aims
from engine.workbench.aims import WishPoint
from engine.workbench.bench import Workbench
from engine.workbench.outcome import Outcome
from engine.workbench.state import State
from pages.parts.common import charts, live, widgets
from pages.parts.common.problems import show_problems

_ADOPTED = "wish point adopted"


def show(bench: Workbench, state: State, outcome: Outcome) -> None:
    met = wishes_met(outcome.instance, outcome.plan)
    if met is None:
        return
    st.markdown(wishes_in_words(met))

    def work(run: Run[list[WishPoint]]) -> list[WishPoint]:
        points: list[WishPoint] = []
        for point in aims.wish_curve(state, outcome, run.should_stop):
            run.report(points := [*points, point])
        return points

    asked = state.question | {"wishes": None}
    inputs = state.instance.fingerprint, asked, state.placed, state.year, state.settings.seed
    run = bench.background.cached("wish curve", inputs, work)
    st.session_state.pop(_ADOPTED, None)

    def draw() -> None:
        if st.session_state.pop(_ADOPTED, None):
            st.rerun()  # A click reruns only this fragment.
        points: list[WishPoint] = run.status or []
        key = f"wish-curve-{id(outcome)}"

        def adopt() -> None:
            for chosen in st.session_state[key].selection.points:
                if chosen["curve_number"] == 0:
                    st.session_state[_ADOPTED] = True
                    bench.adopt(points[chosen["point_index"]].outcome)

        figure = _figure(points, WishPoint(outcome, met))
        charts.show(figure, key, on_select=widgets.action(adopt), selection_mode="points")
        doing = "Finding more plans…" if run.active else "The curve is complete."
        st.caption(f"{doing} Click a point to adopt its plan, or type a percentage under **Aims**.")

    live.watch([run], draw)
    if state.year is not None:
        st.caption(
            "The curve counts those who have arrived. The stated cost also counts what later "
            "arrivals gain or lose, so the two can differ."
        )
    show_problems(run.problems)


def _figure(points: Sequence[WishPoint], current: WishPoint) -> go.Figure:
    layout = charts.layout(340, "Expected in work", "Wishes met (first choice 1, second ½)")
    figure = go.Figure(layout=layout | {"showlegend": True, "dragmode": False})
    marker = {"size": 13, "color": colours.BLUE}
    figure.add_trace(_trace(points, "Plans to choose from", "lines+markers", marker))
    marker = {"size": 22, "color": colours.ORANGE, "symbol": "circle-open", "line": {"width": 3}}
    ring = _trace([current], "This plan", "markers", marker)
    return figure.add_trace(ring.update(hoverinfo="skip", hovertemplate=None))


def _trace(
    points: Sequence[WishPoint], name: str, mode: str, marker: dict[str, object]
) -> go.Scatter:
    return go.Scatter(
        x=[point.outcome.score.expected_employed for point in points],
        y=[point.met.score for point in points],
        hovertext=[wishes_in_words(point.met) for point in points],
        hovertemplate="%{x:,.1f} in work<br>%{hovertext}<extra></extra>",
        name=name,
        mode=mode,
        marker=marker,
        line={"color": colours.BLUE},
    )
