"""The package as installed in the environment RESETTLE_ENVIRONMENT, used from another folder."""

import json
import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest
from playwright.sync_api import expect

from tests.browser.harness import RESEARCH_PAGES, App, Server, find_chromium, launch
from tests.processes import ROOT, free_port, started, text_of, wait_until

ENVIRONMENT = Path(os.environ["RESETTLE_ENVIRONMENT"])
RESETTLE, PYTHON = ENVIRONMENT / "bin" / "resettle", ENVIRONMENT / "bin" / "python"
(SITE,) = ENVIRONMENT.glob("lib/*/site-packages")


@pytest.fixture(autouse=True)
def _elsewhere(tmp_path, monkeypatch):
    """As for a user: nothing leads to the checkout, and the dashboard warms up."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("PYTHONPATH", raising=False)
    monkeypatch.delenv("RESETTLE_WARM_UP")


def resettle(line):
    ended = subprocess.run([RESETTLE, *line.split()], capture_output=True, text=True)
    assert ended.returncode == 0, ended.stderr
    return json.loads(ended.stdout) if "--json" in line else ended.stdout


@pytest.fixture
def samples():
    """Those that were installed, copied to where the command runs."""
    shutil.copytree(SITE / "engine" / "sample_data", "samples")


def test_it_adds_one_top_level_package():
    (record,) = SITE.glob("resettlement_planner-*/RECORD")
    files = [line.split(",")[0] for line in text_of(record).splitlines()]
    assert {file.split("/")[0] for file in files} == {"engine", record.parent.name, ".."}
    assert {"engine/dashboard/.streamlit/config.toml", "engine/py.typed"} <= set(files)


def test_it_compiles_ahead():
    subprocess.run([PYTHON, "-m", "engine.warmup"], check=True)
    script = """
from engine import generate, solve
from engine.native.compiling import only_from_disk
with only_from_disk():
    solve(generate("migrants", 10))
"""
    subprocess.run([PYTHON, "-c", script], check=True)


def test_the_command_line():
    resettle("generate --sweep migrants --value 30 --seed 1 --out tables.xlsx")
    solved = resettle("solve tables.xlsx --seconds 0.3 --out plan.csv --json")
    scored = resettle("score tables.xlsx plan.csv --json")
    assert scored["people_placed"] == 30
    assert scored["expected_employed"] == solved["expected_employed"]
    resettle("study --sweep migrants-10 --model interview --algorithm greedy --count 2 --out study")
    assert text_of(Path("study", "runs.csv")).count("greedy") == 2


def test_it_reads_the_formats_that_need_a_library_of_their_own():
    shutil.copy(ROOT / "tests" / "fixtures" / "libreoffice.ods", "tables.ods")
    assert resettle("solve tables.ods --algorithm greedy --json")["people_placed"] > 0


def test_learning(samples):
    learned = resettle(
        "learn samples/agency-history.csv samples/agency --outcome employed --out p.csv --json"
    )
    assert learned["log_loss"] < learned["baseline_log_loss"]
    assert "Alderford" in text_of(Path("p.csv")).splitlines()[0]


def test_a_replay(samples):
    replayed = resettle(
        "replay samples/midyear --batch-by week --expect 350 --model independent --out p.csv --json"
    )
    scored = resettle("score samples/midyear p.csv --model independent --json")
    assert replayed["batches"] > 1
    assert replayed["expected_employed"] == pytest.approx(scored["expected_employed"])
    assert scored["people_placed"] > 0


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
        for title in ("Data", "Learn", "Year", "Results", *RESEARCH_PAGES):
            app.go(title)
            expect(app.page.get_by_test_id("stAlertContentError")).to_have_count(0)
    assert "Traceback" not in text_of(log)
