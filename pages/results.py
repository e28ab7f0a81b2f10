"""Read the plan, change it by hand, and take it away."""

import streamlit as st

from engine.workbench import people, wording
from engine.workbench.report import report_html
from pages.parts import bars, curve, left_behind, live, matrix, review, summary, text, widgets
from pages.parts.page import open_page
from pages.parts.problems import show_problems

bench = open_page("Results")
run = bench.run
live.watch([run] if run else [], lambda: curve.progress_bar(run) if run and run.active else None)
searching, state = bench.searching, bench.state
outcome = state.outcome

with st.container():
    show_problems(run.problems if run else ())
    if searching:
        st.header("Planning…", anchor=False)
        st.button("Stop", icon=":material/stop:", on_click=widgets.action(bench.stop))
        st.stop()
    if outcome is None:
        st.header("There is no plan yet", anchor=False)
        st.button(
            "Run", type="primary", icon=":material/play_arrow:", on_click=widgets.action(bench.plan)
        )
        st.stop()
    if state.current is None:
        st.warning("This plan no longer matches the inputs.", icon=":material/history:")
        st.button("Re-plan", type="primary", on_click=widgets.action(bench.replan))
    if outcome.broken:
        show_problems(outcome.broken)
        st.stop()

placed = f"{outcome.score.people_placed:,} of {wording.people(outcome.instance.people)} placed"
st.header(text.markdown(f"{wording.headline(outcome)}, with {placed}"), anchor=False)
with st.container():
    summary.provenance(outcome)
    summary.shortage(outcome.instance)
    summary.notes(outcome)
    left_behind.alert(outcome)
with st.container(horizontal=True):
    summary.plan_downloads(outcome, "plan", primary=True)
    widgets.download(
        "Download report",
        lambda: report_html(state, outcome),
        "plan-report.html",
        icon=":material/description:",
    )


def localities() -> None:
    assert outcome is not None
    chart, table = st.columns(2, gap="medium")
    with chart:
        bars.localities(outcome, "localities")
    with table:
        widgets.table(people.by_locality(outcome), most_rows=20)


views = {
    "Localities": localities,
    "Who goes where": lambda: matrix.browser(outcome),
    "Review a case": lambda: review.review(bench, state),
    "Who is left behind": lambda: left_behind.left_behind(outcome),
}
widgets.tabs(views, "results-tab")
