"""Setting aims, choosing on the curve of wishes, and finding it all again in a saved project."""

import re
from dataclasses import replace

import pytest
from playwright.sync_api import expect

from benchmarks.aims_program import with_aim_columns
from benchmarks.caseloads import caseload
from engine import read_project, write_instance

WORDS = {"1": "urgent", "2": "soon", "": ""}


@pytest.mark.slow
def test_each_aim_is_set_and_found_again_in_the_reopened_project(app, new_app, server, tmp_path):
    instance = with_aim_columns(caseload(24, 4, 2, 1, by_locality=True, spare_places=-0.2), 1)
    urgency = tuple(WORDS[text] for text in instance.column("urgency"))
    columns = ("urgency", urgency), instance.migrant_columns[1]
    write_instance(replace(instance, migrant_columns=columns), tmp_path / "tables.xlsx")
    app.open("data").upload([tmp_path / "tables.xlsx"])
    app.sees("24 people, 24 cases")
    app.go("Plan")
    app.click("Run")
    app.sees(re.compile("^About .* find work"))
    expect(app.page.get_by_role("combobox", name="Urgent cases first")).to_be_hidden()
    app.sees(re.compile("^Aims$")).click()
    # A list closes when the page scrolls, as it may while the panel unfolds.
    app.page.wait_for_function("!document.getAnimations().some(one => one.playState == 'running')")

    app.choose("Urgent cases first", "By urgency")
    app.sees("The aim is off until then")
    for word in ("urgent", "soon"):
        app.choose("Its values, most urgent first", word)
        app.page.keyboard.press("Escape")
        app.settle()
    app.sees("in order of “urgency”: “urgent” and “soon”. It costs")
    app.sees(re.compile("^Balance between localities$")).click()
    app.sees("at least 80% of its share")
    app.sees(re.compile("^A least chance for each case$")).click()
    app.sees("Below a chance of 20%")
    app.fill("Least chance of work (%)", 35)
    app.sees("Below a chance of 35%")
    app.sees(re.compile(r"against \d+ without this aim"))
    app.choose("No group below a lottery", "By group")
    app.sees("Before this aim")
    app.sees(re.compile("^Families' wishes$")).click()
    app.sees("for at most 2% of employment")
    app.sees("The curve is complete")

    chart = app.page.locator(".js-plotly-plot").filter(has_text="Plans to choose from")
    chart.scroll_into_view_if_needed()
    dot = chart.locator(".scatterlayer .trace").first.locator(".point").last
    dot.hover(force=True)
    dot.click(force=True)
    adopted = re.compile(r"for at most (?!2%)([\d.]+)% of employment")
    percentage = adopted.search(app.sees(adopted).inner_text())[1]
    saved = app.download("Save project", tmp_path)
    assert read_project(saved).settings.question("interview") == {
        "model": "interview",
        "allow_unplaced": False,
        "without_chances": False,
        "priority": "urgency",
        "priority_order": ("urgent", "soon"),
        "balance": 0.8,
        "least_chance": 0.35,
        "fair_by": "group",
        "wishes": float(percentage),
    }

    again = new_app(server).open("data")
    again.sees("A saved project").click()
    again.sees("A workbook made with")
    again.upload([saved])
    again.sees("24 people, 24 cases")
    again.go("Plan")
    again.sees(re.compile("^Aims$")).click()
    for stated in (
        "in order of “urgency”: “urgent” and “soon”",
        "at least 80% of its share",
        "a chance of work below 35%",
        "No group of “group”",
        f"for at most {percentage}% of employment",
    ):
        again.sees(stated)
    expect(again.page.get_by_label("Least chance of work (%)", exact=True)).to_have_value("35")
    expect(again.page.get_by_label("Employment to give up, at most (%)")).to_have_value(percentage)
