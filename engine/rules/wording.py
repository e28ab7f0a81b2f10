"""Pieces of the sentences that explain the rules."""

from collections.abc import Iterable, Sequence

from engine.problem.wording import joined

_MOST_NAMES = 10


def listed(texts: Sequence[str]) -> str:
    return joined(texts[:_MOST_NAMES], len(texts) - _MOST_NAMES)


def quoted(texts: Iterable[str]) -> str:
    return listed([f"“{text}”" for text in texts])


def named(names: Sequence[str], indices: Iterable[int]) -> str:
    return quoted(names[index] for index in indices)
