"""Learning on ../shared/histories, against the truth and the prototypes' figures."""

import numpy as np
import pytest

from benchmarks.learning import on_shared, prototypes


@pytest.fixture(scope="module")
def found():
    return {name: on_shared(name) for name in (*prototypes(), "pennsylvania")}


def test_the_chances_are_at_least_as_good_as_the_shrunk_logistic_models(found):
    theirs = {name: figures[-1] for name, figures in prototypes().items()}
    assert len(theirs) == 5
    error, gain = np.mean([found[name][1] for name in theirs], axis=0)
    their_error, their_gain = np.mean(list(theirs.values()), axis=0)
    assert error <= their_error
    assert gain >= their_gain
    assert found["bent"][1][0] <= 0.92 * theirs["bent"][0]


def test_a_gain_is_claimed_only_where_there_is_one(found):
    gains = {name: evidence.gain for name, (evidence, _) in found.items()}
    assert all(gains[name].shown for name in ("large", "bent", "steered"))
    assert gains["nothing"].low < 0 < gains["nothing"].high
    assert not gains["pennsylvania"].shown
    assert gains["pennsylvania"].high < 0.04
