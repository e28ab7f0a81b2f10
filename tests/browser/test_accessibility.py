"""Every page under axe-core, and the week's work without a mouse."""

import re

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

_MOST_TAB_STOPS = 120
AT_REST = "document.getAnimations().every(one => one.playState != 'running')"
# Each tab, with words that show when it has been drawn.
LEARN_TABS = {
    "Which localities suit whom": "this group does better here",
    "Predicted against observed": "had not seen their case",
    "Where data are thin": "with a known outcome",
    "Columns and models": "lower is better",
}
YEAR_TABS = {
    "Quotas": "The year is heading for",
    "Map": "A larger dot",
    "History": "Export a batch",
    "Settings": "Change the rules",
    "Columns": "Sent to the localities",
    "Forecast": "Whom to expect",
    "Aims": "Beyond employment",
    "Replay a past year": "Even pace",
}


def serious_faults(app):
    app.settle()
    expect(app.page.get_by_test_id("stSkeleton")).to_have_count(0)
    # Elements fade in, and would be measured while they are pale.
    app.page.wait_for_function(AT_REST)
    # Thousands of dots take minutes to check, and each chart is named as a whole.
    everything = {"exclude": [[".scatterlayer"]]}
    violations = Axe().run(app.page, context=everything).response["violations"]
    return [
        (violation["id"], node["html"][:200], node["failureSummary"])
        for violation in violations
        if violation["impact"] in ("serious", "critical")
        for node in violation["nodes"]
    ]


@pytest.fixture
def check(app):
    """Looks at the page as it is. All faults are reported together, at the end."""
    faults = {}

    def look(name):
        if found := serious_faults(app):
            faults[name] = found

    yield look
    assert faults == {}


@pytest.mark.slow
def test_axe_finds_nothing_serious_in_planning_and_research(app, check):
    app.open("data").load_sample("six")
    check("Data")
    for title in ("Learn", "Year", "Plan"):
        app.go(title)
        check(title)
    app.click("Run")
    app.sees("Auto, interview model")
    app.sees("a lottery that keeps")
    app.page.get_by_test_id("stExpander").get_by_text("Aims", exact=True).click()
    app.sees("Beyond employment")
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


@pytest.mark.slow
def test_axe_finds_nothing_serious_in_learning_or_in_a_week_worked_by_keyboard(app, check):
    app.page.emulate_media(color_scheme="dark")
    app.open("learn")
    press(app, app.button("Try an invented history"))
    press(app, app.button("Learn from it"))
    for tab, sign in LEARN_TABS.items():
        app.tab(tab)
        app.sees(sign)
        check(tab)
    press(app, app.button("Use these chances"))
    app.sees("Learned chances are in use")

    app.page.emulate_media(color_scheme="light")
    app.go("Year")
    press(app, app.button("Try an invented year in progress"))
    tab_to(app, app.page.get_by_role("tab", name="Worklist"))
    keys = app.page.keyboard
    keys.press("ArrowRight")
    keys.press("Enter")
    press(app, app.button("Try next week's invented arrivals"))
    app.sees("Date of this batch")
    check("arrivals")
    press(app, app.button("Add and plan"))
    app.sees("ready to confirm")
    check("the worklist")
    press(app, app.page.locator("[class*='st-key-open-case-'] button").first)
    tab_to(app, app.page.get_by_role("radio", name="Offer", exact=True))
    check("a case")
    for key in ("ArrowRight", "ArrowRight", "ArrowRight", "Space"):
        keys.press(key)
    expect(app.button("Put on hold")).to_be_visible()
    tab_to(app, app.page.get_by_role("textbox", name="Reason"))
    keys.type("papers missing")
    press(app, app.button("Put on hold"))
    app.sees("was put on hold")
    press(app, app.button("Back to the list"))
    tab_to(app, app.page.get_by_role("checkbox").first)
    keys.press("Space")
    press(app, app.button("Make the offer"))
    app.sees("Offered (1)")
    press(app, app.button("Confirm this batch"))
    app.sees("is confirmed")
    for tab, sign in YEAR_TABS.items():
        app.tab(tab)
        app.sees(sign)
        check(tab)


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


def press(app, control):
    tab_to(app, control)
    app.page.keyboard.press("Enter")


def test_a_plan_is_made_zoomed_changed_and_exported_by_keyboard(app):
    app.open("data").load_sample("six")
    page, keys = app.page, app.page.keyboard

    def link(title):
        return page.get_by_test_id("stTopNavLink").filter(has_text=title).first

    press(app, link("Plan"))
    press(app, app.button("Run"))
    app.sees("Auto, interview model")
    press(app, link("Results"))

    tab_to(app, page.get_by_role("textbox", name="Find a case or person"))
    keys.type("Ada")
    keys.press("Enter")
    app.sees("1 row found")
    press(app, app.button("Back to the whole plan"))
    app.sees("Click a column")

    tab_to(app, page.get_by_role("tab", name="Who goes where"))
    keys.press("ArrowRight")
    keys.press("Enter")
    press(app, app.button("Move").first)
    app.sees("This case is locked")
    with page.expect_download():
        press(app, app.button("Download CSV"))

    press(app, page.get_by_test_id("stTopNavSection").first)
    expect(page.get_by_test_id("stTopNavDropdownLink").first).to_be_focused()
    keys.press("ArrowDown")
    keys.press("Enter")
    tab_to(app, page.get_by_role("spinbutton", name=re.compile("give its number")))
    keys.press("ArrowUp")
    keys.press("Enter")
    app.sees("The solution you chose")
