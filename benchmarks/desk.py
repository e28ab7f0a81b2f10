"""From a click to the drawn page, on the officer's desk: `python -m benchmarks.desk [FAMILIES]`.

The record has 100 localities, every kind of rule, 49 confirmed weeks and one week to place.
"""

import sys
from collections.abc import Callable, Iterator
from dataclasses import replace
from datetime import date
from functools import partial
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from time import perf_counter

import numpy as np

from benchmarks.common import print_table
from benchmarks.record import build
from benchmarks.years import with_every_rule
from engine import Instance
from engine.record import arrivals
from engine.record.store import Store
from engine.record.transaction import Stamp
from tests.browser.harness import PATIENCE_MS, App, find_chromium, launch, serve

_REPEATS = 7
_DRAWN = """text => document.querySelector('[data-testid=stMain]').innerText.includes(text)
    && document.querySelector('[data-testid=stApp]').dataset.testScriptState == 'notRunning'"""


def with_names_and_rules(instance: Instance) -> Instance:
    weeks = 50 * instance.case_of // len(instance.cases)
    names = [f"Given{row} Family{case}x" for row, case in enumerate(instance.case_of)]
    ages = np.random.default_rng(0).integers(80, size=len(names))
    own = {"week": weeks, "Name": names, "Age": ages}
    columns = tuple((header, tuple(map(str, cells))) for header, cells in own.items())
    return with_every_rule(replace(instance, migrant_columns=columns), 0)


def seconds(app: App, act: Callable[[], None], sign: str) -> float:
    app.page.wait_for_timeout(900)  # A quicker click would count as a double click.
    began = perf_counter()
    act()
    app.page.wait_for_function(_DRAWN, arg=sign, polling=20)
    return perf_counter() - began


def rows(app: App, families: int) -> Iterator[list[str]]:
    page, times = app.page, dict[str, list[float]]()
    app.open("year").sees("ready to confirm")
    search = page.get_by_role("textbox", name="Search")
    opening = page.locator("[class*='st-key-open-case-'] button")
    for turn in range(_REPEATS):
        wanted = f"Family{families // 2 + turn}x"
        steps: dict[str, tuple[Callable[[], None], str]] = {
            "A case to place": (opening.nth(turn).click, "Download for an auditor"),
            "The worklist, from a case": (app.button("Back to the list").click, "To place ("),
            "The list of confirmed cases": (partial(app.pick, "Confirmed"), "Confirmed in"),
            "A search": (partial(search.press, "Enter"), "1 case found"),
            "A confirmed case": (opening.first.click, "Download for an auditor"),
        }
        for name, (act, sign) in steps.items():
            if name == "A search":
                search.fill(wanted)
            times.setdefault(name, []).append(seconds(app, act, sign))
        seconds(app, app.button("Back to the list").click, "1 case found")
        seconds(app, partial(app.pick, "To place"), "Proposed for")
    for name, taken in times.items():
        yield [name, *(f"{one:.2f} s" for one in (taken[0], median(taken), max(taken)))]


def main(families: str = "5000") -> None:
    chromium = find_chromium()
    if chromium is None:
        raise SystemExit("This needs Chromium or Chrome on PATH.")
    with TemporaryDirectory() as scratch:
        path = Path(scratch) / "kept" / "agency.sqlite"
        path.parent.mkdir()
        week, _ = build(int(families), path, with_names_and_rules)
        adding = partial(arrivals.add_arrivals, arrivals=week)
        Store.open(path).write(adding, Stamp(day=date(2030, 12, 10)))
        with serve(Path(scratch)) as server, launch(chromium) as browser:
            page = browser.new_page(viewport={"width": 1280, "height": 720})
            page.set_default_timeout(PATIENCE_MS)
            table = rows(App(page, server), int(families))
            print_table(["drawn", "the first time", "median", "slowest"], table)


if __name__ == "__main__":
    main(*sys.argv[1:])
