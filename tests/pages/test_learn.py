"""The Learn page's questions and refusals, without a browser."""

from engine.invented.histories import as_csv
from tests.learning.examples import TRADES, caseload, two_towns
from tests.pages.test_screens import Screen


def with_history(instance, columns, monkeypatch):
    screen = Screen(instance, monkeypatch)
    screen.show("learn")
    screen.app.file_uploader[0].set_value(("past.csv", as_csv(columns), "text/csv")).run()
    return screen


def test_a_near_name_and_a_telling_column_are_asked_about(monkeypatch):
    columns = two_towns(200)
    people = caseload(("Northe", "South"), trade=["farmer"], paid=[0])
    screen = with_history(people, columns | {"paid": columns["employed"]}, monkeypatch)
    for label in ("Learn from it", "The same", "Use these chances"):
        assert screen.click("learn", label) == []
    assert screen.bench.state.learned.columns == ("trade",)
    for label in ("It is: use it", "Use these chances"):
        assert screen.click("learn", label) == []
    assert screen.bench.state.learned.columns == ("trade", "paid")


def test_too_little_data_is_a_plain_message(monkeypatch):
    (message,) = with_history(TRADES, two_towns(20), monkeypatch).click("learn", "Learn from it")
    assert "too little to learn from" in message
