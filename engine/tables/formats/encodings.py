"""From bytes to text, whichever program saved them."""

import codecs
import re
from collections import Counter

from engine.problem.errors import InputError
from engine.problem.wording import quoted
from engine.tables.formats.spelling import surprise

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
CODE_PAGES = {
    "cp1252": "Windows-1252",
    "cp1250": "Central European",
    "cp1254": "Turkish",
    "cp1257": "Baltic",
    "mac_roman": "Mac Roman",
    "cp850": "DOS 850",
    "cp1251": "Cyrillic",
    "cp1253": "Greek",
    "cp1255": "Hebrew",
    "cp1256": "Arabic",
    "cp932": "Japanese",
    "gbk": "Simplified Chinese",
    "cp950": "Traditional Chinese",
    "cp949": "Korean",
}
ENCODINGS = ("utf-8", "utf-16", *CODE_PAGES)
# In bits, as `surprise` counts: how much rarer a page is than Windows-1252, and a safe lead.
_RARITY = {**dict.fromkeys(CODE_PAGES, 5.0), "cp1252": 0.0, "mac_roman": 7.0, "cp850": 7.0}
_CLEAR_LEAD = 4.0
_ERROR_A_WORD = 1.5
_SAMPLE = 1_000_000
_WORDS_A_BYTE = 6
_STRAY_BYTE = re.compile("[\udc80-\udcff]")
_FOREIGN_WORD = re.compile(r"[A-Za-z]{0,20}[^\x00-\x7f][^\x00-\x40\x5b-\x60\x7b-\x7f]{0,20}")


class UnclearEncodingError(InputError):
    """Several code pages give likely text, and only the user knows which is meant."""


def decode(data: bytes, place: str, encoding: str | None) -> tuple[str, list[str]]:
    """The text, and a notice if the encoding had to be guessed.

    `encoding` is the user's word on files that are not Unicode. Without it, a guess that could
    as well be another raises `UnclearEncodingError`.
    """
    wide = _wide_encoding(data)
    try:
        return data.decode(wide or "utf-8-sig"), []
    except UnicodeDecodeError:
        if wide:
            raise _unreadable(place, f"is not whole {wide.upper()} text") from None
    if encoding:
        try:
            return data.decode(encoding), []
        except UnicodeError:
            raise _unreadable(place, f"is not {encoding} text, as the mapping says") from None
    text, name = _guess(data, place)
    example = _FOREIGN_WORD.search(text)
    return text, [
        f"read as {name} text, which gives {quoted(example[0] if example else '')}. "
        "If that is spelt wrongly, save the file as CSV UTF-8."
    ]


def _unreadable(place: str, why: str) -> InputError:
    return InputError(f"{place}: the file {why}. Save it again as CSV UTF-8.")


def _wide_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[:400:2], data[1:400:2]
    for high, low, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if high.count(0) > len(high) / 2 and low.count(0) < len(low) / 10:
            return encoding
    return None


def _guess(data: bytes, place: str) -> tuple[str, str]:
    sample = b"\n".join(line for line in data.splitlines() if not line.isascii())[:_SAMPLE]
    words = _telling_words(sample)
    if _is_partly_utf8(words):
        text = data.decode("utf-8-sig", "surrogateescape")
        return _STRAY_BYTE.sub(_as_windows_letter, text), "UTF-8 mixed with Windows-1252"
    # Only old Mac programs end lines with a carriage return alone.
    is_from_mac = b"\r" in data and b"\n" not in data
    rarity = _RARITY | ({"mac_roman": -_CLEAR_LEAD} if is_from_mac else {})
    readings = {page: [word.decode(page, "replace") for word in words] for page in CODE_PAGES}
    bits = {page: rarity[page] + surprise(" ".join(readings[page]), page) for page in CODE_PAGES}
    best, *others = sorted(CODE_PAGES, key=bits.__getitem__)
    rivals = {tuple(readings[best]): best}
    for page in others:
        # The bits are rough, and their error grows with every word that is read differently.
        differing = sum(map(str.__ne__, readings[best], readings[page])) * (best != "cp1252")
        if bits[page] < bits[best] + max(_CLEAR_LEAD, _ERROR_A_WORD * differing):
            rivals.setdefault(tuple(readings[page]), page)
    if len(rivals) > 1:
        raise _question(place, rivals)
    return data.decode(best, "replace"), CODE_PAGES[best]


def _telling_words(sample: bytes) -> list[bytes]:
    """A few words for each byte outside ASCII, since pages may differ in a single letter."""
    seen: Counter[int] = Counter()
    words = []
    for word in dict.fromkeys(re.findall(rb"[\x40-\xff]{1,60}", sample)):
        high = {byte for byte in word if byte > 0x7F}
        if any(seen[byte] < _WORDS_A_BYTE for byte in high):
            seen.update(high)
            words.append(word)
    return words


def _is_partly_utf8(words: list[bytes]) -> bool:
    """As when rows are pasted from an older file. Other scripts pass for UTF-8 only in snatches."""
    texts = [word.decode("utf-8", "surrogateescape") for word in words]
    sound = sum(len(re.findall("[^ -~]", text)) for text in texts if not _STRAY_BYTE.search(text))
    broken = [text for text in texts if _STRAY_BYTE.search(text)]
    are_latin = all(re.search("[A-Za-z]", text) or len(text) == 1 for text in broken)
    return sound >= len(broken) * (1 if are_latin else 10)


def _as_windows_letter(stray: re.Match[str]) -> str:
    return bytes([ord(stray[0]) - 0xDC00]).decode("cp1252", "replace")


def _question(place: str, rivals: dict[tuple[str, ...], str]) -> UnclearEncodingError:
    spellings = max(zip(*rivals, strict=True), key=lambda word: len(set(word)))
    choices = [
        f"{quoted(word)} in {page} ({CODE_PAGES[page]})"
        for word, page in zip(spellings, rivals.values(), strict=True)
    ]
    return UnclearEncodingError(
        f"{place}: the file does not say which encoding it has. One word is "
        f"{', and '.join(choices)}. Choose the encoding that spells it rightly, on the Data page "
        f'or in a mapping, as in {{"encoding": "{next(iter(rivals.values()))}"}}. '
        "Or save the file as CSV UTF-8."
    )
