"""Names, lists and counts as they stand in sentences."""

from collections.abc import Iterable, Sequence


def joined(shown: Sequence[str], more: int = 0) -> str:
    """As in “a, b and c”, or “a, b and 7 more”."""
    texts = [*shown, f"{more:,} more"] if more > 0 else shown
    return " and ".join(filter(None, [", ".join(texts[:-1]), *texts[-1:]]))


def quoted(text: str) -> str:
    shown = "".join(letter if letter.isprintable() else " " for letter in text[:60])
    return f"“{shown}…”" if len(text) > 60 else f"“{shown}”"


def listed(items: Sequence[object], most: int = 5) -> str:
    """The first few, with texts in quotes."""
    shown = [quoted(item) if isinstance(item, str) else str(item) for item in items[:most]]
    return joined(shown, len(items) - most)


def named(names: Sequence[str], indices: Iterable[int], most: int = 10) -> str:
    return listed([names[index] for index in indices], most)


def amount(value: float) -> str:
    return f"{round(float(value), 9) + 0.0:,.15g}"


def counted(count: float, one: str, many: str = "") -> str:
    return f"1 {one}" if count == 1 else f"{amount(count)} {many or one + 's'}"


def head_count(count: float) -> str:
    return counted(count, "person", "people")
