"""What reasons and locality sheets add to an export: `python -m benchmarks.exports`."""

import time
from collections.abc import Callable
from functools import partial

import numpy as np

from benchmarks.caseloads import caseload
from benchmarks.common import print_table
from engine import Instance, Plan, Score, Settings, read_plan, solve
from engine.explaining import placement_reasons
from engine.explaining.prospects import Prospects
from engine.invented.samples import load_sample
from engine.tables import plan_bytes

_HEADERS = (
    *("People", "Localities", "Reasons, s", "Estimates' error"),
    *("Plain CSV, s", "Full CSV, s", "Plain Excel, s", "Full Excel, s"),
)


def cpu_seconds(work: Callable[[], object]) -> str:
    began = time.process_time()
    work()
    return f"{time.process_time() - began:.2f}"


def error(instance: Instance, plan: Plan, score: Score) -> float:
    """Of the quick estimate of a job seeker's chance elsewhere: the root mean square of 200."""
    prospects, random = Prospects(instance, plan, score), np.random.default_rng(0)
    cases = random.choice(np.flatnonzero(prospects.job_seekers), 200)
    others = (plan.locality_of[cases] + 1) % len(instance.localities)
    estimated = prospects.newcomers.own(cases)[np.arange(len(cases)), others]
    scored = [prospects.joining(case, there)[0] for case, there in zip(cases, others, strict=True)]
    return float(np.sqrt((((estimated - scored) / prospects.job_seekers[cases]) ** 2).mean()))


def row(instance: Instance) -> list[str]:
    result = solve(instance, Settings(seconds=3))
    plan, score = result.plan, result.score
    reasons: dict[int, str] = {}
    seconds = cpu_seconds(lambda: reasons.update(placement_reasons(instance, plan, score)))
    cells = [
        f"{instance.people:,}",
        str(len(instance.localities)),
        seconds,
        f"{error(instance, plan, score):.3f}",
    ]
    files: dict[str, bytes] = {}

    def export(kind: str, settings: Settings | None) -> None:
        files[kind] = plan_bytes(
            instance, plan, score, kind="csv" if kind == "csv" else "xlsx", settings=settings
        )

    for kind in ("csv", "xlsx"):
        cells += [cpu_seconds(partial(export, kind, one)) for one in (None, result.settings)]
        assert read_plan(instance, {f"plan.{kind}": files[kind]}).plan == plan
    return cells


def main() -> None:
    families = partial(caseload, seed=1, largest_family=4, by_locality=True, spare_places=0.05)
    instances = load_sample("agency"), families(2_000, 40, 8), families(40_000, 100, 20)
    print_table(_HEADERS, map(row, instances))


if __name__ == "__main__":
    main()
