"""An officer's weeks on the Year page."""

import re

import pytest
from playwright.sync_api import expect

from engine import Record
from tests.browser.harness import serve
from tests.browser.test_data import upload
from tests.browser.test_deciding import rows
from tests.record.agency import HADDAD, OKAFOR, TESFAY, bytes_beside, created
from tests.workbench.year.office import FIRST_WEEK, HEADER, LOCALITIES

# “Akte” is not guessed to be the case. North has four places and the only clinic.
OWN_HEADER = "migrant,Akte,probability,needs,language\n"
SECOND_WEEK = "Cy,C,0.75,clinic,Twi\nCo,C,,,Twi\nDi,D,0.5,,Twi\n"
THIRD_WEEK = SECOND_WEEK + "Em,E,0.5,clinic,Igbo\nEl,E,,,Igbo\nFay,F,0.5,ramp,Dari\n"


def press(app, name):
    app.settle()
    app.click(name)


def exported(app, folder):
    return rows(app.download("Download CSV", folder))


def first_two_weeks(app, folder):
    app.open("data")
    tables = {"migrants.csv": HEADER + FIRST_WEEK, "localities.csv": LOCALITIES}
    upload(app, {name: text.encode() for name, text in tables.items()})
    app.sees("15 places in 3 localities")
    app.go("Year")
    app.page.get_by_label("Name (optional)").fill("Our year")
    assert not (folder / "kept").exists()
    press(app, "Begin the year")
    app.sees("2 cases (3 people) are ready to confirm")
    app.sees(re.compile("saved at once in .*agency.sqlite"))
    press(app, "Confirm this batch")
    app.sees("Batch 1 is confirmed")

    app.tab("Add arrivals")
    app.sees("A CSV file or workbook")
    upload(app, {"week 2.csv": (OWN_HEADER + SECOND_WEEK).encode()})
    app.sees("Each row is a case of its own")
    expect(app.button("Add and plan")).to_be_disabled()
    app.settle()
    app.choose("case", "Akte")
    app.sees("The file has 2 new cases (3 people)")
    press(app, "Add and plan")
    app.sees("2 cases (3 people) are ready to confirm")
    app.fill("Search", "Di")
    app.sees("1 case found")
    app.open_case("1 person")
    app.record("Move", "Move the case", "near her sister", to="East")
    app.sees("Moved to East")
    press(app, "Back to the list")
    press(app, "Confirm this batch")
    app.sees("Batch 2 is confirmed")
    return exported(app, folder)


@pytest.mark.slow
def test_three_weeks_a_restart_and_a_cancellation(browser, new_app, tmp_path):
    with serve(tmp_path) as server:
        batch = first_two_weeks(new_app(server), tmp_path)
    where = {name: row["locality"] for name, row in batch.items()}
    assert where == {"Cy": "North", "Co": "North", "Di": "East"}
    assert "near her sister" in batch["Di"]["note"]

    # The first server was killed, with no chance to save.
    with serve(tmp_path) as server:
        app = new_app(server).open()
        app.sees("6 people placed so far, and nobody waiting")
        assert exported(app, tmp_path) == batch
        app.tab("Add arrivals")
        app.sees("A CSV file or workbook")
        upload(app, {"all so far.csv": (OWN_HEADER + THIRD_WEEK).encode()})
        app.sees("The columns were read as they were last time")
        app.sees("Seen before, and not counted again: “C” and “D”")
        press(app, "Add and plan")
        app.sees("No place in this plan for “E”")

        other = new_app(server).open("plan")
        press(other, "Continue")
        for tab in (app, other):
            tab.sees("1 case (1 person) is ready to confirm")
            tab.settle()
        press(other, "Confirm this batch")
        other.sees("Batch 3 is confirmed")
        app.sees("7 people placed so far, and 1 case waiting")

        app.fill("Search", "amal")
        app.sees("1 case found")
        app.open_case("Confirmed in North")
        app.record("Cancellation", "Record the cancellation", "visa withdrawn")
        app.sees("placed in “North”, was cancelled")
        press(app, "Back to the list")
        app.sees("1 case (2 people) is ready to confirm")
        press(app, "Confirm this batch")
        app.sees("7 people placed so far, and nobody waiting")
        app.tab("Quotas")
        app.sees("The year is heading for")
        assert "Traceback" not in server.log.read_text("utf-8")

    record = Record(tmp_path / "kept" / "agency.sqlite")
    assert [(one.case, one.locality, one.batch) for one in record.cases()] == [
        ("A", None, None),
        ("B", "South", 1),
        ("C", "North", 2),
        ("D", "East", 2),
        ("E", "North", 4),
        ("F", "South", 3),
    ]
    assert record.log("A")[-1].reason == "visa withdrawn"


def test_offers_double_clicks_a_script_damage_and_erasure(new_app, fresh_server, tmp_path):
    record = created(tmp_path / "kept" / "agency.sqlite")
    app = new_app(fresh_server).open()
    app.sees("3 cases (4 people) are ready to confirm")
    record.hold(TESFAY, reason="papers missing", by="The script")
    app.sees("On hold (1)")
    app.sees("2 cases (3 people) are ready to confirm")
    app.settle()
    app.button("Offer this batch").dblclick()
    app.sees("Offered (2)")
    app.open_case(OKAFOR)
    app.record("Refusal", "Record the refusal", "no housing")
    app.sees("Refused by")
    app.sees("Proposed for")
    press(app, "Back to the list")
    app.pick("Offered")
    app.open_case(HADDAD)
    app.record("Acceptance", "Record the acceptance")
    app.sees("Confirmed in North")
    app.pick("Birth")
    app.sees("The baby's name")
    app.settle()
    app.button("Record the birth").dblclick()
    app.sees(f"was born to “{HADDAD}”")
    app.record("Transfer", "Record the transfer", "a job", to="East")
    app.sees("which “East” does not offer")
    press(app, "Record it as an exception")
    app.sees(", as an exception")
    press(app, "Back to the list")
    assert [event.kind for event in record.log(HADDAD)][-3:] == ["accepted", "born", "transferred"]

    record.path.write_bytes(b"damaged")
    app.sees("is damaged, or is not a record")
    press(app, "Restore this backup")
    app.sees("The backup is restored")
    app.tab("Settings")
    app.tab("Backups and erasure")
    app.choose("Case to erase", HADDAD)
    app.sees("I understand that this cannot be undone").click()
    press(app, "Erase")
    app.sees("The personal data is erased")
    app.tab("History")
    app.sees("“Erased case 1” was transferred from “North” to “East”")
    assert HADDAD.encode() not in bytes_beside(record)
    record.export(1, tmp_path / "batch.csv")
    assert rows(tmp_path / "batch.csv")["Erased person 1"]["case"] == "Erased case 1"
    assert "Traceback" not in fresh_server.log.read_text("utf-8")


def test_slow_double_clicks_and_a_colleague_change_no_choice(new_app, fresh_server, tmp_path):
    record = created(tmp_path / "kept" / "agency.sqlite")
    app = new_app(fresh_server).open()
    app.sees("3 cases (4 people) are ready to confirm")
    app.page.locator("[class*='st-key-case-row-']").filter(has_text=HADDAD).locator("label").click()
    app.sees("For the 1 ticked case")
    expect(app.button("Confirm this batch")).to_be_disabled()
    app.pick("Confirm")
    record.confirm(TESFAY, by="A colleague")
    app.sees("2 cases (3 people) are ready to confirm")
    app.settle()
    app.click_twice("Confirm without an offer", 400)
    app.sees("1 case (1 person) is ready to confirm")
    expect(app.button("Confirm this batch")).to_be_enabled()
    assert [one.case for one in record.cases() if one.status == "open"] == [OKAFOR]

    app.pick("Confirmed")
    app.open_case(HADDAD)
    app.record("Transfer", "Record the transfer", "a job", to="East")
    app.sees("which “East” does not offer")
    app.pick("Note")
    expect(app.button("Record it as an exception")).to_have_count(0)

    app.go("Data")
    app.sees("Apply changes")
    record.cancel(OKAFOR, reason="visa withdrawn", by="A colleague")
    app.sees("Your changes are added to theirs")
    press(app, "Show the latest")
    expect(app.button("Show the latest")).to_have_count(0)


def test_a_past_year_is_replayed_three_ways(app):
    # Alone, Ada takes the city's one place: 0.5 + 4 x 0.1. With hindsight: 0.4 + 0.9 + 3 x 0.1.
    later = [f"P{week}" for week in range(2, 6)]
    tables = {
        "migrants.csv": ["migrant,week", "Ada,1", *(f"{name},{name[1]}" for name in later)],
        "probabilities.csv": ["migrant,City,Town", "Ada,.5,.4", *(f"{n},.9,.1" for n in later)],
        "localities.csv": ["locality,capacity", "City,1", "Town,9"],
    }
    app.open("data")
    upload(app, {name: "\n".join(lines).encode() for name, lines in tables.items()})
    app.sees("10 places in 2 localities")
    app.go("Year")
    app.tab("Replay a past year")
    app.sees("Even pace")
    press(app, "Replay")
    app.sees("Saving room, about")
    chart = "document.querySelector('.js-plotly-plot')?.data"
    app.page.wait_for_function(chart)
    ends = dict(app.page.evaluate(f"{chart}.map(line => [line.name, +line.y.at(-1).toFixed(2)])"))
    assert (ends["Each batch alone"], ends["Hindsight"]) == (0.9, 1.6)
    assert 0.9 <= ends["Saving room"] <= 1.6


def test_a_case_opens_at_its_top_and_nothing_typed_or_asked_is_mixed_up(app):
    app.page.set_viewport_size({"width": 1280, "height": 720})
    app.open("year").click("Try an invented year in progress")
    app.sees("Confirmed in")
    app.redrawn(app.page.get_by_test_id("stCheckbox")).first.click()
    expect(app.button("Record the arrival")).to_be_in_viewport()
    app.redrawn(app.page.get_by_test_id("stCheckbox")).first.click()
    expect(app.button("Record the arrival")).to_have_count(0)

    row = app.page.locator("[class*='st-key-open-case-'] button").nth(9)
    row.click()
    expect(app.button("Back to the list")).to_be_in_viewport()
    expect(app.button("Back to the list")).to_be_focused()
    app.pick("Transfer")
    app.settle()
    app.choose("To", "(ruled out)")
    app.page.get_by_role("textbox", name="Reason").fill("a cousin")
    app.click("Record the transfer")
    app.sees("Nothing is recorded yet")
    app.page.get_by_role("textbox", name="Reason").fill("an aunt")
    app.click("Record it as an exception")
    app.settle()
    app.sees("Nothing is recorded yet")
    app.click("Record it as an exception")
    app.sees("An exception to the rules")
    app.sees("an aunt")
    app.click("Back to the list")
    expect(row).to_be_focused()

    app.tab("Add arrivals")
    app.sees("Type in a case").click()
    app.fill("Case number", "Half typed")
    app.settle()
    app.tab("Worklist")
    app.sees("Confirmed in")
    app.tab("Add arrivals")
    expect(app.page.get_by_label("Case number", exact=True)).to_have_value("Half typed")
