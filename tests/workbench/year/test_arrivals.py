from dataclasses import replace
from functools import partial

import pytest

from engine.problem.errors import InputError
from engine.problem.settings import Settings
from engine.record import decisions, years
from engine.record.intake import Intake
from engine.workbench import deciding, sources
from engine.workbench.year import steps
from tests.workbench.desk import finish, saved_and_opened
from tests.workbench.year.office import (
    FIRST_WEEK,
    HEADER,
    add,
    begun,
    confirm,
    doubted,
    happen,
    placements,
    planned_for,
    questions,
    read,
    sorted_out,
    week,
)

CY = "Cy,C,0.75,,Twi\n"
WIDE = b"migrant,North,South,East\n"


@pytest.fixture
def bench():
    return confirm(begun())


def test_a_file_that_repeats_earlier_cases_counts_nobody_twice(bench):
    respelt = "ALI ,a,,,dari\nBo,B,25%,Ramp,Igbo\namal,a,0.50,clinic,Dari\n"
    assert questions(bench, respelt + CY) == ()
    for _ in range(2):
        add(bench, respelt + CY)
        assert bench.tables.migrants == ("Amal", "Ali", "Bo", "Cy")
    assert [case.added for case in bench.state.snapshot.cases] == [week(1), week(1), week(2)]


@pytest.mark.parametrize(
    ("rows", "doubt"),
    [
        ("Bo,B,0.3,ramp,Igbo\n", "chance of work of “Bo”: “0.25” here, “0.3” in the file"),
        ("Bo,B,0.25,,Igbo\n", "needs: “ramp” here, none in the file"),
        ("Bo,B,0.25,ramp,Twi\n", "column “language”"),
        ("Bo,B,0.25,ramp,Igbo\nBea,B,,,Igbo\n", "adds “Bea”"),
        ("Amal,A,0.5,clinic,Dari\n", "lacks “Ali”"),
        ("Bo,Z,0.25,ramp,Igbo\n", "“Bo” (already in case “B”)"),
    ],
)
def test_a_repeat_that_differs_is_a_question(bench, rows, doubt):
    (question,) = questions(bench, rows)
    assert doubt in question.doubt
    before = bench.state
    with pytest.raises(InputError, match="Say what to do"):
        add(bench, rows)
    assert bench.state is before


@pytest.mark.parametrize(
    ("answer", "migrants"),
    [
        ("ignore", ("Amal", "Ali", "Bo")),
        ("take", ("Amal", "Ali", "Bo", "Bea")),
        ("another", ("Amal", "Ali", "Bo", "Bo 2", "Bea")),
    ],
)
def test_an_answer_is_followed_and_not_asked_for_again(bench, answer, migrants):
    rows = "Bo,B,0.25,ramp,Igbo\nBea,B,,,Igbo\n"
    add(bench, rows, answer)
    assert questions(bench, rows) == ()
    add(bench, rows)
    assert bench.tables.migrants == migrants
    assert placements(bench.state) == {"A": "North", "B": "South"}


@pytest.mark.parametrize(
    ("before", "now", "is_same"),
    [
        ("2030-01-08", "08.01.2030", True),
        ("2030-01-08", "8 Jan 2030", True),
        ("2030-01-08", "47491", True),
        ("28", "28.0", True),
        ("2030-01-08", "09.01.2030", False),
        ("28", "29", False),
    ],
)
def test_a_date_or_number_that_a_spreadsheet_has_respelt_is_no_change(bench, before, now, is_same):
    add(bench, f"Cy,C,0.75,,{before}\n")
    assert len(questions(bench, f"Cy,C,0.75,,{now}\n")) == (0 if is_same else 1)


def test_chances_by_locality_are_compared_one_by_one(bench):
    def file(chances):
        files = {"migrants.csv": b"migrant\nCy\n", "probabilities.csv": WIDE + chances}
        return Intake(files, bench.tables, None).people

    steps.add(bench, bench.state, file(b"Cy,0.1,0.2,0.3\n"), week(2))
    (same,), (other,) = (
        sorted_out(bench, file(row)) for row in (b"Cy,10%,20%,30%", b"Cy,.1,.2,.31")
    )
    assert same.known and not same.question and "chance of work of “Cy”" in other.question.doubt


def test_a_cancelled_case_does_not_come_back_unasked(bench):
    happen(bench, decisions.cancel, names=["B"])
    assert "“B” was cancelled" in questions(bench, FIRST_WEEK)[0].doubt
    assert planned_for(add(bench, FIRST_WEEK, "take")) == {"A": "North", "B": "South"}
    assert placements(bench.state) == {"A": "North"}


def test_a_file_need_not_know_of_a_baby(bench):
    happen(bench, decisions.birth, name="B", baby="Baby")
    assert questions(bench, FIRST_WEEK) == ()
    add(bench, "Bo,B,0.3,ramp,Igbo\n", "take")
    assert bench.tables.migrants[2:] == ("Bo", "Baby")


def test_adding_cases_keeps_scenarios_moves_and_what_ifs(bench):
    add(bench, CY)
    bench.set_capacity(2, 7)
    elsewhere = 1 if finish(bench).plan.locality_of[2] == 2 else 2
    deciding.move(bench, bench.state, 2, elsewhere, "an aunt")
    deciding.keep_scenario(bench, "With the aunt")
    outcome = add(bench, "Di,D,0.5,,Twi\n")
    assert outcome.plan.locality_of[:3].tolist() == [0, 1, elsewhere]
    assert outcome.plan.locality_of[3] >= 0 and "an aunt" in outcome.notes[2]
    assert bench.instance.capacity.tolist() == [4, 6, 7]
    assert bench.state.scenarios[0].plan.locality_of.tolist() == [0, 1, elsewhere, -1]


def test_the_mapping_is_remembered_for_a_file_of_another_name(bench):
    header = "Wer,Akte,Aussicht,Zunge\n"
    first = read(bench, "Cy,C,0.75,Twi\n", header, "KW 2.csv")
    first.use(
        {"migrants": {"columns": {"migrant": "Wer", "case": "Akte", "probability": "Aussicht"}}}
    )
    steps.add(bench, bench.state, first.people, week(2), {}, first.answers)
    second = read(bench, "Di,D,0.5,Twi\nDu,D,,Twi\n", header, "Neu.csv")
    assert second.remembered and not second.guessed
    assert (second.people.cases, second.people.probability[0, 0]) == (("D",), 0.5)
    assert read(bench, CY).guessed


def again(bench, text, encoding=None, **options):
    columns = {"migrant": "Wer", "probability": "Aussicht"}
    last_time = {"migrants": {"columns": columns, **options}, "encoding": encoding}
    return Intake({"new.csv": text.encode()}, bench.tables, last_time)


def test_a_bad_cell_under_the_remembered_headers_is_named(bench):
    intake = again(bench, "Wer,Aussicht\nCy,0.5\nDi,gut\n")
    assert intake.remembered and "row 3, column “Aussicht”" in intake.problems[0]


def test_how_the_last_file_was_saved_is_not_forced_on_the_next(bench):
    intake = again(bench, "Week 3\n\nWer,Aussicht\nZoë,0.5\n", "cp1252", header_row=1)
    assert intake.remembered and intake.people.migrants == ("Zoë",)


def test_last_times_choice_of_rows_must_be_vouched_for(bench):
    text = "Wer,Aussicht,KW\nCy,0.5,2\nDi,0.5,2\nEm,0.5,3\n"
    intake = again(bench, text, keep={"KW": "2"}, leave_out=[2])
    assert intake.people.migrants == ("Cy", "Di")
    assert intake.rows_passed_over == ["Only rows count where “KW” is “2”."]
    intake.change("migrants", "keep", to={"KW": "3"})
    assert intake.people.migrants == ("Em",) and intake.rows_passed_over == []


def test_the_mapping_follows_several_files_whose_numbers_change(bench):
    last_time = {
        "migrants": {"file": "cases 01.csv", "columns": {"migrant": "Wer"}},
        "probabilities": "odds 01.csv",
        "localities": {"file": "towns.csv"},
    }
    files = {
        "odds 02.csv": b"migrant,East,North,South\nCy,.3,.1,.2\n",
        "cases 02.csv": b"Wer\nCy\n",
    }
    intake = Intake(files, bench.tables, last_time)
    assert intake.remembered and intake.people.probability.tolist() == [[0.1, 0.2, 0.3]]


def test_quotas_in_a_file_of_arrivals_are_not_taken(bench):
    files = {"migrants.csv": (HEADER + CY).encode(), "localities.csv": b"locality,capacity\nX,9\n"}
    intake = Intake(files, bench.tables, None)
    assert intake.people.capacity.tolist() == [4, 6, 5]
    assert any("Skipped “localities.csv”" in notice for notice in intake.notices)


@pytest.mark.parametrize(
    ("header", "rows", "doubt"),
    [
        (HEADER, CY, ""),
        ("migrant,case,needs\n", "Cy,C,\n", "Nobody in this file is seeking work"),
        ("migrant,probability,needs\n", "Cy,0.5,\n", "Each row is a case of its own"),
        ("migrant,case,probability,health\n", "Cy,C,0.5,clinic\n", "None of them has a need"),
    ],
)
def test_what_a_file_lacks_must_be_vouched_for(bench, header, rows, doubt):
    assert "; ".join(doubted(bench.state, read(bench, rows, header))).split(" (")[0] == doubt


def test_the_years_rules_and_aims_say_what_a_file_lacks(bench):
    state, intake = bench.state, read(bench, CY)
    tables = replace(state.tables, resources=("school",), uses=None, limits=None, lower_limits=None)
    tables = replace(tables, size=[1, 2, 1], allowed=tables.permitted)
    aims = Settings(wishes=5, priority="urgency", fair_by="Language")
    sources.edit(bench, state, tables, anyway=True)
    bench.decide("aims", partial(years.set_aims, settings=aims))
    found = doubted(bench.state, intake)
    names = "size", "uses school", "allowed", "preferences", "urgency"
    assert all(f"“{name}”" in doubt for name, doubt in zip(names, found, strict=True))
    with pytest.raises(InputError, match="Learn page"):
        doubted(state, read(bench, "Cy,care\n", "migrant,profession\n"))


def test_only_a_column_that_the_year_lacks_is_remarked_on(bench):
    assert read(bench, CY).notices == []
    (notice,) = read(bench, "Cy,C,0.75,,Twi,9\n", HEADER[:-1] + ",shoes\n").notices
    assert "“shoes”" in notice


def test_wishes_outlast_later_files_and_corrections_that_do_not_give_them(bench):
    add(bench, CY, wishes="C,East,1\nC,South,2\n")
    add(bench, "Di,D,0.5,,Twi\n")
    add(bench, "Cy,C,0.5\n", "take", header="migrant,case,probability\n")
    saved = saved_and_opened(bench.state).tables
    assert saved.cases == tuple("ABCD") and saved.ranks[2:].tolist() == [[0, 2, 1], [0, 0, 0]]
    assert saved.column("language")[-2] == "Twi" and saved.probability[-2, 0] == 0.5


@pytest.mark.parametrize("mended", [False, True])
def test_faulty_wishes_matter_only_until_they_are_mended_or_confirmed(bench, mended):
    add(bench, CY, wishes="C,Nowhere,1\n")
    assert "Nowhere" in bench.tables.preference_problems[0]
    if mended:
        add(bench, CY, "take", wishes="C,East,1\n")
    else:
        confirm(bench)
    assert bench.tables.preference_problems == () and bench.state.current


def test_a_date_outside_the_year_is_refused(bench):
    with pytest.raises(InputError, match="start the next year"):
        add(bench, CY, day=week(60))
