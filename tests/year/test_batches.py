import pytest

from engine import InputError
from engine.year.batches import batches_by
from tests.year.examples import people


def batches(cells, **fields):
    return batches_by(people([[0.5]] * len(cells), [9], weeks=cells, **fields), "Week")


@pytest.mark.parametrize(
    "rising",
    [
        ["2", "9", "10"],
        ["-1", "0,5", "1.5"],
        ["week 2", "Week 9", "week 10"],
        ["2024-W52", "2025-W2", "2025-W10"],
        ["2024-12-30", "2025-01-06", "2025-02-03"],
        ["2024-12-30 00:00:00", "2025-01-06 09:30:00", "2025-02-03T10:00:00"],
        ["30/12/2024", "06/01/2025", "03/02/2025"],
        ["12/30/24", "1/6/25", "2/3/25"],
        ["30.12.2024", "6.1.2025", "3.2.2025"],
        ["30 Dec 2024", "6 Jan 2025", "3 Feb 2025"],
        ["2024-12", "2025-01", "2025-02"],
        ["December 2024", "January 2025", "February 2025"],
    ],
    ids=lambda rising: rising[0],
)
def test_batches_come_in_rising_order(rising):
    found = batches([rising[2], rising[0], rising[1], rising[0]])
    assert found.labels == tuple(rising) and found.batch_of.tolist() == [2, 0, 1, 0]


def test_one_number_spelt_two_ways_is_one_batch():
    assert batches(["1", "1.0", "02"]).batch_of.tolist() == [0, 0, 1]


def test_a_value_may_stand_on_one_row_of_a_case():
    assert batches(["", "7", "3"], cases=("x", "y"), case_of=[0, 0, 1]).batch_of.tolist() == [1, 0]


@pytest.mark.parametrize(
    ("cells", "said"),
    [
        (["1", "1", ""], "no value for “y”"),
        (["1", "2", "3"], "rows of “x” differ"),
        (["01/02/2025", "01/02/2025", "02/01/2025"], "if the day is first"),
        (["2025-01-06", "2025-01-06", "soon"], "“soon” cannot be put in order"),
        (["1", "1", "soon"], "“soon” cannot be put in order"),
    ],
)
def test_a_column_without_a_plain_order_is_refused(cells, said):
    with pytest.raises(InputError, match=said):
        batches(cells, cases=("x", "y"), case_of=[0, 0, 1])
