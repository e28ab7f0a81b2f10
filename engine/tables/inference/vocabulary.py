"""What a header means."""

import difflib
import re
from collections.abc import Sequence
from functools import lru_cache

from engine.problem.text import words
from engine.tables.schema import EVERY_TABLE, FIELDS

HEAD_COUNTS = re.compile(
    r"\b(adults?|child(ren)?|kids|minors|seniors|elderly|infants|men|women|dependa?e?nts"
    r"|erwachsene|kinder|adultes|enfants|adultos|ninos)\b"
)

_THOUSANDS = (
    r"thousands(?! of (?!jobs|pers|people|places|vacan))|(?<=in )thousand|thous\.?|thsd|1k"
    r"|thousand(?= *($|[)\]]|jobs|pers|people|places|vacan))|ths(_\w+)?|tsd"
    r"|tausend\w*|milliers|(?<=en )miles|migliaia|milhares|tusen(tal)?|tusinde?|duizend\w*|tys"
    r"|['\u2019]000s?|000['\u2019]?s|(?<=[(\[])(000|k|mil|miles|1[ ,.]?000)(?=s?[)\]]| [a-z])"
    r"|(in|en|i|x|\u00d7) ?1[ ,.]?000s?|1[ ,.]?000['\u2019]?s|(?<=in )k|(?<=in )000"
    r"|(?<=_)(k|1?000)$|(?<=[^\W\d][,:] )(k|1?[ ,.]?000)(?=$| pers)"
)
_SCALES = {
    scale: re.compile(rf"(?<![^\W_])(?<!\d[,. ])({pattern})(?![^\W_]|[,.]\d)", re.I)
    for scale, pattern in (
        (1000, _THOUSANDS),
        (100, r"hundreds(?! of [^jp])|['\u2019]00s|(in|x) ?100s|x ?100"),
        (10, r"(?<=in )tens$|(?<=[(\[])tens(?=[)\]])|^tens$"),
        (10_000, "in 10000s|tens? (of )?thousands"),
        (1_000_000, r"millions(?! of [^jp])|(?<=in )million|millionen|(?<=in )mio|mio\."),
    )
}
_RATE = re.compile(r"\b(per|pro|je|pour|por) (cent|capita|mille|thousand|10{0,2}[ ,.]?00)", re.I)
_SHARE = re.compile(
    r"\b(shares?|proportions?|fractions?|rates?|ratio|key|anteil|andel|taux|tasa|\w*schlussel)\b"
)
_REMARK = re.compile(
    r"\b(in )?(thousands|hundreds|millions|1000s)\b|['\u2019]?\b000s\b|['\u2019]000\b|"
    r"[(\[\uff08][^()\[\]]*[)\]\uff09]|\b(in )?(percent|pct)\b|in %|\b(fy ?)?20\d\d\b"
    r"|\b(in|en|x) ?1[ ,.]?000\b",
    re.I,
)
_PERCENT = re.compile(r"[%\uff05]|(?<![a-z])(per ?cent(age)?|pct|prozent)(?![a-z])", re.I)
_PERIOD_WORDS = re.compile(
    r"((reference|ref|fiscal|financial|calendar|reporting|time) )?"
    r"(year|yr|fy|quarter|qtr|month|week|period|time|jahr|quartal|monat|zeit(raum)?|stichtag|annee"
    r"|trimestre|mois|periode?n?|ano|anno|mes|periodo|jaar|ar|kvartal|tid)|ref(erence)? date"
)
_MONTH = r"(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\.?"
_PERIOD = re.compile(
    rf"(fy ?|[qkh][1-4][ /-]?|{_MONTH}[ -]|\d\d?[/.])?(19[5-9]|20[0-9])\d"
    rf"([ /-]?([qkh][1-4]|[mw] ?\d\d?|{_MONTH})|[/\u2013-](\d\d|20\d\d))?\*?|q[1-4]",
    re.I,
)
_DATE = re.compile(r"(\d{4}-\d\d-\d\d|\d\d?[./-]\d\d?[./-](\d\d){1,2})([ T].*)?")
_CODE_WORDS = re.compile(
    r"(\b(id|no|nr|fips|geoid|zip|plz|ags|nuts|lau|key|index)|code|kode?|nummer)$"
)
_STATISTICS = re.compile(
    r"\b(population|pop|residents|inhabitants|einwohner|area|km2?|lat|latitude|lon|lng|longitude"
    r"|income|rent|wages?|salary|unemploy\w*|phone)\b"
)
_MARK = re.compile(
    r"[*:.\u2026\u2020\u2021\u2013\u2014/~?#-]{1,3}"
    r"|([<>\u2264\u2265]=?|under|(less|fewer) than) ?\d[\d.,]*"
    r"|\d+ ?(-|\u2013|to) ?\d+|[\[(][^\W\d]{1,4}[\])]|[^\W\d_]|n\.?[dp]\.?"
    r"|suppressed|confidential|withheld|nil|: ?[a-z]|-(99+|888+|666+)",
    re.I,
)
_ORDINALS = (
    r"first|top|erst\w*|premiere?|primer[oa]?",
    r"second|zweit\w*|deuxieme|segund[oa]",
    r"third|dritt\w*|troisieme|tercer[oa]?",
    *("fourth", "fifth", "sixth", "seventh", "eighth", "ninth", "tenth"),
)


def says_percent(header: str) -> bool:
    return bool(_PERCENT.search(header))


def says_share(header: str) -> bool:
    """Not for a remark such as “with 10% in reserve”."""
    percent = says_percent(re.sub(r"\d ?%", "", header))
    return percent or bool(_SHARE.search(words(header)) or _RATE.search(header))


def scale_in(text: str) -> int | None:
    """The 1000 of “jobs (thousands)”, but not of “jobs per 1,000 residents”."""
    text = " ".join(text[:300].split())
    scales = (scale for scale, pattern in _SCALES.items() if pattern.search(text))
    return None if _RATE.search(text) else max(scales, default=None)


def remarks_in(header: str) -> str:
    return " ".join(match[0] for match in _REMARK.finditer(header[:200])) + "%" * header.endswith(
        "%"
    )


def without_unit(header: str) -> str:
    def kept(remark: re.Match[str]) -> str:
        return "" if scale_in(remark[0]) or says_percent(remark[0]) else remark[0]

    return _REMARK.sub(kept, header).removesuffix("%").strip(" ,") or header


def is_period(text: str) -> bool:
    return bool(_PERIOD.fullmatch(text.strip()))


def split_period(header: str) -> tuple[str, str]:
    """The two parts of “care 2025” or “2025: care”; the second is empty if there is no period."""
    for pattern in (r"(?P<name>.+?)[ _,(]+(?P<when>{})\)?", r"(?P<when>{})[ _,:-]+(?P<name>.+)"):
        if match := re.fullmatch(pattern.format(_PERIOD.pattern), header[:200], re.I):
            return match["name"], match["when"]
    return header, ""


def is_statistic(header: str) -> bool:
    """Whether a column describes a place, and so counts neither its places nor its jobs."""
    return bool(_STATISTICS.search(words(header)))


def holds_periods(cells: Sequence[str]) -> bool:
    return _mostly(cells, _PERIOD)


def holds_dates(cells: Sequence[str]) -> bool:
    return _mostly(cells, _DATE)


def is_period_column(header: str, cells: Sequence[str]) -> bool:
    return bool(_PERIOD_WORDS.fullmatch(words(header))) or holds_periods(cells)


def holds_codes(header: str, cells: Sequence[str]) -> bool:
    """Whether a column identifies things, however much it looks like numbers."""
    texts = [cell.strip() for cell in cells[:200]]
    if _CODE_WORDS.search(words(header)) or any(re.fullmatch(r"0[0-9]+", text) for text in texts):
        return True
    if (
        is_statistic(header)
        or len(texts) < 3
        or not all(re.fullmatch("[0-9]{1,18}", text) for text in texts)
    ):
        return False
    numbers = list(map(int, texts))
    counting = numbers[0] < 2 and numbers == list(range(numbers[0], numbers[0] + len(numbers)))
    alike = len(texts[0]) > 3 and len(set(map(len, texts))) == 1 and len(set(texts)) == len(texts)
    return counting or (alike and (numbers == sorted(numbers) or len(texts[0]) > 4))


def _mostly(cells: Sequence[str], pattern: re.Pattern[str]) -> bool:
    filled = [text for cell in cells[:200] if (text := cell.strip())]
    return 4 * sum(bool(pattern.fullmatch(text)) for text in filled) >= 3 * len(filled) > 0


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


def is_mark(text: str) -> bool:
    """Whether a cell holds what statistics put in place of a number that they withhold."""
    return bool(_MARK.fullmatch(text.strip()))
