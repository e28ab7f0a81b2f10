"""What an officer can record about one case or several, by their status."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date
from functools import partial
from typing import Any, Literal, NamedTuple

from engine.problem.errors import InputError
from engine.problem.instance import NOWHERE
from engine.record import decisions, outcomes
from engine.record.outcomes import SETTLED
from engine.record.rows import PLACED, WAITING, CaseRow, Status
from engine.record.transaction import DoubtError, Stamp
from engine.tables.readers.outcomes import NOT_SEEKING, Answer
from engine.workbench import deciding
from engine.workbench.bench import Workbench
from engine.workbench.state import State
from engine.workbench.year import steps
from engine.workbench.year.families import Family

REPLY_DAYS = 7
Field = Literal["to", "refuser", "reply_by", "day", "baby", "born", "linked", "outcome"]
ANSWERS: dict[str, Answer | None] = {
    "In work": 1.0,
    "Not in work": 0.0,
    "Not seeking work": NOT_SEEKING,
    "Not known": None,
}


class Given(NamedTuple):
    """What was typed in. Each action reads only its own fields."""

    reason: str = ""
    to: str | None = None
    day: date | None = None
    reply_by: date | None = None
    baby: str | None = ""
    person: str | None = None
    answer: str | None = None
    linked: bool = True
    """Linked cases that stand just as this one does are included."""


@dataclass(frozen=True)
class Action:
    button: str
    step: str
    """What Undo calls it."""
    statuses: tuple[Status, ...]
    command: Callable[..., None] | None = None
    """None for an offer or a confirmation, which go by the plan on screen."""
    fields: tuple[Field, ...] = ()
    needs_reason: bool = True
    is_for_several: bool = True
    applies: Callable[[Family], object] = lambda family: True


def _is_proposed(family: Family) -> bool:
    return family.state.current is not None and family.here != NOWHERE


def babies(family: Family) -> list[str]:
    return [member["name"] for member in family.details["members"] if member.get("born")]


ACTIONS = {
    "Offer": Action(
        "Make the offer",
        "offered",
        ("open",),
        None,
        ("reply_by", "linked"),
        False,
        applies=_is_proposed,
    ),
    "Confirm": Action(
        "Confirm without an offer",
        "confirmed",
        ("open",),
        None,
        ("linked",),
        False,
        applies=_is_proposed,
    ),
    "Move": Action(
        "Move the case",
        "the move",
        ("open",),
        decisions.move,
        ("to", "linked"),
        is_for_several=False,
    ),
    "Hold": Action("Put on hold", "the hold", ("open",), decisions.hold),
    "Release": Action("Lift the hold", "the release", ("held",), decisions.release, (), False),
    "Unlock": Action(
        "Let the plan decide",
        "unlocking",
        ("open",),
        decisions.release,
        applies=lambda family: family.snapshot.lock(family.case),
    ),
    "Ask again": Action(
        "Allow that locality again",
        "lifting the bar",
        WAITING,
        decisions.lift_bar,
        ("refuser",),
        is_for_several=False,
        applies=lambda family: family.case.declined_by,
    ),
    "Acceptance": Action(
        "Record the acceptance",
        "the acceptance",
        ("offered",),
        decisions.accept,
        ("linked",),
        False,
    ),
    "Refusal": Action(
        "Record the refusal", "the refusal", ("offered",), decisions.decline, ("linked",)
    ),
    "Arrival": Action(
        "Record the arrival", "the arrival", ("confirmed",), decisions.arrive, ("day",), False
    ),
    "Outcome": Action(
        "Record the outcome",
        "the outcome",
        SETTLED,
        outcomes.record_one,
        ("outcome",),
        False,
        False,
        lambda family: not family.case.erased,
    ),
    "Transfer": Action(
        "Record the transfer", "the transfer", SETTLED, decisions.transfer, ("to", "day", "linked")
    ),
    "Birth": Action(
        "Record the birth", "the birth", PLACED, decisions.birth, ("baby", "day"), False, False
    ),
    "Wrong birth": Action(
        "Take the baby out",
        "the correction",
        PLACED,
        decisions.reverse_birth,
        ("born",),
        is_for_several=False,
        applies=babies,
    ),
    "Reopen": Action("Reopen", "reopening", ("confirmed", "cancelled"), decisions.reopen),
    "Cancellation": Action(
        "Record the cancellation",
        "the cancellation",
        (*WAITING, *PLACED),
        decisions.cancel,
        ("day",),
    ),
    "Note": Action(
        "Add the note", "the note", (*WAITING, *PLACED, "cancelled"), decisions.add_note
    ),
}


def available(families: Sequence[Family]) -> list[str]:
    """The usual next step is first."""
    return [
        name
        for name, action in ACTIONS.items()
        if (action.is_for_several or len(families) == 1)
        and all(one.case.status in action.statuses and action.applies(one) for one in families)
    ]


def alongside(families: Sequence[Family]) -> list[CaseRow]:
    """Linked cases with the same status and locality, which usually share what happens."""
    chosen = {family.case.id for family in families}
    found = {
        other.id: other
        for family in families
        for other in family.linked
        if other.id not in chosen
        and (other.status, Family(family.state, other).locality)
        == (family.case.status, family.locality)
    }
    return list(found.values())


def perform(
    bench: Workbench, families: Sequence[Family], name: str, given: Given, anyway: bool = False
) -> None:
    """For the cases as they were shown. `anyway` records a broken rule as an exception."""
    action, first = ACTIONS[name], families[0]
    shown: State = first.state
    cases = [family.case for family in families]
    if "linked" in action.fields and given.linked:
        cases += alongside(families)
    if action.command is None:
        indexes = [shown.caseload.case_at[case.id] for case in cases]
        status: Any = action.step
        deciding.place(bench, shown, status, indexes, given.reply_by)
        return
    today = date.today()
    if given.day and steps.year_of(shown).first_day <= today < given.day and not anyway:
        raise DoubtError([f"{given.day} has not come yet."])
    if given.to is None and {"to", "refuser"}.intersection(action.fields):
        raise InputError("Choose the locality first.")
    arguments: dict[str, Any] = {"names": list(map(first.snapshot.name, cases))}
    if {"baby", "born"}.intersection(action.fields):
        arguments = {"name": first.number, "baby": given.baby or ""}
    elif "outcome" in action.fields:
        if given.answer is None:
            raise InputError("Choose the outcome first.")
        arguments = {"name": first.number, "person": given.person, "answer": ANSWERS[given.answer]}
    elif given.to is not None:
        arguments["to"] = given.to
    if action.command is decisions.move:
        proposed = first.snapshot.locality_name(first.locality)
        arguments |= {"shown": proposed or None, "alone": not given.linked}
    stamp = Stamp(reason=given.reason, key=str(arguments), day=given.day, anyway=anyway)
    if anyway and not given.reason.strip():
        raise InputError("An exception needs a reason. Type it, and record the decision again.")
    is_routine = action.command is decisions.add_note or not action.needs_reason
    steps.record(
        bench, shown, action.step, partial(action.command, **arguments), stamp, routine=is_routine
    )
