"""A real dashboard on loopback, and a real Chromium to drive it."""

import math
import os
import re
import shutil
import socket
import subprocess
import sys
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from playwright.sync_api import Browser, Locator, Page, expect, sync_playwright

from engine.invented.samples import SAMPLES

ROOT = Path(__file__).parents[2]
# Generous, because a first run compiles. Tests wait on conditions, so it costs nothing.
PATIENCE_MS = 1000 * int(os.environ.get("RESETTLE_TEST_PATIENCE", "300"))
RESEARCH_PAGES = ("Compare", "Search space", "Study")
CHROMIUM_NAMES = ("chromium", "chromium-browser", "google-chrome", "chrome")


@dataclass
class Server:
    url: str
    log: Path
    pid: int


class App:
    """One browser session, in the planner's terms."""

    def __init__(self, page: Page, server: Server) -> None:
        self.page = page
        self.server = server
        self._last_click = (-math.inf, (0.0, 0.0))

    def open(self, path: str = "") -> "App":
        self.page.goto(f"{self.server.url}/{path}")
        expect(self.page.get_by_role("heading", level=1)).to_be_visible()
        self.settle()
        return self

    def go(self, title: str) -> None:
        """Switch page as a user does, keeping the session."""
        link = self.page.get_by_test_id("stTopNavLink")
        if title in RESEARCH_PAGES:
            self.page.get_by_test_id("stTopNavSection").first.click()
            link = self.page.get_by_test_id("stTopNavDropdownLink")
        link.filter(has_text=title).first.click()
        expect(self.page.get_by_role("heading", name=title, level=1)).to_be_visible()
        self.settle()

    def settle(self) -> None:
        """Wait until the page's script has finished."""
        app = self.page.get_by_test_id("stApp")
        expect(app).to_have_attribute("data-test-script-state", "notRunning")

    def redrawn(self, found: Locator) -> Locator:
        """While a page is drawn, a widget that has moved is also still in its old place."""
        return found.and_(self.page.locator(":not([data-stale=true] *)"))

    def button(self, name: str) -> Locator:
        # A button's accessible name begins with the name of its icon.
        pattern = re.compile(rf"(^|\s){re.escape(name)}$")
        # Streamlit shows a Stop button of its own while a slow page is drawn.
        ours = self.page.locator(":not([kind=header])")
        return self.page.get_by_role("button", name=pattern).and_(ours).filter(visible=True)

    def click(self, name: str) -> None:
        expect(self.button(name)).to_have_count(1)
        box = self.button(name).bounding_box() or {"x": 0, "y": 0, "width": 0, "height": 0}
        spot, (then, last) = (box["x"] + box["width"] / 2, box["y"]), self._last_click
        if math.dist(spot, last) < 30:  # The page would take it for a double click.
            time.sleep(max(0.0, then + 0.75 - time.monotonic()))
        self.button(name).click()
        self._last_click = time.monotonic(), spot

    def click_twice(self, name: str, milliseconds: int) -> None:
        """A slow double click, whose second half lands on whatever is there by then."""
        self.button(name).hover()
        self.page.mouse.down()
        self.page.mouse.up()
        self.page.wait_for_timeout(milliseconds)
        self.page.mouse.down()
        self.page.mouse.up()

    def tab(self, name: str) -> None:
        self.page.get_by_role("tab", name=name).click()

    def choose(self, label: str, option: str) -> None:
        """Pick from a select box."""
        box = self.redrawn(self.page.get_by_role("combobox", name=label))
        box.hover()  # It scrolls first, since a list closes if the page scrolls once it is open.
        self.page.evaluate("new Promise(done => requestAnimationFrame(() => setTimeout(done)))")
        box.click()
        box.fill(option)
        self.page.get_by_role("option", name=option).first.click()

    def pick(self, name: str) -> None:
        """One of a row of pills."""
        pill = self.page.get_by_test_id("stButtonGroup").locator("button")
        self.redrawn(pill.filter(has_text=re.compile(rf"^{re.escape(name)}( \(|$)"))).first.click()

    def open_case(self, text: str) -> None:
        """From the worklist, by anything in its row."""
        row = self.page.locator("[class*='st-key-case-row-']").filter(has_text=text)
        self.redrawn(row.get_by_role("button")).first.click()
        self.sees("What to record")
        self.settle()

    def record(self, action: str, button: str, reason: str = "", to: str = "") -> None:
        """In the form of a case, or of the ticked ones."""
        self.pick(action)
        expect(self.button(button)).to_have_count(1)
        self.settle()
        if to:
            self.choose("To", to)
        if reason:
            self.page.get_by_role("textbox", name=re.compile("^(Reason|Note)")).fill(reason)
        self.click(button)

    def fill(self, label: str, value: object) -> None:
        field = self.redrawn(self.page.get_by_label(label, exact=True))
        field.fill(str(value))
        field.press("Enter")

    def slider(self, label: str) -> Locator:
        return self.page.get_by_role("slider", name=label)

    def metric(self, label: str) -> Locator:
        metric = self.page.get_by_test_id("stMetric").filter(has_text=label)
        return metric.get_by_test_id("stMetricValue").first

    def upload(self, files: Iterable[Path]) -> None:
        self.page.get_by_test_id("stFileUploaderDropzoneInput").set_input_files(list(files))

    def load_sample(self, key: str) -> None:
        """From the Data page."""
        self.sees("A sample").click()
        self.click(SAMPLES[key].title)
        self.sees(f"{SAMPLES[key].title}:")

    def sees(self, text: str | re.Pattern[str]) -> Locator:
        found = self.page.get_by_text(text).filter(visible=True).first
        expect(found).to_be_visible()
        return found

    def download(self, name: str, folder: Path) -> Path:
        self.settle()
        with self.page.expect_download() as started:
            self.click(name)
        path = folder / started.value.suggested_filename
        started.value.save_as(path)
        return path


@contextmanager
def serve(folder: Path, script: Path = ROOT / "app.py") -> Iterator[Server]:
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    log = folder / "server.log"
    command = [sys.executable, "-m", "streamlit", "run", str(script)]
    command += ["--server.port", str(port), "--server.headless", "true"]
    environment = os.environ | {"RESETTLE_PROJECTS": str(folder / "kept")}
    with log.open("wb") as output:
        process = subprocess.Popen(
            command, cwd=folder, env=environment, stdout=output, stderr=subprocess.STDOUT
        )
    try:
        wait_for_port(port, process, log)
        yield Server(f"http://127.0.0.1:{port}", log, process.pid)
    finally:
        process.kill()
        process.wait()


def wait_for_port(port: int, process: subprocess.Popen[bytes], log: Path) -> None:
    deadline = time.monotonic() + PATIENCE_MS / 1000
    while process.poll() is None and time.monotonic() < deadline:
        with socket.socket() as probe:
            if probe.connect_ex(("127.0.0.1", port)) == 0:
                return
        time.sleep(0.1)
    raise RuntimeError(f"The dashboard did not start:\n{log.read_text(encoding='utf-8')}")


def find_chromium() -> str | None:
    return next(filter(None, map(shutil.which, CHROMIUM_NAMES)), None)


@contextmanager
def launch(chromium: str) -> Iterator[Browser]:
    expect.set_options(timeout=PATIENCE_MS)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=["--disable-gpu"])
        yield browser
        browser.close()
