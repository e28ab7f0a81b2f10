"""The histories in ../shared/wrong-answers."""

from pathlib import Path

import numpy as np
import pytest

from engine import learn, read_history, read_instance
from engine.tables.readers.history import history_headers
from tests.tables.helpers import says

FOLDER = Path(__file__).parents[3] / "shared" / "wrong-answers"


def learned(name, file="history.csv", date=None, **options):
    instance = read_instance(FOLDER / name / "tables", require_chances=False).instance
    model = learn(
        read_history(FOLDER / name / file, "employed", date=date), instance, **options
    ).model
    return model, instance


@pytest.mark.parametrize("file", ["history.csv", "history-only-yes.csv"])
def test_unfinished_outcomes(file):
    model, instance = learned("unfinished-outcomes", file, "arrived")
    np.testing.assert_allclose(model.rates(instance), 0.45, atol=0.03)


def test_towns_that_drift():
    model, instance = learned("towns-drift", date="arrived")
    assert not model.evidence.gain.shown
    np.testing.assert_allclose(model.rates(instance), [[0.3, 0.6]] * 2, atol=0.06)


@pytest.mark.parametrize(
    ("name", "date"), [("repeated-people", None), ("relatives-without-case", "arrived")]
)
def test_shared_luck_is_no_gain(name, date):
    assert not learned(name, date=date)[0].evidence.gain.shown


def test_a_gain_is_claimed_only_for_chances_that_differ_by_locality():
    model, instance = learned("gain-of-other-model")
    rates = model.rates(instance)
    suits = rates - rates.mean(axis=0) - rates.mean(axis=1, keepdims=True) + rates.mean()
    assert model.evidence.gain.low < suits.max(axis=1).mean()


def test_missing_codes():
    model, instance = learned("missing-codes")
    np.testing.assert_allclose(model.rates(instance)[1:3], 0.55, atol=0.03)
    assert says(model.apply(instance).notices, "“999”", "“-99”")


def test_a_column_that_is_left_out_decides_nothing():
    model, instance = learned("left-out-column", date="arrived", leave_out=["origin"])
    assert (model.seekers(instance) == (np.array(instance.column("age"), float) >= 18)).all()


def test_age_at_arrival_is_no_date():
    assert (
        history_headers(FOLDER / "age-at-arrival" / "history.csv").likely["date"]
        == "Date of arrival"
    )
