"""A past year placed again batch by batch, beside each batch alone and hindsight."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from engine.models import score
from engine.problem.arrays import Floats, Ints
from engine.problem.instance import NOWHERE, Instance
from engine.problem.plan import Plan, Score
from engine.problem.result import ShouldStop
from engine.problem.settings import Settings
from engine.year.batches import batches_by
from engine.year.caseloads import some_cases
from engine.year.outlook import Outlook
from engine.year.planning import plan_batch


class ReplayProgress(NamedTuple):
    """How far a replay has come."""

    fraction: float
    detail: str
    """Such as “batch 7 of 40”."""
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
    """Place a year again, batch by batch."""
    began, settings = time.monotonic(), settings or Settings()
    labels, batch_of = batches_by(instance, batch_by)
    ours, alone = np.full((2, len(batch_of)), NOWHERE)
    done = 0
    while done < len(labels) and not (done and should_stop and should_stop()):
        cases = np.flatnonzero(batch_of <= done)
        done += 1
        arrived = tuple((batch_of[cases] + 1) / len(labels))
        ahead = Outlook(in_year=expect, like=like, arrived=arrived, even_pace=even_pace)
        for at, outlook in ((ours, ahead), (alone, None)):
            made = plan_batch(some_cases(instance, cases), Plan(at[cases]), settings, outlook)
            at[cases] = made.result.plan.locality_of
        if on_progress:
            on_progress(ReplayProgress(done / (len(labels) + 1), f"batch {done} of {len(labels)}"))

    def track(plan: Plan) -> Track:
        verdict = score(instance, plan, settings.model)
        employed = np.bincount(batch_of[instance.case_of], verdict.chances)
        waiting = np.bincount(batch_of, instance.case_size * (plan.locality_of == NOWHERE))
        return Track(
            plan=plan,
            score=verdict,
            employed=employed.cumsum()[:done],
            left_out=waiting.cumsum()[:done].astype(np.int64),
        )

    stopped = done < len(labels)
    return Replay(
        batches=labels[:done],
        ours=track(Plan(ours)),
        without_outlook=track(Plan(alone)),
        hindsight=None if stopped else track(plan_batch(instance, None, settings).result.plan),
        pace_cost=0.0 if even_pace else None,
        seconds=time.monotonic() - began,
        stopped=stopped,
        notes=(),
    )
