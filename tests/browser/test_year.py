"""An officer's weeks on the Year page."""

import re

from playwright.sync_api import expect

from engine.project import read_project
from tests.browser.harness import serve
from tests.browser.test_data import upload
from tests.browser.test_deciding import rows
from tests.workbench.year.office import FIRST_WEEK, HEADER, LOCALITIES

# “Akte” is not guessed to be the case. North has four places and the only clinic.
OWN_HEADER = "migrant,Akte,probability,needs,language\n"
SECOND_WEEK = "Cy,C,0.75,clinic,Twi\nCo,C,,,Twi\nDi,D,0.5,,Twi\n"
THIRD_WEEK = SECOND_WEEK + "Em,E,0.5,clinic,Igbo\nEl,E,,,Igbo\nFay,F,0.5,ramp,Dari\n"


def press(app, name):
    app.settle()
    app.click(name)


def exported(app, folder):
    found = rows(app.download("Download CSV", folder))
    return {name: row | {"made_with": ""} for name, row in found.items()}


def first_two_weeks(app, folder):
    app.open("data")
    tables = {"migrants.csv": HEADER + FIRST_WEEK, "localities.csv": LOCALITIES}
    upload(app, {name: text.encode() for name, text in tables.items()})
    app.sees("15 places in 3 localities")
    app.go("Year")
    app.page.get_by_label("Name (optional)").fill("Our year")
    press(app, "Begin the year")
    app.sees("2 cases (3 people) are ready to confirm")
    assert not (folder / "kept").exists()
    press(app, "Keep on this computer")
    expect(app.button("Keep on this computer")).to_have_count(0)
    press(app, "Confirm this batch")
    app.sees("Batch 1 is confirmed")

    upload(app, {"week 2.csv": (OWN_HEADER + SECOND_WEEK).encode()})
    app.sees("Each row is a case of its own")
    expect(app.button("Add and plan")).to_be_disabled()
    app.settle()
    app.choose("case", "Akte")
    app.sees("The file has 2 new cases (3 people)")
    press(app, "Add and plan")
    app.sees("2 cases (3 people) are ready to confirm")
    app.sees("Review or move a case").click()
    app.sees("Best alternatives")
    app.choose("Case", "D")
    app.sees(re.compile(r", 1 person$"))
    app.fill("Reason (optional, exported with the plan)", "near her sister")
    app.choose("Any locality", "East")
    press(app, "Lock there and re-plan")
    app.sees("This case is locked")
    press(app, "Confirm this batch")
    app.sees("Batch 2 is confirmed")
    return exported(app, folder)


def test_three_weeks_a_restart_and_a_cancellation(browser, new_app, tmp_path):
    with serve(tmp_path) as server:
        batch = first_two_weeks(new_app(server), tmp_path)
    where = {name: row["locality"] for name, row in batch.items()}
    assert where == {"Cy": "North", "Co": "North", "Di": "East"}
    assert "near her sister" in batch["Di"]["note"]

    # The first server was killed, with no chance to save.
    with serve(tmp_path) as server:
        app = new_app(server).open()
        press(app, "Continue")
        app.sees("6 people placed so far, and nobody waiting")
        assert exported(app, tmp_path) == batch
        upload(app, {"all so far.csv": (OWN_HEADER + THIRD_WEEK).encode()})
        app.sees("The columns were read as they were last time")
        app.sees("Seen before, and not counted again: “C” and “D”")
        press(app, "Add and plan")
        app.sees("No place in this plan for “E”")

        other = new_app(server).open("year")
        press(other, "Continue")
        for tab in (app, other):
            tab.sees("1 case (1 person) is ready to confirm")
            tab.settle()
        press(other, "Confirm this batch")
        other.sees("Batch 3 is confirmed")
        press(app, "Confirm this batch")
        app.sees("has been saved from another window")
        press(app, "Catch up")
        app.sees("7 people placed so far, and 1 case waiting")

        app.tab("Record a change")
        app.choose("Case", "A")
        app.sees("2 people, confirmed in North")
        app.page.get_by_label("Reason", exact=True).fill("visa withdrawn")
        press(app, "Record")
        app.sees("1 case (2 people) is ready to confirm")
        press(app, "Confirm this batch")
        app.sees("7 people placed so far, and nobody waiting")
        app.tab("Quotas")
        app.sees("The year is heading for")
        assert "Traceback" not in server.log.read_text("utf-8")

    year = read_project(tmp_path / "kept" / "Our year" / "project.xlsx").year
    assert [(one.case, one.locality, one.batch) for one in year.placements] == [
        ("B", "South", 1),
        ("C", "North", 2),
        ("D", "East", 2),
        ("F", "South", 3),
        ("E", "North", 4),
    ]
    assert (year.events[-2].kind, year.events[-2].reason) == ("cancelled", "visa withdrawn")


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
