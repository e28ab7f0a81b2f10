"""Each locality's own list of people, as a sheet or as a file."""

import re
from collections.abc import Iterable, Sequence

from engine.tables.formats.grid import Cell
from engine.tables.text import name_key, unused, words

Sheet = list[Sequence[Cell]]

# What Excel refuses in a sheet's name, or some file system in a file's.
_REFUSED = re.compile(r"""[\x00-\x1f\[\]:*?/\\<>|"]""")
# Excel allows 31 characters; the rest is for a number that tells two names apart.
_LONGEST = 26
# Excel keeps the first for itself, and Windows the others.
_RESERVED = ("history", "con", "prn", "aux", "nul")
_DEVICES = tuple(f"{device}{number}" for device in ("com", "lpt") for number in range(10))


def locality_sheets(
    localities: Sequence[str],
    header: Sequence[Cell],
    rows: Iterable[Sequence[Cell]],
    locality_of_row: Iterable[int],
    beside: Iterable[str] = (),
) -> dict[str, Sheet]:
    """A sheet for each locality that gets someone, under a name that none of `beside` has."""
    lists: dict[int, Sheet] = {}
    for row, locality in zip(rows, locality_of_row, strict=True):
        if locality >= 0:
            lists.setdefault(locality, [header]).append(row)
    others = {*beside}
    taken = {*others, *_RESERVED, *_DEVICES}
    sheets = {}
    for locality in sorted(lists):
        name = _REFUSED.sub(" ", localities[locality])[:_LONGEST].strip(" '.") or "Locality"
        # The reader finds the sheet “plan” by its words, whatever the punctuation.
        name = unused(f"{name} (list)" if words(name) in others else name, taken)
        taken.add(name_key(name))
        sheets[name] = lists[locality]
    return sheets
