"""From a history to an exported plan."""

import re

from engine.invented.histories import as_csv
from tests.browser.test_accessibility import serious_faults
from tests.browser.test_deciding import rows
from tests.learning.examples import two_towns


def test_a_caseload_without_chances_is_planned_from_a_history(app, tmp_path):
    past = two_towns()
    past = {"way of life": past.pop("trade"), "arrived": ["03/04/2021", "05/04/2021"] * 600, **past}
    files = {
        "migrants.csv": b"migrant,way of life\nAna,sailor\nBo,farmer\n",
        "localities.csv": b"locality,capacity\nNorth,1\nSouth,1\n",
        "past.csv": as_csv(past),
    }
    for name, data in files.items():
        (tmp_path / name).write_bytes(data)
    app.open("data").upload([tmp_path / "migrants.csv", tmp_path / "localities.csv"])
    app.sees("Learn their chances").click()
    app.sees("This caseload has no chances of work yet")

    app.upload([tmp_path / "past.csv"])
    app.click("Learn from it")
    app.sees("does the day or the month come first?")
    app.click("Day first")
    gain = app.sees(re.compile("^Placing past arrivals")).inner_text()
    app.sees("from 2021-04-03 to 2021-04-05")
    app.sees("Blue: this group does better here")
    assert serious_faults(app) == []
    for tab, sign in {
        "Predicted against observed": "By way of life",
        "Where data are thin": "Orange cells",
        "Columns and models": "Log loss on cases that were held out",
    }.items():
        app.tab(tab)
        app.sees(sign)
    app.click("Use these chances")
    app.sees("Learned chances are in use")
    app.sees("Place week by week")

    app.go("Results")
    app.click("Run")
    app.sees("Auto, independent model")
    app.sees(gain)
    app.tab("Review a case")
    app.sees("What the learned chance rests on").click()
    app.sees("way of life: sailor raises it by")
    alike = ((past["way of life"] == "sailor") & (past["locality"] == "South")).sum()
    app.sees(f"{alike} of them alike in way of life")
    plan = rows(app.download("Download CSV", tmp_path))
    assert {name: row["locality"] for name, row in plan.items()} == {"Ana": "South", "Bo": "North"}
    assert gain in app.download("Download report", tmp_path).read_text("utf-8")
