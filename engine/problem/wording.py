"""Lists and counts as they stand in sentences."""

from collections.abc import Sequence


def joined(shown: Sequence[str], more: int = 0) -> str:
    """As in “a, b and c”, or “a, b and 7 more”."""
    texts = [*shown, f"{more:,} more"] if more > 0 else shown
    return " and ".join(filter(None, [", ".join(texts[:-1]), *texts[-1:]]))


def amount(value: float) -> str:
    return f"{round(float(value), 9) + 0.0:,.12g}"


def counted(count: float, one: str, many: str = "") -> str:
    return f"1 {one}" if count == 1 else f"{amount(count)} {many or one + 's'}"


def head_count(count: float) -> str:
    return counted(count, "person", "people")
