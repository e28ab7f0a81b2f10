"""Replaying a past year: saving room, against each batch alone and hindsight."""

import plotly.graph_objects as go
import streamlit as st

from engine.problem.arrays import Floats
from engine.support import colours
from engine.support.runs import Run
from engine.workbench.bench import Workbench
from engine.workbench.memory import Key
from engine.workbench.state import State
from engine.workbench.year import past
from engine.year import Replay
from pages.parts.common import charts, live, summary, text, widgets
from pages.parts.common.problems import show_problems

_RUN = Key[tuple[object, Run[Replay]]]("replay")
_LINES = {
    past.HINDSIGHT: {"color": colours.GREY, "dash": "dash"},
    past.OURS: {"color": colours.GREEN},
    past.ALONE: {"color": colours.ORANGE, "dash": "dot"},
}


def show(bench: Workbench, state: State) -> None:
    st.caption(
        "A past year is placed again batch by batch, knowing nothing of later batches. It changes "
        "nothing in your work."
    )
    years = past.on_offer(state)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        year = years[widgets.choice("Cases", [one.name for one in years], "replay-cases")]
        column = year.columns[widgets.choice("Batch by", year.columns, "replay-column")]
        expect = widgets.remembered(
            st.number_input,
            "People expected at its start",
            key="replay-expect",
            default=None,
            min_value=0,
            max_value=10**9,
            placeholder="Not known",
        )
        pace = widgets.remembered(st.checkbox, "Even pace", key="replay-pace", default=False)
        inputs = year.instance.fingerprint, column, expect, pace, state.question, state.learned

        def start() -> None:
            if earlier := bench.memory.get(_RUN):
                earlier[1].stop()
            run = bench.submit(lambda run: past.replayed(run, state, year, column, expect, pace))
            bench.memory.put(_RUN, (inputs, run))

        st.button("Replay", type="primary", on_click=widgets.action(start))
    if len(years) == 1 and years[0].invented:
        st.caption(
            "To replay a year of your own, load its tables on the Data page, with a column that "
            "gives each case's week or date."
        )
    if kept := bench.memory.get(_RUN):
        _outcome(kept[1], current=kept[0] == inputs)


def _outcome(run: Run[Replay], *, current: bool) -> None:
    def progress() -> None:
        if run.active:
            fraction, detail, *_ = run.status or (0.0, "starting")
            st.progress(min(fraction, 1.0), f"Replaying: {text.markdown(detail)}")

    live.watch([run], progress)
    if run.active:
        st.button("Stop", key="stop-replay", icon=":material/stop:", on_click=run.stop)
        return
    show_problems(run.problems)
    if run.result is None:
        return
    if not current:
        summary.warn("This replay was made with other inputs. Press Replay for the present ones.")
    st.subheader(text.markdown(past.headline(run.result)), anchor=False)
    st.caption(text.markdown(" ".join(past.remarks(run.result))))
    left, right = st.columns(2, gap="medium")
    with left:
        charts.show(_figure(run.result, "Expected in work, of arrivals so far"), "replay")
    with right:
        alone = run.result.without_outlook.employed
        charts.show(_figure(run.result, "More than with each batch alone", alone), "replay-lead")
    widgets.table(past.table(run.result))


def _figure(result: Replay, title: str, less: Floats | float = 0.0) -> go.Figure:
    layout = charts.layout(340, "Batch", title)
    layout["yaxis"] |= {"rangemode": "tozero"}
    figure = go.Figure(layout=layout | {"showlegend": True, "hovermode": "x unified"})
    for name, track in past.tracks(result).items():
        figure.add_scatter(
            x=list(range(1, len(track.employed) + 1)),
            y=(track.employed - less).tolist(),
            name=name,
            mode="lines" if len(track.employed) > 1 else "markers",
            line=_LINES[name] | {"width": 2.5},
            hovertemplate="%{y:,.1f}",
        )
    return figure
