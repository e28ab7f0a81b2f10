"""How often unnamed totals are found, and how often an ordinary table is questioned.

Run with `python -m benchmarks.totals`. All tables are invented, and have only names and
capacities, so nothing but the numbers tells a total from a town.
"""

import random
from collections.abc import Callable

from engine.tables.inference.sums import Numbers, find_totals

ROUNDS = 400
CAPACITIES: dict[str, Callable[[random.Random], int]] = {
    "1 to 10": lambda rng: rng.randint(1, 10),
    "5 to 60": lambda rng: rng.randint(5, 60),
    "fives to 60": lambda rng: 5 * rng.randint(1, 12),
    "skewed, about 30": lambda rng: round(rng.lognormvariate(3.4, 1)) + 1,
    "skewed, about 400": lambda rng: round(rng.lognormvariate(6, 1)) + 1,
}


def found_in(values: list[int]) -> set[int]:
    match = find_totals(Numbers(values), lambda _: True, lambda *_: 0)
    return set(match.totals) if match.margin >= 0 else set()


def with_totals(
    rng: random.Random, draw: Callable[[random.Random], int], layout: str
) -> list[tuple[int, bool]]:
    """Each row's number, and whether it is a total."""
    rows: list[tuple[int, bool]] = []
    whole = 0
    for _ in range(rng.randint(2, 6)):
        towns = [draw(rng) for _ in range(rng.randint(2, 8))]
        off = rng.choice([-1, 0, 1]) if layout == "rounded subtotals" and sum(towns) > 20 else 0
        rows += [(sum(towns) + off, True)] * (layout != "total") + [(n, False) for n in towns]
        whole += sum(towns)
    rows = [(whole, True)] * (layout in ("total", "both")) + rows
    return rows if rng.random() < 0.5 else rows[::-1]


def main() -> None:
    sizes, layouts = (3, 4, 6, 10, 20, 60), ("total", "subtotals", "both", "rounded subtotals")
    print("Ordinary tables questioned, by rows; then tables with every total found, and no town")
    print(" | ".join(["capacities", *map(str, sizes), *layouts]))
    for name, draw in CAPACITIES.items():
        rng, shares = random.Random(0), []
        for size in sizes:
            tables = ([draw(rng) for _ in range(size)] for _ in range(ROUNDS))
            shares.append(sum(bool(found_in(table)) for table in tables))
        for layout in layouts:
            cases = (with_totals(rng, draw, layout) for _ in range(ROUNDS))
            shares.append(
                sum(
                    found_in([n for n, _ in rows]) == {at for at, row in enumerate(rows) if row[1]}
                    for rows in cases
                )
            )
        print(" | ".join([name, *(f"{count / ROUNDS:.1%}" for count in shares)]))


if __name__ == "__main__":
    main()
