"""The main job, what-if changes, and work that is not lost."""

import json
import re
import subprocess
import sys

import pytest
from playwright.sync_api import expect

from tests.browser.harness import ROOT

GROWN = "count => document.querySelector('.live-curve')?.data?.[0].x.at(-1) > count"
LAST_POINT = "document.querySelector('.live-curve').data[0].x.at(-1)"


def test_from_opening_the_app_to_a_plan_that_the_command_line_accepts(app, tmp_path):
    app.open()
    app.sees("Invented agency")
    app.slider("Alderford").press("ArrowLeft")
    expect(app.metric("People placed")).to_have_text(re.compile(r"\d"))

    app.click("All +10%")
    app.sees("the baseline")
    app.sees("918 places for")  # 110% of 835: no slider has sent its old value back.
    app.click("Undo changing capacity")
    app.sees("835 places for")

    app.choose("Algorithm", "GSEMO-SR")
    app.sees("Advanced").click()
    app.fill("Evaluations", 10**12)
    app.click("Run")
    app.sees(re.compile("^Searching"))
    app.page.wait_for_function(GROWN, arg=0)
    chart = app.page.locator(".live-curve").element_handle()
    app.page.wait_for_function(GROWN, arg=app.page.evaluate(LAST_POINT))
    assert chart.evaluate("element => element.isConnected"), "The chart was rebuilt."

    app.page.reload()
    app.sees(re.compile("^Searching"))
    expect(app.slider("Alderford")).to_have_accessible_name(re.compile(r"\(-1\)"))
    app.click("Stop")
    caption = app.sees(re.compile("^GSEMO-SR, .*Stopped early")).inner_text()
    shown = float(re.search(r": ([\d.]+)", caption)[1])

    app.go("Results")
    plan = app.download("Download CSV", tmp_path)
    command = [sys.executable, "-m", "engine", "score", "sample_data/agency", plan, "--json"]
    scored = subprocess.run(command, cwd=ROOT, capture_output=True, check=True)
    assert json.loads(scored.stdout)["expected_employed"] == pytest.approx(shown, abs=0.005)


def test_sliders_replan_against_the_baseline_and_scenarios_are_saved(
    app, new_app, server, tmp_path
):
    app.open("data").load_sample("six")
    app.go("Plan")
    app.click("Run")
    app.sees("Auto, interview model")
    best = app.metric("Expected in work").inner_text()

    for _ in range(3):
        app.slider("Northtown").press("ArrowLeft")
    expect(app.metric("People placed")).to_have_text("3 of 6")
    app.sees("fewer than with the baseline")
    app.sees("maximising employment decides who")
    app.tab("Where more would help")
    app.sees("+1 placed")
    app.tab("Scenarios")
    app.page.get_by_label("Scenario name").fill("North closed")
    app.click("Keep this scenario")
    app.sees("Go back to it")
    app.click("Reset")
    expect(app.metric("Expected in work")).to_have_text(best)
    expect(app.slider("Northtown")).to_have_value("3")
    saved = app.download("Save project", tmp_path)

    other = new_app(server).open("data")
    other.sees("A saved project").click()
    other.sees("A workbook made with")
    other.upload([saved])
    other.sees(f"{saved.name}: 6 people")
    other.go("Plan")
    expect(other.metric("Expected in work")).to_have_text(best)
    other.tab("Scenarios")
    other.click("Go back to it")
    expect(other.metric("People placed")).to_have_text("3 of 6")
    other.page.reload()
    expect(other.metric("People placed")).to_have_text("3 of 6")
    expect(other.slider("Northtown")).to_have_value("0")
