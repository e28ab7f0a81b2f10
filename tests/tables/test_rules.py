"""Rules that go by further columns: how they are read, refused and written back."""

from dataclasses import replace

import pytest

from engine import PlacementRules, Region, Settings, read_instance, solve, write_instance
from engine.project import Project, read_project, write_project
from engine.tables.inference.upload import Upload
from tests.random_instances import random_instance
from tests.stated_rules import with_rules
from tests.tables.helpers import problems, read, says

PEOPLE = "case,probability,with_case,near,within_km,arrival,locked_to\n"
TOWNS = (
    "locality,capacity,latitude,longitude,monthly_capacity,region\n"
    "Cleveland,5,41.5,-81.69,2,OH\nColumbus,5,39.96,-83,2,OH\nToledo,5,41.65,-83.54,,OH\n"
    "Buffalo,5,42.89,-78.88,,NY\n"
)
ERIE = "place,latitude,longitude\nErie,42.13,-80.09\n"


def tables(rows, **changes):
    return {"migrants": PEOPLE + rows, "localities": TOWNS, "places": ERIE, "jobs": None} | changes


def test_distances_are_along_a_great_circle():
    """From Erie it is 150 km to Cleveland and 130 km to Buffalo."""
    rows = "A,0.5,,Erie,140,,\nB,0.5,,erie,155,,\nC,0.5,,Erie,,,\nD,0.5,,Toledo,0,,\n"
    permitted = read(**tables(rows)).instance.permitted
    assert permitted.astype(int).tolist() == [[0, 0, 0, 1], [1, 0, 0, 1], [1] * 4, [0, 0, 1, 0]]


def test_columns_that_cannot_bind_change_nothing():
    instance = read(
        **tables("A,0.5,,Nowhere,,soon,\n", localities="locality,capacity,region\nA,1,N\n")
    )
    assert instance.instance.permitted.all() and not instance.instance.rules.regions


@pytest.mark.parametrize(
    ("rows", "changes", "parts"),
    [
        ("A,0.5,,Eerie,90,,\n", {}, ("row 2", "“near”", "“Erie” is meant")),
        ("A,0.5,,Erie,far,,\n", {}, ("row 2", "“within_km”", "no distance")),
        ("A,0.5,,,,2031-01-05,\nB,0.5,,,,soon,\n", {}, ("row 3", "“arrival”", "not a date")),
        ("A,0.5,,,,03/04/2031,\n", {}, ("row 2", "day or the month first")),
        ("A,0.5,B,,,,Toledo\nB,0.5,,,,,Buffalo\n", {}, ("row 2", "“with_case”", "link or a lock")),
        (
            "A,0.5,,Erie,90,,\n",
            {"localities": TOWNS.replace("39.96,", ",")},
            ("localities.csv, row 3", "“latitude”", "no latitude"),
        ),
        (
            "A,0.5,,Erie,90,,\n",
            {"localities": TOWNS.replace("39.96,-83", "-83,39.96")},
            ("localities.csv, row 3", "swapped"),
        ),
        (
            "A,0.5,,Erie,90,,\n",
            {"places": "place,latitude,longitude\nErie,-80.09,42.13\n"},
            ("places.csv, row 2", "swapped"),
        ),
        ("A,0.5,,,,,\n", {"regions": "region,capacity\nOhio,3\n"}, ("regions.csv, row 2", "“OH”")),
        ("A,0.5,,,,,\n", {"rules": "rule,column\nwith_case,Kin\n"}, ("“Kin”", "must head")),
        ("A,0.5,,,,,\n", {"rules": "rule,column\nfriends,near\n"}, ("rules.csv, row 2", "no rule")),
    ],
)
def test_a_cell_that_a_rule_cannot_use_is_named(rows, changes, parts):
    assert says(problems(**tables(rows, **changes)), *parts)


def test_a_linked_case_that_is_not_here_is_no_error():
    loaded = read(**tables("KE-101,0.5,KE-120,,,,\nKE-102,0.5,,,,,\n"))
    assert says(loaded.notices, "row 2", "“with_case”", "comes later")
    assert solve(loaded.instance).score.people_unplaced == 0


def test_a_tie_that_cannot_hold_stops_nobody_else():
    loaded = read(**tables("A,0.5,B,Erie,140,,\nB,0.5,,Toledo,0,,\nC,0.5,,,,,\n"))
    assert says(loaded.notices, "row 2", "will wait")
    assert (solve(loaded.instance).plan.locality_of >= 0).tolist() == [False, False, True]


def test_a_mapping_names_a_rules_column():
    migrants = "case,probability,Kin\nA,0.5,C\nB,0.5,\nC,0.5,\n"
    mapping = {"migrants": {"columns": {"with_case": "Kin"}}}
    instance = read(mapping, **tables("", migrants=migrants, places=None)).instance
    assert instance.rules == PlacementRules(with_case="Kin")
    assert [group.tolist() for group in instance.terms.links] == [[0, 2]]


def test_regions_have_limits_and_minimums():
    regions = "region,capacity,minimum\nOH,1,\nNY,,2\n"
    instance = read(**tables("A,0.5,,,,,\nB,0.5,,,,,\nC,0.5,,,,,\n", regions=regions)).instance
    assert instance.rules.regions == (Region("OH", 1), Region("NY", None, 2))
    assert solve(instance).plan.people_by_locality(instance)[3] >= 2


@pytest.mark.parametrize("name", ["folder", "tables.xlsx", "tables.zip", "project.xlsx"])
def test_rules_are_written_and_read_back(name, tmp_path):
    for seed in range(3):
        instance = with_rules(random_instance(seed, cases=8, localities=4), seed)
        instance = replace(instance, locked_to=None)
        path = tmp_path / f"{seed}{name}"
        if name == "project.xlsx":
            write_project(Project(instance=instance, settings=Settings()), path)
            again = read_project(path).instance
        else:
            write_instance(instance, path)
            again = read_instance(path).instance
        assert again.rules == instance.rules
        assert (again.permitted[again.case_of] == instance.permitted[instance.case_of]).all()


def test_a_case_systems_export_loads_on_the_guesses():
    people = b"Case Number,Individual ID,Case Size\nK1,K1-1,2\nK1,K1-2,2\nK2,K2-1,1\n"
    offices = b"Office Code,Office City,Region,Approved Capacity\nA1,Ash,West,3\nB1,Bow,West,4\n"
    instance = Upload({"arrivals.csv": people, "offices.csv": offices}).loaded.instance
    assert (instance.people, instance.localities) == (3, ("Ash", "Bow"))


def test_a_size_that_repeats_the_cases_is_a_question():
    migrants = "case,migrant,probability,Case Size\nK1,a,0.5,2\nK1,b,,2\n"
    asked, _guess = problems(**tables("", migrants=migrants))
    sizes = [read(one.applied({}), **tables("", migrants=migrants)) for one in asked.answers]
    assert [loaded.instance.people for loaded in sizes] == [2, 4]
