"""Learning from histories as agencies hold them, where place suits nobody in particular.

python -m benchmarks.learning_untidy [false_gains] [unfinished] [order] [--count N]
"""

import argparse
from collections.abc import Callable, Iterator

import numpy as np
from scipy.special import expit, softmax

from benchmarks.common import print_table
from engine import Instance
from engine.invented.histories import World, as_csv
from engine.learning.cohort import NEWEST_LEFT_OUT, cohort_of
from engine.learning.learner import learn
from engine.tables.findings import warnings_among
from engine.tables.readers.history import History, read_history

Columns = dict[str, np.ndarray]
Random = np.random.Generator
_FIRST_DAY, _DAYS = np.datetime64("2019-01-07"), 1800


def _placed(odds: np.ndarray, random: Random) -> np.ndarray:
    return (odds.cumsum(axis=1)[:, :-1] < random.random((len(odds), 1))).sum(axis=1)


def _plain(world: World, rows: int, random: Random) -> tuple[Columns, np.ndarray]:
    """People in the order of arrival, sent anywhere, and the chance that each has everywhere."""
    columns = world.people(rows, random)
    columns["arrived"] = _FIRST_DAY + np.sort(random.integers(_DAYS, size=rows))
    columns["locality"] = random.choice(world.names, rows)
    return columns, world.chances(columns)[:, 0]


def _drawn(chances: np.ndarray, random: Random) -> np.ndarray:
    return (random.random(len(chances)) < chances).astype(np.int64).astype(object)


def drifting(world: World, rows: int, random: Random) -> Columns:
    """Towns' fortunes, their shares of arrivals and the mix of arrivals all change with time."""
    columns, _ = _plain(world, rows, random)
    time = np.linspace(-1, 1, rows)
    regions = np.unique(columns["region"])
    mix = softmax(time[:, None] * random.normal(0, 2, len(regions)), axis=1)
    columns["region"] = regions[_placed(mix, random)]
    columns["education"][random.random(rows) < 0.4 * time] = "higher"
    trend, wave, phase, growth = random.normal(0, 1, (4, world.localities))
    town = _placed(softmax(0.5 * time[:, None] * growth, axis=1), random)
    fortune = trend[town] * time + 0.4 * wave[town] * np.sin(4 * time + 3 * phase[town])
    chances = world.chances(columns)[:, 0]
    # Added to the chance itself, so that a good town is worth the same to everybody.
    chances = 0.25 + 0.5 * chances + 0.5 * (expit(1.5 * fortune) - 0.5)
    return columns | {"locality": np.array(world.names)[town], "employed": _drawn(chances, random)}


def repeated(world: World, rows: int, random: Random) -> Columns:
    """A row for each review of a client, in any order, with or without a number for them."""
    columns, chances = _plain(world, rows // 3, random)
    columns["employed"] = _drawn(chances, random)
    if random.random() < 0.5:
        columns["client"] = 5000 + np.arange(rows // 3)
    if random.random() < 0.5:
        del columns["arrived"]
    each = random.permutation(np.repeat(np.arange(rows // 3), random.integers(2, 5, rows // 3)))
    return {name: cells[each] for name, cells in columns.items()}


def relatives(world: World, rows: int, random: Random) -> Columns:
    """Families share a date, a town, an origin and much of their luck, but no case number."""
    columns, _ = _plain(world, rows, random)
    starts = np.append(True, random.random(rows - 1) < 0.3)
    head = np.flatnonzero(starts)[np.cumsum(starts) - 1]
    columns |= {name: columns[name][head] for name in ("arrived", "locality", "region")}
    luck = np.where(random.random(rows) < 0.85, random.random(rows)[head], random.random(rows))
    columns["employed"] = (luck < world.chances(columns)[:, 0]).astype(np.int64)
    order = random.permutation(rows) if random.random() < 0.5 else np.arange(rows)
    return {name: cells[order] for name, cells in columns.items()}


def with_unfinished(columns: Columns, kind: str, random: Random) -> Columns:
    outcome = columns["employed"].astype(object)
    newest = np.arange(len(outcome) - len(outcome) // 10, len(outcome))
    is_early = random.random(len(newest)) < np.linspace(1, 0, len(newest))
    has_work = (outcome[newest] == 1) & (
        is_early if "found work so far" in kind else kind != "all no"
    )
    outcome[newest] = np.where(has_work, "1", "" if "blank" in kind else "0")
    return columns | {"employed": outcome}


UNFINISHED = (
    "all no",
    "no, unless they have found work so far",
    "blank, unless they have found work so far",
    "blank, unless yes",
)


def unfinished_history(world: World, rows: int, random: Random) -> Columns:
    columns, chances = _plain(world, rows, random)
    columns["employed"] = _drawn(chances, random)
    return with_unfinished(columns, random.choice(UNFINISHED), random)


KINDS: dict[str, Callable[[World, int, Random], Columns]] = {
    "drift by town": drifting,
    "repeated people": repeated,
    "relatives with no case column": relatives,
    "unfinished outcomes": unfinished_history,
}


def worlds(count: int, first_seed: int, place: float = 0.0) -> Iterator[tuple[World, int, Random]]:
    for seed in range(first_seed, first_seed + count):
        random = np.random.default_rng(seed)
        localities, rows = random.choice([2, 4, 8, 12]), random.choice([1500, 3000, 6000])
        yield World(seed=seed, localities=int(localities), place=place), int(rows), random


def history_of(columns: Columns) -> History:
    date = "arrived" if "arrived" in columns else None
    return read_history({"past.csv": as_csv(columns)}, "employed", date=date)


def false_gains(count: int, seed: int) -> None:
    def row(name: str) -> list[object]:
        gains = [
            learn(
                history_of(KINDS[name](world, rows, random)), world.caseload(2)[0]
            ).model.evidence.gain
            for world, rows, random in worlds(count, seed)
        ]
        mean = 100 * np.mean([gain.estimate for gain in gains])
        return [name, count, sum(gain.shown for gain in gains), f"{mean:.1f}"]

    print_table(["history", "histories", "gain claimed", "mean estimate, points"], map(row, KINDS))


def unfinished(count: int, seed: int) -> None:
    def mean_chance(columns: Columns, instance: Instance) -> float:
        return float(learn(history_of(columns), instance).model.rates(instance).mean())

    errors: dict[str, list[float]] = {kind: [] for kind in ("finished", *UNFINISHED)}
    for number, (world, rows, random) in enumerate(worlds(count, seed, place=1.0)):
        columns, (instance, truth) = world.history(rows)[0], world.caseload(100)
        kind = list(errors)[number % len(errors)]
        columns = columns if kind == "finished" else with_unfinished(columns, kind, random)
        errors[kind].append(mean_chance(columns, instance) - truth.mean())
    print_table(
        ["the newest tenth", "histories", "error of the mean chance", "within 0.03"],
        (
            [kind, len(found), f"{np.mean(found):+.3f}", int((np.abs(found) <= 0.03).sum())]
            for kind, found in errors.items()
        ),
    )
    questioned = warned = 0
    for number, (world, rows, _) in enumerate(worlds(4 * count, seed, place=1.0)):
        world = World(**vars(world) | {"families": number % 2 == 0, "steering": number % 3 / 2})
        notices = cohort_of(
            history_of(world.history(rows)[0]), world.caseload(2)[0], (), ()
        ).notices
        questioned += any(one.endswith(NEWEST_LEFT_OUT) for one in notices)
        warned += bool(warnings_among(notices))
    print_table(["clean histories", "questioned", "any warning"], [[4 * count, questioned, warned]])


def order(count: int, seed: int) -> None:
    """No seed changes the verdict, but the order of the rows deals other folds."""
    spreads, split = [], 0
    for world, rows, random in worlds(count // 5, seed, place=0.7):
        columns, instance = world.history(rows)[0], world.caseload(2)[0]
        gains = [
            learn(
                history_of({n: cells[at] for n, cells in columns.items()}), instance
            ).model.evidence.gain
            for at in (random.permutation(rows) for _ in range(4))
        ]
        spreads.append(
            np.std([g.estimate for g in gains], ddof=1) / (gains[0].high - gains[0].low) * 2
        )
        split += len({gain.shown for gain in gains}) > 1
    print_table(
        ["histories, in four orders", "verdicts differ", "spread, of half the interval"],
        [[len(spreads), split, f"{np.mean(spreads):.0%}"]],
    )


def main() -> None:
    parts = {part.__name__: part for part in (false_gains, unfinished, order)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=list(parts))
    parser.add_argument("--count", type=int, default=100)
    parser.add_argument("--seed", type=int, default=3000)
    arguments = parser.parse_args()
    for name in arguments.parts:
        parts[name](arguments.count, arguments.seed)


if __name__ == "__main__":
    main()
