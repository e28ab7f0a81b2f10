"""Removing personal data, while every count stays true.

Each version of a case's details is replaced by one that says only how many places it takes, so the
log, past days and old batches all still add up. Its identifiers are blanked in others' texts too.
"""

import hashlib
import re
from collections.abc import Callable, Collection, Iterable, Sequence
from typing import Any

from engine.problem.errors import InputError, RulesError
from engine.problem.text import name_key, words
from engine.problem.wording import quoted
from engine.record.decisions import UNPLACED
from engine.record.details import Details, household, person
from engine.record.rows import WAITING, CaseRow, Document
from engine.record.snapshot import Snapshot
from engine.record.transaction import Transaction

BLANK = "[erased]"
OF_BACKUPS = (
    "The automatic backups are replaced by a new one without this data. Copies that you made, "
    "saved projects, exports, and folders kept by an earlier release are not touched: delete those "
    "yourself."
)
# Shorter ones, such as the case “A”, would blank ordinary words and numbers.
_SHORTEST_IN_A_TEXT, _SHORTEST_IN_A_CELL = 3, 5
_IDENTIFYING = re.compile(r"name|\b(id|no|nr|number|dob)\b|birth|phone|mail|passport|address")


def erase_cases(tx: Transaction, names: Sequence[str]) -> None:
    """Also what is left of them after an undone upload, and in a guide to whom to expect."""
    if not names:
        raise InputError("Name the case that is to be erased.")
    now, keys = tx.now, set(map(name_key, names))
    known = {name_key(now.name(case)) for case in now.rows["cases"].values()}
    known |= {name_key(one["name"]) for guide in _guides(now).values() for one in guide["cases"]}
    for name in names:
        if name_key(name) not in known:
            now.case(name)
    cases = [case for case in now.rows["cases"].values() if name_key(now.name(case)) in keys]
    tx.require_unchanged(cases)
    if done := [case for case in cases if case.erased]:
        raise RulesError(f"{quoted(now.name(case))} is erased already." for case in done)
    _erase(tx, cases, lambda _, name: name_key(name) in keys)


def erase_year(tx: Transaction, name: str) -> None:
    """All who were placed or cancelled in a closed year, and the guide that it had."""
    now = tx.now
    closed = [year for year in now.years[:-1] if name_key(year.name) == name_key(name)]
    if not closed:
        known = name_key(now.year.name) == name_key(name)
        if known:
            raise RulesError(f"{quoted(name)} is still under way. Start the next year first.")
        choices = ", ".join(quoted(year.name) for year in now.years[:-1]) or "none"
        raise InputError(f"The record has no year {quoted(name)}. Its closed years are: {choices}.")
    years = {year.id for year in closed}
    cases = [case for case in now.rows["cases"].values() if case.year in years and not case.erased]
    keys = {name_key(now.name(case)) for case in cases}
    in_use = {year.guide for year in now.years if year.id not in years}
    _erase(tx, cases, lambda guide, name: guide not in in_use or name_key(name) in keys)


def erase_guides(tx: Transaction) -> None:
    """Every earlier caseload that was given as a guide to whom to expect."""
    _erase(tx, [], lambda *_: True)


def erase_history(tx: Transaction) -> None:
    """Every version of the older history that was kept for learning again."""
    for number, document in tx.now.documents.items():
        if document.kind == "history" and document.text != "null":
            tx.rewrite(number, None)
    tx.note("erased", about={"history": True})


def has_history(snapshot: Snapshot) -> bool:
    return any(one.kind == "history" and one.text != "null" for one in snapshot.documents.values())


def has_guides(snapshot: Snapshot) -> bool:
    guides = _guides(snapshot).values()
    return any("name_digest" not in one for guide in guides for one in guide["cases"])


def name_digest(record: str, name: str) -> str:
    return hashlib.sha256(ascii((record, name_key(name))).encode()).hexdigest()[:32]


def _erase(tx: Transaction, cases: list[CaseRow], in_guide: Callable[[int, str], bool]) -> None:
    now, ids = tx.now, {case.id for case in cases}
    documents = now.documents
    versions = [
        one.value for one in documents.values() if one.kind == "details" and one.case in ids
    ]
    guides = {
        number: [one for one in guide["cases"] if in_guide(number, one["name"])]
        for number, guide in _guides(now).items()
    }
    staying = [now.details(case) for case in now.cases if case.id not in ids]
    blanking = _Blanking([*versions, *(one for found in guides.values() for one in found)], staying)

    for number, document in documents.items():
        if document.kind == "history":
            continue  # It holds no identifier, and none of the record's own people.
        if document.case in ids:
            value = _anonymous(tx, document, now.name(now.rows["cases"][document.case]))
        elif document.kind == "guide":
            gone = {one["name"] for one in guides[number]}
            value = document.value | {
                "cases": [
                    _counts_only(tx, one, at, one["name"])
                    if one["name"] in gone
                    else blanking.cells(one)
                    for at, one in enumerate(document.value["cases"], 1)
                ]
            }
        else:
            value = blanking.document(document, ids)
        if value != document.value:
            tx.rewrite(number, value)

    reason = tx.reason(None, blanking.text(tx.stamp.reason))
    for case in cases:
        fields: dict[str, Any] = {"erased": True}
        if case.status in WAITING:
            # With no details there is nothing to plan by, and it has no places that could count.
            fields |= UNPLACED | {"status": "cancelled", "hold_reason": None}
        tx.change("erased", case, fields, reason=reason)
    if not cases:
        tx.note("erased", reason=reason)


def _guides(snapshot: Snapshot) -> dict[int, Any]:
    return {n: one.value for n, one in snapshot.documents.items() if one.kind == "guide"}


def _anonymous(tx: Transaction, document: Document, name: str) -> Any:
    if document.kind == "details":
        return _counts_only(
            tx, document.value, document.case or 0, document.value.get("alias", name)
        )
    if document.kind == "placement":
        # An outcome stays with its chance of the day, so that predicted against observed holds.
        case = tx.before.rows["cases"][document.case]
        answered = dict(tx.before.value(case.outcomes, ()))
        chances = [pair for pair in document.value["chances"] if pair[0] in answered]
        return document.value | {"chances": chances, "reason": "", "note": "", "alternatives": []}
    return document.value if document.kind == "outcomes" else ""


def _counts_only(tx: Transaction, details: Details, number: int, name: str) -> Details:
    if "name_digest" in details:
        return details
    members = [
        person(f"Erased person {one['id']}", one["id"], one["size"]) | {"uses": one["uses"]}
        for one in details["members"]
    ]
    return household(f"Erased case {number}", members) | {
        "name_digest": name_digest(tx.record, name)
    }


class _Blanking:
    """Takes the identifiers of erased people out of what others have written."""

    def __init__(self, erased: Sequence[Details], staying: Sequence[Details]) -> None:
        # What a remaining case has too, such as a surname, is also that case's own.
        names = _keys(_names, erased) - _keys(_names, staying)
        terms = names | (_keys(_identifying_cells, erased) - _keys(_identifying_cells, staying))
        self._in_text = _Terms(term for term in terms if len(term) >= _SHORTEST_IN_A_TEXT)
        self._in_cell = _Terms(
            name for name in names if len(name) >= _SHORTEST_IN_A_CELL and not name.isalpha()
        )
        self._whole = names

    def text(self, text: str) -> str:
        return self._in_text.blanked(text)

    def cells(self, details: Details) -> Details:
        members = [
            one | {"columns": {k: self._in_cell.blanked(v) for k, v in one["columns"].items()}}
            for one in details["members"]
        ]
        return details | {"members": members}

    def document(self, document: Document, erased: Collection[int]) -> Any:
        value = document.value
        match document.kind:
            case "details":
                return self.cells(value)
            case "placement":
                return value | {"note": self.text(value["note"])}
            case "plan":
                overrides = [
                    [case, there, locked, "" if case in erased else self.text(reason)]
                    for case, there, locked, reason in value["overrides"]
                ]
                return value | {"name": self.text(value["name"]), "overrides": overrides}
            case "reason":
                return self.text(value)
            case "data" if isinstance(value, list):
                return list(map(self.text, value))
            case "data":
                return self._in_mapping(value)
        return value

    def _in_mapping(self, value: Any, among_rows: bool = False) -> Any:
        """A mapping names people only where it keeps or leaves out rows."""
        if isinstance(value, dict):
            return {
                key: self._in_mapping(item, among_rows or key in ("keep", "leave_out"))
                for key, item in value.items()
            }
        if isinstance(value, list):
            return [self._in_mapping(item, among_rows) for item in value]
        is_named = among_rows and isinstance(value, str) and name_key(value) in self._whole
        return BLANK if is_named else value


class _Terms:
    """Finds whole words and phrases by lookup. A year has too many for one pattern."""

    _WORD = re.compile(r"\w+")

    def __init__(self, terms: Iterable[str]) -> None:
        self._phrases = {tuple(self._WORD.findall(term)) for term in terms} - {()}
        self._lengths = sorted({len(phrase) for phrase in self._phrases}, reverse=True)

    def blanked(self, text: str) -> str:
        found = list(self._WORD.finditer(text)) if self._phrases else []
        keys, parts, done, at = [name_key(word[0]) for word in found], [], 0, 0
        while at < len(found):
            fitting = (n for n in self._lengths if at + n <= len(keys))
            length = next((n for n in fitting if tuple(keys[at : at + n]) in self._phrases), 0)
            if length:
                parts += [text[done : found[at].start()], BLANK]
                done = found[at + length - 1].end()
            at += length or 1
        return "".join(parts) + text[done:]


def _names(details: Details) -> list[str]:
    named: list[Any] = [details, *details["members"]]
    return [one[key] for one in named for key in ("name", "alias") if key in one]


def _keys(terms_of: Callable[[Details], list[str]], cases: Iterable[Details]) -> set[str]:
    return {name_key(term) for one in cases if "name_digest" not in one for term in terms_of(one)}


def _identifying_cells(details: Details) -> list[str]:
    return [
        text
        for member in details["members"]
        for header, text in member["columns"].items()
        if text and _IDENTIFYING.search(words(header))
    ]
