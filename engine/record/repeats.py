"""Telling new cases in a file from those that the record already has, in any year."""

import hashlib
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, TypeAlias

import numpy as np

from engine.problem.dates import may_be_same_day
from engine.problem.instance import Instance
from engine.problem.text import name_key, term_key, words
from engine.problem.wording import amount, joined, listed, quoted
from engine.record.details import Details, Member, details_of, probability_table
from engine.record.erasure import BLANK, name_digest
from engine.record.rows import CaseRow
from engine.record.snapshot import Snapshot

Facts: TypeAlias = dict[tuple[str, str], object]
"""By (member, or nothing for the whole case; what is told). Texts are fit to be shown."""

IGNORE, TAKE, ANOTHER, STAYS, LEFT = "ignore", "take", "another", "stays", "left"
SAME_AS = "is "
"""With a name after it: the member is in the file under that name."""

_OURS = {IGNORE: "Keep what we have", TAKE: "Use the file's", ANOTHER: "It is another family"}
_CANCELLED = {IGNORE: "Leave it out", TAKE: "Add it again", ANOTHER: "It is another family"}
_GONE = {IGNORE: "Leave it out", TAKE: "Add it"}
_ELSEWHERE = {IGNORE: "Leave it out", ANOTHER: "They are other people"}
_MOST_DIFFERENCES = 4


@dataclass(frozen=True, repr=False)
class Question:
    """A doubt about a file of arrivals, which must be answered before it is added.

    Attributes
    ----------
    about : str
        The case or person that it is about. Its answer goes under this name.
    doubt : str
        In sentences.
    choices : dict of str to str
        Each answer, with its meaning.
    """

    about: str
    doubt: str
    choices: dict[str, str]


@dataclass(frozen=True, eq=False, repr=False)
class Incoming:
    """One case of a file."""

    details: Details
    digest: str
    known: CaseRow | None = None
    """The case of the record that it is, or may be."""
    same_as: dict[str, Member] = field(default_factory=dict)
    """By the name of each of its people who is in that case, the member there."""
    question: Question | None = None
    missing: tuple[tuple[Member, Question], ...] = ()
    """The members to ask about if the file's version is taken."""
    is_ignored: bool = False
    """It was turned down before, in just this form."""

    @property
    def is_new(self) -> bool:
        return self.known is None and self.question is None and not self.is_ignored


def open_questions(cases: list[Incoming], answers: Mapping[str, str]) -> list[Question]:
    """Those that apply, given the answers so far."""
    found = []
    for case in cases:
        if case.question is not None:
            is_taken = answers.get(case.question.about) == TAKE
            found += [case.question, *(question for _, question in case.missing if is_taken)]
    return found


def sort_out(
    snapshot: Snapshot, record: str, arrivals: Instance, *, ask_again: bool = False
) -> list[Incoming]:
    """`arrivals` has the year's localities. `record` is the id that salts erased names."""
    matcher = _Matcher(snapshot, record, arrivals)
    ignored = () if ask_again else set(snapshot.setting("ignored", ()))
    found = []
    for details in details_of(arrivals, matcher.localities):
        facts = matcher.facts(details, in_file=True)
        key = name_key(details["name"]), sorted(facts.items())
        digest = hashlib.sha256(ascii(key).encode()).hexdigest()[:32]
        case = matcher.matched(details, facts, digest)
        if case.question is not None and digest in ignored:
            case = Incoming(details, digest, is_ignored=True)
        found.append(case)
    return found


def loose_key(name: str) -> str:
    """Equal for 00101, 101 and 101.0, which a spreadsheet turns into each other."""
    key = name_key(name)
    number = re.fullmatch(r"'?0*(\d+?)(?:[.,]0+)?", key)
    return number[1] if number else key


def file_name(named: Details | Member) -> str:
    return named.get("alias", named["name"])


class _Matcher:
    def __init__(self, snapshot: Snapshot, record: str, arrivals: Instance) -> None:
        self._snapshot, self._record = snapshot, record
        quotas = snapshot.quotas()
        self.localities = np.array([quota.locality for quota in quotas])
        self._in_file = set(map(name_key, arrivals.cases))
        self._untold = {"profession"} if not arrivals.professions else set()
        self._untold |= set() if arrivals.has_chances else {"chance of work"}
        self._cases: dict[str, list[CaseRow]] = defaultdict(list)
        self._people: dict[str, list[tuple[CaseRow, Member]]] = defaultdict(list)
        self._erased = {snapshot.details(case).get("name_digest") for case in snapshot.cases}
        for case in snapshot.cases:
            details = snapshot.details(case)
            for key in {loose_key(details["name"]), loose_key(file_name(details))}:
                self._cases[key].append(case)
            for member in details["members"]:
                self._people[name_key(member["name"])].append((case, member))
        guide = snapshot.value(snapshot.year.guide, {"cases": ()})
        self._guide = {name_key(one["name"]): _member_keys(one) for one in guide["cases"]}

    def matched(self, details: Details, facts: Facts, digest: str) -> Incoming:
        name = details["name"]

        def asked(doubt: str, choices: dict[str, str], **more: Any) -> Incoming:
            question = Question(name, f"{quoted(name)} {doubt}", choices)
            return Incoming(details, digest, question=question, **more)

        known, same_as, differing = self._likeliest(details, facts)
        if elsewhere := self._in_other_cases(details, same_as, known):
            return asked(f"lists {joined(elsewhere[:3], len(elsewhere) - 3)}.", _ELSEWHERE)
        if known is None:
            if name_digest(self._record, name) in self._erased:
                return asked("has the name of a case that was erased.", _GONE)
            if self._guide.get(name_key(name)) == _member_keys(details):
                return asked("is also among an earlier year's cases.", _GONE)
            return Incoming(details, digest)

        ours = self._snapshot.details(known)
        is_respelt = name_key(name) not in map(name_key, (ours["name"], file_name(ours)))
        if not (differing or is_respelt or known.status == "cancelled"):
            return Incoming(details, digest, known, same_as)
        more = len(differing) - _MOST_DIFFERENCES
        told = " ".join(differing[:_MOST_DIFFERENCES]) + (f" And {more:,} more." * (more > 0))
        doubt = self._doubt(known, is_respelt, name) + (f" {told}" if ours["members"] else "")
        return asked(
            doubt.strip(),
            _CANCELLED if known.status == "cancelled" else _OURS,
            known=known,
            same_as=same_as,
            missing=tuple(_missing(ours, details, same_as)),
        )

    def _doubt(self, known: CaseRow, is_respelt: bool, name: str) -> str:
        snapshot = self._snapshot
        ours, year = snapshot.name(known), snapshot.rows["years"][known.year]
        when = f" from {quoted(year.name)}" * (year.id != snapshot.year.id)
        if is_respelt:
            cancelled = " That case was cancelled." * (known.status == "cancelled")
            return f"may be {quoted(ours)}{when}, as a spreadsheet would write it.{cancelled}"
        if known.status == "cancelled":
            return f"was cancelled{when.replace('from', 'in', 1)}."
        under = f" as {quoted(ours)}" * (name_key(ours) != name_key(name))
        return f"is known{under}{when}, but differs in the file."

    def _likeliest(
        self, details: Details, facts: Facts
    ) -> tuple[CaseRow | None, dict[str, Member], list[str]]:
        """Of the cases that go by that name, the one with most in common, or else the latest."""
        key, best = name_key(details["name"]), []
        for case in self._cases.get(loose_key(details["name"]), ()):
            ours = self._snapshot.details(case)
            names = {name_key(ours["name"]), name_key(file_name(ours))}
            if key in names or names.isdisjoint(self._in_file):
                same_as = _same_people(ours, details)
                differing = list(self._differences(case, details, facts, same_as))
                rank = key in names, len(same_as), -len(differing), case.id
                best.append((rank, (case, same_as, differing)))
        return max(best, key=lambda one: one[0])[1] if best else (None, {}, [])

    def _in_other_cases(
        self, details: Details, same_as: dict[str, Member], known: CaseRow | None
    ) -> list[str]:
        return [
            f"{quoted(member['name'])} (already in case {quoted(self._snapshot.name(case))})"
            for one in details["members"]
            if one["name"] not in same_as
            for case, member in self._people.get(name_key(one["name"]), ())
            if case is not known and case.status != "cancelled"
        ]

    def facts(self, details: Details, *, in_file: bool = False) -> Facts:
        """Ignored versions are kept as digests of these, so their form must not change."""
        ids, lock = self.localities.tolist(), details["locked_to"]
        facts: Facts = {
            ("", "needs"): ", ".join(sorted(map(term_key, details["needs"]))),
            ("", "lock"): self._snapshot.locality_name(lock) if lock in ids else "",
        }
        if "not_allowed" in details:
            barred = set(details["not_allowed"])
            facts["", "allowed localities"] = tuple(at not in barred for at in ids)
        if "ranks" in details:
            ranks = {at: rank for at, rank in details["ranks"]}  # noqa: C416 (lists, not pairs)
            facts["", "wishes"] = tuple(ranks.get(at, 0) for at in ids)
        for member in details["members"]:
            for what, value in self._of_member(member):
                if not (in_file and what in self._untold):
                    facts[name_key(member["name"]), what] = value
        return facts

    def _of_member(self, member: Member) -> Iterator[tuple[str, object]]:
        yield "size", str(member["size"])
        yield "profession", term_key(member["profession"])
        yield "chance of work", self._chances(member)
        if "skills" in member:
            skills = member["skills"].items()
            yield "skills", tuple(sorted((term_key(name), round(p, 9)) for name, p in skills))
        for resource, use in member["uses"].items():
            yield f"use of {words(resource)}", amount(use)
        for header, text in member["columns"].items():
            yield f"column {quoted(words(header) or header)}", name_key(text)

    def _chances(self, member: Member) -> object:
        if not isinstance(chance := member["probability"], str):
            return "" if chance is None else amount(chance)
        row = probability_table([member], self.localities)[0]
        billionths = np.rint(np.where(np.isnan(row), -1, row) * 1e9).astype("<i8")
        if (billionths != billionths[0]).any():
            return billionths.tobytes()
        return "" if np.isnan(row[0]) else amount(row[0])

    def _differences(
        self, case: CaseRow, details: Details, facts: Facts, same_as: dict[str, Member]
    ) -> Iterator[str]:
        ours, snapshot = self._snapshot.details(case), self._snapshot
        if joining := [one["name"] for one in details["members"] if one["name"] not in same_as]:
            yield f"It adds {listed(sorted(joining))}."
        lacking = [one["name"] for one in _unmatched(ours, same_as) if not one.get("born")]
        if lacking:
            yield f"It lacks {listed(sorted(lacking))}."
        known = self.facts(ours)
        our_names = {name_key(name): one["name"] for name, one in same_as.items()} | {"": ""}
        # A list that is kept up to date may give a placed case its locality.
        placed_in = case.locality and snapshot.locality_name(case.locality)
        for (member, what), now in facts.items():
            if member not in our_names:
                continue
            is_column, name = what.startswith("column"), our_names[member]
            before = known.get((name_key(name), what), now if is_column else None)
            if (
                before == now
                or (is_column and (BLANK in str(before) or _respelt(str(before), str(now))))
                or (before is None and _says_nothing(what, now))
                or (what == "lock" and placed_in and now in ("", placed_in))
                or (what == "chance of work" and snapshot.learned is not None)
            ):
                continue
            subject = f"The {what} of {quoted(name)}" if member else f"Its {what}"
            if isinstance(now, str) and isinstance(before, str):
                shown = [quoted(text) if text else "none" for text in (before, now)]
                yield f"{subject}: {shown[0]} here, {shown[1]} in the file."
            else:
                yield f"{subject}: not as here."


def _member_keys(details: Details) -> set[str]:
    return {name_key(member["name"]) for member in details["members"]}


def _same_people(ours: Details, theirs: Details) -> dict[str, Member]:
    """People are matched by their identifiers, and never by head count."""
    found: dict[str, Member] = {}
    for key_of in (name_key, loose_key):
        free = _unmatched(ours, found)
        by_key = {key_of(name): one for one in free for name in (one["name"], file_name(one))}
        for member in theirs["members"]:
            match = by_key.get(key_of(member["name"]))
            if (
                match
                and member["name"] not in found
                and not any(m is match for m in found.values())
            ):
                found[member["name"]] = match
    return found


def _unmatched(ours: Details, same_as: dict[str, Member]) -> list[Member]:
    matched = {member["id"] for member in same_as.values()}
    return [member for member in ours["members"] if member["id"] not in matched]


def _missing(
    ours: Details, theirs: Details, same_as: dict[str, Member]
) -> Iterator[tuple[Member, Question]]:
    """If the file lacks one person and adds another, they may be the same."""
    joining = [one["name"] for one in theirs["members"] if one["name"] not in same_as]
    choices = {f"{SAME_AS}{name}": f"Is {name}" for name in joining}
    choices |= {STAYS: "Stays in the case", LEFT: "Has left it"}
    for member in _unmatched(ours, same_as) if joining else ():
        who = f"{quoted(member['name'])}{', whose birth was recorded,' * member.get('born', False)}"
        doubt = f"{who} is not in the file's version of {quoted(theirs['name'])}."
        yield member, Question(f"{theirs['name']}/{member['name']}", doubt, choices)


def _respelt(one: str, other: str) -> bool:
    """A spreadsheet writes dates and numbers in its own way each time that it saves a list."""
    with suppress(ValueError):
        return float(one.replace(",", ".")) == float(other.replace(",", "."))
    return may_be_same_day(one, other)


def _says_nothing(what: str, value: object) -> bool:
    if isinstance(value, tuple) and what in ("allowed localities", "wishes"):
        return all(value) if what == "allowed localities" else not any(value)
    return not value or (what.startswith("use of") and value == "0")
