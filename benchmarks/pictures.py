"""Retakes the manual's pictures of the dashboard: `python -m benchmarks.pictures`."""

from pathlib import Path
from tempfile import TemporaryDirectory

from playwright.sync_api import Locator, expect

from tests.browser.harness import PATIENCE_MS, ROOT, App, find_chromium, launch, serve

_FOLDER = ROOT / "docs" / "images"
_WIDTH, _HEIGHT, _MARGIN = 1280, 1500, 14
# Plotly draws a moment after Streamlit has finished, and gives no sign of it.
_DRAWING_MS = 1500


def take(app: App, name: str, last: Locator, first: Locator | None = None) -> None:
    """From the top of `first`, or of the window, to the bottom of `last`."""
    expect(last).to_be_visible()
    app.page.mouse.move(0, _HEIGHT - 1)
    app.page.wait_for_timeout(_DRAWING_MS)
    app.settle()
    expect(app.page.get_by_test_id("stSkeleton")).to_have_count(0)
    top = first.evaluate("one => one.getBoundingClientRect().top") - _MARGIN if first else 0
    bottom = last.evaluate("one => one.getBoundingClientRect().bottom") + _MARGIN
    app.page.screenshot(
        path=_FOLDER / f"{name}.png",
        clip={"x": 0, "y": top, "width": _WIDTH, "height": bottom - top},
    )
    print(f"{name}.png")


def one_batch(app: App) -> None:
    page, tabs = app.page, app.page.get_by_role("tablist").first
    app.open("data")
    take(app, "data", page.get_by_test_id("stFileUploader").first)
    app.go("Plan")
    app.click("Run")
    app.sees("a lottery that keeps")
    take(app, "plan", page.get_by_test_id("stPlotlyChart"))
    app.go("Results")
    take(app, "results", app.sees("Click a column"))
    app.tab("Review a case")
    take(app, "review", app.sees("averaged over its job seekers"), tabs)
    app.tab("Who is left behind")
    take(app, "left-behind", page.get_by_role("combobox", name="Review one of these cases"), tabs)


def research(app: App) -> None:
    app.go("Compare")
    app.click("Compare")
    take(app, "compare", app.sees("A curve is a search's own estimate"))
    app.go("Search space")
    app.sees("GSEMO-SR ends")
    take(app, "map", app.page.get_by_test_id("stNumberInput").last)


def a_week(app: App) -> None:
    app.go("Learn")
    app.click("Try an invented history")
    app.click("Learn from it")
    take(app, "learn", app.sees("this group does better here"))
    app.go("Year")
    app.click("Try an invented year in progress")
    app.tab("Add arrivals")
    app.click("Try next week's invented arrivals")
    app.click("Add and plan")
    app.sees("ready to confirm")
    take(app, "year", app.page.locator("[class*='st-key-case-row-']").nth(4))
    app.open_case("its tie")
    take(app, "case", app.page.get_by_test_id("stPlotlyChart"))


def main() -> None:
    chromium = find_chromium()
    if chromium is None:
        raise SystemExit("The pictures need Chromium or Chrome on PATH.")
    with TemporaryDirectory() as folder, serve(Path(folder)) as server, launch(chromium) as browser:
        window = browser.new_context(
            viewport={"width": _WIDTH, "height": _HEIGHT}, reduced_motion="reduce"
        )
        window.set_default_timeout(PATIENCE_MS)
        app = App(window.new_page(), server)
        for part in (one_batch, research, a_week):
            part(app)


if __name__ == "__main__":
    main()
