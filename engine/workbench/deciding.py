"""An officer's decisions about cases of the plan on screen, as commands to the record."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from functools import partial
from typing import Literal

import numpy as np

from engine.problem.arrays import Ints
from engine.problem.errors import InputError, RulesError
from engine.problem.instance import NOWHERE
from engine.record import batches, decisions, plans
from engine.record.transaction import ConflictError, Stamp, Transaction
from engine.rules import require_rules
from engine.workbench import handover
from engine.workbench.bench import Workbench
from engine.workbench.following import BY_HAND
from engine.workbench.outcome import Outcome
from engine.workbench.state import State


def move(
    bench: Workbench,
    shown: State,
    case: int,
    locality: int,
    reason: str = "",
    swap_with: int | None = None,
) -> None:
    """The case stays there in every later plan. One that makes way for it may be moved again."""
    current = _current(shown)
    moving = [case, *(one for one in current.rules.terms.partners(case) if _is_open(shown, one))]
    plan = current.plan
    for one in moving:
        plan = plan.moved(one, locality)
    if swap_with is not None:
        plan = plan.moved(swap_with, int(current.plan.locality_of[case]))
    if not shown.confirmed[case]:
        locked_to = current.rules.locked_to.copy()
        locked_to[moving] = NOWHERE
        require_rules(replace(current.rules, locked_to=locked_to), plan)

    def exchanged(state: State) -> State:
        if swap_with is None or state.current is None or state.current.plan != current.plan:
            return state
        outcome = replace(
            state.scored(BY_HAND, plan, current.settings), foresight=current.foresight
        )
        return replace(state, outcome=outcome)

    stamp = Stamp(reason=reason, key=f"{case} {locality}")
    bench.decide("the move", _moving(shown, case, locality), shown, stamp, draft=exchanged)


def _is_open(shown: State, case: int) -> bool:
    return not (shown.confirmed[case] or shown.instance.is_held(case))


def lock_and_replan(
    bench: Workbench, shown: State, case: int, locality: int, reason: str = ""
) -> None:
    """Move a case to a locality that the plan has filled; a re-plan then has to make room."""
    stamp = Stamp(reason=reason, key=f"{case} {locality}")
    bench.decide("the lock", _moving(shown, case, locality), shown, stamp)
    bench.replan_unless_searching()


def _moving(shown: State, case: int, locality: int) -> partial[None]:
    names = shown.tables.localities
    here = shown.current.plan.locality_of[case] if shown.current else NOWHERE
    return partial(
        decisions.move,
        names=[shown.tables.cases[case]],
        to=names[locality],
        shown=None if here == NOWHERE else names[here],
    )


def hold(bench: Workbench, shown: State, cases: Sequence[int], reason: str = "") -> None:
    command = partial(decisions.hold, names=[shown.tables.cases[case] for case in cases])
    bench.decide("the hold", command, shown, Stamp(reason=reason, key=str(cases)))


def release(bench: Workbench, shown: State, case: int, reason: str = "") -> None:
    command = partial(decisions.release, names=[shown.tables.cases[case]])
    label = "the release" if shown.instance.is_held(case) else "unlocking"
    bench.decide(label, command, shown, Stamp(reason=reason, key=str(case)))


def placed_now(state: State, outcome: Outcome) -> Ints:
    """The open cases to which this plan gives a locality."""
    cases = state.open_cases
    return cases[outcome.plan.locality_of[cases] != NOWHERE]


def place(
    bench: Workbench,
    shown: State,
    status: Literal["offered", "confirmed"] = "confirmed",
    cases: Sequence[int] | None = None,
    reply_by: date | None = None,
) -> None:
    """Offer or confirm these cases, or all, just where the plan on screen has them."""
    outcome = _current(shown)
    chosen = placed_now(shown, outcome)
    chosen = chosen if cases is None else np.intersect1d(chosen, cases)
    if shown.snapshot is None or not len(chosen):
        raise InputError(f"This plan places nobody new, so nobody can be {status}.")
    plan = batches.Shown(
        outcome.instance,
        outcome.plan,
        outcome.score,
        outcome.settings,
        handover.about_plan(shown, outcome),
        outcome.foresight,
    )
    frozen = batches.freeze(shown.snapshot, plan, chosen.tolist())
    command = partial(batches.place, frozen=frozen, status=status, reply_by=reply_by)
    try:
        bench.decide(status, command, shown, Stamp(key=str(chosen.tolist())), final=True)
    except RulesError as error:
        if isinstance(error, ConflictError) or not (
            shown.what_ifs.capacity or shown.what_ifs.regions
        ):
            raise
        cause = "This plan uses places that only a what-if provides. Go back to the year's own."
        raise RulesError([cause, *error.problems]) from None


def keep_scenario(bench: Workbench, name: str) -> None:
    state = bench.state
    if state.current is None:
        raise InputError("Make a plan for the present inputs before keeping it as a scenario.")
    plan = replace(state.current.saved, name=name.strip())

    def keep(tx: Transaction) -> None:
        plans.keep_scenario(tx, plan)

    bench.decide("keeping a scenario", keep)


def drop_scenario(bench: Workbench, scenario: Outcome) -> None:
    bench.decide("deleting a scenario", partial(plans.drop_scenario, name=scenario.name))


def _current(shown: State) -> Outcome:
    if shown.current is None:
        raise InputError("The plan no longer matches the inputs. Re-plan first.")
    return shown.current
