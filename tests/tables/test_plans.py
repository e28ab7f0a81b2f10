import csv
import io

import numpy as np
import openpyxl
import pytest

from engine.problem.errors import InputError, RulesError
from engine.problem.instance import Instance
from engine.problem.plan import Plan, Score
from engine.tables import plan_bytes, read_plan, write_plan
from tests.tables.helpers import says

ODD = ("=2+2", "'=quoted", "@x", "-y", "007", "7", "NA", 'A, "B"', "Total", "<r>é</r>", "_x0041_")
INSTANCE = Instance(
    migrants=ODD,
    cases=("+pair", *ODD[2:]),
    case_of=np.maximum(np.arange(len(ODD)) - 1, 0),
    localities=("=North", "None"),
    capacity=[5, 5],
    probability=np.full(len(ODD), 1 / 3),
    migrant_columns=(("=own", ODD), ("Locality", ODD)),
)
PLAN = Plan([0, 0, 0, 0, 1, 1, 1, 1, 1, -1])
SCORE = Score(
    model="independent",
    expected_employed=10 / 3,
    standard_error=0,
    by_locality=np.array([5 / 3, 5 / 3]),
    chances=np.array([1 / 3] * 10 + [0]),
    people_placed=10,
    people_unplaced=1,
)


def read(text):
    return read_plan(INSTANCE, {"plan.csv": text.encode()})


@pytest.mark.parametrize("name", ["plan.csv", "plan.XLSX"])
def test_a_plan_reads_back(tmp_path, name):
    write_plan(tmp_path / name, INSTANCE, PLAN, SCORE)
    assert read_plan(INSTANCE, tmp_path / name).plan == PLAN


def test_the_csv_has_its_columns_and_no_live_formula():
    data = plan_bytes(INSTANCE, PLAN, SCORE, notes={0: "=asked for it"})
    assert data.startswith(b"\xef\xbb\xbf")
    header, *rows = csv.reader(io.StringIO(data.decode("utf-8-sig")))
    assert header == [
        *("migrant", "case", "profession", "locality", "employment_chance", "note"),
        *("'=own", "own Locality"),
    ]
    assert not [cell for row in rows for cell in row if cell.startswith(tuple("=+-@"))]
    assert sum(float(row[4]) for row in rows) == pytest.approx(10 / 3, abs=1e-9)
    assert [row[5] for row in rows[:3]] == ["'=asked for it", "'=asked for it", ""]
    assert rows[-1][3] == ""
    assert rows[-1][5] != ""


def test_the_workbook_holds_text_as_text():
    book = openpyxl.load_workbook(io.BytesIO(plan_bytes(INSTANCE, PLAN, SCORE, kind="xlsx")))
    assert [cell.value for cell in book["plan"]["A"]][1:-1] == list(ODD[:-1])
    assert {cell.data_type for sheet in book for row in sheet for cell in row} == {"s", "n"}


def test_a_plan_made_by_hand_may_be_partial_and_by_case():
    loaded = read("Draft\nCase no;Assigned to\n+PAIR;none\n007; =north\n7;unplaced\n")
    assert loaded.plan == Plan([1, -1, -1, 0, -1, -1, -1, -1, -1, -1])
    assert says(loaded.notices, "“@x”", "not listed")


@pytest.mark.parametrize(
    "rows", ["=2+2,None\n''=quoted,=North", "=2+2,None\n''=quoted,", "7,None\n7,=North"]
)
def test_a_split_case_breaks_a_rule(rows):
    with pytest.raises(RulesError, match=r"rows 2 and 3: case “(\+pair|7)” is split"):
        read("migrant,locality\n" + rows)


def test_unknown_names_are_all_reported():
    with pytest.raises(InputError) as caught:
        read("migrant,locality\n07,None\nNA,Nort\n")
    assert says(caught.value.problems, "plan.csv, row 2", "“07”")
    assert says(caught.value.problems, "plan.csv, row 3", "“Nort”", "“=North”")
