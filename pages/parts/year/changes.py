"""Recording what happens after a confirmation, each with its date and reason."""

from collections.abc import Callable
from datetime import date
from functools import partial
from typing import TypeAlias

import streamlit as st

from engine.problem.wording import head_count
from engine.workbench.bench import Workbench
from engine.workbench.state import State
from engine.workbench.year import confirming, events
from engine.workbench.year.recording import year_of
from pages.parts.common import summary, text, widgets
from pages.parts.year import beginning

Change: TypeAlias = Callable[..., State]
"""Takes the state, and `day` and `reason` by name."""

_MOST_CASES_LISTED = 2000
_NEXT_YEAR = "Start the next year"


def show(bench: Workbench, state: State) -> None:
    forms = {
        "Cancellation": _cancellation,
        "Transfer": _transfer,
        "Birth": _birth,
        "New quota": _quota,
        "Wrong confirmation": _reversal,
    }
    kind = widgets.remembered(
        st.segmented_control,
        "What has happened",
        key="year-change",
        default="Cancellation",
        options=[*forms, _NEXT_YEAR],
        required=True,
    )
    if kind == _NEXT_YEAR:
        beginning.next_year(bench, state)
        return
    last = year_of(state).events[-1:]
    # Each entry in the history gets fresh fields, so that none is recorded twice by mistake.
    key = f"{kind} {year_of(state).name} {len(year_of(state).events)}"
    left, right = st.columns([3, 2], gap="large")
    with left:
        _record(bench, forms[kind](state, key), key)
    if last:
        right.caption("Last recorded")
        right.markdown(text.markdown(f"{last[0].day}: {last[0].what} {last[0].reason}"))


def _record(bench: Workbench, change: Change | None, key: str) -> None:
    def record() -> None:
        assert change is not None
        day, reason = st.session_state[f"day {key}"], st.session_state[f"reason {key}"]
        bench.record(partial(change, day=day, reason=reason))

    with st.form(f"form {key}", border=False, enter_to_submit=False):
        when, why = st.columns([1, 2.5])
        when.date_input("Date", date.today(), key=f"day {key}", format="YYYY-MM-DD")
        why.text_input("Reason", key=f"reason {key}", max_chars=300)
        st.form_submit_button(
            "Record", type="primary", disabled=change is None, on_click=widgets.action(record)
        )


def _case(state: State, key: str, *, open_too: bool = False) -> str | None:
    year, tables = year_of(state), state.tables
    where = {one.case: one.locality for one in year.placements}
    names = list(tables.cases if open_too and year.has_cases else where)[::-1]
    if not names:
        st.caption("No case is confirmed yet.")
        return None
    if len(names) > _MOST_CASES_LISTED:
        wanted = st.text_input("Find a case", key=f"find {key}").strip().casefold()
        names = [name for name in names if wanted in name.casefold()]
        names = sorted(names, key=lambda name: name.casefold() != wanted)[:_MOST_CASES_LISTED]
    case = st.selectbox("Case", names, index=None, key=f"case {key}", placeholder="Choose a case")
    with st.container():
        if case is not None:
            size = head_count(int(tables.case_size[tables.cases.index(case)]))
            place = f"confirmed in {where[case]}" if case in where else "not confirmed yet"
            st.caption(text.markdown(f"{size}, {place}."))
    return case


def _cancellation(state: State, key: str) -> Change | None:
    st.caption("The case leaves the year, and its places are free again.")
    case = _case(state, key, open_too=True)
    return None if case is None else partial(events.cancelled, case=case)


def _transfer(state: State, key: str) -> Change | None:
    st.caption("The case moves, and counts against its new locality's quota.")
    case = _case(state, key)
    there = st.selectbox("New locality", state.tables.localities, index=None, key=f"to {key}")
    with st.container():
        if case is None or there is None:
            return None
        anyway = False
        if problems := events.transfer_problems(state, case, there):
            summary.warn(*problems)
            anyway = st.checkbox("It has happened all the same", key=f"anyway {key} {case} {there}")
            if not anyway:
                return None
    return partial(events.transferred, case=case, locality=there, anyway=anyway)


def _birth(state: State, key: str) -> Change | None:
    st.caption("The baby joins the case and takes a place, even in a locality that is full.")
    case = _case(state, key)
    name = st.text_input("The baby's name or number (optional)", key=f"name {key}", max_chars=100)
    return None if case is None else partial(events.born, case=case, name=name)


def _quota(state: State, key: str) -> Change | None:
    st.caption("A quota below what is used moves nobody: the locality just takes no more.")
    tables = state.tables
    there = st.selectbox("Locality", tables.localities, index=None, key=f"of {key}")
    with st.container():
        if there is None:
            return None
        at = tables.localities.index(there)
        used, now = state.placed.people_by_locality(tables)[at], int(tables.capacity[at])
        label = f"New quota (now {now:,}, with {used:,} confirmed)"
        quota = st.number_input(label, 0, max(now, 10**9), now, key=f"quota {key} {there}")
    return partial(events.quota_changed, locality=there, quota=quota)


def _reversal(state: State, key: str) -> Change | None:
    st.caption("The cases stay in the year, and are planned again.")
    batches = sorted({one.batch for one in year_of(state).placements}, reverse=True)
    if not batches:
        st.caption("No case is confirmed yet.")
        return None
    batch = st.selectbox("Batch", batches, key=f"batch {key}", format_func=confirming.batch_name)
    names = [state.tables.cases[case] for case in confirming.cases_of_batch(state, batch)]
    cases = st.multiselect("Cases", names, key=f"cases {key} {batch}")
    return partial(events.reopened, cases=cases) if cases else None
