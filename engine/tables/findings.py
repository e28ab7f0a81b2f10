"""What a reading has to tell the user."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import TypeVar

from engine.problem.errors import InputError

Fault = TypeVar("Fault")

_MOST_OF_A_KIND = 15
_MOST = 150
UNUSED_COLUMNS = "kept for your reference"


class Note(str):
    """A notice that is mere information. Any other could change the plan."""


def warnings_among(notices: Iterable[str]) -> tuple[str, ...]:
    return tuple(notice for notice in notices if not isinstance(notice, Note))


def notes_among(notices: Iterable[str]) -> tuple[str, ...]:
    return tuple(notice for notice in notices if isinstance(notice, Note))


class Findings:
    """Problems stop the reading, but only once all are known. Notices say what was assumed."""

    def __init__(self) -> None:
        self.problems: list[str] = []
        self.notices: list[str] = []

    def problem(self, place: str, text: str) -> None:
        self.problems.append(f"{place}: {text}")

    def notice(self, place: str, text: str) -> None:
        self.notices.append(Note(f"{place}: {text}"))

    def warning(self, place: str, text: str) -> None:
        """A notice of something that changes the plan if it was not meant."""
        self.notices.append(f"{place}: {text}")

    def each(
        self, place: str, faults: Sequence[Fault], describe: Callable[[Fault], tuple[str, str]]
    ) -> None:
        """Problems of one kind, each described as (place, text). A long run is cut short."""
        shown = faults[: _MOST_OF_A_KIND if len(self.problems) < _MOST else 1]
        for fault in shown:
            self.problem(*describe(fault))
        if len(faults) > len(shown):
            self.problem(place, f"{len(faults) - len(shown):,} more have the same problem.")

    @contextmanager
    def collecting(self) -> Iterator[None]:
        """Note a problem that ends one step, so that the next steps can add theirs."""
        try:
            yield
        except InputError as error:
            self.problems.extend(error.problems)

    def error(self) -> InputError:
        return InputError(_shortened(self.problems, "problems"))

    def raise_problems(self) -> None:
        if self.problems:
            raise self.error()

    def told(self) -> tuple[str, ...]:
        return _shortened([*warnings_among(self.notices), *notes_among(self.notices)], "notices")


def _shortened(sentences: list[str], what: str) -> tuple[str, ...]:
    distinct = tuple(dict.fromkeys(sentences))
    if len(distinct) <= _MOST:
        return distinct
    return (*distinct[:_MOST], f"There are {len(distinct) - _MOST:,} more {what}.")
