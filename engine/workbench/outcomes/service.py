"""How the agency served its cases: waiting times, refusals and wishes met."""

from collections import Counter
from collections.abc import Sequence
from datetime import date

import numpy as np
import pandas as pd

from engine.problem.wording import counted
from engine.record.evaluation import FEWEST_SHOWN, groups_shown
from engine.record.outcomes import SETTLED, placed_on
from engine.record.rows import WAITING, EventRow
from engine.record.snapshot import Snapshot

_FIRST_FEW = 3


def waiting_times(snapshot: Snapshot, events: Sequence[EventRow], today: date) -> str:
    """From a case's coming into the record, in whatever year, to the batch that placed it."""
    first_year = {e.case: e.after["year"] for e in events if e.kind == "added" and e.after}
    came = {
        e.case: snapshot.rows["years"][first_year[e.case]].within(e.day)
        for e in events
        if e.kind == "added"
    }
    placed = [case for case in snapshot.cases if case.status in SETTLED and case.batch]
    days = [max((placed_on(snapshot, c) - came.get(c.id, c.added)).days, 0) for c in placed]
    waiting = [case for case in snapshot.cases if case.status in WAITING]
    still = f"{counted(len(waiting), 'case is', 'cases are')} still waiting or on hold"
    if waiting:
        longest = max((today - min(came.get(case.id, case.added) for case in waiting)).days, 0)
        still += f", the longest for {counted(longest, 'day')}"
    if len(days) < FEWEST_SHOWN:
        return f"Too few cases have been placed to give waiting times. {still}."

    def within(wait: int) -> str:
        return f"within {counted(wait, 'day')}" if wait else "on the same day"

    half, most = np.quantile(days, [0.5, 0.9], method="inverted_cdf").tolist()
    return (
        f"Of {counted(len(days), 'case')}, half were placed {within(half)}, and nine in ten "
        f"{within(most)}. Days count from being added. {still}."
    )


def refusals(snapshot: Snapshot, events: Sequence[EventRow]) -> tuple[str, pd.DataFrame]:
    undone = {event.fact("undoes") for event in events}
    offers, latest = list[str](), dict[int | None, int]()
    refused = np.zeros(len(events), np.bool_)
    for event in events:
        if event.kind == "offered" and event.after:
            latest[event.case] = len(offers)
            offers.append(snapshot.locality_name(event.after["locality"]))
        elif event.kind == "declined" and event.seq not in undone and event.case in latest:
            refused[latest[event.case]] = True
    if not offers:
        return "No offers were made, so none was refused.", pd.DataFrame()
    refused = refused[: len(offers)]
    rows = [
        (name, int(chosen.sum()), int(refused[chosen].sum()))
        for name, chosen in groups_shown(offers).items()
    ]
    sentence = f"Of {counted(len(offers), 'offer')}, localities refused {refused.sum():,}."
    return sentence, pd.DataFrame(rows, columns=["Locality", "Offers", "Refused"])


def wishes_met(snapshot: Snapshot) -> str:
    ranks = Counter[int]()
    for case in snapshot.cases:
        if case.status in SETTLED and (wished := snapshot.details(case).get("ranks")):
            ranks[next((rank for at, rank in wished if at == case.locality), 0)] += 1
    if (total := ranks.total()) < FEWEST_SHOWN:
        return (
            f"{'Too few' if total else 'No'} placed cases stated wishes{' to show' * bool(total)}."
        )
    among_first = sum(ranks[rank] for rank in range(1, _FIRST_FEW + 1))
    return (
        f"Of {counted(total, 'placed case')} with wishes, {ranks[1] / total:.0%} are at "
        "their first "
        f"choice, {among_first / total:.0%} at one of their first {_FIRST_FEW}, and "
        f"{ranks[0] / total:.0%} at none that they named."
    )
