"""Recording who found work. A person has one answer, so nobody is ever counted twice."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, timedelta
from typing import Any, Literal, NamedTuple, TypeAlias

from engine.learning.caseload import plainly_not_seeking
from engine.problem.dates import day_of
from engine.problem.errors import InputError, RulesError
from engine.problem.text import name_key, words
from engine.problem.wording import counted, listed, quoted
from engine.record.decisions import chosen
from engine.record.details import Member
from engine.record.rows import CaseRow, Status
from engine.record.snapshot import Snapshot
from engine.record.transaction import Transaction
from engine.tables.formats.sources import Source
from engine.tables.inference.mapping import MappingSource, mapping_entries
from engine.tables.readers.outcomes import (
    NOT_SEEKING,
    Answer,
    OutcomeRow,
    OutcomeTable,
    answer_words,
    read_outcomes,
)

SETTLED: tuple[Status, ...] = ("confirmed", "arrived")
LONGEST_WAIT = 3650

Verdict: TypeAlias = Literal[
    "new", "changed", "same", "blank", "unknown", "ambiguous", "not placed", "conflicting"
]
IDLE = "A child or no job seeker, so recorded as not seeking work"
_WARNINGS: dict[Verdict, str] = {
    "changed": "With another answer than before, which is replaced",
    "unknown": "Not in the record, or erased from it, so passed over",
    "ambiguous": "Several people have had this number, so passed over. Add their case's number",
    "not placed": "Not confirmed in any locality, so passed over",
    "conflicting": "In the file with different answers, so passed over",
}


class Line(NamedTuple):
    """A person in a file of outcomes, and what the record makes of them."""

    row: OutcomeRow
    verdict: Verdict
    case: CaseRow | None = None
    person: int = 0
    before: Answer | None = None
    due: date | None = None
    """Only if that day has not come."""
    is_elsewhere: bool = False
    """The file names a locality where the record has never had them."""
    is_idle: bool = False
    """The file says “not in work” of somebody who plainly seeks none, such as a child."""

    @property
    def is_news(self) -> bool:
        return self.verdict in ("new", "changed")


@dataclass
class Matched:
    lines: list[Line] = field(default_factory=list)

    def of(self, verdict: Verdict) -> list[Line]:
        return [line for line in self.lines if line.verdict == verdict]

    @property
    def early(self) -> list[Line]:
        return [line for line in self.lines if line.is_news and line.due]

    @property
    def summary(self) -> str:
        new, changed, same, blank = (len(self.of(v)) for v in ("new", "changed", "same", "blank"))
        others = len(self.lines) - new - changed - same - blank
        return (
            f"The file has {counted(new, 'new answer')}, {changed:,} changed and {same:,} that the "
            f"record has already. {counted(blank, 'person has', 'people have')} none."
            + f" {counted(others, 'person is', 'people are')} passed over."
            * bool(others)
        )

    def warnings(self, *, holds_back: bool) -> Iterator[str]:
        early = (
            "Not due yet, so held back" if holds_back else "Not due yet, and counted all the same"
        )
        elsewhere = [line for line in self.lines if line.is_elsewhere and line.is_news]
        kinds = [(said, self.of(verdict)) for verdict, said in _WARNINGS.items()]
        kinds += [(early, self.early), ("In another locality than the record has", elsewhere)]
        kinds += [(IDLE, [line for line in self.lines if line.is_idle and line.is_news])]
        for said, lines in kinds:
            if lines:
                names = [line.row.person or f"row {line.row.number}" for line in lines]
                yield f"{said} ({len(names):,}): {listed(names, 10)}."


def answers_of(snapshot: Snapshot, case: CaseRow) -> dict[int, Answer]:
    """By person's id."""
    return dict(snapshot.value(case.outcomes, ()))


def due_after(snapshot: Snapshot) -> int | None:
    """Days from arrival to the outcome, if the agency has said."""
    days: int | None = snapshot.setting("outcomes", {}).get("due_after")
    return days


def placed_on(snapshot: Snapshot, case: CaseRow) -> date:
    day: date = snapshot.rows["batches"][case.batch].day
    return day


def placed_in(snapshot: Snapshot, case: CaseRow) -> int:
    """The locality that an outcome counts for, whatever transfers followed."""
    locality: int = snapshot.value(case.placement)["locality"]
    return locality


def arrival(snapshot: Snapshot, case: CaseRow, stated: date | None = None) -> date:
    """As recorded; or else as a file states it, as expected, or the day of placement."""
    return case.arrived_on or stated or max([placed_on(snapshot, case), *_expected(snapshot, case)])


def _expected(snapshot: Snapshot, case: CaseRow) -> list[date]:
    """From the rules' column of arrivals. Of a day that reads two ways, both."""
    rules = snapshot.rules
    orders = [rules.date_order == "day first"] if rules.date_order else [True, False]
    cells = {one["columns"].get(rules.arrival, "") for one in snapshot.details(case)["members"]}
    days = (day_of(cell, day_first) for cell in cells if cell for day_first in orders)
    return [date.fromordinal(day) for day in days if day]


def idle_among(members: Sequence[Member]) -> set[int]:
    """The ids of those who plainly seek no work."""
    # An adult is added, since ages that are all low would be taken for codes.
    headers = {header for one in members for header in one["columns"]}
    cells = {name: [*(one["columns"].get(name, "") for one in members), "30"] for name in headers}
    idle = plainly_not_seeking(cells, len(members) + 1)
    return {
        one["id"] for one, is_idle in zip(members, idle, strict=False) if is_idle or one.get("born")
    }


def known_words(snapshot: Snapshot) -> dict[str, str]:
    """The agency's own words for outcomes, each with what it has said that they mean."""
    return dict(snapshot.setting("outcomes", {}).get("words", {}))


def with_known_words(
    snapshot: Snapshot | None, mapping: Mapping[str, Any] | None
) -> dict[str, Any]:
    """A mapping with the words for outcomes that the agency has explained before."""
    entries = dict(mapping or {})
    names = dict(entries.get("names", {}))
    known = known_words(snapshot) if snapshot else {}
    names["outcomes"] = known | names.get("outcomes", {})
    # Another file may be saved another way.
    return {key: value for key, value in entries.items() if key != "encoding"} | {"names": names}


def remember(tx: Transaction, meanings: Mapping[str, str], days: int | None = None) -> None:
    if days is not None and not 0 <= days <= LONGEST_WAIT:
        raise InputError(f"Outcomes must be due from 0 to {LONGEST_WAIT:,} days after arrival.")
    stored = tx.now.setting("outcomes", {})
    stored = stored | ({"words": stored.get("words", {}) | dict(meanings)} if meanings else {})
    stored |= {} if days is None else {"due_after": days}
    tx.set("learning_kept", "outcomes", stored or None)


def read_for(
    snapshot: Snapshot,
    source: Source,
    outcome: str,
    mapping: MappingSource = None,
    person: str | None = None,
) -> OutcomeTable:
    given = mapping_entries(mapping) or {}
    names = (snapshot.setting("mapping") or {}).get("names", {})
    entries = (
        (snapshot.setting("mapping") or {}) | given | {"names": names | given.get("names", {})}
    )
    entries = with_known_words(snapshot, entries) | {"encoding": given.get("encoding")}
    localities = list({quota.name for quota in snapshot.rows["quotas"].values()})
    return read_outcomes(source, outcome, people_by_name(snapshot), localities, entries, person)


def people_by_name(snapshot: Snapshot) -> dict[str, list[tuple[CaseRow, int]]]:
    """By the key of a name in the agency's files, each case and person's id that it may mean."""
    found, alone = defaultdict(list), {}
    for case in snapshot.cases:
        details = snapshot.details(case)
        for member in () if case.erased else details["members"]:
            for name in {member["name"], member.get("alias", member["name"])}:
                found[name_key(name)].append((case, member["id"]))
            if len(details["members"]) == 1:
                alone[name_key(details["name"])] = [(case, member["id"])]
    return alone | found


def match(snapshot: Snapshot, table: OutcomeTable, days: int | None, today: date) -> Matched:
    """A line for each person. Outcomes are due so many `days` after arrival."""
    people, lines = people_by_name(snapshot), dict[object, Line]()
    for row in table.rows:
        line = _line(snapshot, row, people.get(name_key(row.person), []), days, today)
        key = line.person or name_key(row.person) or row.number
        earlier = lines.setdefault(key, line)
        if earlier.row.answer is None:
            lines[key] = line
        elif line.person and line.row.answer not in (None, earlier.row.answer):
            lines[key] = earlier._replace(verdict="conflicting")
    return Matched(list(lines.values()))


def _line(
    snapshot: Snapshot,
    row: OutcomeRow,
    candidates: Sequence[tuple[CaseRow, int]],
    days: int | None,
    today: date,
) -> Line:
    def is_its_case(case: CaseRow) -> bool:
        details = snapshot.details(case)
        return name_key(row.case) in map(name_key, (details["name"], details.get("alias", "")))

    if not candidates:
        return Line(row, "unknown")
    if row.answer is None:
        return Line(row, "blank", *candidates[0])
    if row.case and len(candidates) > 1:
        candidates = [one for one in candidates if is_its_case(one[0])] or candidates
    settled = [one for one in candidates if one[0].status in SETTLED]
    if len(settled) != 1:
        return Line(row, "ambiguous" if settled else "not placed")
    ((case, person),) = settled
    before, members = answers_of(snapshot, case).get(person), snapshot.details(case)["members"]
    if is_idle := row.answer == 0 and person in idle_among(members):
        row = row._replace(answer=NOT_SEEKING)
    verdict: Verdict = "new" if before is None else "same" if before == row.answer else "changed"
    due = arrival(snapshot, case, row.arrived) + timedelta(days or 0)
    is_early = bool(days) and due > today and row.answer != NOT_SEEKING
    homes = map(snapshot.locality_name, (case.locality, placed_in(snapshot, case)))
    is_elsewhere = words(row.locality) not in ("", *map(words, homes))
    return Line(
        row, verdict, case, person, before, due if is_early else None, is_elsewhere, is_idle
    )


def record_file(
    tx: Transaction, table: OutcomeTable, days: int | None, *, holds_back: bool
) -> Matched:
    """An empty cell takes no answer away. What is held back is left for a later file."""
    matched = match(tx.now, table, days, tx.day)
    by_case: dict[int, dict[int, Answer | None]] = defaultdict(dict)
    for line in matched.lines:
        if line.is_news and line.case and not (holds_back and line.due):
            by_case[line.case.id][line.person] = line.row.answer
    cases = [tx.now.rows["cases"][case] for case in by_case]
    tx.require_unchanged(cases)
    for case in cases:
        _record(tx, tx.before, case, by_case[case.id])
    return matched


def record_one(tx: Transaction, name: str, person: str, answer: Answer | None) -> None:
    """None takes an answer back."""
    (case,), now = chosen(tx, [name], "given an outcome", *SETTLED), tx.now
    ids = {member["name"]: member["id"] for member in now.details(case)["members"]}
    if case.erased:
        raise RulesError(f"{quoted(now.name(case))} is erased, so it takes no outcomes.")
    if person not in ids:
        raise InputError(f"Choose whose outcome it is, from {listed(list(ids), 12)}.")
    if answers_of(now, case).get(ids[person]) == answer:
        known = answer_words(answer) or "not known"
        raise InputError(f"The outcome of {quoted(person)} is “{known}” already.")
    days = due_after(now)
    due = arrival(now, case) + timedelta(days or 0)
    is_early = days and due > tx.day and answer not in (None, NOT_SEEKING)
    doubt = f"This outcome is not due until {due}, {days} days after arrival."
    _record(tx, now, case, {ids[person]: answer}, about=tx.doubt([doubt] if is_early else []))


def _record(
    tx: Transaction,
    snapshot: Snapshot,
    case: CaseRow,
    answers: Mapping[int, Answer | None],
    **event: Any,
) -> None:
    merged = {**answers_of(snapshot, case), **answers}
    pairs = sorted((person, answer) for person, answer in merged.items() if answer is not None)
    document = tx.document("outcomes", pairs, case.id)
    tx.change("outcome_recorded", case, {"outcomes": document}, **event)
