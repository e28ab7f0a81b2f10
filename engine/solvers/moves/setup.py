"""From a market and plans to the kernels' state, and back."""

import numpy as np

from engine.models.estimator import Estimator, new_pool, new_workspace
from engine.models.market import Market
from engine.native.random import new_stream
from engine.problem.arrays import Bools, Ints, frozen
from engine.problem.by_locality import values_at
from engine.problem.constraints import PEOPLE, Constraints
from engine.problem.instance import NOWHERE
from engine.problem.objective import LoadValues
from engine.problem.plan import Plan
from engine.problem.settings import Settings
from engine.solvers.moves.delta import value_pools
from engine.solvers.moves.state import (
    END,
    ONE_PERSON,
    UNMOVED,
    Move,
    Plans,
    Rules,
    SearchState,
    Seekers,
    Valuation,
)

_POPULATION_BYTES = 2**30
_NO_LIMIT = 2**61


def _estimator(market: Market, settings: Settings) -> Estimator:
    competition = market.competition
    if competition is None:
        return Estimator(0, new_workspace(), is_noisy=False)
    if settings.samples:
        return competition.plain_estimator(market.sizes, int(settings.samples))
    return competition.estimator(market.sizes)


def new_state(
    market: Market,
    settings: Settings,
    *,
    constraints: Constraints | None = None,
    slots: int = 1,
    cache_bits: int = 18,
) -> SearchState:
    """Room for `slots` plans, or as many as fit in a gigabyte. Slot 0 holds only the locked."""
    instance = market.instance
    generator = np.random.default_rng(settings.seed)
    rules = _rules(constraints or instance.constraints)
    cases, pools = len(instance.cases), (rules.waiting + 1) * market.trades
    seekers = Seekers(
        first=np.searchsorted(market.case, np.arange(cases + 1)),
        case=market.case,
        trade=market.trade,
        profession=market.profession,
        hash=generator.integers(0, 2**64, len(market.case), np.uint64),
        own=market.own,
        skills=market.skills,
    )
    move = Move(
        moved=np.zeros(1, np.int64),
        cases=np.zeros(cases, np.int64),
        target=np.full(cases, UNMOVED),
        shift=np.zeros_like(rules.upper),
        counted=np.zeros(len(rules.upper), np.int64),
        touched=np.zeros(1, np.int64),
        pools=np.zeros(pools, np.int64),
        keys=np.zeros(pools, np.uint64),
        values=np.zeros(pools, np.int64),
        entry=np.zeros(pools, np.int64),
    )
    valuation = _valuation(market, _estimator(market, settings), generator, cache_bits)
    plans = _plans(slots, rules, len(market.case), pools)
    state = SearchState(rules, seekers, valuation, plans, move, new_stream(settings.seed))
    put_plan(state, 0, Plan(instance.locked_to))
    return state


def _rules(constraints: Constraints) -> Rules:
    with_lower = np.flatnonzero(constraints.lower.any(axis=0)).max(initial=-1) + 1
    regions = constraints.regions
    members = np.argsort(regions.of, kind="stable")
    return Rules(
        waiting=constraints.permitted.shape[1],
        free=np.flatnonzero(constraints.may_wait & constraints.permitted.any(axis=1)),
        permitted=frozen(constraints.permitted, np.bool_),
        demand=constraints.demand.astype(np.int64, order="C"),
        upper=np.minimum(constraints.upper, _NO_LIMIT).astype(np.int64, order="C"),
        lower=constraints.lower[:, :with_lower].astype(np.int64, order="C"),
        region_of=np.append(regions.of, -1) if regions.exist else np.zeros(0, np.int64),
        first_member=np.searchsorted(regions.of[members], np.arange(len(regions.upper) + 1)),
        members=members,
        region_lower=regions.lower.astype(np.int64),
        region_upper=np.minimum(regions.upper, _NO_LIMIT).astype(np.int64),
    )


def _valuation(
    market: Market, estimator: Estimator, generator: np.random.Generator, cache_bits: int
) -> Valuation:
    empty_hash = generator.integers(1, 2**64, market.pool_jobs.shape, np.uint64)
    if market.own.shape[1] == 1 and not market.skills.size and not estimator.is_noisy:
        # Only the number of jobs tells such pools apart, so they can share remembered values.
        _, first, kind = np.unique(market.pool_jobs, return_index=True, return_inverse=True)
        empty_hash = empty_hash.ravel()[first][kind].reshape(empty_hash.shape)
    empty_hash[market.pool_jobs == 0] = 0
    professions = np.argsort(market.trade_of_profession, kind="stable")
    trades = market.trade_of_profession[professions]
    loads = market.objective.load_values or LoadValues(np.zeros((0, 0)), np.zeros(0, np.int64), 0)
    return Valuation(
        trades=market.trades,
        linear=np.ascontiguousarray(market.linear if market.linear.any() else market.linear[:, :0]),
        load_values=(loads.table * ONE_PERSON).astype(np.int64, order="C"),
        first_load=loads.first.astype(np.int64),
        jobs=market.jobs.copy(),
        first_profession=np.searchsorted(trades, np.arange(market.trades + 1)),
        professions=professions,
        empty_hash=np.append(empty_hash, np.zeros(market.trades, np.uint64)),
        cache=np.zeros((1 << cache_bits, 2), np.uint64),
        estimator=estimator,
        pool=new_pool(market.sizes.people, market.sizes.professions),
        members=np.zeros(market.sizes.people, np.int64),
        tally=np.zeros((empty_hash.size + market.trades, 2), np.int64),
    )


def _plans(slots: int, rules: Rules, seekers: int, pools: int) -> Plans:
    cases = len(rules.demand)
    ring = (cases + len(rules.upper),), np.int64
    rows = [
        ((cases,), np.int64),
        ring,
        ring,
        ((seekers + pools,), np.int64),
        (rules.upper.shape, np.int64),
        ((pools,), np.uint64),
        ((pools,), np.int64),
        ((), np.int64),
        ((), np.int64),
    ]
    slot_bytes = sum(int(np.prod(shape)) * np.dtype(kind).itemsize for shape, kind in rows)
    slots = min(slots, max(8, _POPULATION_BYTES // slot_bytes))
    return Plans(*(np.zeros((slots, *shape), kind) for shape, kind in rows))


def put_plan(state: SearchState, slot: int, plan: Plan) -> None:
    rules, seekers, valuation, plans = state[:4]
    cases = len(plan.locality_of)
    is_placed = plan.locality_of != NOWHERE
    locality_of = np.where(is_placed, plan.locality_of, rules.waiting)
    plans.locality_of[slot] = locality_of
    plans.placed[slot] = is_placed[rules.free].sum()
    plans.load[slot] = 0
    np.add.at(plans.load[slot], locality_of, rules.demand)

    localities = np.arange(rules.waiting + 1)
    nodes, following, is_last = _chains(cases, localities, rules.free, locality_of[rules.free])
    following[is_last] = cases + localities
    plans.after[slot, nodes], plans.before[slot, following] = following, nodes

    pool_of = locality_of[seekers.case] * valuation.trades + seekers.trade
    pooled = np.flatnonzero(valuation.empty_hash[pool_of])
    own = values_at(seekers.own, pooled, locality_of[seekers.case[pooled]])
    pooled = pooled[np.argsort(own, kind="stable")]
    pools = np.arange(len(valuation.empty_hash))
    nodes, following, is_last = _chains(len(pool_of), pools, pooled, pool_of[pooled])
    plans.next_seeker[slot, nodes] = np.where(is_last, END, following)
    plans.pool_hash[slot] = valuation.empty_hash
    np.add.at(plans.pool_hash[slot], pool_of[pooled], seekers.hash[pooled])

    plans.pool_value[slot] = 0
    if len(pooled):
        value_pools(state, slot)
    plans.value[slot] = plans.pool_value[slot].sum()
    if valuation.linear.size:
        linear = values_at(valuation.linear, is_placed, locality_of[is_placed])
        plans.value[slot] += (linear * ONE_PERSON).astype(np.int64).sum()
    if len(table := valuation.load_values):
        beyond = plans.load[slot, :-1, PEOPLE] - valuation.first_load
        plans.value[slot] += table[localities[:-1], beyond.clip(0, table.shape[1] - 1)].sum()


def _chains(first_head: int, lists: Ints, members: Ints, list_of: Ints) -> tuple[Ints, Ints, Bools]:
    """Each list's head and then its members, what follows each, and which end a list."""
    owner = np.concatenate([lists, list_of])
    order = np.argsort(owner, kind="stable")
    nodes = np.concatenate([first_head + lists, members])[order]
    return nodes, np.roll(nodes, -1), np.diff(owner[order], append=-1) != 0


def as_plan(state: SearchState, locality_of: np.ndarray) -> Plan:
    return Plan(np.where(locality_of == state.rules.waiting, NOWHERE, locality_of))


def plan_in(state: SearchState, slot: int) -> tuple[Plan, float]:
    """The plan in a slot, and its value in people."""
    return as_plan(state, state.plans.locality_of[slot]), float(
        state.plans.value[slot] / ONE_PERSON
    )
