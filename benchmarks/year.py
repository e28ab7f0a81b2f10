"""Placing week by week beside hindsight and each week alone, and the time that one week takes.

python -m benchmarks.year invented [SEEDS]
python -m benchmarks.year reference FOLDER
python -m benchmarks.year pace
python -m benchmarks.year speed
"""

import subprocess
import sys
import tempfile
from collections.abc import Iterator, Mapping
from itertools import product
from pathlib import Path
from time import perf_counter, process_time

import numpy as np

from benchmarks.common import megabytes, print_table
from benchmarks.scale import LAUNCHER
from benchmarks.years import (
    KINDS,
    Kind,
    Year,
    halved,
    invent,
    weeks_of,
    with_another_mix,
    with_every_rule,
)
from engine import Instance, Plan, Settings, read_instance, score, write_instance, write_plan
from engine.year import Outlook, plan_batch, some_cases
from engine.year.batches import batches_by
from engine.year.replaying import in_turn, with_hindsight

# Families, localities, professions and model.
SIZES = [(300, 15, 4, "independent"), (300, 15, 4, "interview"), (5000, 100, 10, "interview")]
WEEKS = 50


def week_by_week(year: Year, outlook: Outlook | None) -> list[Plan]:
    batch_of = batches_by(year.instance, "week").batch_of
    return list(in_turn(year.instance, batch_of, Settings(model=year.model), outlook))


def outcome(year: Year, plan: Plan) -> tuple[float, int]:
    """People in work, and people without a place."""
    verdict = score(year.instance, plan, year.model)
    return verdict.expected_employed, verdict.people_unplaced


def quality(year: Year) -> Iterator[tuple[float, int]]:
    """For each column: a percentage, and the people left out beyond those of its yardstick."""
    people, like = year.instance.people, year.like
    best, fewest = outcome(year, with_hindsight(year.instance, Settings(model=year.model)))
    forecasts = [Outlook(in_year=part * people, like=like) for part in (1, 0.5, 1.5)]
    for outlook in (None, *forecasts, Outlook()):
        employed, left_out = outcome(year, week_by_week(year, outlook)[-1])
        yield 100 * employed / best, left_out - fewest
    for changed in (halved(year), with_another_mix(year)):
        ours, alone = (
            outcome(changed, week_by_week(changed, outlook)[-1]) for outlook in (forecasts[0], None)
        )
        yield 100 * ours[0] / alone[0], ours[1] - alone[1]


def quality_rows(years: Mapping[str, Year]) -> Iterator[list[str]]:
    rows = []
    for name, year in years.items():
        rows.append(list(quality(year)))
        yield [name, *(f"{part:.1f}% ({more:+})" for part, more in rows[-1])]
    parts, more = np.transpose(rows)
    means = zip(parts.mean(axis=1), more.sum(axis=1), strict=True)
    yield ["mean (sum)", *(f"{part:.1f}% ({total:+.0f})" for part, total in means)]


def pace_rows() -> Iterator[list[str]]:
    for name in ("roomy", "interview, full"):
        year, row = invent(KINDS[name], 0), [name]
        quota = year.instance.capacity
        for even_pace in (False, True):
            outlook = Outlook(in_year=year.instance.people, like=year.like, even_pace=even_pace)
            plans = week_by_week(year, outlook)
            used = np.array([plan.people_by_locality(year.instance) for plan in plans])
            calendar = np.arange(1, len(plans) + 1)[:, None] / len(plans)
            ahead = (used / quota - calendar).max(axis=0).mean()
            row += [f"{outcome(year, plans[-1])[0]:.1f}", f"{ahead:.0%}"]
        yield row


def speed_rows() -> Iterator[list[str]]:
    """A week late in the year, when there are most rivals and the last places must be packed."""
    for (families, localities, professions, model), has_rules in product(SIZES, (False, True)):
        year = invent(Kind(model, 0.03, families, WEEKS, localities, professions), 0)
        if has_rules:
            year = year._replace(instance=with_every_rule(year.instance, 0))
        weeks = weeks_of(year.instance)
        instance = some_cases(year.instance, np.flatnonzero(weeks <= WEEKS - 4))
        earlier = np.flatnonzero(weeks < WEEKS - 4)
        settings, at = Settings(model=model), np.full(len(instance.cases), -1)
        outlook = Outlook(to_come=year.instance.people - instance.people, like=year.like)
        at[earlier] = _at_random(some_cases(instance, earlier))
        if families < 1000:
            plan_batch(instance, Plan(at), settings, outlook)  # Loads the kernels.
        began, cpu_began = perf_counter(), process_time()
        plan_batch(instance, Plan(at), settings, outlook)
        seconds, cpu_seconds = perf_counter() - began, process_time() - cpu_began
        with tempfile.TemporaryDirectory() as scratch:
            write_instance(instance, f"{scratch}/year")
            write_instance(year.like, f"{scratch}/past")
            write_plan(f"{scratch}/placed.csv", instance, Plan(at), score(instance, Plan(at)))
            command = [sys.executable, "-m", "engine", "solve", f"{scratch}/year", "--json"]
            command += ["--placed", f"{scratch}/placed.csv", "--like", f"{scratch}/past"]
            began = perf_counter()
            ended = subprocess.run(
                [sys.executable, "-c", LAUNCHER, *command, "--expect", str(outlook.to_come)],
                capture_output=True,
                check=True,
            )
        yield [
            f"{families:,} x {localities}",
            model + ", every rule" * has_rules,
            f"{seconds:.1f} s ({cpu_seconds:.1f} s)",
            f"{perf_counter() - began:.1f} s",
            f"{megabytes(int(ended.stderr)):.0f} MB",
        ]


def _at_random(instance: Instance) -> list[int]:
    """In proportion to the places left."""
    random, room, chosen = np.random.default_rng(0), instance.capacity.copy(), []
    for size, permitted in zip(instance.case_size, instance.permitted, strict=True):
        odds = room * permitted * (room >= size)
        chosen.append(random.choice(len(room), p=odds / odds.sum()) if odds.any() else -1)
        room[chosen[-1]] -= size * odds.any()
    return chosen


def read_year(folder: Path) -> Year:
    this, last = (read_instance(folder / f"{which}-year").instance for which in ("this", "last"))
    return Year(this, last, this.default_model)


def main(part: str = "invented", detail: str = "1") -> None:
    if part == "speed":
        headers = ["families x localities", "model", "one week (CPU)", "whole command", "memory"]
        print_table(headers, speed_rows())
    elif part == "pace":
        print_table(["year", "in work", "ahead", "with an even pace", "ahead"], pace_rows())
    else:
        if part == "reference":
            folders = sorted(path.parent for path in Path(detail).glob("*/this-year"))
            years = {folder.name: read_year(folder) for folder in folders}
        else:
            seeds = range(int(detail))
            years = {
                f"{name} {seed}": invent(kind, 100 * seed + number)
                for seed in seeds
                for number, (name, kind) in enumerate(KINDS.items())
            }
        of_hindsight = ["each week alone", "right forecast", "half", "1.5 times", "told nothing"]
        print_table(["year", *of_hindsight, "flow halves", "mix changes"], quality_rows(years))


if __name__ == "__main__":
    main(*sys.argv[1:])
