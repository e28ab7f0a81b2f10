"""What has been recorded: the log, a past day, and earlier batches."""

from collections.abc import Callable
from datetime import date
from functools import partial

import pandas as pd
import streamlit as st

from engine.problem.wording import counted
from engine.record import audit, batches
from engine.record.rows import CaseRow
from engine.record.snapshot import Snapshot
from engine.workbench import logbook
from engine.workbench.state import State
from engine.workbench.year.steps import snapshot_of
from pages.parts.common import prose, summary, text, widgets

_ENTRIES_A_PAGE = 15
_MOST_CHANGES_TOLD = 5


def show(state: State) -> None:
    snapshot = snapshot_of(state)
    numbers = sorted(snapshot.rows["batches"], reverse=True)
    if numbers:
        with st.container(horizontal=True, vertical_alignment="bottom"):
            names = [batch_name(snapshot, number) for number in numbers]
            number = numbers[widgets.choice("Export a batch", names, f"year-batch {numbers[0]}")]
            batch_downloads(snapshot, number, "earlier")
        changes_since(snapshot, number)
    views: dict[str, Callable[[State, Snapshot], None]] = {
        "Everything": log,
        "A past day": _past_day,
    }
    view = widgets.remembered(
        st.segmented_control,
        "Show",
        key="history-view",
        default="Everything",
        options=list(views),
        required=True,
    )
    views[view](state, snapshot)


def batch_name(snapshot: Snapshot, number: int) -> str:
    day = snapshot.rows["batches"][number].day
    cases = [case for case, _ in batches.placements_of(snapshot, number)]
    whom = snapshot.name(cases[0]) if len(cases) == 1 else counted(len(cases), "case")
    return f"Batch {number}, of {day}: {whom}" if number else "Placed before the record began"


def batch_downloads(snapshot: Snapshot, number: int, key: str) -> None:
    summary.downloads(partial(batches.batch_file, snapshot, number), key, f"batch-{number}")


def changes_since(snapshot: Snapshot, number: int) -> None:
    with st.container():
        if changes := batches.changes_since(snapshot, number):
            more = len(changes) - _MOST_CHANGES_TOLD
            told = " ".join(changes[:_MOST_CHANGES_TOLD]) + f" And {more:,} more." * (more > 0)
            st.caption(
                text.markdown(f"These files show the batch as it was decided. Since then: {told}")
            )


def log(state: State, snapshot: Snapshot, case: CaseRow | None = None) -> None:
    entries = logbook.entries(state, snapshot, case and case.id)
    page = widgets.page_of(len(entries), _ENTRIES_A_PAGE, f"history {case and case.id}")
    prose.table(logbook.table(entries[page], snapshot))
    make = partial(audit.audit_workbook, state.record.opened(), snapshot, case)
    widgets.download("Download for an auditor", make, "audit.xlsx")


def _past_day(state: State, _: Snapshot) -> None:
    day = widgets.remembered(
        st.date_input,
        "As it was recorded by the end of",
        key="history-day",
        default=date.today(),
        min_value=date(1990, 1, 1),
        max_value=date.today(),
        format="YYYY-MM-DD",
        width=260,
    )
    snapshot = audit.as_of(state.record.opened(), day)
    if not (cases := audit.cases(snapshot)):
        st.markdown("The record had no cases on that day.")
        return
    st.markdown(f"{counted(len(cases), 'case')}, after event {snapshot.seq:,}.")
    columns = ["case", "status", "locality", "people", "batch", "year", "note"]
    table = pd.DataFrame(map(vars, cases), columns=columns).astype({"batch": "Int64"})
    widgets.table(table.rename(columns=str.capitalize), most_rows=15)
    make = partial(audit.audit_workbook, state.record.opened(), snapshot)
    widgets.download("Download for an auditor", make, f"audit-{day}.xlsx")
