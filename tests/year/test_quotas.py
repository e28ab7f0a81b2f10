"""Quotas for next year and for the rest of this one, where the answer can be worked out."""

from dataclasses import replace

import numpy as np
import pytest

from engine import InputError, Instance, Plan, Settings, score
from engine.models.registry import market_for
from engine.problem.placement_rules import PlacementRules, Region
from engine.workbench.year.quota_advice import beyond_regions, usual_bounds
from engine.year import Outlook
from engine.year.pools import hired, pools_holding
from engine.year.profiles import profiles_of
from engine.year.quotas import Request, advise_quotas, rest_of_the_year


def singles(chances, capacity, **more):
    return Instance(
        migrants=tuple(f"P{n}" for n in range(len(chances))),
        localities=("North", "South", "East")[: len(capacity)],
        capacity=np.array(capacity),
        probability=np.array(chances),
        **more,
    )


def test_places_go_to_the_better_locality_as_far_as_it_takes_them():
    year = singles([[0.6, 0.4, 0.2]] * 60, [20, 20, 20])
    advice = advise_quotas(year, Request(90, 99, (10, 10, 10), (50, 50, 50)), Settings())
    assert advice.unchanged.tolist() == [33, 33, 33]
    np.testing.assert_allclose(advice.quotas, [50, 39, 10], atol=1)
    effect = advice.effect(np.array([50, 39, 10]))
    # From 33, 33 and 24 people to 50, 39 and 1.
    assert effect.gain == pytest.approx(17 * 0.4 + 6 * 0.2, abs=0.5)
    assert effect.low < effect.gain < effect.high and effect.risk < 0.01
    same = advice.effect(advice.unchanged)
    assert (same.gain, same.is_measurable) == (0, False)
    # With just the places for those expected, too many come in nearly half of all years.
    assert advice.effect(np.array([50, 30, 10])).risk == pytest.approx(0.41, abs=0.05)


def test_room_is_kept_where_relatives_live_though_work_is_scarce_there():
    tied = np.where(np.arange(100) % 2, 1, -1)
    year = singles([[0.6, 0.2]] * 100, [70, 30], locked_to=tied)
    advice = advise_quotas(year, Request(100, 120, (0, 0), (120, 120)), Settings())
    effect = advice.effect(advice.quotas)
    assert advice.quotas[1] > 50 and advice.quotas.sum() == 120
    assert effect.risk < 0.4 and effect.risk_before > 0.9


def test_a_further_place_is_worth_what_a_later_arrival_gains_by_it():
    year, placed = singles([[0.6, 0.2]] * 10, [15, 100]), Plan(np.zeros(10, int))
    more = replace(year, capacity=np.array([20, 100]))
    effect, forecast = rest_of_the_year(year, more, placed, Settings(), Outlook(to_come=40))
    assert forecast.people == 40 and effect.gain == pytest.approx(5 * 0.4, abs=0.1)
    over, _ = rest_of_the_year(year, more, placed, Settings(), Outlook(to_come=0))
    assert not over.is_measurable


@pytest.mark.parametrize("model", ["interview", "correction"])
def test_simulated_pools_hire_as_the_final_scorer_does(model):
    random = np.random.default_rng(0)
    jobs = {"professions": ("a", "b"), "profession_of": np.arange(30) % 2}
    year = singles(
        random.uniform(0.1, 0.5, (30, 2)), [30, 30], jobs=np.array([[3, 6], [5, 2]]), **jobs
    )
    at, market = random.integers(2, size=30), market_for(year, model)
    expected = score(year, Plan(at), model).expected_employed
    assert hired(pools_holding(market, profiles_of(market), at)).sum() == pytest.approx(
        expected, rel=0.01
    )


@pytest.mark.parametrize(
    ("cases", "asked", "message"),
    [
        (30, Request(50, 55, (0, 0), (20, 20)), "from 0 to 40 people in all"),
        (30, Request(50, 55, (30, 0), (20, 60)), "Change them for “North”"),
        (5, Request(50, 55, (0, 0), (60, 60)), "5 cases say too little"),
    ],
)
def test_what_cannot_be_answered_is_refused(cases, asked, message):
    with pytest.raises(InputError, match=message):
        advise_quotas(singles([[0.5, 0.4]] * cases, [20, 20]), asked, Settings())


def test_what_a_region_cannot_take_is_asked_of_the_others_or_said_to_be_of_no_use():
    year = singles(
        [[0.6, 0.4, 0.2]] * 60,
        [20, 20, 20],
        locality_columns=(("Area", ("Coast", "Coast", "Inland")),),
        rules=PlacementRules(region="Area", regions=(Region("Coast", 40),)),
    )
    least, most = usual_bounds(year, 120)
    assert (least.tolist(), most.tolist()) == ([15, 15, 60], [25, 25, 100])
    assert beyond_regions(year, np.array([20, 20, 80])) is None
    assert "Only 100 of these 120" in beyond_regions(year, np.array([30, 30, 60]))
