"""Which years can be replayed at the workbench, and a replay's result in words."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import pandas as pd

from engine.problem.errors import InputError
from engine.problem.instance import Instance
from engine.problem.settings import Settings
from engine.problem.wording import head_count
from engine.record.outlook import guide_with_chances, learned_for
from engine.support.runs import Run
from engine.workbench.sentences import real_difference
from engine.workbench.state import State
from engine.workbench.year.sample import last_year
from engine.year import Replay, Track, replay, some_cases
from engine.year.batches import batches_by

OURS, ALONE, HINDSIGHT = "Saving room", "Each batch alone", "Hindsight"
_LIKELY = ("week", "date", "batch", "arriv", "month")
# Reading a column as dates is slow, so only its first cases are tried.
_TRIED = 30


@dataclass(frozen=True)
class PastYear:
    name: str
    instance: Instance
    columns: tuple[str, ...]
    """Those that could give the batches, the likeliest first."""
    like: Instance | None = None
    invented: bool = False


def on_offer(state: State) -> list[PastYear]:
    """Never empty: an invented year stands in if nothing that is loaded has batches."""
    snapshot, found = state.snapshot, []
    if snapshot is None or state.year is None:
        found.append(PastYear(state.title, state.tables, _batch_columns(state.tables)))
    else:
        if (guide := snapshot.guide) is not None:
            found.append(PastYear("The earlier year's", guide, _batch_columns(guide)))
        if so_far := snapshot.with_days(state.caseload):
            so_far = so_far if len({c.added for c in snapshot.caseload_rows}) > 1 else state.tables
            found.append(PastYear("This year's so far", so_far, _batch_columns(so_far), guide))
    usable = [one for one in found if one.columns]
    return usable or [PastYear("An invented year", last_year(), ("week",), invented=True)]


def replayed(
    run: Run[Replay], state: State, past: PastYear, column: str, expect: int | None, even_pace: bool
) -> Replay:
    """Under the planner's model, aims and chances."""
    settings = Settings(seed=state.settings.seed, **state.settings.question())
    learned = state.learned
    if past.invented:
        settings, learned = Settings(seed=settings.seed), None
    instance = learned_for(past.instance, learned, settings.model)
    if not instance.has_chances:
        raise InputError("A replay needs chances, and these cases have none. Learn them first.")
    return replay(
        instance,
        column,
        settings,
        expect=expect,
        like=guide_with_chances(state.snapshot, settings.model)
        if past.like and state.snapshot
        else None,
        even_pace=even_pace,
        on_progress=run.report,
        should_stop=run.should_stop,
    )


def tracks(result: Replay) -> dict[str, Track]:
    named = {OURS: result.ours, ALONE: result.without_outlook, HINDSIGHT: result.hindsight}
    return {name: track for name, track in named.items() if track is not None}


def headline(result: Replay) -> str:
    ours = result.ours.score
    difference = real_difference(ours, result.without_outlook.score)
    compared = (
        f"{abs(difference):,.1f} {'more' if difference > 0 else 'fewer'} than"
        if difference
        else "no measurable difference from"
    )
    return (
        f"Saving room, about {ours.expected_employed:,.0f} find work: {compared} placing each "
        "batch alone"
    )


def remarks(result: Replay) -> list[str]:
    found = ["Hindsight is the whole year planned at once, which no agency can do."]
    if result.stopped:
        found = ["Stopped early, so these figures cover only the first batches."]
    if result.pace_cost is not None:
        cost = round(result.pace_cost, 1)
        found.append(
            f"An even pace cost about {head_count(cost)} in work."
            if cost > 0
            else "An even pace cost nothing measurable."
        )
    return [*found, *result.notes]


def table(result: Replay) -> pd.DataFrame:
    best = result.hindsight.score.expected_employed if result.hindsight else 0
    rows = [
        {
            "Way of placing": name,
            "Expected in work": track.score.expected_employed,
            **({"Of hindsight": f"{track.score.expected_employed / best:.1%}"} if best else {}),
            "People left without a place": int(track.left_out[-1]),
        }
        for name, track in tracks(result).items()
    ]
    return pd.DataFrame(rows)


def _batch_columns(instance: Instance) -> tuple[str, ...]:
    def named_so(header: str) -> bool:
        return any(word in header.casefold() for word in _LIKELY)

    found = [header for header, _ in instance.migrant_columns if named_so(header)]
    first = some_cases(instance, np.arange(min(len(instance.cases), _TRIED)))
    for header, _ in instance.migrant_columns:
        with suppress(InputError):
            if header not in found and batches_by(first, header).labels:
                found.append(header)
    return tuple(found)
