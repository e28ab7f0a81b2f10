"""What a planner waits for: the set-up, each page's first click, and closing during a hard proof.

    python -m benchmarks.waiting [--keep-kernels] [--only NAME ...]

Kernels are compiled from nothing, as run.py does it. Each click then gets a dashboard of its own,
and is made as soon as the first page is drawn. The later click is the same one in a new session,
once the dashboard is idle. Exits with 1 if a first click takes over 2 s more, or closing over 3 s.
"""

import argparse
import os
import re
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from subprocess import Popen

import numpy as np
import psutil
from playwright.sync_api import Browser

from benchmarks.common import print_table
from engine import Instance, write_instance
from tests.browser.harness import PATIENCE_MS, App, Server, find_chromium, launch
from tests.processes import RESETTLE, free_port, started, text_of, wait_until

MOST_EXTRA_SECONDS, MOST_CLOSING_SECONDS = 2.0, 3.0


def plan(app: App) -> None:
    app.click("Run")
    app.sees("Auto, interview model")


def coordination(app: App) -> None:
    app.choose("Model", "Coordination")
    app.click("Run")
    app.sees("Auto, coordination model")


def results(app: App) -> None:
    app.go("Results")
    plan(app)
    app.download("Download Excel", app.server.log.parent)


def data(app: App) -> None:
    app.go("Data")
    app.load_sample("hundred")


def learn(app: App) -> None:
    app.go("Learn")
    app.click("Try an invented history")
    app.click("Learn from it")
    app.button("Use these chances").wait_for()


def year(app: App) -> None:
    app.go("Year")
    app.click("Try an invented year in progress")
    app.click("Try next week's invented arrivals")
    app.click("Add and plan")
    app.button("Confirm this batch").wait_for()


def compare(app: App) -> None:
    app.go("Compare")
    app.click("Compare")
    app.sees(re.compile("^About .* find work with"))


def search_space(app: App) -> None:
    app.go("Search space")
    app.sees("GSEMO-SR ends")


def study(app: App) -> None:
    app.go("Study")
    app.fill("Instances of each", 1)
    app.choose("Evaluations a run", "100,000")
    app.click("Run the study")
    app.sees(re.compile("ranks? first"))


CLICKS = (plan, coordination, results, data, learn, year, compare, search_space, study)


@contextmanager
def dashboard(browser: Browser, folder: Path) -> Iterator[tuple[Callable[[], App], Popen[bytes]]]:
    """A way to open sessions, and the server's process."""
    port = free_port()
    server = Server(f"http://127.0.0.1:{port}", folder / "log", 0)
    with (
        started(*RESETTLE, "--port", port, "--no-browser", log=server.log) as process,
        browser.new_context(reduced_motion="reduce") as window,
    ):
        window.set_default_timeout(PATIENCE_MS)
        wait_until(lambda: server.url in text_of(server.log), process)
        yield lambda: App(window.new_page(), server).open(), process


def seconds_of(work: Callable[..., object], *arguments: object) -> float:
    began = time.perf_counter()
    work(*arguments)
    return time.perf_counter() - began


def first_and_later(browser: Browser, folder: Path, click: Callable[[App], None]) -> list[float]:
    """Seconds from launch to the first page, of the first click, and of a later one."""
    began = time.perf_counter()
    with dashboard(browser, folder) as (session, process):
        app = session()
        opening, first = time.perf_counter() - began, seconds_of(click, app)
        app.page.close()
        while psutil.Process(process.pid).cpu_percent(interval=1) > 5:
            pass
        return [opening, first, seconds_of(click, session())]


def hard_to_prove() -> Instance:
    """Families that use four scarce resources, and are worth about as much as they use."""
    random = np.random.default_rng(0)
    uses = random.integers(1, 100, (150, 4))
    return Instance(
        migrants=tuple(f"F{number}" for number in range(150)),
        localities=tuple(f"T{number}" for number in range(12)),
        capacity=np.full(12, 20),
        probability=(uses.mean(axis=1)[:, None] / 110 + random.random((150, 12)) / 20).round(6),
        resources=tuple("abcd"),
        uses=uses,
        limits=np.tile(uses.sum(axis=0) // 13, (12, 1)),
    )


def closing(browser: Browser, folder: Path) -> float:
    write_instance(hard_to_prove(), folder / "hard.xlsx")
    with dashboard(browser, folder) as (session, process):
        app = session()
        app.go("Data")
        app.upload([folder / "hard.xlsx"])
        app.sees("150 people")
        app.go("Plan")
        app.sees("Advanced").click()
        app.sees("Allow empty places").click()
        app.fill("Time limit in seconds", 600)
        app.click("Run")
        app.sees(re.compile("^Searching"))
        app.page.wait_for_timeout(20_000)
        app.sees(re.compile("^Searching"))
        process.send_signal(signal.SIGINT)
        return seconds_of(process.wait)


def main() -> int:
    names = [click.__name__ for click in CLICKS]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--keep-kernels", action="store_true", help="use those already on disk")
    parser.add_argument("--only", nargs="+", choices=[*names, "closing"])
    options = parser.parse_args()
    wanted, missed = options.only or [*names, "closing"], False
    chromium = find_chromium() or sys.exit("This benchmark needs Chromium or Chrome on PATH.")

    def rows() -> Iterator[list[str]]:
        nonlocal missed
        for click in (click for click in CLICKS if click.__name__ in wanted):
            opening, first, later = first_and_later(browser, folder, click)
            missed |= first - later > MOST_EXTRA_SECONDS
            yield [click.__name__, *(f"{s:.1f}" for s in (opening, first, later, first - later))]

    with tempfile.TemporaryDirectory() as name, launch(chromium) as browser:
        folder = Path(name)
        os.environ["RESETTLE_PROJECTS"] = name
        if not options.keep_kernels:
            os.environ["NUMBA_CACHE_DIR"] = name
        set_up = seconds_of(subprocess.check_call, [sys.executable, "-m", "engine.warmup"])
        print(f"Compiling during set-up: {set_up:.0f} s")
        print_table(["Click", "Launch, s", "First, s", "Later, s", "Extra, s"], rows())
        if "closing" in wanted:
            seconds = closing(browser, folder)
            missed |= seconds > MOST_CLOSING_SECONDS
            print(f"\nCtrl-C during a hard proof: {seconds:.1f} s")
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
