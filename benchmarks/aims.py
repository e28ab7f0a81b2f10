"""Aims against a plain integer program, and how long the dashboard takes over them.

python -m benchmarks.aims quality [--cases 100 200 300]
python -m benchmarks.aims speed
"""

import argparse
from collections.abc import Iterator
from dataclasses import replace
from time import perf_counter

from benchmarks.aims_program import PlainProgram, with_aim_columns
from benchmarks.caseloads import scored_families
from benchmarks.common import print_table
from engine import Settings, solve
from engine.invented.samples import load_sample
from engine.solvers.aims.drawing import lottery_chances
from engine.support.runs import Runner
from engine.workbench.aims import wish_curve
from engine.workbench.bench import Workbench

AIMS = {
    "priority": {"priority": "urgency"},
    "balance": {"balance": 0.95},
    "least chance": {"least_chance": 0.45},
    "fair by": {"fair_by": "group"},
    "wishes": {"wishes": 3},
}
COMBINED = {name: value for aim in AIMS.values() for name, value in aim.items()}


def quality(sizes: list[int]) -> Iterator[list[object]]:
    for cases in sizes:
        full = with_aim_columns(scored_families(cases, cases // 20 + 5, cases), cases)
        for places in (0.85, 1.2):
            instance = replace(full, capacity=(full.capacity * places).round())
            plain = solve(instance)
            for name, aims in {**AIMS, "all five": COMBINED}.items():
                if name in (("priority", "fair by") if places > 1 else ("balance",)):
                    continue  # It would have nothing to do.
                settings = Settings(**aims)
                result = solve(instance, settings, earlier=plain)
                peer = PlainProgram(instance, settings, lottery_chances(instance, "independent"))
                ours, best = peer.reached(result.plan.locality_of), peer.bounds(1e-3, 120)
                share = ours.employed / best.employed
                if settings.wishes is not None:
                    before = result.stages[-2].score.expected_employed / best.employed
                    share = min(before, ours.wish_score / best.wish_score)
                yield [
                    cases,
                    f"{places:.0%}",
                    name,
                    "same" if ours.placed == best.placed else f"{ours.placed} of {best.placed}",
                    f"{ours.served} of {best.served}" if settings.least_chance else "",
                    f"{ours.shortfall:.3f}, {best.shortfall:.3f}" if settings.fair_by else "",
                    f"{share:.2%}",
                    f"{result.employment_given_up:.2f}",
                    f"{result.seconds:.1f}",
                ]


def speed() -> Iterator[list[object]]:
    """Each aim joins those before it, and is then changed while all the others are set."""
    bench = Workbench(Runner(), load_sample("agency"), "Agency")
    solve(bench.instance, Settings(least_chance=0.2, fair_by="sex", evaluations=10))
    bench.set_capacities(bench.instance.capacity * 0.9 // 1)  # So that priority has work to do.
    bench.run.wait()
    changes = [
        {"priority": "urgency"},
        {"balance": 0.9},
        {"least_chance": 0.2},
        {"fair_by": "language"},
        {"wishes": 2},
        {"wishes": 4},
        {"fair_by": "schooling"},
        {"least_chance": 0.3},
        {"balance": 1},
        {"priority": None},
    ]
    for change in changes:
        began = perf_counter()
        bench.configure(**change)
        bench.run.wait()
        assert bench.state.current, bench.run.problems
        yield [change, len(bench.state.settings.aims), f"{perf_counter() - began:.1f}"]
    began = perf_counter()
    points = list(wish_curve(bench.state, bench.state.current, lambda: False))
    yield [f"the curve, {len(points)} points", 4, f"{perf_counter() - began:.1f}"]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("what", choices=["quality", "speed"])
    parser.add_argument("--cases", type=int, nargs="+", default=[100, 200, 300])
    arguments = parser.parse_args()
    if arguments.what == "speed":
        print_table(["change", "aims set", "seconds"], speed())
    else:
        headers = "cases, places, aim, placed, served, shortfalls, of the bound, cost, seconds"
        print_table(headers.split(", "), quality(arguments.cases))
