"""The forecast, the prices and the pools, each beside a calculation made another way."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import linprog

from engine import InputError, Plan
from engine.models.registry import market_for
from engine.year import Outlook, plan_batch
from engine.year.forecast import forecast
from engine.year.likeness import differences, restated
from engine.year.pools import KNOTS, marginals, pools_holding, seekers_of
from engine.year.profiles import profiles_of
from tests import plain
from tests.year.examples import people


def to_come(by_week, weeks=40, **beliefs):
    week_of = np.repeat(np.arange(len(by_week)), by_week)
    instance = people([[0.5]] * len(week_of), [5000])
    return forecast(instance, Outlook(arrived=(week_of + 1) / weeks, **beliefs))


@pytest.mark.parametrize("believed", [None, 40, 300, 600, 900, 6000])
def test_a_steady_pace_corrects_any_forecast(believed):
    found = to_come([15] * 20, in_year=believed)
    assert found.people == pytest.approx(300, rel=0.05)
    assert found.low <= 300 <= found.high


def test_one_quiet_week_does_not_overturn_a_forecast():
    assert to_come([11], in_year=600).people == pytest.approx(589, rel=0.03)


def test_a_change_of_pace_is_followed():
    """The year's average pace would say 125."""
    assert to_come([15] * 20 + [7] * 10, in_year=600).people == pytest.approx(70, abs=15)


def test_nobody_comes_after_the_last_batch_or_unless_expected():
    assert to_come([15] * 40, in_year=900).is_nobody
    assert forecast(people([[0.5]], [9]), Outlook()).is_nobody
    assert forecast(people([[0.5]], [9]), Outlook(to_come=70)).people == 70


@pytest.mark.parametrize("wrong", [{"to_come": -1}, {"in_year": np.nan}, {"elapsed": 40}])
def test_a_belief_out_of_range_is_refused(wrong):
    with pytest.raises(InputError, match="give a number from 0"):
        Outlook(**wrong)


def test_prices_are_near_the_duals_of_a_linear_program():
    chances, capacity = np.random.default_rng(1).random((400, 3)) * [1, 0.7, 0.3], [80, 140, 400]
    each_once, loads = np.kron(np.eye(400), np.ones(3)), np.tile(np.eye(3), 400)
    duals = linprog(-chances.ravel(), loads, capacity, each_once, np.ones(400)).ineqlin.marginals
    outlook = Outlook(to_come=400, like=people(chances, capacity))
    assert plan_batch(people(chances[:1], capacity), outlook=outlook).price == pytest.approx(
        -duals, abs=0.04
    )


@pytest.mark.parametrize(
    ("model", "exact", "error"),
    [("interview", plain.interview_chances, 0.06), ("correction", plain.correction_chances, 0.01)],
)
def test_what_a_newcomer_adds_to_a_pool(model, exact, error):
    """Two are placed, and two with a chance of 0.3 will come. The order of interviews is taken
    as fixed, with the newcomer in the middle, which makes that model's figure an estimate."""
    pool = {"professions": ("cook",), "profession_of": [0] * 4, "jobs": [[3]]}
    market = market_for(people([[0.6], [0.2], [0.4], [0.3]], [9], **pool), model)
    profiles = profiles_of(market)
    seekers, pools = seekers_of(profiles), pools_holding(market, profiles, np.array([0, 0, -1, -1]))
    for coming in (0, 2):
        later = seekers.tally(np.array([[0], [0], [0], [coming]], float), 1)
        assert later.shape == (1, len(KNOTS)) and later.sum() == pytest.approx(coming)
        others = [0.6, 0.2, *[0.3] * coming]
        added = exact([*others, 0.4], 3).sum() - exact(others, 3).sum()
        assert seekers.read(marginals(pools, later))[2, 0] == pytest.approx(added, rel=error)


def test_an_earlier_caseload_is_matched_by_name():
    today = people([[0.2, 0.4, 0.6]], [5, 5, 5])
    like = replace(people([[0.5, 0.1, 0.9]], [1, 1, 1]), localities=("b", "A", "Gone"))
    # In the new locality this year's people do twice as well as in the other two.
    assert restated(like, today).probability[0] == pytest.approx([0.1, 0.5, 0.6])
    assert "no probabilities for “C”" in differences(like, today)[0]


def test_an_earlier_caseload_without_chances_is_refused():
    outlook = Outlook(like=people([[np.nan]], [1]))
    with pytest.raises(InputError, match="no probabilities"):
        plan_batch(people([[0.5]], [3]), Plan([-1]), outlook=outlook)
