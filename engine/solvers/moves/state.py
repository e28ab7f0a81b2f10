"""The arrays that every compiled search works on.

Inside kernels the unplaced wait in one more locality, numbered last. Values and loads are whole
numbers, so a plan's value does not depend on the moves that led to it and ties are real ties.
"""

from typing import NamedTuple

from engine.models.estimator import Estimator, Pool
from engine.native.references import by_reference
from engine.problem.arrays import Bools, Floats, Ints, Words

ONE_PERSON = 2.0**32
UNMOVED = -1
END = -1


@by_reference
class Rules(NamedTuple):
    waiting: int
    """The locality of the unplaced, and so also the number of real ones."""
    free: Ints
    """The cases that a search may move."""
    permitted: Bools
    demand: Ints
    """Case x resource, as in `Constraints`."""
    upper: Ints
    lower: Ints
    """Locality x resource, leaving out the last resources if none of them has a lower limit."""
    region_of: Ints
    """By locality, with the unplaced last: its region, or -1. Empty without regions."""
    first_member: Ints
    """By region, with one more at the end, into `members`."""
    members: Ints
    region_lower: Ints
    region_upper: Ints


@by_reference
class Seekers(NamedTuple):
    first: Ints
    """By case, with one more at the end: a case's seekers are first[case] to first[case + 1]."""
    case: Ints
    trade: Ints
    profession: Ints
    hash: Words
    own: Floats
    skills: Floats


@by_reference
class Valuation(NamedTuple):
    """How plans are valued. Pool number = locality * trades + trade."""

    trades: int
    linear: Floats
    """As in `Market`. Without columns if it is all 0."""
    load_values: Ints
    """Locality x people beyond `first_load`, as in `LoadValues`. It may have no rows."""
    first_load: Ints
    jobs: Ints
    first_profession: Ints
    """By trade, into `professions`."""
    professions: Ints
    empty_hash: Words
    """By pool: its hash when empty, or 0 if it has no jobs. Pools that must agree share one."""
    cache: Words
    """Row x (key, value), indexed by a key's low bits."""
    estimator: Estimator
    pool: Pool
    members: Ints
    tally: Ints
    """Pool x (estimates made, people in them): the work done, for searches that count it."""


@by_reference
class Plans(NamedTuple):
    """A row for each of several plans, called its slot."""

    locality_of: Ints
    after: Ints
    """A ring of the free cases in each locality, through a node numbered cases + locality."""
    before: Ints
    next_seeker: Ints
    """A list of each pool's seekers, weakest first, from a node numbered seekers + pool."""
    load: Ints
    """Slot x locality x limit."""
    pool_hash: Words
    pool_value: Ints
    value: Ints
    placed: Ints
    """How many free cases are placed."""


@by_reference
class Move(NamedTuple):
    """A change to the plan in one slot, before it is made."""

    moved: Ints
    """One number: how many entries of `cases` count."""
    cases: Ints
    target: Ints
    """By case."""
    shift: Ints
    """Locality x limit: the change in load."""
    counted: Ints
    """By locality: the change in people that a delta has so far valued. 0 between deltas."""
    touched: Ints
    """One number: how many entries of `pools`, `keys` and `values` count."""
    pools: Ints
    keys: Words
    values: Ints
    entry: Ints
    """By pool: where it is in `pools`, if it is there."""


@by_reference
class SearchState(NamedTuple):
    rules: Rules
    seekers: Seekers
    valuation: Valuation
    plans: Plans
    move: Move
    stream: Words
