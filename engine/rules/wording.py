"""Pieces of the sentences that explain the rules."""

from collections.abc import Iterable, Sequence

_MOST_NAMES = 10


def listed(texts: Sequence[str]) -> str:
    """As in “a, b and c”. A long list ends with a count."""
    shown = list(texts[:_MOST_NAMES])
    if len(texts) > _MOST_NAMES:
        shown.append(f"{len(texts) - _MOST_NAMES:,} more")
    return " and ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))


def quoted(texts: Iterable[str]) -> str:
    return listed([f"“{text}”" for text in texts])


def named(names: Sequence[str], indices: Iterable[int]) -> str:
    return quoted(names[index] for index in indices)


def people(count: float) -> str:
    return "1 person" if count == 1 else f"{amount(count)} people"


def places(count: float) -> str:
    return "1 place" if count == 1 else f"{amount(count)} places"


def amount(value: float) -> str:
    return f"{round(float(value), 9) + 0.0:,.12g}"
