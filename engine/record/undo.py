"""Taking a command back, by adding the opposite of each of its events."""

from collections.abc import Sequence
from typing import Any

from engine.problem.errors import RulesError
from engine.record.decisions import require_distinct_people
from engine.record.rows import PLACED, EventRow, typed
from engine.record.rule_checks import newly_broken
from engine.record.snapshot import Snapshot
from engine.record.transaction import Transaction

_NO_WAY_BACK = (
    "This cannot be undone any more, because later work rests on it. Correct it with a further "
    "change."
)


def undo(tx: Transaction, events: Sequence[EventRow], after: Snapshot) -> None:
    """`after` is the record as the command left it. Nobody else's work is taken back with it."""
    if any(event.subject in (None, "batches") or event.kind == "erased" for event in events):
        raise RulesError(_NO_WAY_BACK)
    _require_as_left(tx, events, after)
    for event in reversed(events):
        row = tx.before.rows[str(event.subject)][event.row]
        fields: dict[str, Any] = {"withdrawn": True}
        if event.before is not None:
            fields = typed(type(row), event.before)
        elif event.subject == "settings":
            fields = {"document": None}
        if event.row != "proposal":
            tx.change("undone", row, fields, about={"undoes": event.seq, "of": event.kind})

    now, cases = tx.now, {event.case for event in events if event.case is not None}
    quotas = {(one.year, one.locality) for year in now.years for one in now.quotas(year.id)}
    years = {year.id for year in now.years}
    for case in now.cases:
        there = case.locality or (case.moved_to if case.status == "open" else None)
        if case.year not in years or (there is not None and (case.year, there) not in quotas):
            raise RulesError(_NO_WAY_BACK)
        if not now.year.begun and case.status in PLACED:
            raise RulesError(_NO_WAY_BACK)
        if case.status in ("open", "held") and case.year != now.year.id:
            raise RulesError(_NO_WAY_BACK)
    require_distinct_people(now)
    placed = [case for case in cases if now.rows["cases"][case].status in PLACED]
    if problems := newly_broken(tx.before, now, placed):
        raise RulesError([*problems, "So this was not undone."])


def _require_as_left(tx: Transaction, events: Sequence[EventRow], after: Snapshot) -> None:
    """A case must be just as it was left. Of another row, only what is to be taken back."""
    changed = {}
    for event in events:
        table = str(event.subject)
        then, now = after.rows[table][event.row], tx.before.rows[table].get(event.row)
        if now is None:
            raise RulesError(_NO_WAY_BACK)
        fields = set(then._fields) - {"seq"} if table == "cases" else event.after or ()
        if event.row != "proposal" and any(getattr(then, f) != getattr(now, f) for f in fields):
            changed[table, event.row] = now
    if changed:
        tx.refuse_for_news(list(changed.values()), events[-1].seq)
