"""A study's means beside the paper's.

python -m benchmarks.paper REFERENCE STUDY
"""

import argparse
from collections import defaultdict
from pathlib import Path
from statistics import mean

from benchmarks.common import COMPETITION_MODELS, print_table, published_means, rows_of

INSTANCES = 10


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("reference", type=Path, help="the paper's instances and published.csv")
    parser.add_argument("study", type=Path, help="the --out folder of `resettle study`")
    arguments = parser.parse_args()
    published = published_means(arguments.reference)
    values = defaultdict(list)
    for run in rows_of(arguments.study / "runs.csv"):
        values[run["column"], run["model"], run["algorithm"]].append(
            float(run["expected_employed"])
        )
    ours = {key: mean(found) for key, found in values.items() if len(found) == INSTANCES}

    # Columns that were run with the same algorithms share a table.
    tables = defaultdict(list)
    for column in dict.fromkeys(key[0] for key in published):
        for model in COMPETITION_MODELS:
            ran = tuple(key[2] for key in published if key[:2] == (column, model) and key in ours)
            cells = [
                f"{ours[column, model, a]:.2f} / {published[column, model, a]:.2f}" for a in ran
            ]
            if ran:
                tables[ran].append([column, model, *cells])
    for algorithms, rows in tables.items():
        print_table(["column", "model", *algorithms], rows)


if __name__ == "__main__":
    main()
