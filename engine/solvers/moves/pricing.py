"""What a draft would gain. Only the pools that it changes are valued, and those are remembered."""

from typing import Any

import numpy as np

from engine.models.estimator import Pool, estimate
from engine.native.compiling import kernel, subroutine
from engine.solvers.moves.state import END, ONE_PERSON, UNMOVED, State


@subroutine
def price(state: State, slot: int) -> Any:
    """The draft's gain. It must be priced before it is made."""
    draft, seekers, plans, trades = state.draft, state.seekers, state.plans, state.prices.trades
    draft.touched[0] = 0
    gain = 0
    for entry in range(draft.moved[0]):
        case = draft.cases[entry]
        origin, locality = plans.locality_of[slot, case], draft.target[case]
        if origin == locality:
            continue
        if trades == 0:
            gain += _direct(state, case, locality) - _direct(state, case, origin)
        for seeker in range(seekers.first[case], seekers.first[case + 1]):
            tag = seekers.tag[seeker]
            _touch(state, slot, origin * trades + seekers.trade[seeker], ~tag + np.uint64(1))
            _touch(state, slot, locality * trades + seekers.trade[seeker], tag)
    for entry in range(draft.touched[0]):
        pool = draft.pools[entry]
        draft.values[entry] = _pool_value(state, slot, pool, draft.keys[entry])
        gain += draft.values[entry] - plans.pool_value[slot, pool]
    return gain


@kernel
def value_pools(state: State, slot: int) -> None:
    plans = state.plans
    for pool in range(len(state.prices.salt)):
        plans.pool_value[slot, pool] = _pool_value(state, slot, pool, plans.pool_key[slot, pool])


@subroutine
def _direct(state: State, case: int, locality: int) -> int:
    if locality == state.rules.waiting:
        return 0
    direct = state.prices.direct
    return int(direct[case, min(locality, direct.shape[1] - 1)] * ONE_PERSON)


@subroutine
def _touch(state: State, slot: int, pool: int, tag: np.uint64) -> None:
    """A pool's key is its salt plus its members' tags."""
    draft = state.draft
    if state.prices.salt[pool]:
        entry = draft.entry[pool]
        if entry >= draft.touched[0] or draft.pools[entry] != pool:
            entry = draft.entry[pool] = draft.touched[0]
            draft.touched[0] += 1
            draft.pools[entry], draft.keys[entry] = pool, state.plans.pool_key[slot, pool]
        draft.keys[entry] += tag


@subroutine
def _pool_value(state: State, slot: int, pool: int, key: np.uint64) -> Any:
    prices = state.prices
    if key == prices.salt[pool]:
        return 0
    row = key & np.uint64(len(prices.memory) - 1)
    if prices.memory[row, 0] != key:
        locality, trade = divmod(pool, prices.trades)
        people = _gather_members(state, slot, locality, trade)
        prices.pool.stream[0] = key
        described = _describe(state, locality, trade, people)
        value = estimate(prices.estimator.address, described, prices.estimator.workspace)
        prices.memory[row, 0], prices.memory[row, 1] = key, int(max(value, 0.0) * ONE_PERSON)
    return np.int64(prices.memory[row, 1])


@subroutine
def is_weaker(state: State, seeker: int, other: int, locality: int) -> Any:
    own = state.seekers.own
    column = min(locality, own.shape[1] - 1)
    if own[seeker, column] == own[other, column]:
        return seeker < other
    return own[seeker, column] < own[other, column]


@subroutine
def _gather_members(state: State, slot: int, locality: int, trade: int) -> int:
    draft, seekers, members = state.draft, state.seekers, state.prices.members
    people = 0
    head = len(seekers.case) + locality * state.prices.trades + trade
    seeker = state.plans.next_seeker[slot, head]
    while seeker != END:
        if draft.target[seekers.case[seeker]] == UNMOVED:
            members[people] = seeker
            people += 1
        seeker = state.plans.next_seeker[slot, seeker]
    for entry in range(draft.moved[0]):
        case = draft.cases[entry]
        if draft.target[case] != locality:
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
def _describe(state: State, locality: int, trade: int, people: int) -> Pool:
    seekers, prices, pool = state.seekers, state.prices, state.prices.pool
    column, professions = min(locality, seekers.own.shape[1] - 1), 0
    for index in range(prices.first_profession[trade], prices.first_profession[trade + 1]):
        profession = prices.professions[index]
        if prices.jobs[locality, profession] == 0:
            continue
        pool.jobs[professions] = prices.jobs[locality, profession]
        for person in range(people):
            seeker = prices.members[person]
            pool.tags[person] = seekers.tag[seeker]
            if seekers.profession[seeker] == profession:
                pool.chances[person, professions] = seekers.own[seeker, column]
            else:
                pool.chances[person, professions] = seekers.skills[seeker, profession]
        professions += 1
    return Pool(people, professions, pool.chances, pool.jobs, pool.tags, pool.stream)
