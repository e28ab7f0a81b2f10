"""From bytes to text, whichever program saved them."""

import codecs
import re

from engine.problem.errors import InputError
from engine.problem.wording import quoted

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_LATIN = {
    "cp1252": "Windows-1252",
    "mac_roman": "Mac Roman",
    "cp1250": "Windows-1250",
    "cp850": "DOS 850",
}
_OTHER_SCRIPTS = ["cp1251", "cp1256", "cp1253", "cp1255", "cp932", "gbk", "cp949", "cp950"]
ENCODINGS = ("utf-8", "utf-16", *_LATIN, "cp1254", "cp1257", *_OTHER_SCRIPTS)
_SAMPLE = 200_000
_STRAY_BYTE = re.compile("[\udc80-\udcff]")
_FOREIGN_WORD = re.compile(r"[A-Za-z]{0,20}[^\x00-\x7f][^\x00-\x40\x5b-\x60\x7b-\x7f]{0,20}")
_PUNCTUATION = "\u00a0\u2018\u2019\u201c\u201d\u2013\u2014\u2026\u20ac\u00b0\u00ab\u00bb"


def decode(data: bytes, place: str, encoding: str | None) -> tuple[str, list[str]]:
    """The text, and a notice if the encoding had to be guessed.

    `encoding` is the user's word on files that are not Unicode.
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
    text, name = _guess(data)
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


def _guess(data: bytes) -> tuple[str, str]:
    sample = b"\n".join(line for line in data.splitlines() if not line.isascii())[:_SAMPLE]
    as_utf8 = sample.decode("utf-8", "surrogateescape")
    if len(re.findall("[\u00a0-\ud7ff\ufeff]", as_utf8)) >= len(_STRAY_BYTE.findall(as_utf8)):
        # Rows pasted from an older file into a UTF-8 one.
        text = data.decode("utf-8-sig", "surrogateescape")
        return _STRAY_BYTE.sub(_as_windows_letter, text), "UTF-8 mixed with Windows-1252"
    # The first page wins a tie, and only old Mac programs end lines with a carriage return alone.
    pages = list(_LATIN) if b"\n" in data else ["mac_roman", *_LATIN]
    encoding = _other_script(sample) or min(
        pages, key=lambda page: _oddities(sample.decode(page, "replace"))
    )
    return data.decode(encoding, "replace"), _LATIN.get(encoding, encoding)


def _as_windows_letter(stray: re.Match[str]) -> str:
    return bytes([ord(stray[0]) - 0xDC00]).decode("cp1252", "replace")


def _other_script(sample: bytes) -> str | None:
    """Latin words have a few letters outside ASCII; words in other scripts have nothing else."""
    runs = [len(run) for run in re.findall(rb"[\x80-\xff]+", sample)]
    if sum(run for run in runs if run >= 3) <= sum(runs) / 2:
        return None
    from charset_normalizer import from_bytes

    foreign = b" ".join(re.findall(rb"[\x80-\xff][\x40-\xff]*", sample))
    best = from_bytes(foreign, cp_isolation=_OTHER_SCRIPTS).best()
    return best.encoding if best else None


def _oddities(text: str) -> int:
    """Symbols and capitals inside words. Detectors cannot tell Latin pages apart on short files."""
    count = 0
    for word in _FOREIGN_WORD.findall(text):
        count += sum(not (letter.isalpha() or letter in _PUNCTUATION) for letter in word)
        count += word.isalpha() and not (word.isupper() or word[1:] == word[1:].lower())
        count += len(re.findall("[a-z][\u2018\u201c\u201d\u2026\u20ac][a-z]", word))
    return count
