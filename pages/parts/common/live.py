"""Show background runs while they last."""

from collections.abc import Callable, Sequence
from typing import Any, TypeVar

import streamlit as st

from engine.support.runs import Run
from pages.parts.common.problems import problems_shown, show_problems

T = TypeVar("T")
_POLL_SECONDS = 0.4


def watch(runs: Sequence[Run[Any]], draw: Callable[[], None]) -> None:
    """Call `draw` now, again and again while a run is active, and rerun the page at the end.

    Read the runs' results only afterwards, or one that ends in between would never be shown.
    """
    polling = any(run.active for run in runs)

    @st.fragment(run_every=_POLL_SECONDS if polling else None)
    def poll() -> None:
        positions = [run.queue_position for run in runs if run.active]
        if polling and not positions:
            st.rerun()
        # Always there, so that the elements below it keep their places and are not remounted.
        notice = st.empty()
        if positions and min(positions) > 0:
            notice.info(
                f"Waiting for a free processor: number {min(positions)} in the queue.",
                icon=":material/hourglass_top:",
            )
        with problems_shown():
            draw()

    poll()


def result(run: Run[T], doing: str) -> T | None:
    """The result of a run from `Background.cached`, or else None and a word on why."""

    def draw() -> None:
        if run.active and not run.queue_position:
            st.info(f"{run.status or doing}…", icon=":material/pending:")

    run.wait(_POLL_SECONDS)  # Quick work then needs no notice and no second drawing.
    with st.container():
        watch([run], draw)
        if run.problems:
            show_problems(run.problems)
            st.button("Try again", key=f"again-{doing}", on_click=run.stop)
    return run.result
