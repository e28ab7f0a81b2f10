"""This week: the open batch to review, and the way to add arrivals."""

import streamlit as st

from engine.workbench.bench import Workbench
from engine.workbench.outcome import Outcome
from engine.workbench.state import State
from engine.workbench.year import confirming, overview
from pages.parts.common import prose, summary, text, widgets
from pages.parts.results.review import review
from pages.parts.year import answer, arrivals


def show(bench: Workbench, state: State) -> None:
    outcome = None if bench.searching else state.current
    batch, adding = st.container(), st.container()
    is_open = len(state.open_cases) > 0
    if outcome is not None and is_open:
        nobody_placed = not len(confirming.placed_now(state, outcome))
        if nobody_placed:
            batch, adding, is_open = adding, batch, False
        with batch:
            if nobody_placed:
                st.subheader("Cases without a place", anchor=False)
            _batch(bench, state, outcome)
    with adding:
        st.subheader("Add more arrivals" if is_open else "Add this week's arrivals", anchor=False)
        arrivals.show(bench, state)


def _batch(bench: Workbench, state: State, outcome: Outcome) -> None:
    foresight = answer.foresight(bench, state)
    prose.table(prose.page(overview.batch_table(state, outcome, foresight), "batch"))
    if foresight is not None:
        sentences = [
            "Estimates in people in work, for each case taken alone: what it adds now, and what "
            "later arrivals lose by the places and jobs that it takes. The plan also weighs "
            "minimums, aims, and the risk that someone finds no place.",
            overview.to_come(foresight),
            overview.pace(foresight),
        ]
        st.caption(text.markdown(" ".join(sentences)))
        with st.container():
            summary.warn(*foresight.result.notes)
    with st.container():
        summary.aims(outcome)
    if widgets.remembered(st.toggle, "Review or move a case", key="year-review", default=False):
        with st.container(border=True):
            review(bench, state, cases=state.open_cases.tolist())
