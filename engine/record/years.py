"""Commands for the agency as a whole: tables, years, quotas, aims and the chances in use."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from datetime import date, timedelta
from typing import Any, Literal, TypeAlias

from engine.learning import ChanceModel
from engine.problem.errors import InputError
from engine.problem.instance import Instance
from engine.problem.placement_rules import PlacementRules
from engine.problem.settings import Settings
from engine.problem.wording import quoted
from engine.record.batches import add_batch, batch_document, unexplained
from engine.record.decisions import odd_day, with_details
from engine.record.details import Details, details_of, head_count_of, quotas_of
from engine.record.outlook import guide_with_chances, with_chances
from engine.record.rows import WAITING, CaseRow, QuotaRow, YearRow
from engine.record.snapshot import Caseload
from engine.record.transaction import Transaction
from engine.rules.faults import faults_of, sentences
from engine.tables import size_limits
from engine.year import mid_year

Meaning: TypeAlias = Literal["first batch", "placed", "past"]
"""What the cases that are loaded are to the year that begins."""


def a_year_from(first_day: date) -> date:
    """The last day of twelve months."""
    month_start = first_day.replace(year=first_day.year + 1, day=1)
    return month_start + timedelta(first_day.day - 2)


def usual_name(first_day: date, last_day: date) -> str:
    ends = "" if first_day.year == last_day.year else f"-{last_day:%y}"
    return f"Year {first_day.year}{ends}"


def load(
    tx: Transaction,
    tables: Instance,
    mapping: Mapping[str, Any] | None = None,
    added: Sequence[date] | None = None,
    born: Collection[str] = (),
) -> None:
    """The first command of every record. Its cases are a single batch until a year begins."""
    caseload, day = Caseload.numbered(tables), tx.day
    layout: dict[str, Any] = {"professions": tables.professions, "resources": tables.resources}
    year = tx.add("loaded", YearRow(tx.new_id("years"), "Single batch", day, day, day, **layout))
    for locality, quota in enumerate(quotas_of(tables), 1):
        tx.add("quota_set", QuotaRow(tx.new_id("quotas"), year.id, locality, **quota))
    unread = unread_wishes(tx, tables)
    cases = details_of(tables, caseload.localities, tx.new_people(len(tables.migrants)))
    for details, when in zip(cases, added or [day] * len(cases), strict=True):
        for member in details["members"]:
            if member["name"] in born:
                member["born"] = True
        add_case(tx, year.id, details, when, unread)
    remember_mapping(tx, mapping)
    put_rules(tx, tables.rules)
    if not born and tables.held is None and tables.declined is None:
        vars(tx.now)["caseload"] = caseload  # The same tables, which need not be made again.


def add_case(
    tx: Transaction, year: int, details: Details, day: date, unread: int | None = None
) -> CaseRow:
    case = tx.new_id("cases")
    document, people = tx.document("details", details, case), head_count_of(details)
    return tx.add(
        "added", CaseRow(case, year, document, people, day, unread_wishes=unread), day=day
    )


def unread_wishes(tx: Transaction, tables: Instance) -> int | None:
    problems = tables.preference_problems
    return tx.document("data", list(problems)) if problems else None


def remember_mapping(tx: Transaction, mapping: Mapping[str, Any] | None) -> None:
    if mapping:
        tx.set("mapping_kept", "mapping", dict(mapping))


def begin(
    tx: Transaction,
    first_day: date,
    last_day: date,
    *,
    name: str = "",
    expected: int | None = None,
    meaning: Meaning = "first batch",
    guide: Instance | None = None,
) -> None:
    """The tables' capacities become the year's quotas. Cases that are `placed` are where locked."""
    now = tx.now
    if now.year.begun:
        raise InputError("A year is under way already.")
    year = _checked(now.year, name, first_day=first_day, last_day=last_day, expected=expected)
    day, cases = year.within(tx.day), now.cases_of(year.id)
    if meaning == "past":
        guide = now.caseload.tables
    fields = year._replace(begun=True, as_of=day, guide=guide_document(tx, guide))._asdict()
    tx.change("began", now.year, fields, day=day)
    if meaning == "past":
        for case in cases:
            tx.change("withdrawn", case, {"withdrawn": True}, reason=None)
    elif meaning == "placed":
        _place_the_locked(tx, [case for case in cases if case.status == "open"], day)


def _place_the_locked(tx: Transaction, cases: list[CaseRow], day: date) -> None:
    """Their locks record earlier decisions, and are no ties to expect of later arrivals."""
    now, placements = tx.now, []
    for case in cases:
        if (there := now.lock(case)) is not None:
            details: Details = {**now.details(case), "locked_to": None}
            case = tx.change("edited", case, with_details(tx, case, details), reason=None)
            placements.append((case, unexplained(case, there, "Placed before the record began.")))
    if not placements:
        raise InputError(
            "No case is locked to a locality. Give each placed case its locality in a column "
            "“locked_to”, and load the tables again."
        )
    add_batch(tx, 0, day, batch_document(now, None, {}), placements, "confirmed")


def guide_document(tx: Transaction, guide: Instance | None) -> int | None:
    if guide is None:
        return None
    stored = {
        "professions": guide.professions,
        "resources": guide.resources,
        "quotas": quotas_of(guide),
        "cases": details_of(guide, Caseload.numbered(guide).localities, 1),
    }
    return tx.document("guide", stored)


def change_forecast(tx: Transaction, **fields: Any) -> None:
    """Of the year's `first_day`, `last_day`, `expected` and `even_pace`."""
    now = tx.now
    old = tx.unchanged(now.year)
    year = _checked(old, old.name, **fields)
    if len(now.years) > 1 and year.first_day <= now.years[-2].first_day:
        raise InputError(f"The year must begin after {now.years[-2].first_day}, as the last did.")
    days = [batch.day for batch in now.rows["batches"].values() if batch.year == year.id]
    days += [now.day_added(case) for case in now.cases_of(year.id)]
    outside = [day for day in days if old.within(day) == day != year.within(day)]
    doubt = "Cases were added or confirmed on {}, which would be outside the year."
    about = tx.doubt([doubt.format(max(outside))] if outside else [])
    tx.update("forecast_changed", old, fields | {"as_of": year.within(old.as_of)}, about=about)


def change_guide(tx: Transaction, guide: Instance | None) -> None:
    learned = tx.now.learned
    if guide is not None and learned is not None:
        learned.values(guide)
    elif guide is not None and tx.now.caseload.tables.has_chances and not guide.has_chances:
        raise InputError("The earlier cases have no chances of work. Learn chances first.")
    fields = {"guide": guide_document(tx, guide), "guide_year": None}
    tx.update("forecast_changed", tx.now.year, fields)


def next_year(
    tx: Transaction,
    first_day: date,
    last_day: date,
    *,
    name: str = "",
    expected: int | None = None,
    quotas: Mapping[str, int] | None = None,
) -> None:
    """The old year's cases become the guide to the new one's, and those still waiting move on."""
    now = tx.now
    old = tx.unchanged(now.year)
    if first_day <= old.first_day:
        raise InputError(f"The new year must begin after {old.first_day}.")
    year = _checked(old, name, first_day=first_day, last_day=last_day, expected=expected)
    cases = now.cases_of(old.id)
    if any(case.status not in WAITING for case in cases):
        year = year._replace(guide=None, guide_year=old.id)
    year = tx.add("began", year._replace(id=tx.new_id("years"), as_of=first_day, seq=0))
    capacities = {now.quota(name).id: places for name, places in (quotas or {}).items()}
    for quota in now.quotas():
        fields = _with_capacity(quota, capacities.get(quota.id, quota.capacity))
        row = quota._replace(id=tx.new_id("quotas"), year=year.id, seq=0, **fields)
        tx.add("quota_set", row, reason=None)
    for case in cases:
        if case.status in WAITING:
            tx.change("carried_over", case, {"year": year.id}, reason=None)


def set_quota(tx: Transaction, locality: str, capacity: int) -> None:
    """Below what is used, nobody is moved, and the locality takes no more."""
    quota = tx.unchanged(tx.now.quota(locality))
    if capacity == quota.capacity:
        raise InputError(
            f"The quota of {quoted(locality)} is {capacity:,} already. Give the new one."
        )
    about = tx.doubt(list(odd_day(tx, quota.year)))
    tx.change("quota_set", quota, _with_capacity(quota, capacity), about=about)


def _with_capacity(quota: QuotaRow, capacity: int) -> dict[str, Any]:
    if not 0 <= capacity <= size_limits.LARGEST_NUMBER:
        raise InputError(
            f"Give {quoted(quota.name)} a quota from 0 to {size_limits.LARGEST_NUMBER:,}."
        )
    return {"capacity": int(capacity), "minimum": min(quota.minimum, int(capacity))}


def set_aims(tx: Transaction, settings: Settings) -> None:
    """The model and aims, and nothing of how to search."""
    if settings.question() != tx.now.aims.question():
        if row := tx.now.rows["settings"].get("aims"):
            tx.unchanged(row)
        tx.set("aims_set", "aims", settings.question())


def set_rules(tx: Transaction, rules: PlacementRules) -> None:
    """For the waiting cases and all later ones. Those that are placed stay where they are."""
    if row := tx.now.rows["settings"].get("rules"):
        tx.unchanged(row)
    put_rules(tx, rules)
    now = tx.now
    tables = mid_year(now.caseload.tables, now.placed)
    if errors := [fault for fault in faults_of(tables) if fault.is_error]:
        raise InputError(sentences(tables, errors))


def put_rules(tx: Transaction, rules: PlacementRules) -> None:
    tx.set("rules_set", "rules", rules.document() or None)


def use_chances(tx: Transaction, learned: ChanceModel | None, model: str | None = None) -> None:
    """For this caseload and all later batches. None goes back to the tables' own."""
    tx.set("chances_set", "chances", learned and learned.to_json(), "chances")
    if learned is not None:
        set_aims(tx, replace(tx.now.aims, without_chances=False))
    # Refused now, rather than at every plan.
    with_chances(tx.now, model)
    guide_with_chances(tx.now, model)


def _checked(year: YearRow, name: str, **fields: Any) -> YearRow:
    year = year._replace(**fields)
    if year.last_day <= year.first_day:
        raise InputError("The year's last day must come after its first.")
    if year.expected is not None and not 0 <= year.expected <= size_limits.LARGEST_NUMBER:
        raise InputError(f"Expect from 0 to {size_limits.LARGEST_NUMBER:,} people.")
    return year._replace(name=name.strip() or usual_name(year.first_day, year.last_day))
