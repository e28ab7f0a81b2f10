"""`auto` beside one plain HiGHS call, on years of 329 families under `independent`.

python -m benchmarks.auto_highs [--seeds N ...]
"""

import argparse
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from time import perf_counter, process_time
from typing import TypeVar

import highspy
import numpy as np

from benchmarks.caseloads import scored_families
from benchmarks.common import print_table
from engine import Instance, solve

Found = TypeVar("Found")


def plain_highs(instance: Instance, people: int) -> float:
    """The textbook program at HiGHS's defaults, but for no gap. It is told how many to place."""
    case, locality = np.nonzero(instance.permitted)
    size, columns = instance.case_size[case].astype(float), np.arange(len(case), dtype=np.int32)
    highs = highspy.Highs()  # type: ignore[no-untyped-call]
    for option, value in {"output_flag": False, "threads": 1, "mip_rel_gap": 0.0}.items():
        highs.setOptionValue(option, value)
    highs.addVars(len(case), np.zeros(len(case)), np.ones(len(case)))
    highs.changeColsCost(len(case), columns, -np.nan_to_num(instance.probability[case, locality]))
    highs.changeColsIntegrality(len(case), columns, np.ones(len(case), np.uint8))
    for own in (columns[case == one] for one in range(len(instance.cases))):
        highs.addRow(0, 1, len(own), own, np.ones(len(own)))
    for at, capacity in enumerate(instance.capacity):
        here = columns[locality == at]
        highs.addRow(0, capacity, len(here), here, size[here])
    highs.addRow(people, np.inf, len(case), columns, size)
    highs.run()
    return -float(highs.getInfo().objective_function_value)


def timed(work: Callable[[], Found]) -> tuple[Found, list[float]]:
    """With the seconds on the clock, and those of the processor in all threads."""
    clock, processor = perf_counter(), process_time()
    return work(), [perf_counter() - clock, process_time() - processor]


def rows(seeds: list[int]) -> Iterator[list[str]]:
    totals = np.zeros((2, 2))
    for spare in (0, 0.1):
        for seed in seeds:
            instance = scored_families(329, 20, seed)
            instance = replace(instance, capacity=np.round(instance.capacity * (1 + spare)))
            ours, our_seconds = timed(partial(solve, instance))
            best, seconds = timed(partial(plain_highs, instance, ours.score.people_placed))
            totals += [our_seconds, seconds]
            agrees = ours.optimal and abs(ours.score.value - best) < 1e-4
            verdict = "yes" if agrees else f"no: {ours.score.value:.4f} and {best:.4f}"
            yield [f"{spare:.0%} spare", str(seed), *_cells([our_seconds, seconds]), verdict]
    yield ["all", "", *_cells(totals.tolist()), ""]


def _cells(seconds: list[list[float]]) -> list[str]:
    return [f"{clock:.2f} s ({processor:.2f})" for clock, processor in seconds]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, nargs="+", default=list(range(5)))
    seeds = parser.parse_args().seeds
    solve(scored_families(60, 5, 0))
    headers = ["places", "seed", "auto (processor)", "HiGHS (processor)", "same optimum, proven"]
    print_table(headers, rows(seeds))


if __name__ == "__main__":
    main()
