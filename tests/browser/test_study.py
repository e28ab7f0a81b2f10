"""The Study page."""

import re

from playwright.sync_api import expect

from engine.problem.settings import Settings
from engine.study.records import Study, read_study, study_bytes
from engine.study.tables import tables
from tests.study.examples import runs


def test_a_small_study_runs_through_a_refresh_and_is_saved(app, tmp_path):
    app.open("study")
    app.fill("Instances of each", 1)
    app.sees("Runs: 6.")
    app.choose("Evaluations a run", "100,000")
    app.click("Run the study")
    expect(app.button("Stop").or_(app.button("Save the study"))).to_be_visible()
    app.page.reload()
    app.sees(re.compile("ranks? first"))
    expect(app.page.locator(".legendtext")).to_have_count(6)

    study = read_study(app.download("Save the study", tmp_path).read_bytes())
    assert (len(study.records), study.settings.evaluations) == (6, 100_000)
    (table,) = tables(study.records)
    shown = table.cell_text("gsemo-sr", "migrants-100")
    expect(app.page.get_by_role("cell", name=shown).first).to_be_visible()


def test_a_stopped_study_keeps_its_finished_runs(app):
    app.open("study")
    app.choose("Evaluations a run", "10,000,000")
    app.click("Run the study")
    app.sees(re.compile(r"^[1-9]\d* of 36 runs finished"))
    app.click("Stop")
    app.sees(re.compile(r"Stopped after \d+ of 36 runs"))
    expect(app.page.get_by_role("cell", name="Additive")).to_be_visible()


def test_a_finished_study_opens_and_survives_a_wrong_file(app, tmp_path):
    column = "![x](y)<b>"
    records = runs("gsemo-sr", range(10, 70, 10), column) + runs("greedy", range(9, 60, 9), column)
    good, wrong = tmp_path / "study.jsonl", tmp_path / "other.jsonl"
    good.write_bytes(study_bytes(Study(Settings(), tuple(records))))
    wrong.write_text("{}")
    app.open("study")
    app.tab("Open a finished study")
    app.upload([good])
    app.sees("significantly ahead in 1 of 1 comparisons")
    expect(app.page.get_by_role("columnheader", name=column)).to_be_visible()
    app.upload([wrong])
    app.sees("is not a study")
    expect(app.page.get_by_role("cell", name="31.50 ± 15.37 •")).to_be_visible()
