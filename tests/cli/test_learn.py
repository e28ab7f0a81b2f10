import csv

import pytest

from engine.invented.histories import as_csv
from tests.learning.examples import two_towns


@pytest.fixture
def learn(resettle, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "tables").mkdir()
    files = {
        "past.csv": as_csv(two_towns() | {"came": ["03/04/2021", "05/04/2021"] * 600}),
        "tables/migrants.csv": b"migrant,trade,age\n=Ana,sailor,30\nBo,farmer,41\nCy,,6\n",
        "tables/localities.csv": b"locality,capacity\nNorth,1\nSouth,2\n",
    }
    for name, data in files.items():
        (tmp_path / name).write_bytes(data)
    return lambda *more: resettle("learn", "past.csv", "tables", "--outcome", "employed", *more)


def test_from_a_caseload_without_chances_to_a_plan(resettle, learn, tmp_path):
    assert "resettle learn" in resettle("solve", "tables").err
    found = learn("--out", "tables/probabilities.csv", "--json").json
    assert found["log_loss"] == pytest.approx(0.611, abs=0.02)  # The entropy of 0.7.
    assert found["baseline_log_loss"] == pytest.approx(0.693, abs=0.01)
    assert 0 < found["gain_low"] < found["gain"] < found["gain_high"]
    with (tmp_path / "tables/probabilities.csv").open(encoding="utf-8-sig") as file:
        header, _, bo, child = csv.reader(file)
    assert header == ["migrant", "North", "South"]
    assert [float(cell) for cell in bo[1:]] == pytest.approx([0.7, 0.3], abs=0.05)
    assert child == ["Cy", "", ""]
    planned = resettle("solve", "tables", "--json").json
    assert planned["expected_employed"] == pytest.approx(1.4, abs=0.1)
    assert learn("--json").json["gain"] == found["gain"]


def test_the_summary_begins_with_the_gain_and_prices_what_was_left_out(learn):
    ran = learn("--leave-out", "trade")
    assert ran.out.startswith("No gain can be shown yet")
    assert "Leaving out “profession” costs work" in ran.out  # As the reader calls that column.


def test_unclear_dates_are_a_question(learn):
    asked = learn("--date", "came")
    assert asked.code == 2
    assert "--day-first" in asked.err
    assert "from 2021-03-04 to 2021-05-04" in learn("--date", "came", "--month-first").out


@pytest.mark.parametrize("out", ["past.csv", "tables/migrants.csv"])
def test_the_input_is_never_overwritten(learn, tmp_path, out):
    before = (tmp_path / out).read_bytes()
    assert "part of the input" in learn("--out", out).err
    assert (tmp_path / out).read_bytes() == before


def test_the_history_is_known_under_another_name(learn, tmp_path):
    """As it is in other letter case, on Windows and macOS."""
    (tmp_path / "same.csv").hardlink_to(tmp_path / "past.csv")
    assert "part of the input" in learn("--out", "same.csv").err


def test_a_competition_model_needs_jobs(learn):
    assert "needs a jobs table" in learn("--model", "correction").err


@pytest.mark.parametrize(("model", "tries"), [("interview", 2), ("correction", 1)])
def test_with_jobs_the_output_is_converted_for_the_model(resettle, learn, tmp_path, model, tries):
    (tmp_path / "tables/jobs.csv").write_text("locality,farmer,sailor\nNorth,2,2\nSouth,2,2\n")
    learn("--model", model, "--out", "tables/probabilities.csv")
    bo = (tmp_path / "tables/probabilities.csv").read_text("utf-8").splitlines()[2].split(",")
    assert 1 - (1 - float(bo[1])) ** tries == pytest.approx(0.7, abs=0.05)
    planned = resettle("solve", "tables", "--model", model, "--json").json
    assert planned["expected_employed"] == pytest.approx(1.4, abs=0.1)
