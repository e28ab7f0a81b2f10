"""GSEMO-SR and `auto` beside those of another checkout: their speed, and their seeded plans.

python -m benchmarks.auto_checkouts OTHER [--repeats N]
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path
from statistics import median
from typing import Any

from benchmarks.caseloads import HARDER, scored_families
from benchmarks.common import print_table
from engine import generate, write_instance

INSTANCES = {
    "100 people": lambda: generate("migrants", 100, 0),
    "20 professions": lambda: generate("professions", 20, 0),
    "large families": lambda: HARDER["large families"](0),
    "100 families": lambda: scored_families(100, 8, 0),
}
# Algorithm, instance, model and evaluations.
RUNS = [
    ("gsemo-sr", "100 people", "interview", 1_000_000),
    ("gsemo-sr", "100 people", "coordination", 500_000),
    ("gsemo-sr", "large families", "interview", 1_000_000),
    ("auto", "100 people", "interview", 1_000_000),
    ("auto", "100 people", "coordination", 300_000),
    ("auto", "large families", "interview", 1_000_000),
    ("auto", "20 professions", "interview", 3_000_000),
    ("auto", "100 families", "independent", 3_000_000),
    ("additive", "100 people", "interview", None),
]

# The searching thread's own processor time is steady even on a busy machine.
WORKER = """
import json, sys, time
from engine import Settings, read_instance, solve
for line in sys.stdin:
    folder, settings = json.loads(line)
    instance = read_instance(folder).instance
    began = time.thread_time()
    result = solve(instance, Settings(seed=1, **settings))
    seconds = time.thread_time() - began
    print(json.dumps([seconds, result.plan.locality_of.tolist(), result.score.expected_employed]))
"""


def start(checkout: Path, program: str = WORKER) -> "subprocess.Popen[str]":
    return subprocess.Popen(
        [sys.executable, "-u", "-c", program],
        cwd=checkout,
        env={**os.environ, "PYTHONPATH": str(checkout)},
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
    )


def ask(worker: "subprocess.Popen[str]", request: Any) -> Any:
    assert worker.stdin and worker.stdout
    print(json.dumps(request), file=worker.stdin, flush=True)
    return json.loads(worker.stdout.readline())


def rows(other: Path, repeats: int) -> Iterator[list[str]]:
    with ExitStack() as stack:
        scratch = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        workers = [stack.enter_context(start(one)) for one in (Path(__file__).parents[1], other)]
        for name, make in INSTANCES.items():
            write_instance(make(), scratch / name)
        for algorithm, name, model, evaluations in RUNS:
            settings = {"algorithm": algorithm, "model": model, "evaluations": evaluations}
            # In turns, so that both meet the same load. The first turn loads the kernels.
            turns = [
                [ask(worker, [str(scratch / name), settings]) for worker in workers]
                for _ in range(1 + repeats)
            ]
            ratio = median(here[0] / there[0] for here, there in turns[1:])
            (seconds, plan, value), (their_seconds, their_plan, their_value) = turns[-1]
            same = "yes" if plan == their_plan else f"no, {value - their_value:+.4f}"
            times = [f"{seconds:.2f} s", f"{their_seconds:.2f} s", f"{ratio:.2f}"]
            yield [algorithm, name, model, *times, same]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("other", type=Path, help="the root of the other checkout")
    parser.add_argument("--repeats", type=int, default=5)
    arguments = parser.parse_args()
    headers = ["algorithm", "instance", "model", "here", "there", "median ratio", "same plan"]
    print_table(headers, rows(arguments.other.resolve(), arguments.repeats))


if __name__ == "__main__":
    main()
