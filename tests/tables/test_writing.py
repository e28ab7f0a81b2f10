from dataclasses import replace

import numpy as np
import pytest

from engine.invented.generators import generate
from engine.invented.samples import load_sample
from engine.problem.errors import InputError
from engine.tables import read_instance, write_instance
from engine.tables.export.editing import edited, table_sizes, table_text
from tests.random_instances import random_instance
from tests.tables.helpers import assert_same, read, says


@pytest.mark.parametrize("name", ["folder", "all.zip", "all.xlsx"])
def test_written_tables_read_back(tmp_path, name):
    for number, instance in enumerate(
        [load_sample("agency"), generate("professions", 12, 3, by_locality=True)]
    ):
        write_instance(instance, tmp_path / f"{number}{name}")
        assert_same(read_instance(tmp_path / f"{number}{name}").instance, instance)


@pytest.mark.parametrize("seed", range(40))
def test_random_rules_read_back(tmp_path, seed):
    instance = random_instance(seed)
    write_instance(instance, tmp_path)
    back = read_instance(tmp_path).instance
    for name in ("migrants", "size", "uses", "capacity", "limits", "minimum"):
        np.testing.assert_equal(getattr(back, name), getattr(instance, name), err_msg=name)
    order = [back.professions.index(name) for name in instance.professions]
    np.testing.assert_equal(back.jobs[:, order], instance.jobs)
    # A table lists cases in the order of their first rows.
    for name in ("cases", "locked_to", "permitted"):
        found, expected = (np.array(getattr(one, name))[one.case_of] for one in (back, instance))
        np.testing.assert_equal(found, expected, err_msg=name)
    known = ~np.isnan(instance.probability)
    np.testing.assert_equal(back.probability[known], instance.probability[known])


def test_tables_of_another_instance_are_not_mixed_in(tmp_path):
    write_instance(load_sample("agency"), tmp_path)
    with pytest.raises(InputError, match=r"already holds “allowed\.csv”"):
        write_instance(load_sample("six"), tmp_path)
    assert_same(read_instance(tmp_path).instance, load_sample("agency"))


def rows(instance, name):
    return dict(enumerate(table_text(instance, name)[1:]))


@pytest.fixture
def ruled():
    return read(
        migrants="migrant,profession,probability,locked_to\na,baker,0.5,Lund\nb,welder,0.25,\n",
        probabilities="migrant,Malmö,Lund\na,0.1,0.2\nb,0.3,0.4\n",
        skills="migrant,baker\nb,0.15\n",
        allowed="case,Malmö,Lund\na,1,1\nb,1,0\n",
    ).instance


def test_an_untouched_table_changes_nothing(ruled):
    assert len(table_sizes(ruled)) == 7
    for name in table_sizes(ruled):
        assert_same(edited(ruled, name, rows(ruled, name)).instance, ruled)


def test_other_tables_follow_a_new_name(ruled):
    towns = rows(ruled, "localities")
    towns[1][:2] = "Ystad", "7"
    expected = replace(ruled, localities=("Malmö", "Ystad"), capacity=[1250, 7])
    assert_same(edited(ruled, "localities", towns).instance, expected)
    people = rows(ruled, "migrants")
    people[1][:2] = "Bo", "B"
    expected = replace(ruled, migrants=("a", "Bo"), cases=("a", "B"))
    assert_same(edited(ruled, "migrants", people).instance, expected)


def test_other_tables_follow_deleted_and_added_rows(ruled):
    people = {1: rows(ruled, "migrants")[1], 2: ["new", "", "baker", "90%", "", "", ""]}
    instance = edited(ruled, "migrants", people).instance
    assert instance.probability.tolist() == [[0.3, 0.4], [0.9, 0.9]]
    assert instance.allowed.tolist() == [[True, False], [True, True]]


def test_a_faulty_edit_is_named(ruled):
    with pytest.raises(InputError) as caught:
        edited(ruled, "localities", {0: ["Malmö", "lots", "", ""]})
    assert says(caught.value.problems, "“localities”, row 2, column “capacity”")
    assert says(caught.value.problems, "“migrants”, row 2, column “locked_to”")
