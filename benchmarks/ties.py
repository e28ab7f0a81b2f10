"""Years with ties, beside hindsight, each week alone, the yardstick and another checkout.

python -m benchmarks.ties [--years N] [--other CHECKOUT]
"""

import argparse
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path

import numpy as np

from benchmarks.auto_checkouts import ask, start
from benchmarks.common import print_table
from benchmarks.yardstick import yardstick
from benchmarks.year import outcome
from benchmarks.years import tied_year
from engine import write_instance
from engine.year.place_values import TIED_LEFT_OUT
from engine.year.situation import LEFT_OUT

WORKER = """
import json, sys
from engine import Settings, read_instance, replay
for line in sys.stdin:
    folder, model = json.loads(line)
    year, like = (read_instance(f"{folder}/{name}").instance for name in ("year", "like"))
    done = replay(year, "week", Settings(model=model), expect=year.people, like=like)
    tracks = done.hindsight, done.without_outlook, done.ours
    print(json.dumps([[one.score.expected_employed, one.score.people_unplaced] for one in tracks]))
"""


def rows(years: int, other: Path | None) -> Iterator[list[str]]:
    table = np.full((years, 4, 2), np.nan)
    with ExitStack() as stack:
        scratch = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        checkouts = filter(None, (Path(__file__).parents[1], other))
        here, *others = (stack.enter_context(start(one, WORKER)) for one in checkouts)
        for number, row in enumerate(table):
            year, ties = tied_year(number)
            folder = scratch / str(number)
            folder.mkdir()
            write_instance(year.instance, folder / "year")
            write_instance(year.like, folder / "like")
            (best, fewest), row[0], row[1] = ask(here, [str(folder), year.model])
            for worker in others:
                row[2] = ask(worker, [str(folder), year.model])[-1]
            if year.model == "independent":
                row[3] = outcome(year, yardstick(year, ties, LEFT_OUT * TIED_LEFT_OUT))
            row[:] = (row - [0, fewest]) * [100 / best, 1]
            is_dominated = row[1, 0] < row[0, 0] and row[1, 1] > row[0, 1]
            name = f"{number}, {year.model}, {ties.share:.0%} tied"
            yield [name, *map(_cell, row), "yes" * bool(is_dominated)]
    for name, part in (("independent", table[::2]), ("competition", table[1::2]), ("all", table)):
        totals = np.column_stack([part[:, :, 0].mean(axis=0), part[:, :, 1].sum(axis=0)])
        yield [f"mean (sum), {name}", *map(_cell, totals), ""]


def _cell(figures: np.ndarray) -> str:
    return "" if np.isnan(figures[0]) else f"{figures[0]:.1f}% ({figures[1]:+.0f})"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--years", type=int, default=20)
    parser.add_argument("--other", type=Path, help="the root of another checkout")
    arguments = parser.parse_args()
    headers = ["year", "each week alone", "here", "there", "yardstick", "worse than alone on both"]
    print_table(headers, rows(arguments.years, arguments.other and arguments.other.resolve()))


if __name__ == "__main__":
    main()
