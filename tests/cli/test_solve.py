import csv
import json
import signal

import pytest

from engine.solvers import pipeline as search
from tests.processes import PATIENCE, RESETTLE, needs_signals, started, text_of, wait_until

GREEDY = ("--algorithm", "greedy")


def localities(path):
    return [row["locality"] for row in csv.DictReader(path.read_text("utf-8-sig").splitlines())]


def test_the_json_has_the_contracted_fields_and_the_plan_scores_the_same(
    resettle, tables, tmp_path
):
    plan = tmp_path / "new folder" / "plan.csv"
    solved = resettle("solve", tables, "--seed", 4, "--out", plan, "--json").json
    scored = {
        "model": "interview",
        "expected_employed": pytest.approx(1.3),
        "standard_error": 0,
        "people_placed": 3,
        "people_unplaced": 0,
    }
    assert resettle("score", tables, plan, "--json").json == scored
    assert {name: solved[name] for name in scored} == scored
    assert (solved["algorithm"], solved["seed"], solved["optimal"]) == ("auto", 4, True)
    assert solved["upper_bound"] == pytest.approx(1.3)
    assert {"evaluations", "seconds"} <= solved.keys()
    assert localities(plan) == ["North", "Süd"]


def test_every_option_reaches_the_search(resettle, tables, monkeypatch):
    asked = []
    solve = search.solve

    def spy(instance, settings, **options):
        asked.append(settings)
        return solve(instance, search.Settings(algorithm="greedy"), **options)

    monkeypatch.setattr(search, "solve", spy)
    given = {
        "model": "coordination",
        "algorithm": "moead",
        "seed": 3,
        "evaluations": 70,
        "seconds": 1.5,
        "samples": 9,
        "mutation_probability": 0,
        "population_size": 8,
    }
    flags = [f"--{name.replace('_', '-')}={value}" for name, value in given.items()]
    assert resettle("solve", tables, *flags, "--allow-unplaced").code == 0
    assert asked == [search.Settings(**given, allow_unplaced=True)]


def test_a_high_move_cost_keeps_the_starting_plan(resettle, tables, tmp_path):
    start, out = tmp_path / "start.csv", tmp_path / "plan.csv"
    start.write_text("migrant,locality\nAna,North\nBo,North\n")
    for cost, expected in ((1, ["North", "North"]), (0.1, ["North", "Süd"])):
        assert (
            resettle("solve", tables, "--start", start, "--move-cost", cost, "--out", out).code == 0
        )
        assert localities(out) == expected


def test_notices_and_notes_stand_beside_the_answer(resettle, tables):
    (tables / "localities.csv").write_text("locality;capacity\nNorth;1\nSüd;1\n", encoding="utf-8")
    ran = resettle("solve", tables, *GREEDY)
    assert ran.code == 0
    assert "Note: localities.csv" in ran.err
    assert "would not fit even if they went first" in ran.err
    assert "Expected in work: 0.800" in ran.out
    assert "1 of 3" in ran.out


def test_a_mapping_names_the_agencys_columns(resettle, tables, tmp_path):
    (tables / "localities.csv").write_text("aa,bb\nNorth,3\nSüd,1\n", encoding="utf-8")
    mapping = tmp_path / "mapping.json"
    mapping.write_text(
        json.dumps({"localities": {"columns": {"locality": "aa", "capacity": "bb"}}})
    )
    assert resettle("solve", tables, *GREEDY).code == 2
    assert (
        resettle("solve", tables, *GREEDY, "--mapping", mapping, "--json").json["people_placed"]
        == 3
    )


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--algorithm", "best"], "gsemo-sr"),
        (["--model", "magic"], "coordination"),
        (["--seconds", "nan"], "seconds"),
        (["--seed", "-1"], "seed"),
        (["--evaluations", "many"], "--evaluations"),
        (["--move-cost", "0.1"], "--start"),
        (["--start", "plan.csv", *GREEDY], "Only auto"),
        (["--mapping", "missing.json"], "missing.json"),
    ],
)
def test_an_unusable_option_exits_with_2(resettle, tables, options, message):
    ran = resettle("solve", tables, *options)
    assert (ran.code, ran.out) == (2, "")
    assert message in ran.err


@pytest.mark.parametrize(
    ("table", "code", "words"),
    [
        (
            "locality,capacity\nNorth,3\nSüd,few\n",
            2,
            ["localities.csv", "row 3", "capacity", "few"],
        ),
        ("locality,capacity,minimum\nNorth,3,3\nSüd,1,1\n", 3, ["“North”", "“Süd”", "1 too few"]),
    ],
)
def test_a_refusal_leaves_an_existing_plan_alone(resettle, tables, tmp_path, table, code, words):
    (tables / "localities.csv").write_text(table, encoding="utf-8")
    out = tmp_path / "plan.csv"
    out.write_text("last week")
    ran = resettle("solve", tables, "--out", out, "--json")
    assert (ran.code, ran.out, out.read_text()) == (code, "", "last week")
    assert all(word in ran.err for word in words)
    assert "Traceback" not in ran.err


@pytest.mark.parametrize("out", ["jobs.csv/plan.csv", ".", "migrants.csv"])
def test_a_bad_place_for_the_plan_is_refused_before_the_search(resettle, tables, monkeypatch, out):
    monkeypatch.setattr(search, "solve", lambda *_, **__: pytest.fail("The search began."))
    ran = resettle("solve", tables, "--out", tables / out)
    assert ran.code == 2
    assert str(tables / out) in ran.err


def test_a_fault_of_the_program_quotes_no_data(resettle, tables, monkeypatch, caplog):
    def fail(instance, *_, **__):
        raise KeyError(instance.migrants[0])

    monkeypatch.setattr(search, "solve", fail)
    ran = resettle("solve", tables)
    assert ran.code == 1
    assert "KeyError" in ran.err
    assert "Ana" not in ran.err + caplog.text


@needs_signals
def test_ctrl_c_keeps_the_best_plan_so_far(resettle, tmp_path):
    folder, out, log = tmp_path / "tables", tmp_path / "plan.csv", tmp_path / "log"
    resettle("generate", "--sweep", "migrants", "--value", 40, "--out", folder)
    endless = ("--algorithm", "gsemo-sr", "--evaluations", 10**12)
    with started(*RESETTLE, "solve", folder, *endless, "--out", out, log=log) as process:
        wait_until(lambda: " left, best " in text_of(log), process)
        process.send_signal(signal.SIGINT)
        assert process.wait(PATIENCE) == 130
    assert "stopped early" in text_of(log)
    assert "Traceback" not in text_of(log)
    assert resettle("score", folder, out, "--json").json["people_placed"] == 40


@pytest.mark.parametrize("command", [("solve",), ("replay", "--batch-by", "week")])
@pytest.mark.parametrize("out", ["own/people.csv", "own/towns.csv", "names.json", "link.csv"])
def test_no_input_is_overwritten_whatever_its_name(resettle, tmp_path, monkeypatch, command, out):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "own").mkdir()
    (tmp_path / "own/people.csv").write_text("Wer,probability,week\nAda,0.5,1\n")
    (tmp_path / "own/towns.csv").write_text("locality,capacity\nNorth,1\n")
    (tmp_path / "link.csv").hardlink_to(tmp_path / "own/people.csv")
    names = '{"migrants": {"file": "people.csv", "columns": {"migrant": "Wer"}}}'
    (tmp_path / "names.json").write_text(names)
    before, arguments = (tmp_path / out).read_bytes(), (*command, "own", "--mapping", "names.json")
    ran = resettle(*arguments, "--out", out)
    assert ran.code == 2 and "part of the input" in ran.err
    assert (tmp_path / out).read_bytes() == before
    for _ in range(2):  # An earlier plan beside the tables is no input.
        assert resettle(*arguments, "--out", "own/plan.csv").code == 0
