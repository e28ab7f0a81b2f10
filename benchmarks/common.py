"""What the benchmarks share: the reference data, warm kernels and Markdown tables."""

import csv
import resource
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path
from statistics import mean

from engine import Settings, generate, solve

COMPETITION_MODELS = ("interview", "coordination")


def rows_of(path: Path) -> list[dict[str, str]]:
    return list(csv.DictReader(path.read_text(encoding="utf-8-sig").splitlines()))


def published_means(reference: Path) -> dict[tuple[str, str, str], float]:
    """By column, model and algorithm."""
    return {
        (f"{row['sweep']}-{row['value']}", row["model"], row["algorithm"]): float(row["mean"])
        for row in rows_of(reference / "published.csv")
    }


def best_known_mean(reference: Path, column: str, model: str, count: int) -> float:
    return mean(
        float(row["best"])
        for row in rows_of(reference / "best_known.csv")
        if (f"{row['sweep']}-{row['value']}", row["model"]) == (column, model)
        and int(row["index"]) < count
    )


def warm_up(*algorithms: str) -> None:
    for model in COMPETITION_MODELS:
        for algorithm in algorithms:
            solve(generate("jobs", 60, 0), Settings(model=model, algorithm=algorithm, seconds=0.05))


def megabytes(maxrss: int) -> float:
    return maxrss / (2**20 if sys.platform == "darwin" else 2**10)


def peak_megabytes() -> float:
    return megabytes(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)


def print_table(headers: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    print(f"\n| {' | '.join(headers)} |\n|{'---|' * len(headers)}")
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)
