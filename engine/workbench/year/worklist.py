"""The record's cases by status, and a search through all its years."""

import unicodedata
from datetime import date
from weakref import WeakKeyDictionary

from engine.record.rows import CaseRow, Document, Status
from engine.record.snapshot import Snapshot

LISTS: dict[Status, str] = {
    "open": "To place",
    "held": "On hold",
    "offered": "Offered",
    "confirmed": "Confirmed",
    "arrived": "Arrived",
}
_MOST_PRESSING: tuple[Status, ...] = ("open", "offered", "held", "confirmed", "arrived")
_ACCENTS = dict.fromkeys(range(0x300, 0x370))

# An erasure replaces a document, and so takes its entry away too.
_texts: WeakKeyDictionary[Document, str] = WeakKeyDictionary()


def by_status(snapshot: Snapshot) -> dict[Status, list[CaseRow]]:
    """Whoever has waited longest is first, and of placed cases the latest.

    An earlier year's are listed only while they wait for a reply. A search finds the others.
    """
    lists: dict[Status, list[CaseRow]] = {status: [] for status in LISTS}
    for case in snapshot.cases:
        if case.status == "offered" or (case.status in lists and case.year == snapshot.year.id):
            lists[case.status].append(case)
    lists["open"].sort(key=lambda case: case.added)
    lists["offered"].sort(key=lambda case: case.reply_by or date.max)
    lists["confirmed"].sort(key=lambda case: -(case.batch or 0))
    lists["arrived"].sort(key=lambda case: -case.seq)
    return lists


def most_pressing(lists: dict[Status, list[CaseRow]]) -> Status:
    return next((status for status in _MOST_PRESSING if lists[status]), "open")


def search(snapshot: Snapshot, query: str) -> list[CaseRow]:
    """The cases that have every word in some name, cell or need, or in their locality's name.

    Accents do not count. A case with just that number is first, and then the latest.
    """
    wanted = _plain(query).replace(",", " ").split()
    places = {one.locality: _plain(one.name) for one in snapshot.rows["quotas"].values()}
    found = []
    for case in reversed(snapshot.cases):
        text, there = _text(snapshot.documents[case.details]), places.get(case.locality, "")
        if all(word in text or word in there for word in wanted):
            found.append(case)
    exact = snapshot.find(query.strip())
    return sorted(found, key=lambda case: case is not exact)


def _text(document: Document) -> str:
    if (text := _texts.get(document)) is None:
        details = document.value
        cells = [details["name"], details.get("alias", ""), *details["needs"]]
        for member in details["members"]:
            cells += [
                member["name"],
                member.get("alias", ""),
                member["profession"],
                *member["columns"].values(),
            ]
        text = _texts[document] = _plain("\n".join(cells))
    return text


def _plain(text: str) -> str:
    folded = text.casefold()
    return folded if text.isascii() else unicodedata.normalize("NFKD", folded).translate(_ACCENTS)
