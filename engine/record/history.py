"""Events in words and values. Sentences are made when they are read, and never stored."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from itertools import groupby
from typing import Any

from engine.aims.statements import stated_aims
from engine.learning import ChanceModel
from engine.problem.placement_rules import PlacementRules
from engine.problem.settings import Settings
from engine.problem.wording import counted, head_count, joined, listed, quoted
from engine.record.differences import Difference, differences, outcome_differences
from engine.record.rows import EventRow
from engine.record.snapshot import Snapshot
from engine.rules.statements import in_words

BY_HAND = ("moved", "held", "released", "transferred", "declined", "bar_lifted", "reopened")
"""The kinds of event in which an officer goes against a plan, or takes that back."""

_MOST_DIFFERENCES = 6
_MOST_TOLD_SINGLY = 3
_LOCALITY_FIELDS = ("locality", "moved_to", "exception")
_DOCUMENT_FIELDS = (
    "details", "placement", "move_reasons", "hold_reason", "transfers", "unread_wishes", "document",
    "frozen", "plan", "guide", "outcomes",
)  # fmt: skip


@dataclass(frozen=True, repr=False)
class Event:
    """One change to a record.

    Attributes
    ----------
    seq : int
        Its place in the log.
    at : str
        When it was recorded, in ISO 8601 and UTC.
    by : str
        Who decided.
    kind : str
        Such as `added`, `moved`, `held` or `confirmed`. docs/record.md lists them.
    case : str or None
        The case's present name.
    reason : str
        As it was typed.
    day : date
        When it happened.
    what : str
        A sentence.
    before, after : dict
        The values that it changed, by name.
    """

    seq: int
    at: str
    by: str
    kind: str
    case: str | None
    reason: str
    day: date
    what: str
    before: dict[str, Any]
    after: dict[str, Any]


def readable(event: EventRow, snapshot: Snapshot) -> Event:
    """`snapshot` is as late as the event, or later."""
    told = _Told(event, snapshot)
    return Event(
        event.seq,
        event.at,
        event.by,
        event.kind,
        None if event.case is None else told.name,
        snapshot.reason(event.reason),
        event.day,
        told.sentence,
        *told.values,
    )


def sentence(event: EventRow, snapshot: Snapshot) -> str:
    return _Told(event, snapshot).sentence


def sentence_with_author(event: EventRow, snapshot: Snapshot) -> str:
    reason = snapshot.reason(event.reason)
    return (
        f"{sentence(event, snapshot)} By {event.by}, at {local_time(event.at)}."
        f"{f' Reason: {reason}' if reason else ''}"
    )


def local_time(at: str) -> str:
    return f"{datetime.fromisoformat(at).astimezone():%Y-%m-%d %H:%M}"


def entries(events: Sequence[EventRow]) -> list[list[EventRow]]:
    """What one command did alike to many rows is one entry, and so is each batch."""
    found: list[list[EventRow]] = []
    for _, alike in groupby(events, lambda event: (event.command, event.kind, event.subject)):
        group = list(alike)
        is_bulk = len(group) > _MOST_TOLD_SINGLY and group[0].kind not in ("moved", "imported")
        found += [group] if is_bulk else [[event] for event in group]
    return found


def entry_sentence(entry: Sequence[EventRow], snapshot: Snapshot) -> str:
    first = sentence(entry[0], snapshot)
    if len(entry) == 1:
        return first
    if entry[0].case is None:
        return f"{first} And {counted(len(entry) - 1, 'more change')} of that kind."
    cases = [snapshot.rows["cases"][event.case] for event in entry]
    names = joined([quoted(snapshot.name(case)) for case in cases[:3]], len(cases) - 3)
    done = _IN_BULK.get(entry[0].kind, entry[0].kind.replace("_", " "))
    batch = (entry[0].after or {}).get("batch")
    return f"{names}: {done}{f' as batch {batch}' if batch else ''}."


_UNDONE = {
    "added": "adding of",
    "moved": "move of",
    "held": "hold on",
    "noted": "note on",
    "released": "release of",
    "accepted": "acceptance of",
    "declined": "refusal of",
    "bar_lifted": "lifting of a bar on",
    "arrived": "arrival of",
    "transferred": "transfer of",
    "cancelled": "cancellation of",
    "reopened": "reopening of",
    "born": "birth to",
    "outcome_recorded": "outcome of",
}
_IN_BULK = {
    "carried_over": "moved on to the next year",
    "undone": "a change was undone",
    "outcome_recorded": "outcomes were recorded",
}


class _Told:
    def __init__(self, event: EventRow, snapshot: Snapshot) -> None:
        self.event, self.snapshot = event, snapshot
        self.before, self.after = event.before or {}, event.after or {}
        self.row: Any = snapshot.rows[event.subject][event.row] if event.subject else None

    @property
    def name(self) -> str:
        if self.event.subject == "scenarios":
            return str(self.snapshot.value(self.row.plan)["name"])
        return str(self.row.name if self.event.case is None else self.snapshot.name(self.row))

    @property
    def sentence(self) -> str:
        if self.event.kind == "imported" and (note := self.event.fact("note")):
            return self.snapshot.reason(note)
        tell: Callable[[], str] = getattr(self, f"_of_{self.event.subject}", self._of_record)
        return f"{tell()}{', as an exception' * bool(self.event.fact('exception'))}."

    @property
    def values(self) -> tuple[dict[str, Any], dict[str, Any]]:
        before, after = self._plain(self.before), self._plain(self.after)
        for one in self._differences:
            label = f"{one.person}: {one.field}" if one.person else one.field
            before[label], after[label] = one.before, one.after
        if self.event.row in ("aims", "chances", "rules", "columns"):
            for values, fields in ((before, self.before), (after, self.after)):
                stored = self.snapshot.value(fields.get("document"))
                values[str(self.event.row)] = (
                    _chances(stored) if isinstance(stored, str) else stored
                )
        if (proposed := self.event.fact("instead_of")) is not None:
            before["proposed"] = self.snapshot.locality_name(proposed)
        return before, after

    def _plain(self, fields: dict[str, Any]) -> dict[str, Any]:
        def plain(name: str, value: Any) -> Any:
            if name == "declined_by":
                return list(map(self.snapshot.locality_name, value))
            if name in _LOCALITY_FIELDS and value is not None:
                return self.snapshot.locality_name(value)
            return value.isoformat() if isinstance(value, date) else value

        return {k: plain(k, value) for k, value in fields.items() if k not in _DOCUMENT_FIELDS}

    @property
    def _differences(self) -> list[Difference]:
        if "outcomes" in self.before:
            old, new = (
                dict(self.snapshot.value(one["outcomes"], ())) for one in (self.before, self.after)
            )
            return outcome_differences(self.snapshot.details(self.row), old, new)
        if "details" not in self.before:
            return []
        old, new = (self.snapshot.value(one["details"]) for one in (self.before, self.after))
        quotas = [one for one in self.snapshot.rows["quotas"].values() if one.year == self.row.year]
        return differences(old, new, {quota.locality: quota.name for quota in quotas})

    def _place(self, locality: int | None) -> str:
        return quoted(self.snapshot.locality_name(locality))

    def _of_cases(self) -> str:
        event, before, after, case = self.event, self.before, self.after, quoted(self.name)
        left, there = self._place(before.get("locality")), self._place(after.get("locality"))
        match event.kind:
            case "added":
                return f"{case} was added, with {head_count(after['people'])}"
            case "moved":
                to, proposed = event.fact("to"), event.fact("instead_of")
                if proposed in (None, to):
                    return f"{case} was locked to {self._place(to)}"
                return f"{case} was moved from {self._place(proposed)} to {self._place(to)}"
            case "noted":
                return f"A note was added to {case}"
            case "held":
                return f"{case} was put on hold"
            case "released" if before.get("status") == "held":
                return f"The hold on {case} was lifted"
            case "released":
                return f"{case} was unlocked from {self._place(event.fact('from'))}"
            case "offered":
                due = f", for a reply by {after['reply_by']}" if after.get("reply_by") else ""
                return f"{case} was offered to {there} in batch {after.get('batch')}{due}"
            case "confirmed":
                batch = f" in batch {after['batch']}" if after.get("batch") else ""
                return f"{case} was confirmed in {there}{batch}"
            case "accepted":
                return f"The offer of {case} was accepted"
            case "declined":
                return f"{left} declined {case}"
            case "bar_lifted":
                return f"{case} may be proposed to {self._place(event.fact('to'))} again"
            case "arrived":
                return f"{case} arrived"
            case "transferred":
                return f"{case} was transferred from {left} to {there}"
            case "cancelled":
                return f"{case}{f', placed in {left},' * ('locality' in before)} was cancelled"
            case "reopened" if "locality" in before:
                return f"The confirmation of {case} in {left} was reversed"
            case "reopened":
                return f"The cancellation of {case} was reversed"
            case "born":
                return f"{joined(self._members('after'))} was born to {case}"
            case "birth_reversed":
                return f"The birth of {joined(self._members('before'))} to {case} was reversed"
            case "outcome_recorded":
                told = [
                    f"{quoted(one.person)} is {one.after or 'not known'}"
                    + f" (was {one.before})" * bool(one.before)
                    for one in self._differences
                ]
                return f"An outcome of {case} was recorded: {joined(told)}"
            case "carried_over":
                return (
                    f"{case} moved on to {quoted(self.snapshot.rows['years'][after['year']].name)}"
                )
            case "erased":
                return f"The details of {case} were erased"
            case "known_by_name":
                return f"{case} is known from the project's history alone"
            case "withdrawn":
                return f"{case} was taken out of the tables"
            case "undone":
                if undone := _UNDONE.get(event.fact("of")):
                    return f"The {undone} {case} was undone"
                return f"A change to {case} was undone{self._changes()}"
        return f"{case} was changed{self._changes()}"

    def _members(self, side: str) -> list[str]:
        names = (getattr(one, side) for one in self._differences if one.field == "name")
        return [quoted(name) for name in names if name] or ["Someone"]

    def _changes(self) -> str:
        told = list(self._each_change())
        more = len(told) - _MOST_DIFFERENCES
        return f": {joined(told[:_MOST_DIFFERENCES], more)}" if told else ""

    def _each_change(self) -> Iterator[str]:
        found = self._differences
        coming_or_going = {
            one.person: "was added" if one.after else "was removed"
            for one in found
            if one.field == "name" and not (one.before and one.after)
        }
        yield from (f"{quoted(person)} {what}" for person, what in coming_or_going.items())
        for one in found:
            if one.person not in coming_or_going:
                whose = f" of {quoted(one.person)}" if one.person else ""
                yield _went(f"{one.field}{whose}", one.before, one.after)
        before, after = self._plain(self.before), self._plain(self.after)
        for name in before:
            if name == "withdrawn":
                yield "it was taken out" if after[name] else "it was put back"
            elif name != "people":
                yield _went(name.replace("_", " "), before[name], after[name])

    def _of_quotas(self) -> str:
        name, before, after = quoted(self.name), self.before, self.after
        if self.event.before is None:
            return f"{name} got a quota of {after['capacity']:,}"
        if set(after) == {"capacity"}:
            return f"The quota of {name} went from {before['capacity']:,} to {after['capacity']:,}"
        return f"{name} was changed{self._changes()}"

    def _of_years(self) -> str:
        name = quoted(self.name)
        if self.event.kind == "began":
            return f"{name} began"
        if self.event.before is None:
            return "The tables were loaded"
        if self.event.kind == "undone" and self.event.changes("withdrawn", "begun"):
            return f"The beginning of {name} was undone"
        if set(self.after) == {"as_of"}:
            return f"The calendar went to {self.after['as_of']}"
        guide = ", with another guide to whom to expect" * self.event.changes("guide", "guide_year")
        return f"{name} was changed{guide}{self._changes()}"

    def _of_batches(self) -> str:
        cases = counted(len(self.snapshot.value(self.row.frozen)["placements"]), "case")
        return f"Batch {self.row.id} was made, with {cases}"

    def _of_scenarios(self) -> str:
        done = "deleted" if self.after.get("withdrawn") else "kept"
        return f"The scenario {quoted(self.name)} was {done}"

    def _of_settings(self) -> str:
        value = self.snapshot.value(self.after.get("document"))
        match self.event.row:
            case "aims":
                settings = Settings(**value or {})
                aims = " ".join(stated_aims(settings)).rstrip(".") or "none"
                aims += ", without chances" * settings.without_chances
                return f"The aims were set: {aims}"
            case "chances":
                chances = _chances(value) if value else "those of the tables"
                return f"The chances in use are now {chances}"
            case "proposal":
                cases = len(value["localities"]) if value else 0
                return f"A plan was proposed for {counted(cases, 'waiting case')}"
            case "rules":
                return self._of_rules(PlacementRules.from_document(value))
            case "last_batch":
                return f"Batch numbers go on after {value}"
            case "columns":
                sent = listed((value or {}).get("sent", ()), 20) or "none of them"
                return f"The columns were chosen, and the localities get {sent}"
            case "outlines":
                return f"The map's outlines were {'set' if value else 'removed'}"
            case "outcomes":
                days = (value or {}).get("due_after")
                due = f", and they are due {counted(days, 'day')} after arrival" if days else ""
                return f"The way to read outcomes was kept{due}"
            case "history":
                is_kept = "document" in self.after and self.after["document"] is not None
                return (
                    f"The older history was {'kept' if is_kept else 'put aside'} for learning again"
                )
            case "learning":
                off = listed((value or {}).get("leave_out", ()), 20) or "no column"
                return f"Learning leaves out {off}"
            case "mapping":
                return "The way to read files was kept"
        return f"The list of ignored versions of cases now has {len(value or ()):,}"

    def _of_rules(self, rules: PlacementRules) -> str:
        earlier = PlacementRules.from_document(self.snapshot.value(self.before.get("document")))
        old, new = in_words(earlier), in_words(rules)
        told = [one for one in new if one not in old]
        told += [f"no longer that {one}" for one in old if one not in new]
        if moved := sorted({place.name for place in set(earlier.places) ^ set(rules.places)}):
            told.append(f"the coordinates of {listed(moved)}")
        return f"The rules were set: {'; '.join(told) or 'how their columns are read'}"

    def _of_record(self) -> str:
        if self.event.kind == "restored":
            return f"The record was restored from a backup of event {self.event.fact('seq'):,}"
        if self.event.kind == "erased" and self.event.fact("history"):
            return "The older history that was kept for learning was erased"
        if self.event.kind == "erased":
            return "Personal data in the guide to whom to expect was erased"
        return "A saved project became this record"


def _went(what: str, before: object, after: object) -> str:
    def shown(value: object) -> str:
        if isinstance(value, bool):
            return "yes" if value else "no"
        if isinstance(value, list | tuple):
            return listed(value) or "none"
        if isinstance(value, dict):
            return ", ".join(f"{name} {number}" for name, number in value.items()) or "none"
        return (
            "none"
            if value in (None, "")
            else quoted(value)
            if isinstance(value, str)
            else f"{value}"
        )

    return f"{what} from {shown(before)} to {shown(after)}"


def _chances(stored: str) -> str:
    model = ChanceModel.from_json(stored)
    return f"those learned from {listed(model.columns, 20) or 'the locality alone'}"
