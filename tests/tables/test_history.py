"""Histories as people save them."""

from datetime import date, datetime

import numpy as np
import pytest

from engine.problem.dates import may_be_same_day
from engine.problem.errors import InputError
from engine.tables.inference.history_dates import DayOrMonthError
from engine.tables.readers.history import OutcomeWordsError, history_headers, read_history
from tests.tables.helpers import says, workbook

NAN = np.nan


def read(text, outcome="work", **options):
    data = text.encode() if isinstance(text, str) else text
    return read_history({"past.csv": data}, outcome, **options)


def with_column(header, cells, **options):
    other = "age" if header == "work" else "work"
    rows = [f"North;1;{cell}" for cell in cells]
    return read("\n".join([f"locality;{other};{header}", *rows]), **options)


def days(*cells, **options):
    found = with_column("came", cells, date="came", **options).dates.days
    return [None if np.isnan(day) else date.fromordinal(int(day)).isoformat() for day in found]


def problems(*arguments, reader=read, **options):
    with pytest.raises(InputError) as caught:
        reader(*arguments, **options)
    return caught.value.problems


@pytest.mark.parametrize(
    ("cells", "meant"),
    [
        (["Yes", " no ", "", "Y", "N"], [1, 0, NAN, 1, 0]),
        (["1", "0", "NA", "1.0", "?"], [1, 0, NAN, 1, NAN]),
        (["TRUE", "FALSE", "pending", "ja", "nein"], [1, 0, NAN, 1, 0]),
        (["employed", "not employed", "..", "✓", "x"], [1, 0, NAN, 1, 1]),
        (["0,25", "1", "0", "0,5", "-"], [0.25, 1, 0, 0.5, NAN]),
        (["25%", "100%", "0%", "12.5 %", ""], [0.25, 1, 0, 0.125, NAN]),
    ],
)
def test_outcomes(cells, meant):
    np.testing.assert_equal(with_column("work", cells).outcome, meant)


def test_an_outcome_may_say_that_somebody_is_not_seeking_work():
    history = with_column("work", ["yes", "child", "Not seeking work", ""])
    assert history.not_seeking.tolist() == [False, True, True, False]
    np.testing.assert_equal(history.outcome, [1, NAN, NAN, NAN])


@pytest.mark.parametrize("cell", ["maybe", "7", "-1"])
def test_a_strange_outcome_is_refused_by_its_row(cell):
    assert says(problems("work", ["1", cell, "0"], reader=with_column), "row 3", f"“{cell}”")


@pytest.mark.parametrize(
    "cell",
    [
        "2021-03-25",
        "2021/3/25",
        "25/03/2021",
        "3/25/21",
        "25.03.2021",
        "03.25.2021",
        "25-Mar-21",
        "March 25th, 2021",
        "25. März 2021",
        "25 de marzo de 2021",
        "Thursday, 25 March 2021",
        "2021-03-25T14:30:00Z",
        "3/25/2021 2:30 PM",
        "20210325",
        "44280",
    ],
)
def test_dates(cell):
    assert days(cell, "") == ["2021-03-25", None]


def test_months_and_quarters_stand_for_their_first_day():
    assert days("2021-03", "Apr 2021", "Q3 2021") == ["2021-03-01", "2021-04-01", "2021-07-01"]


def test_numbered_periods_keep_their_order():
    dates = with_column("wave", ["2", "10", "0"], date="wave").dates
    assert dates.are_periods
    assert dates.days.tolist() == [2, 10, 0]


@pytest.mark.parametrize("mark", "/.-")
def test_day_and_month_are_asked_about_only_where_no_date_settles_it(mark):
    unclear, clear = "03/04/2021".replace("/", mark), "13/04/2021".replace("/", mark)
    with pytest.raises(DayOrMonthError, match="--day-first"):
        days(unclear)
    assert days(unclear, day_first=True) == ["2021-04-03"]
    assert days(unclear, day_first=False) == ["2021-03-04"]
    assert days(unclear, clear) == ["2021-04-03", "2021-04-13"]


def test_two_spellings_may_be_one_day():
    assert may_be_same_day("03/04/2021", "2021-03-04")
    assert may_be_same_day("03/04/2021", "2021-04-03")
    assert not may_be_same_day("2021-03-04", "2021-04-03")
    assert not may_be_same_day("soon", "later")


def test_a_date_in_the_other_order_is_refused():
    assert says(problems("13/04/2021", "14/04/2021", "04/15/2021", reader=days), "row 4")


def test_an_export_with_a_title_totals_and_its_own_words():
    text = (
        "Placements 2019-2024\n\nFamily no;Assigned to;Âge;Found work?\n"
        "7;Malmö;31;oui\n7;Malmö;8;\n9;Lund;40;non\nTotal;;;\n"
    )
    history = read(text.encode("utf-16"), "found work")
    assert list(history.locality) == ["Malmö", "Malmö", "Lund"]
    assert history.case_of.tolist() == [0, 0, 1]
    assert {name: list(cells) for name, cells in history.columns.items()} == {
        "Âge": ["31", "8", "40"]
    }
    np.testing.assert_equal(history.outcome, [1, NAN, 0])


def test_a_workbook_with_real_dates_among_other_sheets():
    rows = [["town", "arrived", "employed"], ["Lund", datetime(2021, 3, 4), True]]
    book = {"agency.xlsx": workbook({"notes": [["Read me"], ["first"]], "2021": rows})}
    history = read_history(book, "employed", date="arrived")
    assert history.dates.days.tolist() == [date(2021, 3, 4).toordinal()]
    assert history.outcome.tolist() == [1]
    likely = {"outcome": "employed", "locality": "town", "date": "arrived", "case": None}
    assert history_headers(book).likely == likely


def test_a_missing_column_is_named_with_the_choices():
    assert says(problems("locality,job\nLund,1\n"), "“work”", "“job”")
    assert says(problems("age,work\n30,1\n"), "“locality”")


def test_two_columns_that_could_be_the_locality_are_told_apart_by_an_option():
    text = "locality,work,Locality \nLund,1,Malmö\n"
    assert says(problems(text), "could both be", "--locality")
    assert list(read("from,to,work\nLund,Malmö,1\n", locality="to").locality) == ["Malmö"]


def test_kinds_of_household_are_not_cases():
    rows = "".join(f"{kind},Lund,1\n" for kind in ("single", "couple") * 40)
    history = read(f"household,locality,work\n{rows}")
    assert len(set(history.case_of)) == 80
    assert "household" in history.columns


def test_an_agencys_own_words_for_outcomes_are_one_question():
    rows = ["Full time"] * 4 + ["Moved away"] * 3 + ["Unemployed", "Pupil", "Pupil"]
    files = {"past.csv": "\n".join(["locality,status", *(f"A,{row}" for row in rows)]).encode()}
    with pytest.raises(OutcomeWordsError, match=r"“Full time”.* mean work") as asked:
        read_history(files, "status")
    assert asked.value.rows == {"Full time": 4, "Moved away": 3, "Pupil": 2}
    meanings = {"full time": "in work", "Moved away": "unknown", "Pupil": "not seeking"}
    history = read_history(files, "status", mapping={"names": {"outcomes": meanings}})
    np.testing.assert_array_equal(history.outcome, [1] * 4 + [np.nan] * 3 + [0, np.nan, np.nan])
    assert history.not_seeking.tolist() == [False] * 8 + [True] * 2


def test_columns_are_guessed_by_their_cells_too():
    data = (
        "Tie,Office,Age at arrival,Date of birth,Date of arrival,Job start date,Employment status\n"
        "South,North,31,1990-01-01,2021-03-04,2021-09-01,Employed FT\n"
        ",South,40,1981-01-01,2021-03-05,,Unemployed\n"
    )
    assert history_headers({"past.csv": data.encode()}, None, ["North", "South"]).likely == {
        "locality": "Office",
        "case": None,
        "outcome": "Employment status",
        "date": "Date of arrival",
    }
