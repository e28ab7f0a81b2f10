"""What a lottery would give each person, which under competition takes drawing it many times."""

from weakref import WeakKeyDictionary

import numpy as np

from engine.aims.lottery import lottery_odds
from engine.models.market import Market
from engine.models.registry import market_for
from engine.native.compiling import kernel
from engine.native.random import below, uniform
from engine.problem.arrays import Floats, Ints, Words, frozen
from engine.problem.constraints import PEOPLE
from engine.problem.instance import NOWHERE, Instance
from engine.problem.plan import Plan
from engine.problem.settings import Settings
from engine.solvers.aims.shares import Shares, fill_shares, new_shares
from engine.solvers.moves.delta import describe, gather_members
from engine.solvers.moves.setup import new_state, put_plan
from engine.solvers.moves.state import ONE_PERSON, SearchState

_CASES_DRAWN = 100_000
_FEWEST_DRAWS, _MOST_DRAWS = 4, 1000

_remembered: WeakKeyDictionary[Instance, dict[str, Floats]] = WeakKeyDictionary()


def lottery_chances(instance: Instance, model: str) -> Floats:
    """By migrant: the chance of work under the lottery of `lottery_odds`. It is the same each time.

    Without competition it is exact. Otherwise the error of the total is about a thousandth of it.
    """
    known = _remembered.setdefault(instance, {})
    if model not in known:
        market, odds = market_for(instance, model), lottery_odds(instance.constraints)
        if market.competition is None:
            chances = (odds[instance.case_of] * np.nan_to_num(instance.probability)).sum(axis=1)
        else:
            chances = np.zeros(len(instance.migrants))
            chances[market.migrant] = odds.sum(axis=1)[market.case] * _once_placed(market, odds)
        known[model] = frozen(chances, np.float64)
    return known[model]


def _once_placed(market: Market, odds: Floats) -> Floats:
    """By seeker. A draw can strand a family at its end, which the odds say nothing of."""
    size = market.instance.constraints.demand[:, PEOPLE].copy()
    state, shares = new_state(market, Settings()), new_shares(market)
    odds = np.column_stack([odds, np.maximum(1 - odds.sum(axis=1), 0)])
    loads, drawn = size @ odds, np.zeros(len(odds), np.int64)
    # Cases with no choice go first, so that the others find their places taken.
    order = np.argsort(odds.max(axis=1) < 1, kind="stable")
    certain = int(np.count_nonzero(odds.max(axis=1) >= 1))
    totals, placed = np.zeros((2, len(market.case)))
    for _ in range(int(np.clip(_CASES_DRAWN // len(odds), _FEWEST_DRAWS, _MOST_DRAWS))):
        _draw(state.stream, odds, size, loads, loads.copy(), order, certain, drawn)
        drawn[drawn == state.rules.waiting] = NOWHERE
        put_plan(state, 0, Plan(drawn))
        _add_shares(state, shares, totals)
        placed += drawn[market.case] != NOWHERE
    return np.asarray(totals / np.maximum(placed, 1))


@kernel
def _draw(
    stream: Words,
    odds: Floats,
    size: Floats,
    loads: Floats,
    left: Floats,
    order: Ints,
    certain: int,
    drawn: Ints,
) -> None:
    """As from an urn: a locality's odds fall as the places that it is due to fill are taken."""
    for turn in range(len(order)):
        if turn >= certain:
            other = turn + below(stream, len(order) - turn)
            order[turn], order[other] = order[other], order[turn]
        case, total = order[turn], 0.0
        for locality in range(len(loads)):
            if odds[case, locality] > 1e-12:
                weight = odds[case, locality] * max(left[locality] / loads[locality], 1e-9)
                total += weight
                if uniform(stream) * total <= weight:
                    drawn[case] = locality
        left[drawn[case]] -= size[case]


@kernel
def _add_shares(state: SearchState, shares: Shares, totals: Floats) -> None:
    valuation = state.valuation
    for pool in range(len(valuation.empty_hash)):
        if state.plans.pool_hash[0, pool] != valuation.empty_hash[pool]:
            locality, trade = divmod(pool, valuation.trades)
            people = gather_members(state, 0, locality, trade)
            value = state.plans.pool_value[0, pool] / ONE_PERSON
            fill_shares(shares, describe(state, locality, trade, people), value)
            for person in range(people):
                totals[valuation.members[person]] += shares.of[person]
