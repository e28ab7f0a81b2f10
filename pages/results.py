"""Read the plan, change it by hand, and take it away."""

import streamlit as st

from engine.problem.wording import head_count
from engine.workbench import geography, sentences, yardsticks
from engine.workbench.bench import Workbench
from engine.workbench.outcome import Outcome
from engine.workbench.report import report_html
from engine.workbench.state import State
from pages.parts.common import (
    column_choice,
    curve,
    gained,
    live,
    locality_map,
    summary,
    text,
    widgets,
)
from pages.parts.common.page import open_page
from pages.parts.common.problems import show_problems
from pages.parts.results import how_sure, left_behind, review, who_goes_where


def plan_to_show(bench: Workbench) -> tuple[State, Outcome | None]:
    """The plan if it can be shown; otherwise this says why not, and what to do."""
    run = bench.run
    if run:
        live.watch([run], lambda: curve.progress_bar(run))
        show_problems(run.problems)
    searching, state = bench.searching, bench.state
    if searching:
        st.header("Planning…", anchor=False)
        st.button("Stop", icon=":material/stop:", on_click=widgets.action(bench.stop))
        return state, None
    if summary.unplannable(state):
        return state, None
    if state.outcome is None:
        st.header("There is no plan yet", anchor=False)
        start = widgets.action(bench.plan)
        st.button("Run", type="primary", icon=":material/play_arrow:", on_click=start)
        return state, None
    if state.current is None:
        st.warning("This plan no longer matches the inputs.", icon=":material/history:")
        st.button("Re-plan", type="primary", on_click=widgets.action(bench.replan))
    show_problems(state.outcome.broken)
    return state, None if state.outcome.broken else state.outcome


def results(bench: Workbench, state: State, outcome: Outcome) -> None:
    placed = f"{outcome.score.people_placed:,} of {head_count(outcome.instance.people)} placed"
    headline = sentences.headline(outcome) + f", with {placed}" * outcome.instance.has_chances
    st.header(text.markdown(headline), anchor=False)
    with st.container():
        gained.line(bench, state)
        summary.provenance(outcome)
        gained.notices(bench, state)
        summary.aims(outcome)
        summary.learned_gain(state)
        summary.warn(*sentences.warnings(outcome))
        left_behind.alert(outcome)
    with st.container(horizontal=True):
        summary.plan_downloads(outcome, "plan", primary=True)
        widgets.download(
            "Download report",
            lambda: report_html(state, outcome, yardsticks.all_gains(bench, state)),
            "plan-report.html",
            icon=":material/description:",
        )
        if state.tables.migrant_columns:
            with st.popover("What the lists hold", type="tertiary"), st.container(width=500):
                column_choice.show(bench, state, only_sent=True)
        with st.popover("Compare with your own plan", type="tertiary"):
            gained.uploader(bench)
    views = {
        "Who goes where": lambda: who_goes_where.show(bench, outcome),
        "Map": lambda: locality_map.of_plan(bench, state, outcome),
        review.TAB: lambda: review.review(bench, state),
        "Who is left behind": lambda: left_behind.left_behind(bench, outcome),
        "How sure is this plan?": lambda: how_sure.how_sure(bench, state),
    }
    if not outcome.instance.has_chances:
        del views["How sure is this plan?"]
    if not geography.has_map(state.tables):
        del views["Map"]
    widgets.tabs(views, review.TABS)


bench = open_page("Results")
with st.container():
    state, outcome = plan_to_show(bench)
if outcome:
    results(bench, state, outcome)
