from dataclasses import FrozenInstanceError, replace

import numpy as np
import pytest

from engine import InputError, Instance

TWO = Instance(
    migrants=("Amal", "Boris"), localities=("x", "y", "z"), capacity=[1, 1, 1], probability=[0.5, 1]
)


def test_nothing_can_be_changed_not_even_through_the_callers_array():
    capacity = np.array([4, 5, 6])
    instance = replace(TWO, capacity=capacity)
    capacity[0] = 0
    assert instance.capacity[0] == 4
    with pytest.raises(ValueError, match="read-only"):
        instance.capacity[0] = 0
    with pytest.raises(FrozenInstanceError):
        instance.capacity = capacity


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"capacity": [1, 1]}, "`capacity` has shape"),
        ({"capacity": [1, 1, 1.5]}, "whole numbers"),
        ({"capacity": [1, 1, -1]}, "`capacity` must lie between"),
        ({"probability": [0.5, 1.1]}, "“Boris” must lie between 0 and 1"),
        ({"localities": ("x", "x", "z")}, "“x” 2 times"),
        ({"locked_to": [3, -1]}, "`locked_to`"),
        ({"case_of": [0, 0]}, "Some case has no migrant"),
        ({"needs": (("clinic",),)}, "`needs` has 1 entries"),
    ],
)
def test_faults_are_named(changes, message):
    with pytest.raises(InputError, match=message):
        replace(TWO, **changes)


@pytest.mark.parametrize(
    ("changes", "first_row"),
    [
        ({"locked_to": [1, -1]}, [0, 1, 0]),
        ({"needs": (("a", "b"), ()), "offers": (("a",), ("b",), ("b", "a"))}, [0, 0, 1]),
        ({"allowed": [[1, 0, 1], [1, 1, 1]]}, [1, 0, 1]),
        ({"probability": [[0, np.nan, 1], [np.nan] * 3]}, [1, 0, 1]),
    ],
)
def test_each_rule_narrows_where_a_case_may_go(changes, first_row):
    assert replace(TWO, **changes).permitted.tolist() == [first_row, [1, 1, 1]]


def test_the_fingerprint_follows_the_contents_and_the_repr_names_nobody():
    assert replace(TWO).fingerprint == TWO.fingerprint != replace(TWO, size=[1, 2]).fingerprint
    assert "Amal" not in repr(TWO)
