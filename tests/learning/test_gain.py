"""The gain, where the truth is known."""

import numpy as np
import pytest

from engine.learning.evidence import Gain
from engine.learning.gain import interval
from engine.learning.learner import learn
from tests.learning.examples import TRADES, caseload, history_of, two_towns, two_towns_learning


def gain_of(columns, instance=TRADES, **options):
    return learn(history_of(columns, **options), instance).model.evidence.gain


def test_a_gain_that_can_be_worked_out_by_hand():
    # Everybody could have had 0.7, and had 0.5 on average.
    gain = two_towns_learning().model.evidence.gain
    assert 0.12 < gain.low < 0.2 < gain.high < 0.28


def test_a_locality_that_is_better_for_everybody_is_no_gain():
    gain = gain_of(two_towns(2000, chances=((0.8, 0.2), (0.8, 0.2))))
    assert gain.low < 0 < gain.high < 0.08


def test_placements_that_were_already_well_steered_leave_less_to_gain():
    columns = two_towns(4000)
    suited = (columns["trade"] == "farmer") == (columns["locality"] == "North")
    kept = suited | (np.arange(4000) % 4 == 0)
    columns = {name: cells[kept] for name, cells in columns.items()}
    # The misplaced would have had 0.4 more, as far as they can change places with each other.
    farmer, north = columns["trade"] == "farmer", columns["locality"] == "North"
    swaps = min((farmer & ~north).sum(), (north & ~farmer).sum())
    gain = gain_of(columns)
    assert 0.04 < gain.low < 0.4 * 2 * swaps / kept.sum() < gain.high < 0.1


def test_a_good_year_is_not_put_down_to_the_locality_that_opened_in_it():
    random = np.random.default_rng(0)
    year, trade = np.arange(3000) // 1000, random.choice(["farmer", "sailor"], 3000)
    south = random.random(3000) < np.array([0, 0.2, 0.9])[year]
    columns = {
        "year": 2020 + year,
        "trade": trade,
        "locality": np.where(south, "South", "North"),
        "employed": (random.random(3000) < np.array([0.3, 0.3, 0.7])[year]) * 1,
    }
    blind, dated = (learn(history_of(columns, date=d), TRADES).model for d in (None, "year"))
    assert np.diff(blind.rates(TRADES)).min() > 0.25
    assert np.abs(dated.rates(TRADES) - 0.7).max() < 0.07
    assert not dated.evidence.gain.shown


def test_a_column_that_is_left_out_still_accounts_for_who_was_sent_where():
    # Farmers do better anywhere, and were mostly sent north.
    columns = two_towns(4000, chances=((0.8, 0.8), (0.2, 0.2)))
    usual = (columns["trade"] == "farmer") == (columns["locality"] == "North")
    kept = usual | (np.arange(4000) % 4 == 0)
    history = history_of({name: cells[kept] for name, cells in columns.items()})
    learning = learn(history, TRADES, leave_out=["trade"])
    for gain in (learning.model.evidence.gain, learning.cost.gain):
        assert gain.low < 0 < gain.high


def test_people_tied_to_a_locality_are_not_placed_again():
    columns = two_towns(2400)
    columns["locked_to"] = np.where(np.arange(2400) % 2, columns["locality"], "")
    gain = gain_of(columns)
    assert gain.low < 0.1 < gain.high < 0.16


def test_noise_is_seldom_claimed_as_a_gain():
    instance, claims, estimates = caseload(tuple("ABCD"), kind=range(8)), 0, []
    for seed in range(20):
        random = np.random.default_rng(seed)
        columns = {
            "kind": random.choice(list("abcdefgh"), 300),
            "locality": random.choice(list("ABCD"), 300),
            "employed": random.integers(2, size=300),
        }
        gain = gain_of(columns, instance)
        claims += gain.shown
        estimates.append(gain.estimate)
    assert claims <= 1
    assert abs(np.mean(estimates)) < 0.025


def test_copies_within_a_case_do_not_narrow_the_interval():
    gains, shares = np.random.default_rng(0).normal(0, 0.3, 200), np.full(4, 0.25)
    single = interval(gains[None], np.arange(200), shares)
    tripled = interval(np.repeat(gains, 3)[None], np.repeat(np.arange(200), 3), shares)
    assert (tripled.low, tripled.high) == pytest.approx((single.low, single.high))
    assert single.high - single.estimate > 1.96 * gains.std(ddof=1) / np.sqrt(200)


def test_the_sentence():
    assert "about 4.0 more of every 100" in Gain(0.04, 0.01, 0.07).sentence
    assert "1.0 to 7.0" in Gain(0.04, 0.01, 0.07).sentence
    unsure = Gain(0.04, -0.01, 0.09).sentence
    assert unsure.startswith("No gain can be shown yet")
    assert "between 1.0 fewer and 9.0 more" in unsure
    assert "4.0" not in unsure
