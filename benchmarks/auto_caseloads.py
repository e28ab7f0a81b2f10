"""`auto` beyond the paper: harder caseloads, proofs, re-planning and keeping time.

python -m benchmarks.auto_caseloads [harder] [proofs] [replanning]
"""

import sys
from collections.abc import Iterator
from dataclasses import replace
from statistics import mean

import numpy as np

from benchmarks.caseloads import HARDER, scored_families
from benchmarks.common import COMPETITION_MODELS, print_table, warm_up
from engine import Instance, Settings, generate, solve
from engine.invented.samples import load_sample

SEEDS = range(3)


def harder() -> Iterator[list[str]]:
    yield [
        "caseload",
        "model",
        "auto",
        "GSEMO-SR",
        "greedy",
        "least lead",
        "gap to bound",
        "overrun",
    ]
    for name, make in HARDER.items():
        for model, seconds in zip(COMPETITION_MODELS, (1, 2), strict=True):
            runs = [
                [
                    solve(make(seed), Settings(model=model, algorithm=a, seconds=seconds))
                    for seed in SEEDS
                ]
                for a in ("auto", "gsemo-sr", "greedy")
            ]
            values = np.array([[run.score.expected_employed for run in row] for row in runs])
            gap = mean((run.upper_bound or 0) / run.score.expected_employed - 1 for run in runs[0])
            overrun = max(run.seconds for run in runs[0]) - seconds
            means = [f"{value:.2f}" for value in values.mean(axis=1)]
            lead = (values[0] - values[1]).min()
            yield [name, model, *means, f"{lead:+.2f}", f"{gap:.1%}", f"{overrun:+.2f} s"]


def proofs() -> Iterator[list[str]]:
    yield ["places", "seed", "short of the optimum after 2 s", "proven in"]
    for spare in (0, 0.1):
        for seed in range(5):
            instance = scored_families(330, 20, seed)
            instance = replace(instance, capacity=np.round(instance.capacity * (1 + spare)))
            quick, full = (solve(instance, Settings(seconds=seconds)) for seconds in (2, 60))
            short = 1 - quick.score.expected_employed / (full.upper_bound or 0)
            proven = f"{full.seconds:.1f} s" if full.optimal else "not in 60 s"
            yield [f"{spare:.0%} spare", str(seed), f"{short:.3%}", proven]


def changes(instance: Instance, elsewhere: int) -> dict[str, Instance]:
    first, second = np.eye(len(instance.localities), dtype=np.int64)[:2]
    case = int(np.argmax(instance.permitted[:, elsewhere] & (instance.locked_to < 0)))
    locked_to = np.where(np.arange(len(instance.cases)) == case, elsewhere, instance.locked_to)
    return {
        "capacity": replace(instance, capacity=instance.capacity + 2 * (second - first)),
        "lock": replace(instance, locked_to=locked_to),
        "jobs": replace(instance, jobs=instance.jobs + 2 * first[:, None]),
    }


def replanning() -> Iterator[list[str]]:
    yield ["instance", "change", "seconds", "against afresh", "moved", "moving few", "moved"]
    instances = {"100 x 10": generate("migrants", 100, 0), "agency": load_sample("agency")}
    for name, instance in instances.items():
        start = solve(instance).plan
        for change, changed in changes(instance, elsewhere=3).items():
            afresh = solve(changed).score.expected_employed
            runs = [solve(changed, Settings(move_cost=cost), start=start) for cost in (0, 0.02)]
            row = [name, change, f"{max(run.seconds for run in runs):.2f}"]
            for run in runs:
                moved = np.count_nonzero(run.plan.locality_of != start.locality_of)
                row += [f"{run.score.expected_employed - afresh:+.2f}", str(moved)]
            yield row


def main() -> None:
    parts = {part.__name__: part for part in (harder, proofs, replanning)}
    warm_up("auto", "gsemo-sr", "greedy")
    for name in sys.argv[1:] or parts:
        rows = parts[name]()
        print_table(next(rows), rows)


if __name__ == "__main__":
    main()
