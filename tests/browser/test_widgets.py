"""No click is lost while the server is behind, and a failed download says why."""

from contextlib import contextmanager
from pathlib import Path

import pytest
from playwright.sync_api import expect

from tests.browser.harness import serve
from tests.processes import text_of


@pytest.fixture(scope="module")
def hurried(browser, tmp_path_factory):
    script = Path(__file__).parent / "apps" / "hurried.py"
    with serve(tmp_path_factory.mktemp("hurried"), script) as server:
        yield server


@pytest.fixture
def app(new_app, hurried):
    app = new_app(hurried)
    app.sent = []
    app.page.on("websocket", lambda socket: socket.on("framesent", lambda f: app.sent.append(f)))
    app.open().sees("Log: .")
    return app


def send(app, act):
    """Do something, and wait until the browser has told the server."""
    before = len(app.sent)
    act()
    while len(app.sent) == before:
        app.page.wait_for_timeout(20)
    app.page.request.get(f"{app.server.url}/_stcore/health")


@contextmanager
def held_up(app, where, button):
    gate = app.server.log.with_name(where)
    gate.touch()
    try:
        app.click(button)
        while not text_of(gate):
            app.page.wait_for_timeout(20)
        yield
    finally:
        gate.unlink()


def nudge(app):
    send(app, lambda: app.slider("Town").press("ArrowRight"))


def log_is(app, *entries):
    expect(app.page.get_by_text("Log:")).to_have_text(f"Log: {', '.join(entries)}.")


def test_a_click_is_acted_on_though_a_slider_speaks_during_its_callback(app):
    with held_up(app, "callback", "Double"):
        nudge(app)
    log_is(app, "places 10", "places 6")
    expect(app.slider("Town")).to_have_value("6")


def test_a_click_is_acted_on_though_a_slider_speaks_before_the_page_reaches_it(app):
    with held_up(app, "page", "Note"):
        nudge(app)
    log_is(app, "note", "places 6")


def test_what_is_done_during_a_run_is_acted_on_once_and_in_order(app):
    with held_up(app, "page", "Redraw"):
        nudge(app)
        send(app, lambda: app.click("Double"))
        send(app, lambda: app.click("Note"))
    log_is(app, "places 6", "places 12", "note")


def test_a_replaced_slider_does_not_bring_its_old_value_back(app):
    nudge(app)
    log_is(app, "places 6")
    with held_up(app, "page", "Double"):
        send(app, lambda: app.click("Note"))
    log_is(app, "places 6", "places 12", "note")
    expect(app.slider("Town")).to_have_value("12")


def test_a_click_on_a_link_outlasts_the_pages_own_rerun(app):
    with held_up(app, "page", "Redraw"):
        app.server.log.with_name("rerun").touch()
        send(app, app.page.get_by_role("link", name="Onward").click)
    app.sees("Second")


def test_a_failed_download_says_why_and_names_nobody(app):
    app.click("Refused file")
    app.sees("This plan has too many rows for Excel. Download it as CSV.")
    app.click("Faulty file")
    app.sees("a fault of its own (ValueError)")
    assert "ValueError" in text_of(app.server.log)
    assert "Amal Haddad" not in text_of(app.server.log) + app.page.content()


def test_a_page_that_follows_a_fragments_run_is_not_drawn_inside_it(app):
    with held_up(app, "fragment", "Poll"):
        send(app, lambda: app.click("Note"))
    app.sees("Log: note.")
    app.settle()
    expect(app.page.get_by_role("heading", level=1)).to_have_count(1)
    expect(app.page.locator(".st-key-beside").get_by_role("heading")).to_have_count(0)
