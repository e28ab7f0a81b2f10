"""An agency's own outcome files in a browser, to the board's report and next year's quotas."""

import csv
import io
import os
import re
import zipfile

import openpyxl
from playwright.sync_api import expect

from engine import Record
from tests.browser.harness import serve
from tests.browser.test_accessibility import serious_faults
from tests.reference.test_case_system import FOLDER, MEANINGS
from tests.reference.test_desk import add_week, begin_the_year

OUTCOMES = FOLDER / "Outcomes_FY27_180day.csv"


def look(app, name):
    assert serious_faults(app) == [], name
    if folder := os.environ.get("RESETTLE_SCREENSHOTS"):
        app.page.screenshot(path=f"{folder}/loop {name}.png")


def learn_and_place(app):
    begin_the_year(app)
    app.go("Learn")
    app.upload([FOLDER / "Outcomes_FY22_FY26.csv"])
    for name, counts in {
        "Age": True,
        "Gender": False,
        "Nationality": False,
        "Medical Flag": False,
    }.items():
        expect(app.page.get_by_role("checkbox", name=re.compile(f"^{name}"))).to_be_checked(
            checked=counts
        )
    look(app, "columns")
    app.click("Learn from it")
    for word, meaning in MEANINGS.items():
        group = app.page.get_by_test_id("stRadio").filter(has_text=word)
        group.get_by_text(meaning.capitalize(), exact=True).click()
        app.settle()
    app.click("Learn with these meanings")
    app.sees("The chances below are not in use yet")
    look(app, "learned")
    app.click("Use these chances")
    app.sees("Learned chances are in use")
    app.go("Year")
    for week in range(1, 6):
        if week > 1:
            add_week(app, week)
        app.sees("ready to confirm")
        app.click("Confirm this batch")
        app.sees(f"Batch {week} is confirmed")


def outcomes_and_report(app, folder):
    with OUTCOMES.open(encoding="utf-8-sig") as file:
        answers = [row["Employment Status at 180 Days"] for row in csv.DictReader(file)]
    in_work, known = answers.count("yes"), answers.count("yes") + answers.count("no")
    app.go("Outcomes")
    app.upload([OUTCOMES])
    app.sees(f"The file has {known} new answers")
    app.fill("Due, in days after arrival", 3650)
    app.sees(f"{known} outcomes are not due yet")
    app.sees("Count them all the same").click()
    look(app, "upload")
    app.click_twice(f"Record {known} answers", 150)
    headline = f"{in_work} of {known} people with a known outcome are in work"
    app.sees(headline)
    app.sees("So few outcomes show little")
    for tab in ("By locality", "By group", "By period", "Followed against overridden"):
        app.tab(tab)
        app.sees("No group of fewer than 10")
        look(app, tab)
    app.tab("Waits, refusals and wishes")
    app.sees("half were placed on the same day")
    report = app.download("Report for the board", folder).read_text("utf-8")
    assert headline in report and "KE-27" not in report

    app.tab("Learn again")
    app.sees("earlier placements that it keeps")
    app.click("Learn again")
    app.sees("who arrived last, whom neither had seen")
    look(app, "again")
    before = Record(folder / "kept" / "agency.sqlite").evaluate()
    app.click("Use these chances")
    app.sees("In use. Next:")
    assert Record(folder / "kept" / "agency.sqlite").evaluate() == before
    assert (before.people, before.observed) == (known, in_work)


def quotas(app, folder):
    app.go("Plan")
    app.slider("Columbus").press("Home")
    app.sees("The risk that someone finds no place")
    look(app, "rest of the year")
    app.click("Reset")
    app.go("Year")
    app.tab("Next year")
    app.fill("People expected", 700)
    look(app, "question")
    app.click("Share out 770 places")
    app.sees("In 19 of 20 imagined years")
    look(app, "advice")
    app.slider("Toledo").press("ArrowRight")
    app.sees("771 places")
    app.sees("In 19 of 20 imagined years")
    with zipfile.ZipFile(app.download("A sheet for each office", folder)) as archive:
        books = (openpyxl.load_workbook(io.BytesIO(archive.read(n))) for n in archive.namelist())
        sheets = [dict(book.active.values) for book in books]
    asked = {sheet["locality"]: sheet["quota asked for next year"] for sheet in sheets}
    assert (len(asked), sum(asked.values())) == (8, 771)
    app.sees("Start the next year with these quotas").click()
    app.click("Begin the year")
    app.sees("0 of 771 places")
    return asked


def test_from_outcome_files_to_the_boards_report_and_next_years_quotas(new_app, tmp_path):
    with serve(tmp_path) as server:
        app = new_app(server)
        app.page.set_viewport_size({"width": 1280, "height": 900})
        learn_and_place(app)
        outcomes_and_report(app, tmp_path)
        asked = quotas(app, tmp_path)
        assert "Traceback" not in server.log.read_text("utf-8")
    log = Record(tmp_path / "kept" / "agency.sqlite").log()
    assert {e.after["name"]: e.after["capacity"] for e in log if e.kind == "quota_set"} == asked
