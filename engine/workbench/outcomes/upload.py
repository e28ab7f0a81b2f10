"""An uploaded file of outcomes, until it is recorded."""

from dataclasses import dataclass, field

import pandas as pd

from engine.problem.text import name_key
from engine.record import outcomes
from engine.record.outcomes import Line, Matched
from engine.record.snapshot import Snapshot
from engine.record.transaction import Stamp, Transaction
from engine.tables.inference.history_columns import Headers
from engine.tables.readers.history import history_headers
from engine.tables.readers.outcomes import OutcomeTable, answer_words
from engine.workbench.bench import Workbench
from engine.workbench.state import State

_SAID = {
    "changed": "Changed: the file's answer replaces the record's",
    "unknown": "Not in the record, or erased from it",
    "ambiguous": "Several people have had this number",
    "not placed": "Not confirmed in any locality",
    "conflicting": "In the file with different answers",
}


@dataclass(eq=False)
class OutcomesUpload:
    files: dict[str, bytes]
    headers: Headers = field(init=False)
    meanings: dict[str, str] = field(default_factory=dict)
    """The file's own words for outcomes, each with what it means."""
    _read: tuple[object, OutcomeTable] | None = None

    def __post_init__(self) -> None:
        self.headers = history_headers(self.files)

    def table(self, snapshot: Snapshot, outcome: str, person: str | None) -> OutcomeTable:
        inputs = outcome, person, dict(self.meanings), snapshot.last_person
        if self._read is None or self._read[0] != inputs:
            mapping = {"names": {"outcomes": self.meanings}}
            self._read = inputs, outcomes.read_for(snapshot, self.files, outcome, mapping, person)
        return self._read[1]

    def words_used(self, snapshot: Snapshot, outcome: str) -> dict[str, str]:
        """The agency's own words in this column, each with the meaning that it is read by."""
        used = set(map(name_key, set(self.headers.cells[outcome])))
        known = outcomes.known_words(snapshot) | self.meanings
        return {word: meant for word, meant in known.items() if name_key(word) in used}

    def record(
        self,
        bench: Workbench,
        shown: State,
        table: OutcomeTable,
        days: int | None,
        holds_back: bool,
    ) -> None:
        def command(tx: Transaction) -> None:
            outcomes.remember(tx, self.meanings, days)
            outcomes.record_file(tx, table, days, holds_back=holds_back)

        key = f"{hash(tuple(table.rows))} {days} {holds_back}"
        bench.decide("recording outcomes", command, shown, Stamp(key=key))


def to_check(snapshot: Snapshot, matched: Matched) -> pd.DataFrame:
    """Every line that is more than a plain new or repeated answer."""
    rows = [
        (line.row.number, line.row.person, said, *map(answer_words, (line.row.answer, line.before)))
        for line in sorted(matched.lines, key=lambda line: line.verdict == "new")
        if (said := "; ".join(_doubts(snapshot, line)))
    ]
    return pd.DataFrame(rows, columns=["Row", "Person", "To check", "In the file", "In the record"])


def _doubts(snapshot: Snapshot, line: Line) -> list[str]:
    found = [_SAID[line.verdict]] if line.verdict in _SAID else []
    if line.is_news and line.due:
        found.append(f"Not due until {line.due}")
    if line.is_news and line.is_elsewhere and line.case:
        here = snapshot.locality_name(outcomes.placed_in(snapshot, line.case))
        found.append(f"The file has {line.row.locality}. It counts for {here}, as placed")
    if line.is_news and line.is_idle:
        found.append(outcomes.IDLE)
    return found
