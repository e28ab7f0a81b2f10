"""An agency's own files in a browser, from the first upload through five weeks."""

import io
import os
import re
import zipfile

import openpyxl
from playwright.sync_api import expect

from engine import Record
from tests.browser.harness import serve
from tests.browser.test_accessibility import serious_faults
from tests.reference.test_case_system import FOLDER, WEEKS, breaches

NOT_FOR_OFFICERS = re.compile(r"model|algorithm|log loss|json|profession|\bjobs?\b|employ", re.I)
SENT = ["Name", "Age", "Nationality", "Primary Language", "Medical Flag", "US Tie City"]
SENT += ["Cross Ref Case", "Est Arrival Date"]


def look(app, name):
    assert serious_faults(app) == [], name
    words = app.page.get_by_test_id("stMain").inner_text().replace(".geojson", "")
    assert not NOT_FOR_OFFICERS.findall(words), name
    if folder := os.environ.get("RESETTLE_SCREENSHOTS"):
        app.page.screenshot(path=f"{folder}/{name}.png")


def choose_all(app, choices):
    for label, option in choices.items():
        app.choose(label, option)
        app.settle()


def begin_the_year(app):
    app.open("data")
    app.upload(FOLDER / name for name in (WEEKS[0], "Affiliate_Capacity_FY27.csv", "places.csv"))
    app.click("Load these tables")
    app.sees("570 places in 8 localities")
    app.go("Year")
    app.click("Begin the year")
    app.sees("7 cases (17 people) are ready to confirm")


def set_up(app):
    begin_the_year(app)
    app.tab("Settings")
    app.sees("Change the rules").click()
    choose_all(app, {"names linked cases": "Cross Ref Case", "names the place": "US Tie City"})
    app.fill("Within", 100)
    choose_all(
        app,
        {
            "Unit": "miles",
            "If this column (1)": "Primary Language",
            "The locality's column (1)": "Languages Supported",
            "If this column (2)": "Medical Flag",
            "Says (2)": "Complex",  # Nobody in the first week is.
            "The locality's column (2)": "Accepts Complex Medical",
            "day of arrival": "Est Arrival Date",
            "limit a month": "Max Arrivals per Month",
            "names the region": "State",
        },
    )
    app.fill("OH: at most", 60)
    app.settle()
    app.click("Apply the rules")
    app.sees("“OH” takes at most 60 people")
    look(app, "rules")
    app.tab("Columns")
    app.click("Keep these columns")
    app.sees("The columns are kept")
    look(app, "columns")
    app.tab("Worklist")


def add_week(app, number):
    """Three clicks, of which the second opens the computer's own dialogue for a file."""
    app.tab("Add arrivals")
    app.upload([FOLDER / WEEKS[number - 1]])
    app.click("Add and plan")
    app.sees("ready to confirm")
    app.settle()


def lists(app, folder):
    with zipfile.ZipFile(app.download("Lists for localities", folder)) as archive:
        books = {n: openpyxl.load_workbook(io.BytesIO(archive.read(n))) for n in archive.namelist()}
    return {name.removesuffix(".xlsx"): list(book.active.values) for name, book in books.items()}


def first_week(app):
    app.sees("Ahmadi, Mariam")
    app.sees("Its tie is in Columbus, OH")
    look(app, "worklist")
    app.click("Offer this batch")
    app.sees("Batch 1 is offered")
    app.open_case("KE-270101")
    app.sees("Offered to Columbus, reply by")
    look(app, "case")
    app.record("Refusal", "Record the refusal")
    app.sees("Give a reason")
    app.record("Refusal", "Record the refusal", "no interpreter this month")
    app.sees("Refused by Columbus")
    # No other office is within 100 miles of Columbus.
    app.sees("No place")
    app.record("Move", "Move the case", "the cousin will drive", to="Toledo")
    app.sees("within 100 miles of “Columbus, OH”")
    look(app, "exception")
    app.click("Record it as an exception")
    app.sees("An exception to the rules")
    app.sees("Tie not met: 12")
    app.record("Confirm", "Confirm without an offer")
    app.sees("Confirmed in Toledo")
    app.click("Back to the list")
    app.click("Tick all 6")
    app.record("Acceptance", "Record the acceptance")
    app.sees("Confirmed (7)")


def test_five_weeks_with_a_refusal_a_hold_an_exception_and_a_restart(new_app, tmp_path):
    with serve(tmp_path) as server:
        app = new_app(server)
        app.page.set_viewport_size({"width": 1280, "height": 720})
        set_up(app)
        first_week(app)
        add_week(app, 2)
        app.open_case("KE-270111")
        app.record("Hold", "Put on hold", "papers missing")
        app.sees("papers missing")
        app.click("Back to the list")
        app.click("Confirm this batch")
        app.sees("Batch 3 is confirmed")
        assert "Traceback" not in server.log.read_text("utf-8")

    with serve(tmp_path) as server:
        app = new_app(server)
        app.page.set_viewport_size({"width": 1280, "height": 720})
        app.page.emulate_media(color_scheme="dark")
        app.open().sees("On hold (1)")
        for week in (3, 4, 5):
            add_week(app, week)
            look(app, f"week {week}")
            app.click("Confirm this batch")
            app.sees(f"Batch {week + 1} is confirmed")
            sent = lists(app, tmp_path)  # The fifth click of an ordinary week.
        for office, (header, *rows) in sent.items():
            assert list(header) == ["migrant", "case", "locality", "size", *SENT, "batch"]
            assert {row[2] for row in rows} == {office}
        app.fill("Search", "ahmadi mariam")
        app.open_case("KE-270101")
        app.sees("no interpreter this month")
        look(app, "story")
        app.click("Back to the list")
        for tab, sign in {
            "Quotas": "heading for",
            "Map": "A larger dot",
            "History": "Export a",
        }.items():
            app.tab(tab)
            app.sees(sign)
            look(app, tab)
        expect(app.page.get_by_test_id("stException")).to_have_count(0)
        assert "Traceback" not in server.log.read_text("utf-8")

    cases = Record(tmp_path / "kept" / "agency.sqlite").cases()
    where = {one.case: one.locality for one in cases if one.status == "confirmed"}
    assert (len(cases), where["KE-270101"]) == (35, "Toledo") and "KE-270111" not in where
    assert list(breaches(where)) == ["distance"]
