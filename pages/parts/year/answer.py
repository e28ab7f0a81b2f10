"""The top of the Year page: where the week stands, and the one thing to do next."""

from datetime import date
from functools import partial

import streamlit as st

from engine.problem.instance import NOWHERE
from engine.problem.wording import counted, head_count
from engine.support.runs import Run
from engine.workbench.bench import Workbench
from engine.workbench.outcome import Outcome
from engine.workbench.state import State
from engine.workbench.year import confirming, overview
from engine.workbench.year.recording import year_of
from engine.year import BatchPlan
from pages.parts.common import curve, live, summary, text, widgets
from pages.parts.common.problems import show_problems

_MOST_LOCKS = 10


def show(bench: Workbench) -> State:
    """Returns the state that it drew, for the rest of the page."""
    heading, progress, run = st.container(), st.container(), bench.run
    # The search is drawn first: if it ends at any moment after that, the page runs again.
    with progress:
        if run is not None:
            live.watch([run], lambda: curve.progress_bar(run))
    searching, state = bench.searching, bench.state
    with heading:
        if state.year is None:
            st.rerun()
        elif searching:
            cases = len(state.open_cases)
            _head(state, f"Planning {counted(cases, 'case')}…" if cases else "Looking ahead…")
            st.button("Stop", icon=":material/stop:", on_click=widgets.action(bench.stop))
        elif not state.year.has_cases:
            _head(state, "Add the year's first arrivals")
        elif state.current and len(confirming.placed_now(state, state.current)):
            _ready(bench, state, state.current)
        elif state.current or not len(state.open_cases):
            _settled(bench, state)
            show_problems(run.problems if run else ())
        else:
            _unplanned(bench, state, run.problems if run else ())
        if overview.has_what_ifs(state):
            with st.container(horizontal=True, vertical_alignment="center"):
                summary.warn("Plans go by the capacities or jobs that you tried on the Plan page.")
                st.button("Use the year's own", on_click=widgets.action(bench.reset))
    return state


def foresight(bench: Workbench, state: State) -> BatchPlan | None:
    """The estimates behind the plan. They are worked out afresh after a restart or a change."""
    outcome, outlook = state.current, state.outlook
    if outcome is None or outlook is None or state.unplannable or bench.searching:
        return None
    if outcome.foresight is not None:
        return outcome.foresight

    def work(run: Run[BatchPlan]) -> BatchPlan:
        settings = state.replanning
        return outlook.plan(state.instance, settings, outcome.plan, None, run.should_stop)

    return live.result(bench.background.cached("foresight", outcome, work), "Looking ahead")


def _head(state: State, sentence: str) -> None:
    st.header(text.markdown(sentence), anchor=False)
    st.markdown(text.markdown(overview.calendar(state)))
    if date.today() > year_of(state).last_day:
        st.caption("This year's last day has passed. Start the next under “Record a change”.")


def _ready(bench: Workbench, state: State, outcome: Outcome) -> None:
    _head(state, overview.batch_headline(state, outcome))
    summary.warn(overview.waiting(state, outcome))
    if outcome.result is not None and outcome.result.stopped:
        summary.warn("The search was stopped early, so a better plan may exist.")
    day = max(date.today(), year_of(state).as_of)
    confirm = partial(confirming.confirmed, shown=outcome, day=day)
    with st.container(horizontal=True, vertical_alignment="center"):
        st.button(
            "Confirm this batch",
            # A click belongs to the plan that was on screen, never to one that has replaced it.
            key=f"confirm {hash(outcome.plan)} {len(year_of(state).events)}",
            type="primary",
            icon=":material/check:",
            on_click=widgets.action(bench.record, confirm),
        )
        st.button(
            "Plan again",
            on_click=widgets.action(bench.replan),
            help="Cases that you moved without locking may be moved again.",
        )
        st.caption("Confirmed cases stay where they are in every later plan.")


def _settled(bench: Workbench, state: State) -> None:
    year, outcome = year_of(state), state.current
    placed = head_count(state.placed.people_placed(state.tables))
    if len(state.open_cases):
        _head(
            state, f"{placed} placed so far, and {counted(len(state.open_cases), 'case')} waiting"
        )
    else:
        _head(state, f"{placed} placed so far, and nobody waiting")
    if outcome is None:
        return
    summary.warn(overview.waiting(state, outcome))
    cases = confirming.cases_of_batch(state, year.batches)
    with st.container(horizontal=True, vertical_alignment="center"):
        if year.batches and cases:
            st.markdown(
                f":material/task_alt: Batch {year.batches} is confirmed "
                f"({counted(len(cases), 'case')}).",
                width="content",
            )
            summary.plan_downloads(outcome, "batch", cases=cases, name=f"batch-{year.batches}")
        if len(state.open_cases):
            st.button("Plan again", on_click=widgets.action(bench.replan))


def _unplanned(bench: Workbench, state: State, problems: tuple[str, ...]) -> None:
    cases = counted(len(state.open_cases), "case")
    _head(state, f"No plan for {cases}" if problems else f"{cases} to place")
    show_problems(problems)
    if state.unplannable:
        summary.warn(state.unplannable)
        st.page_link("pages/learn.py", label="Learn chances", icon=":material/school:")
        return
    with st.container(horizontal=True):
        st.button("Plan this batch", type="primary", on_click=widgets.action(bench.replan))
        # A lock to a locality that has filled up leaves no plan in which to review the case.
        locks = [c for c in state.open_cases.tolist() if state.instance.locked_to[c] != NOWHERE]
        for case in locks[:_MOST_LOCKS] if problems else ():
            st.button(
                f"Unlock {text.markdown(state.tables.cases[case])}",
                key=f"unlock {case}",
                on_click=widgets.action(_unlock, bench, case),
            )


def _unlock(bench: Workbench, case: int) -> None:
    bench.unlock(case)
    bench.replan()
