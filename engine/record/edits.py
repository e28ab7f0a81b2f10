"""Recording edited or newly uploaded tables, as changes to just the rows that differ."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from engine.problem.arrays import Ints
from engine.problem.errors import InputError
from engine.problem.instance import Instance
from engine.problem.text import name_key
from engine.problem.wording import listed
from engine.record.decisions import UNPLACED, broken_by, require_distinct_people, with_details
from engine.record.details import Details, Member, details_of, probability_table, quotas_of
from engine.record.differences import differences
from engine.record.rows import PLACED, CaseRow, QuotaRow
from engine.record.snapshot import Snapshot
from engine.record.transaction import Transaction
from engine.record.years import add_case, put_rules, unread_wishes

Renamed = Mapping[str, Mapping[str, str]]
"""For `migrant`, `case` and `locality`: the new name of each that has one."""


def edit_tables(
    tx: Transaction,
    shown: Snapshot,
    tables: Instance,
    renamed: Renamed | None = None,
    *,
    by_hand: bool = False,
) -> None:
    """`tables` are those of `shown` after the edit. What others have done since is left alone.

    A probability that is changed `by_hand` comes before the learned chances that are in use.
    """
    year, renamed = tx.now.year, renamed or {}
    if shown.year.id != year.id:
        raise InputError("Another year has begun since these tables were shown. Edit them again.")
    localities = _edit_quotas(tx, shown, tables, renamed.get("locality", {}))
    if shown.caseload.has_cases:
        _edit_cases(tx, shown, tables, localities, renamed, by_hand and shown.learned is not None)
    known = shown.caseload.tables
    if (tables.professions, tables.resources) != (known.professions, known.resources):
        tx.update(
            "edited", year, {"professions": tables.professions, "resources": tables.resources}
        )
    if tables.rules != shown.rules:
        put_rules(tx, tables.rules)
    _require_open_localities(tx)
    require_distinct_people(tx.now)
    if tx.now.learned is not None:
        tx.now.learned.values(tables)  # It refuses tables that lack one of its columns.
        following = tx.now.learned.with_names(renamed.get("locality", {}))
        if following != tx.now.learned:
            tx.set("learning_kept", "chances", following.to_json(), "chances")


def _edit_quotas(
    tx: Transaction, shown: Snapshot, tables: Instance, renamed: Mapping[str, str]
) -> dict[int, str]:
    """Returns the name of each locality of the tables, by its id."""
    now = tx.now
    before = {name_key(renamed.get(one.name, one.name)): one for one in shown.quotas()}
    earlier = {name_key(one.name): one.locality for one in now.rows["quotas"].values()}
    in_use = {one.locality for one in now.quotas()}
    last = max(one.locality for one in now.rows["quotas"].values())
    localities = {}
    for fields in quotas_of(tables):
        if quota := before.pop(key := name_key(fields["name"]), None):
            if changed := {k: value for k, value in fields.items() if getattr(quota, k) != value}:
                tx.change("quota_set", tx.unchanged(now.rows["quotas"][quota.id]), changed)
        else:
            if any(name_key(one.name) == key and one.seq > shown.seq for one in now.quotas()):
                tx.refuse_for_news([now.quota(fields["name"])], shown.seq)
            # A locality that opens again has the placements that it had.
            locality = earlier.get(key)
            if locality is None or locality in in_use:
                locality = last = last + 1
            quota = tx.add(
                "quota_set", QuotaRow(tx.new_id("quotas"), now.year.id, locality, **fields)
            )
        localities[quota.locality] = fields["name"]
    for quota in before.values():
        tx.change(
            "locality_closed", tx.unchanged(now.rows["quotas"][quota.id]), {"withdrawn": True}
        )
    return localities


def _edit_cases(
    tx: Transaction,
    shown: Snapshot,
    tables: Instance,
    localities: dict[int, str],
    renamed: Renamed,
    marks_typed: bool,
) -> None:
    now, rows = tx.now, tx.now.rows["cases"]
    new_names, new_people = renamed.get("case", {}), renamed.get("migrant", {})
    before = {
        name_key(new_names.get(shown.name(case), shown.name(case))): case
        for case in shown.caseload_rows
    }
    people = {
        name_key(new_people.get(member["name"], member["name"])): member
        for case in shown.caseload_rows
        for member in shown.details(case)["members"]
    }
    problems = tables.preference_problems
    is_same_reading = problems == shown.caseload.tables.preference_problems
    unread = None if is_same_reading else unread_wishes(tx, tables)

    changes: dict[CaseRow, dict[str, Any]] = {}
    for details in details_of(tables, np.array(list(localities))):
        for member in details["members"]:
            known = people.get(name_key(member["name"]))
            _identify(tx, member, known)
            if _is_typed(member, known, np.array(list(localities)), marks_typed):
                member["typed"] = True
        if (case := before.pop(name_key(details["name"]), None)) is None:
            _add_or_reopen(tx, details, unread)
            continue
        old, fields = shown.details(case), {}
        if differences(old, details, localities):
            if case.erased:
                raise InputError(f"{listed([old['name']])} is erased, and cannot be edited.")
            details = details | {"alias": old["alias"]} if "alias" in old else details
            fields = with_details(tx, rows[case.id], details)
        if not is_same_reading and case.unread_wishes != unread:
            fields["unread_wishes"] = unread
        if fields:
            changes[rows[case.id]] = fields

    gone = [rows[case.id] for case in before.values()]
    tx.require_unchanged([*changes, *gone])
    if placed := [now.name(case) for case in gone if case.status in PLACED]:
        raise InputError(
            f"The tables must keep {listed(placed)}, placed in this year. "
            "To take a case out, cancel it on the Year page."
        )
    of_placed = {case: fields for case, fields in changes.items() if case.status in PLACED}
    about = tx.doubt(broken_by(tx, of_placed))
    for case, fields in changes.items():
        tx.change("edited", case, fields, about=about if case in of_placed else None)
    for case in gone:
        fields = UNPLACED | {"status": "cancelled"}
        if case.status == "held":  # A reason, even an empty one, marks a hold that is to come back.
            fields["hold_reason"] = case.hold_reason or tx.document("reason", "", case.id)
        tx.change("cancelled", case, fields)


def _identify(tx: Transaction, member: Member, known: Member | None) -> None:
    member["id"] = known["id"] if known else tx.new_people(1)
    if known and "alias" in known:
        member["alias"] = known["alias"]
    if known and known.get("born"):
        member["born"] = True


def _is_typed(member: Member, known: Member | None, localities: Ints, marks_typed: bool) -> bool:
    if member["probability"] is None or not (marks_typed or (known and known.get("typed"))):
        return False
    if known is None:
        return marks_typed
    new, old = probability_table([member, known], localities)
    is_changed = bool((~np.isnan(new) & (new != old)).any())
    return marks_typed if is_changed else known.get("typed", False)


def _add_or_reopen(tx: Transaction, details: Details, unread: int | None) -> None:
    """A case that was deleted by mistake comes back with its story, its moves and its hold."""
    year, case = tx.before.year, tx.before.find(details["name"])
    if case is None or case.status != "cancelled" or case.year != year.id:
        add_case(tx, year.id, details, year.as_of, unread)
    else:
        status = "held" if case.hold_reason else "open"
        fields = with_details(tx, case, details) | {"status": status, "unread_wishes": unread}
        tx.change("reopened", tx.unchanged(case), fields)


def _require_open_localities(tx: Transaction) -> None:
    now = tx.now
    is_open = {None, *(quota.locality for quota in now.quotas())}
    cases = now.cases_of(now.year.id)
    if lost := sorted({now.locality_name(c.locality) for c in cases if c.locality not in is_open}):
        raise InputError(
            f"The tables must keep {listed(lost)}, where cases are placed. "
            "To close a locality, cut its quota on the Year page."
        )
    moved = [case for case in cases if case.locality is None and case.moved_to not in is_open]
    doubt = f"This closes a locality, and so ends the move of {listed([*map(now.name, moved)])}."
    about = tx.doubt([doubt] if moved else [])
    for case in moved:
        fields = {"moved_to": None, "move_reasons": ()}
        tx.change("released", case, fields, about=about | {"from": case.moved_to})
