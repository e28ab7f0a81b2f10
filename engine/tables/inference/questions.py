"""Doubts that would change the plan. Each answer is a piece of a mapping."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

NUMBER = "\0number\0"
"""In an answer, stands for a number that the user has yet to give."""

_MOST_PRINTED = 6
_ACCUMULATING = ("leave_out", "not_totals", "add_up")


@dataclass(frozen=True)
class Answer:
    label: str
    changes: Mapping[str, Any]

    @property
    def needs_number(self) -> bool:
        return json.dumps(NUMBER) in json.dumps(self.changes)

    def as_json(self, number: str = "N") -> str:
        return json.dumps(self.changes, ensure_ascii=False).replace(json.dumps(NUMBER), number)

    def applied(self, mapping: Mapping[str, Any], number: float = 0) -> dict[str, Any]:
        """A copy of the mapping, with this answer in it."""
        return _merged(mapping, json.loads(self.as_json(f"{number:.15g}")))


class Question(str):
    """A problem that the user can settle without changing the files.

    As a sentence it ends with its answers, for those who write their mapping by hand.
    """

    text: str
    answers: tuple[Answer, ...]


def question(text: str, answers: Sequence[Answer]) -> Question:
    # The last answer is often of another kind than those before it.
    shown = (
        answers if len(answers) <= _MOST_PRINTED else [*answers[: _MOST_PRINTED - 1], answers[-1]]
    )
    printed = "; ".join(f"{answer.label}: {answer.as_json()}" for answer in shown)
    asked = Question(f"{text} To answer, add one of these to a mapping (--mapping FILE). {printed}")
    asked.text, asked.answers = text, tuple(answers)
    return asked


def _merged(given: Mapping[str, Any], changes: Mapping[str, Any], depth: int = 0) -> dict[str, Any]:
    merged = dict(given)
    for key, value in changes.items():
        before = merged.get(key)
        if isinstance(value, dict):
            before = {"file": before} if isinstance(before, str) else before or {}
            value = _merged(before, value, depth + 1)
        elif depth == 1 and key in _ACCUMULATING and isinstance(before, list) and value is not True:
            value = list(dict.fromkeys([*before, *value]))
        merged[key] = value
    return merged
