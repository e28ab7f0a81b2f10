"""An agency's own names for files, columns and localities."""

import json
from pathlib import Path

import numpy as np
import pytest

from engine.problem.errors import InputError
from engine.tables import read_instance
from engine.tables.inference.upload import Upload
from tests.tables.helpers import TABLES, assert_same, files, problems, read, says

RELEASED = Path(__file__).parent / "mapping-1"
EXPORT = {
    "q3_b.csv": b"Ref,Men,Women,Minors,Arrival\nK1,1,1,2,May\nK2,0,1,,June\nK3,1,0,0,May\n",
    "q3_a.csv": b"Partner,Last year,Agreed capacity 2031\nSt. Olaf,9,4\nRiverton,3,2\nAsh,1,1\n",
    "q3_c.csv": b"File,ST OLAF,RIVERTON (WY),ASH\nK1,1.5,0.75,1\nK2,0.25,0.5,0\nK3,0.1,0.2,0\n",
    "q3_d.csv": b"File,St. Olaf,Riverton,Ash\nK1,Y,N,N\nK2,Y,Y,Y\nK3,N,Y,Y\n",
}
MAPPING = {
    "migrants": {
        "file": "q3_b.csv",
        "columns": {"case": "Ref", "size": ["Men", "Women", "Minors"]},
    },
    "localities": {
        "file": "q3_a",
        "columns": {"locality": "partner", "capacity": "Agreed capacity 2031"},
    },
    "probabilities": "q3_c.csv",
    "allowed": "q3_d.csv",
    "names": {"localities": {"St Olaf": "St. Olaf", "Riverton (WY)": "Riverton"}},
}


def test_a_mapping_as_a_dict_or_a_file(tmp_path):
    path = tmp_path / "mapping.json"
    path.write_text(json.dumps(MAPPING), encoding="utf-16")
    for mapping in (MAPPING, path):
        instance = read_instance(EXPORT, mapping).instance
        assert instance.size.tolist() == [4, 1, 1]
        assert instance.capacity.tolist() == [4, 2, 1]
        assert instance.probability[0].tolist() == [1.5, 0.75, 1]
        assert instance.allowed[2].tolist() == [False, True, True]


def test_a_guess_is_offered_but_never_used_unasked():
    with pytest.raises(InputError) as caught:
        read_instance(EXPORT)
    assert says(caught.value.problems, "no “migrants” table", "q3_a.csv")
    offered = json.loads(caught.value.problems[-1].split("--mapping: ")[1])
    assert offered["migrants"]["columns"]["size"] == ["Men", "Women", "Minors"]


def test_the_guesses_are_right_for_a_plain_export():
    upload = Upload(EXPORT)
    assert_same(upload.loaded.instance, read_instance(EXPORT, MAPPING).instance)
    assert list(upload.questions["localities"]) == ["ST OLAF", "RIVERTON (WY)"]


def test_the_guesses_for_individuals_and_long_tables():
    upload = Upload(
        {
            "clients.csv": b"Reg no,Family file,Main occupation,Est. chance\n"
            b"1,A,baker,0.5\n2,A,welder,0.25\n3,B,baker,0.75\n",
            "sites.csv": b"Where,Free beds\nNorth,2\nSouth,1\n",
            "vacancies.csv": b"Where,Line of work,Open now\nNorth,baker,2\nSouth,welder,1\n",
        }
    )
    instance = upload.loaded.instance
    assert (instance.migrants, instance.cases) == (("1", "2", "3"), ("A", "B"))
    assert instance.probability.ravel().tolist() == [0.5, 0.25, 0.75]
    assert instance.jobs.tolist() == [[2, 0], [0, 1]]


def test_scores_beside_each_household_are_guessed():
    upload = Upload(files(migrants="case,size,age,Lund,Malmö\nA,2,40,0.5,1.5\n", jobs=None))
    assert upload.loaded.instance.probability.tolist() == [[1.5, 0.5]]


def test_a_locality_that_has_a_column_is_no_guess_for_another():
    upload = Upload(files(probabilities="migrant,Malmö,Lund,Lundby\nNA,0.1,0.2,0.3\n"))
    assert upload.answer("localities", "Lundby") == "Lundby"
    upload.change("names", "localities", "Lundby", to=None)
    assert upload.loaded.instance.probability[1].tolist() == [0.1, 0.2]


def test_a_changed_answer_changes_the_reading():
    upload = Upload(EXPORT)
    upload.change("localities", "columns", "capacity", to=["Last year"])
    upload.change("allowed", to=None)
    assert upload.loaded.instance.capacity.tolist() == [9, 3, 1]
    assert upload.loaded.instance.allowed is None
    upload.change("names", "localities", "ST OLAF", to="ST OLAF")
    assert upload.loaded is None
    assert says(upload.problems, "“ST OLAF” is not a locality")


def test_clean_files_need_no_mapping():
    upload = Upload(files())
    assert upload.mapping == {}
    assert_same(upload.loaded.instance, read().instance)


def test_professions_can_be_matched_and_names_left_out():
    jobs = TABLES["jobs"].replace("baker", "Bakery") + "Elsewhere,welder,9\n"
    names = {"professions": {"bakery": "baker"}, "localities": {"Elsewhere": None}}
    loaded = read({"names": names}, jobs=jobs)
    assert_same(loaded.instance, read().instance)
    assert says(loaded.notices, "skipped row 5")


def test_percentages_and_surplus_rows():
    table = "migrant,Malmö,Lund,Ystad\nNA,50,1,3\ngone,1,1,1\n"
    loaded = read({"probabilities": {"percent": True, "skip_unknown": True}}, probabilities=table)
    assert loaded.instance.probability[1].tolist() == [0.5, 0.01]
    assert says(loaded.notices, "skipped row 3")
    assert says(loaded.notices, "“Ystad”")


@pytest.mark.parametrize(
    ("mapping", "part"),
    [
        ({"migrant": "x.csv"}, "“migrant” has no meaning"),
        ({"migrants": "x.csv"}, "from “x.csv”"),
        ({"migrants": None}, "no “migrants” table"),
        ({"migrants": {"columns": {"size": "Heads"}}}, "“size” from “Heads”"),
        ({"migrants": {"columns": {"sise": "x"}}}, "“sise” is not a column"),
        ({"migrants": {"columns": {"probability": ["a", "b"]}}}, "cannot be a sum"),
        ({"jobs": {"header_row": "two"}}, "whole number"),
        ({"jobs": {"header_row": 99}}, "row 99"),
        ({"names": {"localities": ["a"]}}, "must pair names"),
        ({"encoding": "zip"}, "no encoding"),
    ],
)
def test_a_faulty_mapping_is_named(mapping, part):
    assert says(problems(mapping), part)


def test_a_mapping_saved_by_the_first_release_gives_what_it_gave_then():
    saved = json.loads((RELEASED / "instance.json").read_text(encoding="utf-8"))
    instance = read_instance(RELEASED / "tables", RELEASED / "mapping.json").instance
    for name, then in saved.items():
        now = getattr(instance, name)
        now = now.tolist() if isinstance(now, np.ndarray) else now
        assert json.dumps(now) == json.dumps(then), name


def test_rows_are_kept_named_by_letter_and_added_up():
    towns = "town,state,open,beds,beds\nLund,N,y,1,4\nLund,S,y,1,3\nLund,S,y,1,2\nYstad,S,n,1,9\n"
    entry = {
        "columns": {"locality": ["town", "state"], "capacity": "column E"},
        "join": ", ",
        "keep": {"open": "Y"},
        "add_up": True,
    }
    instance = read({"localities": entry}, localities=towns, jobs=None).instance
    assert (instance.localities, instance.capacity.tolist()) == (("Lund, N", "Lund, S"), [4, 5])


def test_operations_are_listed_and_withdrawn():
    rows = "".join(f"Malmö,baker,{year},{year % 7}\n" for year in range(1700, 2032))
    upload = Upload(files(jobs=f"locality,profession,year,jobs\n{rows}"))
    upload.choose(upload.problems[0].answers[0])
    assert upload.loaded.instance.jobs[0, 0] == 2031 % 7
    assert upload.operations() == [("jobs", "keep", "Only rows count where “year” is “2031”.")]
    # The rows that are kept lie beyond those of a preview.
    assert upload.preview("jobs").rows[0] == 2
    assert upload.values("jobs", "year")[-1] == "2031"
    upload.withdraw("jobs", "keep")
    assert (upload.loaded, upload.operations()) == (None, [])


def test_earlier_answers_survive_a_new_question():
    given = EXPORT | {"q3_a.csv": EXPORT["q3_a.csv"].replace(b"9,4", b"9,*")}
    upload = Upload(given, MAPPING)
    assert upload.mapping == MAPPING
    assert says(upload.problems, "“*” is not a number")


def test_broken_json_names_the_line(tmp_path):
    (tmp_path / "m.json").write_text('{\n"jobs": null,,\n}')
    assert says(problems(tmp_path / "m.json"), "m.json, line 2")
