"""Every page under axe-core, and the week's work without a mouse."""

import re

from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

_MOST_TAB_STOPS = 80


def serious_faults(app):
    app.settle()
    expect(app.page.get_by_test_id("stSkeleton")).to_have_count(0)
    # Elements fade in, and would be measured while they are pale.
    app.page.wait_for_function("document.getAnimations().every(one => one.playState != 'running')")
    # Thousands of dots take minutes to check, and each chart is named as a whole.
    everything = {"exclude": [[".scatterlayer"]]}
    violations = Axe().run(app.page, context=everything).response["violations"]
    return [
        (violation["id"], node["html"][:200], node["failureSummary"])
        for violation in violations
        if violation["impact"] in ("serious", "critical")
        for node in violation["nodes"]
    ]


def test_axe_finds_nothing_serious_on_any_page(app):
    faults = {}

    def check(name):
        if found := serious_faults(app):
            faults[name] = found

    app.open("data").load_sample("six")
    check("Data")
    for title in ("Learn", "Year", "Plan"):
        app.go(title)
        check(title)
    app.click("Run")
    app.sees("Auto, interview model")
    check("a plan")
    app.go("Results")
    for tab, sign in {
        "Who goes where": "Click a column",
        "Review a case": "Every locality for this case",
        "Who is left behind": "Outcomes by group",
        "How sure is this plan?": "This plan puts",
    }.items():
        app.tab(tab)
        app.sees(sign)
        check(tab)
    app.go("Compare")
    app.click("Compare")
    app.sees("Two plans side by side")
    app.sees("placed differently")
    check("Compare")
    app.go("Search space")
    app.sees("GSEMO-SR ends")
    check("Search space")
    app.go("Study")
    check("Study")

    app.page.emulate_media(color_scheme="dark")
    for title in ("Plan", "Results"):
        app.go(title)
        expect(app.page.get_by_test_id("stApp")).to_have_css("color-scheme", "dark")
        check(f"{title}, dark")
    assert faults == {}


def tab_to(app, control):
    """Press Tab, and nothing else, until the control has the focus."""
    expect(control).to_be_visible()
    app.settle()
    expect(app.page.get_by_test_id("stSkeleton")).to_have_count(0)
    for _ in range(_MOST_TAB_STOPS):
        if control.evaluate("element => element == document.activeElement"):
            return
        app.page.keyboard.press("Tab")
    raise AssertionError(f"Tab never reaches {control}.")


def test_a_plan_is_made_zoomed_changed_and_exported_by_keyboard(app):
    app.open("data").load_sample("six")
    page, keys = app.page, app.page.keyboard

    def press(control):
        tab_to(app, control)
        keys.press("Enter")

    def link(title):
        return page.get_by_test_id("stTopNavLink").filter(has_text=title).first

    press(link("Plan"))
    press(app.button("Run"))
    app.sees("Auto, interview model")
    press(link("Results"))

    tab_to(app, page.get_by_role("textbox", name="Find a case or person"))
    keys.type("Ada")
    keys.press("Enter")
    app.sees("1 row found")
    press(app.button("Back to the whole plan"))
    app.sees("Click a column")

    tab_to(app, page.get_by_role("tab", name="Who goes where"))
    keys.press("ArrowRight")
    keys.press("Enter")
    press(app.button("Move").first)
    app.sees("This case is locked")
    with page.expect_download():
        press(app.button("Download CSV"))

    press(page.get_by_test_id("stTopNavSection").first)
    press(page.get_by_test_id("stTopNavDropdownLink").filter(has_text="Search space"))
    tab_to(app, page.get_by_role("spinbutton", name=re.compile("give its number")))
    keys.press("ArrowUp")
    keys.press("Enter")
    app.sees("The solution you chose")
