"""Follows each person's chance through a search, and how far cases and groups are from floors."""

from typing import NamedTuple

import numpy as np

from engine.models.alone import without_rivals
from engine.models.market import Market
from engine.native.compiling import subroutine
from engine.native.lookup import column_of
from engine.native.references import by_reference
from engine.problem.arrays import Bools, Floats, Ints, Words
from engine.problem.objective import FLOOR_TOLERANCE, GroupFloors
from engine.solvers.aims.shares import Shares, fill_shares, new_shares
from engine.solvers.moves.delta import describe, gather_members
from engine.solvers.moves.state import END, ONE_PERSON, SearchState

BELOW, LACKING, SHORTFALL, _LOGGED, WORK = range(5)
"""In `totals`: the cases below the least chance, what they lack of it, and what groups lack."""
# Someone who loses less than this to rivals has an estimate that is all the surer.
_CONTESTED = 0.05


@by_reference
class Tracker(NamedTuple):
    """A *person* is a seeker, or a migrant where nobody competes. Chances are in `ONE_PERSON`."""

    is_needed: bool
    migrant: Ints
    first: Ints
    """By case, into the persons."""
    case: Ints
    group: Ints
    direct: Floats
    """Person x locality, or person x 1. Without columns under competition."""
    chance: Ints
    case_floor: Ints
    """0 for a case that can never reach the least chance."""
    case_gap: Ints
    """A floor less what has been reached."""
    group_floor: Ints
    group_gap: Ints
    totals: Ints
    log: Ints
    """Entry x (person, former chance), for taking a move back."""
    scored_hash: Words
    """By pool, in the plan that the final scorer saw last. Such a pool's chances are known."""
    scored_chance: Ints
    shares: Shares


def new_tracker(market: Market, state: SearchState) -> Tracker:
    instance, objective = market.instance, market.objective
    migrant, direct = market.migrant, np.zeros((len(market.migrant), 0))
    if market.competition is None:
        migrant = np.argsort(instance.case_of, kind="stable")
        direct = np.nan_to_num(instance.probability[migrant])
    case, cases = instance.case_of[migrant], np.arange(len(instance.cases))
    floors = objective.group_floors or GroupFloors(np.zeros_like(instance.case_of), np.zeros(1))
    least = max(objective.least_chance - FLOOR_TOLERANCE, 0.0)
    can_reach: Bools = np.zeros(len(cases), np.bool_)
    if least:
        enough = (without_rivals(market, cases) >= least) & instance.permitted
        can_reach = np.asarray(enough.any(axis=1))
    return Tracker(
        is_needed=bool(least) or objective.group_floors is not None,
        migrant=migrant.copy(),
        first=np.searchsorted(case, np.arange(len(cases) + 1)),
        case=case,
        group=floors.group_of[migrant],
        direct=direct,
        chance=np.zeros(len(case), np.int64),
        case_floor=_whole(np.where(can_reach, least, 0.0)),
        case_gap=np.zeros(len(cases), np.int64),
        group_floor=_whole(floors.floors - FLOOR_TOLERANCE),
        group_gap=np.zeros(len(floors.floors), np.int64),
        totals=np.zeros(5, np.int64),
        log=np.zeros((2 * len(case), 2), np.int64),
        scored_hash=np.zeros_like(state.valuation.empty_hash),
        scored_chance=np.zeros(len(case), np.int64),
        shares=new_shares(market),
    )


def put_chances(tracker: Tracker, state: SearchState, chances: Floats) -> None:
    """`chances` are the final scorer's, by migrant, for the plan that the state holds."""
    tracker.chance[:] = tracker.scored_chance[:] = _whole(chances[tracker.migrant])
    tracker.scored_hash[:] = state.plans.pool_hash[0]
    tracker.case_gap[:], tracker.group_gap[:] = tracker.case_floor, tracker.group_floor
    np.subtract.at(tracker.case_gap, tracker.case, tracker.chance)
    np.subtract.at(tracker.group_gap, tracker.group, tracker.chance)
    tracker.totals[BELOW] = np.count_nonzero(tracker.case_gap > 0)
    tracker.totals[LACKING] = np.maximum(tracker.case_gap, 0).sum()
    tracker.totals[SHORTFALL] = np.maximum(tracker.group_gap, 0).sum()


def _whole(people: Floats) -> Ints:
    return (people * ONE_PERSON).astype(np.int64)


@subroutine
def could_be_lifted(tracker: Tracker, state: SearchState) -> int:
    """How many cases below the least chance the move touches, at most. `delta` comes first."""
    if not tracker.totals[BELOW]:
        return 0
    count, move = 0, state.move
    for entry in range(move.moved[0]):
        count += tracker.case_gap[move.cases[entry]] > 0
    for entry in range(move.touched[0]):
        seeker = state.plans.next_seeker[0, len(tracker.case) + move.pools[entry]]
        while seeker != END:
            count += tracker.case_gap[tracker.case[seeker]] > 0
            seeker = state.plans.next_seeker[0, seeker]
    return count


@subroutine
def follow(tracker: Tracker, state: SearchState, margin: float) -> None:
    """Give everyone their chance after the move, less `margin` if it is only an estimate."""
    move, valuation = state.move, state.valuation
    tracker.totals[_LOGGED] = 0
    for entry in range(move.moved[0]):
        case = move.cases[entry]
        locality = move.target[case]
        if locality != state.plans.locality_of[0, case]:
            for person in range(tracker.first[case], tracker.first[case + 1]):
                chance = 0.0
                if tracker.direct.shape[1] and locality != state.rules.waiting:
                    chance = tracker.direct[person, column_of(tracker.direct, locality)]
                _change(tracker, person, int(chance * ONE_PERSON))
    for entry in range(move.touched[0]):
        pool = move.pools[entry]
        locality, trade = divmod(pool, valuation.trades)
        people = gather_members(state, 0, locality, trade)
        is_known = move.keys[entry] == tracker.scored_hash[pool]
        if people and not is_known:
            described = describe(state, locality, trade, people)
            value = move.values[entry] / ONE_PERSON
            tracker.totals[WORK] += fill_shares(tracker.shares, described, value)
        for position in range(people):
            person = valuation.members[position]
            doubt = margin * min(1.0, tracker.shares.lost[position] / _CONTESTED)
            estimate = int(max(0.0, tracker.shares.of[position] - doubt) * ONE_PERSON)
            _change(tracker, person, tracker.scored_chance[person] if is_known else estimate)


@subroutine
def take_back(tracker: Tracker) -> None:
    for entry in range(tracker.totals[_LOGGED] - 1, -1, -1):
        _set(tracker, tracker.log[entry, 0], tracker.log[entry, 1])


@subroutine
def _change(tracker: Tracker, person: int, chance: int) -> None:
    entry = tracker.totals[_LOGGED]
    tracker.log[entry, 0], tracker.log[entry, 1] = person, tracker.chance[person]
    tracker.totals[_LOGGED] += 1
    _set(tracker, person, chance)


@subroutine
def _set(tracker: Tracker, person: int, chance: int) -> None:
    rise, totals = chance - tracker.chance[person], tracker.totals
    tracker.chance[person] = chance
    gap = tracker.case_gap[tracker.case[person]]
    tracker.case_gap[tracker.case[person]] -= rise
    totals[BELOW] += int(gap > rise) - int(gap > 0)
    totals[LACKING] += max(gap - rise, 0) - max(gap, 0)
    gap = tracker.group_gap[tracker.group[person]]
    tracker.group_gap[tracker.group[person]] -= rise
    totals[SHORTFALL] += max(gap - rise, 0) - max(gap, 0)
