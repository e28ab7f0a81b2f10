"""A tour with names that look like markup: they stay text, and go nowhere."""

import csv
import re
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect

from tests.browser.test_accessibility import AT_REST, LEARN_TABS, YEAR_TABS
from tests.browser.test_data import upload

PEOPLE = ["=SUM(A1)", "<i>Zuleika</i>", "**Yusuf**", "نور", "007", "7"]
TRADES = ["_baker_", ":blue[welder]"]


def write_tables(folder, towns):
    tables = {
        "migrants": [("migrant", "profession", "probability", "`group`")]
        + [
            (name, TRADES[number % 2], 0.5, f"# {number // 3}")
            for number, name in enumerate(PEOPLE)
        ],
        "localities": [("locality", "capacity"), *((town, 1) for town in towns)],
        "jobs": [("locality", "profession", "jobs")]
        + [(town, trade, 1) for town in towns for trade in TRADES],
    }
    for name, rows in tables.items():
        with (folder / f"{name}.csv").open("w", encoding="utf-8", newline="") as file:
            csv.writer(file).writerows(rows)
    return sorted(folder.glob("*.csv"))


def write_history(folder, towns):
    """Bakers mostly found work in the first town, and welders in the others."""
    rows = [("migrant", "locality", "profession", "employed")]
    for number in range(360):
        town, trade = number % 3, number % 2
        found = ((town == 0) == (trade == 0)) != (number % 7 == 0)
        rows.append((f"<i>Zuleika</i> {number}", towns[town], TRADES[trade], int(found)))
    with (folder / "history.txt").open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows(rows)
    return folder / "history.txt"


@pytest.mark.slow
def test_a_full_tour_contacts_only_the_app_and_logs_no_name(app, server, tmp_path):
    towns = [
        f"![Quay]({server.url}/leak)",
        "$Vale$ :smile: -> :material/home:",
        "<b>Wold</b> %{x} &amp; a@b.test -- www.b.test",
    ]
    addresses = []
    app.page.on("request", lambda request: addresses.append(request.url))
    app.page.on("websocket", lambda socket: addresses.append(socket.url))

    names = app.page.locator(".ytick").filter(has_text=re.compile(r"\S"))

    def check():
        app.settle()
        main = app.page.get_by_test_id("stMain")
        expect(main.locator("img, .katex, a[href*='leak'], a[href*='b.test']")).to_have_count(0)
        expect(main.get_by_text(re.compile("fault of its own|encountered an error"))).to_have_count(
            0
        )

    def visit(tab, sign):
        app.tab(tab)
        app.sees(sign)
        check()

    app.open("data").upload(write_tables(tmp_path, towns))
    app.sees("2 more files: 6 people")
    check()

    app.go("Plan")
    labels = app.page.get_by_test_id("stSlider").get_by_test_id("stWidgetLabel")
    expect(labels.first).to_be_visible()
    assert labels.all_inner_texts()[:3] == towns
    app.click("Run")
    app.sees("Auto, interview model")
    expect(names.last).to_contain_text("<b>Wold</b> %{x}")
    visit("Where more would help", TRADES[0])
    visit("Scenarios", "Scenario name")
    app.page.get_by_test_id("stExpander").get_by_text("Aims", exact=True).click()
    # While the panel unfolds it scrolls, and a scroll closes a list of options.
    app.sees("Beyond employment")
    app.page.wait_for_function(AT_REST)
    app.settle()
    app.choose("No group below a lottery", "`group`")
    visit("Aims", "Groups by `group`")

    app.go("Results")
    visit("Who goes where", "Click a column")
    expect(app.page.locator(".xtick").nth(2)).to_contain_text("<b>Wold</b> %{x}")
    app.page.get_by_role("combobox", name="Zoom in to localities").click()
    expect(app.page.get_by_role("option")).to_contain_text(towns)
    app.page.keyboard.press("Escape")
    app.choose("Zoom in to professions", TRADES[0])
    app.page.keyboard.press("Escape")
    app.sees("3 rows found")
    app.choose("Sort by", "Case")
    expect(names).to_have_text(PEOPLE[::2])
    check()
    visit("Review a case", "Best alternatives")
    visit("Who is left behind", "Cases without a place")
    waiting = app.page.get_by_test_id("stTable").get_by_role("cell").first.inner_text()
    assert waiting in PEOPLE
    app.choose("Review one of these cases", waiting)
    app.sees("Unplaced, 1 person")
    app.choose("Case", PEOPLE[0])
    visit("How sure is this plan?", "This plan puts")
    app.download("Lists for localities", tmp_path)
    report = app.download("Download report", tmp_path)
    app.download("Download Excel", tmp_path)
    app.download("Save project", tmp_path)

    app.go("Compare")
    app.click("Compare")
    # Until then the tabs are still moving down the page.
    app.sees("People placed against people in work")
    app.settle()
    visit("Matrices", "A cross marks")
    app.go("Study")
    app.go("Search space")
    app.sees("Your data").click()
    app.sees("of a sample of")
    check()

    app.go("Learn")
    app.upload([write_history(tmp_path, towns)])
    app.click("Learn from it")
    app.sees("Use these chances")
    for tab, sign in LEARN_TABS.items():
        visit(tab, sign)
    app.click("Use these chances")
    app.sees("Learned chances are in use")
    app.go("Results")
    app.sees("Learned from")
    app.tab("Review a case")
    app.sees("What the learned chance rests on").click()
    app.sees(f"profession: {TRADES[0]}")
    check()

    app.go("Year")
    app.page.get_by_label("Name (optional)").fill(towns[1][:40])
    app.click("Begin the year")
    app.sees("ready to confirm")
    check()
    app.click("Confirm this batch")
    app.sees("Batch 1 is confirmed")
    app.tab("Add arrivals")
    app.sees("nobody is counted twice")
    check()
    arrivals = f"migrant,profession\n{PEOPLE[1]},{TRADES[0]}\n![Quay](leak),{TRADES[1]}\n"
    upload(app, {"![Quay](leak).csv": arrivals.encode()})
    app.sees("Add and plan")
    check()
    for tab, sign in YEAR_TABS.items():
        if tab != "Map":
            visit(tab, sign)
    # The map needs coordinates, which the invented year has.
    app.open("data").load_sample("midyear")
    app.go("Year")
    visit("Map", YEAR_TABS["Map"])

    app.page.goto(report.as_uri())
    app.sees(towns[0])
    own = (
        server.url,
        server.url.replace("http", "ws"),
        f"blob:{server.url}",
        "data:",
        report.as_uri(),
    )
    assert len(addresses) > 10
    assert [url for url in addresses if not url.startswith(own) or "leak" in url] == []
    log = server.log.read_text(encoding="utf-8")
    assert not re.search("Zuleika|Yusuf|Quay|Wold|welder|Traceback", log), log


def test_a_deep_link_into_a_fresh_server_fetches_no_icon_from_elsewhere(new_app, fresh_server):
    app, hosts = new_app(fresh_server), set()
    app.page.on("request", lambda request: hosts.add(urlsplit(request.url).hostname))
    app.open("data")
    app.page.wait_for_function("document.querySelector('link[rel~=icon]').href.startsWith('data:')")
    assert hosts - {None} == {"127.0.0.1"}
