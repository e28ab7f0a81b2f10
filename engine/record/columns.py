"""Which of the agency's own columns officers see, and which go to the localities."""

import re
from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace

from engine.problem.errors import InputError
from engine.problem.instance import Instance
from engine.problem.text import words
from engine.problem.wording import listed, quoted
from engine.record.snapshot import Snapshot
from engine.record.transaction import Transaction

_LIKELY = {
    "name": r"^((full|given|first|family|last|client) ?|sur|fore)?names?$",
    "care": r"\b(medical|health|illness|disab\w*|vulnerab\w*)\b",
    "tie": r"\b(ties?|near|relatives?)\b",
    "shown": r"^age$|\b(nationality|origin|arrival)\b|^((primary|main|first) )?language$",
}


@dataclass(frozen=True)
class ColumnChoice:
    """Each field holds headers of the migrants' own columns."""

    name: tuple[str, ...] = ()
    """Together they make a person's name."""
    shown: tuple[str, ...] = ()
    """In each row of the worklist."""
    care: tuple[str, ...] = ()
    """Whatever they say needs attention, as a medical need does."""
    tie: tuple[str, ...] = ()
    """They name a place that the family has a tie to, whether or not a rule goes by it."""
    sent: tuple[str, ...] = ()
    """To the localities. None is ever guessed."""


def is_chosen(snapshot: Snapshot | None) -> bool:
    return snapshot is not None and snapshot.setting("columns") is not None


def column_choice(snapshot: Snapshot | None, tables: Instance) -> ColumnChoice:
    """As the agency has chosen, or until then by the look of the headers."""
    if snapshot is not None and (stored := snapshot.setting("columns")) is not None:
        return ColumnChoice(**{role: tuple(headers) for role, headers in stored.items()})
    headers = [header for header, _ in tables.migrant_columns]
    return ColumnChoice(
        **{
            role: tuple(header for header in headers if re.search(pattern, words(header)))
            for role, pattern in _LIKELY.items()
        }
    )


def worth_sending(choice: ColumnChoice, tables: Instance) -> tuple[str, ...]:
    """A suggestion for the agency to check: what a locality needs in order to receive a family."""
    wanted = {*choice.name, *choice.shown, *choice.care, *tables.rules.columns("migrants")}
    return tuple(header for header, _ in tables.migrant_columns if header in wanted)


def choose(tx: Transaction, choice: ColumnChoice) -> None:
    if row := tx.now.rows["settings"].get("columns"):
        tx.unchanged(row)
    tx.set("columns_chosen", "columns", asdict(choice))


def choose_sent(tx: Transaction, headers: Sequence[str]) -> None:
    tables = tx.now.caseload.tables
    known = {words(header): header for header, _ in tables.migrant_columns}
    if unknown := [header for header in headers if words(header) not in known]:
        choices = listed(list(known.values()), 30) or "none"
        raise InputError(f"The cases have no column {quoted(unknown[0])}. Choose from {choices}.")
    sent = tuple(known[words(header)] for header in headers)
    choose(tx, replace(column_choice(tx.now, tables), sent=sent))
