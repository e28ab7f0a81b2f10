"""From a record to what a search needs: the chances in use, and the outlook for the year."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from engine.learning import ChanceModel
from engine.problem.instance import Instance
from engine.problem.plan import Plan
from engine.problem.result import Progress, ShouldStop
from engine.problem.settings import Settings
from engine.record.snapshot import Caseload, Snapshot
from engine.solvers.without_chances import as_needed
from engine.year import BatchPlan, Outlook, plan_batch

_OPENING_DAYS = 28
_NEARLY_OVER = 0.95
_CHANCES_KEPT = 4


def with_chances(snapshot: Snapshot, model: str | None) -> Instance:
    """Learned chances depend on the model, and on how many share the year's jobs."""
    caseload, learned = snapshot.caseload, snapshot.learned
    if learned is None:
        return caseload.tables
    tables, known = caseload.tables, caseload.with_chances
    to_come = people_to_come(snapshot)
    key = snapshot.rows["settings"]["chances"].document, model or tables.default_model, to_come
    if (found := known.get(key)) is None:
        found = _with_learned(caseload, learned, model, to_come)
        if len(known) >= _CHANCES_KEPT:
            known.clear()
        known[key] = found
    return found


def _with_learned(
    caseload: Caseload, learned: ChanceModel, model: str | None, to_come: int
) -> Instance:
    tables = own = caseload.tables
    if caseload.typed and not caseload.has_own_chances:
        # One typed number would otherwise say that nobody else is seeking work.
        own = replace(tables, probability=np.full(len(tables.migrants), np.nan))
    # Nothing is known of these people, who would otherwise pass for average job seekers.
    seeking = learned.seekers(own) & [name not in caseload.unknown for name in tables.migrants]
    found = learned.apply(own, model, to_come=to_come, seeking=seeking).instance
    if not caseload.typed:
        return found
    is_typed = caseload.is_typed[:, None] & ~np.isnan(tables.probability)
    return replace(found, probability=np.where(is_typed, tables.probability, found.probability))


def learned_for(instance: Instance, learned: ChanceModel | None, model: str | None) -> Instance:
    """For a caseload that is not the record's own."""
    return instance if learned is None else learned.apply(instance, model).instance


def people_in_year(snapshot: Snapshot) -> int:
    """As believed on the first day; failing that, the earlier year's people or the quotas."""
    if snapshot.year.expected is not None:
        return snapshot.year.expected
    guide = snapshot.guide
    return guide.people if guide else int(snapshot.caseload.tables.capacity.sum())


def people_to_come(snapshot: Snapshot) -> int:
    if not snapshot.year.begun:
        return 0
    return max(people_in_year(snapshot) - snapshot.caseload.tables.people, 0)


def guide_with_chances(snapshot: Snapshot, model: str | None) -> Instance | None:
    """The earlier caseload, unless it lacks the chances of work that this year has."""
    guide = snapshot.guide and learned_for(snapshot.guide, snapshot.learned, model)
    has_chances = snapshot.learned is not None or snapshot.caseload.tables.has_chances
    return guide if guide is not None and (guide.has_chances or not has_chances) else None


def plan_open_cases(
    snapshot: Snapshot,
    instance: Instance,
    settings: Settings,
    start: Plan | None = None,
    on_progress: Callable[[Progress], None] | None = None,
    should_stop: ShouldStop | None = None,
) -> BatchPlan:
    """`instance` is the caseload with its chances and decisions, and perhaps with what-ifs."""
    return plan_batch(
        instance,
        snapshot.placed,
        as_needed(instance, settings),
        outlook_of(snapshot, settings.model),
        start=start,
        on_progress=on_progress,
        should_stop=should_stop,
    )


def outlook_of(snapshot: Snapshot, model: str | None) -> Outlook:
    year, elapsed = snapshot.year, _elapsed(snapshot)
    days = [min(case.added, year.as_of) for case in snapshot.caseload_rows]
    stretch = elapsed / max(year.elapsed(), 1e-9)
    return Outlook(
        in_year=year.expected,
        like=guide_with_chances(snapshot, model),
        elapsed=elapsed,
        arrived=tuple(min(year.elapsed(day) * stretch, elapsed) for day in days),
        even_pace=year.even_pace,
    )


def _elapsed(snapshot: Snapshot) -> float:
    """A year often opens with a backlog. Taken for its pace, that would foretell a flood."""
    year = snapshot.year
    if (year.as_of - year.first_day).days >= _OPENING_DAYS:
        return year.elapsed()
    on_schedule = snapshot.caseload.tables.people / max(people_in_year(snapshot), 1)
    return max(year.elapsed(), min(on_schedule, _NEARLY_OVER))
