"""A past year placed again batch by batch, beside each batch alone and hindsight."""

import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from engine.models import score
from engine.problem.arrays import Floats, Ints
from engine.problem.errors import RulesError
from engine.problem.instance import NOWHERE, Instance
from engine.problem.plan import Plan, Score
from engine.problem.result import ShouldStop
from engine.problem.settings import Settings
from engine.rules import require_feasible
from engine.solvers.pipeline import as_asked, solve
from engine.year.announcing import announcing_compiler
from engine.year.batches import batches_by
from engine.year.caseloads import mid_year, some_cases
from engine.year.deciding import decide, without_aims
from engine.year.forecast import NOBODY
from engine.year.likeness import differences
from engine.year.notes import missed_floors, missed_locks, missed_minimums
from engine.year.outlook import Outlook


class ReplayProgress(NamedTuple):
    """How far a replay has come.

    Attributes
    ----------
    fraction : float
        From 0 to 1.
    detail : str
        Such as “batch 7 of 40”.
    compiling : bool
        Whether it is waiting for the compiler, as it does on a first use.
    """

    fraction: float
    detail: str
    compiling: bool = False


@dataclass(frozen=True, eq=False, kw_only=True)
class Track:
    """One way of placing the year.

    Attributes
    ----------
    plan : Plan
    score : Score
    employed : array of float
        By batch: of those who had arrived by then, how many are expected in work at the year's end.
    left_out : array of int
        By batch: of those who had arrived by then, how many people never got a place.
    """

    plan: Plan
    score: Score
    employed: Floats
    left_out: Ints


@dataclass(frozen=True, eq=False, kw_only=True)
class Replay:
    """A year placed three ways.

    Attributes
    ----------
    batches : tuple of str
        The batches that were replayed, as the column names them.
    ours : Track
        Batch by batch, saving room for those still to come.
    without_outlook : Track
        Each batch planned alone.
    hindsight : Track or None
        The whole year planned at once; None if the replay was stopped first.
    employment_given_up : float
        The people in work that the aims cost over the year, by placing it again without them.
    pace_cost : float or None
        The people in work that an even pace cost over the year, if it was asked for.
    seconds : float
    stopped : bool
    notes : tuple of str
        Sentences that the planner should read beside the figures.
    """

    batches: tuple[str, ...]
    ours: Track
    without_outlook: Track
    hindsight: Track | None
    employment_given_up: float
    pace_cost: float | None
    seconds: float
    stopped: bool
    notes: tuple[str, ...]


def replay(
    instance: Instance,
    batch_by: str,
    settings: Settings | None = None,
    *,
    expect: float | None = None,
    like: Instance | None = None,
    even_pace: bool = False,
    on_progress: Callable[[ReplayProgress], None] | None = None,
    should_stop: ShouldStop | None = None,
) -> Replay:
    """Place a year again, batch by batch, as if each batch were the latest.

    Each is planned knowing how many batches the year has, and nothing about those still to come.

    Parameters
    ----------
    instance : Instance
        The whole year.
    batch_by : str
        A column of migrants that holds numbers or dates. Cases with one value are one batch.
    settings : Settings, optional
        For each batch. Hindsight asks the same question of `auto`.
    expect : float, optional
        People expected in the whole year, as believed on its first day.
    like : Instance, optional
        An earlier caseload, which later arrivals are taken to resemble.
    even_pace : bool
        Hold each locality near an even pace. The year is also placed without, to find the cost.
    on_progress : callable, optional
        Called with a `ReplayProgress`.
    should_stop : callable, optional
        Once it returns true, the batches placed so far are returned.

    Returns
    -------
    Replay

    Raises
    ------
    InputError
        If the column, a setting or the earlier caseload cannot be used.
    RulesError
        If the year's locks cannot all hold.
    """
    began, settings = time.monotonic(), settings or Settings()
    instance, settings = as_asked(instance, settings)
    stop, report = should_stop or (lambda: False), on_progress or (lambda _: None)
    labels, batch_of = batches_by(instance, batch_by)
    nobody = Plan(np.full(len(batch_of), NOWHERE))
    require_feasible(replace(mid_year(instance, nobody), settled=None))
    ahead = Outlook(in_year=expect, like=like, even_pace=even_pace)
    ways = {"ours": (settings, ahead), "alone": (settings, None)}
    if even_pace:
        ways["unpaced"] = settings, replace(ahead, even_pace=False)
    if settings.aims:
        ways["aimless"] = without_aims(settings), ahead
    turns = {name: in_turn(instance, batch_of, *way, stop) for name, way in ways.items()}
    done = 0
    with announcing_compiler(lambda: report(ReplayProgress(0, "compiling", compiling=True))):
        while done < len(labels) and not (done and stop()):
            report(ReplayProgress(0.9 * done / len(labels), f"batch {done + 1} of {len(labels)}"))
            plans, done = {name: next(turn) for name, turn in turns.items()}, done + 1
        if not stop():
            report(ReplayProgress(0.9, "the whole year at once"))
            plans["hindsight"] = with_hindsight(instance, settings, stop)
        if stopped := stop():
            plans.pop("hindsight", None)
        tracks = {
            name: _track(instance, plan, settings, batch_of, done) for name, plan in plans.items()
        }
        ours, notes = tracks["ours"], differences(like, instance) if like else ()
        if done == len(labels):
            notes += missed_minimums(instance, ours.plan, settings, NOBODY)
            notes += missed_locks(instance, ours.plan)
            notes += missed_floors(instance, ours.plan, ours.score, settings)
    costs = {
        name: max(track.score.expected_employed - ours.score.expected_employed, 0.0)
        for name, track in tracks.items()
    }
    return Replay(
        batches=labels[:done],
        ours=ours,
        without_outlook=tracks["alone"],
        hindsight=tracks.get("hindsight"),
        employment_given_up=costs.get("aimless", 0.0),
        pace_cost=costs.get("unpaced"),
        seconds=time.monotonic() - began,
        stopped=stopped,
        notes=notes,
    )


def in_turn(
    instance: Instance,
    batch_of: Ints,
    settings: Settings,
    outlook: Outlook | None,
    should_stop: ShouldStop = lambda: False,
) -> Iterator[Plan]:
    """The plan after each batch. With no outlook, each is planned as if it were the last."""
    instance, settings = as_asked(instance, settings)
    locality_of, batches = np.full(len(batch_of), NOWHERE), batch_of.max() + 1
    for batch in range(batches):
        so_far = np.flatnonzero(batch_of <= batch)
        arrived = tuple((batch_of[so_far] + 1) / batches)
        believed = Outlook() if outlook is None else replace(outlook, arrived=arrived)
        placed = Plan(locality_of[so_far])
        known = some_cases(instance, so_far)
        decision = decide(known, placed, settings, believed, should_stop=should_stop)
        locality_of[so_far] = decision.plan.locality_of
        yield Plan(locality_of.copy())


def with_hindsight(
    instance: Instance, settings: Settings, should_stop: ShouldStop = lambda: False
) -> Plan:
    """What `solve` makes of the whole year. If its minimums cannot hold, they come near."""
    instance, asked = as_asked(instance, Settings(**settings.question(), seed=settings.seed))
    try:
        return solve(instance, asked, should_stop=should_stop).plan
    except RulesError:
        nobody = Plan(np.full(len(instance.cases), NOWHERE))
        return decide(instance, nobody, asked, Outlook(), should_stop=should_stop).plan


def _track(instance: Instance, plan: Plan, settings: Settings, batch_of: Ints, done: int) -> Track:
    verdict = score(instance, plan, settings.model)
    employed = np.bincount(batch_of[instance.case_of], verdict.chances)
    waiting = np.bincount(batch_of, instance.case_size * (plan.locality_of == NOWHERE))
    return Track(
        plan=plan,
        score=verdict,
        employed=employed.cumsum()[:done],
        left_out=waiting.cumsum()[:done].astype(np.int64),
    )
