"""Before the first plan: people against places, and job seekers against jobs."""

import numpy as np
import pandas as pd
import streamlit as st

from engine.problem.wording import counted
from engine.workbench import people
from engine.workbench.state import State
from pages.parts.common import bars, charts, summary

_LOCALITIES_CHARTED = 20


def show(state: State) -> None:
    instance = state.instance
    places, seeking = int(instance.capacity.sum()), people.job_seekers(instance, state.model)
    jobs = None if instance.jobs is None else int(instance.jobs.sum())
    limited = (~instance.permitted.all(axis=1)).sum()
    tied = f"{limited:,} cannot go everywhere" if limited else "all can go anywhere"
    if state.year is not None:
        tied = f"{state.confirmed.sum():,} confirmed"
    figures = (
        ("People", instance.people, f"for {counted(places, 'place')}"),
        (
            "Job seekers",
            seeking,
            "no jobs table" if jobs is None else f"for {counted(jobs, 'job')}",
        ),
        ("Cases", len(instance.cases), tied),
    )
    measures = figures if instance.has_chances else figures[::2]
    for column, (label, count, beside) in zip(st.columns(len(measures)), measures, strict=True):
        shown = f"{count:,}"
        column.metric(label, shown, beside, delta_color="off", delta_arrow="off", border=True)
    by_profession = jobs is not None and bool(instance.professions) and instance.has_chances
    left, *right = st.columns(1 + by_profession, gap="medium")
    with left:
        largest = np.argsort(-instance.capacity, kind="stable")[:_LOCALITIES_CHARTED]
        every = len(largest) == len(instance.localities)
        which = "each locality" if every else f"the {len(largest)} largest localities"
        st.markdown(f"**Places in {which}**")
        table = pd.DataFrame(
            {
                "Locality": [instance.localities[there] for there in largest],
                "Places": instance.capacity[largest],
            }
        )
        figure = bars.grouped(table, "People", row_height=16)
        charts.show(figure.update_layout(showlegend=False, margin={"t": 0}), "places")
    for column in right:
        with column:
            st.markdown("**Job seekers against jobs**")
            summary.supply_and_demand(instance)
