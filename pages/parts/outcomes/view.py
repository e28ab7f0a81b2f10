"""Predicted against observed, and how the agency served its cases."""

from collections.abc import Callable, Sequence
from datetime import date
from functools import partial

import plotly.graph_objects as go
import streamlit as st

from engine.record.evaluation import Observations, drift
from engine.record.rows import EventRow
from engine.record.snapshot import Snapshot
from engine.support import colours
from engine.workbench.bench import Workbench
from engine.workbench.memory import Key
from engine.workbench.outcomes import findings, service
from engine.workbench.outcomes.board_report import board_report
from engine.workbench.state import State
from pages.parts.common import charts, prose, summary, text, widgets

_SEEN = Key[Observations]("observations")
_GROUPS_A_PAGE = 15


def observations(bench: Workbench, snapshot: Snapshot) -> Observations:
    seen = bench.memory.get(_SEEN)
    return (
        seen
        if seen and seen.snapshot is snapshot
        else bench.memory.put(_SEEN, Observations.of(snapshot))
    )


def show(state: State, seen: Observations) -> None:
    def events() -> list[EventRow]:
        return state.record.opened().events(seen.snapshot)

    with st.container(horizontal=True, vertical_alignment="center"):
        st.header(findings.headline(seen) if seen.rows else "No outcomes yet", anchor=False)
        widgets.download(
            "Report for the board",
            lambda: board_report(seen, events(), date.today()),
            "outcomes-report.html",
            type="primary",
        )
    st.markdown(text.markdown(" ".join(findings.summary(seen))))
    with st.container():
        summary.warn(*(f"The chances may have drifted. {one}" for one in drift(seen)))
    st.caption(text.markdown(" ".join(findings.caveats(seen))))
    views: dict[str, Callable[[], None]] = {
        "By locality": lambda: _groups(seen, "Locality", findings.by_locality(seen)),
        "By group": partial(_by_group, seen),
        "By period": lambda: _groups(seen, "Period of placement", findings.by_period(seen)),
        "Followed against overridden": lambda: _by_decision(seen, events()),
        "Waits, refusals and wishes": lambda: _service(seen.snapshot, events()),
    }
    widgets.tabs(views, "outcomes-view")


def _by_group(seen: Observations) -> None:
    if not (groupings := findings.groupings(seen)):
        st.markdown(findings.TOO_FEW)
        return
    with st.container(width=300):
        name = list(groupings)[widgets.choice("Groups by", list(groupings), "outcomes-group")]
    _groups(seen, "Group", findings.breakdown(seen, groupings[name]))


def _by_decision(seen: Observations, events: Sequence[EventRow]) -> None:
    st.markdown(findings.NO_EFFECT_OF_OVERRIDES)
    _groups(seen, "Decision", findings.by_decision(seen, events))


def _service(snapshot: Snapshot, events: Sequence[EventRow]) -> None:
    refused, by_locality = service.refusals(snapshot, events)
    st.markdown(f"**Waiting times.** {service.waiting_times(snapshot, events, date.today())}")
    st.markdown(f"**Wishes met.** {service.wishes_met(snapshot)}")
    st.markdown(f"**Refusals.** {refused}")
    if len(by_locality):
        with st.container(width=600):
            prose.table(prose.page(by_locality, "refusals"))


def _groups(seen: Observations, heading: str, groups: list[findings.Group]) -> None:
    if not groups:
        st.markdown(findings.TOO_FEW)
        return
    groups = groups[widgets.page_of(len(groups), _GROUPS_A_PAGE, f"outcomes {heading}")]
    left, right = st.columns(2, gap="medium")
    with left:
        charts.show(_figure(heading, groups), "outcomes")
    with right:
        prose.table(findings.table(heading, groups))
    st.caption(findings.footnote(seen))


def _figure(heading: str, groups: Sequence[findings.Group]) -> go.Figure:
    layout = charts.layout(130 + 36 * max(len(groups), 2), "Share in work", heading)
    layout["yaxis"] |= charts.named_axis([group.name for group in groups], reverse=True)
    layout["xaxis"] |= {"tickformat": ".0%", "range": [-0.02, 1.02], "showgrid": True}
    figure, shares = go.Figure(layout=layout | {"showlegend": True}), [g.everybody for g in groups]
    figure.add_scatter(
        x=[share.observed for share in shares],
        y=list(range(len(groups))),
        error_x={
            "array": [share.high - share.observed for share in shares],
            "arrayminus": [share.observed - share.low for share in shares],
            "width": 0,
        },
        name="Observed, with its interval",
        mode="markers",
        marker={"color": colours.BLUE, "size": 10},
        hovertemplate="%{x:.0%}",
    )
    if rows := [at for at, group in enumerate(groups) if group.compared is group.everybody]:
        figure.add_scatter(
            x=[shares[at].predicted for at in rows],
            y=rows,
            name="Predicted on the day",
            mode="markers",
            marker={"color": colours.ORANGE, "size": 10, "symbol": "diamond"},
            hovertemplate="%{x:.0%}",
        )
    return figure
