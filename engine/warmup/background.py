"""The dashboard's warm-up, in a thread from its launch."""

import os
import threading
from collections.abc import Sequence
from functools import cache
from typing import TYPE_CHECKING

from engine.support.faults import explain
from engine.support.runs import wait_until_idle
from engine.warmup.processes import compile_kernels

if TYPE_CHECKING:
    from engine.warmup.exercises import Exercise

_MOST_SECONDS_OF_GIVING_WAY = 30.0


@cache
def warm_up_in_background() -> threading.Thread | None:
    """Begin, once in a process, unless RESETTLE_WARM_UP is 0."""
    if os.environ.get("RESETTLE_WARM_UP") == "0":
        return None
    # In the caller's thread: two that import one library at once can each be given half of it.
    from engine.warmup import exercises

    everything = [*exercises.models(), *exercises.searches(), *exercises.libraries()]
    thread = threading.Thread(target=warm_up, args=(everything,), name="warm-up", daemon=True)
    thread.start()
    return thread


def warm_up(exercises: Sequence["Exercise"]) -> None:
    """Other processes do any compiling, which here would hold up every page and every search."""
    from engine.native.compiling import NotOnDisk, only_from_disk

    done = 0
    try:
        with only_from_disk():
            for exercise in exercises:
                _attempt(exercise)
                done += 1
    except NotOnDisk:
        compile_kernels(politely=True)
        for exercise in exercises[done:]:
            _attempt(exercise)


def _attempt(exercise: "Exercise") -> None:
    # Or it would share Python's one lock with what the planner is waiting for.
    wait_until_idle(_MOST_SECONDS_OF_GIVING_WAY)
    try:
        exercise()
    except Exception as error:
        explain(error)  # It is logged, and costs the planner no more than a slow first use.
