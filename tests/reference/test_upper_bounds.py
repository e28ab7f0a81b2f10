"""The bound of a default run, against values that were found elsewhere."""

from pathlib import Path

import pytest

from benchmarks.common import rows_of
from engine import Settings, read_instance, solve

SHARED = Path(__file__).parents[3] / "shared"
BEST_KNOWN = {
    (f"{row['sweep']}-{row['value']}", row["model"]): float(row["best"])
    for row in rows_of(SHARED / "benchmark" / "best_known.csv")
    if row["index"] == "0"
}
SAMPLING_ERROR = 0.02


@pytest.mark.parametrize("model", ["interview", "coordination"])
@pytest.mark.parametrize("column", ["migrants-200", "localities-30", "jobs-60", "professions-10"])
def test_the_bound_lies_just_above_the_best_value_known(column, model):
    instance = read_instance(SHARED / "benchmark" / column / "0").instance
    bound = solve(instance, Settings(model=model, evaluations=1, allow_unplaced=True)).upper_bound
    assert BEST_KNOWN[column, model] - SAMPLING_ERROR <= bound <= 1.02 * BEST_KNOWN[column, model]


@pytest.mark.parametrize(("year", "hindsight"), [("jobs-roomy", 78.43), ("jobs-full", 98.33)])
def test_a_year_with_jobs_is_planned_to_within_two_percent_of_its_bound(year, hindsight):
    result = solve(read_instance(SHARED / "years" / year / "this-year").instance)
    assert hindsight <= result.upper_bound <= 1.02 * result.score.expected_employed
