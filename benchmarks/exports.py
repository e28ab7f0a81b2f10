"""What reasons and locality sheets add to an export: `python -m benchmarks.exports`."""

import time
from collections.abc import Callable
from functools import partial

from benchmarks.caseloads import caseload
from benchmarks.common import print_table
from engine import Instance, Settings, read_plan, solve
from engine.explaining import placement_reasons
from engine.invented.samples import load_sample
from engine.tables import plan_bytes

_HEADERS = (
    *("People", "Localities", "Reasons, s", "Comparison left open"),
    *("Plain CSV, s", "Full CSV, s", "Plain Excel, s", "Full Excel, s"),
)


def cpu_seconds(work: Callable[[], object]) -> str:
    began = time.process_time()
    work()
    return f"{time.process_time() - began:.2f}"


def row(instance: Instance) -> list[str]:
    result = solve(instance, Settings(seconds=3))
    plan, score = result.plan, result.score
    reasons: dict[int, str] = {}
    seconds = cpu_seconds(lambda: reasons.update(placement_reasons(instance, plan, score)))
    left_open = sum("has room and might" in reason for reason in reasons.values()) / len(reasons)
    cells = [f"{instance.people:,}", str(len(instance.localities)), seconds, f"{left_open:.0%}"]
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
