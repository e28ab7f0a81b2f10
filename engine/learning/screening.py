"""Which of a history's columns may be learned from, and who in it was never seeking work."""

import re
from collections import Counter
from collections.abc import Sequence

import numpy as np

from engine.learning.caseload import (
    TIED,
    Columns,
    NotSeeking,
    ages_in,
    column_named,
    is_age,
    needs_text,
    plainly_not_seeking,
)
from engine.learning.traits import NOT_GIVEN, Trait, level_key, numbers_in, trait_from
from engine.problem.arrays import Bools, Floats
from engine.problem.dates import is_date
from engine.problem.text import LIST_SEPARATORS, name_key, tidy, words
from engine.tables.inference.mapping import FileMapping
from engine.tables.inference.vocabulary import field_of, resource_of
from engine.tables.readers.history import History

_IDENTIFIER = re.compile(
    r"\b((sur|fore|first|last|nick|vor|nach|familien)?names?|nom|prenom|nombre|apellidos?|id|"
    r"identifier|uuid|ssn|passport|e ?mail|(tele)?phone|address|ref|reference|"
    r"(case|file|alien|registration|serial|row|record) (number|no|nr))\b"
)
_CATEGORY = re.compile(r"\b(country|language|origin|nationality|profession|occupation|has)\b")
_SENSITIVE = {
    "sex": r"sex[eo]?|gender|geschlecht|genre|genero|geslacht|kjonn|kon|(fe)?male|wom[ae]n",
    "origin": r"origin\w*|origen|national\w*|nacional\w*|citizen\w*|country|birth ?place|"
    r"place of birth|ethni\w*|race|tribe|clan|caste|herkunft\w*|staats\w*|pays|pais|\w*land",
    "religion": r"religi\w*|faith|denomination|sect|k?c?onfession|creed",
    "health": r"health\w*|medic\w*|disab\w*|handicap\w*|impair\w*|ill(ness)?|disease\w*|"
    r"diagnos\w*|pregnan\w*|hiv|trauma|mental|wheelchair|gesundheit\w*|sante|salud|needs?",
}
_SENSITIVE_ANSWERS = {
    "sex": {"male", "female", "man", "woman"},
    "religion": {"muslim", "christian", "hindu", "buddhist", "jewish", "sunni", "shia", "catholic"},
}
_FEWEST_FOR_A_RULE = 20
_LARGEST_FAMILY, _MOST_WORDS, _MOST_AGES, _LEAST_LONG_NUMBER = 10, 50, 120, 100_000


def shared_columns(
    columns: Columns, mapping: FileMapping, caseload: Columns
) -> tuple[dict[str, Sequence[str]], list[str]]:
    """The history's columns under the caseload's names, and the headers without a match."""
    mapped = mapping.of("migrants").columns
    fields = {
        words(headers[0]): field_named(field)
        for field, headers in mapped.items()
        if len(headers) == 1
    }
    own = {words(name): name for name in caseload}
    shared: dict[str, Sequence[str]] = {}
    unmatched = []
    # A header that the caseload has too comes before another word for the same field.
    for header in sorted(columns, key=lambda header: words(header) not in own):
        name = header if header in caseload else own.get(words(header))
        name = name or fields.get(words(header)) or field_named(header)
        if name in shared or column_named(caseload, name) is None:
            unmatched.append(header)
        else:
            shared[name] = _as_in_caseload(mapping, name, columns[header])
    return shared, unmatched


def field_named(header: str) -> str:
    """The name in `columns_of` of a column that the reader would take as a field."""
    if resource := resource_of("migrants", header):
        return " ".join(resource)
    match = field_of("migrants", header)
    name = match[1] if match else header
    return TIED if name == "locked_to" else name


def _as_in_caseload(mapping: FileMapping, name: str, texts: Sequence[str]) -> Sequence[str]:
    def spelt(text: str) -> str:
        if name == TIED:
            return "no" if level_key(text) in ("", "no", "none") else "yes"
        if name == "needs":
            return needs_text([tidy(n) for n in LIST_SEPARATORS.split(text) if level_key(n)])
        return mapping.professions.get(name_key(text), text) or ""

    if name not in (TIED, "needs", "profession"):
        return texts
    known = {text: spelt(text) for text in set(texts)}
    return [known[text] for text in texts]


def unfit(name: str, texts: Sequence[str]) -> str | None:
    """Why a column can never be learned from, if so."""
    if _IDENTIFIER.search(words(name)) and not _CATEGORY.search(words(name)):
        return "it identifies people"
    counts = Counter(texts)
    counts = Counter({text: count for text, count in counts.items() if level_key(text)})
    some = list(counts)[:2000]
    if 2 * sum(map(is_date, some[:200])) > len(some[:200]):
        return "it holds dates"
    # The members of a family may share a name or a number, but hardly anybody else does.
    are_own = 2 * sum(n for n in counts.values() if n < _LARGEST_FAMILY) > counts.total()
    if are_own and len(counts) > _MOST_WORDS and _are_labels(numbers_in(some), counts):
        return "nearly every row or family has a value of its own, as with names"
    return None


def sensitive_kind(header: str, texts: Sequence[str]) -> str | None:
    """Whether a column tells of `sex`, `origin`, `religion` or `health`, by header or answers."""
    for kind, pattern in _SENSITIVE.items():
        if re.search(rf"\b({pattern})\b", words(header)):
            return kind
    answers = set(map(level_key, set(texts)))
    return next(
        (kind for kind, known in _SENSITIVE_ANSWERS.items() if len(known & answers) > 1), None
    )


def _are_labels(numbers: Floats, counts: Counter[str]) -> bool:
    """Words and serial numbers are, and measurements such as a wage are not."""
    if 2 * np.isnan(numbers).sum() > len(numbers):
        return True
    if np.any(numbers % 1 > 0):
        return False
    are_dense = len(counts) > max(_MOST_AGES, (np.nanmax(numbers) - np.nanmin(numbers)) / 2)
    are_long = np.nanmin(numbers) >= _LEAST_LONG_NUMBER
    return bool(are_dense or are_long or len(counts) > 0.98 * counts.total())


def told_by(trait: Trait, values: Floats, outcome: Floats) -> float:
    """The part of the outcome's variance that this column explains by itself, from 0 to 1."""
    found = np.searchsorted(trait.knots, values) if trait.knots else values
    group = np.where(np.isnan(values), 0, found + 1).astype(np.int64)
    sizes = np.bincount(group)
    means = np.bincount(group, outcome) / np.maximum(sizes, 1)
    left = ((outcome - means[group]) ** 2).sum() / max(len(group) - np.count_nonzero(sizes), 1)
    return float(1 - left / outcome.var())


def not_seeking_rules(history: History, columns: Columns) -> tuple[NotSeeking, ...]:
    """Answers that nearly always go with no outcome, among those who came long enough ago."""
    known = ~np.isnan(history.outcome)
    # Without dates, a group with no outcomes may only have come lately.
    silent = history.not_seeking
    if history.dates is not None and not np.isnan(history.dates.days[known]).all():
        silent = silent | ~known & (history.dates.days <= np.nanmedian(history.dates.days[known]))
    rules: list[NotSeeking] = []
    # Children leave many cells empty. Once their age accounts for them, an adult's empty cell must
    # not be taken for the same thing.
    unexplained = ~plainly_not_seeking(columns, len(known))
    for name in sorted(columns, key=lambda name: (not is_age(name), name != "profession")):
        texts, found = columns[name], None
        trait = trait_from(name, texts) if not known.all() else None
        if trait is not None and trait.levels:
            values, levels = trait.values(texts), []
            for at, level in enumerate(trait.levels):
                without = ~known if (name, level) == ("profession", NOT_GIVEN) else silent
                if _nearly_all(values == at, without & unexplained, known):
                    levels.append(level)
            found = NotSeeking(name, tuple(levels)) if levels else None
        elif trait is not None and is_age(name):
            found = _age_limits(name, ages_in(texts), known)
        if found is not None:
            rules.append(found)
            unexplained &= ~found.holds(texts)
    return tuple(rules)


def _nearly_all(group: Bools, silent: Bools, known: Bools) -> bool:
    without = (group & silent).sum()
    return bool(without >= _FEWEST_FOR_A_RULE and (group & known).sum() <= 0.02 * without)


def _age_limits(name: str, ages: Floats, known: Bools) -> NotSeeking | None:
    if np.isnan(ages[known]).all():
        return None
    youngest, oldest = float(np.nanmin(ages[known])), float(np.nanmax(ages[known]))
    younger, older = ages[ages < youngest], ages[ages > oldest]
    # Outcomes that were missing by chance would leave this many in a row with odds under 1 in 1000.
    fewest = max(_FEWEST_FOR_A_RULE, 7 / known.mean())
    below = min(youngest, float(younger.max()) + 1) if len(younger) >= fewest else None
    above = max(oldest, float(older.min()) - 1) if len(older) >= fewest else None
    return None if below is None and above is None else NotSeeking(name, (), below, above)
