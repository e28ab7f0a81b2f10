"""What a command works with: the record as it is now, and the events that it adds."""

import getpass
import hashlib
import secrets
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, date, datetime
from typing import Any, NoReturn, TypeAlias, TypeVar

from engine.problem.errors import RulesError
from engine.record.history import sentence_with_author
from engine.record.rows import (
    TABLE_OF,
    CaseRow,
    Document,
    DocumentKind,
    EventRow,
    Row,
    SettingRow,
    applied,
    as_json,
)
from engine.record.snapshot import Snapshot

R = TypeVar("R", bound=Row)
_MOST_EVENTS_TOLD = 5


class ConflictError(RulesError):
    """What was to be changed has changed since the one who decides last saw it.

    Attributes
    ----------
    problems
        What has happened, by whom and when.
    """


class DoubtError(RulesError):
    """A change breaks a rule or has an odd date. With `anyway`, it is recorded as an exception.

    Attributes
    ----------
    problems
        A sentence for each doubt.
    """


@dataclass(frozen=True)
class Stamp:
    """What goes with every command."""

    by: str | None = None
    """The system account by default."""
    reason: str = ""
    key: str | None = None
    """A command with the key of an earlier one does nothing."""
    seen: int | None = None
    """The last event that the one who decides has seen."""
    day: date | None = None
    anyway: bool = False

    @property
    def key_digest(self) -> str | None:
        """A key may hold a case's name, which could not be erased from the log."""
        return None if self.key is None else hashlib.sha256(ascii(self.key).encode()).hexdigest()


class Transaction:
    """Nothing reaches the record until the command has returned."""

    def __init__(
        self,
        snapshot: Snapshot,
        stamp: Stamp,
        record: str,
        events_since: Callable[[Row, int], Iterable[EventRow]],
    ) -> None:
        self.before, self.stamp, self.record = snapshot, stamp, record
        self.day = stamp.day or date.today()
        self.events: list[EventRow] = []
        self.documents: dict[int, Document] = {}
        self.last_seq = snapshot.seq
        self._events_since = events_since
        self._signature = (
            secrets.token_hex(8),
            datetime.now(UTC).isoformat(timespec="seconds"),
            ((stamp.by or "").strip() or _system_account()).encode(errors="replace").decode(),
        )
        self._now, self._applied = snapshot, 0
        self._rows: dict[tuple[str, Any], Row] = {}
        self._last_ids: dict[str, int] = {}
        self._reasons: dict[tuple[int | None, str], int] = {}

    @property
    def now(self) -> Snapshot:
        """With the events so far."""
        self._now = self._now.after(self.events[self._applied :], self.documents)
        self._applied = len(self.events)
        return self._now

    # Checks

    def case(self, name: str) -> CaseRow:
        return self.unchanged(self.now.case(name))

    def cases(self, names: Sequence[str]) -> list[CaseRow]:
        """Each once, however often it is named."""
        cases = list({case.id: case for case in map(self.now.case, names)}.values())
        self.require_unchanged(cases)
        return cases

    def unchanged(self, row: R) -> R:
        self.require_unchanged([row])
        return row

    def require_unchanged(self, rows: Iterable[Row]) -> None:
        seen = self.stamp.seen
        if seen is not None and (newer := [r for r in rows if seen < r.seq <= self.before.seq]):
            self.refuse_for_news(newer, seen)

    def refuse_for_news(self, rows: Sequence[Row], seen: int) -> NoReturn:
        events = [event for row in rows for event in self._events_since(row, seen)]
        told = [sentence_with_author(event, self.before) for event in events[:_MOST_EVENTS_TOLD]]
        more = [f"And {len(events) - len(told):,} more changes."] * (len(events) > len(told))
        raise ConflictError(
            ["Nothing was recorded, because of what has happened in the meantime.", *told, *more]
        )

    def doubt(self, problems: Sequence[str]) -> dict[str, Any]:
        """Stops the command unless it is made `anyway`. Returns the facts that its event gains."""
        if problems and not self.stamp.anyway:
            raise DoubtError(problems)
        return {"exception": True} if problems else {}

    # Changes

    def new_id(self, table: str) -> int:
        if table not in self._last_ids:
            known = self.before.documents if table == "documents" else self.before.rows[table]
            self._last_ids[table] = max(known, default=0)
        self._last_ids[table] += 1
        return self._last_ids[table]

    def new_people(self, count: int) -> int:
        """The first of so many ids."""
        first = (self._last_ids.get("people") or self.before.last_person) + 1
        self._last_ids["people"] = first + count - 1
        return first

    def document(self, kind: DocumentKind, value: Any, case: int | None = None) -> int:
        number = self.new_id("documents")
        self.documents[number] = Document.of(kind, value, case)
        return number

    def rewrite(self, number: int, value: Any) -> None:
        """Only an erasure may do this."""
        old = self.before.documents[number]
        self.documents[number] = Document.of(old.kind, value, old.case)

    def reason(self, case: int | None = None, text: str | None = None) -> int | None:
        """The document of the command's reason. Each case has its own, to be erased with it."""
        text = (self.stamp.reason if text is None else text).strip()
        if text and (case, text) not in self._reasons:
            self._reasons[case, text] = self.document("reason", text, case)
        return self._reasons.get((case, text))

    def add(self, kind: str, row: R, **event: Any) -> R:
        defaults, fields = row._field_defaults, row._asdict()
        after = {
            name: value
            for name, value in fields.items()
            if name != "id" and (name not in defaults or value != defaults[name])
        }
        return self._emit(kind, row, None, after, event)

    def change(self, kind: str, row: R, fields: dict[str, Any], **event: Any) -> R:
        """An event is added even if no field changes. `event` gives its further fields."""
        row = self._rows.get((TABLE_OF[type(row)], row.id), row)  # type: ignore[assignment]
        after = {name: value for name, value in fields.items() if getattr(row, name) != value}
        return self._emit(kind, row, {name: getattr(row, name) for name in after}, after, event)

    def update(self, kind: str, row: R, fields: dict[str, Any], **event: Any) -> None:
        """As `change`, unless the row already has these values."""
        latest = self._rows.get((TABLE_OF[type(row)], row.id), row)
        if any(getattr(latest, name) != value for name, value in fields.items()):
            self.change(kind, row, fields, **event)

    def set(self, kind: str, name: str, value: Any, holds: DocumentKind = "data") -> None:
        """Put a setting in force, unless it is."""
        if as_json(self.now.setting(name)) != as_json(value):
            document = None if value is None else self.document(holds, value)
            if row := self.now.rows["settings"].get(name):
                self.change(kind, row, {"document": document})
            else:
                self.add(kind, SettingRow(name, document))

    def note(self, kind: str, **event: Any) -> None:
        """An event that changes no row."""
        self._append(kind, {"reason": self.reason()} | event)

    def _emit(self, kind: str, row: R, before: Any, after: Any, event: dict[str, Any]) -> R:
        table = TABLE_OF[type(row)]
        if "reason" not in event:
            event["reason"] = self.reason(row.id if isinstance(row, CaseRow) else None)
        subject = {"subject": table, "row": row.id, "before": before, "after": after}
        made = applied(self._append(kind, subject | event), None if before is None else row)
        self._rows[table, row.id] = made
        return made  # type: ignore[return-value]

    def _append(self, kind: str, fields: dict[str, Any]) -> EventRow:
        self.last_seq += 1
        fields = {"day": self.day} | fields | {"about": fields.get("about") or None}
        self.events.append(EventRow(self.last_seq, *self._signature, kind, **fields))
        return self.events[-1]


Command: TypeAlias = Callable[[Transaction], object]


def _system_account() -> str:
    with suppress(KeyError, OSError, ImportError):
        return getpass.getuser()
    return "unknown"
