"""What a header means."""

import difflib
import re
from functools import lru_cache

from engine.tables.schema import EVERY_TABLE, FIELDS
from engine.tables.text import words

HEAD_COUNTS = re.compile(
    r"\b(adults?|child(ren)?|kids|minors|seniors|elderly|infants|men|women|dependa?e?nts"
    r"|erwachsene|kinder|adultes|enfants|adultos|ninos)\b"
)

_REMARK = re.compile(
    r"[(\[\uff08][^()\[\]]*[)\]\uff09]|\b(in )?(percent|pct)\b|in %|\b(fy ?)?20\d\d\b", re.I
)
_PERCENT = re.compile(r"[%\uff05]|(?<![a-z])(per ?cent(age)?|pct|prozent)(?![a-z])", re.I)
_ORDINALS = (
    r"first|top|erst\w*|premiere?|primer[oa]?",
    r"second|zweit\w*|deuxieme|segund[oa]",
    r"third|dritt\w*|troisieme|tercer[oa]?",
    *("fourth", "fifth", "sixth", "seventh", "eighth", "ninth", "tenth"),
)


def says_percent(header: str) -> bool:
    return bool(_PERCENT.search(header))


@lru_cache(maxsize=4096)
def field_of(table: str, header: str) -> tuple[float, str] | None:
    """The field that a header names, after its rank: 0 for the field's own name."""
    whole, bare = words(header), words(_REMARK.sub(" ", header[:200]))
    # “Capacity (school)” is the capacity only if nothing else is.
    for spelling, penalty in ((whole, 0.0), (bare, 50.0 if resource_of(table, header) else 0.5)):
        for field, known in FIELDS[table].items():
            if spelling in known:
                return known.index(spelling) + penalty, field
    slips = difflib.get_close_matches(bare, FIELDS[table], 1, 0.84) if len(bare) > 5 else []
    return (100.0, slips[0]) if slips else None


def resource_of(table: str, header: str) -> tuple[str, str] | None:
    """The two parts of `uses X`, `capacity X` or `minimum X`; also of `X capacity` and the like."""
    header = " ".join(header[:200].split())
    for pattern in (
        r"{}[ _:-]*[(\[](.+)[)\]]",
        r"{}\.?[ _:-]+(.+)",
        "{}(?-i:([A-Z].*))",
        "(.+?)[ _-]+{}",
    ):
        for column in EVERY_TABLE[table].per_resource:
            match = re.fullmatch(pattern.format(f"(?:{'|'.join(column.headers)})"), header, re.I)
            if match and words(match[1]):
                return column.name, match[1]
    return None


def ordinal_in(text: str) -> int | None:
    """The 2 of “2nd”, “second choice” or “Choice_2”."""
    for word in re.findall(r"[0-9]+|[^\W\d]+", words(text)):
        if word.isascii() and word.isdigit():
            return int(word) if len(word) < 4 else None
        for rank, pattern in enumerate(_ORDINALS, 1):
            if re.fullmatch(pattern, word):
                return rank
    return None
