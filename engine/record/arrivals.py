"""Adding a week's arrivals to the record."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import date
from typing import Any

import numpy as np

from engine.problem.errors import InputError
from engine.problem.instance import Instance
from engine.problem.placement_rules import PlacementRules
from engine.problem.text import name_key, term_key, unused, words
from engine.problem.wording import counted, head_count, listed, quoted
from engine.record.decisions import broken_by, open_again, require_distinct_people, with_details
from engine.record.details import Details, Member, details_of, head_count_of, instance_of
from engine.record.repeats import (
    ANOTHER,
    SAME_AS,
    STAYS,
    TAKE,
    Incoming,
    Question,
    open_questions,
    sort_out,
)
from engine.record.rows import PLACED, WAITING, CaseRow
from engine.record.snapshot import Snapshot
from engine.record.transaction import Transaction
from engine.record.years import add_case, put_rules, remember_mapping, unread_wishes
from engine.tables import size_limits


class QuestionsError(InputError):
    """A file of arrivals raises questions that have no answer yet. Nothing was added.

    Attributes
    ----------
    problems
        A sentence for each.
    questions : tuple of Question
    """

    def __init__(self, questions: Iterable[Question]) -> None:
        self.questions = tuple(questions)
        super().__init__(f"{question.doubt} Say what to do with it." for question in self.questions)


def usual_day(snapshot: Snapshot) -> date:
    return snapshot.year.within(max(date.today(), snapshot.year.as_of))


def add_arrivals(
    tx: Transaction,
    arrivals: Instance,
    answers: Mapping[str, str] | None = None,
    mapping: Mapping[str, Any] | None = None,
    *,
    ask_again: bool = False,
) -> None:
    """`arrivals` has the year's localities. It is matched to the record as it is now."""
    now, answers = tx.now, answers or {}
    year, day = now.year, tx.stamp.day or usual_day(now)
    if not year.begun:
        raise InputError("No year is under way. Begin one on the Year page.")
    if year.within(day) != day:
        raise InputError(
            f"{day} is outside this year, which runs from {year.first_day} to {year.last_day}. "
            "Choose another date, or start the next year."
        )
    if arrivals.localities != tuple(quota.name for quota in now.quotas()):
        raise InputError("The year's localities have changed. Read the file again.")
    if now.learned is not None:
        now.learned.values(arrivals)  # It refuses a file that lacks one of its columns.
    found = sort_out(now, tx.record, arrivals, ask_again=ask_again)
    questions = open_questions(found, answers)
    if unanswered := [one for one in questions if answers.get(one.about) not in one.choices]:
        raise QuestionsError(unanswered)

    joining = _Joining(tx, arrivals, answers)
    new, changes, ignored = [], {}, []
    for case, details in zip(found, joining.cases, strict=True):
        answer = case.question and answers[case.question.about]
        if case.is_new or answer == ANOTHER or (answer == TAKE and case.known is None):
            new.append(joining.as_new(details))
        elif answer == TAKE and case.known is not None:
            changes[tx.unchanged(case.known)] = joining.as_version(case, details)
        elif answer is not None:
            ignored.append(case.digest)

    unread = unread_wishes(tx, arrivals) if new or changes else None
    of_placed = {case: fields for case, fields in changes.items() if case.status in PLACED}
    about = tx.doubt(broken_by(tx, of_placed))
    for row, fields in changes.items():
        if row.status == "cancelled":
            fields |= open_again(now, row) | {"added": day, "unread_wishes": unread}
            tx.change("reopened", row, fields, day=day)
        else:
            fields |= {"unread_wishes": unread} if row.status in WAITING else {}
            tx.change("edited", row, fields, day=day, about=about if row in of_placed else None)
    for details in new:
        add_case(tx, year.id, details, day, unread)
    if not arrivals.preference_problems:
        # The file speaks for these cases, so it mends an earlier one whose wishes were not read.
        for row in filter(None, (case.known for case in found if case.question is None)):
            if row.unread_wishes is not None:
                tx.change("edited", row, {"unread_wishes": None})
    if ignored:
        tx.set("ignored", "ignored", sorted({*now.setting("ignored", ()), *ignored}))
    if new or changes:
        tx.update("calendar_moved", year, {"as_of": max(day, year.as_of)}, day=day, reason=None)
        remember_mapping(tx, mapping)
        put_rules(tx, _with_new_rules(now.rules, arrivals.rules))
        require_distinct_people(tx.now)
        people = tx.now.caseload.tables.people
        size_limits.require_within("The year", people, size_limits.PEOPLE, "people")


def _with_new_rules(rules: PlacementRules, read: PlacementRules) -> PlacementRules:
    """A file may bring a rule's column for the first time, and further places."""
    stated = read.document() | rules.document()
    places = {name_key(place.name): place for place in (*rules.places, *read.places)}
    return PlacementRules.from_document(stated | {"places": tuple(places.values())})


def summary(found: Sequence[Incoming]) -> str:
    new = [case.details for case in found if case.is_new]
    people = head_count(sum(map(head_count_of, new)))
    return f"The file has {counted(len(new), 'new case')} ({people})." if new else "No new cases."


def seen_before(found: Sequence[Incoming]) -> str:
    names = [case.details["name"] for case in found if case.known and not case.question]
    return f"Seen before, and not counted again: {listed(names, 3)}." if names else ""


def ignored_before(found: Sequence[Incoming]) -> str:
    names = [case.details["name"] for case in found if case.is_ignored]
    return f"Ignored, as you said before: {listed(names, 3)}." if names else ""


class _Joining:
    """Gives a file's cases the record's spellings, ids and names."""

    def __init__(self, tx: Transaction, arrivals: Instance, answers: Mapping[str, str]) -> None:
        self._tx, self._answers = tx, answers
        now = self._now = tx.now
        tables, localities = now.caseload.tables, now.caseload.localities
        self._told = {"profession"} if arrivals.professions else set()
        self._told |= {"probability"} if arrivals.has_chances else set()
        self.cases = details_of(_respelt(arrivals, tables), localities)
        if now.learned is not None and now.caseload.has_cases:
            self._match_chances(tables, arrivals)
        self._case_names = {name_key(now.name(case)) for case in now.cases}
        self._people = {
            name_key(member["name"])
            for case in now.cases
            if case.status != "cancelled"
            for member in now.details(case)["members"]
        }
        self._in_file = set(map(name_key, (*arrivals.cases, *arrivals.migrants)))

    def _match_chances(self, tables: Instance, arrivals: Instance) -> None:
        """Beside people who have a number, someone without would pass for not seeking work."""
        now = self._now
        if now.caseload.has_own_chances == arrivals.has_chances or now.learned is None:
            return
        alone = instance_of(now.year, now.quotas(), self.cases)
        if arrivals.has_chances:
            alone = replace(alone, probability=np.full(len(alone.migrants), np.nan))
        else:
            alone = now.learned.apply(alone, now.aims.model, to_come=tables.people).instance
        self.cases = details_of(alone, now.caseload.localities)

    def as_new(self, details: Details) -> Details:
        """Another family with a name that is taken gets a number."""
        self._name(details, self._case_names)
        for member in details["members"]:
            self._name(member, self._people)
            member["id"] = self._tx.new_people(1)
        return details

    def _name(self, named: Details | Member, taken: set[str]) -> None:
        if name_key(named["name"]) in taken:
            named["alias"] = named["name"]
            named["name"] = unused(named["name"], taken | self._in_file)
        taken.add(name_key(named["name"]))

    def as_version(self, case: Incoming, details: Details) -> dict[str, Any]:
        """The fields of a known case that takes the file's details. What the file omits stays."""
        row: CaseRow = case.known  # type: ignore[assignment]
        ours, same_as = self._now.details(row), dict(case.same_as)
        matched = {member["id"] for member in same_as.values()}
        staying = [one for one in ours["members"] if one.get("born") and one["id"] not in matched]
        renamed = set()
        if case.missing:
            staying = [one for one, asked in case.missing if self._answers[asked.about] == STAYS]
        for member, question in case.missing:
            if (answer := self._answers[question.about]).startswith(SAME_AS):
                if (name := answer.removeprefix(SAME_AS)) in same_as:
                    raise InputError(f"Only one person can be {quoted(name)}. Change an answer.")
                same_as[name] = member
                renamed.add(name)
        members = [
            self._member(one, same_as.get(one["name"]), keeps_name=one["name"] not in renamed)
            for one in details["members"]
        ]
        merged: Details = ours | details | {"name": ours["name"], "members": members + staying}
        if name_key(details["name"]) != name_key(ours["name"]):
            merged["alias"] = details["name"]
        if row.status in PLACED and details["locked_to"] in (None, row.locality):
            merged["locked_to"] = ours["locked_to"]
        return with_details(self._tx, row, merged)

    def _member(self, theirs: Member, ours: Member | None, *, keeps_name: bool) -> Member:
        if ours is None:
            return theirs | {"id": self._tx.new_people(1)}
        told = set(map(words, theirs["columns"]))
        untold = {
            header: text for header, text in ours["columns"].items() if words(header) not in told
        }
        member: Any = ours | theirs | {"id": ours["id"], "columns": theirs["columns"] | untold}
        member["uses"] = ours["uses"] | theirs["uses"]
        member |= {key: ours[key] for key in {"profession", "probability"} - self._told}  # type: ignore[literal-required]
        if keeps_name:
            member["name"] = ours["name"]
        else:
            member.pop("alias", None)
        return member  # type: ignore[no-any-return]


def _respelt(arrivals: Instance, tables: Instance) -> Instance:
    """With professions, further capacities and headers spelt as the year has them."""

    def spelt(names: Sequence[str], known: Sequence[str], key: Any) -> tuple[str, ...]:
        spelling, result = {key(name): name for name in known}, list(names)
        for at, name in enumerate(names):
            if name not in known and spelling.get(key(name), name) not in result:
                result[at] = spelling[key(name)]
        return tuple(result)

    headers = [header for header, _ in arrivals.migrant_columns]
    headers = list(spelt(headers, [header for header, _ in tables.migrant_columns], words))
    columns = (texts for _, texts in arrivals.migrant_columns)
    return replace(
        arrivals,
        professions=spelt(arrivals.professions, tables.professions, term_key),
        resources=spelt(arrivals.resources, tables.resources, words),
        migrant_columns=tuple(zip(headers, columns, strict=True)),
    )
