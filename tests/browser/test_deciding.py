"""Comparing, reviewing, and the map."""

import csv
import re

from playwright.sync_api import expect

TRACES = """document.querySelector('.live-curve').data.filter(trace => trace.showlegend)
    .map(trace => [trace.name, trace.line.dash])"""
PLACES = """document.querySelector('.js-plotly-plot')._fullData.slice(0, 2)
    .flatMap(dots => dots.customdata.map((id, n) => `${id}: ${dots.x[n]}, ${dots.y[n]}`))
    .sort().join()"""


def rows(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return {row["migrant"]: row for row in csv.DictReader(file)}


def test_one_click_compares_greedy_with_gsemo_sr_and_either_can_be_adopted(app, tmp_path):
    app.open("data").load_sample("six")
    app.go("Compare")
    app.click("Compare")
    app.sees(re.compile("^About .* find work with"))
    app.page.wait_for_function(
        f"document.querySelector('.live-curve')?.data && {TRACES}.length == 2"
    )
    assert app.page.evaluate(TRACES) == [["Greedy", "dash"], ["GSEMO-SR", None]]
    height = "document.querySelector('.live-curve').layout.yaxis.range.reduce((a, b) => b - a)"
    close_up = app.page.evaluate(height)
    app.sees("The whole curve").click()
    app.page.wait_for_function(f"{height} > {close_up}")
    app.sees("People placed against people in work")
    app.tab("Matrices")
    app.sees("A cross marks")
    app.button("Adopt").last.click()
    app.sees("Adopted")

    by_hand = tmp_path / "by hand.csv"
    by_hand.write_text("migrant,locality\nAda,Southtown\nBen,\nCem,\nDina,\nEli,\nFarah,\n")
    app.sees("Upload an existing plan").click()
    app.upload([by_hand])
    app.sees("About 0.9 of 6 job seekers find work")  # Ada, and the south's one cook's job.
    app.go("Results")
    app.sees(re.compile("^GSEMO-SR, interview"))
    app.sees(re.compile(r"more in work than a lottery .*, and 3.2 more .* your own plan \(0.9\)"))
    assert "Your own plan places 1 person" in app.download("Download report", tmp_path).read_text(
        "utf-8"
    )
    app.sees("Compare with your own plan").click()
    app.click("Put that plan aside")
    expect(app.page.get_by_text("than your own plan")).to_have_count(0)


def test_a_case_is_moved_for_a_reason_and_the_move_can_be_undone(app, tmp_path):
    app.open("data").load_sample("six")
    app.go("Results")
    app.click("Run")
    app.sees("Auto, interview model")
    before = rows(app.download("Download CSV", tmp_path))

    app.page.locator(".barlayer .point").first.click(force=True)
    app.sees("3 rows found")
    expect(app.page.locator(".ytick").filter(has_text=re.compile(r"\S"))).to_have_text(
        [name for name, row in before.items() if row["locality"] == "Northtown"]
    )

    app.tab("Review a case")
    app.sees(before["Ada"]["reason"])
    app.fill("Reason (optional, exported with the plan)", "near her sister")
    app.sees("in exchange for")
    app.click("Move")
    app.sees("This case is locked")
    app.click("Re-plan around the locks")
    app.sees("Auto, interview model")
    after = rows(app.download("Download CSV", tmp_path))
    assert after["Ada"]["locality"] != before["Ada"]["locality"]
    assert "near her sister" in after["Ada"]["note"]
    assert "near her sister" in app.download("Download report", tmp_path).read_text("utf-8")

    app.click("Undo re-planning")
    app.click("Undo the move")
    app.sees("Best alternatives")
    assert rows(app.download("Download CSV", tmp_path)) == before


def test_the_map_shows_every_solution_and_recolours_in_place(app):
    app.open("map")
    # Of 3^6 ways to put each person north, south or nowhere, 2 x 73 crowd one town.
    app.sees("583 of all 4,096 solutions are feasible")
    for mark in ("Optimum", "Greedy ends", "GSEMO-SR ends"):
        app.sees(mark)
    dark = app.page.locator(".scatterlayer .trace").first.locator(".point")
    expect(dark).to_have_count(4096 - 583)
    before = app.page.evaluate(PLACES)

    app.slider("Northtown").press("Home")
    app.sees("42 of all 4,096")  # At most three of six in the south: 1 + 6 + 15 + 20.
    app.sees("GSEMO-SR ends")
    expect(dark).to_have_count(4096 - 42)
    assert app.page.evaluate(PLACES) == before

    app.settle()
    dark.first.hover(force=True)
    expect(app.page.locator(".hovertext")).to_contain_text(re.compile("Infeasible: .*→"))
    dark.first.click(force=True)
    app.sees("The solution you chose")
    app.sees("would hold")
