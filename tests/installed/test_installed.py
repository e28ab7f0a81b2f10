"""The package as installed in the environment RESETTLE_ENVIRONMENT, used from another folder."""

import json
import os
import re
import subprocess
from pathlib import Path

from playwright.sync_api import expect

from tests.browser.harness import App, Server, find_chromium, launch
from tests.processes import ROOT, free_port, started, text_of, wait_until

ENVIRONMENT = Path(os.environ["RESETTLE_ENVIRONMENT"])
RESETTLE = ENVIRONMENT / "bin" / "resettle"


def test_it_adds_one_top_level_package():
    (record,) = ENVIRONMENT.glob("lib/*/site-packages/resettlement_planner-*/RECORD")
    files = [line.split(",")[0] for line in text_of(record).splitlines()]
    assert {file.split("/")[0] for file in files} == {"engine", record.parent.name, ".."}
    assert "engine/dashboard/.streamlit/config.toml" in files


def test_the_command_line(tmp_path):
    def resettle(line):
        return subprocess.check_output([RESETTLE, *line.split()], cwd=tmp_path)

    resettle("generate --sweep migrants --value 30 --seed 1 --out tables.xlsx")
    solved = json.loads(resettle("solve tables.xlsx --seconds 0.3 --out plan.csv --json"))
    scored = json.loads(resettle("score tables.xlsx plan.csv --json"))
    assert scored["people_placed"] == 30
    assert scored["expected_employed"] == solved["expected_employed"]
    resettle("study --sweep migrants-10 --model interview --algorithm greedy --count 2 --out study")
    assert text_of(tmp_path / "study" / "runs.csv").count("greedy") == 2


def test_the_dashboard(tmp_path):
    port, log = free_port(), tmp_path / "log"
    url = f"http://127.0.0.1:{port}"
    with (
        started(RESETTLE, "--port", port, "--no-browser", log=log, cwd=tmp_path) as process,
        launch(find_chromium()) as browser,
    ):
        wait_until(lambda: url in text_of(log), process)
        app = App(browser.new_page(), Server(url, log, process.pid)).open()
        app.sees("Invented agency")
        # Streamlit shows this button unless it has read our config.
        expect(app.button("Deploy")).to_have_count(0)
        app.click("Run")
        expect(app.metric("People placed")).to_have_text(re.compile(r"\d"))
        for page in ROOT.glob("pages/[a-z]*.py"):
            app.go(page.stem.capitalize())
            expect(app.page.get_by_test_id("stAlertContentError")).to_have_count(0)
    assert "Traceback" not in text_of(log)
