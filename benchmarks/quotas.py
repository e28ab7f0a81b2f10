"""Advised quotas against unchanged shares, on fresh years that are placed week by week.

python -m benchmarks.quotas [--years N] [--seed S]
"""

import argparse
from collections import defaultdict
from dataclasses import replace
from time import perf_counter

import numpy as np

from benchmarks.common import print_table
from benchmarks.year import outcome, week_by_week
from benchmarks.years import Kind, Year, invent
from engine import Settings
from engine.year import Outlook
from engine.year.quotas import Request, advise_quotas

KINDS = {
    "independent": Kind(weeks=20),
    "independent, a third tied": Kind(weeks=20, tied=0.3),
    "interview": Kind("interview", weeks=20, localities=10),
    "correction, a tenth tied": Kind("correction", weeks=20, localities=12, tied=0.1),
}


def trial(kind: Kind, seed: int) -> list[float]:
    """The advice sees one year of 300 families, and is judged on another from the same world."""
    fresh, seen, model = invent(kind, seed)
    random = np.random.default_rng([seed, 2])
    people = round(fresh.people * random.normal(1, 0.025))
    places = round(people * random.uniform(1.05, 1.2))
    shares, leeway = seen.capacity * places / seen.capacity.sum(), random.uniform(0.15, 0.5)
    least, most = np.floor(shares * (1 - leeway)), np.ceil(shares * (1 + leeway))
    request = Request(people, places, tuple(least.astype(int)), tuple(most.astype(int)))
    began = perf_counter()
    advice = advise_quotas(seen, request, Settings(model=model))
    effect, seconds = advice.effect(advice.quotas), perf_counter() - began

    def placed_under(quotas: np.ndarray) -> tuple[float, int]:
        year = Year(replace(fresh, capacity=quotas), seen, model)
        return outcome(year, week_by_week(year, Outlook(in_year=people, like=seen))[-1])

    (before, _), (after, left_out) = map(placed_under, (advice.unchanged, advice.quotas))
    gain = after - before
    return [
        *(gain > 0, effect.low <= gain <= effect.high, left_out > 0, effect.risk),
        *(gain, effect.gain, (effect.high - effect.low) / 2, seconds),
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--years", type=int, default=100)
    parser.add_argument("--seed", type=int, default=7000)
    arguments, results = parser.parse_args(), defaultdict(list)
    for number in range(arguments.years):
        name = list(KINDS)[number % len(KINDS)]
        results[name].append(trial(KINDS[name], arguments.seed + number))
    results["all"] = [row for rows in results.values() for row in rows]
    print_table(
        [
            *("kind", "years", "advice gains", "inside the interval", "someone left out"),
            *("that, as stated", "true gain", "stated gain", "half of the interval", "seconds"),
        ],
        (
            [
                name,
                len(rows),
                *np.sum(rows, 0)[:4].round().astype(int),
                *np.mean(rows, 0)[4:].round(1),
            ]
            for name, rows in results.items()
        ),
    )


if __name__ == "__main__":
    main()
