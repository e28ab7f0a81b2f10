"""What a move would gain. Only the pools that it changes are valued, and those are remembered."""

from typing import Any

import numpy as np

from engine.models.estimator import Pool, estimate
from engine.native.compiling import kernel, subroutine
from engine.native.lookup import column_of
from engine.problem.constraints import PEOPLE
from engine.solvers.moves.state import END, ONE_PERSON, UNMOVED, SearchState


@subroutine
def delta(state: SearchState, slot: int) -> Any:
    """The move's change in the objective. It must be computed before the move is applied."""
    move, seekers, plans, trades = state.move, state.seekers, state.plans, state.valuation.trades
    move.touched[0] = 0
    gain = 0
    for entry in range(move.moved[0]):
        case = move.cases[entry]
        origin, locality = plans.locality_of[slot, case], move.target[case]
        if origin == locality:
            continue
        if state.valuation.linear.shape[1]:
            gain += _linear(state, case, locality) - _linear(state, case, origin)
        for seeker in range(seekers.first[case], seekers.first[case + 1]):
            seeker_hash = seekers.hash[seeker]
            _touch(
                state, slot, origin * trades + seekers.trade[seeker], ~seeker_hash + np.uint64(1)
            )
            _touch(state, slot, locality * trades + seekers.trade[seeker], seeker_hash)
    if len(state.valuation.load_values):
        gain += _load_gain(state, slot)
    for entry in range(move.touched[0]):
        pool = move.pools[entry]
        move.values[entry] = _pool_value(state, slot, pool, move.keys[entry])
        gain += move.values[entry] - plans.pool_value[slot, pool]
    return gain


@kernel
def value_pools(state: SearchState, slot: int) -> None:
    plans = state.plans
    for pool in range(len(state.valuation.empty_hash)):
        plans.pool_value[slot, pool] = _pool_value(state, slot, pool, plans.pool_hash[slot, pool])


@subroutine
def _linear(state: SearchState, case: int, locality: int) -> int:
    if locality == state.rules.waiting:
        return 0
    linear = state.valuation.linear
    return int(linear[case, column_of(linear, locality)] * ONE_PERSON)


@subroutine
def _load_gain(state: SearchState, slot: int) -> int:
    move, table, gain = state.move, state.valuation.load_values, 0
    for entry in range(move.moved[0]):
        case = move.cases[entry]
        for locality in (state.plans.locality_of[slot, case], move.target[case]):
            change = move.shift[locality, PEOPLE]
            if locality != state.rules.waiting and move.counted[locality] != change:
                move.counted[locality] = change
                before = state.plans.load[slot, locality, PEOPLE]
                before -= state.valuation.first_load[locality]
                gain += table[locality, min(max(before + change, 0), table.shape[1] - 1)]
                gain -= table[locality, min(max(before, 0), table.shape[1] - 1)]
    for entry in range(move.moved[0]):
        case = move.cases[entry]
        move.counted[state.plans.locality_of[slot, case]] = move.counted[move.target[case]] = 0
    return gain


@subroutine
def _touch(state: SearchState, slot: int, pool: int, seeker_hash: np.uint64) -> None:
    """A pool's hash is that of the empty pool plus its members' hashes."""
    move = state.move
    if state.valuation.empty_hash[pool]:
        entry = move.entry[pool]
        if entry >= move.touched[0] or move.pools[entry] != pool:
            entry = move.entry[pool] = move.touched[0]
            move.touched[0] += 1
            move.pools[entry], move.keys[entry] = pool, state.plans.pool_hash[slot, pool]
        move.keys[entry] += seeker_hash


@subroutine
def _pool_value(state: SearchState, slot: int, pool: int, key: np.uint64) -> Any:
    valuation = state.valuation
    if key == valuation.empty_hash[pool]:
        return 0
    row = key & np.uint64(len(valuation.cache) - 1)
    if valuation.cache[row, 0] != key:
        locality, trade = divmod(pool, valuation.trades)
        people = gather_members(state, slot, locality, trade)
        valuation.tally[pool, 0] += 1
        valuation.tally[pool, 1] += people
        valuation.pool.stream[0] = key
        described = describe(state, locality, trade, people)
        value = estimate(valuation.estimator.address, described, valuation.estimator.workspace)
        valuation.cache[row, 0], valuation.cache[row, 1] = key, int(max(value, 0.0) * ONE_PERSON)
    return np.int64(valuation.cache[row, 1])


@subroutine
def is_weaker(state: SearchState, seeker: int, other: int, locality: int) -> Any:
    own = state.seekers.own
    column = column_of(own, locality)
    if own[seeker, column] == own[other, column]:
        return seeker < other
    return own[seeker, column] < own[other, column]


@subroutine
def gather_members(state: SearchState, slot: int, locality: int, trade: int) -> int:
    move, seekers, members = state.move, state.seekers, state.valuation.members
    people = 0
    head = len(seekers.case) + locality * state.valuation.trades + trade
    seeker = state.plans.next_seeker[slot, head]
    while seeker != END:
        if move.target[seekers.case[seeker]] == UNMOVED:
            members[people] = seeker
            people += 1
        seeker = state.plans.next_seeker[slot, seeker]
    for entry in range(move.moved[0]):
        case = move.cases[entry]
        if move.target[case] != locality:
            continue
        for newcomer in range(seekers.first[case], seekers.first[case + 1]):
            if seekers.trade[newcomer] == trade:
                place = people
                while place and is_weaker(state, newcomer, members[place - 1], locality):
                    members[place] = members[place - 1]
                    place -= 1
                members[place] = newcomer
                people += 1
    return people


@subroutine
def describe(state: SearchState, locality: int, trade: int, people: int) -> Pool:
    seekers, valuation, pool = state.seekers, state.valuation, state.valuation.pool
    column, professions = column_of(seekers.own, locality), 0
    for index in range(valuation.first_profession[trade], valuation.first_profession[trade + 1]):
        profession = valuation.professions[index]
        if valuation.jobs[locality, profession] == 0:
            continue
        pool.jobs[professions] = valuation.jobs[locality, profession]
        for person in range(people):
            seeker = valuation.members[person]
            pool.hashes[person] = seekers.hash[seeker]
            if seekers.profession[seeker] == profession:
                pool.chances[person, professions] = seekers.own[seeker, column]
            else:
                pool.chances[person, professions] = seekers.skills[seeker, profession]
        professions += 1
    return Pool(people, professions, pool.chances, pool.jobs, pool.hashes, pool.stream)
