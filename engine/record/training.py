"""What chances are learned from again: an older history that the record keeps, and its outcomes."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from engine.problem.arrays import Bools
from engine.problem.text import name_key
from engine.record.evaluation import Observations
from engine.record.outcomes import people_by_name
from engine.record.snapshot import Snapshot
from engine.record.transaction import Transaction
from engine.tables.inference.history_dates import Dates
from engine.tables.inference.mapping import FileMapping
from engine.tables.readers.history import History


@dataclass(frozen=True)
class Basis:
    """How the chances in use were learned."""

    leave_out: Sequence[str] = ()
    keep: Sequence[str] = ()
    people: Sequence[int] = ()
    """Those of the record whose outcomes they have seen, and so cannot be tested on."""


def basis_of(snapshot: Snapshot) -> Basis | None:
    stored = snapshot.setting("learning")
    return None if stored is None else Basis(**stored)


def remember(tx: Transaction, basis: Basis) -> None:
    tx.set("learning_kept", "learning", vars(basis))


def own_people(snapshot: Snapshot, history: History) -> dict[int, list[int]]:
    """By row of a history, the ids of the record's people who have its identifier."""
    known = people_by_name(snapshot)
    found = ((row, known.get(name_key(name))) for row, name in enumerate(history.people))
    return {row: [person for _, person in people] for row, people in found if people}


def keep_history(tx: Transaction, history: History | None) -> None:
    """`history` is as `Cohort.as_history` gives it. The record's own people are taken out."""
    if history is None:
        tx.set("history_kept", "history", None, "history")
        return
    own = own_people(tx.now, history)
    rows = [row for row in range(len(history.outcome)) if row not in own]
    ids = {quota.name: quota.locality for quota in tx.now.quotas()}
    stored = {
        "outcome_column": history.outcome_column,
        "outcome": history.outcome[rows].tolist(),
        "case_of": history.case_of[rows].tolist(),
        "days": history.dates and history.dates.days[rows].tolist(),
        "are_periods": history.dates is None or history.dates.are_periods,
        "had_identifiers": bool(history.people),
        # By id where there is one, so that a locality can be renamed.
        "locality": _coded([ids.get(history.locality[row], history.locality[row]) for row in rows]),
        "columns": {
            name: _coded([texts[row] for row in rows]) for name, texts in history.columns.items()
        },
    }
    tx.set("history_kept", "history", stored if rows else None, "history")


def _coded(cells: Sequence[Any]) -> dict[str, list[Any]]:
    index: dict[Any, int] = {}
    codes = [index.setdefault(cell, len(index)) for cell in cells]
    return {"levels": list(index), "codes": codes}


def _decoded(coded: dict[str, list[Any]], rows: Collection[int]) -> list[Any]:
    return [coded["levels"][coded["codes"][row]] for row in rows]


def kept_rows(snapshot: Snapshot) -> int:
    return len((snapshot.setting("history") or {}).get("outcome", ()))


def combined(seen: Observations, chosen: Bools) -> History:
    """The older history, and then the chosen outcomes of the record."""
    snapshot, rows = seen.snapshot, np.flatnonzero(chosen).tolist()
    old = snapshot.setting("history") or {
        **{"outcome_column": "in work", "outcome": [], "case_of": [], "days": []},
        **{"are_periods": False, "had_identifiers": True, "locality": _coded([])},
        "columns": {name: _coded([]) for name in seen.columns},
    }
    old_days = np.array(old["days"] or np.zeros(len(old["outcome"])), np.float64)
    days = np.array([seen.rows[row].arrived.toordinal() for row in rows], np.float64)
    kept = np.arange(len(old_days))
    if old["are_periods"]:
        days = np.nanmax(old_days, initial=0) + 1 + (days - days.min(initial=np.inf)) // 365
    elif not old["had_identifiers"] and seen.rows:
        # These rows may be the record's own people, who would then count twice.
        kept = kept[~(old_days >= min(row.arrived for row in seen.rows).toordinal())]
    localities = _decoded(old["locality"], kept) + [seen.rows[row].locality for row in rows]
    cases = [-1 - seen.rows[row].case.id for row in rows]
    blank = [""] * len(seen.rows)
    return History(
        place="The record" + " and its older history" * bool(len(kept)),
        outcome_column=old["outcome_column"],
        outcome=np.append(np.array(old["outcome"])[kept], seen.outcome[rows]),
        not_seeking=np.zeros(len(localities), np.bool_),
        locality=[
            one if isinstance(one, str) else snapshot.locality_name(one) for one in localities
        ],
        case_of=np.unique([*np.array(old["case_of"])[kept], *cases], return_inverse=True)[1],
        dates=Dates(np.append(old_days[kept], days), old["are_periods"]),
        columns={
            name: _decoded(coded, kept) + [seen.columns.get(name, blank)[row] for row in rows]
            for name, coded in old["columns"].items()
        },
        identifiers=(),
        # The names were settled when the history was first read.
        mapping=FileMapping(
            localities={name_key(one): one for one in set(localities) if isinstance(one, str)}
        ),
        notices=(),
    )
