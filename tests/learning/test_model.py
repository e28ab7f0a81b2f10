"""A model once the history is gone: later batches, reasons, and saving."""

import json
from dataclasses import replace

import numpy as np
import pytest

from engine.learning import ChanceModel
from engine.problem.errors import InputError
from tests.learning.examples import (
    TRADES,
    WORLD,
    caseload,
    two_towns,
    two_towns_learning,
    world_learning,
)
from tests.tables.helpers import says


@pytest.fixture
def model():
    return two_towns_learning().model


def test_a_later_batch_may_order_and_spell_things_otherwise(model):
    later = caseload(("south", "North"), TRADE=["Sailor ", "FARMER"])
    np.testing.assert_equal(model.rates(later), model.rates(TRADES)[::-1, ::-1])


def test_a_new_or_missing_answer_counts_as_average(model):
    applied = model.apply(caseload(trade=["pilot", ""]))
    np.testing.assert_allclose(applied.instance.probability, 0.5, atol=0.04)
    assert says(applied.notices, "“pilot”", "1 job seeker")


def test_a_batch_without_a_column_is_refused(model):
    with pytest.raises(InputError, match="learned from “trade”"):
        model.apply(caseload(age=[30]))


def test_what_the_caseload_rules_out_stays_ruled_out(model):
    own = replace(TRADES, probability=np.array([[np.nan, 0.9], [np.nan, np.nan]]))
    ruled_out = np.isnan(model.apply(own).instance.probability)
    assert ruled_out.tolist() == [[True, False], [True, True]]


def test_an_explanation_has_the_traits_effect_and_the_similar_people(model):
    columns, why = two_towns(), model.explain(TRADES, 1, 0)
    north = columns["locality"] == "North"
    assert why.chance == pytest.approx(model.rates(TRADES)[1, 0])
    assert why.reasons == (("trade", "sailor", pytest.approx(-0.2, abs=0.04)),)
    assert why.similar == (north & (columns["trade"] == "sailor")).sum()
    assert why.placed == north.sum()


def test_each_reason_is_what_the_chance_would_lose_without_that_answer():
    model, instance = world_learning().model, WORLD.caseload(1)[0]
    why = model.explain(instance, 2, 3)
    assert len(why.reasons) == 6
    for trait, _, effect in why.reasons:
        columns = dict(instance.migrant_columns) | {trait: [""] * 4}
        blanked = model.rates(caseload(instance.localities, **columns))
        assert effect == pytest.approx(why.chance - blanked[2, 3], abs=1e-6)


def test_what_is_saved_is_small_plain_and_enough():
    model, instance = world_learning().model, WORLD.caseload()[0]
    text = model.to_json()
    assert len(text) < 3000 * 2  # Not even two characters for each row.
    assert "3,000 past placements in 4 localities, from 2020-01-06" in model.source
    np.testing.assert_equal(ChanceModel.from_json(text).rates(instance), model.rates(instance))


@pytest.mark.parametrize(
    "change",
    [
        {"coefficients": [[0.0]]},
        {"coefficients": [[float("nan")] * 2] * 3},
        {"localities": ["North"]},
        {"alike_in": [5]},
        {"head_counts": "many"},
        {"evidence": None},
    ],
)
def test_a_damaged_model_is_refused(model, change):
    stored = json.loads(model.to_json())
    stored["model"] |= change
    with pytest.raises(InputError, match="damaged"):
        ChanceModel.from_json(json.dumps(stored))
