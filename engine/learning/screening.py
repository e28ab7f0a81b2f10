"""Which of a history's columns may be learned from, and who in it was never seeking work."""

import re
from collections.abc import Sequence

import numpy as np

from engine.learning.caseload import TIED, Columns, NotSeeking, column_named, is_age, needs_text
from engine.learning.traits import NOT_GIVEN, Trait, level_key, numbers_in, trait_from
from engine.problem.arrays import Bools, Floats
from engine.tables.inference.history_dates import is_date
from engine.tables.inference.vocabulary import field_of, resource_of
from engine.tables.readers.columns import LIST_SEPARATORS
from engine.tables.readers.history import History
from engine.tables.text import name_key, tidy, words

_IDENTIFIER = re.compile(
    r"\b((sur|fore|first|last|nick|vor|nach|familien)?names?|nom|prenom|nombre|apellidos?|id|"
    r"identifier|uuid|ssn|passport|e ?mail|(tele)?phone|address|ref|reference|"
    r"(case|file|alien|registration|serial|row|record) (number|no|nr))\b"
)
_CATEGORY = re.compile(r"\b(country|language|origin|nationality|profession|occupation|has)\b")
_FEWEST_FOR_A_RULE = 20


def shared_columns(
    history: History, caseload: Columns
) -> tuple[dict[str, Sequence[str]], list[str]]:
    """The history's columns under the caseload's names, and the headers without a match."""
    mapped = history.mapping.of("migrants").columns
    fields = {
        words(headers[0]): field_named(field)
        for field, headers in mapped.items()
        if len(headers) == 1
    }
    own = {words(name): name for name in caseload}
    shared: dict[str, Sequence[str]] = {}
    unmatched = []
    # A header that the caseload has too comes before another word for the same field.
    for header in sorted(history.columns, key=lambda header: words(header) not in own):
        name = header if header in caseload else own.get(words(header))
        name = name or fields.get(words(header)) or field_named(header)
        if name in shared or column_named(caseload, name) is None:
            unmatched.append(header)
        else:
            shared[name] = _as_in_caseload(history, name, history.columns[header])
    return shared, unmatched


def field_named(header: str) -> str:
    """The name in `columns_of` of a column that the reader would take as a field."""
    if resource := resource_of("migrants", header):
        return " ".join(resource)
    match = field_of("migrants", header)
    name = match[1] if match else header
    return TIED if name == "locked_to" else name


def _as_in_caseload(history: History, name: str, texts: Sequence[str]) -> Sequence[str]:
    def spelt(text: str) -> str:
        if name == TIED:
            return "no" if level_key(text) in ("", "no", "none") else "yes"
        if name == "needs":
            return needs_text([tidy(n) for n in LIST_SEPARATORS.split(text) if level_key(n)])
        return history.mapping.professions.get(name_key(text), text) or ""

    if name not in (TIED, "needs", "profession"):
        return texts
    known = {text: spelt(text) for text in set(texts)}
    return [known[text] for text in texts]


def unfit(name: str, texts: Sequence[str]) -> str | None:
    """Why a column can never be learned from, if so."""
    filled = [text for text in texts[:5000] if level_key(text)]
    distinct = set(filled)
    numbers = numbers_in(list(distinct))
    if _IDENTIFIER.search(words(name)) and not _CATEGORY.search(words(name)):
        return "it identifies people"
    if 2 * sum(map(is_date, list(distinct)[:200])) > min(len(distinct), 200):
        return "it holds dates"
    are_words = 2 * np.isnan(numbers).sum() > len(distinct)
    are_serial = not np.any(numbers % 1 > 0) and len(distinct) > 0.98 * len(filled)
    if len(distinct) > 50 and (are_serial or (are_words and 2 * len(distinct) > len(filled))):
        return "nearly every row has a value of its own, as with names"
    return None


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
    rules = []
    for name, texts in columns.items():
        trait = trait_from(name, texts) if not known.all() else None
        if trait is not None and trait.levels:
            counted = silent | ~known if name == "profession" else silent
            values = trait.values(texts)
            levels = [
                level
                for at, level in enumerate(trait.levels)
                if _nearly_all(values == at, counted if level == NOT_GIVEN else silent, known)
            ]
            rules += [NotSeeking(name, tuple(levels))] if levels else []
        elif trait is not None and is_age(name):
            rules += _age_limits(name, numbers_in(texts), known)
    return tuple(rules)


def _nearly_all(group: Bools, silent: Bools, known: Bools) -> bool:
    without = (group & silent).sum()
    return bool(without >= _FEWEST_FOR_A_RULE and (group & known).sum() <= 0.02 * without)


def _age_limits(name: str, ages: Floats, known: Bools) -> list[NotSeeking]:
    if np.isnan(ages[known]).all():
        return []
    youngest, oldest = float(np.nanmin(ages[known])), float(np.nanmax(ages[known]))
    # Outcomes that were missing by chance would leave this many in a row with odds under 1 in 1000.
    fewest = max(_FEWEST_FOR_A_RULE, 7 / known.mean())
    below = youngest if (ages < youngest).sum() >= fewest else None
    above = oldest if (ages > oldest).sum() >= fewest else None
    return [] if below is None and above is None else [NotSeeking(name, (), below, above)]
