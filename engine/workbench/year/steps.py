"""The steps of a year at the workbench, other than deciding on a plan."""

from collections.abc import Mapping
from datetime import date
from functools import partial
from typing import Any

from engine.problem.errors import InputError
from engine.problem.instance import Instance
from engine.record import arrivals, folder, years
from engine.record.rows import YearRow
from engine.record.snapshot import Snapshot
from engine.record.transaction import Command, Stamp, Transaction
from engine.workbench.bench import Workbench
from engine.workbench.state import State


def year_of(state: State) -> YearRow:
    return snapshot_of(state).year


def snapshot_of(state: State) -> Snapshot:
    if state.snapshot is None or state.year is None:
        raise InputError("No year is under way. Begin one on the Year page.")
    return state.snapshot


def in_words(day: date) -> str:
    return f"{day.day} {day:%B %Y}"


def begin(bench: Workbench, shown: State, day: date | None = None, **year: Any) -> None:
    """Takes what `years.begin` does. An agency's own tables then get their file."""

    def command(tx: Transaction) -> None:
        years.set_aims(tx, shown.settings)
        years.begin(tx, **year)

    bench.decide("beginning the year", command, shown, Stamp(day=day))
    if not shown.record.invented:
        keep(bench)


def keep(bench: Workbench) -> None:
    handle = bench.state.record
    if handle.path is None:
        handle.keep_in(folder.home())
        bench.news.append(f"The record is kept in {handle.path}.")


def add(
    bench: Workbench,
    shown: State,
    people: Instance,
    day: date,
    answers: Mapping[str, str] | None = None,
    mapping: Mapping[str, Any] | None = None,
    *,
    ask_again: bool = False,
    anyway: bool = False,
) -> None:
    command = partial(
        arrivals.add_arrivals,
        arrivals=people,
        answers=answers,
        mapping=mapping,
        ask_again=ask_again,
    )
    stamp = Stamp(key=f"{people.fingerprint} {answers}", day=day, anyway=anyway)
    bench.decide("adding arrivals", command, shown, stamp)


def record(
    bench: Workbench,
    shown: State,
    label: str,
    command: Command,
    stamp: Stamp,
    *,
    routine: bool = False,
) -> None:
    """What happens after a placement. Unless it is `routine`, it needs a reason."""
    if not (routine or stamp.reason.strip()):
        raise InputError("Give a reason. It is kept in the year's history.")
    bench.decide(label, command, shown, stamp)
