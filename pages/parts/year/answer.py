"""The top of the Year page: where the week stands, and the one thing to do next."""

from datetime import date

import streamlit as st

from engine.problem.wording import counted, head_count
from engine.record import batches, columns
from engine.record.outlook import plan_open_cases
from engine.support.runs import Run
from engine.workbench import deciding
from engine.workbench.bench import Workbench
from engine.workbench.outcome import Outcome
from engine.workbench.state import State
from engine.workbench.year import overview
from engine.workbench.year.steps import snapshot_of, year_of
from engine.year import BatchPlan
from pages.parts.common import curve, live, refusals, summary, text, widgets
from pages.parts.common.problems import show_problems
from pages.parts.year import decide, history, navigation, worklist

_REPLY_BY = "reply by"


def search(bench: Workbench) -> tuple[bool, State]:
    """Drawn first: if the search ends at any moment after that, the page runs again."""
    run = bench.run
    with st.container():
        if run is not None:
            live.watch([run], lambda: curve.progress_bar(run))
    searching, state = bench.searching, bench.state
    if state.year is None:
        st.rerun()
    return searching, state


def show(bench: Workbench, state: State, searching: bool) -> None:
    problems = bench.run.problems if bench.run else ()
    with st.container(gap="xsmall"):
        if searching:
            cases = len(state.open_cases)
            _head(state, f"Planning {counted(cases, 'case')}…" if cases else "Looking ahead…")
            st.button("Stop", icon=":material/stop:", on_click=widgets.action(bench.stop))
        elif not state.has_cases:
            _head(state, "Add the year's first arrivals")
        elif state.current and len(deciding.placed_now(state, state.current)):
            _ready(bench, state, state.current)
        elif state.current or not len(state.open_cases):
            _settled(bench, state)
            show_problems(problems)
        else:
            _unplanned(bench, state, problems)
    with st.container():
        if state.what_ifs:
            with st.container(horizontal=True, vertical_alignment="center"):
                summary.warn("Plans go by what you tried on the Plan page.")
                st.button("Use the year's own", on_click=widgets.action(bench.reset))


def foresight(bench: Workbench, state: State) -> BatchPlan | None:
    """The estimates behind the plan. They are worked out afresh after a restart or a change."""
    outcome = state.current
    if outcome is None or state.year is None or state.unplannable or bench.searching:
        return None
    if outcome.foresight is not None:
        return outcome.foresight

    def work(run: Run[BatchPlan]) -> BatchPlan:
        inputs = snapshot_of(state), state.instance, state.replanning, outcome.plan
        return plan_open_cases(*inputs, should_stop=run.should_stop)

    key = state.instance.fingerprint, state.question, state.placed, state.year, outcome.plan
    return live.result(bench.background.cached("foresight", key, work), "Looking ahead")


def _head(state: State, sentence: str) -> None:
    st.header(text.markdown(sentence), anchor=False)
    outcome, today = state.current, date.today()
    flags = [overview.overdue(state, today), overview.waiting(state, outcome) if outcome else None]
    if today > year_of(state).last_day:
        flags.append("This year's last day has passed. Start the next under Next year.")
    if outcome and outcome.result and outcome.result.stopped:
        flags.append("The search was stopped early, so a better plan may exist.")
    lines = text.markdown(overview.calendar(state)), worklist.flag_lines([*filter(None, flags)])
    st.markdown("  \n".join(lines))


def _ready(bench: Workbench, state: State, outcome: Outcome) -> None:
    _head(state, overview.batch_headline(state, outcome))
    cases = deciding.placed_now(state, outcome).tolist()
    rows = [snapshot_of(state).caseload_rows[case] for case in state.open_cases]
    # A click belongs to the plan that was on screen, never to one that has replaced it.
    shown = hash((outcome.plan, tuple(map(state.last_change_of, cases))))
    is_ticking = bool(worklist.ticked(bench, rows))

    def offer() -> None:
        deciding.place(bench, state, "offered", reply_by=st.session_state[_REPLY_BY])

    with st.container(horizontal=True, vertical_alignment="center"):
        st.button(
            "Confirm this batch",
            key=f"confirm {shown}",
            type="primary",
            disabled=is_ticking,
            icon=":material/check:",
            on_click=widgets.action(deciding.place, bench, state, at="batch"),
        )
        st.button(
            "Offer this batch",
            key=f"offer {shown}",
            disabled=is_ticking,
            on_click=widgets.action(offer, at="batch"),
        )
        st.markdown("for a reply by", width="content")
        decide.reply_by(_REPLY_BY, label_visibility="collapsed")
        st.button("Plan again", type="tertiary", on_click=widgets.action(bench.replan))
        if is_ticking:
            st.caption("Untick the cases to act on the whole batch.")
    refusals.show("batch")
    _latest_batch(bench, state, since=max(case.details for case in rows))


def _settled(bench: Workbench, state: State) -> None:
    placed, held = head_count(state.placed.people_placed(state.tables)), len(overview.held(state))
    rest = (
        [f"{counted(waiting, 'case')} waiting"] if (waiting := len(state.open_cases) - held) else []
    )
    rest += [f"{counted(held, 'case')} on hold"] if held else []
    rest = rest or ["nobody waiting"]
    _head(state, ", ".join([f"{placed} placed so far", *rest[:-1], f"and {rest[-1]}"]))
    _latest_batch(bench, state, since=0)


def _latest_batch(bench: Workbench, state: State, since: int) -> None:
    """Its files, unless cases have come since: `since` is the latest document of their details."""
    snapshot = snapshot_of(state)
    number = max(snapshot.rows["batches"], default=0)
    batch = snapshot.rows["batches"].get(number)
    if batch is None or not number or batch.year != snapshot.year.id or batch.frozen < since:
        return
    cases = [case for case, _ in batches.placements_of(snapshot, number)]
    is_confirmed = all(case.status in ("confirmed", "arrived") for case in cases)
    done = "is confirmed" if is_confirmed else "was made"
    done = "is offered" if all(case.status == "offered" for case in cases) else done
    if not cases:
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        line = f":material/task_alt: Batch {number} {done} ({counted(len(cases), 'case')})."
        st.markdown(line, width="content")
        history.batch_downloads(snapshot, number, "batch")
        if state.tables.migrant_columns and not columns.is_chosen(snapshot):
            st.button(
                "Choose what the lists hold",
                type="tertiary",
                icon=":material/checklist:",
                on_click=navigation.to_setting,
                args=(bench, navigation.COLUMNS),
            )
    history.changes_since(snapshot, number)


def _unplanned(bench: Workbench, state: State, problems: tuple[str, ...]) -> None:
    cases = counted(len(state.open_cases), "case")
    _head(state, f"No plan for {cases}" if problems else f"{cases} to place")
    show_problems(problems)
    st.button("Plan this batch", type="primary", on_click=widgets.action(bench.replan))
