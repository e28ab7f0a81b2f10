"""The top of the Compare page: algorithms racing on the same inputs."""

from statistics import fmean

import plotly.graph_objects as go
import streamlit as st

from engine.aims.statements import AIM_LABELS
from engine.problem.wording import joined, quoted
from engine.solvers import ALGORITHMS
from engine.support import colours
from engine.workbench import comparison as logic
from engine.workbench.bench import Workbench
from engine.workbench.close_up import close_up
from engine.workbench.comparison import Comparison
from engine.workbench.memory import Key
from engine.workbench.outcome import Outcome
from engine.workbench.watching import curve_of, status_of
from pages.parts.common import charts, curve, live, summary, text, widgets
from pages.parts.common.problems import show_problems

_AXES = {"Evaluations": "evaluations", "Time": "seconds"}
_CLOSE_UP = "Where they differ"
_COMPARISON = Key[Comparison]("comparison")


def algorithms(bench: Workbench) -> Comparison | None:
    comparison = bench.memory.get(_COMPARISON)
    if comparison and comparison.state.tables is not bench.tables:
        comparison = None
    controls, answer = st.container(), st.container()
    if comparison:
        with st.container(horizontal=True, gap="large"):
            part, axis = (
                widgets.remembered(
                    st.radio, label, key=key, default=options[0], options=options, horizontal=True
                )
                for label, key, options in (
                    ("Show", "compare-part", [_CLOSE_UP, "The whole curve"]),
                    ("Curves against", "compare-axis", list(_AXES)),
                )
            )
        live.watch(comparison.runs, lambda: _curves(comparison, _AXES[axis], part == _CLOSE_UP))
    with controls:
        _controls(bench, comparison)
    with answer:
        _answer(bench, comparison)
    if comparison and not comparison.active and (outcomes := comparison.outcomes()):
        st.caption(
            "A curve is a search's own estimate. Diamonds and the table score each plan afresh, "
            "after anyone left over has been placed."
        )
        widgets.table(logic.summary(outcomes))
        _pictures(outcomes)
    return comparison


def _controls(bench: Workbench, comparison: Comparison | None) -> None:
    def start() -> None:
        if earlier := bench.memory.get(_COMPARISON):
            earlier.stop()
        # A choice made with the same click is in memory, but not yet in the variables below.
        latest = bench.memory.choices.get
        comparison = logic.compare(
            bench,
            latest("compare-algorithms", chosen),
            seeds=latest("compare-seeds", seeds),
            seconds=latest("compare-seconds", seconds),
        )
        bench.memory.put(_COMPARISON, comparison)
        for side in ("left", "right"):
            bench.memory.choices.pop(f"compare-{side}", None)

    with st.container(horizontal=True, vertical_alignment="bottom"):
        chosen = widgets.remembered(
            st.multiselect,
            "Algorithms",
            key="compare-algorithms",
            default=["greedy", "gsemo-sr"],
            options=list(ALGORITHMS),
            format_func=lambda name: ALGORITHMS[name].label,
        )
        with st.popover("Advanced"):
            seeds = widgets.remembered(
                st.number_input,
                "Seeds",
                key="compare-seeds",
                default=1,
                min_value=1,
                max_value=100,
                help="Repeat each search with other random numbers, to see the spread.",
            )
            seconds = widgets.remembered(
                st.number_input,
                "Seconds for each search, at most",
                key="compare-seconds",
                default=None,
                min_value=1,
                max_value=3600,
                placeholder=str(logic.USUAL_SECONDS),
                help="While this is empty, Auto takes as long as it does on Plan.",
            )
        st.button(
            "Compare",
            type="primary",
            icon=":material/play_arrow:",
            disabled=not chosen,
            on_click=widgets.action(start),
        )
        st.button(
            "Stop",
            icon=":material/stop:",
            disabled=not (comparison and comparison.active),
            on_click=comparison.stop if comparison else None,
        )


def _answer(bench: Workbench, comparison: Comparison | None) -> None:
    if comparison is None:
        st.markdown(
            "Press **Compare** to run the algorithms on your data and watch their plans improve. "
            "Every plan is then scored in the same way."
        )
        return
    if comparison.active:
        st.header("Comparing…", anchor=False)
    elif outcomes := comparison.outcomes():
        if comparison.was_stopped:
            st.header("Stopped early, so no algorithm is the winner", anchor=False)
            st.markdown(text.markdown(f"When it was stopped: {logic.verdict(outcomes)}."))
        else:
            st.header(text.markdown(logic.verdict(outcomes)), anchor=False)
        if cut_short := logic.out_of_time(outcomes):
            st.caption(
                f"The time limit ended {', '.join(cut_short)} before its evaluations were "
                "spent. Allow more seconds under **Advanced** to see how far it can go."
            )
    show_problems(list(dict.fromkeys(line for run in comparison.runs for line in run.problems)))
    if aims := [quoted(AIM_LABELS[aim]) for aim in comparison.aims_left_aside]:
        summary.warn(f"These runs leave aside {joined(aims)}, which some algorithms cannot honour.")
    if not comparison.matches(bench.state):
        st.warning("The inputs have changed since this comparison.", icon=":material/history:")


def _curves(comparison: Comparison, against: str, close: bool) -> None:
    with st.container():
        active = [run for run in comparison.runs if run.active]
        if len(active) == 1:
            curve.progress_bar(active[0])
        elif active:
            statuses = [status_of(run) for run in active]
            ended = len(comparison.runs) - len(active)
            message = f"{ended} of {len(comparison.runs)} finished"
            if queued := sum(run.queue_position > 0 for run in active):
                message += f", {queued} waiting for a free processor"
            if any(status.phase == "compiling" for status in statuses):
                message += ". Compiling, which happens once and can take half a minute"
            st.progress(fmean([1.0] * ended + [min(one.fraction, 1) for one in statuses]), message)
    traces, curves, levels = [], [], []
    for entry in comparison.entries:
        if done := entry.run.result:
            levels.append(done.score.expected_employed)
        if ALGORITHMS[entry.algorithm].anytime:
            traces.append(curve.growing(entry.algorithm, curve_of(entry.run), against))
            curves.append(list(zip(traces[-1]["x"], traces[-1]["y"], strict=True)))
            if done:
                traces.append(curve.finished(traces[-1], levels[-1]))
        elif done:
            traces.append(curve.level(entry.algorithm, levels[-1]))
    curve.show(traces, against, "curves", 340, close_up(curves, levels) if close else None)


def _pictures(outcomes: dict[str, list[Outcome]]) -> None:
    pictures = []
    if any(len(seeds) > 1 for seeds in outcomes.values()):
        pictures.append(("Spread over seeds", "A dot for each run.", _spread(outcomes)))
    if (trade_off := _trade_off(outcomes)).data:
        caption = "The best plan that the search kept for each number of people placed."
        pictures.append(("People placed against people in work", caption, trade_off))
    for column, (title, caption, figure) in zip(
        st.columns(len(pictures) or 1), pictures, strict=False
    ):
        with column:
            st.subheader(title, anchor=False)
            st.caption(caption)
            charts.show(figure, title)


def _spread(outcomes: dict[str, list[Outcome]]) -> go.Figure:
    figure = go.Figure(layout=charts.layout(300, "Expected in work", "Algorithm"))
    for row, (algorithm, seeds) in enumerate(outcomes.items()):
        figure.add_scatter(
            x=[outcome.score.expected_employed for outcome in seeds],
            y=[row] * len(seeds),
            mode="markers",
            marker={"color": colours.algorithm_colour(algorithm), "size": 12, "opacity": 0.7},
            hovertext=[outcome.name for outcome in seeds],
            hovertemplate="%{hovertext}: %{x:,.2f}<extra></extra>",
        )
    labels = [ALGORITHMS[algorithm].label for algorithm in outcomes]
    return figure.update_layout(showlegend=False, yaxis=charts.named_axis(labels, reverse=True))


def _trade_off(outcomes: dict[str, list[Outcome]]) -> go.Figure:
    figure = go.Figure(layout=charts.layout(300, "People placed", "Expected in work"))
    for algorithm, (first, *_) in outcomes.items():
        if front := sorted(first.result.front if first.result else ()):
            figure.add_scatter(
                x=[point.people_placed for point in front],
                y=[point.value for point in front],
                name=ALGORITHMS[algorithm].label,
                mode="lines+markers",
                marker={"color": colours.algorithm_colour(algorithm), "size": 4},
                hovertemplate="%{x:,} placed, %{y:,.1f} in work",
            )
    return figure.update_layout(showlegend=True)
