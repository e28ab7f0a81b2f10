"""What has been recorded, earlier batches to export again, and where the year is kept."""

import streamlit as st

from engine.workbench.bench import Workbench
from engine.workbench.state import State
from engine.workbench.year import confirming, overview
from engine.workbench.year.recording import year_of
from pages.parts.common import prose, summary, widgets
from pages.parts.year import kept


def show(bench: Workbench, state: State) -> None:
    year = year_of(state)
    batches = sorted({one.batch for one in year.placements}, reverse=True)
    if batches and state.outcome is not None:
        with st.container(horizontal=True, vertical_alignment="bottom"):
            names = list(map(confirming.batch_name, batches))
            batch = batches[widgets.choice("Export a batch", names, "year-batch")]
            cases = confirming.cases_of_batch(state, batch)
            summary.plan_downloads(state.outcome, "earlier", cases=cases, name=f"batch-{batch}")
    prose.table(prose.page(overview.history(year), "history"))
    kept.details(bench, state)
