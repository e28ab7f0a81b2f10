"""The record's log, as tables to show."""

from collections.abc import Sequence

import pandas as pd

from engine.record import history
from engine.record.rows import EventRow
from engine.record.snapshot import Snapshot
from engine.workbench.state import State

_ROUTINE = (
    "proposed", "batch_made", "calendar_moved", "mapping_kept", "ignored", "loaded", "numbered",
    "learning_kept",
)  # fmt: skip


def is_routine(event: EventRow) -> bool:
    """It is in the log, but no news to an officer."""
    is_opening_quota = event.subject == "quotas" and event.before is None
    is_calendar = event.subject == "years" and set(event.after or ()) == {"as_of"}
    return event.kind in _ROUTINE or is_opening_quota or is_calendar


def entries(state: State, snapshot: Snapshot, case: int | None = None) -> list[list[EventRow]]:
    """The latest first: of everything, or of the case with this id."""
    events = state.record.opened().events(snapshot, case=case)
    return history.entries([event for event in events if not is_routine(event)])[::-1]


def notes(state: State, snapshot: Snapshot, case: int) -> list[str]:
    """Those on the case with this id that were not undone, the latest first."""
    events = state.record.opened().events(snapshot, case=case)
    undone = {event.fact("undoes") for event in events}
    return [
        f"{note} ({event.by}, {event.day})"
        for event in reversed(events)
        if event.kind == "noted"
        and event.seq not in undone
        and (note := snapshot.reason(event.reason))
    ]


def table(found: Sequence[Sequence[EventRow]], snapshot: Snapshot) -> pd.DataFrame:
    rows = [
        (
            str(entry[0].day),
            history.entry_sentence(entry, snapshot),
            next(filter(None, (snapshot.reason(event.reason) for event in entry)), ""),
            f"{entry[0].by}, {history.local_time(entry[0].at)}",
        )
        for entry in found
    ]
    return pd.DataFrame(rows, columns=["Date", "What happened", "Reason", "Recorded by"])


def by_hand(state: State) -> pd.DataFrame:
    """Every time that an officer overrode a plan for this year's cases, or took that back."""
    snapshot = state.snapshot
    if snapshot is None:
        return pd.DataFrame()
    events = state.record.opened().events(snapshot)
    decided = {event.seq for event in events if _is_by_hand(event, snapshot)}
    found = [
        [event]
        for event in events
        if event.case in state.caseload.case_at
        and (event.seq in decided or event.fact("undoes") in decided)
    ]
    shown = table(found, snapshot)
    for row, (event,) in enumerate(found):
        if event.kind == "confirmed" and event.after:
            shown.loc[row, "Reason"] = snapshot.value(event.after["placement"])["note"]
    return shown


def _is_by_hand(event: EventRow, snapshot: Snapshot) -> bool:
    if event.kind == "confirmed" and event.after:
        # Of a placement from a project, the note is all that tells of an override.
        frozen = snapshot.value(event.after["placement"])
        return bool(frozen["note"] and event.after["batch"] and not frozen["chances"])
    return event.kind in history.BY_HAND or event.fact("kind") in ("transferred", "reversed")
