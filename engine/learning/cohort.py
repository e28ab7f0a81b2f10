"""The past job seekers whose outcome is known, and the traits to learn from."""

import re
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Literal, TypeAlias

import numpy as np

from engine.learning import screening
from engine.learning.caseload import (
    TIED,
    Columns,
    NotSeeking,
    column_named,
    columns_of,
    plainly_not_seeking,
)
from engine.learning.clusters import Clusters, find_clusters
from engine.learning.traits import Trait, level_key, trait_from
from engine.learning.unfinished import UnfinishedOutcomesError, find_unfinished
from engine.problem.arrays import Bools, Floats, Ints
from engine.problem.errors import InputError
from engine.problem.instance import Instance
from engine.problem.text import name_key, natural_order, nearest, words
from engine.problem.wording import counted, joined, listed, quoted
from engine.tables.findings import Note
from engine.tables.readers.history import History

IfUnfinished: TypeAlias = Literal["leave out", "keep", "ask"]

LEFT_OUT = "you left it out"
NEWEST_LEFT_OUT = "So those rows were left out."
GIVES_AWAY = "it gives the outcome away"
_FEWEST_ROWS, _FEWEST_CASES, _FEWEST_OF_AN_OUTCOME = 100, 30, 10
_MOST_LOCALITIES, _MOST_TRAITS = 1000, 60
# The part of the outcome's variance, explained by one column, that is suspect and that is beyond
# belief.
_SUSPECT, _BEYOND_BELIEF = 0.4, 0.75


class SameLocalityError(InputError):
    """A locality of the history may be one of the caseload's, spelt otherwise."""

    def __init__(self, place: str, pairs: dict[str, str]) -> None:
        self.pairs = pairs
        super().__init__(
            f"{place}: is {quoted(old)} the caseload's {quoted(new)}? If so, spell the two alike "
            "or match them in a mapping. If not, map the name to itself."
            for old, new in pairs.items()
        )


@dataclass(eq=False)
class Cohort:
    outcome: Floats
    locality: Ints
    localities: tuple[str, ...]
    case_of: Ints
    cluster_of: Ints
    """Equal for rows that may share their luck."""
    days: Floats | None
    tied: Bools
    """Those whom nobody chose a locality for."""
    date_range: tuple[str, str]
    not_seeking: tuple[NotSeeking, ...]
    traits: dict[Trait, Floats] = field(default_factory=dict)
    """With their values. Those that the planner left out are among them."""
    unused: dict[str, str] = field(default_factory=dict)
    """Why, by column."""
    notices: list[str] = field(default_factory=list)
    rows: Ints = field(default_factory=lambda: np.zeros(0, np.int64))
    """Of the history."""
    texts: dict[str, list[str]] = field(default_factory=dict)
    """The cells of each trait, and of who was tied."""

    def as_history(self, history: History) -> History:
        """No more of the history than is needed to learn from it again."""
        return replace(
            history,
            outcome=self.outcome,
            not_seeking=np.zeros(len(self.rows), np.bool_),
            locality=[self.localities[at] for at in self.locality],
            case_of=self.case_of,
            dates=history.dates and history.dates._replace(days=history.dates.days[self.rows]),
            columns=self.texts,
            likely_dates=None,
            people=[history.people[row] for row in self.rows] if history.people else (),
        )

    def values(self, traits: Sequence[Trait]) -> Floats:
        """Row x trait."""
        return np.array([self.traits[t] for t in traits]).reshape(-1, len(self.outcome)).T


def cohort_of(
    history: History,
    instance: Instance,
    leave_out: Collection[str],
    keep: Collection[str],
    if_unfinished: IfUnfinished = "leave out",
) -> Cohort:
    """Raises `InputError` if there is too little to learn from."""
    caseload = columns_of(instance)
    shared, unmatched = screening.shared_columns(history.columns, history.mapping, caseload)
    idle = history.not_seeking | plainly_not_seeking(history.columns, len(history.outcome))
    placed = np.array(list(map(bool, history.locality)))
    unused = dict.fromkeys(history.identifiers, "it identifies people")
    unused |= {name: why for name, texts in shared.items() if (why := screening.unfit(name, texts))}
    usable = {name: texts for name, texts in shared.items() if name not in unused}
    unused |= dict.fromkeys(unmatched, "the caseload lacks it")
    known = [*shared, *history.columns, *unused]
    left_out, kept = (_names(chosen, known) for chosen in (leave_out, keep))

    rows = np.flatnonzero(~np.isnan(history.outcome) & ~idle & placed)
    _require_enough(history, rows)
    clusters = _clusters(history, rows, _localities(history, rows, instance)[1], usable)
    finished, doubts = _finished(history, rows, clusters, ~idle & placed, if_unfinished)
    is_finished = ~np.isnan(finished.outcome[rows])
    rows = rows[is_finished]
    _require_enough(finished, rows, " ".join(doubts))
    localities, locality = _localities(history, rows, instance)
    days = None if history.dates is None else history.dates.days[rows]
    days = None if days is None or np.isnan(days).all() else days
    deciding = {name: texts for name, texts in usable.items() if name not in left_out}
    cohort = Cohort(
        history.outcome[rows],
        locality,
        localities,
        np.unique(clusters.case_of[is_finished], return_inverse=True)[1],
        np.unique(clusters.cluster_of[is_finished], return_inverse=True)[1],
        days,
        np.array(shared[TIED])[rows] == "yes" if TIED in shared else np.zeros(len(rows), np.bool_),
        _date_range(history, days),
        screening.not_seeking_rules(finished, deciding),
        unused=unused,
        notices=doubts,
        rows=rows,
    )
    _tell_of_rows(cohort, history, idle, placed, instance)
    if clusters.clues:
        cohort.notices.append(
            Note(
                f"Rows {joined(clusters.clues)} often share a locality, as those of one person "
                f"or family do. So the {len(rows):,} rows count as "
                f"{counted(int(cohort.cluster_of.max()) + 1, 'group')} that may share their luck."
            )
        )
    for name, texts in usable.items():
        cells = [texts[row] for row in rows.tolist()]
        _add_trait(cohort, name, cells, caseload, name in kept)
        if name not in cohort.unused or name == TIED:
            cohort.texts[name] = cells
    cohort.unused |= {trait.name: LEFT_OUT for trait in cohort.traits if trait.name in left_out}
    if len(cohort.traits) > _MOST_TRAITS:
        raise InputError(
            f"{history.place}: {len(cohort.traits)} columns are more than the {_MOST_TRAITS} that "
            "can be learned from. Remove those that say least about work."
        )
    return cohort


def _clusters(history: History, rows: Ints, locality: Ints, traits: Columns) -> Clusters:
    def of_rows(columns: Columns) -> Columns:
        return {name: [texts[row] for row in chosen] for name, texts in columns.items()}

    chosen, dates = rows.tolist(), history.dates or history.likely_dates
    days = None if dates is None else dates.days[rows]
    return find_clusters(
        history.case_of[rows], locality, days, of_rows(history.columns), of_rows(traits)
    )


def _finished(
    history: History, rows: Ints, clusters: Clusters, seeking: Bools, if_unfinished: IfUnfinished
) -> tuple[History, list[str]]:
    """The history without outcomes that seem unfinished, and a warning if it had any."""
    dates = history.dates or history.likely_dates
    if dates is None or if_unfinished == "keep":
        return history, []
    found = find_unfinished(
        dates.days[rows],
        history.outcome[rows],
        clusters.cluster_of,
        dates.days[seeking & np.isnan(history.outcome)],
        are_periods=dates.are_periods,
    )
    if found is None:
        return history, []
    if if_unfinished == "ask":
        raise UnfinishedOutcomesError(history.place, found)
    outcome = np.where(dates.days >= found.since, np.nan, history.outcome)
    return replace(history, outcome=outcome), [f"{found.sentence} {NEWEST_LEFT_OUT}"]


def _names(chosen: Collection[str], known: Sequence[str]) -> set[str]:
    spelling = {words(name): name for name in reversed(known)}
    if strange := [name for name in chosen if words(name) not in spelling]:
        raise InputError(
            f"The history has no column {listed(strange)}. Choose from "
            f"{listed(list(spelling.values())[::-1], 20)}."
        )
    found = {spelling[words(name)] for name in chosen}
    return found | {screening.field_named(name) for name in found}


def _add_trait(cohort: Cohort, name: str, texts: list[str], caseload: Columns, kept: bool) -> None:
    trait = trait_from(name, texts)
    if trait is None:
        cohort.unused[name] = "it does not tell groups of job seekers apart"
        return
    values = trait.values(texts)
    for clause in trait.unknown_answers(texts) if trait.knots else ():
        cohort.notices.append(
            f"Column {quoted(name)} of the history: {clause}, so it counts as unknown."
        )
    told = screening.told_by(trait, values, cohort.outcome)
    if told > _SUSPECT:
        dropped = told > _BEYOND_BELIEF and not kept
        cohort.notices.append(
            f"Column {quoted(name)} gives the outcome away: by itself it explains {told:.0%} of "
            "who found work, so it may have been filled in after placement. "
            + ("It was left out." if dropped else "Leave it out unless it is known on arrival.")
        )
        if dropped:
            cohort.unused[name] = GIVES_AWAY
            return
    if any(map(level_key, set(column_named(caseload, name) or ()))):
        cohort.traits[trait] = values
    else:
        cohort.unused[name] = "it is empty in the caseload"


def _require_enough(history: History, rows: Ints, cause: str = "") -> None:
    outcome, column = history.outcome[rows], quoted(history.outcome_column)
    cases = len(np.unique(history.case_of[rows]))
    if len(rows) < _FEWEST_ROWS or cases < _FEWEST_CASES:
        raise InputError(
            f"{history.place}: there is too little to learn from: "
            f"{counted(len(rows), 'job seeker')} in {counted(cases, 'case')} with a locality and "
            f"an outcome. It takes {_FEWEST_ROWS} in {_FEWEST_CASES} cases at the very least, and "
            f"thousands to show a gain. Add earlier years. {cause}".strip()
        )
    rarer = len(rows) - np.unique(outcome, return_counts=True)[1].max()
    if rarer < _FEWEST_OF_AN_OUTCOME:
        raise InputError(
            f"{history.place}, column {column}: {'nearly ' * bool(rarer)}everybody has the same "
            "outcome, so there is nothing to learn. The history needs both those who found work "
            f"and those who did not; an empty cell counts as not known. {cause}".strip()
        )


def _localities(history: History, rows: Ints, instance: Instance) -> tuple[tuple[str, ...], Ints]:
    """The history's localities, spelt as in the caseload where it has them."""
    texts = [history.locality[row] for row in rows]
    exact = {name_key(name): name for name in instance.localities}
    loose = Counter(map(words, instance.localities))
    alike = {words(name): name for name in instance.localities if loose[words(name)] == 1}
    spelling: dict[str, str] = {}
    meant = {
        text: exact.get(name_key(text))
        or alike.get(words(text))
        or spelling.setdefault(name_key(text), text)
        for text in dict.fromkeys(texts)
    }
    names = sorted(set(meant.values()), key=natural_order)
    if not 2 <= len(names) <= _MOST_LOCALITIES:
        raise InputError(
            f"{history.place}: the outcomes are from "
            f"{counted(len(names), 'locality', 'localities')}, {listed(names, 3)}. To compare "
            f"localities, give a history with 2 to {_MOST_LOCALITIES:,}."
        )
    unseen = [name for name in instance.localities if name not in names]
    doubts = {
        old: new
        for key, old in spelling.items()
        if key not in history.mapping.localities
        for new in nearest(old, unseen, cutoff=0.86)[:1]
        if _marks(old) == _marks(new)
    }
    if doubts:
        raise SameLocalityError(history.place, doubts)
    if len(unseen) == len(instance.localities):
        raise InputError(
            f"{history.place}: none of its localities ({listed(names, 3)}) is among the "
            f"caseload's ({listed(unseen, 3)}). Load the caseload that belongs to this history, or "
            "spell the names alike."
        )
    index = {name: at for at, name in enumerate(names)}
    return tuple(names), np.array([index[meant[text]] for text in texts])


def _marks(name: str) -> list[str]:
    """What tells “Office 2” from “Office 3”, or “Town A” from “Town B”."""
    return re.findall(r"[1-9]\d*|\b[^\W\d]{1,2}$", words(name))


def _date_range(history: History, days: Floats | None) -> tuple[str, str]:
    if days is None or history.dates is None or history.dates.are_periods:
        return "", ""
    first, last = (date.fromordinal(int(day)) for day in (np.nanmin(days), np.nanmax(days)))
    return first.isoformat(), last.isoformat()


def _tell_of_rows(
    cohort: Cohort, history: History, idle: Bools, placed: Bools, instance: Instance
) -> None:
    unknown = np.isnan(history.outcome)
    for skipped, why in (
        (idle, "of children and others not seeking work"),
        (unknown & ~idle, "with no outcome"),
        (~placed & ~unknown & ~idle, "with no locality"),
    ):
        if skipped.any():
            cohort.notices.append(Note(f"Left out {counted(int(skipped.sum()), 'row')} {why}."))
    if closed := [name for name in cohort.localities if name not in instance.localities]:
        cohort.notices.append(
            f"{listed(closed)}: not in the caseload, so taken to have closed. Those rows still "
            "inform the other localities."
        )
