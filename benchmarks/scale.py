"""Time and memory of `resettle solve` by size, reading and scoring included.

python -m benchmarks.scale [ROW ...]
"""

import json
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from time import perf_counter
from typing import Any

from benchmarks.caseloads import caseload
from benchmarks.common import megabytes, print_table, warm_up
from engine import write_instance

# People, localities, professions, model, and whether greedy runs too.
ROWS = [
    (100, 10, 2, "interview", True),
    (1_000, 30, 6, "interview", True),
    (10_000, 100, 20, "interview", True),
    (10_000, 100, 20, "coordination", True),
    (10_000, 20, 2, "interview", True),
    (10_000, 20, 2, "coordination", True),
    (100_000, 1_000, 20, "interview", False),
]

# A process's peak memory starts at its parent's, so a small launcher stands between them.
LAUNCHER = """
import resource, subprocess, sys
subprocess.run(sys.argv[1:], stderr=subprocess.DEVNULL, check=True)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss, file=sys.stderr)
"""


def measure(folder: str, model: str, algorithm: str) -> tuple[Any, float, float]:
    """The command's report, its seconds and its peak megabytes."""
    command = [sys.executable, "-m", "engine", "solve", folder, "--json", "--model", model]
    command += ["--algorithm", algorithm, "--out", str(Path(folder).with_name("plan.csv"))]
    began = perf_counter()
    ended = subprocess.run(
        [sys.executable, "-c", LAUNCHER, *command], capture_output=True, check=True
    )
    return json.loads(ended.stdout), perf_counter() - began, megabytes(int(ended.stderr))


def rows(chosen: list[int]) -> Iterator[list[str]]:
    for people, localities, professions, model, with_greedy in (ROWS[row] for row in chosen):
        with tempfile.TemporaryDirectory() as scratch:
            folder = str(Path(scratch, "instance"))
            write_instance(caseload(people, localities, professions, seed=0), folder)
            auto, seconds, peak = measure(folder, model, "auto")
            greedy = measure(folder, model, "greedy") if with_greedy else None
        yield [
            f"{people:,} x {localities:,} x {professions}",
            model,
            f"{auto['seconds']:.1f} s",
            f"{seconds:.1f} s",
            f"{peak:.0f} MB",
            f"{auto['expected_employed']:,.1f}",
            f"{auto['upper_bound'] / auto['expected_employed'] - 1:.1%}",
            f"{greedy[0]['expected_employed']:,.1f} in {greedy[1]:.0f} s" if greedy else "not run",
        ]


def main() -> None:
    warm_up("auto", "greedy")
    headers = ["people x localities x professions", "model", "search", "in all", "memory", "auto"]
    chosen = [int(row) for row in sys.argv[1:]] or list(range(len(ROWS)))
    print_table([*headers, "gap to bound", "greedy"], rows(chosen))


if __name__ == "__main__":
    main()
