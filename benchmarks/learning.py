"""Learned chances against the truth: accuracy, honesty of the gain, time and memory.

python -m benchmarks.learning [shared] [own] [honesty] [scale]
"""

import re
import subprocess
import sys
import tempfile
from collections import defaultdict
from dataclasses import replace
from pathlib import Path
from time import perf_counter

import numpy as np
import pandas as pd
from scipy.optimize import linear_sum_assignment

from benchmarks.common import megabytes, print_table
from benchmarks.learning_rivals import RIVALS, features
from engine.invented.histories import World, as_csv
from engine.learning.learner import learn
from engine.tables import read_instance, write_instance
from engine.tables.readers.history import read_history

SHARED = Path(__file__).parents[2] / "shared" / "histories"
KINDS = {
    "plain": {},
    "bent": {"bent": True},
    "steered": {"steering": 1.0},
    "steered, bent, families": {"steering": 1.0, "bent": True, "families": True},
}
# A process's peak memory starts at its parent's, so a small launcher stands between them.
LAUNCHER = """import resource, subprocess, sys
subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
used = resource.getrusage(resource.RUSAGE_CHILDREN)
print(used.ru_utime + used.ru_stime, used.ru_maxrss)"""


def judged(chances, truth, capacity):
    """Root mean square error, and the true gain of the best plan on `chances` over a lottery."""
    places = np.repeat(np.arange(len(capacity)), capacity)
    people, chosen = linear_sum_assignment(chances[:, places], maximize=True)
    gain = truth[people, places[chosen]].mean() / truth[:, places].mean() - 1
    return float(np.sqrt(((chances - truth) ** 2).mean())), float(gain)


def print_accuracy(rows):
    rows["mean"] = np.mean(list(rows.values()), axis=0)
    print_table(
        ["history", *(f"{name}: error, gain" for name in (*RIVALS, "ours"))],
        ([name, *(f"{e:.3f}, {g:.1%}" for e, g in figures)] for name, figures in rows.items()),
    )


def prototypes():
    """By history, the error and gain that the reference data lists for each rival."""
    lines = (SHARED / "README.md").read_text(encoding="utf-8").splitlines()
    found = {
        line.split("|")[1].strip(): re.findall(r"\| (0\.\d+), ([\d.]+)", line)
        for line in lines
        if line.startswith("|")
    }
    return {n: [(float(e), float(g) / 100) for e, g in row] for n, row in found.items() if row}


def on_shared(name):
    """The evidence, and where the truth is known, the error and the true gain."""
    folder = SHARED / name
    instance = read_instance(folder / "tables", require_chances=False).instance
    invented = (folder / "truth.csv").exists()
    history = read_history(folder / "history.csv", "employed", date="arrived" if invented else None)
    model = learn(history, instance).model
    if not invented:
        return model.evidence, None
    truth = pd.read_csv(folder / "truth.csv", index_col=0).to_numpy()
    return model.evidence, judged(model.rates(instance), truth, instance.capacity)


def shared():
    rows, gains = prototypes(), []
    for name in (*rows, "pennsylvania"):
        evidence, figures = on_shared(name)
        points = (f"{100 * share:.1f}" for share in vars(evidence.gain).values())
        gains.append([name, evidence.method, *points])
        if figures:
            rows[name].append(figures)
    print_accuracy(rows)
    print_table(["history", "model", "gain, points", "low", "high"], gains)


def learned(world, columns):
    history = read_history({"past.csv": as_csv(columns)}, "employed", date="arrived")
    return learn(history, world.caseload()[0]).model


def own():
    rows = {}
    settings = [
        (2_000, "plain", {}),
        (10_000, "plain", {}),
        (10_000, "bent", {"bent": True}),
        (6_000, "steered", {"steering": 1.0}),
        (6_000, "place makes no difference", {"place": 0.0}),
    ]
    for size, name, options in settings:
        figures = []
        for seed in range(100, 103):
            world = World(seed=seed, **options)
            (columns, _, placed), (instance, truth) = world.history(size), world.caseload()
            new = pd.DataFrame(dict(instance.migrant_columns))
            past = pd.DataFrame(columns)[new.columns]
            past, new = features(past, new.astype(past.dtypes.to_dict()))
            chances = [rival(past, placed, columns["employed"], new) for rival in RIVALS.values()]
            chances.append(learned(world, columns).rates(instance))
            figures.append([judged(one, truth, instance.capacity) for one in chances])
        rows[f"{name}, {size:,} rows"] = np.mean(figures, axis=0)
    print_accuracy(rows)


def true_gain(model, world, columns, truth, placed):
    """Of placing the history's own cases by the final model, each locality taking as many."""
    instance = world.caseload()[0]
    past = type(instance)(
        migrants=tuple(map(str, range(len(placed)))),
        localities=instance.localities,
        capacity=instance.capacity,
        probability=np.full(len(placed), np.nan),
        migrant_columns=tuple(
            (name, tuple(map(str, columns[name]))) for name, _ in instance.migrant_columns
        ),
    )
    case = columns["case"] - 1
    size, taken = np.bincount(case), np.bincount(placed, minlength=world.localities)
    values = pd.DataFrame(model.rates(past)).groupby(case).mean().to_numpy()
    # Noise splits the ties between identical people, so that prices can meet the head counts.
    values = values + np.random.default_rng(0).normal(0, 1e-4, values.shape)
    prices = values.mean(axis=0)
    for step in (values - prices).std(axis=1).mean() * np.geomspace(0.3, 1e-3, 300):
        chosen = (values - prices).argmax(axis=1)
        excess = np.bincount(chosen, size, world.localities) - taken
        prices = prices + step * np.clip(excess / np.maximum(taken, 1), -1, 1)
    rows = np.arange(len(placed))
    return (truth[rows, chosen[case]] - truth[rows, placed]).mean()


def honesty(count=100, first_seed=1000):
    """Sizes of 1,500 to 12,000 rows and 3 to 20 localities, in turn through the kinds."""
    for place in (0.0, 1.0):
        results = defaultdict(list)
        for number in range(count):
            seed = first_seed + number + count * int(place)
            random, kind = np.random.default_rng(seed), list(KINDS)[number % len(KINDS)]
            localities, size = random.choice([3, 8, 12, 20]), random.choice([1500, 4000, 12000])
            world = World(seed=seed, localities=int(localities), **KINDS[kind])
            world = replace(world, place=place * random.uniform(0.4, 1.2))
            columns, truth, placed = world.history(size)
            model = learned(world, columns)
            gain, true = model.evidence.gain, true_gain(model, world, columns, truth, placed)
            figures = gain.shown, gain.low <= true <= gain.high, true, gain.estimate
            for key in (kind, "all"):
                results[key].append((*figures, (gain.high - gain.low) / 2))
        print_table(
            [
                "place matters" if place else "place makes no difference",
                *("histories", "gain claimed", "truth covered"),
                *("true gain, points", "estimate", "half of the interval"),
            ],
            (
                [
                    kind,
                    len(rows),
                    *rows[:, :2].sum(0).astype(int),
                    *(100 * rows.mean(0)[2:]).round(1),
                ]
                for kind in (*KINDS, "all")
                for rows in [np.array(results[kind])]
            ),
        )


def timed(size, localities, more_columns):
    world, random = (
        World(seed=7, localities=localities, bent=True, steering=0.5),
        np.random.default_rng(7),
    )
    columns, instance = world.history(size)[0], world.caseload(10)[0]
    extra = []
    for number in range(more_columns):
        levels = np.array([f"kind {level}" for level in range(3 + 3 * number)])
        columns[f"extra {number}"] = random.choice(levels, size)
        extra.append((f"extra {number}", tuple(random.choice(levels, instance.people))))
    instance = replace(instance, migrant_columns=(*instance.migrant_columns, *extra))
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "past.csv").write_bytes(as_csv(columns))
        write_instance(instance, folder / "tables")
        command = [sys.executable, "-m", "engine", "learn", folder / "past.csv", folder / "tables"]
        command += ["--outcome", "employed", "--date", "arrived", "--out", folder / "out.csv"]
        started = perf_counter()
        seconds, peak = subprocess.check_output([sys.executable, "-c", LAUNCHER, *command]).split()
    figures = float(seconds), perf_counter() - started, megabytes(int(peak))
    return [f"{size:,}", localities, 6 + more_columns, *(f"{figure:,.0f}" for figure in figures)]


def scale():
    sizes = [(20_000, 15, 0), (20_000, 40, 8), (200_000, 100, 0), (200_000, 100, 8)]
    print_table(
        ["rows", "localities", "columns", "CPU seconds", "wall seconds", "peak MB"],
        (timed(*size) for size in sizes),
    )


if __name__ == "__main__":
    parts = {part.__name__: part for part in (shared, own, honesty, scale)}
    for chosen in sys.argv[1:] or parts:
        parts[chosen]()
