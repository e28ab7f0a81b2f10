"""Each folder of ../shared/official-tables gives the result that its README states.

Questions are answered as a user of the command line would, by copying from the message.
"""

import json
from pathlib import Path

import pytest

from engine.tables import read_instance
from tests.tables.helpers import answered, offered_guess, says

FOLDERS = Path(__file__).parents[2].parent / "shared" / "official-tables"
PLACED = {"people_placed": 18, "people_unplaced": 6}
# What the question must name and how it is answered, if there is one; and the result.
RIGHT = {
    "total-first-becomes-town": (["row 2", "Freedonia"], ["Yes"], PLACED),
    "region-subtotals-become-towns": (["Nordmark", "Sydmark"], ["Yes"], PLACED),
    "jobs-total-row-added": ([], [], {"expected_employed": 1.080}),
    "jobs-years-added": (["“year”"], ["Only “2025”"], {"expected_employed": 0.790}),
    "jobs-in-thousands": ([], [], {"expected_employed": 3.000}),
    "wrapped-header-picks-twin": (["B (", "D ("], ["Column B"], {"expected_employed": 1.200}),
    "repeated-subheader": ([], [], {"expected_employed": 1.200}),
    "section-heading-rows": ([], [], {"expected_employed": 1.200}),
    "shares-told-to-round": (["shares"], ["Share out", 2], {"people_placed": 2}),
    "mark-gets-wrong-mapping": (["“*”", "row 2"], ["The number", 2], {"people_placed": 3}),
}


def test_every_folder_is_checked():
    folders = {path.name for path in FOLDERS.iterdir() if path.is_dir()}
    assert folders == {*RIGHT, "guess-takes-data-row"}


@pytest.fixture
def solve(resettle, tmp_path):
    def run(folder, mapping):
        (tmp_path / "mapping.json").write_text(json.dumps(mapping))
        options = ["--mapping", tmp_path / "mapping.json"] if mapping else []
        return resettle("solve", FOLDERS / folder / "tables", "--json", *options)

    return run


def given_mapping(folder):
    path = FOLDERS / folder / "mapping.json"
    return json.loads(path.read_text()) if path.exists() else None


@pytest.mark.parametrize("folder", RIGHT)
def test_the_right_result(folder, solve):
    named, answer, result = RIGHT[folder]
    mapping = given_mapping(folder)
    if answer:
        ran = solve(folder, mapping)
        assert ran.code == 2
        (problem,) = ran.err.splitlines()
        assert says([problem], *named)
        mapping = answered(mapping, [problem], *answer)
    solved = solve(folder, mapping).json
    assert {key: solved[key] for key in result} == pytest.approx(result, abs=5e-4)


@pytest.mark.parametrize(
    ("folder", "answer", "capacity"),
    [
        ("section-heading-rows", [], [4, 7, 3, 6]),
        ("shares-told-to-round", ["Share out", 20], [9, 7, 4]),
    ],
)
def test_the_right_places(folder, answer, capacity, solve):
    mapping = given_mapping(folder)
    if answer:
        mapping = answered(mapping, solve(folder, mapping).err.splitlines(), *answer)
    instance = read_instance(FOLDERS / folder / "tables", mapping).instance
    assert instance.capacity.tolist() == capacity


def test_the_mark_stands_for_what_the_user_says(solve):
    folder = "mark-gets-wrong-mapping"
    mapping = answered(None, solve(folder, None).err.splitlines(), "The number", 2)
    instance = read_instance(FOLDERS / folder / "tables", mapping).instance
    assert instance.jobs[:, instance.professions.index("care")].tolist() == [2, 3]


def test_the_guess_is_made_of_headers(solve):
    folder = "guess-takes-data-row"
    guess = offered_guess(solve(folder, None).err.splitlines())
    instance = read_instance(FOLDERS / folder / "tables", guess).instance
    assert (instance.localities[0], instance.capacity[0]) == ("Alby County", 58)
    assert len(instance.localities) == 12


def test_warnings_come_before_notes(solve):
    folder = "section-heading-rows"
    kinds = [line.split(":")[0] for line in solve(folder, given_mapping(folder)).err.splitlines()]
    assert kinds[0] == "Warning"
    assert "Warning" not in kinds[kinds.index("Note") :]
