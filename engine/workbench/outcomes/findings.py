"""Predicted against observed, as sentences and tables. All of it is plain text."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from engine.learning.screening import unfit
from engine.learning.traits import trait_from
from engine.models import MODELS
from engine.problem.text import words
from engine.problem.wording import amount, counted, head_count
from engine.record.details import Member
from engine.record.evaluation import FEWEST_SHOWN, Observations, Share, drift, groups_shown
from engine.record.outcomes import SETTLED, answers_of, idle_among
from engine.record.rows import EventRow

NO_EFFECT = (
    "These figures test the chances. They do not show what placing by them gained: only a "
    "randomised trial could."
)
NO_EFFECT_OF_OVERRIDES = (
    "This describes, and shows no effect: officers override for reasons that also bear on work."
)
OF_SMALL_GROUPS = (
    f"No group of fewer than {FEWEST_SHOWN} is shown singly. The intervals are 95% ones, and allow "
    "for families sharing their luck. Where they overlap, the groups may not differ at all."
)
MIXED = (
    "Some were placed with chances and some without. What was predicted is left out where either "
    f"kind has fewer than {FEWEST_SHOWN}, since their outcomes could be worked out."
)
TOO_FEW = "There are too few outcomes to show this without singling people out."
_WIDE_MARGIN = 0.07
_COUNTER = re.compile(r"\b(seq|sequence|index)\b|^(week|batch)$")


class Group(NamedTuple):
    name: str
    everybody: Share
    compared: Share | None
    """Of those who were placed with chances, unless they are too few to show."""


def headline(seen: Observations) -> str:
    if len(seen.rows) < FEWEST_SHOWN:
        return f"{counted(len(seen.rows), 'outcome is', 'outcomes are')} too few to show"
    in_work = amount(round(float(seen.outcome.sum()), 1))
    return f"{in_work} of {head_count(len(seen.rows))} with a known outcome are in work"


def summary(seen: Observations) -> Iterator[str]:
    if len(seen.rows) < FEWEST_SHOWN:
        yield (
            f"Figures are given from {FEWEST_SHOWN} outcomes on, so that nobody can be singled out."
        )
        return
    (group,) = breakdown(seen, ["Everybody"] * len(seen.rows))
    share, compared = group.everybody, group.compared
    yield f"That is {share.observed:.0%} (95% interval: {interval(share)})."
    if compared is not None:
        whom = (
            ""
            if compared == share
            else f" for the {compared.people:,} who were placed with chances"
        )
        seen_there = (
            "" if compared == share else f", and {compared.observed:.0%} of those are in work"
        )
        yield f"On the day of placement, {compared.predicted:.0%} were predicted{whom}{seen_there}."
    elif not seen.has_prediction.any():
        yield (
            "The record has no prediction for them: they were placed without chances, or "
            "before it began."
        )
    else:
        yield MIXED
    judged = compared or share
    if (margin := (judged.high - judged.low) / 2) > _WIDE_MARGIN:
        lead = "So few outcomes show little" + " except a large miss" * any(drift(seen))
        yield (
            f"{lead}: luck alone moves such a share by up to {100 * margin:.0f} points, and a "
            "smaller difference cannot be seen."
        )


def caveats(seen: Observations) -> Iterator[str]:
    yield NO_EFFECT
    if missing := _without_outcome(seen):
        yield (
            f"{counted(missing, 'placed job seeker has', 'placed job seekers have')} no outcome "
            "yet. If they differ from the others, so will the figures."
        )
    batches = {row.case.batch for row in seen.rows if not np.isnan(row.predicted)}
    stored = (seen.snapshot.value(seen.snapshot.rows["batches"][one].frozen) for one in batches)
    models = {one["made_with"].get("model") for one in stored}
    if any(name in MODELS and MODELS[name].competition for name in models):
        yield (
            "A prediction counted only the rivals for jobs who had been placed by that day, so "
            "those of early batches lean high."
        )


def _without_outcome(seen: Observations) -> int:
    """Job seekers are those who had a chance, or without chances, all but the plainly idle."""
    snapshot, count, others = seen.snapshot, 0, list[Member]()
    for case in snapshot.cases:
        if case.status in SETTLED and not case.erased:
            answers, members = answers_of(snapshot, case), snapshot.details(case)["members"]
            chances = dict(snapshot.value(case.placement)["chances"])
            members = [one for one in members if one["id"] not in answers and not one.get("born")]
            count += sum(chances.get(one["id"], 0) > 0 for one in members)
            others += [] if chances else members
    return count + len(others) - len(idle_among(others))


def interval(share: Share) -> str:
    return f"{share.low:.0%} to {share.high:.0%}"


def breakdown(seen: Observations, labels: Sequence[str]) -> list[Group]:
    found = []
    for name, chosen in groups_shown(labels).items():
        known = chosen & seen.has_prediction
        # The others' figures would follow by subtraction.
        is_shown = known.sum() >= FEWEST_SHOWN and not 0 < (chosen & ~known).sum() < FEWEST_SHOWN
        share = seen.share(chosen)
        compared = share if (known == chosen).all() else seen.share(known) if is_shown else None
        found.append(Group(name, share, compared))
    return found


def footnote(seen: Observations) -> str:
    is_mixed = seen.has_prediction.any() and not seen.has_prediction.all()
    return f"{OF_SMALL_GROUPS} {MIXED}" if is_mixed else OF_SMALL_GROUPS


def table(heading: str, groups: Sequence[Group]) -> pd.DataFrame:
    rows = []
    for name, share, compared in groups:
        row = {heading: name, "Outcomes": share.people, "In work": f"{share.observed:.0%}"}
        row["95% interval"] = interval(share)
        if compared is share:
            row["Predicted"] = f"{share.predicted:.0%}"
        elif compared is not None:
            part = f"for {compared.people:,}, of whom {compared.observed:.0%} are in work"
            row["Predicted"] = f"{compared.predicted:.0%} {part}"
        rows.append(row)
    return pd.DataFrame(rows).fillna("")


def by_locality(seen: Observations) -> list[Group]:
    return breakdown(seen, [seen.snapshot.locality_name(row.locality) for row in seen.rows])


def by_period(seen: Observations) -> list[Group]:
    quarters = [f"{row.placed.year} Q{(row.placed.month + 2) // 3}" for row in seen.rows]
    return breakdown(seen, quarters)


def groupings(seen: Observations) -> dict[str, list[str]]:
    """By column, each person's group. Only columns with two groups that can be shown count."""
    found, rules = {}, seen.snapshot.rules
    for name, texts in seen.columns.items():
        is_clerical = name in (rules.with_case, rules.within) or _COUNTER.search(words(name))
        trait = None if is_clerical or unfit(name, texts) else trait_from(name, texts)
        if trait is not None:
            groups = trait.groups
            labels = [groups[at] for at in trait.group_of(trait.values(texts))]
            if len(groups_shown(labels)) > 1:
                found[name] = labels
    return found


def by_decision(seen: Observations, events: Sequence[EventRow]) -> list[Group]:
    overridden = _overridden(events)
    labels = [
        "Placed before the record began"
        if not row.case.batch
        else "Overridden by an officer"
        if overridden.get(row.case.id, row.locality) != row.locality
        else "Placed as proposed"
        for row in seen.rows
    ]
    return breakdown(seen, labels)


def _overridden(events: Sequence[EventRow]) -> dict[int, int | None]:
    """By the id of a case that was moved for its latest placement: what had been proposed."""
    undone = {event.fact("undoes") for event in events}
    pending, found = dict[int, int | None](), dict[int, int | None]()
    for event in events:
        if event.case is None or event.seq in undone:
            continue
        if event.kind == "moved":
            pending.setdefault(event.case, event.fact("instead_of"))
        elif event.kind != "undone" and (event.after or {}).get("moved_to", 0) is None:
            pending.pop(event.case, None)
        elif event.kind in ("offered", "confirmed"):
            found.pop(event.case, None)
            if event.case in pending:
                found[event.case] = pending[event.case]
    return found
