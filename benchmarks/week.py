"""The steps of a kept year's last week, but for the search: `python -m benchmarks.week`."""

import tempfile
import time
from collections.abc import Callable
from dataclasses import replace
from datetime import date, timedelta
from pathlib import Path
from typing import TypeVar

import numpy as np

from benchmarks.caseloads import caseload
from benchmarks.common import peak_megabytes, print_table
from engine import Instance, Settings, solve
from engine.project import Project, Year, keeping
from engine.tables.export.writing import full_tables, rows_of
from engine.tables.formats.workbook_writer import workbook_bytes
from engine.workbench.outcome import scored
from engine.workbench.state import from_project
from engine.workbench.year import arrivals, beginning, confirming, repeats, storing
from engine.workbench.year.intake import Intake
from engine.year import some_cases

T = TypeVar("T")
_HEADERS = (
    *("Families", "Localities", "Read the week's file, s", "Read a file of the whole year, s"),
    *("Add, s", "Confirm, s", "Save, s", "Open, s", "File, MB", "Peak memory, MB"),
)
_FIRST_DAY = date(2030, 1, 1)


def row(families: int, localities: int, home: Path) -> list[str]:
    whole = caseload(families, localities, 6, 1, largest_family=4, by_locality=True, spare_places=1)
    plan = solve(whole, Settings(seconds=2)).plan
    earlier, new = np.split(np.arange(families), [families - families // 50])
    day = _FIRST_DAY + timedelta(weeks=49)
    year = Year(name="Y", first_day=_FIRST_DAY, last_day=date(2030, 12, 31), as_of=day)
    placed = replace(some_cases(whole, earlier), locked_to=plan.locality_of[earlier])
    state = beginning.begun(from_project(Project(placed, Settings()), "Y"), year, "placed")
    state, cells = storing.kept_in(state, home), [f"{families:,}", str(localities)]

    def timed(work: Callable[[], T]) -> T:
        began = time.process_time()
        result = work()
        cells.append(f"{time.process_time() - began:.1f}")
        return result

    def read(people: Instance) -> Instance:
        tables = {name: rows_of(table) for name, table in full_tables(people).items()}
        data = workbook_bytes({name: tables[name] for name in ("migrants", "probabilities")})

        def work() -> Instance:
            found = Intake({"arrivals.xlsx": data}, state.tables, None).people
            assert len(repeats.sort_out(state, found).new) == len(new)
            return found

        return timed(work)

    batch = read(some_cases(whole, new))
    read(whole)
    state = timed(lambda: arrivals.added(state, batch, day))
    shown = replace(scored("Plan", state.instance, state.settings, plan), year=state.year)
    state = timed(lambda: confirming.confirmed(replace(state, outcome=shown), shown, day))
    kept = timed(lambda: storing.saved(state)).kept
    assert kept is not None
    assert timed(lambda: storing.opened(kept.folder)).placed == plan
    size = (kept.folder / keeping.LATEST).stat().st_size / 1e6
    return [*cells, f"{size:.1f}", f"{peak_megabytes():.0f}"]


def main() -> None:
    with tempfile.TemporaryDirectory() as home:
        sizes = (300, 20), (5_000, 100)
        print_table(_HEADERS, (row(*size, Path(home)) for size in sizes))


if __name__ == "__main__":
    main()
