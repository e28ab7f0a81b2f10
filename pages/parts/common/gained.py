"""Under a headline: what planning gained over a lottery, and over the agency's own plan."""

from collections.abc import Callable

import streamlit as st

from engine.workbench import people, yardsticks
from engine.workbench.bench import Workbench
from engine.workbench.state import State
from pages.parts.common import live, text, widgets

_BROKEN_LISTED = 5


def line(bench: Workbench, state: State) -> None:
    if state.current is None or not (
        state.instance.has_chances and people.job_seekers(state.instance, state.model)
    ):
        return
    run, own = yardsticks.lottery_run(bench, state), yardsticks.own_plan(bench, state)

    def draw() -> None:
        if run.active:
            st.markdown("Drawing lotteries to set this plan beside…")
        elif said := yardsticks.gains(state, run.result, own):
            st.markdown(text.markdown(said))

    with st.container(gap=None):
        live.watch([run], draw)


def uploader(bench: Workbench, after: Callable[[], object] = lambda: None) -> None:
    """For the agency's own plan. `after` is called once a file has been read."""

    def read() -> None:
        if file := st.session_state["plan-file"]:
            yardsticks.read_own_plan(bench, {file.name: file.getvalue()})
            after()
        else:
            yardsticks.forget_own_plan(bench)

    st.file_uploader(
        "A table with a person's or case's identifier and a locality in each row",
        type=["csv", "tsv", "txt", "xlsx", "ods", "xls"],
        key="plan-file",
        on_change=widgets.action(read),
    )
    if own := yardsticks.own_plan(bench, bench.state):
        for sentence in own.outcome.broken[:_BROKEN_LISTED]:
            st.caption(text.markdown(sentence))
        st.button("Put that plan aside", on_click=yardsticks.forget_own_plan, args=(bench,))


def notices(bench: Workbench, state: State) -> None:
    """What was skipped or assumed in reading the agency's own plan."""
    own = yardsticks.own_plan(bench, state)
    with st.container():
        for notice in own.notices if own else ():
            st.caption(text.markdown(notice))
