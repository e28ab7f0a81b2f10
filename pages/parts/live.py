"""Show background runs while they last."""

from collections.abc import Callable, Sequence
from typing import Any

import streamlit as st

from engine.runs import Run
from pages.parts.page import problems_shown

_POLL_SECONDS = 0.4


def watch(runs: Sequence[Run[Any]], draw: Callable[[], None]) -> None:
    """Call `draw` now, again and again while a run is active, and rerun the page at the end."""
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
