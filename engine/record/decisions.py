"""Commands for one case or several: moves and holds, replies to offers, and later life."""

from collections.abc import Iterator, Sequence
from datetime import date
from typing import Any

from engine.problem.errors import InputError, RulesError
from engine.problem.text import name_key, tidy
from engine.problem.wording import joined, quoted
from engine.record.details import Details, head_count_of, person
from engine.record.plans import proposed_locality
from engine.record.rows import PLACED, CaseRow, Status
from engine.record.rule_checks import newly_broken
from engine.record.snapshot import Snapshot
from engine.record.transaction import Transaction

UNPLACED: dict[str, Any] = dict.fromkeys(
    ("locality", "batch", "placement", "reply_by", "arrived_on", "outcomes")
)
UNPLACED["transfers"] = ()

_STATUS_WORDS = {"held": "on hold", "arrived": "recorded as arrived"}
_REMEDIES = {
    "open": "It has no placement yet.",
    "held": "Release it first.",
    "offered": "Record that the offer was accepted or declined.",
    "confirmed": "It can be transferred, cancelled or reopened.",
    "arrived": "It can be transferred or cancelled.",
    "cancelled": "Reopen it first.",
}


def chosen(tx: Transaction, names: Sequence[str], done: str, *statuses: Status) -> list[CaseRow]:
    """The cases, if all have one of these statuses. `done` is the command's past participle."""
    if not names:
        raise InputError(f"Name the case that is to be {done}.")
    cases = tx.cases(names)
    if wrong := [case for case in cases if case.status not in statuses]:
        raise RulesError(
            f"{quoted(tx.now.name(case))} is {_STATUS_WORDS.get(case.status, case.status)}, so it "
            f"cannot be {done}. {_REMEDIES[case.status]}"
            for case in wrong
        )
    return cases


def require_rules(tx: Transaction, cases: Sequence[CaseRow], remedy: str) -> None:
    if problems := newly_broken(tx.before, tx.now, [case.id for case in cases]):
        raise RulesError([*problems, remedy])


def move(
    tx: Transaction, names: Sequence[str], to: str, shown: str | None = None, *, alone: bool = False
) -> None:
    """Every later plan keeps the cases there. `shown` is where the officer's own plan had them.

    Linked cases that are open move too, unless these move `alone`. In a year, a move that breaks a
    rule can be made as an exception.
    """
    named, now = chosen(tx, names, "moved", "open"), tx.now
    cases, locality = _with_partners(tx, named), now.quota(to).locality
    cases, staying = (named, cases[len(named) :]) if alone else (cases, [])
    problems = [
        f"The tables lock {quoted(now.name(case))} to "
        f"{quoted(now.locality_name(now.lock(case)))}. Release that lock first."
        for case in cases
        if not case.moved_to and now.lock(case) not in (None, locality)
    ]
    problems += [
        f"That parts it from {quoted(now.name(case))} ({now.rules.with_case})." for case in staying
    ]
    problems += broken_by(tx, {case: {"moved_to": locality} for case in cases})
    if problems and not now.year.begun:
        raise RulesError([*problems, "Nothing was moved. Choose another locality."])
    excepted = tx.doubt(problems)
    for case in cases:
        earlier = case.move_reasons if case.moved_to == locality else ()
        reasons = tuple(filter(None, (*earlier, tx.reason(case.id))))
        proposed = proposed_locality(now, case) if shown is None else now.quota(shown).locality
        fields = {
            "moved_to": locality,
            "move_reasons": reasons,
            "exception": locality if excepted else None,
            "declined_by": tuple(one for one in case.declined_by if one != locality),
        }
        tx.change("moved", case, fields, about={"to": locality, "instead_of": proposed} | excepted)


def _with_partners(tx: Transaction, cases: list[CaseRow]) -> list[CaseRow]:
    """Linked cases that are open move together, unless an exception has parted them."""
    others = [
        one
        for case in cases
        for one in tx.now.partners(case)
        if one.status == "open" and not (one.is_exception and one.moved_to != case.moved_to)
    ]
    tx.require_unchanged(others)
    return list({case.id: case for case in (*cases, *others)}.values())


def add_note(tx: Transaction, names: Sequence[str]) -> None:
    """The note is the command's reason."""
    if not tx.stamp.reason.strip():
        raise InputError("Type the note first.")
    for case in tx.cases(names):
        if case.erased:
            raise RulesError(f"{quoted(tx.now.name(case))} is erased, so it takes no notes.")
        tx.change("noted", case, {})


def hold(tx: Transaction, names: Sequence[str]) -> None:
    """A move stays, for when the hold is lifted."""
    for case in chosen(tx, names, "put on hold", "open"):
        tx.change("held", case, {"status": "held", "hold_reason": tx.reason(case.id)})


def release(tx: Transaction, names: Sequence[str]) -> None:
    """Lift a hold, or else a move and any lock in the tables."""
    cases, now = chosen(tx, names, "released", "open", "held"), tx.now
    moved = [case for case in cases if case.status == "open" and case.moved_to]
    for case in _with_partners(tx, moved):
        if case.moved_to and case not in cases:
            unlock(tx, now, case)
    for case in cases:
        if case.status == "held":
            tx.change("released", case, {"status": "open", "hold_reason": None})
        elif now.lock(case) is not None:
            unlock(tx, now, case)
        else:
            raise RulesError(f"{quoted(now.name(case))} is neither held nor moved nor locked.")


def unlock(tx: Transaction, now: Snapshot, case: CaseRow) -> None:
    unlocked = now.details(case)["locked_to"] is not None
    fields = {"moved_to": None, "move_reasons": (), "unlocked": unlocked}
    tx.change("released", case, fields, about={"from": now.lock(case)})


def lift_bar(tx: Transaction, names: Sequence[str], to: str) -> None:
    """A locality that declined the cases may be proposed again."""
    cases, quota = chosen(tx, names, "released", "open", "held"), tx.now.quota(to)
    for case in cases:
        if quota.locality not in case.declined_by:
            raise RulesError(f"{quoted(quota.name)} has not declined {quoted(tx.now.name(case))}.")
        others = tuple(one for one in case.declined_by if one != quota.locality)
        tx.change("bar_lifted", case, {"declined_by": others}, about={"to": quota.locality})


def accept(tx: Transaction, names: Sequence[str]) -> None:
    for case in chosen(tx, names, "accepted", "offered"):
        tx.change("accepted", case, {"status": "confirmed", "reply_by": None})


def decline(tx: Transaction, names: Sequence[str]) -> None:
    cases, now = chosen(tx, names, "declined", "offered"), tx.now
    for case in cases:
        fields = open_again(now, case) | {"declined_by": (*case.declined_by, case.locality)}
        if case.moved_to == case.locality:
            fields |= {"moved_to": None, "move_reasons": ()}
        if now.details(case)["locked_to"] == case.locality:
            fields["unlocked"] = True
        tx.change("declined", case, fields)


def arrive(tx: Transaction, names: Sequence[str]) -> None:
    for case in chosen(tx, names, "recorded as arrived", "confirmed"):
        fields = {"status": "arrived", "arrived_on": tx.day}
        tx.change("arrived", case, fields, about=_dated(tx, case))


def transfer(tx: Transaction, names: Sequence[str], to: str) -> None:
    cases, now = chosen(tx, names, "transferred", "confirmed", "arrived"), tx.now
    changes = {}
    for case in cases:
        quota = now.quota(to, case.year)
        if quota.locality == case.locality:
            raise RulesError(f"{quoted(now.name(case))} is in {quoted(quota.name)} already.")
        step = case.locality, tx.day.isoformat(), tx.reason(case.id)
        changes[case] = {"locality": quota.locality, "transfers": (*case.transfers, step)}
    odd = [doubt for case in cases for doubt in _odd_day(tx, case)]
    broken = broken_by(tx, changes)
    about = tx.doubt([*broken, *odd])
    for case, fields in changes.items():
        fields["exception"] = fields["locality"] if broken else None
        tx.change("transferred", case, fields, about=about)


def cancel(tx: Transaction, names: Sequence[str]) -> None:
    for case in chosen(tx, names, "cancelled", "open", "held", *PLACED):
        fields = UNPLACED | {"status": "cancelled", "hold_reason": None}
        tx.change("cancelled", case, fields, about=_dated(tx, case))


def reopen(tx: Transaction, names: Sequence[str]) -> None:
    cases, now = chosen(tx, names, "reopened", "confirmed", "cancelled"), tx.now
    for case in cases:
        if case.erased or not case.people:
            raise RulesError(
                f"The record has no details of {quoted(now.name(case))}, so it cannot be planned. "
                "Add it from a file."
            )
        tx.change(
            "reopened", case, open_again(now, case) | {"hold_reason": None}, about=_dated(tx, case)
        )
    require_distinct_people(tx.now)


def birth(tx: Transaction, name: str, baby: str = "") -> None:
    """The baby has a place with the family, even beyond the quota."""
    (case,), now = chosen(tx, [name], "given a baby", *PLACED), tx.now
    details, baby = now.details(case), tidy(baby)
    if case.erased:
        raise RulesError(f"{quoted(details['name'])} is erased, so nobody can be added to it.")
    taken = {name_key(one["name"]) for other in now.cases for one in now.details(other)["members"]}
    if name_key(baby) in taken:
        raise InputError(f"There is already someone called {quoted(baby)}. Give another name.")
    number = len(details["members"])
    while not baby or name_key(baby) in taken:
        number += 1
        baby = f"{details['name']}-{number}"
    member = person(baby, tx.new_people(1))
    member["born"] = True
    larger: Details = {**details, "members": [*details["members"], member]}
    tx.change("born", case, with_details(tx, case, larger), about=_dated(tx, case))


def reverse_birth(tx: Transaction, name: str, baby: str) -> None:
    case = tx.case(name)
    details = tx.now.details(case)
    rest = [one for one in details["members"] if not (one.get("born") and one["name"] == baby)]
    if len(rest) in (0, len(details["members"])):
        raise RulesError(f"No birth of {quoted(baby)} is recorded for {quoted(details['name'])}.")
    tx.change("birth_reversed", case, with_details(tx, case, {**details, "members": rest}))


def with_details(tx: Transaction, case: CaseRow, details: Details) -> dict[str, Any]:
    """The fields that give a case these details. A lock that is new to it binds again."""
    fields = {"details": tx.document("details", details, case.id), "people": head_count_of(details)}
    is_same_lock = details["locked_to"] == tx.before.details(case)["locked_to"]
    return fields | {"unlocked": case.unlocked and is_same_lock}


def open_again(snapshot: Snapshot, case: CaseRow) -> dict[str, Any]:
    """The fields of a case that waits again, in the present year whichever it was placed in."""
    fields = UNPLACED | {"status": "open"}
    if case.transfers or case.moved_to not in {quota.locality for quota in snapshot.quotas()}:
        fields |= {"moved_to": None, "move_reasons": ()}
    if case.year != snapshot.year.id:
        fields |= {"year": snapshot.year.id, "added": snapshot.year.as_of}
    return fields


def broken_by(tx: Transaction, changes: dict[CaseRow, dict[str, Any]]) -> list[str]:
    """The rules that these changes would break, before they are made."""
    now = tx.now
    cases = now.rows["cases"] | {case.id: case._replace(**to) for case, to in changes.items()}
    trial = Snapshot(now.rows | {"cases": cases}, now.documents | tx.documents)
    return newly_broken(now, trial, [case.id for case in changes])


def require_distinct_people(snapshot: Snapshot) -> None:
    """Nobody is in two cases that count, and no two cases have one name."""
    case_of: dict[tuple[str, str], CaseRow] = {}
    for case in snapshot.cases:
        details = snapshot.details(case)
        counting = details["members"] if case.status != "cancelled" else []
        for key in [("case", details["name"]), *(("person", one["name"]) for one in counting)]:
            if (other := case_of.setdefault(key, case)) is not case:
                cases = joined([quoted(snapshot.name(one)) for one in (other, case)])
                raise RulesError(
                    f"The record already has a case {quoted(key[1])}. Give another name."
                    if key[0] == "case"
                    else f"{quoted(key[1])} would be in both {cases}. Take the person out of one."
                )


def odd_day(tx: Transaction, year: int) -> Iterator[str]:
    """A day that was typed may be mistyped. Life goes on after a year's end, up to today."""
    day, calendar = tx.stamp.day, tx.before.rows["years"][year]
    if day is None or day == date.today() or not calendar.begun:
        return
    if day < calendar.first_day:
        yield f"{day} is before {quoted(calendar.name)} began, on {calendar.first_day}."
    elif day > max(calendar.last_day, date.today()):
        yield f"{day} is in the future, and after {quoted(calendar.name)} ends."


def _odd_day(tx: Transaction, case: CaseRow) -> list[str]:
    return list(odd_day(tx, case.year))


def _dated(tx: Transaction, case: CaseRow) -> dict[str, Any]:
    return tx.doubt(_odd_day(tx, case))
