"""Each folder of ../shared/inputs gives the result that its README states."""

import csv
import json
from pathlib import Path

import openpyxl
import pytest

from engine.models import score
from engine.problem.plan import Plan
from engine.problem.settings import Settings
from engine.rules import unplaced_reasons
from engine.solvers.pipeline import solve
from engine.tables import read_instance, read_plan
from engine.tables.inference.upload import Upload
from tests.random_instances import keeps_rules
from tests.tables.helpers import says

INPUTS = Path(__file__).parents[2].parent / "shared" / "inputs"


def test_every_folder_has_a_test():
    folders = {path.name.replace("-", "_") for path in INPUTS.iterdir() if path.is_dir()}
    assert {f"test_{folder}" for folder in folders} <= globals().keys()


def assert_known_optima(instance):
    # The two drivers can change places at no cost, so a search may end at either optimum.
    towns = ["Genève" if case in ("007", "José") else "Zürich" for case in instance.cases]
    stated = Plan([instance.localities.index(town) for town in towns])
    for model, optimum in (("interview", 2.8625), ("coordination", 2.89375)):
        result = solve(instance, Settings(model=model))
        assert result.score.expected_employed == pytest.approx(optimum, abs=1e-9)
        assert score(instance, stated, model).expected_employed == pytest.approx(optimum, abs=1e-9)


def test_clean():
    loaded = read_instance(INPUTS / "clean")
    assert {"NA", "007", "7"} < set(loaded.instance.migrants)
    assert loaded.notices == ()
    assert_known_optima(loaded.instance)


def test_office():
    loaded = read_instance(INPUTS / "office")
    assert_known_optima(loaded.instance)
    for file, things in {
        "migrants.csv": ("1252", "above the header", "empty", "percent", "“ID”", "“Occupation”"),
        "localities.csv": ("semicolons", "above the header", "totals", "decimal comma"),
        "jobs.csv": ("tabs", "totals", "“Total”"),
    }.items():
        for thing in things:
            assert says(loaded.notices, file, thing)


def test_misspelt(resettle):
    ran = resettle("solve", INPUTS / "misspelt")
    assert ran.code == 2
    assert says([ran.err], "jobs.csv", "row 5", "Genf", "Genève")


def test_overlocked(resettle):
    ran = resettle("solve", INPUTS / "overlocked")
    assert ran.code == 3
    assert says([ran.err], "Genève", "Zoë", "NA", "007")


def test_text_stays_text(resettle, tmp_path):
    folder = INPUTS / "text-stays-text"
    with (folder / "migrants.csv").open(encoding="utf-8", newline="") as file:
        typed = tuple(row["migrant"] for row in csv.DictReader(file))
    assert read_instance(folder).instance.migrants == typed
    for path in (tmp_path / "plan.csv", tmp_path / "plan.xlsx"):
        solved = resettle("solve", folder, "--out", path, "--json").json
        scored = resettle("score", folder, path, "--json").json
        assert scored["expected_employed"] == solved["expected_employed"]
        assert scored["people_placed"] == 4
    with (tmp_path / "plan.csv").open(encoding="utf-8-sig", newline="") as file:
        assert not [cell for row in csv.reader(file) for cell in row if cell[:1] in tuple("=+-@")]
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    assert "f" not in {cell.data_type for sheet in book for row in sheet for cell in row}
    assert tuple(cell.value for cell in book["plan"]["A"][1:]) == typed


def test_families():
    instance = read_instance(INPUTS / "families").instance
    assert (len(instance.cases), instance.resources) == (120, ("school",))
    result = solve(instance, Settings(seconds=1))
    assert result.score.people_unplaced == 0
    assert keeps_rules(instance, result.plan.locality_of)


def test_agency_export(resettle, tmp_path):
    folder = INPUTS / "agency-export"
    assert resettle("solve", folder).code == 2
    upload = Upload({path.name: path.read_bytes() for path in folder.iterdir()})
    mapping, out = tmp_path / "mapping.json", tmp_path / "plan.csv"
    mapping.write_text(json.dumps(upload.mapping))
    solved = resettle("solve", folder, "--mapping", mapping, "--out", out, "--json").json
    assert solved["model"] == "independent"
    assert (solved["people_placed"], solved["people_unplaced"]) == (13, 2)
    assert solved["expected_employed"] == pytest.approx(5.930, abs=5e-4)
    instance = upload.loaded.instance
    reasons = unplaced_reasons(instance, read_plan(instance, out).plan)
    assert list(reasons) == [instance.cases.index("165")]
    assert says(reasons.values(), "allowed")
