"""How far the bound of a default run lies above its plan, beside the bound that needs no lists.

python -m benchmarks.auto_bounds [YEARS] [--model M]
"""

import argparse
from collections.abc import Iterator
from pathlib import Path
from time import process_time

from benchmarks.caseloads import HARDER, caseload
from benchmarks.common import print_table
from engine import Instance, Settings, read_instance, solve
from engine.invented.samples import load_sample
from engine.models.registry import market_for
from engine.solvers.bounds.allowance import Allowance
from engine.solvers.bounds.lagrangian import lagrangian_bounds


def instances(years: Path | None) -> Iterator[tuple[str, Instance]]:
    yield "agency sample", load_sample("agency")
    for folder in sorted(years.glob("jobs-*/*-year")) if years else ():
        yield f"{folder.parent.name}, {folder.name}", read_instance(folder).instance
    yield "60 large families", HARDER["large families"](0)
    yield "100 families, tight rules", HARDER["tight rules"](0)
    yield "300 families", caseload(300, 15, 5, 0, largest_family=6)
    for spare in (0.1, 0):
        instance = caseload(300, 15, 5, 0, largest_family=6, by_locality=True, spare_places=spare)
        yield f"300 families, chances by locality, {spare:.0%} spare", instance
    yield "1,000 x 30 x 6", caseload(1000, 30, 6, 0)
    yield "1,000 x 30 x 6, chances by locality", caseload(1000, 30, 6, 0, by_locality=True)


def rows(years: Path | None, model: str) -> Iterator[list[str]]:
    for name, instance in instances(years):
        began = process_time()
        result = solve(instance, Settings(model=model))
        seconds = f"{result.seconds:.1f} s ({process_time() - began:.1f})"
        market, value = market_for(instance, model), result.score.value
        constraints = market.objective.placing_as_many(instance, result.plan)
        bounds = result.upper_bound or 0, min(lagrangian_bounds(market, constraints, Allowance()))
        yield [name, seconds, f"{value:,.2f}", *(f"{bound / value - 1:.1%}" for bound in bounds)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("years", type=Path, nargs="?", help="a folder of years of arrivals")
    parser.add_argument("--model", default="interview")
    arguments = parser.parse_args()
    solve(caseload(300, 20, 4, 0), Settings(model=arguments.model, seconds=0.1))
    headers = ["caseload", "search (processor)", "plan", "bound above it", "multipliers on jobs"]
    print_table(headers, rows(arguments.years, arguments.model))


if __name__ == "__main__":
    main()
