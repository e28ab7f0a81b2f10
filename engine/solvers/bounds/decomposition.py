"""A tight bound for any size of instance, from a Lagrangian relaxation that splits by pool.

Each pool pays a multiplier for a person of each representative type, and takes the pattern that
suits it best. Each case earns those multipliers, less the ones on places, and goes where it earns
most. For any multipliers, no plan is worth more than

    sum over pools of max over patterns (value - counts @ multipliers)
    + sum over cases of max over localities (linear value + earnings - charge for places)
    + charge on the limits.

The steps towards good multipliers are rough: a sample of the cases chooses, softly, and most pools
look only at patterns that were chosen lately. A bound comes only from the full sums.
"""

from collections.abc import Generator, Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from engine.models.market import Market
from engine.native.compiling import kernel, subroutine
from engine.native.lookup import column_of
from engine.native.references import by_reference
from engine.problem.arrays import Bools, Floats, Ints
from engine.problem.constraints import Constraints
from engine.solvers.bounds.allowance import Allowance
from engine.solvers.bounds.multipliers import Adam, PlaceMultipliers, schedule
from engine.solvers.bounds.representatives import TypeList, TypeLists

_GRADES = 1024
_PAIRS_A_ROUND = 2_500_000
_SOFTNESS = 0.5  # The temperature of a case's choice, as a multiple of the step.
_FULL_SCANS = 8  # The most pools of one list that look at all its patterns in a round.
_ROUNDS_REMEMBERED = 40
_BLOCK = 512
# Nominal seconds: for a pair, a seeker in a locality, an entry of a list, and a list in a round.
_PAIR, _SEEKER, _ENTRY, _LIST = 6e-9, 6e-9, 3e-10, 1e-4


@by_reference
class _Cases(NamedTuple):
    permitted: Bools
    may_wait: Bools
    demand: Floats
    linear: Floats
    first_seeker: Ints
    trade: Ints
    grade: NDArray[Any]
    """Seeker x locality, or seeker x 1: their chance, rounded up to one of a fine grid."""
    list_of: Ints
    """Trade x locality. The list of pools without jobs is 0, and all who join them are nobody."""
    below: Ints
    """Grade x list, as in `Blends`."""
    share: Floats
    slack: Floats


class _Amounts(NamedTuple):
    """Multipliers, or how much is taken of what they are on."""

    types: Floats
    """Trade x locality x type, with nobody first."""
    places: Floats


def decomposition_bounds(
    market: Market, constraints: Constraints, lists: TypeLists, allowance: Allowance, until: float
) -> Iterator[float]:
    """Yields often: a bound, or infinity. The rounds end by this fraction of the allowance."""
    pools = []
    for jobs in np.unique(market.pool_jobs[market.pool_jobs > 0]).tolist():
        pools.append(_Pools(lists[jobs], np.nonzero(jobs == market.pool_jobs.T), allowance))
        if allowance.fraction >= until:
            return
        yield np.inf
    relaxation = _Relaxation(market, constraints, pools, allowance)
    is_past_half = False
    for number, (progress, step) in enumerate(schedule(allowance, until)):
        relaxation.improve(number, step)
        if progress > 0.5 and not is_past_half:
            is_past_half = True
            yield (yield from relaxation.bound())  # For a search that is stopped early.
        yield np.inf
    yield (yield from relaxation.bound())


class _Pools:
    """Those that share a list."""

    def __init__(self, listed: TypeList, where: tuple[Ints, ...], allowance: Allowance) -> None:
        self.listed, self.size, self._allowance = listed, len(where[0]), allowance
        self.where: tuple[Any, ...] = (*where, slice(1, 1 + len(listed.chances)))
        self._table = listed.table
        self._recent, self._chosen_in = np.zeros((2, 1), np.int64)

    def earnings(self, multipliers: Floats) -> float:
        return float(self._best(self._table, multipliers)[1].sum())

    def demand(self, multipliers: Floats, round_number: int) -> Floats:
        """Pool x type. A few pools in turn look at every pattern, and all learn what they find."""
        scans = min(self.size // 10 + 1, _FULL_SCANS)
        turn = (round_number * scans + np.arange(scans)) % self.size
        found = self._best(self._table, multipliers[turn])[0]
        kept = self._chosen_in > round_number - _ROUNDS_REMEMBERED
        recent = np.concatenate([found, self._recent[kept]])
        self._recent, first = np.unique(recent, return_index=True)
        self._chosen_in = np.append(np.full(scans, round_number), self._chosen_in[kept])[first]
        chosen = self._best(self._table.take(self._recent, axis=1), multipliers)[0]
        self._chosen_in[chosen] = round_number
        return self._table[1:, self._recent[chosen]].T

    def _best(self, table: Floats, multipliers: Floats) -> tuple[Ints, Floats]:
        chosen, earned = np.zeros(len(multipliers), np.int64), np.full(len(multipliers), -np.inf)
        _choose_patterns(table, np.ascontiguousarray(multipliers), np.zeros(_BLOCK), chosen, earned)
        self._allowance.spend(_LIST / 2 + _ENTRY * table.size * len(multipliers))
        return chosen, earned


class _Relaxation:
    def __init__(
        self, market: Market, constraints: Constraints, pools: list[_Pools], allowance: Allowance
    ) -> None:
        self._pools, self._allowance = pools, allowance
        self._cases = _cases(market, constraints, pools)
        types = 1 + max((len(some.listed.chances) for some in pools), default=1)
        # A type's multiplier moves in proportion to its chance of work alone, which caps it.
        self._alone = np.zeros((*market.pool_jobs.T.shape, types))
        for some in pools:
            self._alone[some.where] = some.listed.law.chance(some.listed.chances, some.listed.jobs)
        self._places, self._adam = PlaceMultipliers(constraints), Adam()
        self._multipliers = _Amounts(self._alone / 2, self._places.values)
        self._batches = constraints.permitted.size // _PAIRS_A_ROUND + 1
        self._order = np.random.default_rng(0).permutation(len(constraints.demand))

    def improve(self, number: int, step: float) -> None:
        batch = self._batch(number)
        taken = self._choices(batch, _SOFTNESS * step)[1]
        scale, types = len(self._order) / max(1, len(batch)), self._multipliers.types
        excess = -scale * taken.types
        for some in self._pools:
            excess[some.where] += some.demand(types[some.where], number)
        types[:] = np.clip(
            types + step * self._alone * self._adam.direction(excess), 0, self._alone
        )
        self._places.update(scale * taken.places, step)

    def bound(self) -> Generator[float, None, float]:
        """Yields infinity between short steps, and returns the bound."""
        total = self._places.on_limits()
        for number in range(self._batches):
            total += self._choices(self._batch(number), 0.0)[0]
            yield np.inf
        for some in self._pools:
            for part in np.array_split(self._multipliers.types[some.where], some.size // 200 + 1):
                total += some.earnings(part)
                yield np.inf
        return total

    def _batch(self, number: int) -> Ints:
        return np.sort(self._order[number % self._batches :: self._batches])

    def _choices(self, batch: Ints, temperature: float) -> tuple[float, _Amounts]:
        taken = _Amounts(*map(np.zeros_like, self._multipliers))
        scratch = np.zeros(len(taken.places))
        seekers = len(self._cases.trade) / len(self._order)
        self._allowance.spend(len(batch) * len(scratch) * (_PAIR + _SEEKER * seekers))
        earned = _choose(self._cases, self._multipliers, batch, temperature, scratch, taken)
        return earned, taken


def _cases(market: Market, constraints: Constraints, pools: list[_Pools]) -> _Cases:
    own = market.own
    seen = np.unique(own[:: own.size // 200_000 + 1])
    grid = np.union1d(seen[:: len(seen) // _GRADES + 1], np.linspace(0, 1, _GRADES + 1))
    grade = np.zeros(own.shape, np.uint16)
    for first in range(0, len(own), 1000):
        grade[first : first + 1000] = np.searchsorted(grid, own[first : first + 1000])
    list_of = np.zeros(market.pool_jobs.T.shape, np.int64)
    below = np.zeros((len(grid), 1 + len(pools)), np.int64)
    share, slack = np.zeros((2, *below.shape))
    for number, some in enumerate(pools, start=1):
        list_of[some.where[:2]] = number
        below[:, number], share[:, number], slack[:, number] = some.listed.blends(grid)
    return _Cases(
        permitted=constraints.permitted,
        may_wait=constraints.may_wait,
        demand=np.ascontiguousarray(constraints.demand),
        linear=np.ascontiguousarray(market.linear),
        first_seeker=np.searchsorted(market.case, np.arange(len(constraints.demand) + 1)),
        trade=market.trade,
        grade=grade,
        list_of=list_of,
        below=below,
        share=share,
        slack=slack,
    )


def warm_up(market: Market, constraints: Constraints) -> None:
    """Compiles or loads the kernels, in the calling thread."""
    nothing, table, nobody = np.zeros(0), np.zeros((0, 0)), np.zeros(0, np.int64)
    grades, numbers = table.astype(np.uint16), table.astype(np.int64)
    cases = _Cases(
        constraints.permitted,
        constraints.may_wait,
        table,
        np.ascontiguousarray(market.linear),
        nobody,
        market.trade,
        grades,
        numbers,
        numbers,
        table,
        table,
    )
    amounts = _Amounts(np.zeros((0, 0, 0)), table)
    _choose(cases, amounts, nobody, 0.0, nothing, amounts)
    _choose_patterns(table, table, nothing, nobody, nothing)


@kernel
def _choose_patterns(
    table: Floats, multipliers: Floats, scratch: Floats, chosen: Ints, earned: Floats
) -> None:
    """For each row of multipliers, the column of a `TypeList.table` that earns most."""
    for first in range(0, table.shape[1], _BLOCK):
        values = table[0, first : first + _BLOCK]
        for pool in range(len(multipliers)):
            for row in range(len(values)):
                scratch[row] = values[row]
            for one in range(multipliers.shape[1]):
                counts, multiplier = table[one + 1, first : first + _BLOCK], multipliers[pool, one]
                for row in range(len(counts)):
                    scratch[row] -= counts[row] * multiplier
            best = earned[pool]
            for row in range(len(values)):
                if scratch[row] > best:
                    best, chosen[pool] = scratch[row], first + row
            earned[pool] = best


@kernel
def _choose(
    cases: _Cases,
    multipliers: _Amounts,
    batch: Ints,
    temperature: float,
    earned: Floats,
    taken: _Amounts,
) -> float:
    """What these cases earn at best. At a temperature, their soft choices are added to `taken`."""
    total = 0.0
    for case in batch:
        best = _earnings(cases, multipliers, case, earned)
        total += best
        if temperature > 0:
            weight = 0.0
            for locality in range(len(earned)):
                # Nearly exp((earned - best) / temperature), and 0 for most localities.
                near = max(0.0, 1.0 + (earned[locality] - best) / (4 * temperature))
                earned[locality] = (near * near) * (near * near)
                weight += earned[locality]
            for locality in range(len(earned)):
                if earned[locality] > 0:
                    _take(cases, case, locality, earned[locality] / weight, taken)
    return total


@subroutine
def _earnings(cases: _Cases, multipliers: _Amounts, case: int, earned: Floats) -> float:
    """Fills `earned` by locality, with waiting last, and returns the most."""
    waiting = len(earned) - 1
    for locality in range(waiting):
        earned[locality] = cases.linear[case, column_of(cases.linear, locality)]
    earned[waiting] = 0.0 if cases.may_wait[case] else -np.inf
    for seeker in range(cases.first_seeker[case], cases.first_seeker[case + 1]):
        trade = cases.trade[seeker]
        for locality in range(waiting):
            at = (
                cases.grade[seeker, column_of(cases.grade, locality)],
                cases.list_of[trade, locality],
            )
            low = multipliers.types[trade, locality, cases.below[at]]
            high = multipliers.types[trade, locality, cases.below[at] + 1]
            earned[locality] += low + cases.share[at] * (high - low) + cases.slack[at]
    best = -np.inf
    for locality in range(waiting + 1):
        for resource in range(cases.demand.shape[1]):
            earned[locality] -= (
                multipliers.places[locality, resource] * cases.demand[case, resource]
            )
        if locality < waiting and not cases.permitted[case, locality]:
            earned[locality] = -np.inf
        best = max(best, earned[locality])
    return best


@subroutine
def _take(cases: _Cases, case: int, locality: int, part: float, taken: _Amounts) -> None:
    for resource in range(cases.demand.shape[1]):
        taken.places[locality, resource] += part * cases.demand[case, resource]
    if locality < len(taken.places) - 1:
        for seeker in range(cases.first_seeker[case], cases.first_seeker[case + 1]):
            trade = cases.trade[seeker]
            at = (
                cases.grade[seeker, column_of(cases.grade, locality)],
                cases.list_of[trade, locality],
            )
            taken.types[trade, locality, cases.below[at]] += part * (1.0 - cases.share[at])
            taken.types[trade, locality, cases.below[at] + 1] += part * cases.share[at]
