"""The annealing kernel for aims. It moves by a weighted sum, and remembers by the terms' order."""

from typing import Any, NamedTuple

from engine.native.compiling import kernel, subroutine
from engine.native.random import below, exponential
from engine.native.references import by_reference
from engine.problem.arrays import Floats, Ints
from engine.problem.constraints import BALANCE_ROUNDING, PEOPLE
from engine.solvers.aims.tracking import (
    BELOW,
    LACKING,
    SHORTFALL,
    Tracker,
    could_be_lifted,
    follow,
    take_back,
)
from engine.solvers.local_search.proposals import Peers, propose
from engine.solvers.moves.applying import apply, copy_row
from engine.solvers.moves.delta import delta
from engine.solvers.moves.move import discard
from engine.solvers.moves.state import ONE_PERSON, SearchState


class Weights(NamedTuple):
    temperature: float
    value: float
    bonus: float
    deficit: float
    """Of value, below the least that wishes may leave."""
    below: float
    """For each case below the least chance."""
    lacking: float
    """For what those cases lack of it, which shows the way up."""
    shortfall: float
    margin: float
    """Taken off each chance that is only an estimate."""


BONUS, LEAST_VALUE, LOSSES, LOSS_COUNT, _SINCE_SAVED = range(5)


@by_reference
class Pursued(NamedTuple):
    has_wishes: bool
    bonus: Floats
    """Case x locality, with the unplaced last: wishes met, and staying put. It may have no rows."""
    favourites: Ints
    """Some plans, as rows, towards which cases are proposed more often."""
    due: Floats
    """By locality: its balanced part of each person placed. Empty if the limits see to that."""
    totals: Ints
    best: Ints
    """The best plan so far."""
    best_terms: Ints
    """Its terms, in order; less is better."""
    terms: Ints


@kernel
def advance(
    state: SearchState,
    peers: Peers,
    tracker: Tracker,
    pursued: Pursued,
    weights: Weights,
    evaluations: int,
) -> None:
    totals = pursued.totals
    for _ in range(evaluations):
        totals[_SINCE_SAVED] += 1
        favourite = pursued.favourites[below(state.stream, len(pursued.favourites))]
        if not (propose(state, peers, favourite) and _keeps_balance(state, pursued.due)):
            discard(state, 0)
            continue
        gain, bonus = delta(state, 0), _bonus_gain(state, pursued.bonus)
        deficit = totals[LEAST_VALUE] - state.plans.value[0]
        merit = (weights.value * gain + weights.bonus * bonus) / ONE_PERSON
        if merit < 0:
            totals[LOSSES] -= int(merit * 2**16)
            totals[LOSS_COUNT] += 1
        merit -= weights.deficit * (max(deficit - gain, 0) - max(deficit, 0)) / ONE_PERSON
        merit += weights.temperature * exponential(state.stream)
        if (merit < 0 and not tracker.is_needed) or not _passes(state, tracker, weights, merit):
            discard(state, 0)
            continue
        apply(state, 0, 0, gain)
        totals[BONUS] += bonus
        # Saving copies the whole plan, so a large search does it only now and then.
        if totals[_SINCE_SAVED] > len(pursued.best) // 64:
            _remember(state, tracker, pursued)
    _remember(state, tracker, pursued)


@subroutine
def _passes(state: SearchState, tracker: Tracker, weights: Weights, merit: float) -> bool:
    """Whether the move is worth making once floors count too. If so, the tracker has made it."""
    if not tracker.is_needed:
        return True
    if merit < 0:
        at_most = could_be_lifted(tracker, state) * 2 * weights.below
        if merit + at_most + weights.shortfall * tracker.totals[SHORTFALL] / ONE_PERSON < 0:
            return False
    before = _penalty(tracker.totals, weights)
    follow(tracker, state, weights.margin)
    if merit + before - _penalty(tracker.totals, weights) >= 0:
        return True
    take_back(tracker)
    return False


@subroutine
def _penalty(totals: Ints, weights: Weights) -> Any:
    amounts = weights.lacking * totals[LACKING] + weights.shortfall * totals[SHORTFALL]
    return weights.below * totals[BELOW] + amounts / ONE_PERSON


@subroutine
def _bonus_gain(state: SearchState, bonus: Floats) -> int:
    gain = 0
    for entry in range(state.move.moved[0] if len(bonus) else 0):
        case = state.move.cases[entry]
        gain += int(bonus[case, state.move.target[case]] * ONE_PERSON)
        gain -= int(bonus[case, state.plans.locality_of[0, case]] * ONE_PERSON)
    return gain


@subroutine
def _keeps_balance(state: SearchState, due: Floats) -> bool:
    load, shift, placed = state.plans.load, state.move.shift, 0
    for locality in range(len(due)):
        placed += load[0, locality, PEOPLE] + shift[locality, PEOPLE]
    for locality in range(len(due)):
        people = load[0, locality, PEOPLE] + shift[locality, PEOPLE]
        if people < int(due[locality] * placed + BALANCE_ROUNDING):
            return False
    return True


@subroutine
def _remember(state: SearchState, tracker: Tracker, pursued: Pursued) -> None:
    terms, value, bonus = pursued.terms, state.plans.value[0], pursued.totals[BONUS]
    terms[0] = max(pursued.totals[LEAST_VALUE] - value, 0)
    terms[1], terms[2] = tracker.totals[BELOW], tracker.totals[SHORTFALL]
    terms[3], terms[4] = -bonus if pursued.has_wishes else -bonus - value, -value
    for term in range(len(terms)):
        if terms[term] > pursued.best_terms[term]:
            return
        if terms[term] < pursued.best_terms[term]:
            copy_row(terms, pursued.best_terms)
            copy_row(state.plans.locality_of[0], pursued.best)
            pursued.totals[_SINCE_SAVED] = 0
            return
