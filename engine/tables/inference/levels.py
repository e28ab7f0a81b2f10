"""Rows that a name, a code or the layout sets above the others.

A table that lists only some of a region's towns has totals that add up to nothing in it.
"""

import math
import re
from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from itertools import accumulate, groupby

from engine.problem.text import words

_AREA = re.compile(
    r"\b(country|nation(al|wide)?|regions?|regional|provinc[ei]a?|state|(bundes)?land|fylke|lan)\b"
)
_DISTRICT = re.compile(
    r"\b(county|district|canton|kanton|(land)?kreis|departe?ment|area|greater)\b"
)
_NO_PLACE = re.compile(
    r"(the )?(whole|entire) (of )?\w+( \w+)?|\w+ as a whole|(nation|state|country) ?wide"
    r"|(national|regional|state|county) (average|mean|median)|national|hel[ae] (landet|riket)"
    r"|riket|koko maa|bundesgebiet|france (entiere|metropolitaine)|ensemble"
    r"|all(e|a)? (municipalit|kommun|gemeinde|local auth|count[ir]|distric|provinc|states|cit).*"
    r"|(of which|thereof|davon|darunter|dont|varav|herav|heraf|waarvan|di cui|de los cuales)\b.*"
    r"|unknown|un(allocated|assigned|specified)|unbekannt|uoppgitt|okand|onbekend|non precise"
    r"|(unknown|unspecified) (local|munici|region|area|county).*"
    r"|not (yet )?(allocated|assigned|known|stated|specified)\b.*"
)
# Towns have these names too, so one counts only if it is as large as all the towns together.
_COUNTRY = re.compile(
    r"australia|austria|osterreich|belgium|belgi(qu)?e|canada|denmark|danmark|england( and wales)?"
    r"|finland|suomi|france|germany|deutschland|great britain|ireland|ital(y|ia)|netherlands"
    r"|nederland|new zealand|norway|norge|poland|polska|portugal|scotland|spain|espana|sweden"
    r"|sverige|switzerland|schweiz|suisse|united kingdom|uk|united states|usa?|u s|wales"
    r"|european union.*|eu ?2[78].*"
)
# The codes of the United Kingdom's countries, regions and counties.
_BRITISH_AREA = re.compile(r"(K0[234]|[EWSN]92|E1[0-3])[0-9]{6}")
_LOOSEST_FIT = 2.5


def names_an_area(name: str) -> bool:
    return bool(_AREA.search(words(name)) or _DISTRICT.search(words(name)))


def is_area_level(label: str) -> bool:
    return bool(_AREA.fullmatch(words(label)))


def no_places(names: Sequence[str], values: Sequence[float]) -> set[int]:
    """Rows such as “Whole country”, “of which: centre” or “Not allocated”."""
    spelt = list(map(words, names))
    countries = {row for row, name in enumerate(spelt) if _COUNTRY.fullmatch(name)}
    rest = sum(value for row, value in enumerate(values) if row not in countries)
    is_national = 2 * len(countries) < len(names) and any(values[r] >= rest for r in countries)
    named = {row for row, name in enumerate(spelt) if _NO_PLACE.fullmatch(name)}
    return {row for row in named | (countries if is_national else set()) if values[row] > 0}


def are_serial(names: Sequence[str]) -> bool:
    """Whether names are as like as “Town 1” to “Town 9”, so that none is of another level."""
    parts = [re.fullmatch(r"(\D*?)0*([0-9]{1,9})", name) for name in names]
    if not all(parts):
        return False
    numbers = {int(part[2]) for part in parts if part}
    stems = {part[1] for part in parts if part}
    return len(stems) == 1 and max(numbers) - min(numbers) < len(numbers)


def above_by_code(codes: Sequence[str], values: Sequence[float]) -> set[int]:
    """Rows whose code begins the codes of others, as 01 or 0100 begins 0114."""
    british = {row for row, code in enumerate(codes) if _BRITISH_AREA.fullmatch(code)}
    if 0 < len(british) <= len(codes) / 2:
        return british
    order = sorted(range(len(codes)), key=codes.__getitem__)
    ordered = [codes[row] for row in order]
    spans = {}
    for at, code in enumerate(ordered):
        stem = re.sub(r"(00)+$|0{3,}$", "", code)
        start, end = bisect_right(ordered, code), bisect_left(ordered, stem + "\uffff")
        # A round postcode such as 10000 begins others by chance.
        if code and end > start and (len(stem) != 1 or len(code) < 4):
            spans[at] = start, end
    leaves = [0 if at in spans else values[row] for at, row in enumerate(order)]
    before = [0.0, *accumulate(leaves)]
    covered = {at for start, end in spans.values() for at in range(start, end)}.union(spans)
    holds = all(values[order[at]] >= 0.98 * (before[b] - before[a]) for at, (a, b) in spans.items())
    several = any(end - start > 1 for start, end in spans.values())
    is_tree = holds and several and 3 * len(covered) >= 2 * len(codes)
    return {order[at] for at in spans} if is_tree else set()


def above_by_layout(
    ranks: Sequence[Hashable], values: Sequence[float], *, is_plain: bool = True
) -> set[int]:
    """Rows of a rarer rank, if each is at least the sum of the rows that it heads or ends.

    Unless it is plain that the ranks are levels, several must fit, and each fairly closely.
    """
    usual, count = Counter(ranks).most_common(1)[0]
    uppers = {row for row, rank in enumerate(ranks) if rank != usual}
    if not uppers or count < 1.5 * len(uppers):
        return set()
    for order in (range(len(ranks)), range(len(ranks))[::-1]):
        runs = list(_runs(order, uppers)) if order[0] in uppers else []
        ratios = [
            values[head] / (sum(values[row] for row in run) or math.inf) for head, run in runs
        ]
        is_close = len(ratios) > 1 and max(ratios) <= _LOOSEST_FIT
        if ratios and min(ratios) >= 0.98 and (is_plain or is_close):
            return uppers
    return set()


def _runs(order: range, uppers: set[int]) -> Iterator[tuple[int, list[int]]]:
    head = -1
    for is_upper, rows in groupby(order, uppers.__contains__):
        if is_upper:
            *_, head = rows
        else:
            yield head, list(rows)
