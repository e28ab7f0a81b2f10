"""A record in its year's last week: `python -m benchmarks.record [FAMILIES ...]`.

The record is built first. Each size is then measured in a process of its own, by the clock, since
waiting for the disk is part of saving.
"""

import multiprocessing
import sys
import tempfile
import time
from collections.abc import Callable, Iterable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from datetime import date, timedelta
from functools import partial
from pathlib import Path
from statistics import median
from typing import Any

import numpy as np

from benchmarks.caseloads import caseload
from benchmarks.common import peak_megabytes, print_table
from engine import Instance, Plan, Settings, score, solve
from engine.record import arrivals, batches, decisions, years
from engine.record.store import Store
from engine.record.transaction import Stamp, Transaction
from engine.year import some_cases

_HEADERS = (
    *("Families", "Open, s", "Hold, ms", "Move, ms", "Confirm, ms", "Transfer, ms", "Slowest, ms"),
    *("Give a placement its reason, ms", "Add a week, s", "Check, s", "File, MB", "Memory, MB"),
)
_LOCALITIES, _REPEATS = 100, 20
_FIRST_DAY, _LAST_DAY = date(2030, 1, 1), date(2030, 12, 31)


def build(
    families: int, path: Path, adding: Callable[[Instance], Instance] = lambda plain: plain
) -> tuple[Instance, Plan]:
    """49 batches are placed, as in a year's work. Returns the 50th week, and a plan for all."""
    whole = caseload(
        families, _LOCALITIES, 6, 1, largest_family=4, by_locality=True, spare_places=1
    )
    plan = solve(whole, Settings(seconds=2)).plan
    whole = adding(whole)
    weeks = np.array_split(np.arange(families), 50)
    store = Store.in_memory()
    store.write(partial(years.load, tables=some_cases(whole, np.concatenate(weeks[:-1]))))
    store.write(partial(years.begin, first_day=_FIRST_DAY, last_day=_LAST_DAY))
    verdict = score(whole, plan)
    typical = _frozen(store, plan, [0], verdict).placements[whole.cases[0]]

    def place(tx: Transaction, number: int, cases: Iterable[int]) -> None:
        rows = [(tx.now.rows["cases"][case + 1], int(plan.locality_of[case]) + 1) for case in cases]
        placed = [(row, typical | {"details": row.details, "locality": at}) for row, at in rows]
        day, document = (
            _FIRST_DAY + timedelta(weeks=number),
            batches.batch_document(tx.now, None, {}),
        )
        batches.add_batch(tx, number, day, document, placed, "confirmed")

    for number, week in enumerate(weeks[:-1], 1):
        store.write(partial(place, number=number, cases=week[plan.locality_of[week] >= 0].tolist()))
    store.saved_as(path)
    return some_cases(whole, weeks[-1]), plan


def _frozen(store: Store, plan: Plan, cases: list[int], verdict: Any) -> Any:
    snapshot = store.snapshot()
    count = len(snapshot.caseload.cases)
    people = len(snapshot.caseload.tables.migrants)
    verdict = replace(verdict, chances=verdict.chances[:people])
    shown = batches.Shown(
        snapshot.caseload.tables, Plan(plan.locality_of[:count]), verdict, Settings()
    )
    return batches.freeze(snapshot, shown, cases)


def measure(path: Path, week: Instance, plan: Plan) -> list[str]:
    def timed(work: Callable[[], object]) -> float:
        began = time.perf_counter()
        work()
        return time.perf_counter() - began

    opening = median(timed(lambda: Store.open(path).snapshot().placed) for _ in range(3))
    store = Store.open(path)
    adding = timed(lambda: store.write(partial(arrivals.add_arrivals, arrivals=week)))
    tables = store.snapshot().caseload.tables
    first = len(tables.cases) - len(week.cases)
    cases = [case for case in range(first, len(tables.cases)) if plan.locality_of[case] >= 0]
    verdict, seconds = score(tables, plan), dict[str, list[float]]()

    def save(kind: str, command: Callable[..., None], **arguments: Any) -> None:
        writing = partial(
            store.write, partial(command, **arguments), Stamp(reason="why", anyway=True)
        )
        seconds.setdefault(kind, []).append(timed(writing))

    explaining = []
    for case in cases[:_REPEATS]:
        names, there = [tables.cases[case]], tables.localities[plan.locality_of[case]]
        save("hold", decisions.hold, names=names)
        store.write(partial(decisions.release, names=names))
        save("move", decisions.move, names=names, to=there)
        began = time.perf_counter()
        frozen = _frozen(store, plan, [case], verdict)
        explaining.append(time.perf_counter() - began)
        save("confirm", batches.place, frozen=frozen, status="confirmed")
        save(
            "transfer",
            decisions.transfer,
            names=names,
            to=tables.localities[plan.locality_of[case] - 1],
        )
        store.write(partial(decisions.transfer, names=names, to=there), Stamp(anyway=True))
    memory = peak_megabytes()
    return [
        f"{len(tables.cases):,}",
        f"{opening:.2f}",
        *(f"{1000 * median(times):.0f}" for times in seconds.values()),
        f"{1000 * max(map(max, seconds.values())):.0f}",
        f"{1000 * median(explaining):.0f}",
        f"{adding:.2f}",
        f"{timed(store.check):.1f}",
        f"{path.stat().st_size / 1e6:.1f}",
        f"{memory:.0f}",
    ]


def _in_a_process(work: Callable[..., Any], *arguments: Any) -> Any:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
        return process.submit(work, *arguments).result()


def row(families: int) -> list[str]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "record.sqlite"
        return list(_in_a_process(measure, path, *_in_a_process(build, families, path)))


if __name__ == "__main__":
    print_table(_HEADERS, map(row, map(int, sys.argv[1:] or (500, 5_000, 50_000))))
