"""`resettle score` beside an outside simulator."""

import csv
import math
from pathlib import Path

import pytest

SCORING = Path(__file__).parents[3] / "shared" / "scoring"
ROWS = list(csv.DictReader((SCORING / "expected.csv").read_text(encoding="utf-8").splitlines()))


@pytest.mark.parametrize("row", ROWS, ids=lambda row: f"{row['case']}-{row['model']}")
def test_the_score_is_within_four_combined_standard_errors(row, resettle):
    folder = SCORING / row["case"]
    ours = resettle("score", folder, folder / "plan.csv", "--model", row["model"], "--json").json
    error = math.hypot(ours["standard_error"], float(row["standard_error"]))
    assert ours["expected_employed"] == pytest.approx(
        float(row["expected_employed"]), abs=4 * error
    )
