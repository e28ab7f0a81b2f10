"""The dynamic program for one locality, beside a plain recursion, and what it does for ties."""

from functools import cache

import numpy as np
import pytest

from engine import Outlook, Plan, plan_batch
from engine.models.registry import market_for
from engine.year.futures import Examples, tie_prior
from engine.year.place_values import _Demand, _roll_back, _tangents
from engine.year.profiles import profiles_of
from tests.year.examples import people


@pytest.mark.parametrize("seed", range(4))
def test_the_values_are_those_of_a_plain_recursion(seed):
    random = np.random.default_rng(seed)
    bids, size = random.normal(0.2, 0.5, 6), random.integers(1, 4, 6)
    chance, tied, loss = np.full(6, 0.1), np.array([0.1, 0.05, 0.02]), np.array([2.0, 4, 6])

    @cache
    def before_untied(cases, room):
        stay = before_tied(cases - 1, room)
        gains = (
            b + before_tied(cases - 1, room - s) - stay
            for b, s in zip(bids, size, strict=True)
            if s <= room
        )
        return stay + 0.1 * sum(max(gain, 0) for gain in gains)

    @cache
    def before_tied(cases, room):
        if not cases:
            return -3.0 * max(room - 5, 0)  # A minimum of 3, in 8 places.
        stay = before_untied(cases, room)
        after = [before_untied(cases, room - s) if s <= room else stay - 2 * s for s in (1, 2, 3)]
        return stay + tied @ (np.array(after) - stay)

    by_size = chance * (size == np.arange(1, 4)[:, None])
    demand = _Demand(*_tangents(bids, by_size, 0.5, 1e-6), 0.5, tied, loss)
    at_the_end, found = -3.0 * np.maximum(np.arange(9) - 5, 0), np.zeros(9)
    _roll_back(demand, at_the_end, 1.0, 1.0, np.eye(13)[12], found)
    assert found == pytest.approx([before_tied(12, room) for room in range(9)], abs=0.02)


def test_the_last_places_of_a_relatives_town_are_kept_for_them():
    """A suits everyone a little better. Half of those who came were tied to it."""
    locks = [0, -1] * 6 + [-1]
    year = people([[0.5, 0.45]] * 13, [10, 40], locked_to=locks)
    placed = Plan([0, 1] * 6 + [-1])
    for to_come, locality in ((8, 1), (0, 0)):
        planned = plan_batch(year, placed, outlook=Outlook(to_come=to_come))
        assert planned.result.plan.locality_of[-1] == locality


def test_a_lock_to_a_full_locality_waits_and_stops_nobody_else():
    year = people([[0.5, 0.5]] * 4, [1, 9], locked_to=[-1, 0, -1, -1])
    result = plan_batch(year, Plan([0, -1, -1, -1]), outlook=Outlook(to_come=5)).result
    assert result.plan.locality_of.tolist() == [0, -1, 1, 1]
    assert any("“m1”" in note and "waits" in note for note in result.notes)


def test_ties_that_cluster_are_believed_sooner_than_ties_that_follow_capacity():
    def imagined(locks):
        profiles = profiles_of(
            market_for(people([[0.5] * 4] * 24, [30] * 4, locked_to=locks), "independent")
        )
        return tie_prior(Examples(profiles, np.ones(24)), np.full(4, 30)).sum()

    assert imagined([0] * 24) < 4 < 24 < imagined([0, 1, 2, 3] * 6)
