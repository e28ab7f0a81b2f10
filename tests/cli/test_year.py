"""`solve` in the middle of a year, and `replay`."""

import csv
from pathlib import Path

import numpy as np
import pytest

from engine import write_instance
from tests.year.examples import people

WEAK, STRONG = [0.5, 0.4], [0.9, 0.1]


@pytest.fixture(autouse=True)
def _folders(tmp_path, monkeypatch):
    """A has two places. m0 and m1 gain 0.1 from one, and m2 gains 0.8, as last year's people do."""
    monkeypatch.chdir(tmp_path)
    ranks = np.array([[0, 1]] * 3)
    write_instance(people([WEAK, WEAK, STRONG], [2, 30], weeks=[1, 2, 3], ranks=ranks), "year")
    write_instance(people([WEAK, WEAK], [2, 30]), "so-far")
    write_instance(people([STRONG] * 40, [2, 30]), "past")
    (tmp_path / "placed.csv").write_text("migrant,locality\nm0,A\n", encoding="utf-8")


def localities():
    with Path("plan.csv").open(encoding="utf-8-sig") as file:
        return "".join(row["locality"] for row in csv.DictReader(file))


def test_solve_keeps_what_is_placed_and_saves_room(resettle):
    ran = resettle("solve", "so-far", "--placed", "placed.csv", "--out", "plan.csv")
    assert localities() == "AA" and "Still to come:    nobody" in ran.out and not ran.err
    ahead = ["--expect", 9, "--like", "past", "--out", "plan.csv", "--json"]
    report = resettle("solve", "so-far", "--placed", "placed.csv", *ahead).json
    assert localities() == "AB" and report["to_come"] == 9
    assert report["expected_employed"] == pytest.approx(0.9) and report["upper_bound"] is None
    assert [row["chance_full"] for row in report["localities"]] == pytest.approx([1, 0], abs=0.05)


def test_the_first_week_may_have_an_empty_plan(resettle, tmp_path):
    (tmp_path / "placed.csv").write_text("migrant,locality\n", encoding="utf-8")
    report = resettle("solve", "so-far", "--placed", "placed.csv", "--expect", 5, "--json").json
    assert report["people_placed"] == 2


def test_the_pace_corrects_a_forecast_for_the_year(resettle):
    write_instance(people([WEAK] * 100, [500, 500]), "half")
    report = resettle("solve", "half", "--expect-in-year", 600, "--elapsed", 0.5, "--json").json
    assert report["to_come"] == pytest.approx(100, abs=10)


def test_replay_reports_the_three_ways(resettle):
    ahead = ["--batch-by", "week", "--expect", 3, "--like", "past"]
    report = resettle("replay", "year", *ahead, "--out", "plan.csv", "--json").json
    assert localities() == "BAA" and report["batches"] == 3 and report["seconds"] > 0
    figures = [report[name] for name in ("without_outlook", "expected_employed", "hindsight")]
    assert figures == pytest.approx([0.5 + 0.5 + 0.1, 0.4 + 0.5 + 0.9, 0.5 + 0.4 + 0.9])
    assert resettle("score", "year", "plan.csv", "--json").json.items() <= report.items()
    report = resettle("replay", "year", *ahead, "--wishes", 100, "--json").json
    assert report["first_choices"] == 3 and report["employment_given_up"] == pytest.approx(0.9)
    said = resettle("replay", "year", *ahead, "--even-pace").out
    assert "With hindsight:   1.800 in work" in said and "Even pace costs:" in said


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        ("solve so-far --expect -1", "give a number from 0"),
        ("solve so-far --expect 1 --expect-in-year 5", "not both"),
        ("solve so-far --like missing", "--like: "),
        ("solve so-far --like past --out past/migrants.csv", "part of the input"),
        ("solve so-far --placed year/migrants.csv", "locality"),
        ("solve so-far --expect 3 --algorithm best", "no algorithm"),
        ("replay year --batch-by month", "Choose from “week”"),
        ("replay year --batch-by week --expect nan", "give a number from 0"),
    ],
)
def test_bad_input_is_refused(resettle, arguments, said):
    ran = resettle(*arguments.split())
    assert ran.code == 2 and said in ran.err
