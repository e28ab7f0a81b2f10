"""`resettle replay` on years whose hindsight values were found by others."""

from pathlib import Path

import pytest

YEARS = Path(__file__).parents[3] / "shared" / "years"
ROWS = {
    cells[1].strip(): cells[2:]
    for line in (YEARS / "README.md").read_text(encoding="utf-8").splitlines()
    if len(cells := line.split("|")) > 2 and (YEARS / cells[1].strip() / "this-year").is_dir()
}


def test_the_years_come_near_hindsight(resettle, tmp_path):
    reached, left_out = [], 0
    for name, (people, hindsight, fewest, alone, *_) in ROWS.items():
        year, plan = YEARS / name / "this-year", tmp_path / f"{name}.csv"
        ahead = ["--expect", people.strip(), "--like", YEARS / name / "last-year"]
        ours = resettle("replay", year, "--batch-by", "week", *ahead, "--out", plan, "--json").json
        assert resettle("score", year, plan, "--json").json.items() <= ours.items()
        assert ours["batches"] == 40
        assert ours["hindsight"] == pytest.approx(float(hindsight), rel=0.002)
        percent_alone = 100 * ours["without_outlook"] / float(hindsight)
        assert percent_alone == pytest.approx(float(alone.strip(" %")), abs=1)
        reached.append(ours["expected_employed"] / float(hindsight))
        left_out += ours["people_unplaced"] - int(fewest)
    assert len(reached) == 4 and sum(reached) / 4 >= 0.985 and left_out <= 6
