import numpy as np
import pytest

from engine.learning.traits import numbers_in, trait_from


@pytest.mark.parametrize(
    ("cells", "meant"),
    [
        (["2.000", "1.250,5", "15,5"], [2000, 1250.5, 15.5]),
        (["2,000", "1,250.5", "1.125"], [2000, 1250.5, 1.125]),
        (["1,125", "0,125"], [1.125, 0.125]),
        (["1.234.567", "1,234,567", "1 234", "1'234.5"], [1234567, 1234567, 1234, 1234.5]),
        (["\u22123", "1e3", "40%", "", "old", "inf"], [-3, 1000, 40, np.nan, np.nan, np.nan]),
    ],
)
def test_numbers(cells, meant):
    np.testing.assert_equal(numbers_in(cells), meant)


def test_spellings_of_one_answer_are_one_level():
    trait = trait_from("sex", ["male", "Male ", "M", "male.", "MALE", *["f"] * 5])
    assert trait.values(["m", "Female", "x"])[:2].tolist() == [1, 0]
    assert len(trait.levels) == 2


def test_none_is_an_answer_and_an_empty_cell_another():
    assert trait_from("schooling", ["none", "", "degree"] * 5).levels == (
        "not given",
        "degree",
        "none",
    )


def test_a_column_with_a_stray_word_is_still_one_of_numbers():
    trait = trait_from("age", [*map(str, range(20, 60)), "about 30"])
    np.testing.assert_equal(trait.values(["25", "95", "about 30"]), [25, 59, np.nan])
