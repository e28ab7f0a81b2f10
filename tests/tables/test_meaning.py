"""Families, rules, and where each number comes from."""

import numpy as np
import pytest
from numpy import nan
from numpy.testing import assert_allclose, assert_array_equal

from tests.tables.helpers import problems, read, says

FAMILIES = """migrant,case,profession,probability,locked_to,needs,uses school,size,Village
a,F1,baker,0.4,,"dari, RAMP",,1,x
b,f1 ,,,lund,,yes,2,y
c,,welder,0.5,,none,0.5,,z
"""
TOWNS = """locality,capacity,minimum,offers,School capacity
Malmö,5,,Dari,
Lund,4,2,Ramp; dari,1.5
"""


def test_families_and_rules():
    loaded = read(migrants=FAMILIES, localities=TOWNS)
    instance = loaded.instance
    assert instance.cases == ("F1", "c")
    assert instance.case_size.tolist() == [3, 1]
    assert instance.locked_to.tolist() == [1, -1]
    assert instance.needs == (("Dari", "Ramp"), ())
    assert instance.minimum.tolist() == [0, 2]
    assert instance.case_uses.tolist() == [[1], [0.5]]
    assert instance.limits.tolist() == [[np.inf], [1.5]]
    assert instance.migrant_columns == (("Village", ("x", "y", "z")),)
    assert says(loaded.notices, "row 4", "placed alone")
    assert says(loaded.notices, "1 as the size in row 4")


@pytest.mark.parametrize(
    ("old", "new", "parts"),
    [
        ("0.4,,", "0.4,Malmö,", ["row 3", "“Malmö” in row 2"]),
        ("lund", "Lind", ["row 3", "“locked_to”", "“Lund”"]),
        ("yes,2", "yes,0", ["row 3", "size of 0"]),
        ("uses school", "uses schol", ["Spell the two alike"]),
    ],
)
def test_faulty_rules(old, new, parts):
    assert says(problems(migrants=FAMILIES.replace(old, new), localities=TOWNS), *parts)


def test_rules_that_have_no_effect_are_pointed_out():
    notices = read(
        migrants=FAMILIES.replace("RAMP", "ramps").replace("school", "beds"), localities=TOWNS
    ).notices
    assert says(notices, "no locality offers “ramps”", "Is “Ramp” meant?")
    assert says(notices, "“uses beds”", "limits nothing")


def test_a_lone_migrant_does_not_join_a_case_of_the_same_name():
    instance = read(migrants="migrant,case,probability\n1,2,0.5\n2,,0.5\n", jobs=None).instance
    assert instance.case_of.tolist() == [0, 1]


def test_a_family_size_repeated_on_every_member_is_not_counted_again():
    text = "id,case,family size,probability\na,1,2,0.5\nb,1,2,0.5\nc,2,1,0.5\n"
    assert says(problems(migrants=text), "“family size”", "several times")


def test_households_are_not_counted_as_one_person_each():
    text = "case,adults,children,probability\n1,2,3,0.5\n"
    assert says(problems(migrants=text), "“adults” and “children”", "“size”")
    mapping = {"migrants": {"columns": {"size": ["adults", "children"]}}}
    assert read(mapping, migrants=text).instance.people == 5


def test_members_without_names_are_numbered():
    instance = read(migrants="case,probability\nA,0.5\nB,0.1\nA,\n", jobs=None).instance
    assert instance.migrants == ("A-1", "B-1", "A-2")
    assert instance.case_size.tolist() == [2, 1]


@pytest.mark.parametrize(
    "probabilities",
    [
        "migrant,Lund,Malmö\na,0.1,NA\nb,,0.2\nd,0.3,\n",
        "migrant,locality,probability\nd,Lund,0.3\na,Lund,0.1\nb,Malmö,0.2\n",
        "locality,a,b,d\nLund,0.1,,0.3\nMalmö,,0.2,\n",
    ],
)
def test_numbers_fall_through_from_probabilities_to_skills_to_probability(probabilities):
    loaded = read(
        migrants="migrant,profession,probability\na,baker,0.9\nb,baker,0.8\nc,baker,\nd,baker,\n"
        "e,baker,\n",
        probabilities=probabilities,
        skills="migrant,baker,welder\na,0.5,0.6\nb,NA,\ne,,0.7\n",
    )
    instance = loaded.instance
    assert_array_equal(
        instance.probability, [[0.5, 0.1], [0.2, 0.8], [nan, nan], [nan, 0.3], [0, 0]]
    )
    assert instance.skills[:, 1].tolist() == [0.6, 0, 0, 0, 0.7]
    assert instance.permitted[2:4].tolist() == [[True, True], [False, True]]
    assert says(loaded.notices, "“c”", "not seeking work")
    assert says(loaded.notices, "“d”: ruled out")


def test_without_jobs_a_number_by_case_is_the_total_of_the_case():
    instance = read(
        migrants="migrant,case,size\na,A,1\nb,A,3\nc,B,2\n",
        probabilities="case,Malmö,Lund\nA,2.0,1.2\nB,1.5,0.25\n",
        jobs=None,
    ).instance
    assert instance.default_model == "independent"
    assert_allclose(instance.probability, [[0.5, 0.3], [1.5, 0.9], [1.5, 0.25]])


def test_a_total_goes_to_the_job_seekers_if_it_fits_them():
    instance = read(
        migrants="migrant,case,profession\na,A,baker\nb,A,\nc,B,baker\nd,B,\n",
        probabilities="case,Malmö,Lund\nA,0.6,0.4\nB,1.5,0.5\n",
        jobs=None,
    ).instance
    assert_allclose(instance.probability, [[0.6, 0.4], [nan, nan], [0.75, 0.25], [0.75, 0.25]])


def test_with_jobs_a_number_by_case_is_each_seekers_chance():
    instance = read(
        migrants="migrant,case,profession\na,A,baker\nb,A,welder\nc,A,\n",
        probabilities="case,Malmö,Lund\nA,0.6,0.4\n",
    ).instance
    assert_array_equal(instance.probability, [[0.6, 0.4], [0.6, 0.4], [nan, nan]])


def test_a_score_cannot_pass_the_size():
    found = problems(
        migrants="case,size\nA,2\n", probabilities="case,Malmö,Lund\nA,1.9,2.1\n", jobs=None
    )
    assert len(found) == 1
    assert says(found, "probabilities.csv, row 2, column “Lund”", "“2.1”")


def test_numbers_can_be_the_names_of_people_and_places():
    instance = read(
        migrants="migrant\n1\n2\n",
        localities="locality,capacity\n1,5\n2,5\n",
        probabilities="Scores,,\nmigrant,2,1\n1,1,0\n2,0.5,0.25\n",
        jobs=None,
    ).instance
    assert instance.probability.tolist() == [[0, 1], [0.25, 0.5]]


@pytest.mark.parametrize(
    ("allowed", "notice"),
    [
        ("case,Malmö,Lund\nF1,No,Yes\nc,1,1\n", None),
        ("case,Malmö,Lund\nF1,,x\n", "nothing is given for “Malmö”"),
        ("migrant,Malmö,Lund\na,TRUE,TRUE\nb,FALSE,TRUE\n", "“c”: not listed"),
        ("ID,Malmö,Lund\nF1,0,1\n", "“ID” as “case”"),
        ("case,locality,allowed\nF1,Lund,1\nF1,Malmö,0\n", "not listed"),
        ("case,locality,allowed\nF1,Malmö,no\n", "every row says no"),
        ("case,locality\nF1,Lund\n", "a pair that is allowed"),
    ],
)
def test_forms_of_the_allowed_table(allowed, notice):
    loaded = read(migrants=FAMILIES, allowed=allowed)
    assert loaded.instance.allowed.tolist() == [[False, True], [True, True]]
    assert notice is None or says(loaded.notices, notice)


@pytest.mark.parametrize("top", [",7512,7212", "Town,Jobs,\n,7512,7212", "Town,7512,7212"])
def test_codes_can_head_the_columns_of_a_wide_table(top):
    instance = read(
        migrants="migrant,profession,probability\na,7212,0.5\nb,7512,0.5\nchild,none,\n",
        jobs=f"{top}\nMalmö,5,1\nLund,0,3\n",
    ).instance
    assert instance.professions == ("7212", "7512")
    assert instance.jobs.tolist() == [[1, 5], [3, 0]]


def test_a_further_capacity_is_not_taken_for_the_capacity():
    instance = read(
        migrants="migrant,probability,uses (school)\na,0.5,1\n",
        localities="locality,Capacity (school),Capacity (people)\nMalmö,1,5\nLund,0,2\n",
    ).instance
    assert (instance.capacity.tolist(), instance.limits.tolist()) == ([5, 2], [[1], [0]])


def test_a_jobs_table_without_rows_means_no_jobs():
    instance = read(jobs="locality,profession,jobs\n").instance
    assert instance.jobs.tolist() == [[0, 0], [0, 0]]
