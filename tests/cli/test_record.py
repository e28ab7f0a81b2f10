import csv
import json
from datetime import date
from pathlib import Path

import openpyxl
import pytest

from tests.record.agency import HADDAD, HEADER, OKAFOR, PEOPLE, TESFAY, tables

FIXTURES = Path(__file__).parents[1] / "fixtures"
YEAR = ("--from", "2030-01-01", "--to", "2030-12-31")
NEW = "P-1005,KE-2704,0.5,,Mensah,\n"


@pytest.fixture
def record(resettle, tmp_path, monkeypatch):
    """Runs `resettle record COMMAND` on a new record."""
    monkeypatch.chdir(tmp_path)
    Path("tables").mkdir()
    for name, data in tables().items():
        Path("tables", name).write_bytes(data)

    def run(command, *arguments, code=0):
        ran = resettle("record", command, "a.sqlite", *arguments)
        assert ran.code == code, ran.err
        return ran

    run("new", "tables", *YEAR, "--expect", 10)
    return run


def cases(record, *arguments):
    found = record("cases", "--json", *arguments).json["cases"]
    return {
        one["case"]: (one["status"], one["locality"], one["people"], one["batch"]) for one in found
    }


def events(record, *arguments):
    return record("log", "--json", *arguments).json["events"]


def test_a_week_from_plan_to_arrival(record):
    assert cases(record)[HADDAD] == ("open", None, 2, None)
    record("confirm", code=3)
    record("hold", TESFAY, "--reason", "papers")
    record("plan")
    record("move", OKAFOR, "--to", "east", "--reason", "a job", "--by", "Officer 1")
    before = events(record)[-1]["seq"]
    record("offer")
    record("accept", HADDAD)
    record("decline", OKAFOR, "--reason", "no housing")
    record("release", TESFAY)
    record("move", OKAFOR, "--to", "East", code=3)
    record("plan")
    assert cases(record)[OKAFOR][:2] in [("open", "North"), ("open", "South")]
    record("confirm", OKAFOR, "--to", "South")
    record("arrive", HADDAD, OKAFOR)
    record("transfer", HADDAD, "--to", "South", code=3)
    record("transfer", OKAFOR, "--to", "North")
    record("cancel", TESFAY)
    assert cases(record) == {
        HADDAD: ("arrived", "North", 2, 1),
        OKAFOR: ("arrived", "North", 1, 2),
        TESFAY: ("cancelled", None, 1, None),
    }
    assert cases(record, "--as-of", before) == {
        HADDAD: ("open", "North", 2, None),
        OKAFOR: ("open", "East", 1, None),
        TESFAY: ("held", None, 1, None),
    }
    assert (
        cases(record, "--as-of", date.today())
        == cases(record)
        != cases(record, "--as-of", "2020-01-01")
        == {}
    )
    moved = events(record, "--case", OKAFOR)[1]
    assert (moved["kind"], moved["by"], moved["reason"]) == ("moved", "Officer 1", "a job")

    assert "is now in “North”" in record("export", "--batch", 1, "--out", "1.csv").err
    rows = csv.DictReader(Path("1.csv").read_text("utf-8-sig").splitlines())
    assert [(row["locality"], row["employment_chance"]) for row in rows] == [
        ("North", "0.512"),
        ("North", "0"),
        ("East", "0.25"),
    ]
    record("audit", "--case", OKAFOR, "--out", "story.xlsx")
    story = openpyxl.load_workbook("story.xlsx")
    assert [row[4] for row in story["placements"].values] == ["Locality", "East", "South"]
    assert "North (room): at most 0.25 in work" in story["placements"]["I2"].value
    record("check")


@pytest.mark.parametrize(
    ("code", "arguments"),
    [
        (3, ("move", HADDAD, "--to", "South")),
        (3, ("move", HADDAD, OKAFOR, TESFAY, "--to", "North")),
        (3, ("accept", HADDAD)),
        (3, ("release", HADDAD)),
        (3, ("reopen", HADDAD)),
        (3, ("cancel", HADDAD, "--on", "2019-01-01")),
        (3, ("hold", HADDAD, "--seen", 1)),
        (2, ("hold", HADDAD, "KE-9")),
        (2, ("hold",)),
        (2, ("move", HADDAD, "--to", "West")),
        (2, ("new", "tables", *YEAR)),
        (2, ("export", "--batch", 1, "--out", "1.csv")),
        (2, ("cases", "--as-of", 999)),
        (2, ("plan", "--priority", "urgency")),
        (2, ("add", "tables", "--on", "2031-01-01")),
    ],
)
def test_a_refused_command_changes_nothing(record, code, arguments):
    before = Path("a.sqlite").read_bytes()
    assert "fault of its own" not in record(*arguments, code=code).err
    assert Path("a.sqlite").read_bytes() == before


def test_a_key_makes_every_command_safe_to_repeat(record):
    Path("week.csv").write_text(HEADER + NEW)
    steps = ("add", "week.csv"), ("plan",), ("confirm",), ("reopen", HADDAD), ("erase", TESFAY)
    for number, step in enumerate(steps):
        record(*step, "--key", number)
    log = events(record)
    for number, step in enumerate(steps):
        record(*step, "--key", number)
    assert events(record) == log


def test_the_model_and_aims_stay_in_force_until_they_are_dropped(record):
    record("plan", "--least-chance", 0.3)
    record("plan", "--balance", 0.1)
    record("confirm", HADDAD)
    record("plan", "--no-aims")
    aims = [event["after"]["aims"] for event in events(record) if event["kind"] == "aims_set"]
    assert [(one["least_chance"], one["balance"]) for one in aims] == [
        (0.3, None),
        (0.3, 0.1),
        (None, None),
    ]


def test_a_script_answers_questions_and_is_never_given_a_guess(record):
    Path("week.csv").write_text(HEADER + PEOPLE.replace("0.25", "0.3") + NEW)
    assert f"--answer “{OKAFOR}”" in record("add", "week.csv", code=2).err
    record("add", "week.csv", "--answer", OKAFOR, "take", "--on", "2030-02-01")
    assert len(cases(record)) == 4

    Path("odd.csv").write_text("Wer,Aussicht\nCy,0.5\nSum,0.5\n")
    record("add", "odd.csv", code=2)
    columns = {"migrant": "Wer", "probability": "Aussicht"}
    Path("m.json").write_text(json.dumps({"migrants": {"columns": columns, "leave_out": [3]}}))
    assert (
        "because of --strict"
        in record("add", "odd.csv", "--mapping", "m.json", "--strict", code=2).err
    )
    record("add", "odd.csv", "--mapping", "m.json")
    Path("next.csv").write_text("Wer,Aussicht\nDi,0.5\nEm,0.5\n")
    record("add", "next.csv")
    assert list(cases(record))[4:] == ["Cy", "Di", "Em"]


def test_a_backup_is_a_record_and_can_be_restored(record, resettle):
    record("backup", "copy.sqlite")
    record("cancel", HADDAD)
    assert resettle("record", "check", "copy.sqlite").code == 0
    record("restore", "copy.sqlite")
    assert cases(record)[HADDAD][0] == "open"


@pytest.mark.parametrize(
    ("project", "code"), [("project-v2.xlsx", 0), ("kept-v2/2030", 0), ("project-v1.xlsx", 2)]
)
def test_only_a_project_with_a_year_is_imported(resettle, tmp_path, project, code):
    assert resettle("record", "import", tmp_path / "a.sqlite", FIXTURES / project).code == code
    assert resettle("record", "check", tmp_path / "a.sqlite").code == code
