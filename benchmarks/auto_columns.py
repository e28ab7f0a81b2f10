"""`auto` on the paper's instances, beside the published GSEMO-SR and the best values known.

python -m benchmarks.auto_columns REFERENCE [--seconds T] [--columns C ...] [--count N] [--jobs N]
"""

import argparse
from collections.abc import Iterator
from pathlib import Path
from statistics import mean

from joblib import Parallel, delayed

from benchmarks.common import best_known_mean, print_table, published_means, warm_up
from engine import Settings, read_instance, solve

SECONDS = {"interview": 1.0, "coordination": 2.0}


def run(folder: Path, model: str, seconds: float) -> tuple[float, float, bool]:
    result = solve(read_instance(folder).instance, Settings(model=model, seconds=seconds))
    value = result.score.expected_employed
    return value, (result.upper_bound or 0) / value - 1, result.optimal


def columns(arguments: argparse.Namespace, leads: list[tuple[float, float]]) -> Iterator[list[str]]:
    reference, count = arguments.reference, arguments.count
    published = published_means(reference)
    parallel = Parallel(arguments.jobs, prefer="threads")
    for column in arguments.columns or dict.fromkeys(key[0] for key in published):
        row = [column]
        for model, seconds in SECONDS.items():
            values, gaps, proofs = zip(
                *parallel(
                    delayed(run)(
                        reference / column / str(index), model, arguments.seconds or seconds
                    )
                    for index in range(count)
                ),
                strict=True,
            )
            lead = mean(values) - published[column, model, "gsemo-sr"]
            over_best = mean(values) - best_known_mean(reference, column, model, count)
            leads.append((lead, over_best))
            proven = f" ({sum(proofs)} proven)" if any(proofs) else ""
            row += [f"{mean(values):.2f}", f"{lead:+.2f}" if count == 10 else ""]
            row += [f"{over_best:+.3f}", f"{mean(gaps):.1%}{proven}"]
        yield row


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("reference", type=Path, help="the paper's instances and tables")
    parser.add_argument("--seconds", type=float, help="default: 1, and 2 under coordination")
    parser.add_argument("--columns", nargs="+", help="default: all")
    parser.add_argument("--count", type=int, default=10, help="instances of each column")
    parser.add_argument("--jobs", type=int, default=1, help="runs at once")
    arguments = parser.parse_args()
    warm_up("auto")
    leads: list[tuple[float, float]] = []
    headers = [h for m in SECONDS for h in (m, "over published", "over best known", "gap to bound")]
    print_table(["column", *headers], columns(arguments, leads))
    over_published, over_best = zip(*leads, strict=True)
    if arguments.count == 10:
        print(f"\nOver the published GSEMO-SR: at least {min(over_published):+.2f}.")
    print(
        f"\nOver the best known: {mean(over_best):+.3f} on average, {min(over_best):+.3f} at worst."
    )


if __name__ == "__main__":
    main()
