"""How names are compared, and kept from running as formulas."""

import difflib
import re
import unicodedata
from collections.abc import Collection, Iterable, Sequence
from functools import lru_cache
from itertools import islice

NOTHING = frozenset(
    ["", "na", "n/a", "n.a.", "#n/a", "#nv", "nan", "null", "none", "-", "--", ".", "k.a.", "\\n"]
)
NO_LIMIT = frozenset(["unlimited", "no limit", "inf", "infinity", "∞"])
_YES = "yes y true t x ja j oui si sí sim wahr vrai ok allowed ✓ ✔ ✅"
_NO = "no n false f nein non nee não falsch faux ✗ ✘ ❌"
YES, NO = frozenset(_YES.split()), frozenset([*_NO.split(), "not allowed"])
LIST_SEPARATORS = re.compile(r"[;,\n\uff1b\uff0c\u060c]")

_INVISIBLE = "\u00ad\u200b\u200e\u200f\u202a\u202b\u202c\u2060\ufeff"
_TYPOGRAPHY = str.maketrans(
    "\u2018\u2019\u201c\u201d\u2010\u2011\u2013\u2014", "''\"\"----", _INVISIBLE
)
_FORMULA = re.compile(r"'*\s*[=+\-@\uff1d\uff0b\uff0d\uff20]|'*[\t\r]")
_NEGATIVE_NUMBER = re.compile(r"-[0-9]+(\.[0-9]+)?")
_FORCED_TEXT = re.compile(r'="([^"]*)"')


def tidy(text: str) -> str:
    """A name as it is shown."""
    if text.isascii():
        return text.strip()
    return unicodedata.normalize("NFC", text.strip().strip(_INVISIBLE).strip())


def name_key(text: str) -> str:
    """Equal for two spellings of one name. Accents and leading zeros tell names apart."""
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text).translate(_TYPOGRAPHY)
    return " ".join(text.casefold().split())


def term_key(text: str) -> str:
    """For professions and needs, which are typed as words, and so may end in a full stop."""
    return name_key(text).rstrip(". ")


def unwrapped(text: str) -> str:
    return " ".join(re.sub(r"-\r?\n", "-", text).split())


def header_key(text: str) -> str:
    """Equal for a header and the same wrapped over lines, with or without a hyphen."""
    return re.sub(r"(?<=[^\W\d])-(?= ?[^\W\d])| ", "", name_key(text))


@lru_cache(maxsize=4096)
def words(text: str) -> str:
    """Equal for two spellings of one header: `Locked_To`, `lockedTo` and `locked to:`."""
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text[:200])
    letters = unicodedata.normalize("NFKD", name_key(text))
    bare = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return " ".join(re.findall(r"[^\W_]+", bare))


def natural_order(text: str) -> str:
    """Sorts P2 before P10."""
    return re.sub(r"[0-9]+", lambda digits: digits[0].zfill(12), name_key(text))


def nearest(name: str, names: Iterable[str], *, cutoff: float = 0.0) -> list[str]:
    """Up to three names, the most alike first. Only the first few thousand are compared."""
    spelt = {words(other): other for other in islice(names, 3000)}
    return [spelt[key] for key in difflib.get_close_matches(words(name), spelt, 3, cutoff)]


def most_alike(name: str, names: Sequence[str]) -> list[str]:
    """As `nearest`, but a name that holds its word comes first: “Social care” for “care”."""
    stems = {word[:5] for word in words(name).split() if len(word) > 2}
    sharing = [other for other in names if stems & {word[:5] for word in words(other).split()}]
    return list(dict.fromkeys([*nearest(name, sharing), *nearest(name, names)]))[:3]


def unused(name: str, taken: Collection[str]) -> str:
    """The name, numbered if its key is among those taken."""
    candidate, number = name, 1
    while name_key(candidate) in taken:
        number += 1
        candidate = f"{name} {number}"
    return candidate


def guarded(text: str) -> str:
    """Text for a CSV cell, with an apostrophe first if a spreadsheet would run it."""
    return "'" + text if _FORMULA.match(text) and not _NEGATIVE_NUMBER.fullmatch(text) else text


def unguarded(text: str) -> str:
    """The reverse of `guarded`, and of the `="007"` with which other programs keep zeros."""
    if text.startswith("'") and _FORMULA.match(text):
        return text[1:]
    forced = text.startswith('="') and _FORCED_TEXT.fullmatch(text)
    return forced[1] if forced else text
