"""Our generators beside the instances behind the paper's tables."""

from pathlib import Path

import numpy as np
import pytest

from engine.invented.generators import SWEEPS, generate
from engine.tables import read_instance

BENCHMARK = Path(__file__).parents[3] / "shared" / "benchmark"


def totals(instance):
    return instance.people, instance.jobs.shape, instance.jobs.sum(), instance.capacity.sum()


def spreads(instance):
    by_profession = np.bincount(instance.profession_of)
    tables = instance.capacity, instance.jobs, instance.jobs.sum(axis=1), instance.probability
    return [np.std(table) for table in (*tables, by_profession, instance.jobs.sum(axis=0))]


@pytest.mark.parametrize("sweep", SWEEPS)
def test_totals_are_equal_and_spreads_alike(sweep):
    pairs = [
        (
            generate(sweep, value, seed),
            read_instance(BENCHMARK / f"{sweep}-{value}/{seed}").instance,
        )
        for value in SWEEPS[sweep]
        for seed in range(10)
    ]
    assert all(totals(ours) == totals(theirs) for ours, theirs in pairs)
    ours, theirs = np.mean([[spreads(instance) for instance in pair] for pair in pairs], axis=0)
    assert ours == pytest.approx(theirs, rel=0.15)
