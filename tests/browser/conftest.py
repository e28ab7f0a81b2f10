import os
from collections.abc import Callable, Iterator
from pathlib import Path

import pytest
from playwright.sync_api import Browser, BrowserContext

from tests.browser.harness import PATIENCE_MS, App, Server, find_chromium, launch, serve


@pytest.fixture(scope="session")
def browser() -> Iterator[Browser]:
    chromium = find_chromium()
    if chromium is None:
        give_up = pytest.fail if os.environ.get("CI") else pytest.skip
        give_up("Browser tests need Chromium or Chrome on PATH.")
    with launch(chromium) as running:
        yield running


@pytest.fixture(scope="session")
def server(browser: Browser, tmp_path_factory: pytest.TempPathFactory) -> Iterator[Server]:
    with serve(tmp_path_factory.mktemp("server")) as running:
        yield running


@pytest.fixture
def fresh_server(browser: Browser, tmp_path: Path) -> Iterator[Server]:
    """A server that no browser has visited."""
    with serve(tmp_path) as running:
        yield running


@pytest.fixture(scope="session")
def window(browser: Browser) -> BrowserContext:
    """One for all tests, so that scripts are fetched once. Each tab is a session of its own."""
    context = browser.new_context(viewport={"width": 1280, "height": 900}, reduced_motion="reduce")
    context.set_default_timeout(PATIENCE_MS)
    return context


@pytest.fixture
def new_app(window: BrowserContext) -> Iterator[Callable[[Server], App]]:
    """Makes browser sessions that have not opened any page yet."""
    yield lambda server: App(window.new_page(), server)
    for number, page in enumerate(window.pages):
        if folder := os.environ.get("RESETTLE_SCREENSHOTS"):
            page.screenshot(path=f"{folder}/last {number}.png")
        page.close()


@pytest.fixture
def app(new_app: Callable[[Server], App], server: Server) -> App:
    """A session of its own on the shared server. Begin with `app.open("data")` or the like."""
    return new_app(server)
