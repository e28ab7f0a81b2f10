"""Every screen, without a browser, on edge instances and after faults."""

import re
from dataclasses import replace
from pathlib import Path

import pytest
from streamlit.testing.v1 import AppTest

from engine.models import MODELS
from engine.record import decisions
from engine.support.runs import Runner
from engine.workbench import deciding, people, watching
from engine.workbench.bench import Workbench
from engine.workbench.sessions import Sessions
from engine.workbench.year import actions, steps
from engine.workbench.year.families import Family
from engine.workbench.year.worklist import LISTS
from pages.parts.common import session
from tests.random_instances import EDGE_INSTANCES
from tests.workbench.desk import NORTH, PATIENCE, THREE
from tests.workbench.test_people import FAMILIES
from tests.workbench.year.office import CALENDAR, confirm, happen

TITLES = {"map": "Search space"}
TABS = {
    "plan": ["Localities", "Who moved", "Where more would help", "Scenarios"],
    "results": ["Who goes where", "Review a case", "Who is left behind", "How sure is this plan?"],
    "compare": ["Employment by locality", "Matrices", "Placed differently"],
}


class Screen:
    def __init__(self, instance, monkeypatch):
        self.runs, runner = [], Runner(slots=2)
        submit = runner.submit

        def recorded(*arguments, **options):
            self.runs.append(submit(*arguments, **options))
            return self.runs[-1]

        monkeypatch.setattr(runner, "submit", recorded)
        self.bench = Workbench(runner, instance, "Test")
        sessions = Sessions(lambda: self.bench, lambda _: True)
        monkeypatch.setattr(session, "_sessions", lambda: sessions)
        self.app = AppTest.from_file(Path(__file__).parents[2] / "app.py", default_timeout=PATIENCE)
        self.app.run()

    def show(self, page):
        """Open a page, and look again for as long as that starts or awaits background work."""
        # To AppTest every run is a deep link into a fresh server.
        self.app.session_state["navigated"] = False
        self.app.switch_page(f"pages/{page}.py").run()
        while self.runs:
            assert self.runs.pop().wait(PATIENCE)
            if not self.runs:
                self.app.run()
        assert not self.app.exception
        assert self.app.title[0].value == TITLES.get(page, page.capitalize())
        return [error.value.replace("\\", "") for error in self.app.error]

    def click(self, page, label):
        self.show(page)
        next(button for button in self.app.button if button.label == label).click().run()
        return self.show(page)


def everywhere(screen, pages=("data", "learn", "year", "outcomes", "study", "map")):
    screen.bench.memory.choices |= {"map-source": "Your data", "compare-seconds": 1}
    assert screen.click("plan", "Run") == []
    assert screen.bench.state.current is not None
    deciding.keep_scenario(screen.bench, "Kept")
    if screen.bench.instance.has_chances:
        assert screen.click("compare", "Compare") == []
    for page, tabs in TABS.items():
        for tab in tabs:
            screen.bench.memory.choices[f"{page}-tab"] = tab
            assert screen.show(page) == [], (page, tab)
    for page in pages:
        assert screen.show(page) == [], page


@pytest.mark.parametrize("name", EDGE_INSTANCES)
def test_edge_instances_work_on_every_page(name, monkeypatch):
    screen = Screen(EDGE_INSTANCES[name], monkeypatch)
    everywhere(screen)
    if screen.bench.instance.has_chances:
        assert "solutions are feasible" in screen.app.header[0].value
    else:
        assert "by their chances" in screen.app.info[0].value


@pytest.mark.parametrize("model", list(MODELS)[1:])
def test_the_other_models_work_on_every_page(model, monkeypatch):
    screen = Screen(FAMILIES, monkeypatch)
    screen.bench.configure(model=model)
    everywhere(screen)
    screen.show("results")
    assert f"{model} model" in screen.app.caption[1].value
    assert any("a lottery that keeps" in line.value for line in screen.app.markdown)


def test_with_aims_every_page_states_them_or_says_that_it_leaves_them_aside(monkeypatch):
    screen = Screen(replace(FAMILIES, migrant_columns=(("urgency", tuple("1112")),)), monkeypatch)
    screen.bench.configure(priority="urgency", fair_by="urgency")
    everywhere(screen, ["map"])
    assert any("employment alone" in line.value for line in screen.app.caption)
    screen.show("compare")
    assert "No group below a lottery" in screen.app.warning[0].value
    screen.bench.memory.choices["results-tab"] = "Who is left behind"
    screen.show("results")
    assert any("placed in order of “urgency”" in line.value for line in screen.app.caption)
    assert "The places open to it went to" in screen.app.table[0].value["Why"][0]


@pytest.mark.parametrize("is_empty", [False, True])
def test_every_view_of_a_year_works(is_empty, monkeypatch):
    screen = Screen(FAMILIES, monkeypatch)
    bench = screen.bench
    steps.begin(bench, bench.state, **CALENDAR)
    confirm(bench)
    happen(bench, decisions.birth, name=bench.tables.cases[0])
    if is_empty:
        happen(bench, decisions.cancel, names=bench.tables.cases)
    settings = "Rules", "Columns", "Aims", "Forecast", "Backups and erasure"
    for tab, key, views in (
        ("Worklist", "year-list", LISTS),
        ("Add arrivals", "type-a-case", [False, True]),
        ("Quotas", "", [""]),
        ("Next year", "", [""]),
        ("History", "history-view", ["Everything", "A past day"]),
        ("Settings", "year-setting", settings),
    ):
        for view in views:
            bench.memory.choices |= {"year-tab": tab, key: view}
            assert screen.show("year") == [], (tab, view)
            assert {tab, view} & {one.label for one in screen.app.tabs}
            shown = [one.value for kind in ("markdown", "caption") for one in screen.app.get(kind)]
            shown += [one.value.to_csv() for one in screen.app.table]
            assert not re.findall("model|algorithm|log loss|json", " ".join(shown), re.I), view
    case = bench.state.snapshot.cases[0]
    for action in actions.available([Family(bench.state, case)]):
        bench.memory.choices |= {"year-case": case.id, f"action {case.id}": action}
        assert screen.show("year") == [], action
        assert actions.ACTIONS[action].button in [button.label for button in screen.app.button]
    for page in ("data", "plan", "results", "compare", "learn", "outcomes"):
        assert screen.show(page) == [], page
    bench.set_capacity(0, 9)
    assert screen.show("plan") == []


def test_a_solver_that_raises_leaves_a_message_the_plan_and_a_clean_log(monkeypatch, caplog):
    screen = Screen(THREE, monkeypatch)
    screen.click("plan", "Run")
    before = screen.bench.state.current
    monkeypatch.setattr(watching, "solve", lambda instance, *_, **__: {}[instance.migrants[0]])
    (message,) = screen.click("plan", "Run")
    assert "KeyError" in message and "Your work is kept" in message
    assert screen.bench.state.current is before
    assert "KeyError" in caplog.text and "Ada" not in caplog.text


def test_a_fault_in_a_page_is_a_message_too(monkeypatch):
    screen = Screen(THREE, monkeypatch)
    screen.click("plan", "Run")
    monkeypatch.setattr(people, "assignments", lambda _: 1 / 0)
    (message,) = screen.show("results")
    assert "ZeroDivisionError" in message


def test_conflicting_rules_are_named_and_the_old_plan_is_marked_stale(monkeypatch):
    screen = Screen(replace(THREE, locked_to=[NORTH, -1, -1]), monkeypatch)
    screen.click("plan", "Run")
    screen.app.slider[0].set_value(0).run()
    (message,) = screen.show("plan")
    assert "North" in message and "Ada" in message
    assert len(screen.app.metric) == 0
    screen.show("results")
    assert "no longer matches" in screen.app.warning[0].value
    assert screen.click("plan", "Unlock and re-plan") == []
    assert screen.app.metric[1].value == "2 of 3"
