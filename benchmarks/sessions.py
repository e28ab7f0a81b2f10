"""The dashboard's memory over many runs, driven through a real browser.

    python -m benchmarks.sessions [--runs 200]

Each run is a re-plan of 100 people after a slider has moved. The page is refreshed now and then.
Exits with 1 if the server's memory is not flat once the undo history has filled.
"""

import argparse
import statistics
import sys
import tempfile
from pathlib import Path

import psutil

from engine.invented.samples import load_sample
from engine.workbench.bench import UNDO_STEPS
from tests.browser.harness import PATIENCE_MS, App, find_chromium, launch, serve

REFRESH_EVERY = 25
FLAT_MB_PER_RUN = 0.1


def resident_megabytes(app: App, runs: int) -> list[float]:
    server = psutil.Process(app.server.pid)
    instance = load_sample("hundred")
    app.open("data").load_sample("hundred")
    app.go("Plan")
    sizes = []
    for run in range(1, runs + 1):
        app.page.get_by_role("slider").nth(run % len(instance.localities)).press("ArrowRight")
        # This line is drawn after the headline, so the headline is not the last run's.
        app.sees(f"{instance.capacity.sum() + run} places for")
        app.sees("job seekers find work")
        app.settle()
        sizes.append(server.memory_info().rss / 2**20)
        if run % REFRESH_EVERY == 0:
            print(f"after {run:3} runs: {sizes[-1]:.0f} MB", flush=True)
            app.page.reload()
    return sizes


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=200)
    runs = parser.parse_args().runs
    if runs < 2 * UNDO_STEPS:
        parser.error(f"give at least {2 * UNDO_STEPS} runs")
    chromium = find_chromium() or sys.exit("This benchmark needs Chromium or Chrome on PATH.")
    with (
        tempfile.TemporaryDirectory() as folder,
        serve(Path(folder)) as server,
        launch(chromium) as browser,
    ):
        page = browser.new_page(reduced_motion="reduce")
        page.set_default_timeout(PATIENCE_MS)
        settled = resident_megabytes(App(page, server), runs)[UNDO_STEPS:]
    growth = statistics.linear_regression(range(len(settled)), settled).slope
    print(f"growth after run {UNDO_STEPS}: {growth:+.3f} MB a run (flat is {FLAT_MB_PER_RUN})")
    return int(growth > FLAT_MB_PER_RUN)


if __name__ == "__main__":
    sys.exit(main())
